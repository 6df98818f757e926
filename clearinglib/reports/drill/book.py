"""A drill's inputs as the rules take them, with every quote turned so that it is what the bidder would pay."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from clearinglib.core.money import Cents
from clearinglib.inputs.tables.cells import PASS
from clearinglib.inputs.tables.names import NO_WINNER
from clearinglib.reporting.analysis import Analysis
from clearinglib.rules import model
from clearinglib.rules.book import Book
from clearinglib.rules.calls import Unpaid
from clearinglib.rules.estate import Account, Default
from clearinglib.rules.lots import Agent, Bid, Lot
from clearinglib.rules.porting import Port
from clearinglib.rules.tiers import TierAmount
from clearinglib.rules.tranches import ClassFund


def book_of(drill: Analysis, sign: int) -> Book:
    """Return a drill's inputs as a book. `sign` turns a quote as it is written into what the bidder would pay."""
    facts = drill.inputs.facts
    defaults = facts("defaults", Default)
    only_defaulter = defaults[0].defaulter if len(defaults) == 1 else ""
    lots = facts("lots", Lot)
    tier_amounts = facts("tier_amounts", TierAmount)
    return Book(
        members=drill.members,
        defaults=defaults,
        accounts=facts("accounts", Account),
        lots=tuple(_complete_lot(lot, lots, only_defaulter, drill, sign) for lot in lots),
        bids=tuple(_complete_bid(bid, drill.settings.share_prices, sign) for bid in facts("bids", Bid)),
        mandates=facts("mandates", model.Mandate),
        exemptions=facts("exemptions", model.Exemption),
        agents=tuple(_drop_needless_approval(row, drill) for row in facts("agents", Agent)),
        unpaid=facts("unpaid", Unpaid),
        class_funds=facts("class_funds", ClassFund) if "tranche_share" in drill.rulebook else (),
        tier_amounts=tuple(replace(row, defaulter=row.defaulter or only_defaulter) for row in tier_amounts),
        later_bids=drill.settings.later_bids,
        ports=facts("ports", Port),
        otc_categories=frozenset(row.category for row in facts("categories", model.Category) if row.otc),
        failure=drill.settings.close_out_date,
    )


def _drop_needless_approval(agent: Agent, drill: Analysis) -> Agent:
    """Clear an agent's approval, unless the rulebook needs one, as only IRS and CDS do."""
    if "agent_approval" in drill.rulebook:
        return agent
    return replace(agent, approved=None)


def _turn(written: Any, sign: int) -> Cents | None:
    """Return a quote multiplied by `sign`, or None for a blank or a pass."""
    if isinstance(written, int):
        return sign * written
    return None


def _complete_bid(bid: Bid, share_prices: str, sign: int) -> Bid:
    """Return a row of `bids` with its quotes turned, its passes noted, and what its quotes are for."""
    sides: dict[str, Any] = {"price": bid.price, "offer": bid.offer}
    return replace(
        bid,
        price=_turn(bid.price, sign),
        offer=_turn(bid.offer, sign),
        passes=tuple(side for side, written in sides.items() if written == PASS),
        quoted_for=bid.share if share_prices == "own_share" else Fraction(1),
    )


def _complete_lot(lot: Lot, lots: Sequence[Lot], only_defaulter: str, drill: Analysis, sign: int) -> Lot:
    """Return a lot with its defaulter, its quotes turned, and its next round. A winner of `none` means it failed."""
    if lot.winner == NO_WINNER and NO_WINNER not in drill.firms:
        lot = replace(lot, winner="", failed=True)
    return replace(
        lot,
        defaulter=lot.defaulter or only_defaulter,
        mark=_turn(lot.mark, sign),
        reserve=_turn(lot.reserve, sign),
        replaced_by=min((other.lot for other in lots if other.replaces == lot.lot), default=""),
    )
