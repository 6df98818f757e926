"""Lists and counts as a message words them."""

import re
from collections.abc import Iterable


def listed(items: Iterable[str], most: int = 4) -> str:
    """Join items as `A, B and C`, or if there are more than `most`, as `A, B, C and 5 others`."""
    items = list(items)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} others"]
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} and {items[-1]}"


def inflect(count: int, singular: str, plural: str = "") -> str:
    """Return the form of a word that agrees with a count: `inflect(2, "row")`, `inflect(1, "is", "are")`."""
    if count == 1:
        return singular
    if plural:
        return plural
    return f"{singular}s"


def counted(count: int, singular: str, plural: str = "") -> str:
    """Return a count with its noun: `1 row`, `1,240 rows`."""
    return f"{count:,} {inflect(count, singular, plural)}"


def one_stop(text: str) -> str:
    """Remove the second full stop from a sentence that ends with a name such as `Smith & Co.`"""
    return re.sub(r"(?<=\w)\.\.(?= |$)", ".", text)
