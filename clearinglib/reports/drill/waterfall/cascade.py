"""The chart of a loss running down the waterfall. Each layer starts where the last ends, so the axis is the loss."""

from clearinglib.core.money import Cents
from clearinglib.reporting import charts
from clearinglib.reporting.pages import words
from clearinglib.reporting.pages.blocks import Chart
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.waterfall.losses import LayerUse, amount_in, last_layer, layer_use, overall_use
from clearinglib.rules.layers import LAYERS, TIERS, Layer
from clearinglib.rules.resolution import Resolution

_WITH_ONE_FUND = (Layer.DEFAULTER, Layer.CME_CONTRIBUTION, Layer.FUND, Layer.ASSESSMENTS, Layer.UNCOVERED)
CUSTOMERS = "Customers’ collateral"
_PAGE_ONE_PITCH = 17
_BODY_PITCH = 16
_AXIS_MARGIN = 1.12
_LONGEST_AXIS = 4
"""In multiples of the loss, so that a small loss can still be seen beside a large fund."""


def overview(drill: DrillFigures, edition: Edition) -> Chart:
    """Return page one's chart. Several defaults are added together, so only what they used is shown."""
    remark = ""
    if len(drill.resolutions) > 1:
        remark = "The defaults are added together."
    return _cascade(edition, overall_use(drill), _note(drill, edition, remark), _PAGE_ONE_PITCH)


def default_cascade(drill: DrillFigures, edition: Edition, resolution: Resolution) -> Chart:
    """Return the chart of one default, against what each layer held when it came."""
    return _cascade(edition, layer_use(resolution), _note(drill, edition), _BODY_PITCH)


def _note(drill: DrillFigures, edition: Edition, remark: str = "") -> str:
    provisions = []
    for resolution in drill.resolutions:
        for layer, available in resolution.available.items():
            if available:
                provisions.append(resolution.provision(layer))
        if layer_use(resolution).is_tiered and not resolution.has_desks_tiers:
            provisions.append("tier_share")
    return edition.cite(*provisions, then=remark)


def _cascade(edition: Edition, use: LayerUse, note: str, pitch: float) -> Chart:
    bars = _bars(edition, use)
    end_of_loss = max((bar.start + bar.value for bar in bars.values() if bar.value), default=0)
    line = None
    if end_of_loss:
        line = (end_of_loss, f"Loss {edition.money(use.loss)}")
    caption = "Used, of available" if use.available else "Used"
    reach = _axis_length(bars, end_of_loss)
    if reach and any(bar.whole and bar.start + bar.whole > reach for bar in bars.values()):
        note = f"An arrow marks a bar that is cut short. {note}"
    svg = charts.bars(list(bars.values()), edition.accent, caption, line, reach, pitch=pitch)
    return Chart(_finding(edition, use), svg, note)


def _bars(edition: Edition, use: LayerUse) -> dict[str, charts.Bar]:
    """Return a bar for customers' collateral, if any is used, and for each layer."""
    bars: dict[str, charts.Bar] = {}
    start = 0
    if use.customers:
        bars[CUSTOMERS] = charts.Bar(CUSTOMERS, use.customers, edition.money(use.customers))
        start = use.customers
    for layer in LAYERS if use.is_tiered else _WITH_ONE_FUND:
        used = amount_in(layer, use.used)
        held = amount_in(layer, use.available)
        if layer is Layer.DEFAULTER:
            used -= use.customers
            held = max(0, held - use.customers)
        if used or layer is not Layer.UNCOVERED:
            bars[layer] = charts.Bar(words.LAYERS[layer], used, _used_of_held(edition, used, held), held, start)
        # Where layers are spent in order, a bar starts after all that the last held, and else after what it gave.
        start += held if use.is_in_order else used
    return bars


def _used_of_held(edition: Edition, used: Cents, held: Cents) -> str:
    text = edition.money(used) if used else "none"
    if held > 0:
        text += f" of {edition.money(held)}"
    return text


def _axis_length(bars: dict[str, charts.Bar], end_of_loss: float) -> float:
    """Return where the axis ends. Assessments dwarf the other layers, so while unused they may run off it."""
    everything = 0.0
    wanted = 0.0
    for layer, bar in bars.items():
        end = bar.start + max(bar.value, bar.whole)
        everything = max(everything, end)
        if layer is Layer.ASSESSMENTS and not bar.value:
            end = bar.start
        wanted = max(wanted, end)
    if not end_of_loss:
        return wanted
    return min(int(wanted * _AXIS_MARGIN), end_of_loss * _LONGEST_AXIS, everything)


def _finding(edition: Edition, use: LayerUse) -> str:
    """Say where the loss stops."""
    layer = last_layer(use.used)
    if not use.loss:
        return "No layer of the waterfall is needed"
    if layer is Layer.UNCOVERED:
        return f"The loss runs {edition.money(use.used[layer])} past the end of the waterfall"
    if use.unpaid and layer is not Layer.ASSESSMENTS:
        return "The loss reaches assessments, none of which is paid"
    if layer is Layer.DEFAULTER and (use.customers or not use.available or use.percent_used(layer) == 100):
        # A share would mislead here, since a surplus that went to another service is no longer counted as held.
        return "None of the loss is mutualized"
    finding = f"The loss stops in {_layer_name(layer, use)}"
    if use.available:
        finding += f", using {_share_used(layer, use)}"
    return finding


def _layer_name(layer: Layer, use: LayerUse) -> str:
    if layer is Layer.DEFAULTER:
        return "the defaulter’s own resources"
    if layer not in TIERS:
        return words.REACHED[layer]
    if use.is_tiered:
        return f"the {layer} tier of the fund"
    return words.REACHED[Layer.FUND]


def _share_used(layer: Layer, use: LayerUse) -> str:
    pronoun = "them" if layer in (Layer.DEFAULTER, Layer.ASSESSMENTS) else "it"
    if percentage := use.percent_used(layer):
        return f"{percentage}% of {pronoun}"
    return f"under 1% of {pronoun}"
