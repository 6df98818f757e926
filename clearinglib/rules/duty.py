"""Who must bid for a lot, and what excuses a firm (914)."""

from collections.abc import Collection, Sequence
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from clearinglib.core.trace import Source
from clearinglib.rules.lots import AuctionSetup, Lot
from clearinglib.rules.model import Mandate
from clearinglib.rules.rulebook import Rulebook


class Excuse(StrEnum):
    """Why a mandated member with no sufficient bid has not failed (914). NONE is empty, and so is false."""

    NONE = ""
    EXEMPT = "exempt"
    NO_OPEN_INTEREST = "no_open_interest"
    DISPROPORTIONATE = "disproportionate"
    WAIVED = "waived"
    """It did owe a bid, and the clearing house forgave its failure."""


class Duty(NamedTuple):
    """A firm's mandate for one lot, with anything that excuses it and the rows that show that."""

    mandate: Mandate
    excuse: Excuse
    evidence: tuple[Source, ...] = ()


def must_bid(lot: Lot, day: date, survivors: Collection[str], setup: AuctionSetup) -> dict[str, Mandate]:
    """Return each survivor's mandate for the lot's category on a day, its own or a merged firm's (914.2)."""
    held = setup.register.mandates_on((row for row in setup.mandates if row.category == lot.category), day)
    return {firm: row for (firm, _), row in held.items() if firm in survivors}


def excuse(mandate: Mandate, lot: Lot, day: date, setup: AuctionSetup, rulebook: Rulebook) -> Duty:
    """Return a firm's duty, which an exemption excuses, as does no open interest or too little (914).

    No exemption excuses a firm in an OTC category (8F014).
    """
    exemptions = setup.register.exemptions_on(mandate.member, lot.category, day)
    if exemptions and lot.category not in setup.otc_categories:
        return Duty(mandate, Excuse.EXEMPT, (exemptions[0].source,))
    lots = lots_in_category(lot, setup) if mandate.open_interest else []
    by_size = excuse_by_size(mandate.open_interest, open_interest_of(lots), rulebook)
    return Duty(mandate, by_size, tuple(other.source for other in lots) if by_size else ())


def excuse_by_size(open_interest: int | None, of_the_defaulter: int, rulebook: Rulebook) -> Excuse:
    """Return the excuse that a firm's open interest gives it. One that is not known gives none (914)."""
    if open_interest is None:
        return Excuse.NONE
    if open_interest == 0:
        return Excuse.NO_OPEN_INTEREST
    if open_interest < rulebook.proportionality_threshold * of_the_defaulter:
        return Excuse.DISPROPORTIONATE
    return Excuse.NONE


def lots_in_category(lot: Lot, setup: AuctionSetup) -> list[Lot]:
    """Return what the lot's defaulter held in its category, without any round that was replaced (914)."""
    return [other for other in setup.last_rounds(lot.defaulter) if other.category == lot.category]


def open_interest_of(lots: Sequence[Lot]) -> int:
    """Return the total open interest of those lots that give any (914)."""
    return sum(lot.open_interest or 0 for lot in lots)
