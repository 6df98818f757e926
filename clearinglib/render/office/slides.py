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
from clearinglib.render.office.common import GREY, PALE, description, opened, panels, saved
from clearinglib.render.office.slide_shapes import Box, Paragraphs
from clearinglib.render.office.storyboard import Exhibit, main_exhibits
from clearinglib.render.pictures import Bitmap, as_bitmap, drawing_warnings, drawn, on_white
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

_WIDE = 960, 540
_OUR_TITLE = Box(44, 26, 872, 68)
_FURNITURE = (PP_PLACEHOLDER.DATE, PP_PLACEHOLDER.FOOTER, PP_PLACEHOLDER.SLIDE_NUMBER)
_TITLE_SIZES, _TEXT_SIZES = (24.0, 20.0, 17.0, 14.0), (22.0, 20.0, 18.0, 16.0, 14.0)
_FOOT, _NOTE = 34, 40
"""The points at the bottom of a slide that are kept for its foot, and above that for an exhibit's note."""
_WIDER_BOLD = 1.4
"""A key figure must never wrap, and a template's bold can be this many times as wide as our semibold."""
_WITH_THE_DECISION = ("decision", "what-if")


def render(document: Document) -> Rendered:
    """Page one's words come as they stand."""
    deck, exhibits = _Deck(document), main_exhibits(document)
    front = [placed.block for placed in document.front]
    texts = [block for block in front if isinstance(block, Text)]
    deck.cover()
    deck.decision(front, [own.spans for own in texts if own.style in _WITH_THE_DECISION])
    deck.words("The findings in brief", [own.spans for own in texts if own.style not in _WITH_THE_DECISION])
    charts = drawn(own.block.svg for own in exhibits if isinstance(own.block, Chart))
    for exhibit in exhibits:
        deck.exhibit(exhibit, charts)
    listed: list[Sequence[Span]] = []
    for items in (block for block in front if isinstance(block, Items)):
        listed += [[Span(items.title, "strong")], *items.items]
    deck.words("What qualifies the result", listed)
    return Rendered(saved(deck.file, document), drawing_warnings(charts))


def _content(layout: Any) -> list[Any]:
    return [own for own in layout.placeholders if own.placeholder_format.type not in _FURNITURE]


def _layout(file: Any, kind: PP_PLACEHOLDER) -> Any:
    """The plainest that has a title of this kind."""
    fitting = [own for own in file.slide_layouts if any(box.placeholder_format.type == kind for box in _content(own))]
    return min(fitting, key=lambda layout: len(_content(layout)), default=None)


def _blank_file(document: Document) -> Any:
    file = opened(document, "slide_template", pptx.Presentation)
    if "slide_template" not in document.templates:
        file.slide_width, file.slide_height = map(Pt, _WIDE)
        file.element.sldSz.attrib.pop("type", None)
        places = {PP_PLACEHOLDER.TITLE: _OUR_TITLE, PP_PLACEHOLDER.CENTER_TITLE: Box(44, 170, 872, 120)}
        for kind, box in places.items():
            title = _content(_layout(file, kind))[0]
            title.left, title.top, title.width, title.height = box.lengths
    return file


class _Deck:
    def __init__(self, document: Document) -> None:
        self.masthead, self.file = document.cover, _blank_file(document)
        self.is_ours = "slide_template" not in document.templates
        self.width, self.height = self.file.slide_width.pt, self.file.slide_height.pt
        self.layout = _layout(self.file, PP_PLACEHOLDER.TITLE)
        if self.layout is None:
            raise RunError("The slide_template has no layout with a title. Add one in PowerPoint's Slide Master view.")

    def _slide(self, title: str, layout: Any = None, sizes: Sequence[float] = _TITLE_SIZES) -> tuple[Any, Box]:
        """A new one, and the room under its title."""
        slide = self.file.slides.add_slide(layout or self.layout)
        head = slide.shapes.title
        for empty in [own for own in slide.placeholders if own.shape_id != head.shape_id]:
            empty._element.getparent().remove(empty._element)
        box = Box(head.left.pt + 7.2, head.top.pt, head.width.pt - 14.4, head.height.pt)
        text, size = shapes.fitted(title, sizes, box._replace(width=box.width * 0.94, height=box.height - 7.2))
        if self.is_ours:
            shapes.write(head.text_frame, [[Span(text, "strong")]], size, self.masthead.accent.removeprefix("#"))
            head.text_frame.paragraphs[0].alignment = PP_ALIGN.LEFT
            head.text_frame.vertical_anchor = MSO_ANCHOR.BOTTOM if layout else MSO_ANCHOR.TOP
        else:
            shapes.write(head.text_frame, [[Span(text)]], size, "")
        foot = Box(box.left, self.height - _FOOT + 8, box.width, 14)
        line, size = shapes.fitted(f"{len(self.file.slides)} · {self.masthead.foot}", (10, 8), foot)
        shapes.add_text(slide, foot, [[Span(line)]], size, GREY)
        top = box.top + box.height + 8
        return slide, Box(box.left, top, box.width, self.height - _FOOT - top)

    def cover(self) -> None:
        """The title, the issuer and the date."""
        cover, layout = self.masthead, _layout(self.file, PP_PLACEHOLDER.CENTER_TITLE)
        slide, room = self._slide(cover.title, layout, (40, 34, 28, *_TITLE_SIZES))
        lines = filter(None, [cover.organisation, " · ".join(cover.details), " · ".join(cover.stamps)])
        text, size = shapes.fitted("\n".join(lines), _TEXT_SIZES, room)
        shapes.add_text(slide, room, [[Span(text)]], size, GREY)
        if cover.logo and self.is_ours:
            _picture(slide, Box(room.left, 60, 240, 60), as_bitmap(Picture(*cover.logo)), "Logo")

    def decision(self, front: Sequence[Block], paragraphs: Paragraphs) -> None:
        """The headline, the key figures, and what the committee is asked. Words that are too long follow on."""
        headline = next((block.text for block in front if isinstance(block, Headline)), "")
        if not headline:
            self.words("The decision", paragraphs)
            return
        slide, room = self._slide(headline)
        for figures in (block.figures for block in front if isinstance(block, Figures)):
            self._figures(slide, room.below(60), figures)
            room = room.below(210)
        height = shapes.height_of(paragraphs, 20, room.width - 40) + 24
        if height > room.height:
            self.words("The decision", paragraphs)
        elif paragraphs:
            shape = shapes.add_text(slide, room._replace(height=height), paragraphs, 20, fill=PALE)
            shape.text_frame.margin_left = shape.text_frame.margin_right = Pt(20)
            shape.text_frame.vertical_anchor = MSO_ANCHOR.MIDDLE

    def _figures(self, slide: Any, room: Box, figures: Sequence[tuple[str, str]]) -> None:
        width = room.width / len(figures)
        line = Box(room.left, room.top, width - 14, 46)
        widest_ems = max(text_width(value, strong=True) for value, _ in figures) * _WIDER_BOLD
        size = min(36, int(line.width / widest_ems))
        for place, (value, label) in enumerate(figures):
            box = line._replace(left=room.left + place * width)
            shapes.add_text(slide, box, [[Span(value, "strong")]], size)
            box = box._replace(top=box.top + 48, height=60)
            label, label_size = shapes.fitted(label, (16, 13), box)
            shapes.add_text(slide, box, [[Span(label)]], label_size, GREY)

    def words(self, title: str, paragraphs: Paragraphs) -> None:
        """On as many slides as they need, in one size."""
        left, suffix = list(paragraphs), ""
        size = 0.0
        while left:
            slide, room = self._slide(title + suffix)
            size, count = size or _size_of(left, room), len(left)
            while count > 1 and shapes.height_of(left[:count], size, room.width) > room.height:
                count -= 1
            shown, own_size = left[:count], size
            if shapes.height_of(shown, size, room.width) > room.height:
                text, own_size = shapes.fitted(plain_text(shown[0]), (14, 12), room)
                shown = [[Span(text)]]
            shapes.add_text(slide, room, shown, own_size)
            left, suffix = left[count:], ", continued"

    def exhibit(self, exhibit: Exhibit, charts: dict[str, Bitmap]) -> None:
        """Under its finding, and over its note."""
        slide, room = self._slide(exhibit.title)
        block, note, box = exhibit.block, exhibit.note, room._replace(height=room.height - _NOTE - 6)
        if isinstance(block, Grid):
            first, *others = panels(block)
            shown = shapes.add_table(slide, box, first, self.masthead.accent)
            if shown < len(block.rows):
                note = f"These are the first {shown} of {len(block.rows):,} rows. {note}"
            if others:
                note = f"The report has further columns. {note}"
        else:
            bitmap = charts[block.svg] if isinstance(block, Chart) else as_bitmap(block)
            _picture(slide, box, bitmap if self.is_ours else on_white(bitmap), description(block))
        if note:
            under = room.below(room.height - _NOTE)
            text, size = shapes.fitted(note, (11, 10), under)
            shapes.add_text(slide, under, [[Span(text)]], size, GREY).text_frame.vertical_anchor = MSO_ANCHOR.BOTTOM


def _size_of(paragraphs: Paragraphs, room: Box) -> float:
    """The largest at which they fit on one slide, or else a middling one."""
    fitting = [size for size in _TEXT_SIZES if shapes.height_of(paragraphs, size, room.width) <= room.height]
    return next(iter(fitting), _TEXT_SIZES[-2])


def _picture(slide: Any, box: Box, bitmap: Bitmap, alt: str) -> None:
    width, height = bitmap.within(box.width, box.height, most=3)
    shape = slide.shapes.add_picture(io.BytesIO(bitmap.data), *box.holding(height)._replace(width=width).lengths)
    shape._element.nvPicPr.cNvPr.set("descr", alt)
