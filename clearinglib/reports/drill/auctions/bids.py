"""The bids that a drill received: their tables, what is refused or doubted in them, and what became of each row."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from fractions import Fraction

from clearinglib.core.doubts import Doubt, naming
from clearinglib.core.errors import Problem, quoted
from clearinglib.core.table import Kind
from clearinglib.core.trace import Source, describe
from clearinglib.core.wording import counted, listed
from clearinglib.inputs.tables.dates import END_OF_DAY
from clearinglib.inputs.tables.schema import Column, Schema, Type
from clearinglib.reporting.agents import AGENTS
from clearinglib.reporting.results import Flag, Rows, Urgent, result_table
from clearinglib.reporting.sections import Check, Section
from clearinglib.reports.drill.auctions.forms import forms_not_returned
from clearinglib.reports.drill.auctions.sales import bids_that_were, is_thin
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import see_rows
from clearinglib.rules.auction import Auction
from clearinglib.rules.bids import Fate, Fault
from clearinglib.rules.lots import Bid, BidStatus

BIDS = Schema(
    "bids",
    "Every bid received",
    key=(),
    columns=(
        Column("lot", Type.ID, "The lot's id in lots", required=True, names="lot"),
        Column("bidder", Type.ID, "An id in members or volunteers", required=True, names="bidder"),
        Column("price", Type.PRICE, "Signed as the prices setting says; Pass is no bid", required=True, sign="any"),
        Column("time", Type.TIME, "When it arrived; blank means on time"),
        Column("valid", Type.FLAG, "Blank means yes"),
        Column("agent", Type.ID, "Who sent it, if not the bidder", names="agent"),
        Column("share", Type.SHARE, "The share of the lot that it is for; blank means all", sign="above zero"),
        Column("offer", Type.PRICE, "The quote for delivering the lot, with which price may be blank", sign="any"),
        Column("reason", Type.TEXT, "Why it is invalid, or was rejected"),
        Column(
            "status",
            Type.WORD,
            "Blank means accepted; any other row never stands, and needs no price",
            choices=tuple(map(str, BidStatus)),
            may_be_a_namesake=True,
        ),
    ),
)
_FIRMS_NAMED = 20


def is_crossed(bid: Bid) -> bool:
    """Return whether a firm would pay more for the lot than it asks for it."""
    return bid.price is not None and bid.offer is not None and bid.price > bid.offer


def _check_meaning_of_prices(drill: DrillFigures) -> Iterator[Problem]:
    if not drill.settings.prices and (BIDS.name in drill.inputs.unsound or drill.setup.bids):
        message = "This is needed with bids. Say what a positive price means: bidder_pays or clearing_house_pays."
        yield Problem(drill.settings.at("prices"), message)


def _check_agents(drill: DrillFigures) -> Iterator[Problem]:
    """Refuse a notice with only a day, if the agent bid on that day: nothing says which came first."""
    zone = drill.settings.zone
    deadlines = {lot.lot: lot.deadline for lot in drill.setup.lots}
    for row in drill.setup.agents:
        days = set()
        for bid in drill.setup.bids:
            if (bid.bidder, bid.agent) == (row.member, row.agent) and (made := bid.time or deadlines[bid.lot]):
                days.add(made.astimezone(zone).date())
        for column, given in (("notified", row.notified), ("approved", row.approved)):
            # A day alone is read as its last moment.
            if given and given.astimezone(zone).time() == END_OF_DAY and given.astimezone(zone).date() in days:
                yield Problem(row.source.at(column), "The agent bid on this same day. Add the time of day.")


def _check_merged_bidders(drill: DrillFigures) -> Iterator[Problem]:
    """Refuse a bid in the name of a firm that had merged, since its successor would seem to have failed to bid."""
    if not drill.setup.defaults:
        return
    heirs = {lot.lot: drill.register.heirs_on(drill.day_of(lot)) for lot in drill.setup.lots}
    for bid in drill.setup.bids:
        if heir := heirs.get(bid.lot, {}).get(bid.bidder):
            message = f"{quoted(bid.bidder)} had merged into {quoted(heir)} by the day of this lot's default."
            yield Problem(bid.source.at("bidder"), f"{message} Name that firm, or correct `merged` in members.")


def _doubts(drill: DrillFigures) -> Iterator[Doubt]:
    if drill.setup.lots and not drill.setup.bids:
        lots = [lot.lot for lot in drill.setup.lots]
        summary = "There are lots but no bids at all, so every lot fails, and every mandated firm has failed to bid."
        yield Doubt("bids.missing", naming(lots), summary, f"See {listed(lots)}.", "Add the bids table.")
    for resolution in drill.resolutions:
        for auction in resolution.auctions:
            yield from _doubt_general_failure(drill, auction)
            yield from _doubt_rows_that_count(auction)
            yield from _doubt_times_before_the_default(drill, auction, resolution.default.date)


def _doubt_general_failure(drill: DrillFigures, auction: Auction) -> Iterator[Doubt]:
    """Doubt a lot on which most firms fail in the same way, since the records are a likelier cause than the firms."""
    lot = auction.lot
    late = bids_that_were(Fate.LATE, auction)
    if len({bid.bidder for bid in late}) > max(1, 2 * len(auction.bidders)):
        summary = "Most bids for a lot are late, as if their times were in another zone than its deadline."
        cure = "Check the deadline, and each zone."
        yield Doubt("bids.time", f"late for {lot.lot}", summary, see_rows([lot, *late]), cure)

    owing = [verdict for verdict in auction.verdicts.values() if verdict.owed]
    if drill.setup.bids and not auction.fates and len(owing) > 1:
        summary = "A lot has no row of bids at all, so every mandated firm has failed to bid for it."
        yield Doubt("bids.missing", lot.lot, summary, see_rows([lot]), "Add its bids.")


def _doubt_rows_that_count(auction: Auction) -> Iterator[Doubt]:
    by_bidder: dict[str, list[Bid]] = {}
    for bid, fate in auction.fates:
        if fate in (Fate.STANDING, Fate.CUT):
            by_bidder.setdefault(bid.bidder, []).append(bid)

    for bidder, rows in by_bidder.items():
        subject = f"{bidder} on {auction.lot.lot}"
        distinct = {replace(bid, source=Source(""), share=bid.asked, cut=Fraction()) for bid in rows}
        is_sent_twice = len({(bid.source.file, bid.time) for bid in rows}) > len({bid.time for bid in rows})
        if len(distinct) < len(rows) or is_sent_twice:
            summary = "Rows of a firm's ladder repeat one another, or come from two files, and they all count."
            yield Doubt("bids.repeated", subject, summary, see_rows(rows), "Remove the rows that are replaced.")
        if with_reason := [bid for bid in rows if bid.reason]:
            summary = "A bid counts as valid, though it has a reason for being invalid."
            cure = "Write no under `valid`, or clear the reason."
            yield Doubt("bids.reason", subject, summary, see_rows(with_reason), cure)


def _doubt_times_before_the_default(drill: DrillFigures, auction: Auction, defaulted_on: date) -> Iterator[Doubt]:
    def is_early(time: datetime | None) -> bool:
        return time is not None and time.astimezone(drill.settings.zone).date() < defaulted_on

    lot = auction.lot
    cure = "Correct the date, or the default's."
    if is_early(lot.deadline):
        summary = "A lot's deadline, which decides whose bids are late, is before its default."
        yield Doubt("lots.deadline", lot.lot, summary, see_rows([lot]), cure)
    elif early := [bid for bid in auction.standing if is_early(bid.time)]:
        summary = "Bids that are dated before their default count as on time."
        subject = naming(f"{bid.bidder} on {lot.lot}" for bid in early)
        yield Doubt("bids.time", subject, summary, see_rows(early), cure)


@result_table(
    "every row of `bids`, and whether it stands; `fault` is why it is invalid",
    keys={"lot": Kind.LABEL, "bidder": Kind.FIRM, "time": Kind.TIME, "price": Kind.MONEY, "fate": Kind.WORD},
    columns={"offer": Kind.MONEY, "share": Kind.SHARE, "fault": Kind.WORD},
    since="1.1.0",
)
def bid_fates(drill: DrillFigures) -> Rows:
    for auction in drill.auctions:
        for bid, fate in auction.fates:
            price = drill.turned(bid.price)
            offer = drill.turned(bid.offer)
            yield auction.lot.lot, bid.bidder, bid.time, price, fate, offer, bid.asked, auction.faults.get(bid, "")


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    if firms := forms_not_returned(drill):
        yield Flag(f"{counted(len(firms), 'firm')} returned no bid form.", f"See {drill.named(firms, _FIRMS_NAMED)}.")

    yield from _flag_ladders_cut(drill)

    if crossed := [bid for bid in drill.setup.bids if is_crossed(bid)]:
        summary = f"{counted(len(crossed), 'quote is', 'quotes are')} crossed: the firm would pay more than it asks."
        yield Flag(summary, f"{see_rows(crossed)} Nothing was corrected.")

    if thin := [auction.lot.lot for auction in drill.last_rounds if is_thin(drill, auction)]:
        yield Flag(f"{counted(len(thin), 'lot')} drew fewer standing bids than required.", f"See {listed(thin)}.")

    if rows := [bid.source for bid in bids_that_were(Fate.DEFAULTED, *drill.auctions)]:
        yield Flag(f"{counted(len(rows), 'bid')} from firms in default did not count.", f"See {describe(rows)}.")

    faults = [pair for auction in drill.auctions for pair in auction.faults.items()]
    if rows := [bid.source for bid, fault in faults if fault is Fault.NO_BIDDER]:
        who = "firms that were neither members nor volunteers on the day of the default"
        yield Flag(f"{counted(len(rows), 'bid')} from {who} did not count.", f"See {describe(rows)}.")

    with_deadline = [auction for auction in drill.auctions if auction.lot.deadline]
    if untimed := [bid for bid in bids_that_were(Fate.STANDING, *with_deadline) if not bid.time]:
        yield Flag(f"{counted(len(untimed), 'bid')} with no time counted as on time.", see_rows(untimed))

    yield from _flag_passes_beside_a_bid(drill)
    yield from _flag_statuses(drill)


def _flag_statuses(drill: DrillFigures) -> Iterator[Flag]:
    """Flag a withdrawal that left a bid standing, and a superseded bid whose successor may be missing."""
    in_vain = []
    orphans = []
    for auction in drill.auctions:
        rows = [bid for bid, _ in auction.fates]
        refused = bids_that_were(Fate.LATE_WITHDRAWAL, auction) + bids_that_were(Fate.INVALID, auction)
        in_vain += [bid for bid in refused if bid.status == BidStatus.WITHDRAWN and bid.bidder in auction.bidders]
        followed = {bid.bidder for bid in rows if bid.status != BidStatus.SUPERSEDED}
        orphans += [bid for bid in bids_that_were(Fate.SUPERSEDED, auction) if bid.bidder not in followed]
    if in_vain:
        withdrawals = counted(len(in_vain), "withdrawal was", "withdrawals were")
        yield Flag(f"{withdrawals} late or invalid, so the firm’s bid stands.", see_rows(in_vain))
    if orphans:
        bids_are = counted(len(orphans), "bid is", "bids are")
        yield Urgent(f"{bids_are} superseded, with no other row of the firm’s for that lot.", see_rows(orphans))


def _flag_ladders_cut(drill: DrillFigures) -> Iterator[Flag]:
    ladders = {}
    for auction in drill.auctions:
        for bid, fate in auction.fates:
            if fate is Fate.CUT or bid.cut:
                ladders[bid.bidder, bid.lot] = f"{drill.name(bid.bidder)} on {bid.lot}"
    if ladders:
        ladders_pass = counted(len(ladders), "ladder of bids passes", "ladders of bids pass")
        yield Flag(f"{ladders_pass} the whole lot, so the worst rows were cut.", f"See {listed(ladders.values())}.")


def _flag_passes_beside_a_bid(drill: DrillFigures) -> Iterator[Flag]:
    rows = []
    for auction in drill.auctions:
        rows += [bid.source for bid in bids_that_were(Fate.DECLINED, auction) if bid.bidder in auction.bidders]
    if rows:
        yield Flag("A pass is no bid, so it did not withdraw the same firm's bid.", f"See {describe(rows)}.")


SECTION = Section(
    "Bids",
    inputs=[BIDS],
    checks=[
        Check(_check_meaning_of_prices, reads=()),
        Check(_check_agents, reads=("lots", BIDS.name, AGENTS.name)),
        Check(_check_merged_bidders, reads=("members", "defaults", "lots", BIDS.name)),
    ],
    doubts=_doubts,
    tables=[bid_fates],
    findings=_findings,
    is_disclosed=True,
)
