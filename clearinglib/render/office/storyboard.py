"""Which of a report's blocks a meeting sees: page one, and then the main exhibit of each section."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from clearinglib.render.document import Document, Placed
from clearinglib.reporting.pages.blocks import Chart, Grid, Heading, Picture, SignOff, Text, plain_text

_MOST_EXHIBITS = 8
_ROWS_WORTH_A_SLIDE = 5


class Exhibit(NamedTuple):
    """One slide's worth."""

    title: str
    block: Chart | Grid | Picture
    note: str


def _sections(document: Document) -> Iterator[tuple[str, list[Placed]]]:
    """Each with its heading, up to the first appendix."""
    heading, section = document.cover.title, list[Placed]()
    for placed in document.blocks:
        block = placed.block
        if isinstance(block, SignOff) or (isinstance(block, Heading) and placed.number.isalpha()):
            break
        if isinstance(block, Heading) and block.level == 1:
            yield heading, section
            heading, section = block.text, []
        section.append(placed)
    yield heading, section


def _exhibits(heading: str, section: Sequence[Placed]) -> Iterator[Exhibit]:
    """Each says under which subheading it stands, and after which warning."""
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
    """Each section's first chart, or else its first table. While there is room, the others follow in turn."""
    ranked = []
    for number, (heading, section) in enumerate(_sections(document)):
        exhibits = list(enumerate(_exhibits(heading, section)))
        exhibits.sort(key=lambda own: isinstance(own[1].block, Grid))
        ranked += [(rank, (number, place), exhibit) for rank, (place, exhibit) in enumerate(exhibits)]
    chosen = sorted(ranked, key=lambda own: (own[0], _is_slight(own[2]), own[1]))[:_MOST_EXHIBITS]
    return [exhibit for _, _, exhibit in sorted(chosen, key=lambda own: own[1])]
