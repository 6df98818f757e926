"""Rows of `activity` that are about the same thing as another, as when a month is sent twice."""

from dataclasses import dataclass

import numpy as np

from clearinglib.analyses.daily import Mask
from clearinglib.inputs.tables.table import InputTable, Rows

_KEY = ("date", "member", "category", "account", "product")
_COUNTS = ("volume", "open_interest")
_NEARLY_EVERY_DAY = 0.9


@dataclass(frozen=True)
class Repeats:
    """Each row whose key an earlier row has, and the first row with that key."""

    later: Rows
    earlier: Rows
    is_finer: bool
    """Whether most keys have several rows with other figures. A row then repeats only if its contracts do too."""

    def without_the_superseded(self, among: Mask) -> Mask:
        """These rows, keeping only the last of each key."""
        last = np.zeros(len(among), np.intp)
        np.maximum.at(last, self.earlier, self.later)
        kept = among.copy()
        kept[self.later] = kept[self.earlier] = False
        kept[last[self.earlier]] = True
        return kept


def _among(table: InputTable, names: tuple[str, ...], among: Mask) -> tuple[Rows, Rows]:
    later, earlier = table.repeats(names)
    return later[among[later]], earlier[among[later]]


def _is_usual(table: InputTable, earlier: Rows, later: Rows, among: Mask) -> bool:
    """Whether most keys repeat, on nearly every day, and within the same file."""
    keys, dates = int(np.count_nonzero(among)) - len(later), table.columns["date"].codes
    if len(np.unique(earlier)) * 2 <= keys or (table.parts_of(later) != table.parts_of(earlier)).any():
        return False
    return bool(len(np.unique(dates[later])) >= _NEARLY_EVERY_DAY * np.count_nonzero(np.bincount(dates[among])))


def repeats(table: InputTable, among: Mask) -> Repeats:
    """Rows add up, so an extract may be by desk or by contract, with no column that says which."""
    later, earlier = _among(table, _KEY, among)
    if len(later) and _is_usual(table, earlier, later, among):
        with_a_position = among & (table.columns["open_interest"].integers() > 0)
        alike, first_alike = _among(table, (*_KEY, *_COUNTS), with_a_position)
        if len(alike) < len(later):
            return Repeats(alike, first_alike, is_finer=True)
    return Repeats(later, earlier, is_finer=False)
