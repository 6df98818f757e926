"""Reducing a Word or PowerPoint file to its design. A template may be last year's report, with all that it said.

This works on the package itself, because python-docx and python-pptx hold most parts as bytes that cannot be edited.
"""

import io
import posixpath
import zipfile
from typing import Any

from lxml import etree

_NAMESPACES = {
    "w": "http://schemas.openxmlformats.org/wordprocessingml/2006/main",
    "p": "http://schemas.openxmlformats.org/presentationml/2006/main",
    "r": "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
    "o": "urn:schemas-microsoft-com:office:office",
}
_CONTENT_TYPES = "[Content_Types].xml"
_DESIGN_PARTS = {
    *("officeDocument", "theme", "themeOverride"),
    *("styles", "numbering", "settings", "fontTable"),
    *("slideMaster", "slideLayout", "tableStyles", "presProps"),
}
"""The kinds of relationship that are always followed."""
_KEPT_IF_USED = {"header", "footer", "image", "hdphoto", "font", "hyperlink"}
"""The kinds that are followed only where the design refers to them, since the old text has pictures and links too."""
_BINARY_PARTS = {"image", "hdphoto", "font"}
_DESIGN_ELEMENTS = {
    "document": {"background", "body"},
    "body": {"sectPr"},
    "settings": {
        *("mirrorMargins", "gutterAtTop", "evenAndOddHeaders", "bookFoldPrinting", "displayBackgroundShape"),
        *("bordersDoNotSurroundHeader", "bordersDoNotSurroundFooter", "embedTrueTypeFonts", "saveSubsetFonts"),
        *("defaultTabStop", "autoHyphenation", "consecutiveHyphenLimit", "hyphenationZone", "doNotHyphenateCaps"),
        *("characterSpacingControl", "compat", "mathPr", "themeFontLang", "clrSchemeMapping"),
        *("decimalSymbol", "listSeparator"),
    },
    "presentation": {"sldMasterIdLst", "sldSz", "notesSz", "embeddedFontLst", "kinsoku", "defaultTextStyle"},
    "presentationPr": set(),
}
"""For each element that mixes design with content, the children that are design."""
_UNSEEN = " | ".join(
    [
        "//w:del | //w:moveFrom | //w:*[@w:author][not(self::w:ins or self::w:moveTo)]",  # tracked changes
        "//w:moveFromRangeEnd | //w:moveToRangeEnd | //w:permStart | //w:permEnd",
        "//w:commentRangeStart | //w:commentRangeEnd | //w:commentReference",
        "//w:r[w:rPr/w:vanish[not(@w:val = '0' or @w:val = 'false')]]",  # hidden text
        "//w:sdtPr/w:placeholder | //w:dataBinding[not(contains(@w:xpath, 'coreProperties'))]",
        "//p:custDataLst | //p:controls | //p:timing",  # an animation may refer to a shape that is dropped
    ]
)
"""What headers, footers and masters can hold that a reader of the page does not see."""


def keep_design(template: bytes) -> io.BytesIO:
    """Return a .docx or .pptx that has a template's design and nothing else. A .dotx or .potx serves too."""
    design = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(template)) as source, zipfile.ZipFile(design, "w") as target:
        # A .dotx or .potx differs only in the type that it declares. The libraries list the types afresh on saving.
        types = source.read(_CONTENT_TYPES)
        types = types.replace(b"wordprocessingml.template.main", b"wordprocessingml.document.main")
        types = types.replace(b"presentationml.template.main", b"presentationml.presentation.main")
        target.writestr(_CONTENT_TYPES, types)
        _copy_related_parts("", set(), source, target)
    return design


def _parse(data: bytes) -> Any:
    return etree.fromstring(data, etree.XMLParser(resolve_entities=False, remove_comments=True, remove_pis=True))


def _serialise(root: Any) -> bytes:
    return bytes(etree.tostring(root, encoding="UTF-8", xml_declaration=True, standalone=True))


def _select(element: Any, path: str) -> list[Any]:
    return list(element.xpath(path, namespaces=_NAMESPACES))


def _remove(element: Any) -> None:
    if element.getparent() is not None:
        element.getparent().remove(element)


def _copy_part(name: str, kind: str, source: zipfile.ZipFile, target: zipfile.ZipFile, seen: set[str]) -> None:
    """Copy one part without its content, and then the parts of the design that it leads to."""
    if kind in _BINARY_PARTS:
        target.writestr(name, source.read(name))
        return
    root = _parse(source.read(name))
    _remove_content(root)
    kept = _copy_related_parts(name, seen, source, target, root)
    for reference in _select(root, "//@r:* | //@o:relid"):
        if reference and reference not in kept:
            _remove_reference(reference.getparent(), reference.attrname)
    target.writestr(name, _serialise(root))


def _copy_related_parts(
    name: str, seen: set[str], source: zipfile.ZipFile, target: zipfile.ZipFile, root: Any = None
) -> set[str]:
    """Copy the parts of the design that one part is related to, and return the ids of those relationships."""
    folder, file = posixpath.split(name)
    listing = posixpath.join(folder, "_rels", f"{file}.rels")
    if listing not in source.namelist():
        return set()
    relationships = _parse(source.read(listing))
    used = set() if root is None else set(_select(root, "//@r:* | //@o:relid"))
    for relationship in list(relationships):
        kind = relationship.get("Type", "").rpartition("/")[2]
        part = posixpath.normpath(posixpath.join("/", folder, relationship.get("Target", ""))).lstrip("/")
        is_design = kind in _DESIGN_PARTS or (kind in _KEPT_IF_USED and relationship.get("Id") in used)
        if is_design and kind == "hyperlink":
            continue
        # Any other link that leads outside the file is a path on its author's computer.
        if not is_design or relationship.get("TargetMode") == "External" or part not in source.namelist():
            relationships.remove(relationship)
        elif part not in seen:
            seen.add(part)
            _copy_part(part, kind, source, target, seen)
    target.writestr(listing, _serialise(relationships))
    return {relationship.get("Id") for relationship in relationships}


def _remove_content(root: Any) -> None:
    """Remove from a part's XML all that is not design."""
    _inherit_headers(root)
    for parent in [root, *_select(root, "w:body")]:
        allowed = _DESIGN_ELEMENTS.get(etree.QName(parent).localname)
        for child in list(parent):
            if allowed is not None and etree.QName(child).localname not in allowed:
                parent.remove(child)
    for element in _select(root, _UNSEEN):
        _remove(element)
    # A tracked insertion is accepted, which keeps its words and drops its author.
    etree.strip_tags(root, *(f"{{{_NAMESPACES['w']}}}{tag}" for tag in ("ins", "moveTo")))


def _inherit_headers(root: Any) -> None:
    """Give a document's last section, which alone is kept, the headers and footers that it takes from earlier ones."""
    for last in _select(root, "w:body/w:sectPr"):
        latest = {}
        for reference in _select(root, "//w:sectPr/w:headerReference | //w:sectPr/w:footerReference"):
            latest[reference.tag, *_select(reference, "@w:type")] = reference
        for reference in latest.values():
            last.insert(0, reference)


def _remove_reference(element: Any, attribute: str) -> None:
    """Remove a reference to a part that was dropped, since Office would take the file for damaged."""
    tag = etree.QName(element).localname
    if tag in ("blip", "imagedata", "fill"):  # a picture that is linked may be embedded too
        del element.attrib[attribute]
    elif tag in ("chart", "relIds", "oleObj"):  # a chart, SmartArt or an embedded object goes with its frame
        for frame in _select(element, "(ancestor::w:drawing | ancestor::p:graphicFrame)[last()]"):
            _remove(frame)
    else:
        _remove(element)
