"""A report as every format takes it: its cover, and its blocks in order with sections and exhibits numbered.

Sections with nothing to show are left out, and what is too long is cut with a note. The result tables and the executed
notebook keep all of it.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from string import ascii_uppercase

from clearinglib.reporting.pages.blocks import (
    BASIS,
    TERM,
    Block,
    Chart,
    Code,
    Contents,
    Cover,
    Data,
    Grid,
    Heading,
    Headline,
    Items,
    SignOff,
    Span,
    Text,
    Traces,
    bullets,
    gap,
    plain_text,
    say,
)
from clearinglib.reporting.pages.sheets import Workbook

_LETTERS_OF_A_STEM = 7
_APPENDIX = "Appendix: "
_EDITS_ON_THE_COVER = 4
_LEFT_OUT = {"absent": "Sections that do not apply", "withheld": "Sections that are withheld"}
"""The heading under which the annex lists a section, by the style of the text that stands in for the section."""
_CELLS_IN_ALL = 120_000
"""Typst needs about 1 GB for so many, and aborts the process if memory runs out."""
_FEWEST_ROWS = 20
_MOST_LINES = 200
_MOST_CHARACTERS = 20_000
_WHERE_THE_REST_IS = "report.ipynb has all of it."


@dataclass(frozen=True)
class Placed:
    """A block with its place in the report."""

    block: Block
    number: str = ""
    anchor: str = ""

    def data(self) -> Data:
        """Return the block and its place as a template is given them."""
        return self.block.data() | {"number": self.number, "anchor": self.anchor}


@dataclass(frozen=True)
class ContentsEntry:
    """A section as the table of contents lists it."""

    text: str
    number: str
    level: int
    anchor: str


@dataclass(frozen=True)
class Document:
    """A whole report, ready for any format to render."""

    cover: Cover
    front: Sequence[Placed]
    """Page one."""
    body: Sequence[Placed]
    outline: Sequence[ContentsEntry]
    traces: Traces
    created: datetime = field(default_factory=datetime.now)
    workbook: Workbook | None = None
    templates: Mapping[str, bytes] = field(default_factory=dict)
    """The organisation's Word and PowerPoint files, by the setting that names each."""

    @property
    def blocks(self) -> list[Placed]:
        """Return the blocks of page one and then those of the body."""
        return [*self.front, *self.body]

    @property
    def gaps(self) -> list[str]:
        """Return what the report could not show, each with its cure."""
        texts = [placed.block for placed in self.blocks if isinstance(placed.block, Text)]
        return [plain_text(text.spans) for text in texts if text.style == "gap"]

    def split(self) -> tuple["Document", "Document | None"]:
        """Return the paper that a committee reads, and an annex of the lettered sections, if there are any."""
        lettered = [place for place, placed in enumerate(self.body) if placed.number.isalpha()]
        if not lettered:
            return self, None
        first_entry = next(place for place, entry in enumerate(self.outline) if entry.number.isalpha())
        paper = replace(self, body=self.body[: lettered[0]], outline=self.outline[:first_entry])
        cover = replace(self.cover, title=f"Annex: {self.cover.title}", signatories=[])
        annex = replace(self, cover=cover, front=[], body=self.body[lettered[0] :], outline=self.outline[first_entry:])
        return paper, annex

    def data(self) -> Data:
        """Return the cover, blocks and contents as a template is given them."""
        return {
            "cover": self.cover.data() | {"stamps": self.cover.stamps},
            "front": [placed.data() for placed in self.front],
            "body": [placed.data() for placed in self.body],
            "outline": [vars(entry) for entry in self.outline],
        }


@dataclass(frozen=True)
class Rendered:
    """A file, and what the analyst should be told about it."""

    data: bytes
    warnings: Sequence[str] = ()


def find_lead(text: Text) -> str:
    """Return the bold label that opens a paragraph, without its full stop, or nothing."""
    if len(text.spans) > 1 and text.spans[0].style == "strong" and text.spans[0].text.endswith("."):
        return text.spans[0].text.removesuffix(".")
    return ""


def what_if_notice(edits: Sequence[str], most: int | None = None) -> list[Block]:
    """Return the notice that stands under a what-if's masthead, listing at most so many of its edits."""
    if not edits:
        return []
    shown = list(edits[:most])
    if len(shown) < len(edits):
        shown.append(f"The annex lists all {len(edits):,} edits.")
    return [say(*shown, lead="What-if: this is not what the inputs record.", style="what-if")]


def assemble(cover: Cover, blocks: Iterable[Block]) -> Document:
    """Make a document of a cover and some blocks. Page one is whatever comes before the first contents block."""
    blocks = what_if_notice(cover.what_if, _EDITS_ON_THE_COVER) + _drop_empty_sections(_cut_to_limits(blocks))
    if len(cover.what_if) > _EDITS_ON_THE_COVER:
        blocks += [Heading(f"{_APPENDIX}The what-if’s edits"), bullets("", cover.what_if)]
    basis = [block for block in blocks if isinstance(block, Text) and block.style == BASIS]
    terms = [block for block in blocks if isinstance(block, Text) and block.style == TERM]
    blocks = [block for block in blocks if not (isinstance(block, Text) and block.style in (BASIS, TERM))]
    end_of_paper = min(_find_appendices(blocks), default=len(blocks))
    paper = blocks[:end_of_paper]
    basis += _terms_used(terms, paper)
    ending: list[Block] = [SignOff()] if cover.signatories else []
    if basis:
        # A paragraph in this style is kept with the next, so that the basis stays on one page.
        ending += [Heading("The basis of this report"), *basis[:-1], replace(basis[-1], style="body")]
    blocks = [*paper, *ending, *_without_repeated_lists(blocks[end_of_paper:], paper)]

    numbering = _Numbering()
    traces = {}
    front: list[Placed] = []
    body: list[Placed] = []
    for block in blocks:
        if isinstance(block, Traces):
            traces.update(block.traces)
        elif not isinstance(block, Contents):
            body.append(numbering.place(block))
        elif not front:
            front = body
            body = []
    return Document(cover, front, body, numbering.outline, Traces(traces))


def _without_repeated_lists(annex: Sequence[Block], paper: Sequence[Block]) -> list[Block]:
    """Return the annex without any titled list, such as the exceptions, that the paper already has whole."""
    said = [(block.title, block.items) for block in paper if isinstance(block, Items) and block.title]
    return [block for block in annex if not (isinstance(block, Items) and (block.title, block.items) in said)]


def _terms_used(terms: Sequence[Text], paper: Sequence[Block]) -> Iterator[Text]:
    """Yield each definition whose term the paper uses."""
    said = " ".join(str(block.data()) for block in paper).casefold() if terms else ""
    for term in terms:
        name = find_lead(term).casefold()
        first_word = name.split()[0]
        # A long first word is found in any of its forms. A short one, such as "mark", begins too many other words.
        is_long = len(first_word) >= _LETTERS_OF_A_STEM
        if re.search(first_word[:_LETTERS_OF_A_STEM] if is_long else rf"\b{re.escape(name)}\b", said):
            yield replace(term, style=BASIS)


class _Numbering:
    """Numbers sections, appendices and exhibits as they come, and keeps the outline."""

    def __init__(self) -> None:
        self.outline: list[ContentsEntry] = []
        self.sections = 0
        self.appendices = 0
        self.exhibits = 0

    def place(self, block: Block) -> Placed:
        """Return the next block with its number, if it takes one."""
        if isinstance(block, Grid | Chart) and block.title:
            self.exhibits += 1
            return Placed(block, str(self.exhibits))
        if isinstance(block, Headline) and not self.outline:
            self.sections += 1
            self.outline.append(ContentsEntry("Summary", "1", 1, "summary"))
            return Placed(block, "1", "summary")
        if isinstance(block, Heading):
            return self._place_heading(block)
        return Placed(block)

    def _place_heading(self, heading: Heading) -> Placed:
        number = ""
        if _starts_an_appendix(heading):
            number = ascii_uppercase[self.appendices % len(ascii_uppercase)]
            self.appendices += 1
            heading = Heading(heading.text.removeprefix(_APPENDIX))
        elif heading.level == 1:
            self.sections += 1
            number = str(self.sections)
        anchor = f"section-{len(self.outline)}"
        self.outline.append(ContentsEntry(heading.text, number, heading.level, anchor))
        return Placed(heading, number, anchor)


def _starts_an_appendix(block: Block) -> bool:
    return isinstance(block, Heading) and block.level == 1 and block.text.startswith(_APPENDIX)


def _find_appendices(blocks: Sequence[Block]) -> list[int]:
    """Return the index of each appendix's heading."""
    return [index for index, block in enumerate(blocks) if _starts_an_appendix(block)]


def _split_into_sections(blocks: Iterable[Block]) -> list[list[Block]]:
    sections: list[list[Block]] = [[]]
    for block in blocks:
        if isinstance(block, Heading) and block.level == 1:
            sections.append([])
        sections[-1].append(block)
    return sections


def _reason_for_leaving_out(section: Sequence[Block]) -> Text | None:
    """Return the text that says why a section is empty, if the section holds nothing else under its heading."""
    reasons = [block for block in section[1:] if isinstance(block, Text) and block.style in _LEFT_OUT]
    if reasons and len(reasons) == len(section) - 1:
        return reasons[0]
    return None


def _drop_empty_sections(blocks: Iterable[Block]) -> list[Block]:
    """Leave out the sections with nothing to show, and list them with why in the last annex, or else at the end."""
    kept: list[Block] = []
    left_out: dict[str, list[list[Span]]] = {}
    for section in _split_into_sections(blocks):
        reason = _reason_for_leaving_out(section)
        if reason and isinstance(heading := section[0], Heading):
            name = heading.text.removeprefix(_APPENDIX)
            lead = f"{name} " if name.endswith("?") else f"{name}. "
            left_out.setdefault(reason.style, []).append([Span(lead, "strong"), Span(plain_text(reason.spans))])
        else:
            kept += section
    listing: list[Block] = []
    for style, items in left_out.items():
        listing += [Heading(_LEFT_OUT[style], 2), Items(items)]
    appendices = _find_appendices(kept)
    index = appendices[-1] + 1 if appendices else len(kept)
    return [*kept[:index], *listing, *kept[index:]]


def _cut_to_limits(blocks: Iterable[Block]) -> Iterator[Block]:
    """Yield the blocks with any that is too long cut short. Each table may take half of the cells that are left."""
    cells_left = _CELLS_IN_ALL
    for block in blocks:
        if isinstance(block, Grid):
            columns = max(1, len(block.heads))
            shown = _cut_rows(block, max(_FEWEST_ROWS, cells_left // 2 // columns))
            cells_left -= columns * len(shown.rows)
            yield shown
        elif isinstance(block, Code):
            lines = block.text[:_MOST_CHARACTERS].split("\n")
            text = "\n".join(lines[:_MOST_LINES])
            yield Code(text)
            if len(text) < len(block.text):
                yield _note_cut(len(block.text) - len(text))
        elif isinstance(block, Text) and len(text := plain_text(block.spans)) > _MOST_CHARACTERS:
            yield say(text[:_MOST_CHARACTERS], style=block.style)
            yield _note_cut(len(text) - _MOST_CHARACTERS)
        else:
            yield block


def _cut_rows(grid: Grid, most: int) -> Grid:
    if len(grid.rows) <= most:
        return grid
    note = f"These are the first {most:,} of {len(grid.rows):,} rows, and {_WHERE_THE_REST_IS} {grid.note}"
    return replace(grid, rows=grid.rows[:most], traces=grid.traces[:most], note=note.strip())


def _note_cut(characters: int) -> Block:
    return gap(
        f"a further {characters:,} characters of this output", f"Print less, or show a table; {_WHERE_THE_REST_IS}"
    )
