"""`clearing verify`: whether a run folder is as it was written, and its tables still follow from its inputs.

It reads the folder's files as data. Its notebooks are hashed and never executed.
"""

import csv
import hashlib
import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from clearinglib.core.errors import InputError, Problem
from clearinglib.core.table import read_result
from clearinglib.core.wording import listed
from clearinglib.inputs import services
from clearinglib.inputs.locate import is_a_path
from clearinglib.inputs.settings.declarations import Trait, having
from clearinglib.inputs.settings.params import read_settings
from clearinglib.inputs.settings.settings import path_in
from clearinglib.inputs.stored import MANIFEST, PARAMS, added_files, name_in, read_manifest
from clearinglib.reporting.analysis import Analysis
from clearinglib.runs.manifest import NOTEBOOK, serialise
from clearinglib.version import __version__

LABELS = ("paragraph", "basis")
"""The columns that say where a figure comes from. A later release may correct them without changing the figure."""
_ALWAYS = (PARAMS, NOTEBOOK, "report.ipynb", "trace.csv")
"""Every run has these, whatever its formats."""


def altered_files(folder: Path) -> list[str]:
    """Return a sentence for each file that is not as the manifest records it."""
    manifest = read_manifest(folder)
    faults = []
    if serialise(manifest) != (folder / MANIFEST).read_bytes():
        faults.append(f"{MANIFEST} has been altered.")
    present = {name_in(folder, path): path for path in folder.rglob("*") if path.is_file()}
    for written, recorded in manifest["files"].items():
        name = unicodedata.normalize("NFC", written)
        if name not in present:
            faults.append(f"{name} is missing.")
            continue
        with present[name].open("rb") as file:
            if hashlib.file_digest(file, "sha256").hexdigest() != recorded:
                faults.append(f"{name} has been altered.")
    return faults + [f"{name} is not part of the run." for name in added_files(folder, manifest)]


def _paths(written: object) -> Iterator[str]:
    """Yield every path in a setting's value, which may be a list or a mapping."""
    if isinstance(written, dict):
        written = list(written.values())
    if isinstance(written, list):
        for item in written:
            yield from _paths(item)
    elif written:
        yield str(written)


def _paths_outside(folder: Path) -> Iterator[Problem]:
    """Yield a problem for each path in a run's settings, or in another service's, that leads out of its folder."""
    for source in (folder, *sorted(folder.glob(f"{services.FOLDER}/*/{PARAMS}"))):
        given, file = read_settings(source)
        paths = {name: given.get(name) for name in having(Trait.PATH)}
        paths["queries"] = [query for query in _paths(paths["queries"]) if is_a_path(query)]
        for written in _paths(paths):
            if not path_in(file.parent, written).resolve().is_relative_to(folder.resolve()):
                yield Problem(str(file), f"It points outside the run, to {written}. Restore it from a copy.")


def open_run(folder: Path) -> Analysis:
    """Open a run's analysis, provided that its settings read nothing from outside it."""
    if problems := list(_paths_outside(folder)):
        raise InputError(problems)
    return Analysis.load(folder)


def verify_run(folder: Path) -> list[str]:
    """Return a sentence for each thing that is wrong with a run, naming its file."""
    if faults := altered_files(folder):
        return faults
    manifest = read_manifest(folder)
    if faults := [f"{name} is missing." for name in _ALWAYS if name not in manifest["files"]]:
        return faults
    try:
        if outside := list(_paths_outside(folder)):
            return list(map(str, outside))
        analysis = Analysis.load(folder)
    except InputError as error:
        why = f"its tables cannot be recomputed: clearinglib {__version__} refuses its inputs."
        return [f"Its files are intact, but {why}", *map(str, error.problems)]
    faults = [*_misdescribed(manifest, analysis), *_missing_tables(manifest, analysis)]
    made_by = manifest["versions"].get("clearinglib")
    is_earlier = _release(made_by) < _release(__version__)
    tables = [name for name in manifest["files"] if name.startswith("tables/")]
    ignored = LABELS if is_earlier else ()
    differing = [name for name in tables if not _recomputes(folder / name, analysis, ignored)]
    if differing and is_earlier:
        return [
            *faults,
            f"Its files are intact, but clearinglib {made_by} made it, and {__version__} computes other figures for "
            f"{listed(differing, len(differing))}.",
            "CHANGELOG.md lists the figures that have been corrected. Run it again for today's.",
        ]
    return faults + [f"{name} is not what the inputs give." for name in differing]


def _misdescribed(manifest: Mapping[str, Any], analysis: Analysis) -> Iterator[str]:
    """Yield a sentence for each way in which the manifest misdescribes the analysis."""
    if manifest["analysis"] != analysis.kind:
        yield f"{MANIFEST} is of a {manifest['analysis']}, but {PARAMS} opens a {analysis.kind}."
    if bool(manifest.get("what_if")) != bool(analysis.edits):
        yield f"{MANIFEST} and {PARAMS} disagree on whether this is a what-if."


def _release(version: object) -> list[int]:
    """Return a version's numbers, which compare in the order of release."""
    return [int(part) for part in re.findall(r"\d+", str(version))[:3]]


def _missing_tables(manifest: Mapping[str, Any], analysis: Analysis) -> Iterator[str]:
    """Yield a sentence for each table that the run's release would have written, and that it lacks."""
    # A manifest that claims a version before the first release is excused no table.
    made_by = max(_release(manifest["versions"].get("clearinglib")), _release("1.0.0"))
    for name, (layout, _) in analysis.results.items():
        if _release(layout.since) <= made_by and f"tables/{name}.csv" not in manifest["files"]:
            yield f"tables/{name}.csv is missing."


def _recomputes(path: Path, analysis: Analysis, ignored: Collection[str]) -> bool:
    """Return whether a stored table is what the inputs give. Columns that a later release added are not compared."""
    try:
        stored = read_result(path.read_bytes())
        now = analysis.result(path.stem).text_rows()
    except (UnicodeError, csv.Error, InputError):
        return False
    if len(stored) != len(now):
        return False
    for stored_row, new_row in zip(stored, now, strict=True):
        figures = {column: cell for column, cell in stored_row.items() if column not in ignored}
        if not figures.items() <= new_row.items():
            return False
    return True
