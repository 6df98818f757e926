"""The lots that a drill auctions: their table, what is refused or doubted in it, and what a reader must be told."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from clearinglib.core.doubts import Doubt, naming
from clearinglib.core.errors import InputError, Problem, quoted, suggest
from clearinglib.core.money import percent
from clearinglib.core.wording import counted, inflect, listed
from clearinglib.inputs.tables.schema import ANY_ACCOUNT, CATEGORY, PRODUCT_CLASS, Column, Schema, Type
from clearinglib.reporting.results import Flag, Urgent
from clearinglib.reporting.sections import Check, Section
from clearinglib.reports.drill.auctions.sales import bond_sold, cost_of_designating, sales_in
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import see_rows, short_amount
from clearinglib.rules.auction import Auction
from clearinglib.rules.bids import Fate, standing_bids
from clearinglib.rules.lots import UNIFORM, Lot
from clearinglib.rules.model import PROPRIETARY, SWAPS
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.sale import sell
from clearinglib.rules.setup import Setup

_PRICINGS = ("pay_as_bid", UNIFORM)
LOTS = Schema(
    "lots",
    "The lots auctioned",
    key=("lot",),
    columns=(
        Column("lot", Type.ID, "The lot's id", required=True, names="lot"),
        CATEGORY,
        Column("performance_bond", Type.MONEY, "The lot's bond", required=True, sign="above zero"),
        Column("defaulter", Type.ID, "Whose lot it is; may be blank with one default", names="defaulter"),
        ANY_ACCOUNT,
        Column("customer", Type.ID, "The swaps customer; blank means a bulk lot of them all", names="customer"),
        Column("deadline", Type.TIME, "The last moment for a bid"),
        Column("winner", Type.ID, "The designated winner, or none for a failed lot", names="winner"),
        Column("weight", Type.NUMBER, "The lot's weight in splitting the tier cap"),
        Column("open_interest", Type.WHOLE, "The lot's gross open interest"),
        Column("mark", Type.MONEY, "The clearing house's valuation, signed like a quote", sign="any"),
        PRODUCT_CLASS,
        Column("kind", Type.WORD, "Blank means liquidation", choices=("liquidation", "hedge"), may_be_a_namesake=True),
        Column("side", Type.WORD, "What the clearing house does; blank means sell", choices=("sell", "buy")),
        Column("pricing", Type.WORD, "Makes it a lot sold in parts", choices=_PRICINGS, may_be_a_namesake=True),
        Column("reserve", Type.MONEY, "The worst quote that can win, for the whole lot", sign="any"),
        Column("max_spread", Type.MONEY, "Asks for both sides, at most this far apart for the whole lot"),
        Column("replaces", Type.ID, "The lot that was this one's earlier round", names="lot"),
        Column("reason", Type.TEXT, "Why a winner was designated, or the lot failed"),
    ),
)

FAR_FROM_THE_MARK = Fraction(1, 4)
"""A sale is far from its mark when the gap, either way, is at least this share of the bond of what was sold."""
_SAME_SIZE = Fraction(1, 10)
"""Two bonds are of the same size when they differ by no more than this share."""
_SHARED_BY_ROUNDS = ("defaulter", "category", "kind", "side")


def _check_lots(drill: DrillFigures) -> Iterator[Problem]:
    for lot in drill.setup.lots:
        yield from _check_account(lot, drill.setup)
        if not lot.replaced_by and all(other.weight == 0 for other in drill.setup.last_rounds(lot.defaulter)):
            message = "Every weight for this default is zero. Give one above zero, or none."
            yield Problem(lot.source.at("weight"), message)


def _check_account(lot: Lot, setup: Setup) -> Iterator[Problem]:
    """Check that a lot's cost falls on an account that is there: its defaulter, its class, and then its customer."""
    customers = [row.customer for row in setup.accounts if (row.defaulter, row.account) == (lot.defaulter, lot.account)]
    if not lot.defaulter:
        yield Problem(lot.source.at("defaulter"), "With several defaults, say whose lot this is.")
    elif not customers and lot.account != PROPRIETARY:
        message = f"{quoted(lot.defaulter)} has no {lot.account} row in accounts. Add one, or correct this."
        yield Problem(lot.source.at("account"), message)
    elif lot.customer and lot.account == SWAPS and lot.customer not in customers:
        cure = suggest(lot.customer, customers, "Add its row there.")
        yield Problem(lot.source.at("customer"), f"{quoted(lot.customer)} is not in accounts. {cure}")
    elif lot.customer and lot.account == PROPRIETARY:
        yield Problem(lot.source.at("customer"), "A proprietary lot has no customer. Give the lot's account.")


def _check_auctions(drill: DrillFigures) -> list[Problem]:
    """Check how each lot is set up, and only then its bids, which cannot be judged until that is clear."""
    setup = drill.setup
    problems = []
    if not drill.settings.share_prices and any(bid.share < 1 for bid in setup.bids):
        message = "This is needed with bids for a share. Say what a quote is for: whole_lot or own_share."
        problems.append(Problem(drill.settings.at("share_prices"), message))
    lots = {lot.lot: lot for lot in setup.lots}
    for lot in setup.lots:
        problems += _check_rounds(lot, lots)
        problems += _check_winner(lot)
        problems += _check_shares(lot, setup)
    if problems or (setup.bids and not drill.settings.prices):
        return problems
    return list(_check_sales(setup))


def _check_rounds(lot: Lot, lots: Mapping[str, Lot]) -> Iterator[Problem]:
    earlier = lots.get(lot.replaces)
    if earlier is None:
        return
    place = lot.source.at("replaces")
    if circle := _circle_through(lot, lots):
        if lot.lot == min(circle):  # so that the circle is reported once
            rounds = " replaces ".join(map(quoted, [*circle, lot.lot]))
            yield Problem(place, f"The rounds go in a circle: {rounds}. Clear this cell in the first round's row.")
    elif earlier.replaced_by != lot.lot:
        message = f"{quoted(earlier.replaced_by)} replaces {quoted(earlier.lot)} too, and only one lot can."
        yield Problem(place, f"{message} Name the round before this one, or enter it as a lot of its own.")
    for column in _SHARED_BY_ROUNDS:
        if getattr(lot, column) != getattr(earlier, column):
            message = f"It replaces {quoted(earlier.lot)}, whose {column} is {quoted(getattr(earlier, column))}."
            yield Problem(lot.source.at(column), f"{message} Give the rounds of one lot the same {column}.")


def _circle_through(lot: Lot, lots: Mapping[str, Lot]) -> list[str]:
    """Return the lots that lead from this one back to itself through `replaces`, if any do."""
    path = [lot.lot]
    earlier = lot.replaces
    while earlier in lots and earlier not in path:
        path.append(earlier)
        earlier = lots[earlier].replaces
    return path if earlier == lot.lot else []


def _check_winner(lot: Lot) -> Iterator[Problem]:
    if lot.winner and lot.replaced_by:
        cure = "Clear this cell; or, if it was sold, enter the later one as a lot of its own."
        yield Problem(lot.source.at("winner"), f"{quoted(lot.replaced_by)} replaces this lot, so it failed. {cure}")
    elif lot.winner and lot.pricing:
        cure = "Clear this cell, or write none; or clear `pricing` if one firm took it all."
        yield Problem(lot.source.at("winner"), f"The bids decide who wins a lot in parts. {cure}")


def _check_shares(lot: Lot, setup: Setup) -> Iterator[Problem]:
    partial = [bid for bid in setup.bids if bid.lot == lot.lot and bid.share < 1]
    if partial and not lot.pricing:
        message = f"It has {counted(len(partial), 'bid')} for a share, the first in {partial[0].source}."
        cure = "Write pay_as_bid or uniform, if it is sold in parts; or else clear that bid's share."
        yield Problem(lot.source.at("pricing"), f"{message} {cure}")


def _check_sales(setup: Setup) -> Iterator[Problem]:
    """Try each sale, whose rules refuse bids that time cannot order, and a winner with no standing bid."""
    dates = setup.default_dates
    leaving = {member.member for member in setup.members if member.withdrawn}  # a cooling-off period may hold them
    for lot in setup.lots:
        if lot.defaulter not in dates:
            continue
        day = dates[lot.defaulter]
        try:
            fates = standing_bids(lot, setup, setup.register.bidders_on(day) | leaving, setup.defaulted_by(day))
            sell(lot, [bid for bid, fate in fates if fate is Fate.STANDING])
        except InputError as error:
            yield from error.problems


def _doubts(drill: DrillFigures) -> Iterator[Doubt]:
    yield from _doubt_blank_accounts(drill)
    for resolution in drill.resolutions:
        yield from _doubt_blank_weights(drill, resolution)
        yield from _doubt_blank_open_interest(drill, resolution)
        for auction in resolution.auctions:
            yield from _doubt_remainder(auction, resolution)
            yield from _doubt_side(auction)
            yield from _doubt_order_of_rounds(drill, auction.lot)


def _doubt_blank_accounts(drill: DrillFigures) -> Iterator[Doubt]:
    table = drill.inputs.tables.get(LOTS.name)
    if not table or not table.distinct("account"):
        return
    with_customers = {account.defaulter for account in drill.setup.accounts if account.account != PROPRIETARY}
    unstated = {row["lot"] for _, row in table.rows() if "account" not in row}
    if lots := [lot for lot in drill.setup.lots if lot.lot in unstated and lot.defaulter in with_customers]:
        summary = "Lots with no account are charged to the proprietary one, though other lots give theirs."
        subject = naming(lot.lot for lot in lots)
        yield Doubt("lots.account", subject, summary, see_rows(lots), "Give every lot its account.")


def _doubt_blank_weights(drill: DrillFigures, resolution: Resolution) -> Iterator[Doubt]:
    lots = drill.setup.last_rounds(resolution.defaulter)
    unweighted = [lot for lot in lots if lot.weight is None]
    if 0 < len(unweighted) < len(lots) and not resolution.has_desks_tiers:
        summary = "Only some of a default's lots have a weight, so none is used, and their bond splits the tier cap."
        subject = naming(lot.lot for lot in unweighted)
        yield Doubt("lots.weight", subject, summary, see_rows(unweighted), "Give every lot a weight, or none.")


def _doubt_blank_open_interest(drill: DrillFigures, resolution: Resolution) -> Iterator[Doubt]:
    lots = drill.setup.last_rounds(resolution.defaulter)
    measured = {mandate.category for mandate in drill.setup.mandates if mandate.open_interest}
    unmeasured = [lot for lot in lots if lot.open_interest is None and lot.category in measured]
    if unmeasured and drill.rulebook.proportionality_threshold:
        summary = "The proportionality test leaves out lots with no open interest given, and so excuses fewer firms."
        subject = naming(lot.lot for lot in unmeasured)
        yield Doubt("lots.open_interest", subject, summary, see_rows(unmeasured), "Give each lot its open interest.")


def _doubt_remainder(auction: Auction, resolution: Resolution) -> Iterator[Doubt]:
    """Doubt another lot that may be what this one left unsold, which would then be in the loss twice."""
    if not auction.unsold_at_mark:
        return
    lot = auction.lot
    bond_left = lot.performance_bond * (1 - auction.sale.share)
    for last_round in resolution.last_rounds:
        other = last_round.lot
        is_alike = (other.category, other.account, other.kind) == (lot.category, lot.account, lot.kind)
        is_later = other.deadline > lot.deadline if other.deadline and lot.deadline else other is not lot
        is_its_size = abs(other.performance_bond - bond_left) <= _SAME_SIZE * bond_left
        if is_alike and is_later and (is_its_size or other.lot.startswith(f"{lot.lot} ")):
            yield Doubt(
                "lots.mark",
                f"{lot.lot}, beside {other.lot}",
                "The loss carries what is unsold of a lot at its mark, though another lot may be that very part.",
                see_rows([lot, other]),
                "If it is, clear the first lot's `mark`; or, if none of it sold, name it under `replaces`.",
            )


def _doubt_side(auction: Auction) -> Iterator[Doubt]:
    has_prices = any(bid.price is not None for bid, _ in auction.fates)
    has_offers = any(bid.offer is not None for bid, _ in auction.fates)
    if has_prices != has_offers and has_prices == auction.lot.is_bought:
        summary = "No row for a lot quotes the side that counts, so no bid stands."
        cure = "Correct the lot's `side`: the offer counts where the clearing house buys, and else the price."
        yield Doubt("lots.side", auction.lot.lot, summary, see_rows([auction.lot]), cure)


def _doubt_order_of_rounds(drill: DrillFigures, lot: Lot) -> Iterator[Doubt]:
    earlier = next((other.deadline for other in drill.setup.lots if other.lot == lot.replaces), None)
    if earlier and lot.deadline and lot.deadline < earlier:
        summary = "A round closed before the one that it replaces, yet it is the one that moves money."
        yield Doubt("lots.replaces", lot.lot, summary, see_rows([lot]), "Put `replaces` in the later round's row.")


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    """Point out what bears on the loss in how the lots were sold."""
    yield from _flag_unsold_lots(drill)
    yield from _flag_dearer_winners(drill)
    yield from _flag_sales_far_from_the_mark(drill)


def _flag_unsold_lots(drill: DrillFigures) -> Iterator[Flag]:
    sales = sales_in(drill)
    effects = (
        (sales.uncosted, "With no mark its cost is unknown, and the loss leaves it out."),
        (sales.carried, "The loss carries it at its mark, which is our assumption."),
    )
    for auctions, effect in effects:
        if auctions:
            left = [f"{percent(1 - auction.sale.share)} of {auction.lot.lot}" for auction in auctions]
            summary = f"All or part of {counted(len(auctions), 'lot')} is unsold. {effect}"
            yield Urgent(summary, f"What is left is {listed(left)}.")


def _flag_dearer_winners(drill: DrillFigures) -> Iterator[Flag]:
    extras = []
    for auction in drill.last_rounds:
        if extra := cost_of_designating(auction):
            extras.append(f"{short_amount(drill, extra)} more on {auction.lot.lot}")
    if extras:
        summary = f"{counted(len(extras), 'designated winner')} cost more than the best bid."
        yield Urgent(summary, f"That is {listed(extras)}.")


def _flag_sales_far_from_the_mark(drill: DrillFigures) -> Iterator[Flag]:
    gaps = []
    for auction in sales_in(drill).sold:
        gap = auction.against_mark or 0
        if abs(gap) >= FAR_FROM_THE_MARK * bond_sold(auction):
            direction = "worse" if gap > 0 else "better"
            gaps.append(f"{short_amount(drill, abs(gap))} {direction} on {auction.lot.lot}")
    if gaps:
        went_far = f"{counted(len(gaps), 'lot')} went far from {inflect(len(gaps), 'its mark', 'their marks')}"
        summary = f"{went_far}, by {percent(FAR_FROM_THE_MARK)} of the bond or more."
        yield Urgent(summary, f"The price was {listed(gaps)}.")


SECTION = Section(
    "Lots",
    topics=("auction",),
    inputs=[LOTS],
    checks=[
        Check(_check_lots, reads=("defaults", "accounts", LOTS.name)),
        Check(_check_auctions, reads=("defaults", LOTS.name, "bids", "agents")),
    ],
    doubts=_doubts,
    findings=_findings,
)
