"""The inputs that a fund review refuses, and what must hold of its result before anything is reported."""

from collections.abc import Iterator

from clearinglib.core.errors import Problem, quoted, require, suggest
from clearinglib.core.money import Cents
from clearinglib.reporting import scenarios
from clearinglib.reporting.extract import daily
from clearinglib.reports.fund import totals
from clearinglib.reports.fund.figures import FundFigures, daily_table
from clearinglib.rules.strategies import Minimums


def problems(fund: FundFigures) -> list[Problem]:
    """The factors can be summed only when nothing else is wrong, so they are checked last."""
    found = [*scenarios.grid_problems(fund), *_no_weights(fund), *_unknown_factors(fund), *_window_problems(fund)]
    if not found and fund.inputs.sound("members", daily_table(fund.settings)):
        found += _factors_of_zero(fund)
    return found


def _no_weights(fund: FundFigures) -> Iterator[Problem]:
    if not fund.settings.fund_weights:
        factors = ", ".join(fund.rulebook.fund_factors)
        yield Problem(
            fund.settings.at("fund_weights"),
            f"This is needed, as CME's weights are not public. Give a weight to each of: {factors}.",
        )


def _unknown_factors(fund: FundFigures) -> Iterator[Problem]:
    factors = fund.rulebook.fund_factors
    for factor in sorted(fund.settings.fund_weights.keys() - factors):
        cure = suggest(factor, factors, f"Use: {', '.join(factors)}.")
        yield Problem(fund.settings.at("fund_weights"), f"{quoted(factor)} is not a factor here. {cure}")


def _window_problems(fund: FundFigures) -> Iterator[Problem]:
    place = fund.settings.at("as_of")
    if fund.settings.as_of is None:
        yield Problem(place, "This is needed. Give the window's last day, like 2026-09-30.")
    elif daily_table(fund.settings) in fund.inputs.tables:
        yield from daily.window_problems(fund.daily_rows, fund.window, place)


def _factors_of_zero(fund: FundFigures) -> Iterator[Problem]:
    for factor, amounts in fund.factors.items():
        if not any(amounts.values()):
            yield Problem(
                f"{fund.daily_rows.file}, {factor}",
                "It is zero throughout the window, so it cannot share the fund. Give it no weight in `fund_weights`.",
            )


def invariants(fund: FundFigures) -> list[str]:
    """The statements that hold of the requirements. Raises at the first that does not."""
    passed = [_shares_add_up(fund), _minimums_are_met(fund), _size_is_met(fund)]
    if fund.rulebook.minimums is Minimums.KEEP_SIZE:
        passed.append(_size_is_kept(fund))
    if fund.next_cover:
        passed.append(_assessments_meet(fund, fund.next_cover.amount))
    return passed


def _shares_add_up(fund: FundFigures) -> str:
    return require(sum(required.share for required in fund.shares) == 1, "The members' shares add up to the whole.")


def _minimums_are_met(fund: FundFigures) -> str:
    met = all(required.fund >= fund.minimums[required.member] for required in fund.shares)
    return require(met, "No requirement is below its minimum.")


def _size_is_met(fund: FundFigures) -> str:
    return require(fund.total >= fund.size, "The requirements add up to at least the fund's size.")


def _size_is_kept(fund: FundFigures) -> str:
    forced = max(fund.size, sum(fund.minimums.values()))
    return require(fund.total == forced, "They add up to no more than the minimums force.")


def _assessments_meet(fund: FundFigures, next_losses: Cents) -> str:
    met = totals.largest_assessments(fund) == next_losses
    return require(met, "The largest assessments add up to the next two losses.")
