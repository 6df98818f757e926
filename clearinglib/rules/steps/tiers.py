"""The steps by which bidding moves a member's fund."""

from clearinglib.core.money import format_amount, percent
from clearinglib.core.trace import Record
from clearinglib.rules.drill_model import TierAmount
from clearinglib.rules.layers import Layer
from clearinglib.rules.model import Member
from clearinglib.rules.results.tiers import SplitBy, Tiering
from clearinglib.rules.rulebook import Rulebook


def note_tiering(tiering: Tiering, own: Member, limiting: Member, rulebook: Rulebook, record: Record) -> None:
    """The limit, which is the fund of the `limiting` firm; the share of it that is tiered; then each lot's part."""
    member, cite, row = tiering.member, rulebook.cite, limiting.source
    rows = list(dict.fromkeys([row, own.source]))
    whose = "its own" if limiting.member == member else "the defaulter's"
    limit = "tier_limit"
    if "subordination_limit" in rulebook and all(move.tier != Layer.SENIORIZED for move in tiering.moves):
        limit = "subordination_limit"
    record.note(member, f"The most that bidding can move is {whose} fund", tiering.limit, cite(limit), rows)
    record.note(member, f"{percent(rulebook.tier_share)} of that is tiered", tiering.tiered, cite("tier_share"), [row])
    if len(tiering.lots) > 1:
        record.note(member, _split(tiering), None, cite("tier_cap"), [lot.source for lot in tiering.lots])
    for move in tiering.moves:
        step = f"{move.lot.lot}: its part of the {format_amount(tiering.tiered)} is {move.tier}"
        record.note(member, step, move.amount, cite("tier_cap"), [move.lot.source])


def _split(tiering: Tiering) -> str:
    """With each lot's row, it is enough to work out that lot's part."""
    lots = f"the {len(tiering.lots):,} lots"
    match tiering.split_by:
        case SplitBy.WHOLE_CAPS:
            return f"Each of {lots} carries that much, or an equal part of its fund balance if that is less"
        case SplitBy.WEIGHT:
            return f"That is split over {lots} in proportion to their weights"
        case SplitBy.BOND:
            bonds = sum(lot.performance_bond for lot in tiering.lots)
            return f"That is split over {lots} in proportion to their bonds, which come to {format_amount(bonds)}"


def note_desks_amounts(row: TierAmount, rulebook: Rulebook, record: Record) -> None:
    """Each amount that the desk's own table moves."""
    for tier, amount in (("subordinated", row.subordinated), ("seniorized", row.seniorized)):
        if amount:
            step = f"The desk's own amount that is {tier}"
            record.note(row.member, step, amount, rulebook.cite("tier_amounts"), [row.source])
