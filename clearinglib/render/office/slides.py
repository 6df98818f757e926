"""The report as about ten slides: the decision, the findings, the main exhibits and the exceptions."""

import io
from collections.abc import Sequence
from typing import Any

import pptx
from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Pt

from clearinglib.core.errors import RunError
from clearinglib.render.document import Document, Rendered
from clearinglib.render.office import slide_shapes as shapes
from clearinglib.render.office.common import GREY, PALE, describe_picture, open_design, save, split_into_panels
from clearinglib.render.office.slide_shapes import Box, Paragraphs
from clearinglib.render.office.storyboard import Exhibit, main_exhibits
from clearinglib.render.pictures import Bitmap, as_bitmap, drawing_warnings, mount_on_white, rasterise
from clearinglib.reporting.pages.blocks import (
    Block,
    Chart,
    Figures,
    Grid,
    Headline,
    Items,
    Picture,
    Span,
    Text,
    plain_text,
)
from clearinglib.reporting.pages.typeface import text_width

_SLIDE_SIZE = 960, 540
_OUR_TITLES = {PP_PLACEHOLDER.TITLE: Box(44, 26, 872, 68), PP_PLACEHOLDER.CENTER_TITLE: Box(44, 170, 872, 120)}
"""Where a slide's title and the cover's stand when there is no template."""
_INSET = 7.2
"""The margin inside a placeholder."""
_FURNITURE = (PP_PLACEHOLDER.DATE, PP_PLACEHOLDER.FOOTER, PP_PLACEHOLDER.SLIDE_NUMBER)
_TITLE_SIZES = (24.0, 20.0, 17.0, 14.0)
_TEXT_SIZES = (22.0, 20.0, 18.0, 16.0, 14.0)
_FOOT_HEIGHT = 34
_NOTE_HEIGHT = 40
"""The points at the bottom of a slide that are kept for its foot, and above that for an exhibit's note."""
_WIDER_BOLD = 1.4
"""A key figure must never wrap, and a template's bold can be this many times as wide as our semibold."""
_WITH_THE_DECISION = ("decision", "what-if")


def render(document: Document) -> Rendered:
    """Return the report as slides, with page one's words as they stand."""
    deck = _Deck(document)
    exhibits = main_exhibits(document)
    front = [placed.block for placed in document.front]
    texts = [block for block in front if isinstance(block, Text)]
    deck.add_cover()
    deck.add_decision(front, [text.spans for text in texts if text.style in _WITH_THE_DECISION])
    deck.add_words("The findings in brief", [text.spans for text in texts if text.style not in _WITH_THE_DECISION])
    charts = rasterise(exhibit.block.svg for exhibit in exhibits if isinstance(exhibit.block, Chart))
    for exhibit in exhibits:
        deck.add_exhibit(exhibit, charts)
    listed: list[Sequence[Span]] = []
    for block in front:
        if isinstance(block, Items):
            listed += [[Span(block.title, "strong")], *block.items]
    deck.add_words("What qualifies the result", listed)
    return Rendered(save(deck.file, document), drawing_warnings(charts))


def _content_placeholders(layout: Any) -> list[Any]:
    return [shape for shape in layout.placeholders if shape.placeholder_format.type not in _FURNITURE]


def _find_layout(file: Any, kind: PP_PLACEHOLDER) -> Any:
    """Return the plainest layout that has a title of this kind, or None."""
    fitting = []
    for layout in file.slide_layouts:
        if any(shape.placeholder_format.type == kind for shape in _content_placeholders(layout)):
            fitting.append(layout)
    return min(fitting, key=lambda layout: len(_content_placeholders(layout)), default=None)


def _open_blank(document: Document) -> Any:
    file = open_design(document, "slide_template", pptx.Presentation)
    if "slide_template" not in document.templates:
        file.slide_width, file.slide_height = map(Pt, _SLIDE_SIZE)
        file.element.sldSz.attrib.pop("type", None)
        for kind, box in _OUR_TITLES.items():
            title = _content_placeholders(_find_layout(file, kind))[0]
            title.left, title.top, title.width, title.height = box.lengths
    return file


class _Deck:
    """A PowerPoint file to which slides are added in order."""

    def __init__(self, document: Document) -> None:
        self.cover = document.cover
        self.file = _open_blank(document)
        self.is_ours = "slide_template" not in document.templates
        self.height = self.file.slide_height.pt
        self.layout = _find_layout(self.file, PP_PLACEHOLDER.TITLE)
        if self.layout is None:
            raise RunError("The slide_template has no layout with a title. Add one in PowerPoint's Slide Master view.")

    def _add_slide(self, title: str, layout: Any = None, sizes: Sequence[float] = _TITLE_SIZES) -> tuple[Any, Box]:
        """Add a slide with its title and foot, and return it with the room between them."""
        slide = self.file.slides.add_slide(layout or self.layout)
        head = slide.shapes.title
        for placeholder in list(slide.placeholders):
            if placeholder.shape_id != head.shape_id:
                placeholder._element.getparent().remove(placeholder._element)
        box = Box(head.left.pt + _INSET, head.top.pt, head.width.pt - 2 * _INSET, head.height.pt)
        text, size = shapes.fit_text(title, sizes, box._replace(width=box.width * 0.94, height=box.height - _INSET))
        if self.is_ours:
            shapes.write(head.text_frame, [[Span(text, "strong")]], size, self.cover.accent.removeprefix("#"))
            head.text_frame.paragraphs[0].alignment = PP_ALIGN.LEFT
            head.text_frame.vertical_anchor = MSO_ANCHOR.BOTTOM if layout else MSO_ANCHOR.TOP
        else:
            shapes.write(head.text_frame, [[Span(text)]], size, "")
        foot = Box(box.left, self.height - _FOOT_HEIGHT + 8, box.width, 14)
        line, size = shapes.fit_text(f"{len(self.file.slides)} · {self.cover.foot}", (10, 8), foot)
        shapes.add_text(slide, foot, [[Span(line)]], size, GREY)
        top = box.top + box.height + 8
        return slide, Box(box.left, top, box.width, self.height - _FOOT_HEIGHT - top)

    def add_cover(self) -> None:
        """Add a slide with the title, the issuer and the date."""
        cover = self.cover
        layout = _find_layout(self.file, PP_PLACEHOLDER.CENTER_TITLE)
        slide, room = self._add_slide(cover.title, layout, (40, 34, 28, *_TITLE_SIZES))
        lines = filter(None, [cover.organisation, " · ".join(cover.details), " · ".join(cover.stamps)])
        text, size = shapes.fit_text("\n".join(lines), _TEXT_SIZES, room)
        shapes.add_text(slide, room, [[Span(text)]], size, GREY)
        if cover.logo and self.is_ours:
            _add_picture(slide, Box(room.left, 60, 240, 60), as_bitmap(Picture(*cover.logo)), "Logo")

    def add_decision(self, front: Sequence[Block], paragraphs: Paragraphs) -> None:
        """Add the headline, the key figures and what the committee is asked. Words that are too long follow on."""
        headline = next((block.text for block in front if isinstance(block, Headline)), "")
        if not headline:
            self.add_words("The decision", paragraphs)
            return
        slide, room = self._add_slide(headline)
        for block in front:
            if isinstance(block, Figures):
                self._add_figures(slide, room.below(60), block.figures)
                room = room.below(210)
        height = shapes.measure_height(paragraphs, 20, room.width - 40) + 24
        if height > room.height:
            self.add_words("The decision", paragraphs)
        elif paragraphs:
            shape = shapes.add_text(slide, room._replace(height=height), paragraphs, 20, fill=PALE)
            shape.text_frame.margin_left = shape.text_frame.margin_right = Pt(20)
            shape.text_frame.vertical_anchor = MSO_ANCHOR.MIDDLE

    def _add_figures(self, slide: Any, room: Box, figures: Sequence[tuple[str, str]]) -> None:
        width = room.width / len(figures)
        line = Box(room.left, room.top, width - 14, 46)
        widest_ems = max(text_width(value, strong=True) for value, _ in figures) * _WIDER_BOLD
        size = min(36, int(line.width / widest_ems))
        for index, (value, label) in enumerate(figures):
            box = line._replace(left=room.left + index * width)
            shapes.add_text(slide, box, [[Span(value, "strong")]], size)
            box = box._replace(top=box.top + 48, height=60)
            label, label_size = shapes.fit_text(label, (16, 13), box)
            shapes.add_text(slide, box, [[Span(label)]], label_size, GREY)

    def add_words(self, title: str, paragraphs: Paragraphs) -> None:
        """Add paragraphs in one size of type, on as many slides as they need."""
        remaining = list(paragraphs)
        suffix = ""
        size = 0.0
        while remaining:
            slide, room = self._add_slide(title + suffix)
            size = size or _choose_size(remaining, room)
            count = len(remaining)
            while count > 1 and not _fits(remaining[:count], size, room):
                count -= 1
            if _fits(remaining[:count], size, room):
                shapes.add_text(slide, room, remaining[:count], size)
            else:  # one paragraph is too long for a slide
                text, smaller = shapes.fit_text(plain_text(remaining[0]), (14, 12), room)
                shapes.add_text(slide, room, [[Span(text)]], smaller)
            remaining = remaining[count:]
            suffix = ", continued"

    def add_exhibit(self, exhibit: Exhibit, charts: dict[str, Bitmap]) -> None:
        """Add a slide with an exhibit under its finding and over its note."""
        slide, room = self._add_slide(exhibit.title)
        block = exhibit.block
        note = exhibit.note
        box = room._replace(height=room.height - _NOTE_HEIGHT - 6)
        if isinstance(block, Grid):
            first, *others = split_into_panels(block)
            shown = shapes.add_table(slide, box, first, self.cover.accent)
            if shown < len(block.rows):
                note = f"These are the first {shown} of {len(block.rows):,} rows. {note}"
            if others:
                note = f"The report has further columns. {note}"
        else:
            bitmap = charts[block.svg] if isinstance(block, Chart) else as_bitmap(block)
            _add_picture(slide, box, bitmap if self.is_ours else mount_on_white(bitmap), describe_picture(block))
        if note:
            under = room.below(room.height - _NOTE_HEIGHT)
            text, size = shapes.fit_text(note, (11, 10), under)
            shapes.add_text(slide, under, [[Span(text)]], size, GREY).text_frame.vertical_anchor = MSO_ANCHOR.BOTTOM


def _fits(paragraphs: Paragraphs, size: float, room: Box) -> bool:
    return shapes.measure_height(paragraphs, size, room.width) <= room.height


def _choose_size(paragraphs: Paragraphs, room: Box) -> float:
    """Return the largest size at which some paragraphs fit on one slide, or else a middling one."""
    for size in _TEXT_SIZES:
        if _fits(paragraphs, size, room):
            return size
    return _TEXT_SIZES[-2]


def _add_picture(slide: Any, box: Box, bitmap: Bitmap, alt: str) -> None:
    width, height = bitmap.size_within(box.width, box.height, most=3)
    shape = slide.shapes.add_picture(io.BytesIO(bitmap.data), *box.holding(height)._replace(width=width).lengths)
    shape._element.nvPicPr.cNvPr.set("descr", alt)
