"""What a workbook is made of: page one's blocks, and sheets of real numbers and dates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from clearinglib.core.table import Kind
from clearinglib.reporting.pages.blocks import Block


@dataclass(frozen=True)
class Sheet:
    """`about` completes `A row for ...`."""

    name: str
    about: str
    columns: list[tuple[str, Kind]]
    rows: list[list[Any]]
    totals: Sequence[str] = ()
    """The columns that add up to something."""
    where: str = ""
    """For one that is too long to be here, where its rows are."""


class ModelRow(NamedTuple):
    """One survivor, in cents."""

    member: str
    name: str
    holdings: Sequence[int]
    """In each tier of the fund, and then the most that it can be assessed."""
    weight: int
    """Its weight in sharing assessments."""
    charge: int


@dataclass(frozen=True)
class Model:
    """What one default's waterfall is worked from, and our answers, in cents."""

    defaulter: str
    loss: int
    layers: Sequence[tuple[str, str, int, int]]
    """In order, each one's name, its paragraph, what it holds and what it meets."""
    members: Sequence[ModelRow]


@dataclass(frozen=True)
class Workbook:
    """The content of a run's workbook."""

    summary: Sequence[Block]
    sheets: Sequence[Sheet]
    currency: str
    models: Sequence[Model] = ()
