"""A report as every format takes it: its cover, and its blocks in order with sections and exhibits numbered."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from string import ascii_uppercase

from clearinglib.render.limits import within_limits
from clearinglib.render.sections import APPENDIX, end_of_body, without_empty_sections
from clearinglib.reporting.pages.blocks import (
    Block,
    Chart,
    Contents,
    Cover,
    Data,
    Grid,
    Heading,
    Headline,
    SignOff,
    Text,
    Traces,
    bullets,
    plain_text,
    say,
)
from clearinglib.reporting.pages.sheets import Workbook

_EDITS_ON_THE_COVER = 4


@dataclass(frozen=True)
class Placed:
    """A block with its place in the report."""

    block: Block
    number: str = ""
    anchor: str = ""

    def data(self) -> Data:
        """What a template is given."""
        return self.block.data() | {"number": self.number, "anchor": self.anchor}


@dataclass(frozen=True)
class Section:
    """An entry in the contents."""

    text: str
    number: str
    level: int
    anchor: str


@dataclass(frozen=True)
class Document:
    """What a format renders."""

    cover: Cover
    front: Sequence[Placed]
    """Page one."""
    body: Sequence[Placed]
    outline: Sequence[Section]
    traces: Traces
    created: datetime = field(default_factory=datetime.now)
    workbook: Workbook | None = None
    templates: Mapping[str, bytes] = field(default_factory=dict)
    """The organisation's own, by setting."""

    @property
    def blocks(self) -> list[Placed]:
        """Page one's, and then the body's."""
        return [*self.front, *self.body]

    @property
    def gaps(self) -> list[str]:
        """What it could not show, each with its cure."""
        texts = [own.block for own in self.blocks if isinstance(own.block, Text)]
        return [plain_text(text.spans) for text in texts if text.style == "gap"]

    def data(self) -> Data:
        """The cover, blocks and contents as a template is given them."""
        return {
            "cover": self.cover.data() | {"stamps": self.cover.stamps},
            "front": [placed.data() for placed in self.front],
            "body": [placed.data() for placed in self.body],
            "outline": [vars(section) for section in self.outline],
        }


@dataclass(frozen=True)
class Rendered:
    """A file, and what the analyst should be told about it."""

    data: bytes
    warnings: Sequence[str] = ()


def what_if_notice(edits: Sequence[str], most: int | None = None) -> list[Block]:
    """What stands under a what-if's masthead."""
    if not edits:
        return []
    shown = list(edits[:most])
    if len(shown) < len(edits):
        shown.append(f"The last section lists all {len(edits):,} edits.")
    return [say(*shown, lead="What-if: this is not what the inputs record.", style="what-if")]


class _Numbering:
    """Numbers sections, appendices and exhibits as they come."""

    def __init__(self) -> None:
        self.outline: list[Section] = []
        self.sections = self.appendices = self.exhibits = 0

    def place(self, block: Block) -> Placed:
        """The next block, with its number if it takes one."""
        if isinstance(block, Grid | Chart) and block.title:
            self.exhibits += 1
            return Placed(block, str(self.exhibits))
        if isinstance(block, Headline) and not self.outline:
            self.sections += 1
            self.outline.append(Section("Summary", "1", 1, "summary"))
            return Placed(block, "1", "summary")
        if isinstance(block, Heading):
            return self._heading(block)
        return Placed(block)

    def _heading(self, heading: Heading) -> Placed:
        number = ""
        if heading.level == 1 and heading.text.startswith(APPENDIX):
            number = ascii_uppercase[self.appendices % len(ascii_uppercase)]
            self.appendices += 1
            heading = Heading(heading.text.removeprefix(APPENDIX))
        elif heading.level == 1:
            self.sections += 1
            number = str(self.sections)
        anchor = f"section-{len(self.outline)}"
        self.outline.append(Section(heading.text, number, heading.level, anchor))
        return Placed(heading, number, anchor)


def assemble(cover: Cover, blocks: Iterable[Block]) -> Document:
    """Page one is whatever comes before the first contents block."""
    blocks = [*what_if_notice(cover.what_if, _EDITS_ON_THE_COVER), *without_empty_sections(within_limits(blocks))]
    if len(cover.what_if) > _EDITS_ON_THE_COVER:
        blocks += [Heading(f"{APPENDIX}The what-if’s edits"), bullets("", cover.what_if)]
    if cover.signatories:
        blocks.insert(end_of_body(blocks), SignOff())
    numbering, traces = _Numbering(), {}
    front: list[Placed] = []
    body: list[Placed] = []
    for block in blocks:
        if isinstance(block, Traces):
            traces.update(block.traces)
        elif not isinstance(block, Contents):
            body.append(numbering.place(block))
        elif not front:
            front, body = body, []
    return Document(cover, front, body, numbering.outline, Traces(traces))
