"""An investigation's exhibits: why a firm got its result, and what would have changed it."""

from clearinglib.exhibits.investigation.before_and_after import comparison
from clearinglib.exhibits.investigation.charges import bidding_effect, loss_curve
from clearinglib.exhibits.investigation.levers import alternatives
from clearinglib.exhibits.investigation.many_what_ifs import replay, sweep
from clearinglib.exhibits.investigation.readings import assumptions
from clearinglib.exhibits.investigation.steps import trace
from clearinglib.exhibits.investigation.summary import focus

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
