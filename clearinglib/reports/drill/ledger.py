"""A default's loss cycle by cycle, with when each layer was first reached."""

from collections.abc import Iterator, Sequence

from clearinglib.core.calendar import format_date
from clearinglib.core.table import Kind
from clearinglib.core.wording import listed
from clearinglib.reporting.pages.blocks import Block, Cell
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital
from clearinglib.reports.drill.drill import Drill
from clearinglib.rules.layers import LAYERS, Layer
from clearinglib.rules.ledger import LedgerLine
from clearinglib.rules.resolution import Resolution

_COLUMNS = (
    Col("Date", Kind.DATE),
    Col("Cycle", Kind.COUNT),
    Col("Gain or\nloss", Kind.MONEY, total=True),
    Col("Own resources\nleft", Kind.MONEY),
    Col("Customers’\ncollateral left", Kind.MONEY, optional=True),
    Col("Mutualized\nso far", Kind.MONEY),
    Col("First reached", optional=True),
)
_NAMES = {
    Layer.CME_CONTRIBUTION: "CME’s contribution",
    Layer.SUBORDINATED: "subordinated fund",
    Layer.MAINTAINED: "maintained fund",
    Layer.SENIORIZED: "seniorized fund",
    Layer.ASSESSMENTS: "assessments",
    Layer.UNCOVERED: "beyond the waterfall",
}
_NOTE = (
    "Own resources include the defaulter’s fund and other assets, and meet customers’ losses first. Charges are worked "
    "on the final loss (802.D.2)."
)


def ledger(drill: Drill, ed: Edition, resolution: Resolution) -> Iterator[Block]:
    """Nothing for a default that has no cycles."""
    lines = [line for line in drill.ledger_lines if line.defaulter == resolution.defaulter]
    if not lines:
        return
    rows, deepest = [], 0
    for line in lines:
        reached = LAYERS.index(line.layer) if line.layer else 0
        new = [
            layer for layer in LAYERS[deepest + 1 : reached + 1] if resolution.available[layer] or layer is line.layer
        ]
        deepest = max(deepest, reached)
        first = capital(listed((_NAMES[layer] for layer in new), len(LAYERS)))
        day = line.date or Cell("The auctions")
        rows.append((day, line.cycle, line.amount, line.collateral, line.customer_collateral, line.mutualized, first))
    yield grid(ed, _title(ed, lines), _COLUMNS, rows, ed.cite("later_cycles", then=_NOTE))


def _title(ed: Edition, lines: Sequence[LedgerLine]) -> str:
    firm, first = ed.firm(lines[0].defaulter), next((line for line in lines if line.mutualized), None)
    if first is None:
        return f"{firm}: nothing is mutualized in any cycle"
    when = f"on {format_date(first.date)}" if first.date else "with the auctions"
    return f"{firm}: its own resources first fall short {when}"
