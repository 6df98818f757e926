"""Finding where text names a firm, however it is spelt, and putting something else in its place."""

import html
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.anonymous.contacts import find_personal, read_words

A_FIRM = "[a firm]"
A_CONTACT = "[a contact]"
_OTHER_PARTIES = {"customer": "[a customer]", "agent": "[an agent]", "group": "[a group]"}
_LABELS = {
    "lot": "Lot",
    "category": "Category",
    "scenario": "Scenario",
    "contract": "Contract",
    "product_class": "Class",
}
_SHORT = 3
"""A name up to this long is found only in its own letter case, or `MAR` would be found in `31 Mar`."""
_UNMISTAKABLE = 6
"""A name this long is found even inside a word. A shorter one must start a word, or `Ares` would be in `shares`."""
_STROKED = str.maketrans("øØłŁđĐıħ", "oOlLdDih")
_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ß": "ss", "æ": "ae", "ø": "oe", "å": "aa", "œ": "oe"})
_WORD_START = "(?:(?<![A-Za-z])|(?<=[a-z])(?=[A-Z]))"
_WITHIN_A_WORD = re.compile(r"[A-Za-z\d][a-z\d]|[A-Z\d][A-Z](?![a-z])")
"""Two characters of one word. A capital starts another in `AresBook` and in `1Summary`."""


def has_stand_ins(text: str) -> bool:
    """Return whether a name in the text was replaced by `[a firm]` or the like."""
    return any(stand_in in text for stand_in in (A_FIRM, A_CONTACT, *_OTHER_PARTIES.values()))


def _ordinary_words() -> frozenset[str]:
    return read_words("ordinary_words.txt")


def _visible(text: str) -> str:
    """Return the text composed, and without the invisible characters that could split a name."""
    if text.isascii():
        return text
    return "".join(
        character for character in unicodedata.normalize("NFC", text) if unicodedata.category(character) != "Cf"
    )


def _unaccented(text: str) -> str:
    """Remove accents but keep the length, so that a place in the result is the same place in the text."""
    if text.isascii():
        return text
    return "".join(unicodedata.normalize("NFKD", character)[0] for character in text).translate(_STROKED)


def _squeezed(text: str) -> str:
    return re.sub(r"[\W_]", "", _unaccented(text)).casefold()


@cache
def _pattern(name: str, in_label: bool) -> re.Pattern[str]:
    """Return a name's pattern. A label is searched more eagerly than prose, as renaming one costs nothing."""
    parts = re.findall(r"[^\W_]+", _unaccented(name))
    letters = "".join(parts)
    spelling = r"[\W_]{0,3}".join(parts)
    if letters.isdigit():
        return re.compile(rf"(?<![\d$€£])(?<!\d[,.]){spelling}(?![\d%]|[,.]\d)")
    if not letters.isascii() or len(letters) >= _UNMISTAKABLE or (in_label and len(letters) > _SHORT):
        with_its_brackets = re.escape(_unaccented(name).rstrip("."))
        return re.compile(f"{with_its_brackets}|{spelling}", re.IGNORECASE)
    if len(letters) > _SHORT:
        return re.compile(f"{_WORD_START}(?i:{spelling})")
    if in_label and len(letters) == _SHORT:
        return re.compile(f"{spelling}|{_WORD_START}(?i:{spelling})(?![a-z])")
    if len(letters) > 1 and letters.isupper():
        return re.compile(rf"(?<![A-Z]){spelling}(?![A-Z](?![a-z]))")
    return re.compile(rf"{_WORD_START}{spelling}(?![A-Za-z])")


@cache
def _contact_pattern(name: str) -> re.Pattern[str]:
    """Return the pattern of something personal. It is found only whole, and a single word only with its capital."""
    plain = _unaccented(name)
    parts = re.findall(r"[^\W_]+", plain)
    if "@" in name or re.fullmatch(r"[\w-]+(\.[\w-]+)*\.[^\W\d]+", name):
        spelling = f"(?i:{re.escape(plain)})"
    elif len(parts) > 1:
        spelling = "(?i:" + r"[\W_]{0,3}".join(parts) + ")"
    else:
        spelling = "|".join(map(re.escape, (plain[0].upper() + plain[1:], plain.capitalize(), plain.upper())))
    return re.compile(rf"(?<![A-Za-z\d])(?:{spelling})(?![A-Za-z\d])")


def _is_a_word_in_prose(name: str) -> bool:
    return name in ("A", "I", "a") or (name.isdigit() and len(name) < _SHORT)


@dataclass(frozen=True)
class Mentions:
    """Each name that could identify somebody, with what stands in for it."""

    stand_ins: Mapping[str, str]

    @cached_property
    def _letters(self) -> list[str]:
        return list(map(_squeezed, self.stand_ins))

    def _places(self, text: str, in_label: bool) -> Iterator[tuple[int, int, str]]:
        plain = _unaccented(text)
        squeezed = _squeezed(text)
        for letters, (name, stand_in) in zip(self._letters, self.stand_ins.items(), strict=True):
            if letters not in squeezed or (_is_a_word_in_prose(name) and not in_label):
                continue
            pattern = _contact_pattern(name) if stand_in == A_CONTACT else _pattern(name, in_label)
            for match in pattern.finditer(plain):
                yield match.start(), match.end(), stand_in

    @cached_property
    def _finds(self) -> Callable[[str, bool], bool]:
        """A cached search, since every letter asks about the same few texts."""
        return lru_cache(maxsize=4096)(lambda text, in_label: any(self._places(_visible(text), in_label)))

    def in_label(self, text: str) -> bool:
        """Return whether the name of a lot, a category or the like could point to somebody."""
        return self._finds(text, True)

    def in_prose(self, text: str) -> bool:
        """Return whether a sentence or a title names somebody."""
        return self._finds(text, False)

    def in_file(self, data: bytes) -> bool:
        """Return whether a file holds a name as text. Short names are passed over, since they occur in any file."""
        names = [name for name in self.stand_ins if len(name) > _SHORT + 1 and not name.isdigit()]
        long = Mentions({name: self.stand_ins[name] for name in names})
        return long.in_prose(data.decode(errors="ignore"))

    def in_picture(self, data: bytes) -> bool:
        """Return whether a picture holds a name. An SVG's labels, and its comments, are searched for short ids too."""
        labels = re.findall(
            r"<!--(.*?)-->|>([^<>]+)</(?:text|tspan|title|desc)>", data.decode(errors="ignore"), re.DOTALL
        )
        return self.in_file(data) or any(self.in_prose(html.unescape("".join(label))) for label in labels)

    def find_words(self, text: str) -> list[str]:
        """Return each distinct word or phrase of a text that holds a name. A short name must be a whole word."""
        text = _visible(text)
        plain = _unaccented(text)
        words = set()
        for start, end, _ in self._places(text, in_label=False):
            first = start
            last = end
            while first and _WITHIN_A_WORD.match(plain, first - 1):
                first -= 1
            while _WITHIN_A_WORD.match(plain, last - 1):
                last += 1
            if (first, last) == (start, end) or end - start >= _UNMISTAKABLE:
                words.add(text[first:last])
        return sorted(words)

    def replaced(self, text: str) -> str:
        """Return the text with a stand-in for each name. Where names overlap, the longest counts."""
        text = _visible(text)
        pieces = []
        done = 0
        last = ""
        for start, end, stand_in in sorted(self._places(text, in_label=False), key=lambda place: (place[0], -place[1])):
            between = text[done:start]
            continues_a_name = start < done or (stand_in == last and not between.strip())
            if not continues_a_name:
                pieces += [between, stand_in]
            done = max(done, end)
            last = stand_in
        return "".join([*pieces, text[done:]])


def _telling_words(name: str, harmless: set[str]) -> Iterator[str]:
    """Yield each word of a name that is not a trade's or a category's, and initials such as `RBX`."""
    for word in re.findall(r"[^\W\d_]{2,}", name):
        is_long_enough = len(word) > _SHORT or word[0].isupper() or not word.isascii()
        if is_long_enough and word.casefold() not in harmless:
            yield word


def _shorter_forms(name: str, harmless: set[str]) -> Iterator[str]:
    """Yield what people write for a name: a telling word, or its first words."""
    yield from _telling_words(name, harmless)
    words = name.split()
    for count in range(1, len(words)):
        start = " ".join(words[:count]).rstrip(",.")
        if words[count - 1][0].isupper() and any(_telling_words(start, harmless)):
            yield start


def _distinct(analysis: Analysis, column: str) -> Iterable[str]:
    for inputs in (analysis.inputs, *(service.inputs for service in analysis.inputs.services)):
        for table in inputs.tables.values():
            yield from table.distinct(column)


@lru_cache(maxsize=2)  # a revised letter asks about both editions
def everyone_in(analysis: Analysis) -> Mentions:
    """Return every party's names. What these do not find in a text, no reader's `mentions_of` will."""
    return mentions_of(analysis, {})


def mentions_of(analysis: Analysis, aliases: Mapping[str, str], reader: str = "") -> Mentions:
    """Return every firm's id and name, and every group, agent, customer and contact. The reader may be named."""
    names: dict[str, str] = {}
    for column, stand_in in _OTHER_PARTIES.items():
        names |= dict.fromkeys(_distinct(analysis, column), stand_in)
    for firm in analysis.all_firms:
        names[firm] = names[analysis.name(firm)] = aliases.get(firm, A_FIRM)
    for other in analysis.other_services.values():  # each may spell a firm's name in its own way
        for firm, name in other.names.items():
            names.setdefault(name, aliases.get(firm, A_FIRM))
    spellings = {service.names.get(reader, reader) for service in analysis.other_services.values()}
    allowed = {
        reader,
        analysis.name(reader),
        *spellings,
        *(member.group for member in analysis.members if member.member == reader),
    }
    harmless = set(_ordinary_words())
    for text in (*allowed, *_categories_named_after_nobody(analysis, names)):
        for word in re.findall(r"\w+", text.casefold()):
            harmless.update(word[:length] for length in range(_SHORT + 1, len(word)))  # `Agri`, beside `Agricultural`
            harmless.add(word)
    words: dict[str, str] = {}
    for name in names.keys() - allowed:
        for word in _shorter_forms(name, harmless):
            if words.setdefault(word, names[name]) != names[name]:
                words[word] = A_FIRM
    stand_ins = dict.fromkeys(_contacts_of_others(analysis, reader), A_CONTACT) | words | names
    stand_ins |= {name.translate(_SPELT_OUT): stand_ins[name] for name in stand_ins.keys() - allowed}
    return Mentions({_visible(name): stand_ins[name] for name in sorted(stand_ins.keys() - allowed) if _squeezed(name)})


@lru_cache(maxsize=2)
def _contacts(analysis: Analysis) -> dict[str, set[str]]:
    """Return what is personal in each member's contact and email."""
    members = [member for member in analysis.all_members if member.contact or member.email]
    if not members:
        return {}
    settings = analysis.settings
    texts = [settings.organisation, settings.contact, settings.prepared_by, settings.reviewed_by]
    texts += [label for column in (*_LABELS, "product") for label in _distinct(analysis, column)]
    ours = " ".join(texts).casefold()
    in_use = {*re.findall(r"\w+", ours), *re.findall(r"[\w-]+(?:\.[\w-]+)+", ours)}
    by_member: dict[str, set[str]] = {}
    for member in members:
        by_member.setdefault(member.member, set()).update(find_personal(f"{member.contact},{member.email}", in_use))
    return by_member


def _contacts_of_others(analysis: Analysis, reader: str) -> set[str]:
    """Return what is personal in every contact, but for what the reader's own name and contact hold too."""
    contacts = _contacts(analysis)
    return set().union(*contacts.values()) - contacts.get(reader, set()) - set(analysis.name(reader).split())


def _categories_named_after_nobody(analysis: Analysis, names: Iterable[str]) -> Iterator[str]:
    """Yield each category that holds no name's first word: `Lumber`, even beside `Northern Lumber LLC`."""
    firsts = {name.casefold().split()[0] for name in names if name.split()} - _ordinary_words()
    for category in _distinct(analysis, "category"):
        if firsts.isdisjoint(re.findall(r"\w+", category.casefold())):
            yield category


def labels_of(analysis: Analysis, mentions: Mentions) -> dict[str, str]:
    """Return a stand-in for each lot, category, scenario, contract or class whose name could point to somebody."""
    labels = {}
    for column, noun in _LABELS.items():
        # A notice must say what a firm is to bid for, so a category is not renamed for a mere likeness.
        is_telling = mentions.in_prose if column == "category" else mentions.in_label
        telling = sorted(filter(is_telling, set(_distinct(analysis, column))))
        for place, name in enumerate(telling, 1):
            labels[name] = f"{noun} #{place}"
    return labels
