"""Results as report blocks. Each function takes an analysis and returns blocks for `show`.

Each is imported on first use, so that a report pays only for its own, and is handed out through the gate.
"""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from clearinglib.exhibits.drill.accounts import accounts
    from clearinglib.exhibits.drill.detail import drill_detail
    from clearinglib.exhibits.drill.lots import lots
    from clearinglib.exhibits.drill.members import members
    from clearinglib.exhibits.drill.objectives import objectives
    from clearinglib.exhibits.drill.participation import participation
    from clearinglib.exhibits.drill.recovery import recovery
    from clearinglib.exhibits.drill.trend import trend
    from clearinglib.exhibits.drill.waterfall import waterfall
    from clearinglib.exhibits.fund.concentration import concentration
    from clearinglib.exhibits.fund.requirements import fund_detail, requirements
    from clearinglib.exhibits.fund.size import size
    from clearinglib.exhibits.general.appendix import appendix
    from clearinglib.exhibits.general.common import actions, cover, summary
    from clearinglib.exhibits.general.coverage import completeness
    from clearinglib.exhibits.investigation import (
        alternatives,
        assumptions,
        bidding_effect,
        comparison,
        focus,
        loss_curve,
        replay,
        sweep,
        trace,
    )
    from clearinglib.exhibits.kit.blocks import say
    from clearinglib.exhibits.selection.categories import categories
    from clearinglib.exhibits.selection.changes import changes
    from clearinglib.exhibits.selection.close_calls import close_calls
    from clearinglib.exhibits.selection.exemptions import exemptions
    from clearinglib.exhibits.selection.ranking import selection_detail
    from clearinglib.exhibits.selection.seats import seats
    from clearinglib.exhibits.selection.stability import stability
    from clearinglib.exhibits.stress.charges import worst_charges
    from clearinglib.exhibits.stress.detail import stress_detail
    from clearinglib.exhibits.stress.losses import worst_scenarios
    from clearinglib.exhibits.stress.multiples import reverse_stress

__all__ = [
    "accounts", "actions", "alternatives", "appendix", "assumptions", "bidding_effect", "categories", "changes",
    "close_calls", "comparison", "completeness", "concentration", "cover", "drill_detail", "exemptions", "focus",
    "fund_detail", "loss_curve", "lots", "members", "objectives", "participation", "recovery", "replay", "requirements",
    "reverse_stress", "say", "seats", "selection_detail", "size", "stability", "stress_detail", "summary", "sweep",
    "trace", "trend", "waterfall", "worst_charges", "worst_scenarios",
]  # fmt: skip

_HOMES = {
    "cover": "general.common",
    "summary": "general.common",
    "completeness": "general.coverage",
    "actions": "general.common",
    "appendix": "general.appendix",
    "objectives": "drill.objectives",
    "participation": "drill.participation",
    "lots": "drill.lots",
    "accounts": "drill.accounts",
    "waterfall": "drill.waterfall",
    "members": "drill.members",
    "recovery": "drill.recovery",
    "trend": "drill.trend",
    "drill_detail": "drill.detail",
    "seats": "selection.seats",
    "changes": "selection.changes",
    "categories": "selection.categories",
    "close_calls": "selection.close_calls",
    "stability": "selection.stability",
    "exemptions": "selection.exemptions",
    "selection_detail": "selection.ranking",
    "size": "fund.size",
    "requirements": "fund.requirements",
    "concentration": "fund.concentration",
    "fund_detail": "fund.requirements",
    "worst_scenarios": "stress.losses",
    "worst_charges": "stress.charges",
    "reverse_stress": "stress.multiples",
    "stress_detail": "stress.detail",
    "focus": "investigation",
    "trace": "investigation",
    "comparison": "investigation",
    "loss_curve": "investigation",
    "bidding_effect": "investigation",
    "assumptions": "investigation",
    "alternatives": "investigation",
    "sweep": "investigation",
    "replay": "investigation",
}

if not TYPE_CHECKING:  # a type checker knows only the names above

    @cache
    def __getattr__(name: str) -> object:
        if name == "say":  # the analyst's own words, which are of no analysis
            return import_module(f"{__name__}.kit.blocks").say
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        named = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        return import_module(f"{__name__}.gate").gated(named)


def __dir__() -> list[str]:
    return __all__
