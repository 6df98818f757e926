"""The doubts about a drill's inputs: its funds, accounts, lots and bids."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime
from fractions import Fraction
from statistics import median_low

from clearinglib.core.doubts import Doubt, naming
from clearinglib.core.money import format_amount, short
from clearinglib.core.trace import Source, describe
from clearinglib.core.wording import listed
from clearinglib.inputs.tables.figures import currency_sign
from clearinglib.reports.drill.auction_flags import ROWS_CITED
from clearinglib.reports.drill.bids import IMPLAUSIBLE_BONDS, is_sign_slip, slip, whole_lot_quote
from clearinglib.reports.drill.chain import DrillChain
from clearinglib.rules.auction import Auction, Status
from clearinglib.rules.bids import Fate
from clearinglib.rules.estate import Account
from clearinglib.rules.lots import Bid, Lot, worth
from clearinglib.rules.model import PROPRIETARY
from clearinglib.rules.resolution import Resolution

_SAME_SIZE = Fraction(1, 10)


def drill_doubts(drill: DrillChain) -> Iterator[Doubt]:
    """Yield every doubt that is particular to a drill."""
    yield from _no_bids(drill)
    yield from _lots_without_account(drill)
    for resolution in drill.resolutions:
        yield from _ports_without_variation(drill, resolution)
        yield from _blanks_in_lots(drill, resolution)
        yield from _remainders_sold_again(resolution)
        for auction in resolution.auctions:
            yield from _winning_slips(drill, auction)
            yield from _only_the_other_side(auction)
            yield from _nobody_on_time(drill, auction)
            yield from _terms_against_the_bids(auction)
            yield from _rows_that_may_not_stand(drill, auction)
            yield from _times_out_of_order(drill, auction, resolution.default.date)
    yield from _cycle_before_a_pooled_default(drill)


def _see(rows: Sequence[Account | Bid | Lot]) -> str:
    return f"See {describe(row.source for row in rows[:ROWS_CITED])}."


def _ports_without_variation(drill: DrillChain, resolution: Resolution) -> Iterator[Doubt]:
    """802.G: an account that owes variation cannot port, so a blank can take its whole loss out of the drill."""
    cycles = [row for row in drill.default_cycles if row.defaulter == resolution.defaulter]
    first_cycle: Counter[tuple[str, str]] = Counter()
    for row in cycles:
        if (row.date, row.cycle) == (resolution.default.date, 1):
            first_cycle[row.account, row.customer] -= row.amount
    for porting in [porting for porting in resolution.portings if porting.is_ported]:
        unknown = [account for account in porting.tested if account.variation is None and account.loss > 0]
        if sum(first_cycle[holder] for holder in {(row.account, row.customer) for row in porting.tested}) > 0:
            summary = "An account ports as owing no variation, though it loses in the first cycle of the default."
        elif unknown and not cycles:
            summary = "An account with a loss ports, though nothing says whether it owed variation."
        else:
            continue
        loss = short(sum(account.loss for account in porting.accounts), currency_sign(drill.settings.currency))
        yield Doubt(
            "ports.variation",
            f"{resolution.defaulter}, {porting.holder.title}",
            summary,
            f"{_see(porting.tested)} The port takes a loss of {loss} out of the drill.",
            "Give `variation` in accounts, with 0 if none was owed.",
        )


def _no_bids(drill: DrillChain) -> Iterator[Doubt]:
    if drill.book.lots and not drill.book.bids:
        lots = [lot.lot for lot in drill.book.lots]
        summary = "There are lots but no bids at all, so every lot fails, and every mandated firm has failed to bid."
        yield Doubt("bids.missing", naming(lots), summary, f"See {listed(lots)}.", "Add the bids table.")


def _lots_without_account(drill: DrillChain) -> Iterator[Doubt]:
    table = drill.inputs.tables.get("lots")
    if not table or not table.distinct("account"):
        return
    with_customers = {account.defaulter for account in drill.book.accounts if account.account != PROPRIETARY}
    unstated = {row["lot"] for _, row in table.rows() if "account" not in row}
    if lots := [lot for lot in drill.book.lots if lot.lot in unstated and lot.defaulter in with_customers]:
        summary = "Lots with no account are charged to the proprietary one, though other lots give theirs."
        yield Doubt("lots.account", naming(lot.lot for lot in lots), summary, _see(lots), "Give every lot its account.")


def _blanks_in_lots(drill: DrillChain, resolution: Resolution) -> Iterator[Doubt]:
    lots = drill.book.last_rounds(resolution.defaulter)
    unweighted = [lot for lot in lots if lot.weight is None]
    if 0 < len(unweighted) < len(lots) and not resolution.has_desks_tiers:
        summary = "Only some of a default's lots have a weight, so none is used, and their bond splits the tier cap."
        subject = naming(lot.lot for lot in unweighted)
        yield Doubt("lots.weight", subject, summary, _see(unweighted), "Give every lot a weight, or none.")
    measured = {mandate.category for mandate in drill.book.mandates if mandate.open_interest}
    unmeasured = [lot for lot in lots if lot.open_interest is None and lot.category in measured]
    if unmeasured and drill.rulebook.proportionality_threshold:
        summary = "The proportionality test leaves out lots with no open interest given, and so excuses fewer firms."
        subject = naming(lot.lot for lot in unmeasured)
        yield Doubt("lots.open_interest", subject, summary, _see(unmeasured), "Give each lot its open interest.")


def _remainders_sold_again(resolution: Resolution) -> Iterator[Doubt]:
    """What a lot left unsold may have been entered as a lot of its own, and would then be in the loss twice."""
    lots = [auction.lot for auction in resolution.auctions if not auction.lot.replaced_by]
    for auction in [auction for auction in resolution.auctions if auction.unsold_at_mark]:
        lot = auction.lot
        bond_left = lot.performance_bond * (1 - auction.sale.share)
        for other in lots:
            is_alike = (other.category, other.account, other.kind) == (lot.category, lot.account, lot.kind)
            is_later = other.deadline > lot.deadline if other.deadline and lot.deadline else other is not lot
            is_its_size = abs(other.performance_bond - bond_left) <= _SAME_SIZE * bond_left
            if is_alike and is_later and (is_its_size or other.lot.startswith(f"{lot.lot} ")):
                yield Doubt(
                    "lots.mark",
                    f"{lot.lot}, beside {other.lot}",
                    "The loss carries what is unsold of a lot at its mark, though another lot may be that very part.",
                    _see([lot, other]),
                    "If it is, clear the first lot's `mark`; or, if none of it sold, name it under `replaces`.",
                )


def _winning_slips(drill: DrillChain, auction: Auction) -> Iterator[Doubt]:
    lot = auction.lot
    for bid in auction.sale.rows:
        if kind := slip(bid, auction):
            quoted = whole_lot_quote(drill, lot, bid)
            price = short(quoted or 0, currency_sign(drill.settings.currency))
            yield Doubt(
                "bids.price",
                f"{bid.bidder} on {lot.lot}, at {format_amount(quoted or 0)}",
                f"A winning bid looks like a slip of {kind}, beside the mark, the bond or the other bids.",
                f"{drill.name(bid.bidder)} wins {lot.lot} at {price} ({bid.source}), which sets the lot's cost.",
                "Correct the price or the mark, or write no under `valid`. Check the `prices` setting too.",
            )


def _only_the_other_side(auction: Auction) -> Iterator[Doubt]:
    has_prices = any(bid.price is not None for bid, _ in auction.fates)
    has_offers = any(bid.offer is not None for bid, _ in auction.fates)
    if has_prices != has_offers and has_prices == auction.lot.is_bought:
        summary = "No row for a lot quotes the side that counts, so no bid stands."
        cure = "Correct the lot's `side`: the offer counts where the clearing house buys, and else the price."
        yield Doubt("lots.side", auction.lot.lot, summary, _see([auction.lot]), cure)


def _nobody_on_time(drill: DrillChain, auction: Auction) -> Iterator[Doubt]:
    """When every firm fails to bid in the same way, the records are a likelier cause than the firms."""
    lot = auction.lot
    late = [bid for bid, fate in auction.fates if fate is Fate.LATE]
    if len({bid.bidder for bid in late}) > max(1, 2 * len(auction.bidders)):
        summary = "Most bids for a lot are late, as if their times were in another zone than its deadline."
        yield Doubt(
            "bids.time", f"late for {lot.lot}", summary, _see([lot, *late]), "Check the deadline, and each zone."
        )
    owing = [verdict for verdict in auction.verdicts.values() if verdict.owed]
    if drill.book.bids and not auction.fates and len(owing) > 1:
        summary = "A lot has no row of bids at all, so every mandated firm has failed to bid for it."
        yield Doubt("bids.missing", lot.lot, summary, _see([lot]), "Add its bids.")


def _terms_against_the_bids(auction: Auction) -> Iterator[Doubt]:
    """A mark that the loss rests on, or a reserve that failed the lot, is checked against what was bid."""
    lot = auction.lot
    if auction.status not in (Status.FAILED, Status.PART_SOLD):
        return
    prices = [worth(bid, lot) for bid in auction.standing]
    for column, figure in (("mark", lot.mark), ("reserve", lot.reserve)):
        if figure is None:
            continue
        value = Fraction(lot.worth(figure))
        usual = median_low(prices or [Fraction()])
        is_huge = abs(value) / IMPLAUSIBLE_BONDS > max(Fraction(lot.performance_bond), abs(usual))
        is_mirrored = (
            value * usual < 0 and is_sign_slip(value, usual, lot.performance_bond) and abs(value) * 3 > abs(usual)
        )
        if is_huge or is_mirrored:
            summary = f"The {column} of an unsold lot looks like a slip of sign or unit, beside its bond and its bids."
            yield Doubt(f"lots.{column}", lot.lot, summary, _see([lot]), "Correct it. It is signed as a bid is.")


def _rows_that_may_not_stand(drill: DrillChain, auction: Auction) -> Iterator[Doubt]:
    by_bidder: dict[str, list[Bid]] = {}
    for bid, fate in auction.fates:
        if fate in (Fate.STANDING, Fate.CUT):
            by_bidder.setdefault(bid.bidder, []).append(bid)
    for bidder, rows in by_bidder.items():
        subject = f"{bidder} on {auction.lot.lot}"
        as_sent = {replace(bid, source=Source(""), share=bid.asked, cut=Fraction()) for bid in rows}
        is_sent_twice = len({(bid.source.file, bid.time) for bid in rows}) > len({bid.time for bid in rows})
        if len(as_sent) < len(rows) or is_sent_twice:
            summary = "Rows of a firm's ladder repeat one another, or come from two files, and they all count."
            yield Doubt("bids.repeated", subject, summary, _see(rows), "Remove the rows that are replaced.")
        if explained := [bid for bid in rows if bid.reason]:
            summary = "A bid counts as valid, though it has a reason for being invalid."
            yield Doubt(
                "bids.reason", subject, summary, _see(explained), "Write no under `valid`, or clear the reason."
            )


def _times_out_of_order(drill: DrillChain, auction: Auction, defaulted_on: date) -> Iterator[Doubt]:
    def is_early(time: datetime | None) -> bool:
        return time is not None and time.astimezone(drill.settings.zone).date() < defaulted_on

    lot = auction.lot
    cure = "Correct the date, or the default's."
    if is_early(lot.deadline):
        summary = "A lot's deadline, which decides whose bids are late, is before its default."
        yield Doubt("lots.deadline", lot.lot, summary, _see([lot]), cure)
    elif early := [bid for bid in auction.standing if is_early(bid.time)]:
        summary = "Bids that are dated before their default count as on time."
        yield Doubt("bids.time", naming(f"{bid.bidder} on {lot.lot}" for bid in early), summary, _see(early), cure)
    earlier = next((other.deadline for other in drill.book.lots if other.lot == lot.replaces), None)
    if earlier and lot.deadline and lot.deadline < earlier:
        summary = "A round closed before the one that it replaces, yet it is the one that moves money."
        yield Doubt("lots.replaces", lot.lot, summary, _see([lot]), "Put `replaces` in the later round's row.")


def _cycle_before_a_pooled_default(drill: DrillChain) -> Iterator[Doubt]:
    if not any(resolution.allocation.uncovered for resolution in drill.resolutions):
        return
    for period in drill.aftermath.periods:
        for resolution in drill.resolutions:
            is_pooled = resolution.period == period.period and resolution.allocation.uncovered
            if is_pooled and period.cycles and period.cycles[0].date < resolution.default.date:
                yield Doubt(
                    "settlements.date",
                    resolution.defaulter,
                    "A settlement cycle meets the uncovered loss of a default that comes after it.",
                    f"See {drill.name(resolution.defaulter)} ({resolution.default.source}).",
                    "Correct the dates, or report on each default apart.",
                )
