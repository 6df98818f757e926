"""Who is invited to bid for which lots, what each firm's bid form says, and whose form did not come back."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from clearinglib.core import money
from clearinglib.core.calendar import format_date
from clearinglib.core.errors import InputError, Problem, quoted, refuse
from clearinglib.inputs.load import Needs, read_inputs
from clearinglib.inputs.settings.edits import Edited
from clearinglib.inputs.tables.currencies import code_of, currencies_of_lots
from clearinglib.inputs.tables.reader import FORM_TITLE
from clearinglib.inputs.tables.schema import SCHEMAS
from clearinglib.reporting import opening
from clearinglib.reporting.membership import DATES
from clearinglib.reporting.sections import computed
from clearinglib.reports.drill.auctions.lots import LOTS
from clearinglib.reports.drill.book.gathering import given_positions
from clearinglib.reports.drill.book.section import FILLS
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.tear_ups import POSITIONS
from clearinglib.rules.book import Fill
from clearinglib.rules.duty import must_bid
from clearinglib.rules.lot_contents import find_contents, is_of
from clearinglib.rules.lots import UNIFORM, Lot
from clearinglib.rules.strategies import DutyToBid

_SIGNS = {
    "bidder_pays": "A positive price is what you would pay, and a negative one what you would be paid.",
    "clearing_house_pays": "A positive price is what you would be paid, and a negative one what you would pay.",
}
_SHARES = {
    "whole_lot": "Use any of them, each with its share and a price as if for the whole lot.",
    "own_share": "Use any of them, each with its share and a price for just that share.",
}
_CHANGING_WHO_IS_ASKED = (Edited.MANDATES, Edited.DEFAULTER, Edited.FURTHER_DEFAULTER)


class LotOffered(NamedTuple):
    """One lot as a form shows it, in its own currency."""

    lot: str
    category: str
    currency: str
    performance_bond: Decimal
    deadline: datetime | None
    in_parts: bool
    wants_offer: bool
    terms: str
    positions: Sequence[tuple[str, int]]
    """Each contract with its net quantity, and never a price or a customer."""


@dataclass(frozen=True)
class BidForm:
    """What one firm's form says. It holds nothing of any other bidder."""

    bidder: str
    name: str
    title: str
    instructions: Sequence[str]
    """They stand above the table, so they name no firm: the reader would take a word of one for a unit."""
    zone: str
    lots: Sequence[LotOffered]
    accent: str
    sender: str
    """Who asks, for which default, and whom to return the form to."""


def before_bidding(params: Path, changes: Mapping[str, Any]) -> DrillFigures:
    """Load a drill without its bids or its losses, neither of which need be known yet."""
    sources, _, faults = opening.find_inputs(params, changes, "drill", "the command line")
    required = [SCHEMAS["members"], SCHEMAS["defaults"], LOTS]
    optional = [SCHEMAS["mandates"], SCHEMAS["volunteers"], SCHEMAS["categories"], POSITIONS, FILLS]
    inputs, problems = read_inputs(sources, Needs(required, optional))
    if faults or problems:
        raise InputError([*faults, *problems])
    settings = sources.settings
    if not settings.prices:
        message = "A form must say what a positive price means. Write bidder_pays or clearing_house_pays."
        raise refuse(settings.at("prices"), message)
    drill = DrillFigures(settings.changing(what_if_edits=None), inputs)
    if contradictions := [problem for check in DATES.checks for problem in check.find(drill)]:
        raise InputError(contradictions)
    if not settings.share_prices and any(lot.pricing for lot in drill.setup.lots):
        message = "A form must say what the quote for a share of a lot is for. Write whole_lot or own_share."
        raise refuse(settings.at("share_prices"), message)
    if misplaced := list(_check_lots_of_positions(drill)):
        raise InputError(misplaced)
    return drill


def _check_lots_of_positions(drill: DrillFigures) -> Iterator[Problem]:
    """Refuse a position that its lot cannot hold, since bidders would be shown it."""
    lots = {lot.lot: lot for lot in drill.setup.lots}
    for row in given_positions(drill):
        if row.lot and (lots[row.lot].is_hedge or not is_of(lots[row.lot], row.holder)):
            message = f"{quoted(row.lot)} sells no position of this account. Correct this, or its row of lots."
            yield Problem(row.source.at("lot"), message)


@computed
def _contents(drill: DrillFigures) -> dict[str, Counter[str]]:
    return find_contents(drill.setup.lots, given_positions(drill), drill.inputs.facts(FILLS.name, Fill))


@computed
def invitations(drill: DrillFigures) -> dict[str, list[Lot]]:
    """Return, by firm, the lots of each category in which it is mandated or volunteers, unless it has defaulted.

    Where nobody is mandated, or every member must bid, every survivor may bid for every lot. The day that counts is
    that of each lot's default.
    """
    by_lot = [(lot, _asked_to_bid(drill, lot)) for lot in drill.setup.lots]
    invited = {firm: [lot for lot, asked in by_lot if firm in asked] for firm in drill.firms}
    return {firm: lots for firm, lots in invited.items() if lots}


def _asked_to_bid(drill: DrillFigures, lot: Lot) -> set[str]:
    setup = drill.setup
    day = drill.day_of(lot)
    asked = {member.member for member in drill.register.members_on(day)}
    if setup.mandates and drill.rulebook.duty_to_bid is not DutyToBid.EVERY_MEMBER:
        asked = set(must_bid(lot, day, asked, setup))
    asked |= {row.bidder for row in drill.register.volunteers_on(day) if row.category == lot.category}
    return asked - {default.defaulter for default in setup.defaults if default.date <= day or not lot.defaulter}


def bid_form(drill: DrillFigures, firm: str, lots: Sequence[Lot]) -> BidForm:
    """Return one firm's form for these lots."""
    settings = drill.settings
    offered = _offer_lots(drill, firm, lots)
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
    sender = _describe_sender(drill)
    return BidForm(
        firm, drill.name(firm), FORM_TITLE, instructions, settings.time_zone, offered, settings.accent, sender
    )


def _offer_lots(drill: DrillFigures, firm: str, lots: Sequence[Lot]) -> list[LotOffered]:
    """Return each lot with this firm's terms, its amounts before any conversion, and its local deadline."""
    settings = drill.settings
    table = drill.inputs.tables[LOTS.name]
    currencies = currencies_of_lots(table)
    bonds = table.as_written.get("performance_bond", table.columns["performance_bond"])
    spreads = table.as_written.get("max_spread", table.columns.get("max_spread", bonds))
    rows = {table.columns["lot"][row]: row for row in range(len(table))}

    offered = []
    for lot in lots:
        row = rows[lot.lot]
        spread = None if lot.max_spread is None else spreads[row]
        deadline = lot.deadline.astimezone(settings.zone).replace(tzinfo=None) if lot.deadline else None
        mandate = must_bid(lot, drill.day_of(lot), [firm], drill.setup).get(firm)
        offer = LotOffered(
            lot=lot.lot,
            category=lot.category,
            currency=code_of(currencies[lot.lot] or settings.currency, settings.currency),
            performance_bond=money.decimal(bonds[row]),
            deadline=deadline,
            in_parts=bool(lot.pricing),
            wants_offer=lot.wants_offer,
            terms=_describe_terms(lot, spread, mandate.minimum_share if mandate else None),
            positions=sorted(item for item in _contents(drill)[lot.lot].items() if item[1]),
        )
        offered.append(offer)
    return offered


def _describe_terms(lot: Lot, spread: int | None, minimum: Fraction | None) -> str:
    """Return a lot's terms, without its reserve or its mark, which the clearing house keeps to itself."""
    terms = ["We buy, so the offer counts." if lot.is_bought else "We sell, so the price counts."]
    if lot.replaces:
        terms.append(f"It is a further round of {lot.replaces}.")
    if spread is not None:
        terms.append(f"Quote both sides, at most {money.format_amount(spread)} apart for the whole lot.")
    if lot.pricing:
        terms.append(f"Sold in parts, at {'one price' if lot.pricing == UNIFORM else 'each winner’s own price'}.")
    if lot.pricing and minimum:
        terms.append(f"Bid for at least {money.percent(minimum)}.")
    return " ".join(terms)


def _describe_sender(drill: DrillFigures) -> str:
    settings = drill.settings
    event = "default" if settings.data == "actual" else "default drill"
    day = format_date(drill.first_default_date)
    asks = f"{settings.organisation or 'The clearing house'} asks for your bids in the {event} of {day}."
    return f"{asks} Please return this form to {settings.contact or 'us'} by each lot’s deadline."


def forms_not_returned(drill: DrillFigures) -> list[str]:
    """Return the firms that were due a form and of which nothing came, where the bids came as forms."""
    table = drill.inputs.tables.get("bids")
    if table is None or not (table.returned_by or _has_a_file_for_each_bidder(drill)):
        return []
    for change in drill.changes:
        if change.edit in _CHANGING_WHO_IS_ASKED or change.of in (("mandates",), ("rulebook",)):
            return []  # no form went to those whom only the what-if asks

    heard_from = {bid.bidder for bid in drill.setup.bids}
    heard_from |= {drill.id_if_known(written) for written in table.returned_by}
    return [firm for firm in invitations(drill) if firm not in heard_from]


def _has_a_file_for_each_bidder(drill: DrillFigures) -> bool:
    by_file: dict[str, set[str]] = {}
    for source, row in drill.inputs.tables["bids"].rows():
        by_file.setdefault(source.file, set()).add(row["bidder"])
    return len(by_file) > 1 and all(len(bidders) == 1 for bidders in by_file.values())
