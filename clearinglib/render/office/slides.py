"""The report as slides for a meeting. `storyboard` says what each holds, and this sets it out."""

import io
from collections.abc import Sequence
from dataclasses import replace
from math import ceil
from typing import Any

from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN

from clearinglib.core.errors import RunError
from clearinglib.render.document import Document, Rendered
from clearinglib.render.office import slide_layouts as layouts
from clearinglib.render.office import slide_shapes as shapes
from clearinglib.render.office.common import GREY, WIDER_BOLD, clean, describe_picture, save, split_into_panels
from clearinglib.render.office.slide_shapes import Box, Paragraphs
from clearinglib.render.office.storyboard import Slide, count_words, tell_story
from clearinglib.render.pictures import Bitmap, as_bitmap, drawing_warnings, mount_on_white, rasterise
from clearinglib.reporting.pages.blocks import Chart, Figures, Grid, Picture, Span, plain_text
from clearinglib.reporting.pages.typeface import text_width

_TITLE_SIZES = (26.0, 24.0, 20.0, 17.0, 14.0)
_TEXT_SIZES = (26.0, 24.0, 22.0, 20.0, 18.0, 16.0, 14.0)
_SIZE_OVER_AN_EXHIBIT = 18
_NOTE_HEIGHT = 46
_FIGURES_ACROSS = 3
_MOST_WORDS_OF_A_TABLE = 90
_MOST_ROWS_OF_AN_EXCERPT = 8
_NUMBER_WIDTH = 50


def render(document: Document) -> Rendered:
    """Return the report as slides."""
    story = list(tell_story(document))
    charts = rasterise(slide.block.svg for slide in story if isinstance(slide.block, Chart))
    deck = _Deck(document, charts)
    deck.add_cover()
    for slide in story:
        deck.add(slide)
    return Rendered(save(deck.file, document), drawing_warnings(charts))


class _Deck:
    """A PowerPoint file to which slides are added in order."""

    def __init__(self, document: Document, charts: dict[str, Bitmap]) -> None:
        self.cover = document.cover
        self.charts = charts
        self.file = layouts.open_blank(document)
        self.is_ours = "slide_template" not in document.templates
        self.height = self.file.slide_height.pt
        self.layout = layouts.choose_layout(self.file, PP_PLACEHOLDER.TITLE)
        if self.layout is None:
            raise RunError("The slide_template has no layout with a title. Add one in PowerPoint's Slide Master view.")
        title = layouts.measure_inside(layouts.find_placeholder(self.layout, PP_PLACEHOLDER.TITLE))
        self.room = layouts.find_room(self.layout, title, self.height)

    def _add_page(self, title: str, layout: Any, sizes: Sequence[float] = _TITLE_SIZES) -> Any:
        """Add a slide with its title, its foot and its number, and return it."""
        page = self.file.slides.add_slide(layout)
        for placeholder in list(page.placeholders):
            if placeholder != page.shapes.title and placeholder.placeholder_format.type != PP_PLACEHOLDER.SUBTITLE:
                placeholder.element.getparent().remove(placeholder.element)
        _fill_placeholder(page.shapes.title, title, sizes)
        self._add_foot(page, layout)
        return page

    def _add_foot(self, page: Any, layout: Any) -> None:
        """Add a slide's number and its stamps. They take the layout's places, if it has any wide enough."""
        foot = Box(self.room.left, self.height - layouts.FOOT_HEIGHT + 8, self.room.width - _NUMBER_WIDTH, 14)
        if source := layouts.find_placeholder(layout, PP_PLACEHOLDER.SLIDE_NUMBER):
            number = _copy_placeholder(source, page)
            if number.left.pt < foot.left + _NUMBER_WIDTH:
                foot = foot._replace(left=foot.left + _NUMBER_WIDTH)
        else:
            number = shapes.add_text(page, foot._replace(left=foot.left + foot.width, width=_NUMBER_WIDTH), [], 11)
            number.text_frame.paragraphs[0].alignment = PP_ALIGN.RIGHT
        shapes.write_slide_number(number.text_frame, len(self.file.slides))

        source = layouts.find_placeholder(layout, PP_PLACEHOLDER.FOOTER)
        words = " · ".join(filter(None, [self.cover.foot, source and source.text_frame.text]))
        if source and text_width(words, size=9) * WIDER_BOLD < layouts.measure_inside(source).width:
            _fill_placeholder(_copy_placeholder(source, page), words, (11, 9))
        else:
            words, size = shapes.fit_text(words, (11, 9, 8), foot._replace(height=22))
            shapes.add_text(page, foot, [[Span(words)]], size, GREY)

    def add_cover(self) -> None:
        """Add a slide with the title, the issuer and the date."""
        cover = self.cover
        layout = layouts.choose_layout(self.file, PP_PLACEHOLDER.CENTER_TITLE) or self.layout
        page = self._add_page(cover.title, layout, (40, 34, 28, *_TITLE_SIZES))
        lines = "\n".join(filter(None, [cover.organisation, " · ".join(cover.details), " · ".join(cover.stamps)]))
        if subtitle := layouts.find_placeholder(page, PP_PLACEHOLDER.SUBTITLE):
            _fill_placeholder(subtitle, lines, _TEXT_SIZES[2:])
        else:
            title = layouts.measure_inside(page.shapes.title)
            room = title._replace(height=self.height - layouts.FOOT_HEIGHT - title.top).below(title.height + 8)
            text, size = shapes.fit_text(lines, _TEXT_SIZES[2:], room)
            shapes.add_text(page, room, [[Span(text)]], size, GREY)
        if cover.logo and self.is_ours:
            _add_picture(page, Box(self.room.left, 60, 240, 60), as_bitmap(Picture(*cover.logo)), "Logo")

    def add(self, slide: Slide) -> None:
        """Add a slide of the story. A table may take several."""
        block = slide.block
        if isinstance(block, Grid):
            self._add_grid(slide, block)
            return
        page = self._start(slide)
        if isinstance(block, Figures):
            _add_figures(page, self.room, block.figures)
        elif block:
            _, room = self._divide_room(slide)
            bitmap = self.charts[block.svg] if isinstance(block, Chart) else as_bitmap(block)
            _add_picture(page, room, bitmap if self.is_ours else mount_on_white(bitmap), describe_picture(block))

    def _divide_room(self, slide: Slide) -> tuple[Box, Box]:
        """Return the room for the words over an exhibit, and the room for the exhibit."""
        room = self.room._replace(height=self.room.height - _NOTE_HEIGHT)
        height = shapes.measure_height(slide.points, _SIZE_OVER_AN_EXHIBIT, room.width - shapes.BULLET_INDENT)
        height = min(height, room.height / 2)
        return room._replace(height=height), room.below(height)

    def _start(self, slide: Slide) -> Any:
        """Add a slide with its title, its words, its small print and the speaker's notes, and return it."""
        page = self._add_page(slide.title, self.layout)
        if slide.script:
            page.notes_slide.notes_text_frame.text = clean(slide.script)
        if slide.points and slide.block:
            _add_points(page, self._divide_room(slide)[0], slide.points, [_SIZE_OVER_AN_EXHIBIT])
        elif slide.points:
            _add_points(page, self.room.below(8), slide.points, _TEXT_SIZES)
        if slide.note:
            under = self.room.below(self.room.height - _NOTE_HEIGHT)
            text, size = shapes.fit_text(slide.note, (12, 11, 10, 9), under)
            shapes.add_text(page, under, [[Span(text)]], size, GREY).text_frame.vertical_anchor = MSO_ANCHOR.BOTTOM
        return page

    def _add_grid(self, slide: Slide, grid: Grid) -> None:
        panel, *others = split_into_panels(grid)
        _, room = self._divide_room(slide)
        table = shapes.Table(panel, room, self.cover.accent)
        words = [sum(count_words(cell.text) for cell in row) for row in panel.rows]
        is_excerpt = len(grid.rows) > shapes.MOST_ROWS_SHOWN_WHOLE
        pages = table.split_rows(words[:_MOST_ROWS_OF_AN_EXCERPT] if is_excerpt else words, _MOST_WORDS_OF_A_TABLE)
        note = f"The report has further columns. {slide.note}" if others else slide.note
        if is_excerpt:
            pages = pages[:1]
            note = f"These are the first {len(pages[0])} of {len(grid.rows):,} rows. {note}"
        size = table.choose_size(pages)
        for number, rows in enumerate(pages, 1):
            title = f"{slide.title} ({number}\xa0of\xa0{len(pages)})" if len(pages) > 1 else slide.title
            table.add_to(self._start(replace(slide, title=title, note=note)), rows, size)


def _copy_placeholder(source: Any, page: Any) -> Any:
    """Put a layout's footer or number on a slide, which python-pptx does not do, and return it."""
    page.shapes.clone_placeholder(source)
    return page.shapes[-1]


def _fill_placeholder(placeholder: Any, text: str, sizes: Sequence[float]) -> None:
    """Write a text in the template's own style, at the largest size that fits."""
    box = layouts.measure_inside(placeholder)
    text, size = shapes.fit_text(text, sizes, box._replace(width=box.width * 0.9, height=max(box.height - 7, 14)))
    placeholder.text_frame.clear()
    shapes.write(placeholder.text_frame, [[Span(text)]], size, "")


def _add_points(page: Any, room: Box, points: Paragraphs, sizes: Sequence[float]) -> None:
    """Add points at the largest size that fits. If none does, they are cut short, and the notes have them whole."""
    indent = shapes.BULLET_INDENT if len(points) > 1 else 0
    for size in sizes:
        if shapes.measure_height(points, size, room.width - indent) <= room.height:
            shape = shapes.add_text(page, room, points, size)
            if indent:
                shapes.add_bullets(shape.text_frame)
            return
    whole = "\n".join(map(plain_text, points))
    text, size = shapes.fit_text(whole, (14, 12), room)
    shapes.add_text(page, room, [[Span(text)]], size)
    notes = page.notes_slide.notes_text_frame
    notes.text = clean(f"{whole}\n{notes.text}".strip())


def _add_figures(page: Any, room: Box, figures: Sequence[tuple[str, str]]) -> None:
    rows = ceil(len(figures) / _FIGURES_ACROSS)
    across = ceil(len(figures) / rows)
    width = room.width / across
    height = min(150, room.height / rows)
    room = room.holding(height * rows)
    widest_ems = max(text_width(value) for value, _ in figures) * WIDER_BOLD
    size = min(48, int((width - 14) / widest_ems))
    for index, (value, label) in enumerate(figures):
        row, column = divmod(index, across)
        box = Box(room.left + column * width, room.top + row * height, width - 14, height)
        shapes.add_text(page, box._replace(height=size * 1.25), [[Span(value, "strong")]], size)
        box = box.below(size * 1.25)
        label, label_size = shapes.fit_text(label, (20, 16, 13), box)
        shapes.add_text(page, box, [[Span(label)]], label_size, GREY)


def _add_picture(page: Any, box: Box, bitmap: Bitmap, alt: str) -> None:
    width, height = bitmap.size_within(box.width, box.height, most=3)
    shape = page.shapes.add_picture(io.BytesIO(bitmap.data), *box.holding(height)._replace(width=width).lengths)
    shape._element.nvPicPr.cNvPr.set("descr", alt)
