"""One section of a number format, taken apart. The grammar is in ECMA-376 part 1, 18.8.31."""

import re
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cached_property

from clearinglib.inputs.files.workbooks.currencies import currency_in_locale, split_currency

_TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]|[\\_*].|General|E[+-][0#]+|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?)\s*\]", re.IGNORECASE)
_COLOUR = re.compile(r"\[(black|blue|cyan|green|magenta|red|white|yellow|colou?r ?\d+)\]", re.IGNORECASE)
_DASHES = "-−–—"
_UNSEEN = re.compile("[\u200b-\u200f\u202a-\u202e]")
_NO_CENTS = re.compile(f"^[.,][{_DASHES}]+")
_GROUPING = " \u00a0\u202f,.'’"
_ANY_SIZE = Context(prec=1_000, rounding=ROUND_HALF_UP)


@dataclass
class Section:
    """How a format shows the numbers of one sign, or those that meet one condition."""

    before: str = ""
    """Literal text before the digits, and all of it if there are none."""
    whole: list[str] = field(default_factory=list)
    """Each placeholder before the decimal point, followed by any literal text between it and the next."""
    decimals: str = ""
    after: str = ""
    grouped: bool = False
    divisor: int = 1
    percent: bool = False
    free_form: bool = False
    """General, scientific or a fraction, whose placeholders are not padding."""
    colour: str = ""
    condition: tuple[str, float] | None = None
    tagged_currency: str = ""
    locale: str = ""

    @cached_property
    def _currency_and_text(self) -> tuple[str, str, str]:
        """The currency, and the text on either side of the digits without it."""
        before = self.before
        after = _NO_CENTS.sub("", self.after)
        if self.tagged_currency:
            tagged = self.tagged_currency
            return tagged, before.replace(tagged, " ", 1).strip(), after.replace(tagged, " ", 1).strip()
        leading, before = split_currency(before)
        trailing, rest = split_currency(after)
        if trailing and leading in ("", "$", trailing):
            return trailing, before.strip(), rest.strip()
        return leading, before.strip(), after.strip()

    @cached_property
    def currency(self) -> str:
        """The sign or code that it prints."""
        return currency_in_locale(self._currency_and_text[0], self.locale)

    @cached_property
    def label(self) -> str:
        """Any other words beside the digits. Those that lead a padded number are part of an id."""
        _, before, after = self._currency_and_text
        if self._padded and not self.grouped and not self.decimals:
            before = ""
        words = re.sub(r"[()]", " ", f"{before} {after}")
        return " ".join(words.split()).strip(f"{_DASHES}+ ")

    @cached_property
    def bracketed(self) -> bool:
        """Whether brackets enclose the digits."""
        return "(" in self.before and ")" in self.after and ")" not in self.before

    @cached_property
    def has_minus(self) -> bool:
        """Whether it prints a minus sign. The hyphen of M-012 is none."""
        _, before, after = self._currency_and_text
        return bool(self.whole) and (before.startswith(tuple(_DASHES)) or after.endswith(tuple(_DASHES)))

    @cached_property
    def looks_negative(self) -> bool:
        """Whether anything that it prints could be taken for a sign."""
        _, before, _ = self._currency_and_text
        return self.bracketed or self.has_minus or (bool(self.whole) and before.endswith(tuple(_DASHES)))

    @cached_property
    def _padded(self) -> bool:
        return not self.free_form and any(place.startswith("0") for place in self.whole[:-1])

    @cached_property
    def spells_an_id(self) -> bool:
        """Whether it pads with zeros, or sets text among the digits or before plain ones."""
        if self.free_form or not self.whole:
            return False
        if self._padded or any(place[1:].strip(_GROUPING) for place in self.whole):
            return True
        _, before, _ = self._currency_and_text
        return not self.grouped and not self.decimals and any(character.isalpha() for character in before)

    def show(self, size: float) -> str:
        """Return a number's size, without its sign, as the sheet shows it."""
        number = Decimal(repr(size)) / self.divisor
        if self.percent:
            number *= 100
        rounded = _ANY_SIZE.quantize(number, Decimal(10) ** -len(self.decimals))
        digits, _, fraction = f"{rounded:f}".partition(".")
        text = self._show_whole(digits.lstrip("0"))
        if self.decimals:
            text += "." + fraction.rstrip("0").ljust(self.decimals.rfind("0") + 1, "0")
        if self.percent:
            text += "%"
        return f"{self.before}{text}{self.after}".strip()

    def _show_whole(self, digits: str) -> str:
        text = ""
        for place in reversed(self.whole):
            text = place[1:] + text
            if digits:
                text = digits[-1] + text
            elif place.startswith("0"):
                text = "0" + text
            digits = digits[:-1]
        text = digits + text
        if self.grouped:
            return re.sub(r"(?<=\d)(?=(?:\d{3})+$)", ",", text)
        return text


def split_sections(code: str) -> list[list[str]]:
    """Return the tokens of each section of a format."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(_UNSEEN.sub("", code)):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections


def read_section(tokens: list[str]) -> Section:
    """Return the section that these tokens spell."""
    section = Section(percent="%" in tokens)
    for token in tokens:
        if token.startswith("["):
            _read_bracket(section, token)
    places = [index for index, token in enumerate(tokens) if token.lower() in ("0", "#", "?", "general", "@")]
    if not places:
        section.before = _literal(tokens)
        return section
    start = places[0]
    end = places[-1] + 1
    if start and tokens[start - 1] == ".":
        start -= 1
    while tokens[end : end + 1] in ([","], ["."]):
        end += 1
    section.before = _literal(tokens[:start])
    section.after = _literal(tokens[end:])
    if tokens[end - 1] == "." and section.after.startswith(tuple(_DASHES)):
        section.after = "." + section.after  # 12.- is twelve and no cents
    section.free_form = any(token.lower() in ("general", "@", "/") or _is_exponent(token) for token in tokens)
    _read_digits(section, tokens[start:end])
    return section


def _read_bracket(section: Section, token: str) -> None:
    """Read a condition, a colour or a currency tag into a section."""
    if condition := _CONDITION.fullmatch(token):
        section.condition = (condition[1], float(condition[2]))
    elif _COLOUR.fullmatch(token):
        section.colour = token.lower()
    elif token.startswith("[$"):
        sign, _, locale = token[2:-1].partition("-")
        section.tagged_currency = sign.strip() or section.tagged_currency
        section.locale = locale.partition(",")[0] or section.locale


def _read_digits(section: Section, tokens: list[str]) -> None:
    """Read a section's placeholders.

    A comma between them groups the digits. After them, or just before the point, it divides by 1,000.
    """
    commas = 0
    past_point = False
    for token in tokens:
        if token == ",":
            commas += 1
        elif token == "." and not past_point:
            past_point = True
            section.divisor *= 1_000**commas
            commas = 0
        elif token in ("0", "#", "?") and past_point:
            section.decimals += token
            commas = 0
        elif token in ("0", "#", "?"):
            section.whole.append(token)
            section.grouped = section.grouped or commas > 0
            commas = 0
        elif section.whole and not past_point:
            section.whole[-1] += _literal([token])
    section.divisor *= 1_000**commas
    section.whole = section.whole or ["#"]


def _is_exponent(token: str) -> bool:
    return token.upper().startswith(("E+", "E-"))


def _literal(tokens: list[str]) -> str:
    """Return what these tokens print, apart from padding and the percent sign."""
    text = ""
    for token in tokens:
        if token.startswith('"'):
            text += token.strip('"')
        elif token.startswith("\\"):
            text += token[1:]
        elif token.startswith("[$"):
            text += token[2:-1].partition("-")[0]
        elif len(token) == 1 and token not in "%,":
            text += token
    return text
