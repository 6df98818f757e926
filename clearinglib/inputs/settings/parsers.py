"""How each kind of setting is read. A parser raises ValueError with the cure."""

import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial
from pathlib import PurePath
from typing import Any, Literal, NamedTuple

from clearinglib.catalog import REPORTS
from clearinglib.core import scalars
from clearinglib.core.errors import quoted, suggest
from clearinglib.core.wording import inflect, listed
from clearinglib.inputs.tables.dates import could_start_with_year, orders_shown, read_date, zone_named
from clearinglib.inputs.tables.known import COLUMNS
from clearinglib.inputs.tables.units import unit_named
from clearinglib.rules import rulebook as rulebooks

Parser = Callable[[Any], Any]
Anonymize = bool | Literal["aggregate"]


class NestedError(ValueError):
    """A fault within a mapping, with the keys that lead to it."""

    def __init__(self, key: str, error: ValueError) -> None:
        super().__init__(str(error))
        self.keys: list[str] = [key, *getattr(error, "keys", ())]


class Location(NamedTuple):
    """Where a table or a source is, and for a source which of its columns are not text."""

    file: tuple[str, ...]
    sheet: str = ""
    table: str = ""
    figures: tuple[str, ...] = ()
    dates: tuple[str, ...] = ()


def text(value: object) -> str:
    """Parse any single value as text, without the space around it."""
    if isinstance(value, bool | dict | list):
        raise ValueError("Text is needed here. Put it in quotes.")
    if re.search(r"[\x00-\x08\x0b-\x1f\ud800-\udfff]", str(value)):
        raise ValueError("The text holds a control character. Retype it, in single quotes.")
    return str(value).strip()


def one_of(*choices: str) -> Parser:
    """Return a parser for one of these words."""
    return lambda value: scalars.choice(value, choices)


def list_of(parse: Parser) -> Parser:
    """Return a parser for a list, or for one item that stands for a list of one."""

    def parse_list(value: object) -> tuple[Any, ...]:
        if isinstance(value, list | tuple):
            return tuple(map(parse, value))
        return (parse(value),)

    return parse_list


def mapping(value: object, parse: Parser, example: str, known: Sequence[str] = ()) -> dict[str, Any]:
    """Parse a mapping whose keys are words, and are among those `known` if any are."""
    if not isinstance(value, Mapping):
        raise ValueError(f"A mapping is needed here. Write it like {example}.")
    for key in value:
        if known and scalars.word(key) not in known:
            raise ValueError(f"{quoted(key)} is not known. {suggest(str(key), known, 'Use: ' + ', '.join(known))}")
    return {scalars.word(key): _under(key, parse, item) for key, item in value.items()}


def _under(key: str, parse: Parser, value: object) -> Any:
    """Parse the value of one key, and name that key in any fault."""
    try:
        return parse(value)
    except ValueError as error:
        raise NestedError(key, error) from None


def by_table(parse: Parser, example: str) -> Parser:
    """Return a parser for a mapping from input tables to values."""
    return lambda value: mapping(value, parse, example, list(COLUMNS))


def columns(value: object) -> dict[str, dict[str, str]]:
    """Parse the user's own headings, by table and column."""
    return _by_table_and_column(value, text, "{members: {member: Firm ID}}")


def _by_table_and_column(value: object, parse: Parser, example: str) -> dict[str, dict[str, Any]]:
    parsed = {}
    for table, by_column in mapping(value, lambda item: item, example, list(COLUMNS)).items():
        parsed[table] = _under(table, partial(mapping, parse=parse, example=example, known=COLUMNS[table]), by_column)
    return parsed


def location(value: object, keys: Sequence[str] = ("file", "sheet", "table")) -> Location:
    """Parse a path or pattern, a list of them, or a mapping that gives them as `file`."""
    if not isinstance(value, Mapping):
        value = {"file": value}
    given = mapping(value, list_of(text), "{file: book.xlsx, sheet: Firms}", keys)
    if not given.get("file") or not all(given["file"]):
        raise ValueError("No file is named. Name at least one, like {file: book.xlsx, sheet: Firms}.")
    for key in given.keys() & {"sheet", "table"}:
        if len(given[key]) != 1:
            raise ValueError(f"Name one {key}. Several may each be a source, which a query then joins with UNION ALL.")
        (given[key],) = given[key]
    if both := set(given.get("figures", ())) & set(given.get("dates", ())):
        raise ValueError(f"{quoted(min(both))} is among both the figures and the dates. Keep one.")
    return Location(**given)


def sources(value: object) -> dict[str, Location]:
    """Parse the tables as delivered, by the names under which queries know them."""
    locations = mapping(value, partial(location, keys=Location._fields), "{margin: raw/margin.csv}")
    for name in locations:
        if not re.fullmatch(r"[^\W\d]\w*", name):
            raise ValueError(f"{quoted(name)} cannot name a source. Use letters, digits and underscores.")
    return locations


def codes(value: object) -> dict[str, dict[str, dict[str, str]]]:
    """Parse what each of the user's own words stands for, by table and column. The words are kept in lower case."""
    example = "{activity: {account: {H: proprietary}}}"

    def words(written: object) -> dict[str, str]:
        if not isinstance(written, Mapping):
            raise ValueError(f"A mapping is needed here. Write it like {example}.")
        meanings = {}
        for word, meaning in written.items():
            meanings[" ".join(str(word).casefold().split())] = text(as_text(meaning))
        if len(meanings) < len(written):
            raise ValueError("Two codes differ only by letter case, which does not tell them apart. Keep one.")
        return meanings

    return _by_table_and_column(value, words, example)


def reasons(value: object) -> dict[str, str]:
    """Parse the reason for each doubt that is accepted, by its id."""
    if not isinstance(value, Mapping):
        raise ValueError("Give each doubt's id with its reason, as `clearing check` prints them. Nothing accepts all.")
    by_doubt = {text(doubt): "" if reason is None else text(reason) for doubt, reason in value.items()}
    blank = [quoted(doubt) for doubt, reason in by_doubt.items() if not re.search(r"\w", reason) or reason == "null"]
    if blank:
        which = f"{listed(blank, 8)} {inflect(len(blank), 'has', 'have')}"
        raise ValueError(f"{which} no reason. Say why the input is right, or mend it and remove the line.")
    return by_doubt


def day(value: object, order: str = "") -> date:
    """Parse a date in any spelling that a table may use. `order` is the `date_order` setting."""
    if not order and could_start_with_year([value]):
        raise ValueError(f"{quoted(value)} could start or end with its year. Write the year in full.")
    return read_date(value, min(orders_shown([value]), default=order))


def days(value: object, order: str = "") -> tuple[date, ...]:
    """Parse a list of dates, or one date."""
    return tuple(list_of(lambda item: day(item, order))(value))


def weights(value: object) -> dict[str, Fraction]:
    """Parse shares that add up to 1."""
    shares = mapping(value, scalars.share, "{performance_bond: 0.95, volume: 0.05}")
    if sum(shares.values()) != 1:
        raise ValueError(f"The weights add up to {float(sum(shares.values())):g}. Make them add up to 1.")
    return shares


def unit(value: object) -> int:
    """Parse a unit, as the amount of currency that a figure of 1 stands for."""
    scale = unit_named(str(value))
    if value == "" or scale is None:
        raise ValueError(f"{quoted(value)} is not a unit. Write ones, thousands, millions or billions.")
    return scale


def _name_or_path(value: object, names: Sequence[str], suffixes: tuple[str, ...], kind: str) -> str:
    """Parse one of our names, or the path of the user's own file of this kind."""
    if text(value).lower().endswith(suffixes):
        return text(value)
    try:
        return scalars.choice(value, names)
    except ValueError as error:
        raise ValueError(f"{error} Or give the path of your own {kind}.") from None


def report(value: object) -> str:
    """Parse a report's name, or the path of a notebook."""
    return _name_or_path(value, list(REPORTS), (".ipynb",), "notebook")


def rulebook(value: object) -> str:
    """Parse the name of one of our rulebooks, or the path of a desk's."""
    return _name_or_path(value, rulebooks.NAMES, (".yaml", ".yml"), ".yaml file")


def anonymize(value: object) -> Anonymize:
    """Parse a flag, or `aggregate`."""
    if scalars.word(value) == "aggregate":
        return "aggregate"
    if scalars.word(value) not in scalars.FLAGS:
        raise ValueError(f"{quoted(value)} is not known. Write yes, no or aggregate.")
    return scalars.flag(value)


def _accepted_by(check: Callable[[str], object], cure: str) -> Parser:
    """Return a parser for text on which `check` neither fails nor returns None."""

    def parse(value: object) -> str:
        try:
            if check(text(value)) is not None:
                return text(value)
        except (LookupError, ValueError, OSError):
            pass
        raise ValueError(f"{quoted(value)} is not valid. {cure}")

    return parse


zone = _accepted_by(zone_named, "Write a zone like America/Chicago or UTC.")
encoding = _accepted_by("".encode, "Write it like cp1252.")
colour = _accepted_by(re.compile("#[0-9A-Fa-f]{6}").fullmatch, "Write it in quotes, like '#14507a'.")
_code = _accepted_by(re.compile("[A-Za-z]{3}").fullmatch, "Write its three-letter code, like EUR.")


def currency(value: object) -> str:
    """Parse a three-letter code, into capitals."""
    return str(_code(value)).upper()


def as_text(value: object) -> Any:
    """Return a setting from Python as a parameter file would write it: text, in lists and mappings."""
    if isinstance(value, Mapping):
        return {str(key): as_text(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_text(item) for item in value]
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, PurePath):
        return value.as_posix()
    if isinstance(value, Fraction) and Decimal(value.numerator) / value.denominator == value:
        return f"{Decimal(value.numerator) / value.denominator:f}"
    return str(value)


def in_words(value: object, bracketed: bool = False) -> str:
    """Return a setting on one line. Inner mappings are `bracketed` for a reader, and not where a run stores them."""
    if isinstance(value, Mapping):
        entries = []
        for name, item in value.items():
            words = in_words(item, bracketed)
            entries.append(f"{name} ({words})" if bracketed and isinstance(item, Mapping) else f"{name}: {words}")
        return "; ".join(entries)
    if isinstance(value, list | tuple):
        return ", ".join(map(in_words, value))
    if value is None:
        return ""
    return str(as_text(value))
