"""Columns that are not read.

One that would change what the rows mean is a fault. One that says that rows do not count, or that looks like a column
of ours, is a doubt. Each comes with the mapping that cures it.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from clearinglib.core import scalars
from clearinglib.core.doubts import Doubt
from clearinglib.core.errors import nearest, quoted
from clearinglib.core.wording import listed
from clearinglib.inputs.tables import currencies, dates, units
from clearinglib.inputs.tables.cells import read_figures, to_text
from clearinglib.inputs.tables.headings import squeeze
from clearinglib.inputs.tables.schema import AMOUNTS, FIGURES, Column, Schema, Type


def _words(text: str) -> set[str]:
    return set(text.split(", "))


_RESEMBLES = 0.55
_MISSPELT = 0.8
_TELLING_LETTERS = 8
"""A name this long is looked for even inside a word."""
_MOST_SAMPLED = 50
_MOST_VALUES = 2_000
_YES = _words("yes, y, true, 1, x")
_NO = _words("no, n, false, 0")
_SIGNS = _words("dr, cr, debit, credit, d, c, +, -, long, short, pay, receive, collect, gain, loss, profit, pays, paid")
_PLAIN_SIGNS = _SIGNS - _words("d, c, +, -")
_SIDES = _words("bid, offer, ask, buy, sell")
_IN_FORCE = _words(
    "accepted, valid, active, ok, live, final, approved, confirmed, received, submitted, current, settled, open, "
    "on time, won, lost, winner, complete, completed, cleared, good, posted"
)
_NOT_IN_FORCE = _words(
    "rejected, cancelled, canceled, void, voided, withdrawn, invalid, superseded, deleted, reversed, inactive, "
    "terminated, resigned, expired, duplicate, test, indicative, disqualified, excluded, error, lapsed, revoked"
)
_STRUCK_OUT = (
    "cancell?ed|void|voided|rejected|withdrawn|retracted|pulled|superseded|deleted|reversed|duplicate|"
    "do not (?:use|count)|ignore|in error"
)
_SAYS_NOT_IN_FORCE = re.compile(
    rf"\W*(?:(?:{'|'.join(sorted(_NOT_IN_FORCE))})\s*(?:[-–:,;(]|$)|"
    rf"(?:(?!not |never )\w+ )?(?:{_STRUCK_OUT})(?:\s*(?:[-–:,;.!(]|$)| (?:\d|(?:by|on|at|of|per|after|due|as)\b)))",
    re.IGNORECASE,
)
_CUSTOMERS = _words("customer, client, cust, seg, segregated, customer futures, customer swaps")
_HOUSE = _words("house, proprietary, prop, firm, own")
_WHOLE = _words("100, 100%, 1, 100.0, 1.0, 100.00%, 100.0%, all, full, whole")


@dataclass(frozen=True)
class Unread:
    """A column that is not read: its heading, and its distinct values without blanks."""

    heading: str
    values: Sequence[str]
    schema: Schema
    present: Sequence[str]
    """The columns that are read."""
    currency: str
    scale: int
    zone: str

    @cached_property
    def folded(self) -> set[str]:
        """Its values in lower case."""
        return {" ".join(value.casefold().replace("_", " ").split()) for value in self.values}

    def is_headed(self, pattern: str) -> bool:
        """Return whether the heading ends in one of these words, as `Bid status` does and `Status date` does not."""
        ending = r"(?: (?:code|flag|ind|indicator|id|no|number|type))?"
        return re.search(rf"(?:^| )(?:{pattern}){ending}$", self.words) is not None

    @property
    def words(self) -> str:
        """Its heading as plain words in lower case, without anything in brackets."""
        bare = re.sub(r"\s*\(.*\)|[?#:]", "", self.heading)
        return " ".join(re.sub(r"(?<=[a-z])(?=[A-Z])|[_.]", " ", bare).casefold().split())

    @property
    def otherwise(self) -> str:
        """The cure if it changes nothing."""
        if not self.heading:
            return "Or delete it."
        return f"If it changes nothing, say so with `ignore: {{{self.schema.name}: [{quoted(self.heading)}]}}`."

    @property
    def is_harmless(self) -> bool:
        """Whether it is empty, or is in a table of mere words, on which no figure depends."""
        return not self.values or (self.schema.name in ("actions", "objectives") and not self.has(*FIGURES))

    def has(self, *types: Type) -> bool:
        """Return whether a column of one of these types is read."""
        return any(column.type in types and column.name in self.present for column in self.schema.columns)

    def lacks(self, name: str) -> bool:
        """Return whether the table could have a column of this name, and does not."""
        return name not in self.present and any(column.name == name for column in self.schema.columns)

    def mapping(self, column: str, meaning: Callable[[str], str] | None = None) -> str:
        """Return the settings that would read the column as one of ours.

        What `meaning` cannot tell is left for the user.
        """
        if not self.heading:
            return f"It has no heading, so give it a heading: {column}"
        text = f"`columns: {{{self.schema.name}: {{{column}: {quoted(self.heading)}}}}}`"
        if meaning is None:
            return f"Map it with {text}"
        pairs = ", ".join(f"{quoted(value)}: {meaning(value.casefold())}" for value in self.values[:6])
        return f"Map it with {text} and `values: {{{self.schema.name}: {{{column}: {{{pairs}}}}}}}`"


def _ask_for_signs(column: Unread) -> str:
    return "may give each figure's sign. " + column.mapping("sign", lambda _: "plus or minus")


def _check_sign(column: Unread) -> str:
    """Object to a column that may give each figure's sign."""
    is_headed = column.is_headed(
        r"sign|\+/-|d[br]? ?[/-]? ?cr?|cr? ?/ ?dr?|debit ?/? ?credit|credit ?/? ?debit|direction|long ?/? ?short|l/s|"
        r"pay ?/? ?(?:receive|rec|collect)|gain ?/ ?loss|loss ?/ ?gain"
    )
    has_signs = column.folded <= _SIGNS and bool(column.folded & _PLAIN_SIGNS or column.folded == {"+", "-"})
    has_signs = has_signs or all(re.search(r"\b(pays|receives)\b", value) for value in column.folded)
    if not (is_headed or has_signs) or not column.lacks("sign") or column.folded <= _words("+, 1, positive, long"):
        return ""
    return _ask_for_signs(column)


def _check_side(column: Unread) -> str:
    """Object to a column that tells buying from selling, or bids from offers."""
    is_headed = column.is_headed(r"side|bid ?/ ?(?:offer|ask)|buy ?/? ?sell|b/[soa]")
    is_side = is_headed or column.folded <= _SIDES
    if column.schema.name == "positions" and is_side:
        return _ask_for_signs(column)
    if column.schema.name not in ("bids", "lots"):
        return ""
    if column.is_headed("offer|ask|offer price|ask price") and column.lacks("offer"):
        return "holds offers. " + column.mapping("offer")
    harmless = _words("bid, b") if column.schema.name == "bids" else _words("sell, s")
    if not is_side or column.folded <= harmless:
        return ""
    if column.lacks("side"):
        return "may say whether the clearing house sells or buys. " + column.mapping("side", lambda _: "sell or buy")
    keep_bids = column.mapping("include", lambda value: "yes" if value in harmless else "no")
    return f"gives a side, and offers are not bids. {keep_bids}; or give both sides in one row, as price and offer"


def _check_round(column: Unread) -> str:
    """Object to a column that sets rounds or versions apart."""
    are_rounds = all(re.fullmatch(r"r\d|round \w+|\w+ round", value) for value in column.folded)
    is_of_auctions = column.schema.name in ("bids", "lots")
    is_headed = is_of_auctions and (are_rounds or column.is_headed("round|rnd|rd|attempt|stage"))
    is_version = column.is_headed("version|revision|restatement|snapshot|run") and not column.schema.key
    if len(column.folded) < 2 or not (is_headed or is_version):
        return ""
    cure = column.mapping("include", lambda _: "yes or no")
    if is_headed:
        cure += "; or enter each round as a lot that `replaces` the one before"
    return f"sets rounds or versions apart, which would be read as one. {cure}"


def _check_share(column: Unread) -> str:
    """Object to a column that may make a bid for part of a lot."""
    words = r"%|\b(shares?|portion|fraction|slice|pct|percent|percentage|allocation|size|quantity|qty)\b"
    is_headed = re.search(words, column.heading.replace("_", " "), re.IGNORECASE) is not None
    says_part = all(value.endswith("%") for value in column.values) or not column.folded.isdisjoint(("partial", "part"))
    if not column.lacks("share") or not (is_headed or says_part) or column.folded <= _WHOLE:
        return ""
    return "may make a bid for part of a lot. " + column.mapping("share")


def _map_status(column: Unread) -> str:
    """Return the mapping that reads a column which may say that some rows do not count, or else nothing."""
    target = "valid" if column.lacks("valid") else "include"
    if column.is_headed(
        "(?:is )?(?:rejected|cancell?ed|void|voided|deleted|excluded?|invalid|superseded|inactive|indicative|withdrawn)"
        "(?: (?:date|time|at|on|by))?"
    ):
        if column.folded <= _NO:
            return ""
        return column.mapping(target, lambda value: "yes" if value in _NO else "no")
    good = _IN_FORCE | _YES
    is_headed = column.is_headed("status|state|validity|(?:is )?(?:valid|active|accepted|approved|included|current)")
    is_uniform = len(column.folded) == 1 and not column.folded & _NO
    if all(re.fullmatch("[A-Z]{2}", value) and value != "OK" for value in column.values) and column.is_headed("state"):
        return ""  # where the firm is
    if any(map(says_not_in_force, column.values)) or (is_headed and not is_uniform and not column.folded <= good):
        if column.schema.name == "bids" and "status" not in column.present and is_headed:
            return column.mapping("status", _status_of_bid)
        return column.mapping(target, _in_force)
    return ""


def says_not_in_force(value: str) -> bool:
    """Return whether a cell says that its row does not count, as `Void - keyed twice` and `Trade cancelled` do."""
    return _SAYS_NOT_IN_FORCE.match(value) is not None


def _in_force(value: str) -> str:
    if value in _IN_FORCE | _YES:
        return "yes"
    return "no" if value in _NO or says_not_in_force(value) else "yes or no"


def _status_of_bid(value: str) -> str:
    if value in ("withdrawn", "superseded", "rejected"):
        return value
    return {"yes": "accepted", "no": "withdrawn or rejected"}.get(_in_force(value), "accepted or rejected")


def _check_rate(column: Unread) -> str:
    """Object to a column of fx that may quote a rate for several units."""
    is_headed = column.is_headed("units?|per|nominal|amount|multiplier|scale|factor|quantity")
    if column.schema.name != "fx" or not is_headed or column.folded <= _words("1, 1.0"):
        return ""
    return "may say for how many units each rate is. Give the rate for one unit"


def _check_unit(column: Unread) -> str:
    """Object to a column that gives another unit than the table's."""
    is_headed = column.is_headed("units?|uom|scale|scaling|multiplier|denomination|magnitude")
    scales = {1 if value in ("1", "1.0") else units.unit_named(value) for value in column.values}
    are_units = None not in scales and all(map(units.hints_at_a_unit, column.values))
    if not (is_headed or are_units) or not column.has(*AMOUNTS):
        return ""
    # None stands for a value that is no unit of money, such as barrels.
    if scales <= {None, column.scale} or scales == {None, 1} or column.folded <= _words("contracts, lots"):
        return ""
    if len(scales) == 1:
        return f"gives the unit. Set `units: {{{column.schema.name}: {units.UNIT_WORDS[scales.pop() or 1]}}}`"
    return "gives each row a unit of its own. Write every amount in one unit"


def gives_currencies(column: Unread) -> bool:
    """Return whether every value is a currency."""
    return bool(column.values) and all(units.unit_named(value) and units.currency_in(value) for value in column.values)


def _check_currency(column: Unread) -> str:
    """Object to a column that gives another currency than the report's."""
    is_headed = column.is_headed("currency|ccy|cur|curr|crncy|währung|devise")
    written = [units.currency_in(value) if units.unit_named(value) else "" for value in column.values]
    if not (is_headed or all(written)) or not column.lacks("currency"):
        return ""
    if all(sign and currencies.could_be(sign, column.currency) for sign in written):
        return ""
    return "may give each amount's currency. " + column.mapping("currency")


def _check_account(column: Unread) -> str:
    """Object to a column that marks customers' rows."""
    is_headed = column.is_headed("origin|account|acct|account class|capacity|h/c|house ?/ ?customer")
    says_customer = column.folded & _CUSTOMERS or (is_headed and "c" in column.folded and len(column.folded) < 4)
    if not says_customer or not column.lacks("account") or not (is_headed or column.folded <= _CUSTOMERS | _HOUSE):
        return ""
    meaning = dict.fromkeys(_HOUSE | {"h"}, "proprietary")
    cure = column.mapping("account", lambda value: meaning.get(value, "customer_futures"))
    return f"marks customers' rows, which would be read as proprietary. {cure}"


def _check_zone(column: Unread) -> str:
    """Object to a column that gives another time zone than the table's."""
    words = [value for value in column.values if not value[0].isdigit() and value[0] not in "+-"]
    are_zones = all(map(dates.zone_named, words))
    is_zone = column.is_headed("time ?zone|tz|zone|utc offset") or (are_zones and column.values[0][0].isalpha())
    if not is_zone or not column.has(Type.TIME):
        return ""
    if all(dates.is_same_place(value, column.zone) for value in column.values):
        return ""
    return "gives a time zone. Write it after each time, or in that column's heading"


# Each returns why a column cannot be left unread, to follow "This column is not read, but", or else nothing.
_RULES = (
    _check_side,
    _check_sign,
    _check_round,
    _check_share,
    _check_rate,
    _check_unit,
    _check_currency,
    _check_account,
    _check_zone,
)


def changes_meaning(column: Unread) -> str:
    """Return why a column cannot be left unread, with its cure; or nothing."""
    if column.is_harmless:
        return ""
    for rule in _RULES:
        if reason := rule(column):
            values = listed(map(quoted, column.values), 4)
            return f"This column ({values}) is not read, but {reason}. {column.otherwise}"
    return ""


def doubts_about(column: Unread, place: str) -> Iterator[Doubt]:
    """Yield a doubt if the column says that rows do not count, or if it may be one of ours under another heading."""
    table = column.schema.name
    if column.is_harmless:
        return
    subject = column.heading or "a column with no heading"
    telling = sorted(column.values, key=lambda value: not says_not_in_force(value))
    detail = f"See {place}, which holds {listed(map(quoted, telling), 4)}."
    if mapping := _map_status(replace(column, values=telling)):
        summary = f"A column of {table} that is not read may say that some rows do not count, yet they all do."
        cure = f"If it does, {mapping[0].lower()}{mapping[1:]}. {column.otherwise}"
        yield Doubt(f"{table}.include", subject, summary, detail, cure)
        return
    for ours in column.schema.columns:
        if column.lacks(ours.name) and _is_named_like(column, ours) and _could_hold(column.values, ours):
            summary = f"A column of {table} is not read, though it may be meant as {ours.name}."
            cure = f"{column.mapping(ours.name)}. {column.otherwise}"
            yield Doubt(f"{table}.{ours.name}", subject, summary, detail, cure)


def _is_named_like(column: Unread, ours: Column) -> bool:
    """Return whether a heading is like ours.

    `Collateral held` is like `collateral`, but `Remarks` is not like `mark`.
    """
    if ours.general or ours.advisory or (ours.name == "status" and ours.may_be_a_namesake):  # see _map_status
        return False
    if len(ours.name) >= _TELLING_LETTERS:
        return squeeze(ours.name) in squeeze(column.heading)
    return re.search(rf"\b{ours.name}s?\b", column.words) is not None


def _could_hold(values: Sequence[str], ours: Column) -> bool:
    """Return whether a column's values are of our column's type. No result depends on a column of text."""
    sample = values[:_MOST_SAMPLED]
    if ours.type in (*FIGURES, Type.SHARE):
        return len(read_figures(value.rstrip("%") for value in sample)) * 2 > len(sample)
    if ours.type in (Type.DATE, Type.TIME):
        return any(re.search(r"\d[-/.: ]\w+[-/.:, ]+\d|^\d{8}$|\d:\d\d", value) for value in sample)
    if ours.type is Type.FLAG:
        return {value.casefold() for value in sample} <= _YES | _NO
    if ours.type is Type.WORD:
        return not are_other_words(sample, ours.choices) or all(len(value) == 1 for value in sample)
    return ours.type is Type.ID


def telling_values(cells: Iterable[object]) -> list[str]:
    """Return a column's distinct values: in one of ids or notes, only the first few and those that void a row."""
    values = distinct_texts(cells)
    return values[:_MOST_VALUES] + list(filter(says_not_in_force, values[_MOST_VALUES:]))


def is_a_namesake(cells: Sequence[object], ours: Column) -> bool:
    """Return whether a column under our heading holds something else, as a status of `Received` or `Won` does."""
    words = {text.casefold() for text in distinct_texts(cells)}
    if ours.name == "status" and not words <= set(ours.choices):
        is_one_other_word = len(words) == 1 and not nearest(min(words), ours.choices, _MISSPELT)
        if is_one_other_word or words <= _IN_FORCE | _YES:
            return True
    return are_other_words(cells, ours.choices)


def are_other_words(cells: Iterable[object], ours: Sequence[str]) -> bool:
    """Return whether some cells have words, and none is or resembles one of ours."""
    words = [scalars.word(text) for text in distinct_texts(cells)]
    return bool(words) and not any(nearest(word, ours, _RESEMBLES) for word in words)


def distinct_texts(cells: Iterable[object]) -> list[str]:
    """Return some cells as text, without blanks or repeats."""
    texts = (to_text(cell).strip() for cell in cells)
    return [text for text in dict.fromkeys(texts) if text]
