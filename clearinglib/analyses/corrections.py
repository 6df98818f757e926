"""Results that release 1.0.0 gave wrongly, and how to tell whether a stored run's inputs are touched by each."""

from collections.abc import Callable
from typing import Any, NamedTuple

from clearinglib.analyses.analysis import Analysis
from clearinglib.analyses.drill.drill import Drill
from clearinglib.analyses.selection.selection import Selection
from clearinglib.rules import tranches
from clearinglib.rules.layers import Layer

CORRECTED_IN = "1.1.0"
LABELS = ("paragraph", "basis")
"""The columns that say where a figure comes from. A later release may correct them without changing the figure."""

_REFUNDS = ("refunds",)
_CYCLES = ("cycles", "haircuts", "customer_haircuts", "offers_used", "surpluses", "tear_ups", *_REFUNDS)
_CHARGES = ("waterfall", "charges", "headroom", "assessments", "priorities", "tranches", "pools", *_CYCLES)
_AUCTIONS = ("outcomes", *_CHARGES)
_LISTS = ("ranking", "seats", "mandates", "close_calls")
_NEWLY_READ = {
    "members": ("successor", "released"),
    "agents": ("notified", "approved"),
    "settlements": ("received",),
    "contributions": ("customer",),
    "lots": ("pricing", "reserve", "replaces", "side", "max_spread"),
    "bids": ("share", "offer"),
}


class Correction(NamedTuple):
    """`says` is its line in the manual, and `tables` are those in which it can move a figure."""

    says: str
    kind: str
    applies: Callable[[Any], bool]
    tables: tuple[str, ...]


def _cds_variation(drill: Drill) -> bool:
    return "default_cycle" not in drill.rulebook and any(account.variation for account in drill.book.accounts)


def _several_periods(drill: Drill) -> bool:
    return bool(drill.aftermath.uncovered) and len({own.period for own in drill.resolutions}) > 1


def _defaulter_in_a_cycle(drill: Drill) -> bool:
    return any(cycle.unreceived or cycle.withheld for cycle in drill.aftermath.cycles)


def _first_cycle_needs_no_haircut(drill: Drill) -> bool:
    return any(own.cycles and not own.cycles[0].needs_a_haircut for own in drill.aftermath.periods)


def _excess_or_surplus_by_class(drill: Drill) -> bool:
    for pool in (pool for own in drill.resolutions for pool in own.estate.pools if drill.book.class_funds):
        if pool.shortfall and len(tranches.bonds_by_class(pool)) > 1:
            return True
    return False


def _has_a_withdrawal(analysis: Analysis) -> bool:
    return any(member.withdrawn for member in analysis.members)


def _refund_to_a_defaulter(drill: Drill) -> bool:
    defaulters = {own.defaulter for own in drill.resolutions}
    cut = {member for member, amount in drill.aftermath.haircuts.items() if amount}
    return Layer.HAIRCUTS in drill.rulebook.refunds and bool(drill.recoveries and defaulters & cut)


def _tear_up_by_product(drill: Drill) -> bool:
    return drill.tear_up_mode == "products"


def _advance_demanded(drill: Drill) -> bool:
    return any(own.is_advanced and own.due for own in drill.resolutions)


def _otc_exemption(drill: Drill) -> bool:
    return any(row.category in drill.book.otc_categories for row in drill.book.exemptions)


def _has_an_otc_category(selection: Selection) -> bool:
    return bool(selection.otc)


def _has_a_column_that_was_ignored(analysis: Analysis) -> bool:
    tables = analysis.inputs.tables
    return any(column in tables[name].columns for name, own in _NEWLY_READ.items() if name in tables for column in own)


_IGNORED = "A column that 1.0.0 ignored, such as `successor`, `released`, `received` or `share`, is now read."
CORRECTIONS = (
    Correction(
        "Under `cds-2013`, house assets meet the house loss before customers' variation (8H802.A.2).",
        "drill",
        _cds_variation,
        _CHARGES,
    ),
    Correction(
        "Each cooling-off period has its own cycles, haircut days and surpluses (802.H).",
        "drill",
        _several_periods,
        _CYCLES,
    ),
    Correction(
        "A defaulter's own pay is not received, and its own collect is not paid out (802.A.5.iii).",
        "drill",
        _defaulter_in_a_cycle,
        _CYCLES,
    ),
    Correction(
        "The haircut days start with the first cycle that needs a haircut (802.B.7(b)(v)(B)).",
        "drill",
        _first_cycle_needs_no_haircut,
        _CYCLES,
    ),
    Correction(
        "Under `base-2024`, excess bond and a class's surplus are shared by performance bond (802.A.5).",
        "drill",
        _excess_or_surplus_by_class,
        _CHARGES,
    ),
    Correction(
        "Only notice within a cooling-off period releases a member, and CDS has its own dates (802.B.5, 8H913).",
        "drill",
        _has_a_withdrawal,
        _AUCTIONS,
    ),
    Correction(
        "A recovery repays a firm that has defaulted only for its customers (802.E, 802.B.10(b)).",
        "drill",
        _refund_to_a_defaulter,
        _REFUNDS,
    ),
    Correction(
        "A tear-up by product also closes the defaulter's other positions, line by line (802.B.8(b)).",
        "drill",
        _tear_up_by_product,
        ("tear_ups",),
    ),
    Correction(
        "An advance assessment is due on the Business Day after the demand (8H802.C).",
        "drill",
        _advance_demanded,
        ("assessments",),
    ),
    Correction("No exemption excuses a firm in an OTC category (8F014).", "drill", _otc_exemption, _AUCTIONS),
    Correction(_IGNORED, "drill", _has_a_column_that_was_ignored, _AUCTIONS),
    Correction(
        "An OTC firm is mandated only if it has open interest on the category's last day (8F014).",
        "selection",
        _has_an_otc_category,
        _LISTS,
    ),
    Correction("A firm that has withdrawn is not selected (914).", "selection", _has_a_withdrawal, _LISTS),
    Correction(_IGNORED, "selection", _has_a_column_that_was_ignored, _LISTS),
)


def explaining(analysis: Analysis, table: str) -> list[Correction]:
    """The corrections that touch this analysis's inputs, and that can move this table."""
    return [own for own in CORRECTIONS if own.kind == analysis.kind and table in own.tables and own.applies(analysis)]
