"""Units and currencies, as headings, titles and formats spell them."""

import re
import unicodedata
from functools import cache

from clearinglib.inputs.tables.figures import CURRENCY, MINOR_SPELLINGS
from clearinglib.inputs.tables.known import COLUMNS

UNIT_WORDS = {1: "ones", 10**3: "thousands", 10**6: "millions", 10**9: "billions"}
_OUR_COLUMNS = {name for names in COLUMNS.values() for name in names}
_MONEY_WORDS = {"dollar": "$", "euro": "€", "pound": "£", "sterling": "£", "yen": "JPY", "franc": "CHF"}
_NATIONS = {
    r"u\.?s\.?": "USD", "canadian": "CAD", "australian": "AUD", "new zealand": "NZD", "singapore": "SGD",
    "hong kong": "HKD", "swiss": "CHF", "japanese": "JPY", "british": "GBP", "mexican": "MXN", "chinese": "CNY",
    "swedish": "SEK", "norwegian": "NOK", "danish": "DKK",
}  # fmt: skip
_NAMED_MONEY = rf"(?:{'|'.join(_MONEY_WORDS)}|peso|yuan|renminbi|kron(?:or|er|a|e))s?"
_MONEY = rf"(?:(?:{'|'.join(_NATIONS)}) )?{_NAMED_MONEY}|(?-i:{CURRENCY})|usd|eur|gbp|jpy"
_WORDS = {
    10**9: r"billions?|bn|bln|mrd|milliarden?|milliards?",
    10**6: r"millions?|millionen|mm|mn|mio|mln|mil|mill",
    10**3: r"thousands?|thous|thou|tsd|tausend|milliers",
}
_ZEROS = {10**9: "000[,.]?000[,.]?000", 10**6: "000[,.]?000", 10**3: "000"}
_LETTERS = {10**9: "b", 10**6: "m", 10**3: "k|t"}
_POWERS = {10**9: "9", 10**6: "6", 10**3: "3"}
_ONES = re.compile(r"\b(ones|units|whole|actuals?)\b", re.IGNORECASE)
_FILLER = re.compile(rf"{_MONEY}|\b(in|of|x|amounts?|en|de)\b|[\s,.'’()\[\]×]", re.IGNORECASE)
_NO_LETTER_BEFORE = r"(?<![a-z])"
_NO_LETTER_AFTER = r"(?![a-z])"
_AMOUNT = re.compile(rf"(?:{_MONEY}) ?[1-9][\d,.]* ?[a-z]*|(?<![\d,.x×] )(?<![\d,.x×])[1-9][\d,.]* ?[mb]illion", re.I)
"""`$100 million` is an amount that a title mentions, and no unit."""
_NAME = re.compile(r"(?<!\$)(?<![A-Z$] )\b(?:MM|MN|BN|Mill?|Thousand) (?!Dollar|Euro|Pound|Yen|Of)(?=[A-Z][a-z])")
"""`MM Fund` may be a market maker's."""
_OTHER_SCALES = re.compile(
    r"(\bin |\()(lakhs?|crores?|hundreds|cents|pence|trillions?)\b|¢|[千万萬億][円元]|.[ _]cents$", re.I
)
_ONE_LETTER = re.compile(r"(?:[(\[] ?|_)([kmb])(?: ?[)\]])?$", re.IGNORECASE)


@cache
def _spellings(scale: int) -> re.Pattern[str]:
    """Return a pattern for every way to write a unit.

    A letter is a unit only beside a currency or after `in`, and zeros only where they are no part of a number.
    """
    words = _WORDS[scale]
    zeros = _ZEROS[scale]
    letter = _LETTERS[scale]
    trailing = letter.removesuffix("|t")  # `TEUR` is thousands of euros, but `$t` may be trillions
    spellings = (
        rf"(?:{_NO_LETTER_BEFORE}|(?<=usd|eur|gbp|jpy|chf))(?:{words})(?:{_NO_LETTER_AFTER}|(?={_MONEY}))",
        rf"(?:{_NO_LETTER_BEFORE}(?:{_MONEY})|\bin) ?['’]?(?:{trailing})s?{_NO_LETTER_AFTER}(?![-&\d])",
        rf"(?<![a-z\d])(?:{letter}) ?(?:{_MONEY}){_NO_LETTER_AFTER}",
        rf"(?<![\d.,:])(?<!\d )(?<![a-z]-){zeros}(?:['’]?s)?(?![\d:]|[,.]\d)",
        rf"(?:\bx|×|\*|\bin|\bper|\bunits?(?: of|:)|\bscale:|{_MONEY}) ?1[,.]?{zeros}(?![\d:]|[,.]\d)",
        rf"(?<![\d.,])1[,.]?{zeros}(?:['’]?s\b| (?:{_MONEY}))",
        rf"\b10\^{_POWERS[scale]}\b|\b1e{_POWERS[scale]}\b",
    )
    return re.compile("|".join(spellings), re.IGNORECASE)


def _normalize(text: str) -> str:
    """Return text with single spaces between its words, also where it has underscores or camel case."""
    text = re.sub(r"(?<=[A-Za-z][a-z])(?=[A-Z])|_", " ", unicodedata.normalize("NFKC", text[:500]))
    return " ".join(text.split())


def unit_in(text: str) -> int | None:
    """Return the unit that a heading or a title states anywhere in it. A lone letter is none."""
    if text in _OUR_COLUMNS:  # the patterns take longer to compile than a small table takes to read
        return None
    text = _AMOUNT.sub(_blank_unless_unit, _NAME.sub(" ", _normalize(text)))
    for scale in _WORDS:
        if _spellings(scale).search(text):
            return scale
    return 1 if _ONES.search(text) else None


def _blank_unless_unit(amount: re.Match[str]) -> str:
    """Return a space in place of an amount, unless it is round and stands as a unit does, as in `($1,000)`."""
    is_round = re.fullmatch(r"\D*1[,.0]*\D*", amount[0])
    if is_round and re.search(r"(\(|\bin |\bunits of |^)$", amount.string[: amount.start()], re.IGNORECASE):
        return amount[0]
    return " "


def hints_at_a_unit(text: str) -> bool:
    """Return whether amounts under this text may not be in ones."""
    return (unit_in(text) or 1) > 1 or has_another_scale(text)


def has_another_scale(text: str) -> bool:
    """Return whether text names a scale that is not read, such as lakhs or cents."""
    return _OTHER_SCALES.search(_normalize(text)) is not None


def unit_named(text: str) -> int | None:
    """Return the unit of text that is nothing but a unit, or else None.

    Examples are `$000`, `k` and `in thousands of euros`. A bare currency is ones.
    """
    bare = _FILLER.sub("", _normalize(text)).casefold()
    if not bare or _ONES.fullmatch(bare):
        return 1
    for scale in _WORDS:
        if re.fullmatch(rf"(?:{_WORDS[scale]}|{_LETTERS[scale]}|x?1?{_ZEROS[scale]})s?", bare):
            return scale
    return None


def is_a_lone_letter(text: str) -> bool:
    """Return whether text is like `m` or `(b)`, which may be a unit, a footnote's mark or part of a name."""
    return re.fullmatch(r"[\W_]*[a-z][\W_]*", text, re.IGNORECASE) is not None and not currency_in(text)


def ends_in_a_unit_letter(text: str) -> bool:
    """Return whether a heading ends as `Required (m)` or `fund_k` does, and `Schedule K` does not."""
    return _ONE_LETTER.search(text.strip()) is not None


def currency_in(text: str) -> str:
    """Return the sign or code that a heading gives, if any."""
    if text in _OUR_COLUMNS:
        return ""
    if match := re.search(rf"(?<![A-Za-z])({'|'.join(MINOR_SPELLINGS)})(?![A-Za-z])", text):
        return MINOR_SPELLINGS[match[1]]
    text = _normalize(text)
    if match := re.search(rf"(?<![A-Z])[kKmMT]?({CURRENCY})(?![A-Z][A-Za-z])", text):
        return match[1]
    if match := re.search(r"\b(usd|eur|gbp|jpy|chf|cad|aud)\b", text, re.IGNORECASE):
        return match[1].upper()
    for nation, code in _NATIONS.items():
        if re.search(rf"\b{nation} {_NAMED_MONEY}\b", text, re.IGNORECASE):
            return code
    for word, sign in _MONEY_WORDS.items():
        if re.search(rf"\b{word}s?\b", text, re.IGNORECASE):
            return sign
    return ""


def currency_stated(text: str) -> str:
    """Return the currency that a title says amounts are in. `EUR swaps` names a product, and says no such thing."""
    for phrase in re.findall(
        r"(?:\bin |\bof |\bcurrency\W+|\bccy\W+|\()([^()]{1,24})", _normalize(text), re.IGNORECASE
    ):
        first = " ".join(phrase.split()[:4])
        while first and (not currency_in(first) or unit_named(first) is None):
            first = first.rpartition(" ")[0]
        if first:
            return currency_in(first)
    return currency_in(text) if unit_named(text) else ""
