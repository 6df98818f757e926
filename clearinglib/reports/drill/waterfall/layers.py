"""The layers of each default's waterfall: as a table, as the HTML's control for the loss, and as a workbook's model."""

from collections.abc import Iterator
from typing import NamedTuple

from clearinglib.core.money import Cents
from clearinglib.core.table import Kind
from clearinglib.core.trace import Citation
from clearinglib.reporting.pages import words
from clearinglib.reporting.pages.blocks import Block, LossControl
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.sheets import Model, ModelRow
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import default_heading, fills_page_one
from clearinglib.reports.drill.waterfall.cascade import CUSTOMERS, default_cascade
from clearinglib.reports.drill.waterfall.losses import MOVED_TIERS, layer_use, starting_losses, unpaid_total
from clearinglib.reports.drill.waterfall.tranches import classes_table
from clearinglib.rules.layers import LAYERS, MEMBER_LAYERS, Layer
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.strategies import Assessments
from clearinglib.solvers import loss_curve

_MOST_FIGURES = 100_000
_MOST_CENTS = 2**53
"""JavaScript holds whole numbers exactly up to this."""


class _LayerRow(NamedTuple):
    name: str
    available: Cents | None
    used: Cents
    starts_at: Cents | None
    paragraph: str
    basis: str


def waterfall(drill: DrillFigures) -> list[Block]:
    """Show each layer's use against what it held, and the loss at which it starts."""
    edition = edition_of(drill)
    blocks: list[Block] = []
    for resolution in drill.resolutions:
        blocks += default_heading(drill, edition, resolution)
        if len(drill.resolutions) > 1 or fills_page_one(drill):  # otherwise this chart is on page one
            blocks.append(default_cascade(drill, edition, resolution))
        blocks.append(layers_table(drill, edition, resolution))
        if resolution.by_class:
            blocks.append(classes_table(edition, resolution))
        blocks += _loss_control(drill, edition, resolution)
    return blocks


def layers_table(drill: DrillFigures, edition: Edition, resolution: Resolution, exact: bool = False) -> Block:
    """Return one default's table of layers. The annex asks for it `exact`, to the cent."""
    starts = starting_losses(resolution)
    columns = [
        Col("Layer"),
        Col("Available", Kind.MONEY, total=True),
        Col("Used", Kind.MONEY, total=True),
        Col("Starts at\na loss of", Kind.MONEY, optional=True),
        Col("Paragraph"),
        Col("Basis"),
    ]
    notes = [] if exact else list(_remarks(edition, resolution))
    if layer_use(resolution).is_tiered and not resolution.has_desks_tiers:
        source = edition.source_of("tier_share")
        notes.append(f"The rule orders the fund’s three tiers, and the amount in each is {source}.")
    title = "The layers used add up to the loss, to the cent" if exact else _layers_title(edition, starts)
    rows = _layer_rows(drill, edition, resolution, starts)
    return grid(edition, title, columns, rows, " ".join(notes), exact=exact)


def _remarks(edition: Edition, resolution: Resolution) -> Iterator[str]:
    if resolution.has_loss_curve:
        yield (
            "Starting points assume the same bids, and that any further loss falls on an account that is already "
            "short, or else on the house."
        )
        if elsewhere := resolution.estate.crossed.within_reach:
            yield f"They count {edition.money(elsewhere)} of the defaulter’s that is now in other services."
    if resolution.estate.from_customers:
        yield "Customers’ collateral meets only their own losses, so none of its surplus is available."
    if resolution.unpaid:
        yield "What is unpaid is the loss of the non-payer’s own default, and the summary counts it once."


def _layer_rows(
    drill: DrillFigures, edition: Edition, resolution: Resolution, starts: dict[str, Cents]
) -> Iterator[_LayerRow]:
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
            name = f"Unpaid, and carried to {edition.firms(resolution.unpaid)}"
            yield row(name, None, unpaid_total(resolution), None, drill.rulebook.cite("non_payment"))


def _layers_title(edition: Edition, starts: dict[str, Cents]) -> str:
    if not starts:
        return "The layers used add up to the loss"
    members_start = edition.money(starts[Layer.SUBORDINATED])
    end = edition.money(starts[Layer.UNCOVERED])
    if starts[Layer.SUBORDINATED] == starts[Layer.UNCOVERED]:
        return f"No member can be charged, so the waterfall ends at a loss of {end}"
    return f"Members start to pay at a loss of {members_start}, and the waterfall ends at {end}"


def _layer_name(layer: str, resolution: Resolution) -> str:
    """Name a layer for a loss that varies. The first then takes in what customers' collateral meets."""
    if layer == Layer.DEFAULTER and resolution.estate.from_customers:
        return words.OWN_AND_CUSTOMERS
    return words.LAYERS[layer]


def _loss_control(drill: DrillFigures, edition: Edition, resolution: Resolution) -> list[Block]:
    """Return the control for the loss, unless the charges depend on which product class's loss changes."""
    if not resolution.has_loss_curve:
        return []
    losses = loss_curve.bends(resolution, drill.rulebook)
    losses.append(max(losses[-1], resolution.estate.loss) * 5 // 4 + 1)  # the control runs a quarter past the last bend
    if len(losses) * len(resolution.survivors) > _MOST_FIGURES or losses[-1] > _MOST_CENTS:
        return []
    allocations = [loss_curve.allocation_at(loss, resolution, drill.rulebook) for loss in losses]
    used = {
        Layer.DEFAULTER: [min(loss, resolution.estate.reach) for loss in losses],
        Layer.CME_CONTRIBUTION: [allocation.cme for allocation in allocations],
    }
    for layer in MEMBER_LAYERS:
        used[layer] = [sum(allocation.charges[layer].values()) for allocation in allocations]
    used[Layer.UNCOVERED] = [allocation.uncovered for allocation in allocations]

    members = []
    for member in resolution.survivors:
        charges = [allocation.total(member) for allocation in allocations]
        members.append((edition.firm(member), resolution.allocation.total(member), charges))
    # The largest charge comes first, and among equals the one that could grow most.
    members.sort(key=lambda curve: (-curve[1], -curve[2][-1]))
    layers = [(_layer_name(layer, resolution), amounts) for layer, amounts in used.items() if any(amounts)]
    return [LossControl(edition.sign, resolution.estate.loss, losses, layers, members)]


def models(drill: DrillFigures) -> list[Model]:
    """Return each default's waterfall to work in formulas, unless it has no survivor or several losing classes."""
    modelled = [resolution for resolution in drill.resolutions if resolution.survivors and resolution.has_loss_curve]
    return [_model(drill, resolution) for resolution in modelled]


def _model(drill: DrillFigures, resolution: Resolution) -> Model:
    """Return one default's model, in which an assessment counts as called whether or not it was paid."""
    available = resolution.available | {Layer.DEFAULTER: resolution.estate.reach}
    layers = []
    for layer, amount in layer_use(resolution).used.items():
        paragraph = resolution.citation(layer, drill.rulebook).paragraph
        layers.append((_layer_name(layer, resolution), paragraph, available[layer], amount))
    weights = resolution.resources.authority
    if drill.rulebook.assessments is Assessments.BY_REQUIREMENT:
        weights = resolution.resources.requirements
    members = []
    for member in resolution.survivors:
        holdings = [resolution.holdings(layer)[member] for layer in MEMBER_LAYERS]
        charge = resolution.allocation.total(member) + resolution.unpaid.get(member, 0)
        members.append(ModelRow(member, drill.name(member), holdings, weights[member], charge))
    return Model(drill.name(resolution.defaulter), resolution.estate.loss, layers, members)
