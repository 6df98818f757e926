"""nbconvert exporters for an executed notebook: `jupyter nbconvert --to clearing-html` or `--to clearing-pdf`."""

from pathlib import Path
from typing import Any

from nbconvert.exporters import Exporter

from clearinglib.render import document, html
from clearinglib.render.pdf import render_pdf


class _Report(Exporter):
    """Under `resources["clearing"]`, a run passes its cover, the notebook's folder and the time, and gets warnings."""

    default_preprocessors = ()  # type: ignore[assignment]

    def _preprocess(self, nb: Any, resources: Any) -> tuple[Any, Any]:
        """nbconvert copies the notebook for its preprocessors, which takes as long as rendering it."""
        return super()._preprocess(nb, resources) if self._preprocessors else (nb, resources)

    def document(self, nb: Any, resources: Any) -> html.Data:
        run = resources.setdefault("clearing", {})
        if "document" not in run:
            folder = run.get("folder") or Path(resources.get("metadata", {}).get("path") or ".")
            run["document"] = document.from_notebook(
                self._preprocess(nb, resources)[0], run.get("cover"), run.get("firms"), folder
            )
        found: html.Data = run["document"]
        return found


class HtmlReport(_Report):
    output_mimetype = "text/html"

    def from_notebook_node(self, nb: Any, resources: Any = None, **_: Any) -> tuple[Any, Any]:
        resources = self._init_resources(resources)
        resources["output_extension"] = ".html"
        return html.page(self.document(nb, resources)), resources


class PdfReport(_Report):
    output_mimetype = "application/pdf"

    def from_notebook_node(self, nb: Any, resources: Any = None, **_: Any) -> tuple[Any, Any]:
        resources = self._init_resources(resources)
        resources["output_extension"] = ".pdf"
        found = self.document(nb, resources)
        pdf, resources["clearing"]["warnings"] = render_pdf(found, resources["clearing"].get("created"))
        return pdf, resources
