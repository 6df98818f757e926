"""A deck's layouts: ours, or those of a template that suit a cover and a slide, and the room that they leave."""

from typing import Any

import pptx
from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from clearinglib.render.document import Document
from clearinglib.render.office.common import GREY, open_design
from clearinglib.render.office.slide_shapes import Box

_SLIDE_SIZE = 960, 540
_OUR_MASTER = {
    PP_PLACEHOLDER.TITLE: Box(44, 22, 872, 76),
    PP_PLACEHOLDER.BODY: Box(44, 106, 872, 398),
    PP_PLACEHOLDER.FOOTER: Box(44, 508, 660, 24),
    PP_PLACEHOLDER.DATE: Box(710, 508, 130, 24),
    PP_PLACEHOLDER.SLIDE_NUMBER: Box(846, 508, 70, 24),
}
_OUR_COVER = {PP_PLACEHOLDER.CENTER_TITLE: Box(44, 160, 872, 130), PP_PLACEHOLDER.SUBTITLE: Box(44, 298, 872, 150)}
_FURNITURE = (PP_PLACEHOLDER.DATE, PP_PLACEHOLDER.FOOTER, PP_PLACEHOLDER.SLIDE_NUMBER)
_INSET = 7.2
"""The margin inside a placeholder."""
FOOT_HEIGHT = 34


def open_blank(document: Document) -> Any:
    """Return a file with no slides, in the template's design or in ours."""
    file = open_design(document, "slide_template", pptx.Presentation)
    if "slide_template" not in document.templates:
        _widen(file)
        _restyle(file, document.cover.accent.removeprefix("#"))
    return file


def _widen(file: Any) -> None:
    """Turn python-pptx's 4:3 design into 16:9, with every layout, so that a slide added by hand fits too."""
    stretch = Pt(_SLIDE_SIZE[0]) / file.slide_width
    file.slide_width, file.slide_height = map(Pt, _SLIDE_SIZE)
    file.element.sldSz.attrib.pop("type", None)
    for layout in file.slide_layouts:
        for length in layout.element.xpath("//p:spPr/a:xfrm/a:off/@x | //p:spPr/a:xfrm/a:ext/@cx"):
            length.getparent().set(length.attrname, str(round(int(length) * stretch)))


def _restyle(file: Any, accent: str) -> None:
    master = file.slide_master
    cover = choose_layout(file, PP_PLACEHOLDER.CENTER_TITLE)
    for owner, boxes in ((master, _OUR_MASTER), (cover, _OUR_COVER)):
        for kind, box in boxes.items():
            shape = find_placeholder(owner, kind)
            shape.left, shape.top, shape.width, shape.height = box.lengths
    title, footer = (find_placeholder(master, kind) for kind in (PP_PLACEHOLDER.TITLE, PP_PLACEHOLDER.FOOTER))
    _set_look(title, "t", 26, accent, bold=True)
    _set_look(footer, "ctr", 11, GREY)
    _set_look(find_placeholder(cover, PP_PLACEHOLDER.CENTER_TITLE), "b", 40, accent, bold=True)
    _set_look(find_placeholder(cover, PP_PLACEHOLDER.SUBTITLE), "t", 22, GREY)


def _set_look(placeholder: Any, anchor: str, size: int, colour: str, bold: bool = False) -> None:
    """Set the type that slides inherit from a placeholder, ranged left."""
    (body,) = placeholder.element.xpath("p:txBody/a:bodyPr")
    body.set("anchor", anchor)
    look = (
        f'<a:lstStyle {nsdecls("a")}><a:lvl1pPr marL="0" indent="0" algn="l"><a:buNone/>'
        f'<a:defRPr sz="{size * 100}" b="{bold:d}"><a:solidFill><a:srgbClr val="{colour}"/></a:solidFill></a:defRPr>'
        "</a:lvl1pPr></a:lstStyle>"
    )
    body.getparent().replace(body.getnext(), parse_xml(look))


def find_placeholder(owner: Any, kind: PP_PLACEHOLDER) -> Any:
    """Return a master's, layout's or slide's first placeholder of a kind that has a place and a size, or None."""
    for shape in owner.placeholders:
        if shape.placeholder_format.type == kind and shape.width and shape.height:
            return shape
    return None


def choose_layout(file: Any, kind: PP_PLACEHOLDER) -> Any:
    """Return the plainest layout with a title of this kind, or None. A divider, whose title stands low, comes last."""

    def rank(layout: Any) -> tuple[bool, bool, bool, int]:
        purpose = layout.element.get("type")
        is_low = kind == PP_PLACEHOLDER.TITLE and find_placeholder(layout, kind).top > file.slide_height / 4
        content = [shape for shape in layout.placeholders if shape.placeholder_format.type not in _FURNITURE]
        return is_low, purpose == "secHead", purpose not in ("title", "titleOnly"), len(content)

    layouts = [layout for master in file.slide_masters for layout in master.slide_layouts]
    return min((layout for layout in layouts if find_placeholder(layout, kind) is not None), key=rank, default=None)


def measure_inside(shape: Any) -> Box:
    """Return the part of a placeholder that its text can fill."""
    return Box(shape.left.pt + _INSET, shape.top.pt, shape.width.pt - 2 * _INSET, shape.height.pt)


def find_room(layout: Any, title: Box, slide_height: float) -> Box:
    """Return the room under a title. It keeps within the master's text, and so clear of a band or a logo."""
    top = title.top + title.height + 8
    bottom = slide_height - FOOT_HEIGHT
    body = find_placeholder(layout.slide_master, PP_PLACEHOLDER.BODY)
    if body is None or body.height.pt < slide_height / 2:
        return title._replace(top=top, height=bottom - top)
    box = measure_inside(body)
    return box._replace(top=top, height=min(bottom, box.top + box.height) - top)
