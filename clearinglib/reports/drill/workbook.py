"""What a drill's workbook has beyond its result tables: the lots and the trend."""

from clearinglib.core.table import Kind, as_python
from clearinglib.reporting.pages.sheets import Sheet
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.trend import Trend, trend_of

_LOTS = {
    "lot": Kind.LABEL,
    "defaulter": Kind.FIRM,
    "category": Kind.LABEL,
    "performance_bond": Kind.MONEY,
    "status": Kind.WORD,
    "won_by": Kind.TEXT,
    "cost": Kind.MONEY,
}
_TREND = {
    "date": Kind.DATE,
    "title": Kind.TEXT,
    "currency": Kind.WORD,
    **dict.fromkeys(("lots", "bids", "owed", "failed_to_bid", "non_competitive"), Kind.COUNT),
    **dict.fromkeys(("cost", "performance_bond", "loss", "charged"), Kind.MONEY),
}


def sheets(drill: Drill) -> list[Sheet]:
    """Return the sheet of lots, and that of the trend if there is an earlier drill."""
    trend = trend_of(drill)
    return [_lots(drill), _trend(trend)] if trend else [_lots(drill)]


def _lots(drill: Drill) -> Sheet:
    rows = []
    for auction in drill.auctions:
        lot = auction.lot
        winners = "; ".join(map(drill.name, auction.sale.awards))
        values = (lot.lot, lot.defaulter, lot.category, lot.performance_bond, auction.status, winners, auction.cost)
        rows.append(list(map(as_python, _LOTS.values(), values)))
    return Sheet("lots", "every round of every lot", list(_LOTS.items()), rows, ["cost"])


def _trend(trend: Trend) -> Sheet:
    rows = [[as_python(kind, getattr(drill, name)) for name, kind in _TREND.items()] for drill in trend.drills]
    return Sheet("trend", "every drill; a blank is not known", list(_TREND.items()), rows)
