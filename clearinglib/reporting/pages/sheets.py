"""What a workbook is made of: page one's blocks, and sheets of real numbers and dates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from clearinglib.core.table import Kind
from clearinglib.reporting.pages.blocks import Block


@dataclass(frozen=True)
class Sheet:
    """One table in a workbook."""

    name: str
    about: str
    """The words that complete `A row for ...`."""
    columns: list[tuple[str, Kind]]
    rows: list[list[Any]]
    totals: Sequence[str] = ()
    """The columns that add up to something."""
    where: str = ""
    """Where the rows are, if the table is too long for the workbook."""


class ModelRow(NamedTuple):
    """One survivor in a default's waterfall, with its amounts in cents."""

    member: str
    name: str
    holdings: Sequence[int]
    """What it holds in each tier of the fund, and then the most that it can be assessed."""
    weight: int
    """Its weight in sharing assessments."""
    charge: int


@dataclass(frozen=True)
class Model:
    """What one default's waterfall is worked from, and our answers, in cents."""

    defaulter: str
    loss: int
    layers: Sequence[tuple[str, str, int, int]]
    """Each layer in order: its name, its paragraph, what it holds and what it meets."""
    members: Sequence[ModelRow]


@dataclass(frozen=True)
class Workbook:
    """The content of a run's workbook."""

    summary: Sequence[Block]
    sheets: Sequence[Sheet]
    currency: str
    models: Sequence[Model] = ()
