"""How bidding sorts each survivor's fund into subordinated, maintained and seniorized amounts (802.B.1.iii)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from clearinglib.core.errors import InputError, Problem, quoted
from clearinglib.core.money import Cents, format_amount, percent, pro_rata, share_of, whole_weights
from clearinglib.core.trace import Entry
from clearinglib.rules.auction import MISSES, Auction, Outcome
from clearinglib.rules.layers import Layer
from clearinglib.rules.lots import Lot
from clearinglib.rules.model import Fact, Member
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.strategies import TierCap, TierLimit
from clearinglib.rules.waterfall import Tiers, all_maintained


@dataclass(frozen=True)
class TierAmount(Fact):
    """What the desk's own guidelines move of a member's fund in one default."""

    member: str
    subordinated: Cents
    seniorized: Cents
    defaulter: str = ""


class SplitBy(Enum):
    """What decides the part of a member's fund that rides on each lot."""

    WHOLE_CAPS = auto()
    WEIGHT = auto()
    BOND = auto()


class Move(NamedTuple):
    """The part of a member's fund that one lot takes out of the maintained tier."""

    lot: Lot
    tier: Layer
    amount: Cents


@dataclass(frozen=True)
class Tiering:
    """How one member's bidding in one default moves its fund."""

    member: str
    balance: Cents
    limit: Cents
    """The most that bidding can move."""
    tiered: Cents
    """The part of that limit which rides on the lots."""
    lots: tuple[Lot, ...]
    """All the lots that it rides on, whatever the member did on them."""
    split_by: SplitBy
    moves: tuple[Move, ...]


@dataclass(frozen=True)
class Sorting:
    """The survivors' funds in their tiers for one default, and what put them there."""

    tiers: Tiers
    defaulter: Member
    tierings: tuple[Tiering, ...] = ()
    """One for each member whose bidding moved anything."""
    desks_rows: tuple[TierAmount, ...] = ()
    """The desk's own amounts, where they stand in for the bidding."""


def sort_into_tiers(
    balances: Mapping[str, Cents], defaulter: Member, auctions: Sequence[Auction], rulebook: Rulebook
) -> Sorting:
    """Put each lot's part of a fund in that lot's tier, with no netting, and maintain the rest (802.B.1.iii)."""
    tiers = all_maintained(balances)
    if rulebook.tier_limit is TierLimit.NONE:
        return Sorting(tiers, defaulter)
    last_rounds = [auction for auction in auctions if not auction.lot.replaced_by]
    tierings = []
    for member, balance in balances.items():
        if tiering := tier_member(member, balance, defaulter, last_rounds, rulebook):
            tierings.append(tiering)
            for move in tiering.moves:
                tiers[move.tier][member] += move.amount
                tiers[Layer.MAINTAINED][member] -= move.amount
    return Sorting(tiers, defaulter, tuple(tierings))


def desks_tiers(
    balances: Mapping[str, Cents], defaulter: Member, rows: Sequence[TierAmount], rulebook: Rulebook
) -> Sorting:
    """Take the desk's amounts, within the rule's maximum. A survivor with no row is all maintained (802.B.1.iii)."""
    problems: list[Problem] = []
    for row in rows:
        problems += _check_desks_row(row, balances.get(row.member), defaulter, rulebook)
    if problems:
        raise InputError(problems)

    tiers = all_maintained(balances)
    used = sorted((row for row in rows if row.member in balances), key=lambda row: row.member)
    for row in used:
        tiers[Layer.SUBORDINATED][row.member] = row.subordinated
        tiers[Layer.SENIORIZED][row.member] = row.seniorized
        tiers[Layer.MAINTAINED][row.member] -= row.subordinated + row.seniorized
    return Sorting(tiers, defaulter, desks_rows=tuple(used))


def _check_desks_row(
    row: TierAmount, balance: Cents | None, defaulter: Member, rulebook: Rulebook
) -> Iterator[Problem]:
    firm = quoted(row.member)
    moved = row.subordinated + row.seniorized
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
    """Return what a member's wins and misses move of its fund, or None if it has neither (802.B.1.iii)."""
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
    return Tiering(member, balance, limit, tiered, lots, _split_by(lots, rulebook), moves)


def tier_earned(member: str, auction: Auction) -> Layer:
    """Return the tier that a member earned on a lot: a win seniorizes, and a miss subordinates (24-346 section C)."""
    verdict = auction.verdicts.get(member)
    if verdict is None:
        return Layer.MAINTAINED
    if verdict.outcome is Outcome.WON:
        return Layer.SENIORIZED
    if verdict.outcome in MISSES:
        return Layer.SUBORDINATED
    return Layer.MAINTAINED


def tier_limit(balance: Cents, defaulter: Member, rulebook: Rulebook) -> Cents:
    """Return the lesser of the member's fund and the defaulter's, or for IRS its whole balance (802.B.1.iii)."""
    if rulebook.tier_limit is TierLimit.WHOLE_BALANCE:
        return balance
    return min(balance, defaulter.fund)


def split_over_lots(tiered: Cents, balance: Cents, lots: Sequence[Lot], rulebook: Rulebook) -> dict[str, Cents]:
    """Return the part of a member's fund that rides on each lot, failed ones included (802.B.1.iii)."""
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


def trace(sorting: Sorting, members: Sequence[Member], rulebook: Rulebook, scope: str) -> Iterator[Entry]:
    """Yield each amount that bidding, or the desk's own table, moves out of the maintained tier."""
    by_id = {member.member: member for member in members}
    for tiering in sorting.tierings:
        yield from _trace_member(tiering, by_id[tiering.member], sorting.defaulter, rulebook, scope)
    for row in sorting.desks_rows:
        for tier, amount in (("subordinated", row.subordinated), ("seniorized", row.seniorized)):
            if amount:
                words = f"The desk's own amount that is {tier}"
                yield Entry(scope, row.member, words, amount, rulebook.cite("tier_amounts"), (row.source,))


def _trace_member(
    tiering: Tiering, member: Member, defaulter: Member, rulebook: Rulebook, scope: str
) -> Iterator[Entry]:
    """Yield a member's limit, then the share of that which is tiered, and then each lot's part."""
    firm = member.member
    limiting = member if tiering.limit == tiering.balance else defaulter
    whose = "its own" if limiting is member else "the defaulter's"
    provision = "tier_limit"
    if "subordination_limit" in rulebook and all(move.tier != Layer.SENIORIZED for move in tiering.moves):
        provision = "subordination_limit"
    words = f"The most that bidding can move is {whose} fund"
    rows = tuple(dict.fromkeys([limiting.source, member.source]))
    yield Entry(scope, firm, words, tiering.limit, rulebook.cite(provision), rows)

    words = f"{percent(rulebook.tier_share)} of that is tiered"
    yield Entry(scope, firm, words, tiering.tiered, rulebook.cite("tier_share"), (limiting.source,))

    citation = rulebook.cite("tier_cap")
    if len(tiering.lots) > 1:
        yield Entry(scope, firm, _describe_split(tiering), None, citation, tuple(lot.source for lot in tiering.lots))
    for move in tiering.moves:
        words = f"{move.lot.lot}: its part of the {format_amount(tiering.tiered)} is {move.tier}"
        yield Entry(scope, firm, words, move.amount, citation, (move.lot.source,))


def _describe_split(tiering: Tiering) -> str:
    """Say enough that a reader can work out a lot's part from that lot's row."""
    lots = f"the {len(tiering.lots):,} lots"
    match tiering.split_by:
        case SplitBy.WHOLE_CAPS:
            return f"Each of {lots} carries that much, or an equal part of its fund balance if that is less"
        case SplitBy.WEIGHT:
            return f"That is split over {lots} in proportion to their weights"
        case SplitBy.BOND:
            bonds = sum(lot.performance_bond for lot in tiering.lots)
            return f"That is split over {lots} in proportion to their bonds, which come to {format_amount(bonds)}"
