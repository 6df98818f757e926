"""A run folder's account of itself: its manifest, its parameter file, and which of its files may be shared."""

import json
import platform
from collections.abc import Mapping, Sequence
from datetime import datetime
from importlib.metadata import version
from typing import Any

import yaml

from clearinglib.analyses.analysis import Analysis
from clearinglib.inputs.stored import FORMAT, digest
from clearinglib.version import __version__

NOTEBOOK = "notebook.ipynb"
_PACKAGES = ("papermill", "nbconvert", "matplotlib", "typst", "numpy", "pyarrow", "holidays")


def serialise(manifest: Mapping[str, Any]) -> bytes:
    """The seal is a hash of the rest, so an edit to the manifest itself shows. It is not a signature."""
    body = {key: value for key, value in manifest.items() if key != "seal"}
    sealed = body | {"seal": digest(json.dumps(body).encode())}
    return (json.dumps(sealed, indent=2, ensure_ascii=False) + "\n").encode()


def shareable(analysis: Analysis, files: Mapping[str, bytes]) -> list[str]:
    return [
        name for name in ("report.html", "report.pdf", "report.xlsx") if name in files and analysis.settings.anonymize
    ]


def manifest(analysis: Analysis, files: Mapping[str, bytes], checks: Sequence[str], created: datetime) -> bytes:
    known = analysis.inputs.digests
    hashes = {name: known.get(name) or digest(data) for name, data in sorted(files.items())}
    return serialise(
        {
            "format": FORMAT,
            "created": created.isoformat(timespec="seconds"),
            "analysis": analysis.kind,
            "title": analysis.title,
            "date": (analysis.date or created.date()).isoformat(),
            "settings": analysis.settings.given,
            "provisions": {p.name: p.shown for p in analysis.provisions if p.kind},
            "versions": {"clearinglib": __version__, "python": platform.python_version()}
            | {name: version(name) for name in _PACKAGES},
            "inputs": {
                name: {"file": analysis.inputs.homes[name], "rows": len(table)}
                for name, table in analysis.inputs.tables.items()
            },
            "checks": list(checks),
            "shareable": shareable(analysis, files),
            "files": hashes,
        }
    )


def parameters(analysis: Analysis) -> bytes:
    """The run's settings with their paths pointed at its own copies, so that it opens wherever it is moved."""
    settings = analysis.settings
    given = {name: value for name, value in settings.given.items() if name != "inputs"} | analysis.inputs.relocated
    if not any(path == given.get("inputs") or path.count("/") == 1 for path in analysis.inputs.kept):
        given.pop("inputs", None)
    if settings.report.lower().endswith(".ipynb"):
        given |= {"report": NOTEBOOK} | ({"analysis": analysis.kind} if analysis.results else {})
    text = yaml.safe_dump(given, sort_keys=False, allow_unicode=True, width=10_000)
    return f"# This run's settings, pointed at its own copies of the inputs.\n{text}".encode()


def readme(analysis: Analysis, files: Mapping[str, bytes]) -> bytes:
    lines = ["WHAT MAY BE SHARED", ""]
    if names := shareable(analysis, files):
        lines += [
            f"Anonymous, and fit for a committee on which members sit: {', '.join(names)}.",
            "They name no firm, but a reader who knows a firm's bids, size or business may still recognise it.",
        ]
    else:
        lines.append(
            "No report here is anonymous: each names firms and their figures. For one that is, set anonymize: true."
        )
    if any(name.startswith("members/") for name in files):
        lines.append("Each file in members/ is for that member alone.")
    lines += [
        "",
        (
            "Everything else is confidential: the inputs, tables, "
            "trace, notebooks, parameters, manifest and any alias key."
        ),
        "",
        "To check that nothing has changed and that the tables still recompute, run: clearing verify THIS_FOLDER",
    ]
    return "\n".join([*lines, ""]).encode()
