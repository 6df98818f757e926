"""What a number format says of a number that its value does not."""

import math
import operator
import re
from decimal import Decimal
from enum import Enum, auto
from functools import cached_property, lru_cache

from clearinglib.inputs.files.sheet import Broken, Styled
from clearinglib.inputs.files.workbooks.sections import Section, read_section, split_sections

_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_ELAPSED = re.compile(r"\[(?:h+|m+|s+)\]", re.IGNORECASE)


class Shows(Enum):
    """What kind of thing a format makes of a number."""

    NUMBER = auto()
    DATE = auto()
    TIME = auto()  # with or without its date
    DURATION = auto()


def builtin_code(number: int) -> str:
    """Return a code that says as much as a builtin format does.

    Those of money print the sign of whoever opens the workbook, so they say nothing.
    """
    if number in (9, 10, 67, 68):
        return "0%"
    if number in (*range(14, 18), *range(27, 32), 36, *range(50, 59)):
        return "yyyy-mm-dd"
    if number in (*range(18, 23), *range(32, 36), 45, 47):
        return "h:mm"
    if number == 46:
        return "[h]:mm:ss"
    return "General"


class NumberFormat:
    """A format's code, ready to be applied to many numbers."""

    def __init__(self, code: str) -> None:
        tokens = split_sections(code)
        self.shows = _what_it_shows(tokens[0])
        self.shows_milliseconds = re.search(r"s[.,]0", code, re.IGNORECASE) is not None
        self._sections: list[Section] = []
        if self.shows is Shows.NUMBER:
            self._sections = [read_section(section) for section in tokens[:3]]
        if len(self._sections) > 1 and "@" in tokens[len(self._sections) - 1]:
            self._sections.pop()  # it is for text

    @cached_property
    def is_plain(self) -> bool:
        """Whether the format leaves every number as it is."""
        for index, section in enumerate(self._sections):
            if _says_something(section):
                return False
            if self._is_for_negatives(index):
                if self._hides_sign(section):
                    return False
            elif section.bracketed or section.has_minus:
                return False
        return True

    def apply(self, value: float) -> float | Styled | Broken:
        """Return the number with whatever the format says of it, or Broken if the format shows the wrong sign."""
        index = self._section_for(value)
        if index is None or not math.isfinite(value):
            return value
        section = self._sections[index]
        if value > 0 and section.has_minus:
            return Broken("a positive number that its format shows with a minus sign")
        if value > 0 and section.bracketed:
            return Broken("a positive number that its format shows in brackets")
        if value < 0 and self._is_for_negatives(index) and self._hides_sign(section):
            return Broken("a negative number that its format shows with no sign")
        if not _says_something(section):
            return value
        if section.label == "%" and not section.percent:  # a sign in quotes prints 25 as 25%, and scales nothing
            return Styled(float(Decimal(repr(value)) / 100), percent=True)
        shown = ""
        if section.spells_an_id:
            shown = section.show(abs(value))
            if value < 0 and not self._is_for_negatives(index):
                shown = "-" + shown
        return Styled(value, shown, section.currency, section.divisor, section.label, section.percent)

    def _condition(self, index: int) -> tuple[str, float] | None:
        """Return the test for the numbers that a section takes, or None if it takes all that are left."""
        if stated := self._sections[index].condition:
            return stated
        if index == len(self._sections) - 1:
            return None
        if index == 1:
            return "<", 0
        if len(self._sections) == 2:
            return ">=", 0
        return ">", 0

    def _section_for(self, value: float) -> int | None:
        for index in range(len(self._sections)):
            condition = self._condition(index)
            if condition is None or _COMPARISONS[condition[0]](value, condition[1]):
                return index
        return None

    def _is_for_negatives(self, index: int) -> bool:
        """Return whether a section takes no positive number, so that Excel adds no minus sign of its own."""
        condition = self._condition(index)
        if condition is None:
            return index == 1 and self._condition(0) in ((">=", 0), (">", 0))
        comparison, bound = condition
        return comparison in ("<", "<=", "=") and bound <= 0 and condition != ("=", 0)

    def _hides_sign(self, section: Section) -> bool:
        """Return whether a section shows a negative number with no sign, bracket or colour to tell it by."""
        others = [other.colour for other in self._sections[:2] if other is not section]
        coloured = bool(section.colour) and section.colour not in others
        return not section.looks_negative and not coloured


@lru_cache(maxsize=1_000)
def parse_format(code: str) -> NumberFormat:
    """Return the number format that a code spells."""
    return NumberFormat(code)


def _says_something(section: Section) -> bool:
    return bool(section.spells_an_id or section.currency or section.divisor > 1 or section.label or section.percent)


def _what_it_shows(tokens: list[str]) -> Shows:
    """Return what kind of thing a format shows, from the tokens of its first section."""
    if any(_ELAPSED.fullmatch(token) for token in tokens):
        return Shows.DURATION
    bare = "".join(token for token in tokens if len(token) == 1).lower()
    bare = re.sub(r"s[.,]?0+", "s", bare)  # fractions of a second
    if re.search(r"[0#?]", bare) or any(token.lower() == "general" for token in tokens):
        return Shows.NUMBER
    if re.search(r"[hs]", bare):
        return Shows.TIME
    if re.search(r"[dmy]", bare):
        return Shows.DATE
    return Shows.NUMBER
