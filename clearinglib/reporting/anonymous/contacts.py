"""What is personal in a member's `contact` and `email`, and so must reach nobody else."""

import re
from collections.abc import Collection, Iterator
from functools import cache
from pathlib import Path

_ADDRESS = re.compile(r"[^\s<>()\[\],;:\"@]+@[\w-]+(?:\.[\w-]+)+")
_TELEPHONE = re.compile(r"\d(?:[ ().-]{0,2}\d){6,}")
_BETWEEN_NAMES = re.compile(r"[,;/()<>\n]| - | and | or ")
_WORD = re.compile(r"[^\W\d_]{2,}")


@cache
def read_words(file: str) -> frozenset[str]:
    """Return the words of one of this package's lists."""
    lines = Path(__file__).with_name(file).read_text(encoding="utf-8").splitlines()
    return frozenset(" ".join(line for line in lines if not line.startswith("#")).split())


def split_addresses(text: str) -> list[str]:
    """Return the email addresses in a text."""
    return _ADDRESS.findall(text)


def find_personal(text: str, in_use: Collection[str]) -> Iterator[str]:
    """Yield each address, domain, telephone number and name in a contact, and each telling word of a name.

    A role, such as `Default desk`, is nobody's name. `in_use` are words, in lower case, that the report uses in another
    sense, as it does `Henry` beside a lot called Henry Hub. They count only within a whole name.
    """
    for address in split_addresses(text):
        yield address
        domain = address.partition("@")[2]
        if domain.casefold() not in in_use:
            yield domain
    text = _ADDRESS.sub(",", text)
    yield from _TELEPHONE.findall(text)
    roles = read_words("ordinary_words.txt") | read_words("roles.txt")
    for name in _BETWEEN_NAMES.split(_TELEPHONE.sub(",", text)):
        words = _WORD.findall(name)
        personal = [word for word in words if word.casefold() not in roles]
        if personal and len(words) > 1:
            yield name.strip(" .")
        for word in personal:
            if word.casefold() not in in_use and word.casefold() not in read_words("names_that_are_words.txt"):
                yield word
