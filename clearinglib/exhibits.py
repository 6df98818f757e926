"""Results as report blocks. Each function takes an analysis and returns blocks for `show`.

Each is imported on first use, so that a report pays only for its own, and is handed out through the gate.
"""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from clearinglib.reporting.exhibits.appendix import appendix
    from clearinglib.reporting.exhibits.common import actions, completeness, cover, summary
    from clearinglib.reporting.pages.blocks import say
    from clearinglib.reports.drill.auctions.participation import participation
    from clearinglib.reports.drill.auctions.results import lots
    from clearinglib.reports.drill.detail import drill_detail, recovery, services
    from clearinglib.reports.drill.objectives import objectives
    from clearinglib.reports.drill.trend import trend
    from clearinglib.reports.drill.waterfall.accounts import accounts
    from clearinglib.reports.drill.waterfall.layers import waterfall
    from clearinglib.reports.drill.waterfall.members import members
    from clearinglib.reports.fund.pages import concentration, fund_detail, requirements, size
    from clearinglib.reports.investigation.charges import bidding_effect, loss_curve
    from clearinglib.reports.investigation.levers import alternatives
    from clearinglib.reports.investigation.page_one import focus
    from clearinglib.reports.investigation.readings import assumptions
    from clearinglib.reports.investigation.steps import trace
    from clearinglib.reports.investigation.what_ifs import comparison, replay, sweep
    from clearinglib.reports.selection.pages import (
        categories,
        changes,
        close_calls,
        exemptions,
        seats,
        selection_detail,
        stability,
    )
    from clearinglib.reports.stress.pages import reverse_stress, stress_detail, worst_charges, worst_scenarios

__all__ = [
    "accounts", "actions", "alternatives", "appendix", "assumptions", "bidding_effect", "categories", "changes",
    "close_calls", "comparison", "completeness", "concentration", "cover", "drill_detail", "exemptions", "focus",
    "fund_detail", "loss_curve", "lots", "members", "objectives", "participation", "recovery", "replay", "requirements",
    "reverse_stress", "say", "seats", "selection_detail", "services",
    "size", "stability", "stress_detail", "summary", "sweep",
    "trace", "trend", "waterfall", "worst_charges", "worst_scenarios",
]  # fmt: skip

_HOMES = {
    "cover": "reporting.exhibits.common",
    "summary": "reporting.exhibits.common",
    "completeness": "reporting.exhibits.common",
    "actions": "reporting.exhibits.common",
    "appendix": "reporting.exhibits.appendix",
    "objectives": "reports.drill.objectives",
    "participation": "reports.drill.auctions.participation",
    "lots": "reports.drill.auctions.results",
    "accounts": "reports.drill.waterfall.accounts",
    "waterfall": "reports.drill.waterfall.layers",
    "members": "reports.drill.waterfall.members",
    "recovery": "reports.drill.detail",
    "services": "reports.drill.detail",
    "trend": "reports.drill.trend",
    "drill_detail": "reports.drill.detail",
    "seats": "reports.selection.pages",
    "changes": "reports.selection.pages",
    "categories": "reports.selection.pages",
    "close_calls": "reports.selection.pages",
    "stability": "reports.selection.pages",
    "exemptions": "reports.selection.pages",
    "selection_detail": "reports.selection.pages",
    "size": "reports.fund.pages",
    "requirements": "reports.fund.pages",
    "concentration": "reports.fund.pages",
    "fund_detail": "reports.fund.pages",
    "worst_scenarios": "reports.stress.pages",
    "worst_charges": "reports.stress.pages",
    "reverse_stress": "reports.stress.pages",
    "stress_detail": "reports.stress.pages",
    "focus": "reports.investigation.page_one",
    "trace": "reports.investigation.steps",
    "comparison": "reports.investigation.what_ifs",
    "loss_curve": "reports.investigation.charges",
    "bidding_effect": "reports.investigation.charges",
    "assumptions": "reports.investigation.readings",
    "alternatives": "reports.investigation.levers",
    "sweep": "reports.investigation.what_ifs",
    "replay": "reports.investigation.what_ifs",
}

if not TYPE_CHECKING:  # a type checker knows only the names above

    @cache
    def __getattr__(name: str) -> object:
        if name == "say":  # the analyst's own words, which are of no analysis
            return import_module("clearinglib.reporting.pages.blocks").say
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        named = getattr(import_module(f"clearinglib.{_HOMES[name]}"), name)
        return import_module("clearinglib.reporting.gate").gated(named)


def __dir__() -> list[str]:
    return __all__
