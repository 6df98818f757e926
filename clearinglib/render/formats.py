"""Each format of a report, declared once. `--format`, a run's files and the list of what may be shared follow."""

from collections.abc import Iterable
from dataclasses import dataclass

from clearinglib.core.wording import listed


@dataclass(frozen=True)
class Format:
    """A kind of file that a report can be rendered as."""

    name: str
    renderer: str
    """The function from a Document to its file, as `catalog.resolve` finds it. It is imported on first use."""
    media: str
    by_default: bool = True

    @property
    def file(self) -> str:
        """Return the name of the file in a run folder."""
        return f"report.{self.name}"


HTML = Format("html", "render.html:render", "text/html")
PDF = Format("pdf", "render.pdf:render", "application/pdf")
ANNEX = "annex.pdf"
"""What a run's PDF leaves out of the committee's paper. The other formats hold both."""
_OFFICE = "application/vnd.openxmlformats-officedocument"
XLSX = Format("xlsx", "render.workbook:render", f"{_OFFICE}.spreadsheetml.sheet")
DOCX = Format("docx", "render.office.word:render", f"{_OFFICE}.wordprocessingml.document", by_default=False)
PPTX = Format("pptx", "render.office.slides:render", f"{_OFFICE}.presentationml.presentation", by_default=False)
FORMATS = {format.name: format for format in (HTML, PDF, XLSX, DOCX, PPTX)}
DEFAULT = ",".join(format.name for format in FORMATS.values() if format.by_default)


def chosen(written: str | Iterable[str]) -> list[Format]:
    """Return the formats named in a list, or in text with commas. Raise ValueError if one is not known."""
    if isinstance(written, str) or not isinstance(written, Iterable):
        names = str(written).split(",")
    else:
        names = list(map(str, written))
    names = [name.strip().lower() for name in names]
    if not names or not set(names) <= FORMATS.keys():
        raise ValueError(f"{written!r} is not known. List any of {listed(FORMATS, len(FORMATS))}, with commas.")
    return [format for format in FORMATS.values() if format.name in names]
