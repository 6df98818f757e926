"""The positions that are torn up: any portions, and then the final tear-up."""

from collections.abc import Iterator

from clearinglib.core.table import Kind
from clearinglib.reporting.pages.blocks import Block
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.layout import largest_rows
from clearinglib.reports.drill.recovery import contracts_left_open, tear_up_size

_MODES = {"voluntary": "a voluntary", "line_by_line": "a line-by-line", "products": "a product", "full": "a full"}
_COLUMNS = (
    Col("Contract", Kind.LABEL),
    Col("After the\ncycle of", Kind.DATE, optional=True),
    Col("Price", Kind.PRICE, optional=True),
    Col("Defaulted\nnet position", Kind.COUNT),
    Col("Holders\naffected", Kind.COUNT),
    Col("Their contracts\ntorn up", Kind.COUNT, total=True),
    Col("Of which\nvoluntary", Kind.COUNT, total=True, optional=True),
    Col("Defaulted,\nstill open", Kind.COUNT),
)


def tear_ups(drill: Drill, ed: Edition) -> Iterator[Block]:
    """A row for each tear-up of each contract."""
    made = [own for own in drill.torn_up if own.torn or own.defaulted]
    if not made:
        return
    rows = []
    for own in made:
        size = tear_up_size(own)
        rows.append(
            (own.contract, own.date, own.price, own.defaulted, size.holders, size.torn, size.voluntary, own.left_open)
        )
    cited = ["tear_ups"]
    if any(own.order for own in made):
        cited.append("portion")
    if any(own.price is not None for own in made):
        cited.append("tear_up_price")
    if any(own.voluntary for own in made):
        cited.append("voluntary_tear_ups")
    shown, rest, remark = largest_rows(rows, _COLUMNS, "row", "tear_ups")
    note = ed.cite(*cited, then=f"Long is positive. The appendix lists every holder. {remark}".strip())
    yield grid(ed, _title(drill), _COLUMNS, shown, note, rest=rest)


def _title(drill: Drill) -> str:
    left = "the book matched"
    if contracts := contracts_left_open(drill):
        left = f"defaulted positions in {count_in_words(len(contracts), 'contract')}"
    portions = [own for own in drill.torn_up if own.order]
    if drill.tear_up_mode == "none":
        title = f"tearing up {count_in_words(len(portions), 'portion')} leaves {left}"
    elif portions:
        title = f"after {count_in_words(len(portions), 'portion')}, {_MODES[drill.tear_up_mode]} tear-up leaves {left}"
    else:
        title = f"{_MODES[drill.tear_up_mode]} tear-up leaves {left}"
    if all(map(drill.is_what_if, drill.torn_up)):
        return f"What-if, as there is no haircut cycle: {title}"
    return capital(title)
