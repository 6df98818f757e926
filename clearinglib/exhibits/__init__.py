"""Results as report blocks. Each function takes an analysis and returns blocks for `show`."""

from importlib import import_module

from clearinglib.analyses.analysis import Analysis
from clearinglib.exhibits.appendix import appendix
from clearinglib.exhibits.blocks import Block, say
from clearinglib.exhibits.common import actions, cover
from clearinglib.exhibits.coverage import completeness
from clearinglib.exhibits.drill_lots import lots
from clearinglib.exhibits.drill_members import drill_detail, members
from clearinglib.exhibits.drill_participation import participation
from clearinglib.exhibits.drill_recovery import recovery
from clearinglib.exhibits.drill_waterfall import accounts, waterfall
from clearinglib.exhibits.fund import concentration, fund_detail, requirements, size
from clearinglib.exhibits.investigation import assumptions, bidding_effect, comparison, focus, loss_curve, trace
from clearinglib.exhibits.selection_detail import categories, close_calls, exemptions, selection_detail
from clearinglib.exhibits.selection_summary import changes, seats
from clearinglib.exhibits.stress import reverse_stress, stress_detail, worst_charges, worst_scenarios
from clearinglib.exhibits.trend import trend

__all__ = [
    "accounts", "actions", "appendix", "assumptions", "bidding_effect", "categories", "changes", "close_calls",
    "comparison", "completeness", "concentration", "cover", "drill_detail", "exemptions", "focus", "fund_detail",
    "loss_curve", "lots", "members", "participation", "recovery", "requirements", "reverse_stress", "say", "seats",
    "selection_detail", "size", "stress_detail", "summary", "trace", "trend", "waterfall", "worst_charges",
    "worst_scenarios",
]  # fmt: skip

_SUMMARIES = {"drill": "drill_summary", "selection": "selection_summary", "fund": "fund", "stress": "stress"}


def summary(analysis: Analysis) -> list[Block]:
    """Page one: what happened, the decision requested, the exceptions, and the assumptions that move the result."""
    if analysis.kind not in _SUMMARIES:
        return []
    blocks: list[Block] = import_module(f"{__name__}.{_SUMMARIES[analysis.kind]}").summary(analysis)
    return blocks
