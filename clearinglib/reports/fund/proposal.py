"""Everything that a fund review says of the fund that it proposes: whether that would meet Cover 2, and would last."""

from collections.abc import Iterator
from dataclasses import replace

from clearinglib.core.money import format_amount, short
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry
from clearinglib.inputs.tables.figures import currency_sign
from clearinglib.reporting import scenarios
from clearinglib.reporting.adequacy import (
    ADEQUACY_COLUMNS,
    WHY_THE_FUND_CAN_RUN_OUT,
    Adequacy,
    assess_adequacy,
    describe_verdict,
    trace_adequacy,
)
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.words import on_day
from clearinglib.reporting.results import Flag, Rows, Urgent, result_table
from clearinglib.reporting.sections import Section, computed
from clearinglib.reports.fund.figures import FundFigures
from clearinglib.reports.fund.size import cover_2_test
from clearinglib.rules import exhaustion
from clearinglib.rules.model import Member

_SCOPE = "Proposed fund"
_MOST_NAMED = 5


def _members_as_proposed(fund: FundFigures) -> list[Member]:
    """Return the members, each with its new requirement deposited and no more."""
    pairs = zip(fund.members_on_the_day, fund.shares, strict=True)
    return [replace(member, fund=required.fund, deposit=None) for member, required in pairs]


@computed
def _test(fund: FundFigures) -> Adequacy | None:
    """Return whether the new requirements would meet the window's largest Cover 2, if there are stress losses."""
    if not fund.covers:
        return None
    return assess_adequacy(fund, fund.covers, _members_as_proposed(fund))


@computed
def _worst_pair(fund: FundFigures) -> exhaustion.WorstPair:
    """Return the two groups that would leave least of the proposed fund, on any day of the window."""
    members = _members_as_proposed(fund)
    by_day = []
    for day in fund.stress_days:
        by_day.append(exhaustion.find_worst_pair(scenarios.losses_of(fund, day), members, fund.heirs, fund.rulebook))
    return min(by_day, key=lambda pair: pair.left)


def _is_already_tested(fund: FundFigures) -> bool:
    """Return whether the first test is this one, as it is where no deposit is given."""
    present = cover_2_test(fund)
    proposed = _test(fund)
    if not (present and proposed):
        return False
    return len(present.assumed) == len(present.members) and present.margin == proposed.margin


def _trace(fund: FundFigures) -> Iterator[Entry]:
    if test := _test(fund):
        yield trace_adequacy(test, fund, _SCOPE)
        pair = _worst_pair(fund)
        words = (
            f"If {fund.named(pair.members)} default in scenario {pair.scenario}{on_day(pair.day)}, CME's contribution "
            f"and the survivors' part of the {format_amount(fund.total)} required are left with"
        )
        firms = {*pair.members, *(firm for firm, heir in fund.heirs.items() if heir in pair.members)}
        rows = scenarios.rows_of(fund, pair.scenario, firms, pair.day)
        yield Entry(_SCOPE, "", words, pair.left, fund.rulebook.cite("defaulter"), rows)


@result_table(
    "every scenario on the day of the largest Cover 2, with its two largest losses against the fund as proposed",
    keys={"scenario": Kind.LABEL},
    columns=ADEQUACY_COLUMNS,
    since="1.2.0",
)
def proposed_adequacy(fund: FundFigures) -> Rows:
    if test := _test(fund):
        yield from test.rows()


def _findings(fund: FundFigures) -> Iterator[Flag]:
    test = _test(fund)
    if test is None:
        return
    sign = currency_sign(fund.settings.currency)
    pair = _worst_pair(fund)
    if test.failures and not _is_already_tested(fund):
        worst = test.covers[0]
        gap = f"It would be {short(-test.margin, sign)} short in scenario “{worst.scenario}”{on_day(worst.day)}."
        yield Urgent("The proposed fund would not meet Cover 2.", gap)
    elif not test.failures and pair.left < 0 and not (_is_already_tested(fund) and pair.day == fund.tightest_day):
        yield Urgent(
            "The proposed fund would meet Cover 2, yet the default of two groups could exhaust it.",
            WHY_THE_FUND_CAN_RUN_OUT,
        )


def describe_both_verdicts(fund: FundFigures, edition: Edition, present: Adequacy) -> str:
    """Return the headline: whether Cover 2 is met, and whether it would be once the new requirements are in."""
    verdict = describe_verdict(edition, present)
    test = _test(fund)
    if test is None or test.margin == present.margin:
        return verdict
    if test.margin < 0:
        return f"{verdict}; as proposed, they would fall {edition.money(-test.margin)} short"
    spare = edition.money(test.margin) if test.margin else "nothing"
    return f"{verdict}; as proposed, they would have {spare} to spare"


def _summary(fund: FundFigures, edition: Edition) -> Iterator[str]:
    test = _test(fund)
    if test is None:
        return
    if not _is_already_tested(fund):
        resources = "The new requirements" if test.funded.cme is None else "The new requirements and CME’s contribution"
        cover = "a peak Cover 2" if len(fund.stress_days) > 1 else "a Cover 2"
        yield (
            f"{resources} come to {edition.money(test.funded.total)}, against {cover} of "
            f"{edition.money(test.covers[0].amount)}."
        )
    pair = _worst_pair(fund)
    if pair.left < 0:
        defaulters = edition.groups(pair.members, _MOST_NAMED)
        yield (
            f"The default of {defaulters} in scenario “{pair.scenario}”{on_day(pair.day)} "
            "would use up CME’s contribution and the survivors’ deposits, "
            f"with {edition.money(-pair.left)} still to find."
        )
    else:
        yield "CME’s contribution and the survivors’ deposits would absorb the default of any two groups."


SECTION = Section(
    "Proposed fund",
    trace=_trace,
    tables=[proposed_adequacy],
    findings=_findings,
    summary=_summary,
    lead="As proposed",
)
