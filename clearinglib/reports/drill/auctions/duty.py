"""What a drill says of the duty to bid (914), and, apart from that, of bids that were non-competitive."""

from collections.abc import Iterator, Sequence
from math import ceil

from clearinglib.core.calendar import add_months, format_date
from clearinglib.core.money import Cents
from clearinglib.core.table import Kind
from clearinglib.core.wording import counted, listed
from clearinglib.inputs.tables.schema import SCHEMAS
from clearinglib.reporting.pages.blocks import Block
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import count_in_words, number, percent
from clearinglib.reporting.results import Flag, Rows, Urgent, result_table
from clearinglib.reporting.sections import Section
from clearinglib.reports.drill import words as drill_words
from clearinglib.reports.drill.auctions.conduct import (
    Judgement,
    conduct_in,
    has_undecided_exemption,
    judgements_in,
    mandated_firms,
)
from clearinglib.reports.drill.auctions.participation import participation_tables
from clearinglib.reports.drill.auctions.sales import HALF, as_quoted, describe_benchmark, whole_lot_quote
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.trend import trend_of
from clearinglib.rules import rulebook as rulebooks
from clearinglib.rules.auction import Outcome, Reason
from clearinglib.rules.lots import worth
from clearinglib.rules.model import Mandate
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.strategies import DutyToBid

_FAILURES = {
    Reason.ABSENT: "sent no bid",
    Reason.DECLINED: "declined to bid",
    Reason.INVALID: "sent an invalid bid",
    Reason.LATE: "bid late",
    Reason.BELOW_MINIMUM: "bid under its minimum share",
    Reason.WITHDRAWN: "withdrew its bid",
    Reason.REJECTED: "had its bid rejected",
    Reason.SUPERSEDED: "left only a superseded bid",
}
_FIRMS_NAMED = 5


@result_table(
    "every standing bid, and every mandated survivor without one; prices are for the whole lot",
    keys={"lot": Kind.LABEL, "bidder": Kind.FIRM},
    columns={
        "outcome": Kind.WORD,
        "category": Kind.LABEL,
        "mandated": Kind.FLAG,
        "price": Kind.MONEY,
        "passing_price": Kind.MONEY,
        "excuse": Kind.WORD,
        "reason": Kind.WORD,
        "owed": Kind.FLAG,
    },
    headline=["outcome"],
    since="1.0.0",
)
def outcomes(drill: DrillFigures) -> Rows:
    for auction in drill.auctions:
        for bidder, verdict in auction.verdicts.items():
            yield (
                auction.lot.lot,
                bidder,
                verdict.outcome,
                auction.lot.category,
                verdict.mandate is not None,
                whole_lot_quote(drill, auction.lot, verdict.bid),
                as_quoted(drill, auction.lot, verdict.passing),
                verdict.excuse,
                Reason.NONE if verdict.is_waived else verdict.reason,
                verdict.owed,
            )


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    """Point out whatever could change who failed to bid."""
    yield from _flag_undecided_exemptions(drill)
    for resolution in drill.resolutions:
        yield from _flag_dates_of_mandates(drill, resolution)
        yield from _flag_members_without_mandates(drill, resolution)
    if drill.setup.lots and not drill.setup.mandates:
        yield Flag("No mandates were given, so no firm can be shown to have failed to bid.")


def _flag_undecided_exemptions(drill: DrillFigures) -> Iterator[Flag]:
    pending = []
    for firm, failures in conduct_in(drill).failures.items():
        lots = [failure.auction.lot for failure in failures]
        undecided = [lot.category for lot in lots if has_undecided_exemption(drill, firm, lot)]
        pending += [f"{drill.name(firm)} in {category}" for category in dict.fromkeys(undecided)]
    if pending:
        requests_are = counted(len(pending), "request for exemption is", "requests for exemption are")
        yield Urgent(f"{requests_are} undecided where the firm failed to bid.", f"See {listed(pending)}.")


def _flag_dates_of_mandates(drill: DrillFigures, resolution: Resolution) -> Iterator[Flag]:
    used: set[Mandate] = set()
    for auction in resolution.auctions:
        used |= {verdict.mandate for verdict in auction.verdicts.values() if verdict.mandate}
    reviews = [mandate.as_of for mandate in used if mandate.as_of]
    day = resolution.default.date

    if later := [review for review in reviews if review > day]:
        mandates_are = counted(len(later), "mandate is", "mandates are")
        summary = f"{mandates_are} dated after the default, and may not have been in force."
        yield Urgent(summary, f"The review is dated {format_date(max(later))}, and the default {format_date(day)}.")

    # A rulebook with no review of its own is held to the Base period.
    rulebook = drill.rulebook if "review_months" in drill.rulebook else rulebooks.load("base")
    months = rulebook.review_months
    if stale := [review for review in reviews if add_months(review, months) < day]:
        mandates_were = counted(len(stale), "mandate was", "mandates were")
        summary = f"{mandates_were} more than {counted(months, 'month')} old at the default, and so due for review."
        yield Urgent(summary, f"The review is dated {format_date(min(stale))}.")


def _flag_members_without_mandates(drill: DrillFigures, resolution: Resolution) -> Iterator[Flag]:
    if drill.rulebook.duty_to_bid is not DutyToBid.EVERY_MEMBER:
        return
    day = resolution.default.date
    leaving = {firm for firm in resolution.survivors if drill.register.has_given_notice(firm, day)}
    left_out: set[str] = set()
    for auction in resolution.auctions:
        left_out |= set(resolution.survivors) - leaving - mandated_firms(auction)
    if left_out:
        member = "CDS member" if drill.rulebook.name == "cds-2013" else "member"
        summary = f"Every {member} must bid, but the mandates leave out {counted(len(left_out), 'member')}."
        yield Urgent(summary, f"See {drill.named(sorted(left_out))}.")


def _summarize_failures(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    """Say who failed to bid and how, the worst first, and which of them have failed before."""
    if not drill.auctions:
        return
    conduct = conduct_in(drill)
    opening = drill_words.who_failed(len(conduct.failures), len(conduct.owed), bool(conduct.waived))
    if not conduct.failures:
        yield f"{opening}."
        return
    yield f"{opening}, which is a compliance finding ({edition.paragraph('duty_to_bid')})."

    # Of firms with equally many failures, the one that failed in more earlier drills is the worse.
    trend = trend_of(drill)
    earlier = {firm: len(trend.failures_of(firm)) - 1 if trend else 0 for firm in conduct.failures}
    firms = sorted(conduct.failures, key=lambda firm: (-len(conduct.failures[firm]), -earlier[firm]))
    for firm in firms[:_FIRMS_NAMED]:
        yield f"{edition.firm(firm)} {_describe_failures(drill, conduct.failures[firm])}."
    if others := firms[_FIRMS_NAMED:]:
        yield f"The participation grid has the other {number(len(others))}."

    if repeaters := [firm for firm in firms if earlier[firm] > 0]:
        counts = {earlier[firm] for firm in repeaters}
        drills = count_in_words(min(counts), "earlier drill")
        if len(counts) > 1:
            drills = f"at least {drills}"
        yield f"{edition.firms(repeaters, _FIRMS_NAMED)} also failed in {drills}."


def _summarize_duty(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    """Say who failed to bid, and then whose failure was waived."""
    yield from _summarize_failures(drill, edition)
    conduct = conduct_in(drill)
    if conduct.waived:
        failures = count_in_words(conduct.waived_count, "failure to bid", "failures to bid")
        yield f"The clearing house waived {failures}, by {edition.firms(conduct.waived, _FIRMS_NAMED)}."


def _describe_failures(drill: DrillFigures, failures: Sequence[Judgement]) -> str:
    """Give every reason for one firm's failures, with its lot or its count, so that one does not hide another."""
    clauses = []
    for reason, words in _FAILURES.items():
        lots = [failure.auction.lot.lot for failure in failures if failure.verdict.reason is reason]
        if lots and len(drill.auctions) == 1:
            clauses.append(words)
        elif len(lots) == 1:
            clauses.append(f"{words} for {lots[0]}")
        elif lots:
            clauses.append(f"{words} in {count_in_words(len(lots), 'auction')}")
    return listed(clauses, len(clauses))


def _non_competitive_bids(drill: DrillFigures) -> list[Judgement]:
    return [judgement for judgement in judgements_in(drill) if judgement.verdict.outcome is Outcome.NON_COMPETITIVE]


def _short_by(judgement: Judgement) -> Cents:
    """Return how much better a non-competitive bid had to be, for the whole lot."""
    verdict = judgement.verdict
    assert verdict.bid and verdict.passing is not None, "only a non-competitive bid falls short"
    return ceil(verdict.passing - worth(verdict.bid, judgement.auction.lot))


def _describe_shortfall(edition: Edition, judgement: Judgement) -> str:
    """Say how much better a bid had to be. One that is exactly on the line is `one cent` short."""
    amount = _short_by(judgement)
    return "one cent" if amount == 1 else edition.money(amount)


def _summarize_non_competitive_bids(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    """Say who bid too far behind, mandated or not."""
    bids = _non_competitive_bids(drill)
    if not bids:
        return
    if len(bids) == 1:
        yield _describe_only_bid(edition, bids[0])
    else:
        firms = edition.firms(conduct_in(drill).non_competitive, _FIRMS_NAMED)
        yield f"{firms} made {number(len(bids))} bids that were too far behind to count as competitive."
    yield "Such a bid does not breach the duty to bid."


def _describe_only_bid(edition: Edition, judgement: Judgement) -> str:
    assert judgement.verdict.bid, "only a bid can be non-competitive"
    behind = judgement.auction.behind(judgement.verdict.bid)
    assert behind is not None, "a bid is non-competitive only against a winner or a reserve"
    share = "exactly half" if behind == HALF else f"{percent(behind)} of"
    return (
        f"{edition.firm(judgement.firm)} trailed {describe_benchmark(judgement.auction)} by {share} the lot’s bond, "
        f"so a price {_describe_shortfall(edition, judgement)} better would have passed."
    )


def passing_prices(drill: DrillFigures, edition: Edition) -> list[Block]:
    """Return the annex's table of the price, to the cent, at which each non-competitive bid would have passed."""
    bids = sorted(_non_competitive_bids(drill), key=_short_by)
    if not bids:
        return []
    subject = "The non-competitive bid"
    if len(bids) > 1:
        subject = f"The {'nearer' if len(bids) == 2 else 'nearest'} of {number(len(bids))} non-competitive bids"
    title = f"{subject} was {_describe_shortfall(edition, bids[0])} from passing"
    columns = [
        Col("Bidder", Kind.FIRM),
        Col("Lot", Kind.LABEL),
        Col("Its price", Kind.MONEY),
        Col("Price that would\nhave passed", Kind.MONEY),
        Col("Short by", Kind.MONEY),
    ]
    rows = []
    for judgement in bids:
        lot = judgement.auction.lot
        price = whole_lot_quote(drill, lot, judgement.verdict.bid)
        passing = as_quoted(drill, lot, judgement.verdict.passing)
        rows.append((judgement.firm, lot.lot, price, passing, _short_by(judgement)))
    note = edition.cite("competitive_band", then="For the whole lot.")
    return [grid(edition, title, columns, rows, note, exact=True)]


SECTION = Section(
    "The duty to bid",
    inputs=[SCHEMAS[name] for name in ("mandates", "exemptions", "volunteers", "categories")],
    tables=[outcomes],
    findings=_findings,
    summary=_summarize_duty,
    exhibit=participation_tables,
    shown_in="participation",
    is_disclosed=True,
)
NON_COMPETITIVE = Section("Non-competitive bids", summary=_summarize_non_competitive_bids)
