"""How bidding sorts each survivor's fund into subordinated, maintained and seniorized amounts (802.B.1.iii)."""

from collections.abc import Iterator, Mapping, Sequence

from clearinglib.core.errors import InputError, Problem, quoted
from clearinglib.core.money import Cents, format_amount, pro_rata, share_of, whole_weights
from clearinglib.core.trace import Record
from clearinglib.rules.drill_model import Book, Lot, TierAmount
from clearinglib.rules.layers import Layer
from clearinglib.rules.model import Member
from clearinglib.rules.results.auction import MISSES, Auction, Outcome
from clearinglib.rules.results.tiers import Move, SplitBy, Tiering
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.steps import tiers as steps
from clearinglib.rules.strategies import TierCap, TierLimit
from clearinglib.rules.waterfall import Tiers, all_maintained


def sort_into_tiers(
    balances: Mapping[str, Cents],
    defaulter: Member,
    auctions: Sequence[Auction],
    book: Book,
    rulebook: Rulebook,
    record: Record,
) -> Tiers:
    """802.B.1.iii: each lot's part goes to that lot's tier, with no netting, and the rest is maintained."""
    tiers = all_maintained(balances)
    if rulebook.tier_limit is TierLimit.NONE:
        return tiers
    last_rounds = [auction for auction in auctions if not auction.lot.replaced_by]
    for member, balance in balances.items():
        tiering = tier_member(member, balance, defaulter, last_rounds, rulebook)
        if tiering is None:
            continue
        for move in tiering.moves:
            tiers[move.tier][member] += move.amount
            tiers[Layer.MAINTAINED][member] -= move.amount
        own = book.member(member)
        steps.note_tiering(tiering, own, own if tiering.limit == balance else defaulter, rulebook, record)
    return tiers


def desks_tiers(
    balances: Mapping[str, Cents], defaulter: Member, rows: Sequence[TierAmount], rulebook: Rulebook, record: Record
) -> Tiers:
    """802.B.1.iii: the desk's amounts stand, within the rule's maximum. A survivor with no row is all maintained."""
    problems: list[Problem] = []
    for row in rows:
        problems += _beyond_the_rule(row, balances.get(row.member), defaulter, rulebook)
    if problems:
        raise InputError(problems)
    tiers = all_maintained(balances)
    for row in sorted(rows, key=lambda row: row.member):
        if row.member in balances:
            tiers[Layer.SUBORDINATED][row.member] = row.subordinated
            tiers[Layer.SENIORIZED][row.member] = row.seniorized
            tiers[Layer.MAINTAINED][row.member] -= row.subordinated + row.seniorized
            steps.note_desks_amounts(row, rulebook, record)
    return tiers


def _beyond_the_rule(
    row: TierAmount, balance: Cents | None, defaulter: Member, rulebook: Rulebook
) -> Iterator[Problem]:
    firm, moved = quoted(row.member), row.subordinated + row.seniorized
    if balance is None:
        if moved:
            yield Problem(row.source.at("member"), f"{firm} has no fund at stake in this default. Remove the row.")
    elif row.subordinated > (limit := tier_limit(balance, defaulter, rulebook)):
        most = f"{format_amount(limit)} ({rulebook.cite('tier_limit').paragraph})"
        yield Problem(row.source.at("subordinated"), f"This is above the rule's maximum for {firm}, {most}. Lower it.")
    elif moved > balance:
        message = f"The two amounts add up to more than the fund of {firm}, {format_amount(balance)}. Lower them."
        yield Problem(row.source.at("subordinated and seniorized"), message)


def tier_member(
    member: str, balance: Cents, defaulter: Member, auctions: Sequence[Auction], rulebook: Rulebook
) -> Tiering | None:
    """802.B.1.iii: what a member's wins and misses move of its fund, if it has any."""
    earned: list[tuple[Lot, Layer]] = []
    for auction in auctions:
        tier = tier_earned(member, auction)
        if tier is not Layer.MAINTAINED:
            earned.append((auction.lot, tier))
    if not earned:
        return None
    limit = tier_limit(balance, defaulter, rulebook)
    tiered = share_of(limit, rulebook.tier_share)
    lots = tuple(auction.lot for auction in auctions)
    parts = split_over_lots(tiered, balance, lots, rulebook)
    moves = tuple(Move(lot, tier, parts[lot.lot]) for lot, tier in earned)
    return Tiering(member, limit, tiered, lots, _split_by(lots, rulebook), moves)


def tier_earned(member: str, auction: Auction) -> Layer:
    """24-346 section C: a win seniorizes, and a non-competitive bid or a failure to bid subordinates."""
    verdict = auction.verdicts.get(member)
    if verdict is None:
        return Layer.MAINTAINED
    if verdict.outcome is Outcome.WON:
        return Layer.SENIORIZED
    if verdict.outcome in MISSES:
        return Layer.SUBORDINATED
    return Layer.MAINTAINED


def tier_limit(balance: Cents, defaulter: Member, rulebook: Rulebook) -> Cents:
    """802.B.1.iii: the lesser of the member's fund and the defaulter's; or for IRS, the member's whole balance."""
    if rulebook.tier_limit is TierLimit.WHOLE_BALANCE:
        return balance
    return min(balance, defaulter.fund)


def split_over_lots(tiered: Cents, balance: Cents, lots: Sequence[Lot], rulebook: Rulebook) -> dict[str, Cents]:
    """802.B.1.iii: the part of a member's fund that rides on each lot, failed ones included."""
    match _split_by(lots, rulebook):
        case SplitBy.WHOLE_CAPS:
            return pro_rata(min(balance, tiered * len(lots)), {lot.lot: 1 for lot in lots})
        case SplitBy.WEIGHT:
            return pro_rata(tiered, whole_weights({lot.lot: lot.weight for lot in lots if lot.weight is not None}))
        case SplitBy.BOND:
            return pro_rata(tiered, {lot.lot: lot.performance_bond for lot in lots})


def _split_by(lots: Sequence[Lot], rulebook: Rulebook) -> SplitBy:
    if rulebook.tier_cap is TierCap.PER_LOT:
        return SplitBy.WHOLE_CAPS
    if all(lot.weight is not None for lot in lots):
        return SplitBy.WEIGHT
    return SplitBy.BOND
