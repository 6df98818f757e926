"""A run folder's account of itself: its manifest, its parameter file, and which of its files may be shared."""

import json
import platform
from collections.abc import Collection, Mapping
from datetime import datetime
from importlib.metadata import version
from typing import Any

from clearinglib.catalog import REPORTS
from clearinglib.inputs.load import stored_settings
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.stored import FORMAT, PARAMS, digest
from clearinglib.render.formats import ANNEX, FORMATS
from clearinglib.reporting.analysis import Analysis
from clearinglib.version import __version__

NOTEBOOK = "notebook.ipynb"
MAILING = "members/mailing.csv"
SHARE = "share"
"""The folder of an anonymous run that holds copies of the files that may be shared, and nothing else."""
GIT_ATTRIBUTES = b"* -text\n"
"""Without this, Git may change the line endings of a run that is committed, which then does not verify."""
_PACKAGES = ("papermill", "nbconvert", "matplotlib", "typst", "numpy", "duckdb", "holidays")
_CONFIDENTIAL = (
    "Everything else is confidential: the inputs, tables, trace, notebooks, parameters, manifest and any alias key."
)


def serialise(manifest: Mapping[str, Any]) -> bytes:
    """Return a manifest as JSON with its seal, a hash of the rest by which an edit shows. It is not a signature."""
    body = {key: value for key, value in manifest.items() if key != "seal"}
    sealed = body | {"seal": digest(json.dumps(body).encode())}
    return (json.dumps(sealed, indent=2, ensure_ascii=False) + "\n").encode()


def account(analysis: Analysis) -> dict[str, Any]:
    """Return what a manifest says of the analysis."""
    inputs = {}
    for table in (*analysis.inputs.sources.values(), *analysis.inputs.tables.values()):
        name = table.schema.name
        parts = [{"name": part.name, "rows": part.rows, "sha256": part.digest} for part in analysis.inputs.parts(table)]
        homes = analysis.inputs.homes[name]
        home = homes[0] if len(homes) == 1 else f"inputs/{name.replace('.', '/')}"
        inputs[name] = {"file": home if homes else PARAMS, "rows": len(table), "parts": parts}
    return {
        "analysis": analysis.kind,
        "title": analysis.title,
        "date": analysis.date and analysis.date.isoformat(),
        "what_if": analysis.edits,
        "supersedes": analysis.inputs.superseded and analysis.inputs.superseded.run.seal,
        "anonymous": bool(analysis.settings.anonymize),
        "settings": analysis.settings.written,
        "provisions": {provision.name: provision.shown for provision in analysis.provisions if provision.kind},
        "inputs": inputs,
        "checks": analysis.checks,
    }


def shareable_files(account: Mapping[str, Any], files: Collection[str]) -> list[str]:
    """Return those of a run's files that may be shared, which are the reports of an anonymous run."""
    if not account["anonymous"]:
        return []
    return [name for name in (*(format.file for format in FORMATS.values()), ANNEX) if name in files]


def manifest(account: Mapping[str, Any], hashes: Mapping[str, str], created: datetime) -> bytes:
    """Return a run's manifest file, from its analysis's account and the hash of every other file."""
    versions = {"clearinglib": __version__, "python": platform.python_version()}
    for name in _PACKAGES:
        versions[name] = version(name)
    return serialise(
        {
            "format": FORMAT,
            "created": created.isoformat(timespec="seconds"),
            **account,
            "date": account["date"] or created.date().isoformat(),
            "versions": versions,
            "shareable": shareable_files(account, hashes),
            "files": dict(sorted(hashes.items())),
        }
    )


def parameters(analysis: Analysis, run: Settings) -> bytes:
    """Return a run's parameter file. Its paths point at the run's own copies, so it opens wherever it is moved.

    `run` are the settings that the run was started with, which say what notebook it used.
    """
    return stored_settings(analysis.settings, analysis.inputs, **_notebook_settings(analysis, run))


def _notebook_settings(analysis: Analysis, run: Settings) -> dict[str, Any]:
    """Return the settings that say which notebook makes the run again.

    One of our reports is named, and so uses the notebook of the day. Any other notebook is the run's own copy.
    """
    report = REPORTS.get(run.report or run.analysis)
    kind = analysis.kind if analysis.results else None
    if report and report.name == kind:
        return {"report": report.name, "analysis": None}
    if report and kind in report.opens:
        return {"report": report.name, "analysis": kind}
    return {"report": NOTEBOOK, "analysis": kind, "extra": run.written.get("extra")}


def readme(account: Mapping[str, Any], files: Collection[str]) -> bytes:
    """Return a run's README, which says whether it is a what-if and what may be shared."""
    lines = []
    if account["what_if"]:
        lines += ["THIS RUN IS A WHAT-IF", "", "Its report, tables and letters all follow these edits to its inputs:"]
        lines += [*(f"- {edit}" for edit in account["what_if"]), ""]
    lines += ["WHAT MAY BE SHARED", ""]
    if names := shareable_files(account, files):
        lines.append(f"Anonymous, and fit for a committee on which members sit: {', '.join(names)}.")
        lines.append(f"The folder {SHARE}/ holds copies of these and nothing else. Send that folder, never this one.")
        lines.append("They name no firm, but a reader who knows a firm's business or conduct may still recognise it.")
    else:
        lines.append(
            "No report here is anonymous: each names firms and their figures. For one that is, set anonymize: true."
        )
    if MAILING in files:
        lines.append(f"Each letter in members/ is for that firm alone. {MAILING} lists them all, and is for no firm.")
    if "advisory.pdf" in files:
        lines.append("advisory.pdf is for all members, and names no firm.")
    lines += [
        "",
        _CONFIDENTIAL,
        "",
        "To check that nothing has changed and that the tables still recompute, run: clearing verify THIS_FOLDER",
    ]
    return "\n".join([*lines, ""]).encode()
