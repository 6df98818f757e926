"""What a fund review computes from its inputs: the fund's size, and each member's part of it."""

from collections.abc import Mapping
from datetime import date
from fractions import Fraction
from functools import cached_property

from clearinglib.core.calendar import Window
from clearinglib.core.money import Cents
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.table import InputTable
from clearinglib.reporting import scenarios
from clearinglib.reporting.extract import daily
from clearinglib.reporting.sections import SectionedAnalysis
from clearinglib.reports.fund.products import weighted_volume, weights_of
from clearinglib.rules import sizing
from clearinglib.rules.register import deposit_of
from clearinglib.rules.strategies import EXPOSURE_FACTORS, LargestAssessment


def daily_table(settings: Settings) -> str:
    """Return the input table whose columns are the rulebook's factors."""
    if set(settings.rules.fund_factors) <= set(EXPOSURE_FACTORS):
        return "exposures"
    return "activity"


def weighted_factors(settings: Settings) -> dict[str, Fraction]:
    """Return the factors that count, with their weights. One with no weight need not be in the inputs."""
    return {factor: weight for factor, weight in settings.fund_weights.items() if weight}


def name_factor(factor: str) -> str:
    """Return a factor's name in a sentence, such as `FX settlements`."""
    return factor.replace("_", " ").replace("fx", "FX")


class FundFigures(SectionedAnalysis):
    """The figures that a fund review's sections share."""

    @property
    def window(self) -> Window:
        """The days or months, up to `as_of`, whose figures share the fund."""
        assert self.settings.as_of is not None
        if "fund_days" in self.rulebook:
            return Window.days_to(self.settings.as_of, self.rulebook.fund_days)
        return Window.months_to(self.settings.as_of, self.rulebook.fund_months)

    @property
    def daily_rows(self) -> InputTable:
        """`activity` or `exposures`, whichever holds the rulebook's factors."""
        return self.inputs.tables[daily_table(self.settings)]

    @cached_property
    def heirs(self) -> dict[str, str]:
        """For each firm that has merged by the review's day, the firm whose activity its own counts as."""
        return self.register.heirs_on(self.day)

    @cached_property
    def factors(self) -> sizing.Factors:
        """Each weighted factor, summed over the window for each member and the firms that have merged into it."""
        inside = daily.within(self.daily_rows, self.window)
        return {factor: self.sum_factor(factor, inside) for factor in weighted_factors(self.settings)}

    def sum_factor(self, factor: str, among: daily.Mask) -> dict[str, int | Fraction]:
        """Return each member's sum of a factor over some daily rows, with volume at its products' weights."""
        by_firm: Mapping[str, int | Fraction]
        if factor == "volume" and weights_of(self):
            by_firm = weighted_volume(self, among)
        else:
            by_firm = daily.sum_by_member(self.daily_rows, factor, among)
        sums: dict[str, int | Fraction] = {member.member: 0 for member in self.members_on_the_day}
        for firm, amount in by_firm.items():
            if (heir := self.heirs.get(firm, firm)) in sums:
                sums[heir] += amount
        return sums

    @cached_property
    def with_requirement(self) -> set[str]:
        """The firms whose present requirement is given. A review does not need it, and a blank is not zero."""
        listed = {row["member"] for _, row in self.inputs.tables["members"].rows() if "fund" in row}
        return listed | {row.member for row in self.register.deposits if row.date <= self.day}

    @cached_property
    def present(self) -> dict[str, Cents]:
        """What each member has in the fund on the day, where that is known."""
        found = {}
        for member in self.members_on_the_day:
            if member.deposit is not None or member.member in self.with_requirement:
                found[member.member] = deposit_of(member)
        return found

    @cached_property
    def losses(self) -> sizing.Losses | None:
        """The stress losses, which a review with a given size may do without."""
        if not self.inputs.tables.get("stress"):
            return None
        return scenarios.losses_of(self)

    @cached_property
    def covers(self) -> list[sizing.Cover]:
        """Each scenario's two largest losers, worst first. The first is Cover 2."""
        if self.losses is None:
            return []
        return sizing.covers(self.losses, self.members_on_the_day, self.rulebook)

    @cached_property
    def next_cover(self) -> sizing.Cover | None:
        """Cover 2 without the first two members, where that sets the assessments."""
        if self.losses is None or self.rulebook.largest_assessment is not LargestAssessment.NEXT_COVER_2:
            return None
        return sizing.covers(self.losses, self.members_on_the_day, self.rulebook, self.covers[0].members)[0]

    @property
    def size(self) -> Cents:
        """The amount to be shared, before minimums: as given, or else Cover 2 and the buffer."""
        if self.settings.fund_size is not None:
            return self.settings.fund_size
        return sizing.add_buffer(self.covers[0].amount, self.rulebook)

    @cached_property
    def minimums(self) -> dict[str, Cents]:
        """The least that each member must deposit, which depends on what kind of member it is."""
        found = {}
        for member in self.members_on_the_day:
            found[member.member] = getattr(self.rulebook, sizing.minimum_provision(member, self.rulebook))
        return found

    @cached_property
    def shares(self) -> list[sizing.Requirement]:
        """Each member's requirement and largest assessment, in order of id."""
        blended = sizing.blend(self.factors, self.settings.fund_weights)
        funds = sizing.requirements(self.size, blended, self.minimums, self.rulebook)
        unfunded = self.next_cover.amount if self.next_cover else 0
        assessments = sizing.largest_assessments(funds, unfunded, self.rulebook)
        requirements = []
        for member, minimum in self.minimums.items():
            required = sizing.Requirement(
                member=member,
                share=blended[member],
                minimum=minimum,
                fund=funds[member],
                max_assessment=assessments[member],
                present=self.present.get(member),
            )
            requirements.append(required)
        return requirements

    @property
    def total(self) -> Cents:
        """All the requirements together. Minimums can take this above the size."""
        return sum(required.fund for required in self.shares)

    @property
    def deposits_due(self) -> date:
        """The day by which a deposit must be up to its new requirement (816)."""
        return self.settings.calendar.add(self.window.last, self.rulebook.deposit_days)
