"""The story that a meeting is told, one point to a slide, in the report's own words and exhibits.

It opens with the headline and ends with the decision. Between them, each section has its paragraphs from page one and
its leading exhibits.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from math import ceil

from clearinglib.render.document import Document, Placed, find_lead
from clearinglib.render.office.slide_shapes import MOST_ROWS_SHOWN_WHOLE
from clearinglib.reporting.pages.blocks import (
    Chart,
    Figures,
    Grid,
    Heading,
    Headline,
    Items,
    Picture,
    SignOff,
    Span,
    Text,
    plain_text,
)

_MOST_WORDS = 80
_MOST_WORDS_SHARED = 55
"""Paragraphs share a slide only if they have no more than so many words together."""
_MOST_WORDS_OF_A_TITLE = 20
_MOST_WORDS_OF_AN_AFTERTHOUGHT = 20
_MOST_WORDS_OF_A_ONE_LINER = 15
_MOST_WORDS_OVER_AN_EXHIBIT = 15
_MOST_WORDS_OF_A_NOTE = 24
_MOST_EXHIBITS_OF_A_SECTION = 6
_MOST_TABLES_OF_A_SECTION = 3
"""More than so many, such as a ranking for each category, are for looking up and not for a meeting."""
_SECTIONS = {
    "The test": "The test",
    "The duty to bid": "Participation",
    "Bidding": "Participation",
    "The loss": "The defaulter’s accounts",
    "Restoring the fund": "What members pay",
    "Who pays first": "What members pay",
    "Liquidity": "Cooling-off and recovery",
    "After the waterfall": "Cooling-off and recovery",
    "Other services": "The services together",
    "What would have changed it": "What would have changed it?",
    "Day by day": "The size",
    "As proposed": "Requirements",
}
"""The section that a paragraph of page one introduces, by its lead. Any other stays with the paragraph before it."""
_HOME_OF_PAGE_ONES_EXHIBIT = "The waterfall"
_UNHEADED = "In brief"
_NOTICES = ("what-if", "note")
_BETWEEN_SENTENCES = re.compile(r"(?:(?<=[.?!])|(?<=[.?!]”))\s+(?![a-z(&])")
_ABBREVIATION = re.compile(r"\b(?:[A-Z]|Co|Corp|Inc|Ltd|Bros|Pte|Pty|St|No|Mr|Mrs|Ms|Dr|e\.g|i\.e|vs)\.$")
Point = Sequence[Span]


@dataclass(frozen=True)
class Slide:
    """What one slide says."""

    title: str
    points: Sequence[Point] = ()
    block: Chart | Grid | Picture | Figures | None = None
    note: str = ""
    """The small print under it."""
    script: str = ""
    """The speaker's notes."""


@dataclass(eq=False)
class _Part:
    """A section of the report, with what page one says of it."""

    heading: str
    blocks: list[Placed] = field(default_factory=list)
    summary: list[Text] = field(default_factory=list)
    pictured: list[Placed] = field(default_factory=list)


def tell_story(document: Document) -> Iterator[Slide]:
    """Yield every slide but the cover."""
    front = [placed.block for placed in document.front]
    texts = [block for block in front if isinstance(block, Text)]
    figures = next((block for block in front if isinstance(block, Figures)), None)
    for block in front:
        if isinstance(block, Headline):
            yield Slide(block.text, block=figures)
    yield from _say("Before the results", [text for text in texts if text.style in _NOTICES])
    slides = [slide for part in _split_into_parts(document) for slide in _tell_part(part)]
    for block in front:
        if isinstance(block, Items):
            slides += _spread(block.title, block.items)
    yield from _join_one_liners(slides)
    yield from _say("The decision before the committee", [text for text in texts if text.style == "decision"])


def _join_one_liners(slides: Sequence[Slide]) -> Iterator[Slide]:
    """Yield the slides, with neighbours that each say one short thing brought together on one."""

    def is_one_liner(slide: Slide) -> bool:
        return not slide.block and len(slide.points) == 1 and _count_in(slide.points) <= _MOST_WORDS_OF_A_ONE_LINER

    for are_one_liners, group in groupby(slides, is_one_liner):
        neighbours = list(group)
        if are_one_liners and len(neighbours) > 1:
            points = [[Span(f"{slide.title}.", "strong"), Span(" "), *slide.points[0]] for slide in neighbours]
            yield from _spread("Also to note", points)
        else:
            yield from neighbours


def count_words(text: str) -> int:
    """Return how many words a text has. A bare figure is not one."""
    return sum(any(map(str.isalpha, word)) for word in text.split())


def _count_in(points: Sequence[Point]) -> int:
    return sum(count_words(plain_text(point)) for point in points)


def _split_sentences(text: str) -> list[str]:
    sentences: list[str] = []
    for piece in filter(None, _BETWEEN_SENTENCES.split(text.strip())):
        if sentences and _ABBREVIATION.search(sentences[-1]):
            sentences[-1] += f" {piece}"
        else:
            sentences.append(piece)
    return sentences


def _split_into_parts(document: Document) -> list[_Part]:
    """Return the paper's sections as far as the sign-off, after a part for what page one says of none of them."""
    paper, _ = document.split()
    parts = [_Part("" if document.front else document.cover.title)]
    for placed in paper.body:
        if isinstance(placed.block, SignOff):
            break
        if isinstance(placed.block, Heading) and placed.block.level == 1:
            parts.append(_Part(placed.block.text))
        else:
            parts[-1].blocks.append(placed)
    by_heading = {part.heading: part for part in parts}
    current = parts[0]
    for placed in document.front:
        block = placed.block
        if isinstance(block, Text) and block.style not in (*_NOTICES, "decision"):
            lead = find_lead(block)
            heading = _SECTIONS.get(lead, lead)
            if lead in _SECTIONS and heading not in by_heading:  # its section is left out, so it stands alone
                by_heading[heading] = _Part(heading)
                parts.insert(parts.index(current) + 1, by_heading[heading])
            if lead:
                current = by_heading.get(heading, current)
            current.summary.append(block)
        elif isinstance(block, Chart | Grid | Picture):
            by_heading.get(_HOME_OF_PAGE_ONES_EXHIBIT, parts[0]).pictured.append(placed)
    return parts


def _tell_part(part: _Part) -> Iterator[Slide]:
    """Yield a section's words, and then its exhibits. A few words stand over the first exhibit instead."""
    exhibits = _choose_exhibits(part)
    opening = []
    for placed in part.blocks:
        if not (isinstance(placed.block, Text) and placed.block.style == "body" and find_lead(placed.block)):
            break
        opening.append(placed.block)
    titles = {f"{slide.title}." for slide in exhibits}
    summary = [text for text in part.summary if plain_text(text.spans[1:]).strip() not in titles]
    opens_with_a_table = exhibits and isinstance(first := exhibits[0].block, Grid) and not _is_long(first)
    if opens_with_a_table and [find_lead(text) for text in summary] == [part.heading]:
        # A paragraph named after its section says what that table says, so it is left to the speaker.
        exhibits[0] = replace(exhibits[0], script=f"{plain_text(summary[0].spans)}\n{exhibits[0].script}")
        summary = []
    points = [text.spans for text in (*opening, *summary)]
    if exhibits and _count_in(points) <= _count_spare_words(exhibits[0]):
        exhibits[0] = replace(exhibits[0], points=points)
    else:
        yield from _say(part.heading, [*opening, *summary])
    yield from exhibits


def _is_long(grid: Grid) -> bool:
    return len(grid.rows) > MOST_ROWS_SHOWN_WHOLE


def _count_spare_words(slide: Slide) -> int:
    """Return how many words may stand over an exhibit."""
    words = count_words(f"{slide.title} {slide.note}")
    if isinstance(slide.block, Grid):
        words += sum(count_words(cell.text) + 1 for row in slide.block.rows for cell in row)
    return max(0, min(_MOST_WORDS_OVER_AN_EXHIBIT, _MOST_WORDS - words))


def _say(heading: str, paragraphs: Sequence[Text]) -> Iterator[Slide]:
    """Yield slides of paragraphs. Short ones share a slide, and any other has its own, with a point to a sentence."""
    groups: list[list[Text]] = []
    for paragraph in paragraphs:
        if groups and not find_lead(paragraph) and _count_in([paragraph.spans]) <= _MOST_WORDS_OF_AN_AFTERTHOUGHT:
            *_, last = groups[-1]  # an afterthought joins the paragraph before it
            groups[-1][-1] = replace(last, spans=[*last.spans, Span(" "), *paragraph.spans])
        elif groups and _count_in([text.spans for text in (*groups[-1], paragraph)]) <= _MOST_WORDS_SHARED:
            groups[-1].append(paragraph)
        else:
            groups.append([paragraph])
    for first, *others in groups:
        if others:
            yield Slide(heading or _UNHEADED, [text.spans for text in (first, *others)])
            continue
        lead = find_lead(first)
        title = lead or heading
        sentences = _split_sentences(plain_text(first.spans[1:] if lead else first.spans))
        if not title and len(sentences) > 1 and count_words(sentences[0]) <= _MOST_WORDS_OF_A_TITLE:
            title = sentences.pop(0).removesuffix(".")
        yield from _spread(title or _UNHEADED, [[Span(sentence)] for sentence in sentences])


def _spread(title: str, points: Sequence[Point]) -> Iterator[Slide]:
    """Yield as few slides as hold some points, with about as many words on each."""
    room = max(_MOST_WORDS - count_words(title), _MOST_WORDS // 2)
    total = _count_in(points) or 1
    even_share = total / ceil(total / room)
    pages: list[list[Point]] = []
    for point in points:
        if pages and _count_in(pages[-1]) < even_share and _count_in([*pages[-1], point]) <= room:
            pages[-1].append(point)
        else:
            pages.append([point])
    for number, page in enumerate(pages):
        yield Slide(f"{title}, continued" if number else title, page)


def _choose_exhibits(part: _Part) -> list[Slide]:
    """Return a section's leading exhibits, without the tables that a room could not take in."""
    from_page_one = _find_leading_exhibits(part.heading, part.pictured)
    if from_page_one and part.heading:  # the section's own table has the same figures
        return from_page_one
    exhibits = _find_leading_exhibits(part.heading, part.blocks)
    tables = sum(isinstance(slide.block, Grid) for slide in exhibits)

    def is_too_dense(grid: Grid) -> bool:
        if part.summary and any(head.align == "mark" for head in grid.heads):  # the words name the firms that matter
            return True
        has_a_chart = tables < len(exhibits)
        return tables > _MOST_TABLES_OF_A_SECTION or (has_a_chart and _is_long(grid))

    legible = [slide for slide in exhibits if not (isinstance(slide.block, Grid) and is_too_dense(slide.block))]
    return from_page_one + legible[:_MOST_EXHIBITS_OF_A_SECTION]


def _find_leading_exhibits(heading: str, blocks: Sequence[Placed]) -> list[Slide]:
    """Return the first exhibit under each heading and subheading, and every chart before the first subheading."""
    chosen: list[Slide] = []
    subheading = ""
    warning = ""
    is_first = True
    for placed in blocks:
        block = placed.block
        if isinstance(block, Heading):
            subheading = block.text
            is_first = True
        elif isinstance(block, Text) and block.style == "what-if" and block.spans[0].text.startswith("What follows"):
            warning = plain_text(block.spans)
        elif isinstance(block, Chart | Grid | Picture):
            if is_first or not (subheading or isinstance(block, Grid)):
                title = getattr(block, "title", "") or heading or _UNHEADED
                if subheading.lower().removesuffix("s") not in title.lower():
                    title = f"{subheading} · {title}"
                note = getattr(block, "note", "")
                source = f"Exhibit {placed.number} of the report." if placed.number else ""
                small_print = " ".join(
                    filter(None, [warning, *_shorten_note(note, is_table=isinstance(block, Grid)), source])
                )
                chosen.append(Slide(title, block=block, note=small_print, script=note))
            is_first = False
    return chosen


def _shorten_note(note: str, is_table: bool) -> Iterator[str]:
    """Yield the opening of an exhibit's note, which says how to read it, and any sentence that labels an assumption."""
    words = 0
    for index, sentence in enumerate(_split_sentences(note)):
        words += count_words(sentence)
        if not index or (not is_table and words <= _MOST_WORDS_OF_A_NOTE) or sentence.startswith("Our assumption"):
            yield sentence
