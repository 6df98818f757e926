"""What a stress sweep computes from its inputs: every case's depth, the worst charges and the reverse stress."""

from collections.abc import Sequence
from functools import cached_property

from clearinglib.core.money import Cents
from clearinglib.core.progress import progress
from clearinglib.reporting import scenarios
from clearinglib.reporting.adequacy import Adequacy, adequacy_of
from clearinglib.reporting.sections import SectionedAnalysis
from clearinglib.reporting.what_ifs.funds import with_funds
from clearinglib.reports.stress import trace
from clearinglib.reports.stress.worst import WorstOfScenario, of_scenarios
from clearinglib.rules.model import Member
from clearinglib.rules.sizing import Integers, covers
from clearinglib.solvers import reverse_stress
from clearinglib.solvers.field import Case, Field
from clearinglib.solvers.frontier import Point, frontier
from clearinglib.solvers.sweep import DEPTHS, Sweep, sweep, worst_charges


class StressFigures(SectionedAnalysis):
    """The figures that a stress sweep's tables, checks, flags and exhibits are made from."""

    def edited_members(self, members: Sequence[Member]) -> tuple[Member, ...]:
        """After any what-if on their funds."""
        return with_funds(members, self)

    @cached_property
    def field(self) -> Field:
        """The members, their resources and their losses, as the arrays that the solvers work on."""
        return Field(self.members, scenarios.losses_of(self), self.rulebook)

    @property
    def cases(self) -> int:
        """How many there are: every scenario against every group, alone and in pairs."""
        return len(self.field.losses.scenarios) * len(self.field.first)

    @cached_property
    def swept(self) -> Sweep:
        """Every case's depth and loss, gathered by scenario and by pair."""
        count = len(self.field.losses.scenarios)
        found = sweep(self.field, lambda done: progress(f"Sweeping scenario {done:,} of {count:,}"))
        progress()
        return found

    @property
    def depths(self) -> dict[str, int]:
        """For each layer in order, the cases whose last layer it is."""
        return dict(zip(DEPTHS, self.swept.by_scenario.sum(axis=0).tolist(), strict=True))

    @cached_property
    def worst_of_scenarios(self) -> list[WorstOfScenario]:
        """Each scenario's largest mutualized loss, the largest of all first."""
        return list(of_scenarios(self.field, self.swept))

    @cached_property
    def worst(self) -> dict[str, tuple[Cents, Case | None]]:
        """Each member's largest charge in any case that it survives, and a case that gives it."""
        found = worst_charges(self.field, self.swept)
        record = self._record.within("Its worst case")
        for member in self.members:
            charge, case = found[member.member]
            trace.note_worst_case(record, self, member, charge, case)
        return found

    @cached_property
    def test(self) -> Adequacy:
        """Whether what is deposited meets Cover 2 (828)."""
        worst_first = covers(self.field.losses, self.members, self.rulebook)
        return adequacy_of(self, worst_first, {}, self._record.within("Its worst case"))

    @cached_property
    def frontier_points(self) -> list[Point]:
        """For each number of groups that default together, the least multiple that goes past the fund."""
        return frontier(self.field, self.settings.most_defaults)

    @cached_property
    def multiples(self) -> Integers:
        """By scenario and layer, the least multiple of the losses that goes past the layer, in thousandths."""
        progress("Solving reverse stress multiples")
        found = reverse_stress.multiples(self.field)
        progress()
        return found
