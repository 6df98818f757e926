"""Cells of the result tables that differ, before and after, as a table for each."""

from collections.abc import Callable, Sequence
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from clearinglib.core.calendar import format_date
from clearinglib.core.table import Kind, unguard
from clearinglib.inputs.services import TITLES
from clearinglib.reporting import compare
from clearinglib.reporting.compare import Change
from clearinglib.reporting.pages.blocks import Block
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import LAYERS, capital, count_in_words, phrase


class _Noun(NamedTuple):
    singular: str
    plural: str


class _Key(NamedTuple):
    """One of the columns that identify a result table's row."""

    place: int
    name: str
    kind: Kind


_NOUNS = {
    "waterfall": _Noun("layer", "layers"),
    "outcomes": _Noun("outcome", "outcomes"),
    "charges": _Noun("charge", "charges"),
    "haircuts": _Noun("haircut", "haircuts"),
    "tear_ups": _Noun("tear-up", "tear-ups"),
    "refunds": _Noun("refund", "refunds"),
    "sales": _Noun("sale", "sales"),
    "timeliness": _Noun("milestone", "milestones"),
    "porting": _Noun("porting result", "porting results"),
    "fund": _Noun("requirement", "requirements"),
    "max_assessment": _Noun("largest assessment", "largest assessments"),
    "category_review": _Noun("category’s place on the mandatory list", "categories’ places on the mandatory list"),
    "cross_service": _Noun("surplus that crosses", "surpluses that cross"),
    "ranking": _Noun("status", "statuses"),
}
_ANY_FIGURE = _Noun("figure", "figures")
_AWARDS = "A winner pays a positive amount, and is paid a negative one. A blank means that it won nothing."
_MOST_AWARDS_NAMED = 2
_PARSERS: dict[Kind, Callable[[str], Any]] = {
    Kind.MONEY: compare.cents,
    Kind.COUNT: int,
    Kind.SHARE: Fraction,
    Kind.FACTOR: Fraction,
    Kind.PRICE: Fraction,
    Kind.WORD: phrase,
    Kind.FLAG: phrase,
    Kind.FIRMS: lambda text: unguard(text).split("; "),
    Kind.DATE: date.fromisoformat,
    Kind.TIME: datetime.fromisoformat,
}
"""Any other kind of column is shown as its text."""


def before_and_after(edition: Edition, changes: Sequence[Change], most: int, rest: str) -> list[Block]:
    """Return a table for each kind of headline change, and one that sums up all the other changes.

    Each has at most `most` rows, and `rest` names what gives the others.
    """
    by_column: dict[tuple[str, str], list[Change]] = {}
    for change in changes:
        if change.is_headline:
            # Two columns' amounts must not be added up in one title.
            column = change.column if change.kind is Kind.MONEY else ""
            by_column.setdefault((change.layout.name, column), []).append(change)
    blocks = [_changes_table(edition, sorted(cells, key=_largest_first), most, rest) for cells in by_column.values()]
    if others := [change for change in changes if not change.is_headline]:
        blocks.append(_other_changes_table(edition, others, rest, is_alone=not blocks))
    return blocks


def _other_changes_table(edition: Edition, changes: Sequence[Change], rest: str, is_alone: bool) -> Block:
    """Return a row for each result table, with its largest change."""
    rows = []
    for table, cells in compare.by_table(changes).items():
        largest = min(cells, key=lambda change: (change.kind is not Kind.MONEY, _largest_first(change)))
        keys = [_cell_text(edition, largest.key[key.place], key.kind) for key in _keys_shown([largest])]
        where = phrase(largest.column)
        if any(keys):
            where += f" ({'; '.join(filter(None, keys))})"
        before = _cell_text(edition, largest.before, largest.kind)
        after = _cell_text(edition, largest.after, largest.kind)
        rows.append((phrase(table), len(cells), capital(where), before, after))
    more = "" if is_alone else "more "
    title = capital(count_in_words(len(changes), f"{more}figure changes", f"{more}figures change"))
    columns = [Col("Table"), Col("Changes", Kind.COUNT), Col("The largest, or the first"), Col("Before"), Col("After")]
    return grid(edition, title, columns, rows, f"For every change, see {rest}.")


def _cell_text(edition: Edition, text: str, kind: Kind) -> str:
    if text and kind is Kind.MONEY:
        return edition.exact(compare.cents(text))
    if text and kind is Kind.FIRM:
        return edition.firm(unguard(text))
    if text and kind is Kind.DATE:
        return format_date(date.fromisoformat(text))
    return _key_text(unguard(text), kind)


def _largest_first(change: Change) -> Decimal:
    if change.moved is None:
        return Decimal()
    return -abs(change.moved)


def _changes_table(edition: Edition, changes: Sequence[Change], most: int, rest: str) -> Block:
    keys = _keys_shown(changes)
    kind = changes[0].kind
    columns = [
        *map(_key_column, keys),
        Col("", optional=True),
        Col("Before", kind),
        Col("After", kind),
        Col("Change", kind, optional=True),
    ]
    rows = [_row(change, keys) for change in changes[:most]]
    title = _finding(edition, changes, keys)
    note = ""
    if changes[0].layout.name.endswith("awards"):
        title = _who_wins(edition, changes)
        note = _AWARDS
    if len(changes) > most:
        note += f" The first {most} of {len(changes):,} changes, the largest first; {rest} gives them all."
    return grid(edition, title, columns, rows, note.strip(), exact=True)


def _who_wins(edition: Edition, changes: Sequence[Change]) -> str:
    """Say whose awards change. What a winner pays is often negative, so `rises` would read backwards."""
    if len(changes) > _MOST_AWARDS_NAMED:
        return capital(f"{count_in_words(len(changes), 'award')} change")
    clauses = []
    for change in changes:
        lot, firm = change.key
        verb = "settles another amount for"
        if not change.before:
            verb = "now wins in"
        elif not change.after:
            verb = "no longer wins in"
        clauses.append(f"{edition.firm(firm)} {verb} {lot}")
    return ", and ".join(clauses)


def _keys_shown(changes: Sequence[Change]) -> list[_Key]:
    """Return the key columns, without a defaulter that is the same in every row."""
    layout = changes[0].layout
    keys = []
    for place, name in enumerate(list(layout.columns)[: layout.keys]):
        if name != "defaulter" or len({change.key[place] for change in changes}) > 1:
            keys.append(_Key(place, name, layout.columns[name]))
    return keys


def _key_column(key: _Key) -> Col:
    """Return a key's column. A key is already text, so only a firm's id needs formatting."""
    if key.kind is Kind.FIRM:
        return Col(phrase(key.name), Kind.FIRM)
    return Col(phrase(key.name))


def _row(change: Change, keys: Sequence[_Key]) -> list[Any]:
    row: list[Any] = [_key_text(change.key[key.place], key.kind) for key in keys]
    which_figure = ""
    if change.layout.name == "seats":  # a category's mandated firms and its shortfall are both compared
        which_figure = phrase(change.column)
    row.append(which_figure)
    for value in (change.before, change.after, change.moved):
        row.append(_cell_value(value, change.kind))
    return row


def _key_text(text: str, kind: Kind) -> str:
    if kind is Kind.WORD:
        return LAYERS.get(text, phrase(text))
    return text


def _cell_value(value: str | Decimal | None, kind: Kind) -> Any:
    """Turn a result table's text back into the value that a grid formats for a column of this kind."""
    if value is None or value == "":
        return None
    return _PARSERS.get(kind, unguard)(str(value))


def _finding(edition: Edition, changes: Sequence[Change], keys: Sequence[_Key]) -> str:
    """Say what one table's changes come to. Where one row moves alone, it is named."""
    if changes[0].kind is not Kind.MONEY:
        return capital(f"{_subject(edition, changes, keys)} {'changes' if len(changes) == 1 else 'change'}")
    rises = [change for change in changes if change.moved and change.moved > 0]
    falls = [change for change in changes if change.moved and change.moved < 0]
    movement = compare.money_moved(changes)
    parts = []
    for verb, moving, total in (("rise", rises, movement.rises.total), ("fall", falls, movement.falls.total)):
        if len(moving) == 1:
            parts.append(f"{_subject(edition, moving, keys)} {verb}s by {edition.money(total)}")
        elif moving:
            parts.append(f"{_subject(edition, moving, keys)} {verb} by {edition.money(total)} in all")
    return capital(", and ".join(parts))


def _subject(edition: Edition, changes: Sequence[Change], keys: Sequence[_Key]) -> str:
    """Return a subject such as `three charges`, `Ashford’s charge` or `use of the maintained layer`."""
    service, _, table = changes[0].layout.name.rpartition(".")
    noun = _NOUNS.get(changes[0].column) or _NOUNS.get(table, _ANY_FIGURE)
    where = f"{TITLES[service]} " if service else ""
    noun = _Noun(*(where + form for form in noun))
    if len(changes) > 1:
        several = count_in_words(len(changes), *noun)
        return f"the losses met by {several}" if table == "waterfall" else several
    if table == "waterfall":
        return f"use of the {where}{changes[0].key[-1].replace('_', ' ').replace('cme', 'CME')} layer"
    texts = {key.kind: changes[0].key[key.place] for key in keys}
    label = texts.get(Kind.LABEL) or texts.get(Kind.TEXT)
    whose = f"{edition.firm(texts[Kind.FIRM])}’s" if texts.get(Kind.FIRM) else "the"
    return f"{whose} {noun.singular} for {label}" if label else f"{whose} {noun.singular}"
