"""An investigation's exhibits: why a firm got its result, and what would have changed it."""

from clearinglib.reports.investigation.before_and_after import comparison
from clearinglib.reports.investigation.charges import bidding_effect, loss_curve
from clearinglib.reports.investigation.levers_exhibit import alternatives
from clearinglib.reports.investigation.many_what_ifs import replay, sweep
from clearinglib.reports.investigation.readings import assumptions
from clearinglib.reports.investigation.steps import trace
from clearinglib.reports.investigation.summary import focus

__all__ = [
    "alternatives",
    "assumptions",
    "bidding_effect",
    "comparison",
    "focus",
    "loss_curve",
    "replay",
    "sweep",
    "trace",
]
