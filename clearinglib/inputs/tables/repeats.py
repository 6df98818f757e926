"""Rows that are about the same thing as another, as when a month is sent twice."""

from dataclasses import dataclass

import numpy as np

from clearinglib.core.wording import counted
from clearinglib.inputs.tables.rows import Mask
from clearinglib.inputs.tables.schema import AMOUNTS, FIGURES
from clearinglib.inputs.tables.table import InputTable, Rows

_COUNTS = ("volume", "open_interest")
_NEARLY_EVERY_DAY = 0.9
_A_CORRECTION = 0.02
"""An amount that is within this share of another may be a correction of it."""


@dataclass(frozen=True)
class Repeats:
    """Each row whose key an earlier row has, and the first row with that key."""

    later: Rows
    earlier: Rows
    is_finer: bool = False
    """Whether most keys have several rows with other figures. A row then repeats only if its figures do too."""

    def without_the_superseded(self, among: Mask) -> Mask:
        """Return these rows, keeping only the last of each key."""
        last = np.zeros(len(among), np.intp)
        np.maximum.at(last, self.earlier, self.later)
        kept = among.copy()
        kept[self.later] = False
        kept[self.earlier] = False
        kept[last[self.earlier]] = True
        return kept


def keep_last(table: InputTable) -> InputTable:
    """Return the table with only the last row of each key. Where it has no key, only exact copies go."""
    key = table.schema.key or table.schema.identity or tuple(table.columns)
    repeats = Repeats(*table.repeats(key))
    kept = table.keeping(repeats.without_the_superseded(np.ones(len(table), bool)))
    kept.notes = [*table.notes, f"{counted(len(repeats.later), 'row')} left out for a later one with the same key"]
    return kept


def find_repeats(table: InputTable, among: Mask) -> Repeats:
    """Return the repeats among some rows of a table whose rows add up.

    An extract may be by desk or by contract, with no column that says which. Its keys then repeat as a rule.
    """
    identity = table.schema.identity
    repeats = _repeats_in(table, identity, among)
    if not len(repeats.later) or not _is_finer(table, repeats, among):
        return repeats
    figures = [name for name in table.columns_of(*FIGURES) if name not in identity]
    if set(_COUNTS) <= set(figures):
        figures = list(_COUNTS)
    copies = _repeats_in(table, (*identity, *figures), among & (table.columns[figures[-1]].integers() != 0))
    if len(copies.later) == len(repeats.later):
        return repeats
    return Repeats(copies.later, copies.earlier, is_finer=True)


def _repeats_in(table: InputTable, columns: tuple[str, ...], among: Mask) -> Repeats:
    """Return those of some rows that repeat an earlier row in these columns."""
    later, earlier = table.repeats(columns)
    return Repeats(later[among[later]], earlier[among[later]])


def _is_finer(table: InputTable, repeats: Repeats, among: Mask) -> bool:
    """Return whether most keys repeat, on nearly every day, within one file, and with amounts of their own."""
    later = repeats.later
    earlier = repeats.earlier
    keys = int(np.count_nonzero(among)) - len(later)
    money = table.columns_of(*AMOUNTS)
    most_keys_repeat = len(np.unique(earlier)) * 2 > keys
    if not money or not most_keys_repeat or (table.parts_of(later) != table.parts_of(earlier)).any():
        return False
    amounts = table.columns[money[0]].integers()
    are_corrections = np.abs(amounts[later] - amounts[earlier]) < _A_CORRECTION * np.abs(amounts[earlier])
    if np.count_nonzero(are_corrections) * 2 > len(later):
        return False
    dates = table.columns["date"].codes
    return len(np.unique(dates[later])) >= _NEARLY_EVERY_DAY * len(np.unique(dates[among]))
