"""What a drill's workbook has beyond its result tables: the lots, the trend, and the waterfalls to work in formulas."""

from clearinglib.core.table import Kind, as_python
from clearinglib.reporting.pages.sheets import Model, ModelRow, Sheet
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.loss_control import layer_name
from clearinglib.reports.drill.trend import Trend, trend_of
from clearinglib.rules.layers import MEMBER_LAYERS, Layer
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.strategies import Assessments

_TREND = {
    "date": Kind.DATE,
    "title": Kind.TEXT,
    "currency": Kind.WORD,
    **dict.fromkeys(("lots", "bids", "owed", "failed_to_bid", "non_competitive"), Kind.COUNT),
    **dict.fromkeys(("cost", "performance_bond", "loss", "charged"), Kind.MONEY),
}


def sheets(drill: Drill) -> list[Sheet]:
    """The lots, and the trend if there is an earlier drill."""
    trend = trend_of(drill)
    return [_lots(drill), _trend(trend)] if trend else [_lots(drill)]


def _lots(drill: Drill) -> Sheet:
    columns = [
        ("lot", Kind.LABEL),
        ("defaulter", Kind.FIRM),
        ("category", Kind.LABEL),
        ("performance_bond", Kind.MONEY),
        ("status", Kind.WORD),
        ("won_by", Kind.TEXT),
        ("cost", Kind.MONEY),
    ]
    sales, rows = {row[0]: row for row in drill.result("sales").rows}, []
    for auction in drill.auctions:
        lot, (_, status, cost, *_) = auction.lot, sales[auction.lot.lot]
        values = lot.lot, lot.defaulter, lot.category, lot.performance_bond, status
        winners = "; ".join(map(drill.name, auction.sale.awards))
        rows.append([as_python(kind, own) for (_, kind), own in zip(columns, (*values, winners, cost), strict=True)])
    return Sheet("lots", "every round of every lot", columns, rows, ["cost"])


def _trend(trend: Trend) -> Sheet:
    rows = [[as_python(kind, getattr(drill, name)) for name, kind in _TREND.items()] for drill in trend.drills]
    return Sheet("trend", "every drill; a blank is not known", list(_TREND.items()), rows)


def models(drill: Drill) -> list[Model]:
    """One for each default, unless it has no survivor or its loss is in several product classes."""
    return [_model(drill, own) for own in drill.resolutions if own.survivors and not own.by_class]


def _model(drill: Drill, resolution: Resolution) -> Model:
    """An assessment counts as called, whether or not it was paid."""
    available, used = resolution.available | {Layer.DEFAULTER: resolution.estate.reach}, resolution.used
    used[Layer.ASSESSMENTS] += sum(resolution.unpaid.values())
    layers = []
    for layer, amount in used.items():
        paragraph = resolution.citation(layer, drill.rulebook).paragraph
        layers.append((layer_name(layer, resolution), paragraph, available[layer], amount))
    weights = resolution.resources.authority
    if drill.rulebook.assessments is Assessments.BY_REQUIREMENT:
        weights = resolution.resources.requirements
    members = []
    for member in resolution.survivors:
        holdings = [resolution.holdings(layer)[member] for layer in MEMBER_LAYERS]
        charge = resolution.allocation.total(member) + resolution.unpaid.get(member, 0)
        members.append(ModelRow(member, drill.name(member), holdings, weights[member], charge))
    return Model(drill.name(resolution.defaulter), resolution.estate.loss, layers, members)
