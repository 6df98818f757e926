"""The layers of the waterfall, default by default, and the steps of a loss in several product classes."""

from collections.abc import Iterator
from typing import NamedTuple

from clearinglib.core.money import Cents
from clearinglib.core.table import Kind
from clearinglib.core.trace import Citation
from clearinglib.reporting.pages import words
from clearinglib.reporting.pages.blocks import Block
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reports.drill.cascade import CUSTOMERS, default_cascade
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.layout import default_heading, fills_page_one
from clearinglib.reports.drill.loss_control import loss_control
from clearinglib.reports.drill.losses import (
    MOVED_TIERS,
    classes_share_resources,
    layer_use,
    starting_losses,
    unpaid_total,
)
from clearinglib.rules.layers import LAYERS, Layer
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.tranches import STEPS

_STEP_NAMES = {
    "cme_segment": "Its segment of CME’s contribution",
    "own_tranche": "Its own tranche",
    "commingled": "The commingled tranche",
    "own_assessments": "Its own assessment power",
    "spare_cme": "What is left of CME’s contribution",
    "spare_tranches": "What is left of other tranches",
    "spare_assessments": "What is left of assessment power",
    "uncovered": "Uncovered",
}


class _LayerRow(NamedTuple):
    name: str
    available: Cents | None
    used: Cents
    starts_at: Cents | None
    paragraph: str
    basis: str


def waterfall(drill: Drill) -> list[Block]:
    """Each layer's use against what it held, and the loss at which it starts."""
    ed = edition_of(drill)
    blocks: list[Block] = []
    for resolution in drill.resolutions:
        blocks += default_heading(drill, ed, resolution)
        if len(drill.resolutions) > 1 or fills_page_one(drill):  # otherwise this chart is on page one
            blocks.append(default_cascade(drill, ed, resolution))
        blocks.append(layers(drill, ed, resolution))
        if resolution.by_class:
            blocks.append(_classes(ed, resolution))
        blocks += loss_control(drill, ed, resolution)
    return blocks


def layers(drill: Drill, ed: Edition, resolution: Resolution, exact: bool = False) -> Block:
    """One default's table. The body's is rounded like its neighbours, and the appendix's is to the cent."""
    starts = starting_losses(resolution)
    columns = [
        Col("Layer"),
        Col("Available", Kind.MONEY, total=True),
        Col("Used", Kind.MONEY, total=True),
        Col("Starts at\na loss of", Kind.MONEY, optional=True),
        Col("Paragraph"),
        Col("Basis"),
    ]
    notes = []
    if starts:
        notes.append(
            "Starting points hold the bids fixed, with further loss in a short account or else the proprietary one."
        )
    if resolution.estate.from_customers:
        notes.append("A customer’s collateral meets only that customer pool’s loss, so no surplus of it is available.")
    if resolution.unpaid:
        notes.append("What is unpaid is the loss of the non-payer’s own default, and the summary counts it once.")
    if exact:
        notes = []
    if layer_use(resolution).is_tiered and not resolution.has_desks_tiers:
        notes.append(f"The rule orders the fund’s three tiers, and the amount in each is {ed.source_of('tier_share')}.")
    title = "The layers used add up to the loss, to the cent" if exact else _layers_title(ed, starts)
    rows = _layer_rows(drill, ed, resolution, starts)
    return grid(ed, title, columns, rows, " ".join(notes), exact=exact)


def _layer_rows(drill: Drill, ed: Edition, resolution: Resolution, starts: dict[str, Cents]) -> Iterator[_LayerRow]:
    def row(name: str, available: Cents | None, used: Cents, starts_at: Cents | None, cited: Citation) -> _LayerRow:
        return _LayerRow(name, available, used, starts_at, cited.paragraph, words.phrase(cited.basis))

    if customers := resolution.estate.from_customers:
        yield row(CUSTOMERS, customers, customers, None, drill.rulebook.cite("swaps_customers"))
    is_tiered = layer_use(resolution).is_tiered
    for layer in LAYERS:
        if layer in MOVED_TIERS and not is_tiered:
            continue
        name = words.LAYERS[Layer.FUND if layer is Layer.MAINTAINED and not is_tiered else layer]
        apart = customers if layer is Layer.DEFAULTER else 0
        available = None if layer is Layer.UNCOVERED else resolution.available[layer] - apart
        used = resolution.used[layer] - apart
        yield row(name, available, used, starts.get(layer), resolution.citation(layer, drill.rulebook))
        if layer is Layer.ASSESSMENTS and resolution.unpaid:
            name = f"Unpaid, and carried to {ed.firms(resolution.unpaid)}"
            yield row(name, None, unpaid_total(resolution), None, drill.rulebook.cite("non_payment"))


def _layers_title(ed: Edition, starts: dict[str, Cents]) -> str:
    if not starts:
        return "The layers used add up to the loss"
    members_start, end = starts[Layer.SUBORDINATED], starts[Layer.UNCOVERED]
    if members_start == end:
        return f"No member can be charged, so the waterfall ends at a loss of {ed.money(end)}"
    return f"Members start to pay at a loss of {ed.money(members_start)}, and the waterfall ends at {ed.money(end)}"


def _classes(ed: Edition, resolution: Resolution) -> Block:
    title = "No class draws on another’s resources"
    if classes_share_resources(resolution):
        title = "Resources that one class did not need go to another"
    classes = list(resolution.by_class["uncovered"])
    columns = [
        Col("Each class’s loss is met by"),
        *(Col(name, Kind.MONEY, total=True) for name in classes),
        Col("Paragraph"),
    ]
    rows = []
    for step, amounts in resolution.by_class.items():
        rows.append((_STEP_NAMES[step], *(amounts[name] for name in classes), STEPS[step]))
    return grid(
        ed,
        title,
        columns,
        rows,
        ed.cite("tranche_order", "tranche_share", "class_losses", "commingled_split", "within_tranche"),
    )
