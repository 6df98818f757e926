"""Who may bid for which lots, before any bid has come."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from clearinglib.core import money
from clearinglib.core.errors import InputError, refuse
from clearinglib.inputs.load import Needs, read_inputs
from clearinglib.inputs.settings.edits import Edited
from clearinglib.inputs.tables.currencies import code_of, currencies_of_lots
from clearinglib.inputs.tables.schema import SCHEMAS
from clearinglib.reporting import opening
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules.lots import UNIFORM, Lot
from clearinglib.rules.model import Volunteer
from clearinglib.rules.strategies import DutyToBid


class LotOffered(NamedTuple):
    """One lot, in its own currency."""

    lot: str
    category: str
    currency: str
    performance_bond: Decimal
    deadline: datetime | None
    in_parts: bool
    wants_offer: bool
    terms: str


_CHANGING_WHO_IS_ASKED = (Edited.MANDATES, Edited.DEFAULTER, Edited.FURTHER_DEFAULTER)


def before_bidding(params: Path, changes: Mapping[str, Any]) -> DrillFigures:
    """A drill without its bids or its losses, neither of which need be known yet."""
    sources, _, faults = opening.find_inputs(params, changes, "drill", "the command line")
    required = [SCHEMAS[name] for name in ("members", "defaults", "lots")]
    inputs, problems = read_inputs(
        sources, Needs(required, [SCHEMAS[n] for n in ("mandates", "volunteers", "categories")])
    )
    if faults or problems:
        raise InputError([*faults, *problems])
    settings = sources.settings
    if not settings.prices:
        message = "A form must say what a positive price means. Write bidder_pays or clearing_house_pays."
        raise refuse(settings.at("prices"), message)
    drill = DrillFigures(settings.changing(what_if_edits=None), inputs)
    if not settings.share_prices and any(lot.pricing for lot in drill.book.lots):
        message = "A form must say what the quote for a share of a lot is for. Write whole_lot or own_share."
        raise refuse(settings.at("share_prices"), message)
    return drill


def invitations(drill: DrillFigures) -> dict[str, list[Lot]]:
    """By firm, the lots of each category in which it is mandated or volunteers, unless it has defaulted by then.

    Where nobody is mandated, or every member must bid, every survivor may bid for every lot.
    """
    book = drill.book
    asked = {(mandate.member, mandate.category) for mandate in book.mandates}
    asked |= {(volunteer.bidder, volunteer.category) for volunteer in drill.inputs.facts("volunteers", Volunteer)}
    is_open = not book.mandates or drill.rulebook.duty_to_bid is DutyToBid.EVERY_MEMBER
    dates = {default.defaulter: default.date for default in book.defaults}
    found: dict[str, list[Lot]] = {}
    for firm in drill.firms:
        for lot in book.lots:
            has_defaulted = firm in dates and dates[firm] <= dates.get(lot.defaulter, dates[firm])
            if not has_defaulted and ((firm, lot.category) in asked or (is_open and firm in drill.names)):
                found.setdefault(firm, []).append(lot)
    return found


def as_offered(drill: DrillFigures, firm: str, lots: Sequence[Lot]) -> list[LotOffered]:
    """Each lot with this firm's terms, its amounts before any conversion, and its deadline in the report's zone."""
    settings, table = drill.settings, drill.inputs.tables["lots"]
    currencies = currencies_of_lots(table)
    bonds = table.as_written.get("performance_bond", table.columns["performance_bond"])
    spreads = table.as_written.get("max_spread", table.columns.get("max_spread", bonds))
    minimums = {own.category: own.minimum_share for own in drill.book.mandates if own.member == firm}
    rows = {table.columns["lot"][row]: row for row in range(len(table))}
    offered = []
    for lot in lots:
        currency = code_of(currencies[lot.lot] or settings.currency, settings.currency)
        deadline = None
        if lot.deadline:
            deadline = lot.deadline.astimezone(settings.zone).replace(tzinfo=None)
        bond, wants_offer = money.decimal(bonds[rows[lot.lot]]), lot.is_bought or lot.max_spread is not None
        spread = None if lot.max_spread is None else spreads[rows[lot.lot]]
        terms = _terms(lot, spread, minimums.get(lot.category))
        offered.append(
            LotOffered(lot.lot, lot.category, currency, bond, deadline, bool(lot.pricing), wants_offer, terms)
        )
    return offered


def _terms(lot: Lot, spread: int | None, minimum: Fraction | None) -> str:
    """The reserve and the mark are the clearing house's own, and are not told."""
    terms = ["We buy, so the offer counts." if lot.is_bought else "We sell, so the price counts."]
    if spread is not None:
        terms.append(f"Quote both sides, at most {money.format_amount(spread)} apart for the whole lot.")
    if lot.pricing:
        terms.append(f"Sold in parts, at {'one price' if lot.pricing == UNIFORM else 'each winner’s own price'}.")
    if lot.pricing and minimum:
        terms.append(f"Bid for at least {money.percent(minimum)}.")
    return " ".join(terms)


def forms_not_returned(drill: DrillFigures) -> list[str]:
    """Where the bids came as forms, the firms that were due one and of which nothing came."""
    table = drill.inputs.tables.get("bids")
    if table is None or not (table.returned_by or _has_a_part_for_each_bidder(drill)):
        return []
    heard = {bid.bidder for bid in drill.book.bids}
    for written in table.returned_by:
        try:
            heard.add(drill.firm(written))
        except InputError:
            continue  # a form of nobody's, with no bid on it
    if any(edit.edit in _CHANGING_WHO_IS_ASKED or edit.of in (("mandates",), ("rulebook",)) for edit in drill.changes):
        return []  # no form went to those whom only the what-if asks
    return [firm for firm in invitations(drill) if firm not in heard]


def _has_a_part_for_each_bidder(drill: DrillFigures) -> bool:
    bidders: dict[str, set[str]] = {}
    for source, row in drill.inputs.tables["bids"].rows():
        bidders.setdefault(source.file, set()).add(row["bidder"])
    return len(bidders) > 1 and all(len(own) == 1 for own in bidders.values())
