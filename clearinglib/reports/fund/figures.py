"""What a fund review computes from its inputs: the fund's size, and each member's part of it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction
from functools import cached_property

from clearinglib.core.calendar import Window
from clearinglib.core.money import Cents
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.table import InputTable
from clearinglib.reporting import scenarios
from clearinglib.reporting.daily_cover import CoverFigures
from clearinglib.reporting.extract import daily
from clearinglib.reporting.stress_results import Day
from clearinglib.reports.fund.products import weighted_volume, weights_of
from clearinglib.rules import sizing
from clearinglib.rules.model import Member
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


class FundFigures(CoverFigures):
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
    def _with_fund_in_members(self) -> set[str]:
        return {row["member"] for _, row in self.inputs.tables["members"].rows() if "fund" in row}

    @cached_property
    def with_requirement(self) -> set[str]:
        """The firms whose present requirement is given. A review does not need it, and a blank is not zero."""
        return self.names.keys() - self.lacking_requirement(self.day)

    @cached_property
    def present(self) -> dict[str, Cents]:
        """What each member has in the fund on the day, where that is known."""
        deposits = {}
        for member in self.members_on_the_day:
            if member.deposit is not None or member.member in self.with_requirement:
                deposits[member.member] = deposit_of(member)
        return deposits

    @property
    def stress_window(self) -> Window:
        """The days whose stress results size the fund, which are those that share it."""
        if self.settings.as_of is None:  # that is refused, but the inputs are still checked
            return super().stress_window
        return self.window

    def _covers_on(self, day: Day) -> list[sizing.Cover]:
        return sizing.covers(scenarios.losses_of(self, day), self.register.members_on(day or self.day), self.rulebook)

    def _largest_cover(self, without: Collection[str] = ()) -> sizing.Cover:
        """Return the largest loss of two members on any day of the window, leaving some firms out."""
        by_day = []
        for day in self.stress_days:
            members = self.register.members_on(day or self.day)
            by_day.append(sizing.largest_cover(scenarios.losses_of(self, day), members, self.rulebook, without))
        return max(by_day, key=lambda cover: cover.amount)

    @cached_property
    def covers(self) -> list[sizing.Cover]:
        """Each scenario's two largest losers on the day of the largest Cover 2, which comes first and sets the size.

        A review with a given size may have no stress losses, and then there are none.
        """
        if not self.stress_days:
            return []
        return self._covers_on(self._largest_cover().day)

    @cached_property
    def covers_tested(self) -> list[sizing.Cover]:
        """Each scenario's two largest losers on the day with the least margin, worst first."""
        if not self.covers or self.covers[0].day == self.tightest_day:
            return self.covers
        return self._covers_on(self.tightest_day)

    @cached_property
    def next_cover(self) -> sizing.Cover | None:
        """The window's largest Cover 2 without the two members that set the size, where that sets the assessments."""
        if not self.covers or self.rulebook.largest_assessment is not LargestAssessment.NEXT_COVER_2:
            return None
        return self._largest_cover(without=self.covers[0].members)

    def has_stress_loss(self, member: str) -> bool:
        """Return whether a member has an exposure in any scenario of the window."""
        by_day = (scenarios.losses_of(self, day) for day in self.stress_days)
        return any(member in day.members and day.cents[:, day.members.index(member)].any() for day in by_day)

    def lacking_requirement(self, day: Day) -> set[str]:
        """Return the firms whose requirement on a day of the stress results is not given."""
        given = {row.member for row in self.register.deposits if row.date <= (day or self.day)}
        return self.names.keys() - self._with_fund_in_members - given

    def members_tested(self, day: Day) -> Sequence[Member]:
        """Return a day's members. The new requirement stands in for one that is not given."""
        lacking = self.lacking_requirement(day)
        new = {required.member: required.fund for required in self.shares}
        members = []
        for member in self.register.members_on(day or self.day):
            members.append(replace(member, fund=new.get(member.member, 0)) if member.member in lacking else member)
        return members

    @property
    def size(self) -> Cents:
        """The amount to be shared, before minimums: as given, or else Cover 2 and the buffer."""
        if self.settings.fund_size is not None:
            return self.settings.fund_size
        return sizing.add_buffer(self.covers[0].amount, self.rulebook)

    @cached_property
    def minimums(self) -> dict[str, Cents]:
        """The least that each member must deposit, which depends on what kind of member it is."""
        minimums = {}
        for member in self.members_on_the_day:
            minimums[member.member] = getattr(self.rulebook, sizing.minimum_provision(member, self.rulebook)) or 0
        return minimums

    @cached_property
    def shares(self) -> list[sizing.Requirement]:
        """Each member's requirement and largest assessment, in order of id."""
        blended = sizing.blend(self.factors, self.settings.fund_weights)
        funds = sizing.requirements(self.size, blended, self.minimums, self.rulebook)
        unfunded = self.next_cover.amount if self.next_cover else 0
        assessed = {firm.member: funds[firm.member] for firm in self.members_on_the_day if not firm.is_partner}
        assessments = sizing.largest_assessments(assessed, unfunded, self.rulebook)
        requirements = []
        for member, minimum in self.minimums.items():
            required = sizing.Requirement(
                member=member,
                share=blended[member],
                minimum=minimum,
                fund=funds[member],
                max_assessment=assessments.get(member, 0),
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
