"""The text that a reader could extract from a finished edition, without its markup, fonts or pictures."""

import io
import json
import re
import zipfile
from collections.abc import Iterator
from typing import Any

import pypdf
from bs4 import BeautifulSoup
from lxml import etree

_INLINE_TAGS = {"a", "b", "code", "del", "em", "i", "mark", "s", "small", "span", "strong", "sub", "sup", "tspan", "u"}
_HTML_ATTRIBUTES = ("alt", "title", "aria-label", "href", "xlink:href", "placeholder", "value")
_PARAGRAPHS = {"p", "si", "is"}
_RUNS = ("{*}t", "{*}br", "{*}tab", "{*}cr")
_NOT_READ_ALONE = {"t", "instrText", "v", "definedName", "created", "modified", "posOffset", "style"}
"""Elements that are read with their paragraph, or that hold numbers, ranges, dates or code."""
_OFFICE_ATTRIBUTES = {"descr", "title", "alt", "tooltip", "instr", "string", "displayText"}
"""Alternative text, a field's code, a watermark's words and a list's choices."""
_NAMED_BY_USERS = {"sheet", "docPr", "cNvPr", "cSld", "theme", "clrScheme", "fontScheme", "alias", "tag", "lvlText"}
"""Elements whose `name` or `val` is somebody's words. Elsewhere those attributes hold the format's own vocabulary."""
_SHEET_FOOTER_CODE = re.compile(r'&(?:"[^"]*"|K[0-9A-F]{6}|\d+|[A-Z])')


def extract_text(file: str, data: bytes) -> dict[str, list[str]]:
    """Return the passages of text in an HTML, PDF or Office file, by the part of the file that holds them."""
    if file.endswith(".html"):
        return _extract_html(data)
    if file.endswith(".pdf"):
        return _extract_pdf(data)
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        parts = [name for name in package.namelist() if name.endswith((".xml", ".rels", ".svg"))]
        return {name: list(_extract_xml(package.read(name))) for name in parts}


def _extract_html(data: bytes) -> dict[str, list[str]]:
    page = BeautifulSoup(data.decode(), "html.parser")
    attributes = [str(tag["content"]) for tag in page.select("meta[name][content]:not([name=viewport])")]
    for tag in page.select('script[type="application/json"]'):
        attributes.append(json.dumps(json.loads(tag.text), ensure_ascii=False))
    for tag in page.find_all(True):
        values = [str(tag.get(name, "")) for name in _HTML_ATTRIBUTES]
        attributes += [value for value in values if not value.startswith(("data:", "#"))]
        if tag.name not in _INLINE_TAGS:  # a name can run across a bold word, but not from one cell to the next
            tag.insert(0, "\0")
            tag.append("\0")
    for tag in page.find_all(["script", "style"]):
        tag.decompose()
    return {"its text": page.get_text().split("\0"), "its links and descriptions": attributes}


def _extract_pdf(data: bytes) -> dict[str, list[str]]:
    reader = pypdf.PdfReader(io.BytesIO(data))
    parts = {f"page {number}": [page.extract_text()] for number, page in enumerate(reader.pages, 1)}
    roots = [reader.trailer.get("/Info"), *(reader.root_object.get(key) for key in ("/Outlines", "/StructTreeRoot"))]
    roots += [page.get("/Annots") for page in reader.pages]
    return parts | {"its properties, links and descriptions": list(_walk_pdf_objects(roots))}


def _walk_pdf_objects(pending: list[Any]) -> Iterator[str]:
    """Yield the titles, descriptions and link targets in some PDF objects, and in those that they lead to."""
    seen = set()
    while pending:
        item = pending.pop()
        if isinstance(item, pypdf.generic.IndirectObject):
            if item.idnum not in seen:
                seen.add(item.idnum)
                pending.append(item.get_object())
        elif isinstance(item, list):
            pending += item
        elif isinstance(item, dict):
            for key in ("/Title", "/Author", "/Subject", "/Keywords", "/Alt", "/ActualText", "/T", "/Contents", "/URI"):
                if key in item and isinstance(item[key], str):
                    yield item[key]
            pending += [value for key, value in item.items() if key in ("/First", "/Next", "/K", "/A")]


def _extract_xml(data: bytes) -> Iterator[str]:
    root = etree.fromstring(data, etree.XMLParser(resolve_entities=False, recover=True))
    if root is None:
        return
    for footer in root.iterfind("{*}headerFooter/*"):
        footer.text = _SHEET_FOOTER_CODE.sub(" ", footer.text or "")
    for element in root.iter("{*}*"):
        tag = etree.QName(element).localname
        if tag in _PARAGRAPHS:
            # Word splits a name into runs wherever it was edited or spell-checked. A break or tab has no text.
            yield "".join(run.text or " " for run in element.iter(*_RUNS))
            yield "".join(code.text or "" for code in element.iter("{*}instrText"))
        if element.text and tag not in _NOT_READ_ALONE:
            yield element.text
        yield from _extract_attributes(element, tag)


def _extract_attributes(element: Any, tag: str) -> Iterator[str]:
    """Yield those of an Office element's attributes that hold words or a link's target."""
    attributes = {name.rpartition("}")[2]: value for name, value in element.items()}
    for name, value in attributes.items():
        if name in _OFFICE_ATTRIBUTES or (tag in _NAMED_BY_USERS and name in ("name", "val")):
            yield value
    if attributes.get("TargetMode") == "External":
        yield attributes.get("Target", "")
    if "customStyle" in attributes:
        for style_name in element.iterfind("{*}name"):
            yield from style_name.values()
