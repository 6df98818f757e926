"""What an anonymous edition shows in place of a firm's name or amounts."""

import hashlib
import re
from collections.abc import Iterable

from clearinglib.analyses.analysis import Analysis
from clearinglib.core.money import Cents
from clearinglib.exhibits.words import MINUS, brief

FEWEST = 3
"""A total over fewer firms than this is shown as a band, like one firm's amount."""
_EDGES = [step * 10**power for power in range(17) for step in (1, 2, 5)]
_COMMON = {
    "the",
    "and",
    "bank",
    "capital",
    "clearing",
    "futures",
    "global",
    "group",
    "markets",
    "securities",
    "trading",
}


def aliases(analysis: Analysis) -> dict[str, str]:
    """Numbered in an order keyed by the confidential inputs, so that a reader cannot work it out."""
    key = "".join(sorted(analysis.inputs.digests.values())) + repr([(m.member, m.fund) for m in analysis.members])
    order = sorted(analysis.firms, key=lambda firm: hashlib.sha256((key + firm).encode()).digest())
    return {firm: f"Firm {place:0{len(str(len(order)))}}" for place, firm in enumerate(order, 1)}


def identifiers(analysis: Analysis, but: str = "", short: bool = True) -> re.Pattern[str]:
    """Matches any firm's id, name, group or agent as a whole word, and the first word of a longer name.

    In prose, ids of one character are left alone unless `short`, since they are also words and numbers.
    """
    own = {but, analysis.name(but), *(m.group for m in analysis.members if m.member == but)}
    words = {*analysis.firms, *analysis.names.values(), *(member.group for member in analysis.members)}
    words |= {agent for table in analysis.inputs.tables.values() for agent in table.distinct("agent")}
    firsts = {word.split()[0] for word in words - own if " " in word}
    words |= {first for first in firsts if len(first) > 3 and first.casefold() not in _COMMON}
    return whole_words(word for word in words - own if short or len(word) > 1)


def whole_words(words: Iterable[str]) -> re.Pattern[str]:
    """A short id must match in its own letter case, or `A` would match the article."""
    ordered = sorted(filter(None, words), key=lambda word: (-len(word), word))
    patterns = [re.escape(word) if len(word) < 3 else f"(?i:{re.escape(word)})" for word in ordered]
    return re.compile(rf"(?<![A-Za-z0-9])(?:{'|'.join(patterns) or '(?!)'})(?![A-Za-z0-9])")


def band(units: int, sign: str = "", least: int = 100_000) -> str:
    """`$20m–$50m`, on a scale of 1, 2, 5. An amount on an edge belongs to the band above it."""
    size = abs(units)
    if size < least:
        return f"under {brief(least, sign)}"
    upper = next(index for index, edge in enumerate(_EDGES) if edge > size)
    text = f"{brief(_EDGES[upper - 1], sign)}–{brief(_EDGES[upper], sign)}"
    return f"{MINUS}({text})" if units < 0 else text


def blur(amount: Cents) -> Cents:
    """Two significant figures, so that no firm's amount can be had by subtracting one total from another."""
    return round(amount, min(-2, 2 - len(str(abs(amount)))))


def floor(units: int) -> int:
    """The edge of an amount's band that is nearer zero, for sorting."""
    edge = max((edge for edge in _EDGES if edge <= abs(units)), default=0)
    return -edge if units < 0 else edge
