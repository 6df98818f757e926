"""What a stress sweep's sections share: every case, swept once, and the notes under their exhibits."""

import datetime
from collections.abc import Sequence
from functools import cached_property

from clearinglib.core.money import Cents
from clearinglib.core.progress import progress
from clearinglib.reporting import scenarios
from clearinglib.reporting.daily_cover import CoverFigures
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.stress_results import results_of
from clearinglib.reporting.what_ifs.funds import with_funds
from clearinglib.rules.model import Member
from clearinglib.solvers.field import Case, Field
from clearinglib.solvers.scaling import BeforeBonds, Scalable
from clearinglib.solvers.sweep import Sweep, sweep, worst_charges

SCOPE = "Its worst case"
"""The scope of a sweep's steps in the trace."""
SCENARIOS_IN_BODY = 10
SCENARIOS_IN_APPENDIX = 200
"""More scenarios than this are listed only in the workbook."""
NO_AUCTION = "No auction is modelled, so members share each loss in proportion to their part of the fund."
ONE_DATE = "Both groups default on one date, and the fund is not restored between them."
_WATERFALL = ("defaulter", "cme_contribution", "whole_fund", "assessments", "period_assessment", "same_day_order")


class StressFigures(CoverFigures):
    """The figures that a stress sweep's sections share."""

    def edited_members(self, members: Sequence[Member]) -> tuple[Member, ...]:
        """Return the members after any what-if on their funds."""
        return with_funds(members, self)

    @property
    def date(self) -> datetime.date | None:
        """The date on its cover: `as_of`, or else the last day of the results."""
        return self.settings.as_of or max(self.stress_dates, default=None)

    @property
    def day(self) -> datetime.date:
        """The day whose members a what-if on the fund starts from."""
        return self.date or super().day

    @cached_property
    def swept_members(self) -> Sequence[Member]:
        """The members on the day that is swept, as they then stood."""
        return self.members_tested(self.tightest_day)

    @cached_property
    def field(self) -> Field:
        """The members, their resources and their losses, as the arrays that the solvers work on."""
        return Field(self.swept_members, scenarios.losses_of(self, self.tightest_day), self.rulebook)

    @property
    def has_bonds(self) -> bool:
        """Whether losses are given before the bond, so that a multiple of them is a larger shock."""
        return results_of(self).has_bonds

    @cached_property
    def scalable(self) -> Scalable:
        """The swept day's losses, as reverse stress and the frontier scale them."""
        if not self.has_bonds:
            return Scalable(self.field.losses.cents)
        results = results_of(self)
        members, bearers = scenarios.bearers_on(self, self.tightest_day)
        return BeforeBonds.of(results.pools_of(results.grid_on(self.tightest_day)), bearers, len(members))

    @property
    def cases(self) -> int:
        """How many cases there are: every scenario against every group, alone and in pairs."""
        return len(self.field.losses.scenarios) * len(self.field.first)

    @cached_property
    def swept(self) -> Sweep:
        """Every case's depth and loss, gathered by scenario and by pair."""
        count = len(self.field.losses.scenarios)
        swept = sweep(self.field, lambda done: progress(f"Sweeping scenario {done:,} of {count:,}"))
        progress()
        return swept

    @cached_property
    def worst(self) -> dict[str, tuple[Cents, Case | None]]:
        """Each member's largest charge in any case that it survives, and a case that gives it."""
        return worst_charges(self.field, self.swept)


def cite_waterfall(edition: Edition, then: str) -> str:
    """Return the paragraphs that every case rests on, after the exhibit's own note."""
    return edition.cite(*_WATERFALL, then=then)


def describe_multiple(stress: StressFigures) -> str:
    """Return the sentence that says what a multiple scales. It is a shock only if that is the loss before the bond."""
    if stress.has_bonds:
        return "A multiple is a shock: it scales each account’s loss or gain, and the bonds stay as they are."
    return "A multiple applies only to the loss left after performance bonds, so the whole loss changes by less."


def where_the_rest_are(stress: StressFigures) -> str:
    """Return the sentence that says where to find the scenarios that an exhibit leaves out."""
    if len(stress.field.losses.scenarios) > SCENARIOS_IN_APPENDIX:
        return "The workbook has every scenario."
    return "The annex has every scenario."
