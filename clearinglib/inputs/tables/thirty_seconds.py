"""Treasury prices, which are quoted in 32nds of a point."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from fractions import Fraction
from typing import Any

from clearinglib.inputs.files.sheet import Cells, Styled
from clearinglib.inputs.tables.cells import CONTRACT_PRICES, THIRTY_SECONDS
from clearinglib.inputs.tables.names import fold
from clearinglib.inputs.tables.table import InputTable

_EIGHTHS = {"0": 0, "1": 1, "2": 2, "3": 3, "5": 4, "+": 4, "6": 5, "7": 6, "8": 7}
"""The eighths of a 32nd that a third digit stands for. It is their first decimal, which is never 4 or 9."""


def is_listed(contract: str, listed: Sequence[str]) -> bool:
    """Return whether a contract is among those listed, in which `*` stands for any characters."""
    return any(fnmatchcase(fold(contract), fold(name).replace("[", "[[]")) for name in listed)


def read_as_decimals(table: InputTable, listed: Sequence[str]) -> list[str]:
    """Replace the listed contracts' raw prices in 32nds with their decimals, and return a note for each such column."""
    if not listed or "contract" not in table.columns:
        return []
    contracts = table.columns["contract"]
    names = [str(cell.shown or cell.value if isinstance(cell, Styled) else cell) for cell in contracts.values]
    in_32nds = contracts.holding(code for code, name in enumerate(names) if is_listed(name, listed))
    notes = []
    for column in CONTRACT_PRICES:
        if cells := table.columns.get(column):
            written = [cells[row] for row in range(len(table))]
            read = [_decimal(cell) if is_quoted else cell for cell, is_quoted in zip(written, in_32nds, strict=True)]
            if read != written:
                table.columns[column] = Cells.of(read)
                notes.append(f"{column} read in 32nds for the contracts in thirty_seconds")
    return notes


def _decimal(cell: Any) -> Any:
    """Return a price such as `132'205` as a workbook would hold 132.640625, and any other cell as it is."""
    quote = THIRTY_SECONDS.fullmatch(cell.strip()) if isinstance(cell, str) else None
    if quote is None:
        return cell
    points, thirty_seconds, part = quote.groups("0")
    if part in _EIGHTHS:
        return float(int(points) + (int(thirty_seconds) + Fraction(_EIGHTHS[part], 8)) / 32)
    if part.startswith("."):
        return float(int(points) + Fraction(thirty_seconds + part) / 32)
    return cell
