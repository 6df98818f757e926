"""Bids, marks and reserves that look like a slip. Each is pointed out, and none is corrected."""

from collections.abc import Iterator
from enum import StrEnum
from fractions import Fraction
from statistics import median_low

from clearinglib.core.doubts import Doubt
from clearinglib.core.money import Cents, format_amount
from clearinglib.core.wording import counted, listed
from clearinglib.reporting.results import Flag, Urgent
from clearinglib.reporting.sections import Section
from clearinglib.reports.drill.auctions.sales import bond_sold, sales_in, whole_lot_quote
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import see_rows, short_amount
from clearinglib.rules.auction import Auction, Status
from clearinglib.rules.bids import Fate, is_late
from clearinglib.rules.lots import Bid, Lot, quote, worth

MATERIAL_SHARE = Fraction(1, 20)
"""A price, or a gap between prices, of no more than this share of the lot's bond is too small to suggest a slip."""
FAR_SHARE = Fraction(1, 4)
"""A gap of this share of the bond is more than bidders differ from a sound mark."""
IMPLAUSIBLE_BONDS = 10
"""A price of more than this many times the bond is a slip of unit, whatever the others bid."""
UNIT_FACTOR = 300
"""A price that is this many times the usual price, or this many times smaller, is a slip of unit."""
TOKEN_FACTOR = 100_000
"""A price that is this many times smaller than the bond is a slip of unit, where the usual price is as small."""
MIRROR_TOLERANCE = Fraction(1, 2)
"""A price of the opposite sign is a slip if its size is within this share of the usual price's."""
LEAST_MIRRORED = Fraction(1, 3)
"""A mark or a reserve of the opposite sign is a slip only if its size is above this share of the usual price's."""
_SLIPS_NAMED = 3


class Slip(StrEnum):
    """How a price may have been mistyped."""

    SIGN = "sign"
    UNIT = "unit"


def suspected_slip(bid: Bid, auction: Auction) -> Slip | None:
    """Return the slip, if any, that a standing bid looks like beside the mark, the bond and other firms' bids."""
    lot = auction.lot
    offered = worth(bid, lot)
    rivals = [worth(other, lot) for other in auction.standing if other.bidder != bid.bidder]
    if lot.mark is None:
        usual = min(rivals, key=lambda rival: abs(rival - offered), default=offered)
    else:
        usual = Fraction(lot.worth(lot.mark))
    if _is_unit_slip(offered, usual, lot):
        return Slip.UNIT

    is_alone = all(rival * offered <= 0 for rival in rivals)
    is_just_keen = lot.mark is None and abs(offered) < MIRROR_TOLERANCE * abs(usual)  # beside a rival that bid wide
    if _is_sign_slip(offered, usual, lot.performance_bond, is_alone) and not is_just_keen:
        return Slip.SIGN
    return None


def _is_unit_slip(offered: Fraction, usual: Fraction, lot: Lot) -> bool:
    size = abs(offered)
    usual_size = abs(usual)
    bond = lot.performance_bond
    if size > IMPLAUSIBLE_BONDS * bond:  # long options can be worth that much, but then the mark says so
        return lot.mark is None or size > IMPLAUSIBLE_BONDS * usual_size
    if size and usual_size and max(size, usual_size) * TOKEN_FACTOR < bond:  # every bid is in millions
        return True
    if size > bond:
        return size >= UNIT_FACTOR * usual_size > 0
    return usual_size > MATERIAL_SHARE * bond and usual_size >= UNIT_FACTOR * size


def _is_sign_slip(price: Fraction, usual: Fraction, bond: Cents, is_alone: bool = False) -> bool:
    """Return whether a price looks as if its sign were dropped. `is_alone` says that no other price shares its sign."""
    if price * usual >= 0:
        return False
    if price - usual >= FAR_SHARE * bond:  # too good to be true
        return True
    least = MATERIAL_SHARE if is_alone else FAR_SHARE
    return abs(usual) > least * bond and abs(abs(price) - abs(usual)) < MIRROR_TOLERANCE * abs(usual)


def _doubts(drill: DrillFigures) -> Iterator[Doubt]:
    yield from _doubt_price_setting(drill)
    for auction in drill.auctions:
        yield from _doubt_winning_bids(drill, auction)
        yield from _doubt_rejections(drill, auction)
        if auction.status in (Status.FAILED, Status.PART_SOLD):
            yield from _doubt_mark_and_reserve(auction)


def _doubt_price_setting(drill: DrillFigures) -> Iterator[Doubt]:
    """Doubt auctions with no marks in which every bidder would pay, and the winners pay much of the bond."""
    sold = sales_in(drill).sold
    if not sold or any(auction.lot.mark is not None for auction in sold):
        return
    raised = -sum(auction.cost for auction in sold)
    all_would_pay = all(worth(bid, auction.lot) > 0 for auction in sold for bid in auction.standing)
    if all_would_pay and raised >= FAR_SHARE * sum(map(bond_sold, sold)):
        yield Doubt(
            "prices",
            drill.settings.prices,
            "Every bidder would pay to take the defaulter's positions, as if the prices were read the wrong way round.",
            f"The auctions raise {short_amount(drill, raised)}, and the highest price wins.",
            "Check the `prices` setting, or give each lot its `mark`.",
        )


def _doubt_winning_bids(drill: DrillFigures, auction: Auction) -> Iterator[Doubt]:
    lot = auction.lot
    for bid in auction.sale.rows:
        if slip := suspected_slip(bid, auction):
            quoted = whole_lot_quote(drill, lot, bid) or 0
            price = short_amount(drill, quoted)
            yield Doubt(
                "bids.price",
                f"{bid.bidder} on {lot.lot}, at {format_amount(quoted)}",
                f"A winning bid looks like a slip of {slip}, beside the mark, the bond or the other bids.",
                f"{drill.name(bid.bidder)} wins {lot.lot} at {price} ({bid.source}), which sets the lot's cost.",
                "Correct the price or the mark, or write no under `valid`. Check the `prices` setting too.",
            )


def _would_have_led(bid: Bid, auction: Auction) -> bool:
    """Return whether a row that does not count has a better price than any that does."""
    lot = auction.lot
    return quote(bid, lot) is not None and all(worth(bid, lot) > worth(other, lot) for other in auction.standing)


def _doubt_rejections(drill: DrillFigures, auction: Auction) -> Iterator[Doubt]:
    """Ask why a bid was rejected, if it was on time and better than any that stands, and its row does not say."""
    lot = auction.lot
    for bid, fate in auction.fates:
        if fate is Fate.REJECTED and not bid.reason and not is_late(bid, lot) and _would_have_led(bid, auction):
            yield Doubt(
                "bids.status",
                f"{bid.bidder} on {lot.lot}",
                "The best bid for a lot is rejected, and no reason is given.",
                f"{drill.name(bid.bidder)} would otherwise have led the bidding for {lot.lot} ({bid.source}).",
                "Say why under `reason`, or correct the status.",
            )


def _doubt_mark_and_reserve(auction: Auction) -> Iterator[Doubt]:
    """Check a mark that the loss rests on, or a reserve that failed the lot, against what was bid."""
    lot = auction.lot
    bond = lot.performance_bond
    usual = median_low([worth(bid, lot) for bid in auction.standing] or [Fraction()])
    for column, figure in (("mark", lot.mark), ("reserve", lot.reserve)):
        if figure is None:
            continue
        value = Fraction(lot.worth(figure))
        is_huge = abs(value) / IMPLAUSIBLE_BONDS > max(Fraction(bond), abs(usual))
        is_mirrored = _is_sign_slip(value, usual, bond) and abs(value) > LEAST_MIRRORED * abs(usual)
        if is_huge or is_mirrored:
            summary = f"The {column} of an unsold lot looks like a slip of sign or unit, beside its bond and its bids."
            yield Doubt(f"lots.{column}", lot.lot, summary, see_rows([lot]), "Correct it. It is signed as a bid is.")


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    yield from _flag_losing_slips(drill)
    late = []
    for auction in drill.last_rounds:
        for bid, fate in auction.fates:
            if fate is Fate.LATE and _would_have_led(bid, auction):
                late.append(f"{drill.name(bid.bidder)} on {auction.lot.lot}")
    if late := list(dict.fromkeys(late)):
        summary = f"{counted(len(late), 'late bid was', 'late bids were')} better than any that counted."
        yield Flag(summary, f"See {listed(late, _SLIPS_NAMED)}.")


def _flag_losing_slips(drill: DrillFigures) -> Iterator[Flag]:
    """Point out the losing bids that look like slips. One that wins is a doubt instead."""
    slips = []
    for auction in drill.auctions:
        for bid in auction.standing:
            if suspected_slip(bid, auction) and bid not in auction.sale.rows:
                slips.append(f"{drill.name(bid.bidder)} on {auction.lot.lot}")
    if slips := list(dict.fromkeys(slips)):
        summary = f"{counted(len(slips), 'losing bid looks', 'losing bids look')} like a slip of sign or unit."
        yield Urgent(summary, f"See {listed(slips, _SLIPS_NAMED)}.")


SECTION = Section("Slips", doubts=_doubts, findings=_findings)
