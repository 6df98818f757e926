"""What a bid form says. It holds nothing of any other bidder."""

from collections.abc import Sequence
from dataclasses import dataclass

from clearinglib.core.calendar import format_date
from clearinglib.inputs.tables.reader import FORM_TITLE
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.invitations import LotOffered, as_offered
from clearinglib.rules.lots import Lot

_SIGNS = {
    "bidder_pays": "A positive price is what you would pay, and a negative one what you would be paid.",
    "clearing_house_pays": "A positive price is what you would be paid, and a negative one what you would pay.",
}
_SHARES = {
    "whole_lot": "Use any of them, each with its share and a price as if for the whole lot.",
    "own_share": "Use any of them, each with its share and a price for just that share.",
}


@dataclass(frozen=True)
class BidForm:
    """`instructions` stand above the table, so they name no firm: the reader would take a word of one for a unit."""

    bidder: str
    name: str
    title: str
    instructions: Sequence[str]
    zone: str
    lots: Sequence[LotOffered]
    accent: str
    sender: str
    """Who asks, for which default, and whom to return the form to."""


def bid_form(drill: DrillFigures, firm: str, lots: Sequence[Lot]) -> BidForm:
    """One firm's form."""
    settings, offered = drill.settings, as_offered(drill, firm, lots)
    instructions = [
        "Give one price for the whole of each lot, written out in full. Write Pass to decline a lot.",
        _SIGNS[settings.prices],
    ]
    if any(lot.in_parts for lot in offered):
        instructions[0] = "Give each price written out in full. Write Pass to decline a lot."
        instructions.append(f"A lot that is sold in parts has several rows. {_SHARES[settings.share_prices]}")
    if any(lot.wants_offer for lot in offered):
        instructions.append("The price is for taking a portfolio, and the offer for delivering it. Sign them alike.")
    instructions.append("The next sheet describes the lots. The clearing house fills the columns after the currency.")
    name, zone = drill.name(firm), settings.time_zone
    return BidForm(firm, name, FORM_TITLE, instructions, zone, offered, settings.accent, _sender(drill))


def _sender(drill: DrillFigures) -> str:
    settings = drill.settings
    event = "default" if settings.data == "actual" else "default drill"
    day = format_date(min(default.date for default in drill.book.defaults))
    asks = f"{settings.organisation or 'The clearing house'} asks for your bids in the {event} of {day}."
    return f"{asks} Please return this form to {settings.contact or 'us'} by each lot’s deadline."
