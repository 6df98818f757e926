"""What a report is made of. Blocks hold finished text, so every renderer shows the same thing and none computes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from clearinglib.core.wording import one_stop
from clearinglib.reporting.analysis import Analysis

Data = dict[str, Any]
"""A block as JSON holds it, which is how it travels in a notebook's output and into a template."""


BASIS = "basis"
"""The style of the paragraphs that make up a paper's last page."""
TERM = "term"
"""The style of a definition, which joins that page if the paper uses its term."""


class Span(NamedTuple):
    """A run of text in one style."""

    text: str
    style: str = ""
    """`strong`, `emph`, `quiet`, `strike`, `raised` or `code`; or `math`, whose text is TeX."""
    link: str = ""


class Cell(NamedTuple):
    """A table's cell. The HTML sorts by `sort` where there is one."""

    text: str
    sort: float | str | None = None
    tone: str = ""
    """`good`, `bad` or `warn` set the text in a chip; `quiet` and `strong` change its weight."""
    bar: float | None = None
    """A bar drawn beside the text, from 0 to 1, with a tick at the half."""
    colours: Sequence[str] = ()
    """The colours of its background and its text, each as `#rrggbb` or empty."""
    across: int = 1
    """How many columns it spans. Those that it covers hold a cell of 0."""


class Head(NamedTuple):
    """A column's heading."""

    label: str
    align: str = "left"
    """`left`, `right`, `center`, or `mark` for a narrow column of chips under an upright heading."""


@dataclass(frozen=True)
class Block:
    """One piece of a report."""

    origin: Analysis | None = field(default=None, kw_only=True, compare=False, repr=False)
    """The analysis that it is an exhibit of. The analyst's own blocks have none."""

    def data(self) -> Data:
        """Return the block's type and content."""
        content = {name: value for name, value in vars(self).items() if name != "origin"}
        return {"type": type(self).__name__.lower(), **content}


@dataclass(frozen=True)
class Cover(Block):
    """The masthead, and everything that the running head, the foot and the sign-off block need."""

    title: str
    details: Sequence[str] = ()
    stamp: str = ""
    draft: bool = True
    organisation: str = ""
    logo: Sequence[str] = ()
    """The logo's media type and its bytes in Base64."""
    accent: str = "#14507a"
    confidentiality: str = ""
    paper: str = "letter"
    signatories: Sequence[tuple[str, str]] = ()
    ids: dict[str, str] = field(default_factory=dict)
    """Each firm's id by its name, for a name that no font can print."""
    anonymous: bool = False
    what_if: Sequence[str] = ()
    """A what-if's edits, in words."""

    @property
    def stamps(self) -> list[str]:
        """Return what every page must say of the figures on it."""
        stamps = [self.stamp]
        if self.what_if:
            stamps.append("What-if")
        if self.draft:
            stamps.append("Draft")
        return list(filter(None, stamps))

    @property
    def foot(self) -> str:
        """Return the line at the foot of each page or slide."""
        return " · ".join(filter(None, [self.confidentiality, *self.stamps, "Not issued by CME"]))


@dataclass(frozen=True)
class Heading(Block):
    """A section's heading."""

    text: str
    level: int = 1


@dataclass(frozen=True)
class Headline(Block):
    """Page one's finding."""

    text: str


@dataclass(frozen=True)
class Text(Block):
    """A paragraph."""

    spans: Sequence[Span]
    style: str = "body"
    """`body`, `note`, `preface` (a note kept with what follows it), `decision`, `what-if`, `quote` or `formula`.

    `gap` stands where something could not be shown, and is a warning too.
    `opening` is a body paragraph kept with what follows it. A section with only `absent` or `withheld` is left out.
    """


@dataclass(frozen=True)
class Items(Block):
    """A list, whose items are bullets unless they have `markers`."""

    items: Sequence[Sequence[Span]]
    title: str = ""
    markers: Sequence[str] = ()
    depths: Sequence[int] = ()


@dataclass(frozen=True)
class Figures(Block):
    """Page one's key figures, each with its label."""

    figures: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Grid(Block):
    """A table."""

    title: str
    heads: Sequence[Head]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    total: Sequence[Cell] = ()
    cut: int = 0
    """A line is drawn under this many rows."""
    traces: Sequence[str] = ()
    """For each row, the key of the trace that it opens."""
    is_analysts: bool = False


@dataclass(frozen=True)
class Chart(Block):
    """One of our own charts."""

    title: str
    svg: str
    note: str = ""


@dataclass(frozen=True)
class Picture(Block):
    """An analyst's figure."""

    media: str
    base64: str
    alt: str = "Figure"


@dataclass(frozen=True)
class Code(Block):
    """Text as it was printed."""

    text: str


@dataclass(frozen=True)
class Contents(Block):
    """Ends page one. The contents list follows it."""


@dataclass(frozen=True)
class SignOff(Block):
    """Ends the body, with a line for each of the cover's signatories."""


@dataclass(frozen=True)
class Traces(Block):
    """The steps behind each firm's figures, which only the HTML shows."""

    traces: dict[str, tuple[str, list[tuple[str, str, str, str, str]]]]
    """By key, a firm's name and its steps. A step is its scope, name, amount, paragraph and basis, and rows."""


@dataclass(frozen=True)
class LossControl(Block):
    """One default as its loss varies, which only the HTML shows. Amounts are in cents, and linear between `losses`."""

    sign: str
    loss: int
    losses: Sequence[int]
    layers: Sequence[tuple[str, Sequence[int]]]
    """Each layer's name, and its use at each of the losses."""
    members: Sequence[tuple[str, int, Sequence[int]]]
    """Each member's name, its charge in the report, and its charge at each of the losses."""


_TYPES = {kind.__name__.lower(): kind for kind in Block.__subclasses__()}


def _read_tuples(kind: Any, values: Iterable[Sequence[Any]]) -> list[Any]:
    return [kind(*value) for value in values]


def read_block(data: Mapping[str, Any]) -> Block:
    """Return the block whose `data` this is."""
    kind = _TYPES[data["type"]]
    content = {name: value for name, value in data.items() if name not in ("type", "origin")}
    if kind is Text:
        content["spans"] = _read_tuples(Span, data["spans"])
    elif kind is Items:
        content["items"] = [_read_tuples(Span, item) for item in data["items"]]
    elif kind is Grid:
        content["heads"] = _read_tuples(Head, data["heads"])
        content["rows"] = [_read_tuples(Cell, row) for row in data["rows"]]
        content["total"] = _read_tuples(Cell, data["total"])
    return kind(**content)


def _reword_parts(parts: Iterable[Any], change: Callable[[str], str]) -> list[Any]:
    """Change the text of some cells or heads, which is the first field of each."""
    return [type(part)(change(part[0]), *part[1:]) for part in parts]


def _reword_spans(spans: Iterable[Span], change: Callable[[str], str]) -> list[Span]:
    changed = []
    for text, style, link in spans:
        # A link whose address would be changed would lead nowhere, so it is dropped.
        changed.append(Span(change(text), style, link if change(link) == link else ""))
    return changed


def reworded(block: Block, change: Callable[[str], str]) -> Block:
    """Return a block with a change made to every text that a reader sees, except any inside a drawing."""
    content: dict[str, Any] = {}
    for name in ("text", "title", "note", "alt"):
        if hasattr(block, name):
            content[name] = change(getattr(block, name))
    if isinstance(block, Text):
        content["spans"] = _reword_spans(block.spans, change)
    elif isinstance(block, Items):
        content["items"] = [_reword_spans(item, change) for item in block.items]
    elif isinstance(block, Figures):
        content["figures"] = [(change(value), change(label)) for value, label in block.figures]
    elif isinstance(block, Grid):
        content["heads"] = _reword_parts(block.heads, change)
        content["rows"] = [_reword_parts(row, change) for row in block.rows]
        content["total"] = _reword_parts(block.total, change)
    return replace(block, **content)


def say(*sentences: str, lead: str = "", style: str = "body") -> Text:
    """Return a paragraph of those sentences that are not empty, perhaps after a bold lead."""
    text = one_stop(" ".join(filter(None, sentences)))
    if lead:
        return Text([Span(lead, "strong"), Span(" " + text)], style)
    return Text([Span(text)], style)


def absent(why: str) -> Text:
    """Return the text that stands in for a section with nothing to show."""
    return say(why, style="absent")


def gap(what: str, cure: str) -> Text:
    """Return the warning that stands in for something that a report cannot hold."""
    return say(f"{what}.", cure.replace("`", ""), lead="Not shown:", style="gap")


def bullets(title: str, items: Sequence[str]) -> Items:
    """Return a list of plain sentences."""
    return Items([[Span(one_stop(item))] for item in items], title)


def plain_text(spans: Sequence[Span]) -> str:
    """Return the text of a paragraph or an item without its styles."""
    return "".join(span.text for span in spans)
