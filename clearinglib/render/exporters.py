"""nbconvert exporters for an executed notebook: `jupyter nbconvert --to clearing-html` or `--to clearing-pdf`."""

from pathlib import Path
from typing import Any

from nbconvert.exporters import Exporter

from clearinglib.catalog import resolve
from clearinglib.render import formats
from clearinglib.render.document import Document, Rendered
from clearinglib.render.notebook import from_notebook

DOCUMENT = "clearing_document"
WARNINGS = "clearing_warnings"
"""Keys of nbconvert's `resources`. A run passes the Document, so that its formats share one, and gets the warnings."""


class ReportExporter(Exporter):
    """Exports a notebook in any of our formats."""

    default_preprocessors = ()  # type: ignore[assignment]
    format = formats.HTML

    def from_notebook_node(self, nb: Any, resources: Any = None, **_: Any) -> tuple[Any, Any]:
        """Return the file, as text if it is HTML, and the resources."""
        resources = self._init_resources(resources)
        resources["output_extension"] = f".{self.format.name}"
        document = resources.get(DOCUMENT) or self._read_document(nb, resources)
        rendered: Rendered = resolve(self.format.renderer)(document)
        resources[WARNINGS] = rendered.warnings
        if self.format is formats.HTML:
            return rendered.data.decode(), resources
        return rendered.data, resources

    def _read_document(self, nb: Any, resources: Any) -> Document:
        if self._preprocessors:  # nbconvert copies the notebook for them, which takes as long as rendering it
            nb, resources = self._preprocess(nb, resources)
        return from_notebook(nb, None, Path(resources["metadata"].get("path") or "."))


class HtmlReport(ReportExporter):
    """Exports a notebook for `--to clearing-html`."""

    format = formats.HTML
    output_mimetype = formats.HTML.media


class PdfReport(ReportExporter):
    """Exports a notebook for `--to clearing-pdf`."""

    format = formats.PDF
    output_mimetype = formats.PDF.media


def export(notebook: Any, document: Document, format: formats.Format) -> Rendered:
    """Render a run's report in one format."""
    exporter = ReportExporter()
    exporter.format = format
    output, resources = exporter.from_notebook_node(notebook, {DOCUMENT: document})
    if isinstance(output, str):
        output = output.encode()
    return Rendered(output, resources[WARNINGS])
