"""Which of a report's blocks a meeting sees: page one, and then the main exhibit of each section."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from clearinglib.render.document import Document, Placed
from clearinglib.reporting.pages.blocks import Chart, Grid, Heading, Picture, SignOff, Text, plain_text

_MOST_EXHIBITS = 8
_ROWS_WORTH_A_SLIDE = 5


class Exhibit(NamedTuple):
    """A chart, table or picture as one slide shows it."""

    title: str
    block: Chart | Grid | Picture
    note: str


def _split_into_sections(document: Document) -> Iterator[tuple[str, list[Placed]]]:
    """Yield each section's heading and blocks, as far as the first appendix."""
    heading = document.cover.title
    section: list[Placed] = []
    for placed in document.blocks:
        block = placed.block
        if isinstance(block, SignOff) or (isinstance(block, Heading) and placed.number.isalpha()):
            break
        if isinstance(block, Heading) and block.level == 1:
            yield heading, section
            heading = block.text
            section = []
        section.append(placed)
    yield heading, section


def _find_exhibits(heading: str, section: Sequence[Placed]) -> Iterator[Exhibit]:
    """Yield a section's exhibits. Each names the subheading that it stands under, and repeats any warning."""
    subheading = warning = ""
    for placed in section:
        block = placed.block
        if isinstance(block, Heading) and block.level > 1:
            subheading = block.text
        elif isinstance(block, Text) and block.style == "what-if" and block.spans[0].text.startswith("What follows"):
            warning = plain_text(block.spans)
        elif isinstance(block, Picture):
            yield Exhibit(heading, block, warning)
        elif isinstance(block, Chart | Grid):
            source = f"Exhibit {placed.number} of the report." if placed.number else ""
            title = block.title or heading
            if subheading not in title:
                title = f"{subheading} · {title}"
            yield Exhibit(title, block, " ".join(filter(None, [warning, source, block.note])))


def _is_slight(exhibit: Exhibit) -> bool:
    return isinstance(exhibit.block, Grid) and len(exhibit.block.rows) < _ROWS_WORTH_A_SLIDE


def main_exhibits(document: Document) -> list[Exhibit]:
    """Return each section's first chart, or else its first table. While there is room, the others follow in turn."""
    exhibits: list[Exhibit] = []
    ranks = {}
    for heading, section in _split_into_sections(document):
        first = len(exhibits)
        exhibits += _find_exhibits(heading, section)
        charts_first = sorted(range(first, len(exhibits)), key=lambda index: isinstance(exhibits[index].block, Grid))
        for turn, index in enumerate(charts_first):
            ranks[index] = (turn, _is_slight(exhibits[index]), index)
    chosen = sorted(ranks, key=lambda index: ranks[index])[:_MOST_EXHIBITS]
    return [exhibits[index] for index in sorted(chosen)]
