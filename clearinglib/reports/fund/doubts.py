"""The doubts about a fund review's inputs. Its extract gets a selection's checks, judged by the requirements."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

from clearinglib.core.calendar import Window
from clearinglib.core.doubts import Doubt
from clearinglib.core.money import percent, short
from clearinglib.inputs.files.sheet import Cells
from clearinglib.inputs.tables.figures import currency_sign
from clearinglib.reporting import membership, scenarios
from clearinglib.reporting.extract import daily
from clearinglib.reporting.extract.anomalies import Effect, ExtractChecks
from clearinglib.reporting.extract.ledger import Ledger
from clearinglib.reporting.extract.totals import LOOK_BACK, DailyTotals
from clearinglib.reporting.extract.wording import extract_doubts
from clearinglib.reports.fund.figures import FundFigures, weighted_factors
from clearinglib.rules import sizing
from clearinglib.rules.screening import has_left

_COLUMNS = ("performance_bond", "notional", "open_interest", "residual_loss", "volume", "fx_settlements")
"""The first of these that the extract has shows whether a firm has a position open."""
_LEAP = 6
_DOMINANT = Fraction(1, 4)
_ANOTHER_UNIT = 100
_MATERIAL = Fraction(1, 100)
"""An estimate moves every requirement by some cents, so it counts only if it moves one by this much."""


def fund_doubts(fund: FundFigures) -> Iterator[Doubt]:
    """Yield every doubt that is particular to a fund review."""
    yield from extract_doubts(checks_of(fund))
    yield from _idle_members(fund)
    yield from _leaps(fund)
    yield from membership.funds_out_of_line(fund)
    if fund.losses:
        yield from scenarios.stress_doubts(fund, fund.losses)


class FactorChecks(ExtractChecks):
    """Judges each anomaly by sharing the fund again."""

    unmoved = "no requirement would move by 1%"

    def __init__(self, fund: FundFigures) -> None:
        self.fund = fund
        everything = np.ones(len(fund.daily_rows), bool)
        super().__init__(fund, self.totals_of(everything), fund.window, everything)

    @property
    def categories(self) -> Sequence[str]:
        """The extract's categories. Rows with none are checked together."""
        return sorted(self.totals.categories.values)

    def factors(self, category: str) -> Sequence[str]:
        """Return the weighted factors."""
        return list(weighted_factors(self.fund.settings))

    def totals_of(self, among: daily.Mask) -> DailyTotals:
        """Sum some of the extract's rows, over all accounts."""
        table, window = self.fund.daily_rows, self.fund.window
        written = table.columns.get("category") or Cells(np.zeros(len(table), np.int32), [None])
        categories = written.renamed([category or "" for category in written.values])
        columns = [column for column in _COLUMNS if column in table.columns]
        return DailyTotals(table, categories, among, Window(window.first - LOOK_BACK, window.last), {}, columns)

    def effect(self, category: str, mended: Ledger, is_estimate: bool = True) -> Effect:
        """Return the requirements that would move, and word the largest move."""
        fund = self.fund
        factors = {factor: dict(amounts) for factor, amounts in fund.factors.items()}
        for sign, ledger in ((-1, self.totals.ledger(category)), (1, mended)):
            for factor, amounts in factors.items():
                totals = ledger.totals[factor][:, ledger.within(self.window)].sum(axis=1).tolist()
                for member, total in zip(ledger.members, totals, strict=True):
                    if member in amounts:  # a firm that is unknown has rows only before the window
                        amounts[member] += sign * total
        if not all(any(amounts.values()) for amounts in factors.values()):
            return Effect(fund.names, "a factor would be zero for every firm")
        before = self._requirements(fund.factors)
        after = self._requirements(factors)
        least = _MATERIAL if is_estimate else 0
        moved = [firm for firm in before if abs(after[firm] - before[firm]) > least * before[firm]]
        if not moved:
            return Effect()
        firm = max(moved, key=lambda firm: Fraction(abs(after[firm] - before[firm]), before[firm] or 1))
        sign_of_currency = currency_sign(fund.settings.currency)
        change = short(abs(after[firm] - before[firm]), sign_of_currency)
        way = "higher" if after[firm] > before[firm] else "lower"
        return Effect(moved, f"the requirement of {fund.name(firm)} would be {change} {way}")

    def _requirements(self, factors: dict[str, dict[str, int]]) -> dict[str, int]:
        blended = sizing.blend(factors, self.fund.settings.fund_weights)
        return sizing.requirements(self.fund.size, blended, self.fund.minimums, self.fund.rulebook)


@lru_cache(maxsize=1)
def checks_of(fund: FundFigures) -> FactorChecks:
    """Return the checks of a fund review's extract, which its doubts and flags share."""
    return FactorChecks(fund)


def _leaps(fund: FundFigures) -> Iterator[Doubt]:
    """A firm whose rows are all in another unit, or all zero, has no odd day, and shows only against its fund."""
    present = {member.member: member.fund for member in fund.members if member.fund and not member.successor}
    needed = {required.member: required for required in fund.shares if required.member in present}
    idle = fund.coverage.idle(present)
    for firm, required in needed.items():
        before = Fraction(present[firm], sum(present.values()))
        after = Fraction(required.fund, sum(other.fund for other in needed.values()))
        has_soared = after >= _LEAP * before and after >= _DOMINANT
        has_sunk = before >= max(_LEAP * after, _MATERIAL) and any(
            amounts[firm] * _ANOTHER_UNIT < before * sum(amounts.values()) for amounts in fund.factors.values()
        )
        if (has_soared or has_sunk) and firm not in idle and firm not in checks_of(fund).joined:
            yield Doubt(
                f"{fund.daily_rows.schema.name}.leap",
                firm,
                "A member's part of the fund is many times its present part, or a fraction of it.",
                f"{fund.name(firm)} goes from {percent(before)} to {percent(after)}.",
                "Check that firm's units, and that none of its factors is zero throughout.",
            )


def _idle_members(fund: FundFigures) -> Iterator[Doubt]:
    """A firm with no row falls to its minimum, which is odd if it holds more now, or loses under stress."""
    idle = set(fund.coverage.idle(fund.names))
    for place, member in enumerate(fund.members):
        if member.member not in idle or member.successor or has_left(member, fund.window.last):
            continue
        loses = fund.losses is not None and fund.losses.cents[:, place].any()
        if loses or member.fund > fund.minimums[member.member]:
            yield Doubt(
                f"{fund.daily_rows.schema.name}.no_rows",
                member.member,
                "A member that seems to have a book has no row in the window, so its requirement is the minimum.",
                f"See {fund.name(member.member)}.",
                "Add its rows.",
            )
