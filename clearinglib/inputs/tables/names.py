"""Ids across tables: each is matched to the table that defines it, and no key is repeated."""

import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from clearinglib.core.errors import Problem, quoted, suggest
from clearinglib.inputs.tables.cells import Invalid
from clearinglib.inputs.tables.figures import without_marks
from clearinglib.inputs.tables.headings import squeeze
from clearinglib.inputs.tables.joining import repeated_parts
from clearinglib.inputs.tables.table import InputTable

WINDOWED = ("activity", "exposures")
NO_WINNER = "none"
ADD_IT = "Add it there, or correct it here."
_KEEP_LEAVERS = "Add it there, with its `successor` or `withdrawn` if it has gone; or correct it here."
_LABELS = ("group", "customer", "contract", "product", "scenario", "agent")
"""Kinds of name that no table defines, so that using one defines it."""
_MOST_REPEATS = 1_000_000
_MOST_ADVISED = 100
"""Finding the nearest name is slow, so only this many unknown names in a column are offered one."""

Tables = Mapping[str, InputTable]


def fold(name: str) -> str:
    """Return a name without its case or its extra spaces, for comparing."""
    return " ".join(unicodedata.normalize("NFKC", without_marks(name)).casefold().split())


class Names:
    """The names that one table defines. An id matches exactly first, and then ignoring case and spaces."""

    def __init__(self, defined: Iterable[str], where: str) -> None:
        self.where = where
        self.advice = ADD_IT
        self.exact = set(defined)
        self.ids: dict[str, list[str]] = {}
        """By a firm's name without its case and punctuation, the id of each firm that bears it."""
        self.folded: dict[str, list[str]] = {}
        for name in sorted(self.exact):
            self.folded.setdefault(fold(name), []).append(name)

    def admit(self, names: Iterable[str]) -> None:
        """Define those names that match none yet. Spellings that differ only by case become one."""
        for name in sorted(names):
            if fold(name) not in self.folded and squeeze(name) not in self.ids:
                self.exact.add(name)
                self.folded[fold(name)] = [name]

    def cure(self, name: str) -> str:
        """Return what to do about a name that matches nothing."""
        return suggest(name, self.exact, self.advice)

    def match(self, name: str, advise: bool = True) -> str:
        """Return the id as its own table spells it. Raises ValueError if the name matches none, or several."""
        if name in self.exact:
            return name
        matches = self.folded.get(fold(name)) or self.ids.get(squeeze(name), [])
        if len(matches) > 1:
            either = " or ".join(map(quoted, matches))
            raise ValueError(f"{quoted(name)} could be {either}. Write the id as {self.where} does.")
        if not matches:
            cure = self.cure(name) if advise else self.advice
            raise ValueError(f"{quoted(name)} is not in {self.where}. {cure}")
        return matches[0]


class _Domain(NamedTuple):
    """The names of one kind, and the tables that must have been read for the list to be whole."""

    names: Names
    definers: tuple[str, ...] = ()


def _names_in(tables: Tables, table: str, column: str) -> list[str]:
    if table not in tables:
        return []
    return tables[table].distinct(column)


def _used_anywhere(tables: Tables, kind: str) -> list[str]:
    used = []
    for table in tables.values():
        for column in table.schema.columns:
            if column.names == kind:
                used += table.distinct(column.name)
    return used


def _members(tables: Tables) -> _Domain:
    """Return the members, each of which is known by its firm's name too."""
    members = Names(_names_in(tables, "members", "member"), "members")
    if "members" in tables:
        for _, row in tables["members"].rows():
            if squeeze(row.get("name", "")):
                members.ids.setdefault(squeeze(row["name"]), []).append(row["member"])
        for stored, shown in tables["members"].also_known.items():
            members.ids.setdefault(stored, [shown])
    return _Domain(members, ("members",))


def _bidders(tables: Tables, members: Names) -> _Domain:
    bidders = Names(members.exact, "members or volunteers")
    bidders.ids = members.ids
    bidders.admit(_names_in(tables, "volunteers", "bidder"))
    return _Domain(bidders, ("members", "volunteers"))


def _defaulters(tables: Tables, members: Names) -> _Domain:
    """Return the defaulters, spelt as members spells them.

    One that is no member is admitted too, so that only the defaults table is blamed for it.
    """
    written = _names_in(tables, "defaults", "defaulter")
    folded = set(map(fold, written))
    defaulters = Names((), "defaults")
    defaulters.admit(members.exact.intersection(written))
    defaulters.admit(name for name in members.exact if fold(name) in folded)
    for name in written:
        if fold(name) not in members.folded:
            defaulters.admit(members.ids.get(squeeze(name), ()))
    for name, firms in members.ids.items():
        if defaulted := [firm for firm in firms if firm in defaulters.exact]:
            defaulters.ids[name] = defaulted
    defaulters.admit(written)
    return _Domain(defaulters, ("members", "defaults"))


def _categories(tables: Tables, closed: bool) -> _Domain:
    """Return the categories.

    Unless the list is closed, mandates and volunteers define categories too, and with no mandates so do lots.
    """
    listed = _names_in(tables, "categories", "category")
    if closed:
        return _Domain(Names(listed, "categories"), ("categories",))
    definers = ["mandates", "volunteers"]
    if not _names_in(tables, "mandates", "category"):
        definers.append("lots")
    categories = Names(listed, "mandates, volunteers or categories")
    for table in definers:
        categories.admit(_names_in(tables, table, "category"))
    return _Domain(categories, ("categories", *definers))


def _product_classes(tables: Tables) -> _Domain:
    """Return the product classes of class_funds, or without that table any that is used."""
    listed = _names_in(tables, "class_funds", "product_class")
    if not listed:
        listed = _used_anywhere(tables, "product_class")
    classes = Names((), "class_funds")
    classes.admit(listed)
    return _Domain(classes, ("class_funds",))


def _domains(tables: Tables, closed_categories: bool) -> dict[str, _Domain]:
    """Return what defines each kind of name."""
    members = _members(tables)
    if closed_categories:  # a review, whose window and last list may hold firms that have since gone
        members.names.advice = _KEEP_LEAVERS
    bidders = _bidders(tables, members.names)
    domains = {
        "member": members,
        "bidder": bidders,
        "winner": bidders,
        "defaulter": _defaulters(tables, members.names),
        "lot": _Domain(Names(_names_in(tables, "lots", "lot"), "lots"), ("lots",)),
        "category": _categories(tables, closed_categories),
        "product_class": _product_classes(tables),
    }
    for kind in _LABELS:
        labels = Names((), kind)
        labels.admit(_used_anywhere(tables, kind))
        domains[kind] = _Domain(labels)
    return domains


def link(tables: Tables, unread: set[str], closed_categories: bool) -> list[Problem]:
    """Respell every id as its own table does, and return what matches nothing.

    A name is left unchecked where a table that would define it could not be read.
    """
    domains = _domains(tables, closed_categories)
    problems = []
    for table in tables.values():
        for column in table.schema.columns:
            domain = domains.get(column.names)
            defines_it = (table.schema.name, column.name) == ("members", "member")
            if domain and column.name in table.columns and unread.isdisjoint(domain.definers) and not defines_it:
                problems += _respell(table, column.name, domain.names)
    return problems


def repeated_rows(table: InputTable) -> list[Problem]:
    """Return a problem for each part that repeats another, or else for each key that is repeated."""
    return repeated_parts(table) or _repeated_keys(table)


def _match_all(written: list[Any], column: str, names: Names) -> tuple[list[Any], dict[int, str]]:
    """Return a column's values with each known name respelt, and by its code the message for each unknown one."""
    spellings = list(written)
    unknown: dict[int, str] = {}
    for code, name in enumerate(written):
        if not isinstance(name, str):
            continue
        if column == "winner" and fold(name) == NO_WINNER and name not in names.exact:
            spellings[code] = NO_WINNER
            continue
        try:
            spellings[code] = names.match(name, advise=len(unknown) < _MOST_ADVISED)
        except ValueError as error:
            unknown[code] = str(error)
    return spellings, unknown


def _respell(table: InputTable, column: str, names: Names) -> list[Problem]:
    """Respell a column's names as their own table does, and return a problem for each unknown one."""
    cells = table.columns[column]
    spellings, unknown = _match_all(cells.values, column, names)
    if spellings != cells.values:
        by_name = any(fold(str(new)) != fold(str(old)) for new, old in zip(spellings, cells.values, strict=True))
        table.notes.append(f"{column} matched by firms' names" if by_name else f"{column} matched ignoring case")
    if table.schema.name in WINDOWED:  # an unknown name is an error only inside the window, which is not yet known
        table.columns[column] = cells.renamed(spellings)
        new_codes = {name: code for code, name in enumerate(table.columns[column].values)}
        table.unknown_names[column] = {new_codes[spellings[code]]: message for code, message in unknown.items()}
        return []
    problems = table.blame(column, unknown)
    for code, message in unknown.items():
        spellings[code] = Invalid(message)
    table.columns[column] = cells.renamed(spellings)
    return problems


def _repeated_keys(table: InputTable) -> list[Problem]:
    key = tuple(name for name in table.schema.key if name in table.columns)
    if not key:
        return []
    later, earlier = table.repeats(key)
    for name in key:  # a key that could not be read has its own problem already
        invalid = table.columns[name].matching(lambda value: isinstance(value, Invalid))
        sound = ~invalid[later]
        later = later[sound]
        earlier = earlier[sound]
    firsts = dict(zip(later[:_MOST_REPEATS].tolist(), earlier.tolist(), strict=False))

    def message(row: int) -> str:
        values = [table.columns[name][row] for name in key]
        shown = ", ".join(quoted(value) for value in values if value is not None)
        return f"{shown} is already in {table.row_beside(row, firsts[row])}. Keep one row for it."

    return table.problems_by(" and ".join(key), later[:_MOST_REPEATS], earlier[:_MOST_REPEATS], message)
