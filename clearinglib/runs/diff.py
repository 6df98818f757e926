"""`clearing diff`: which settings and input rows changed between two runs, and whose result moved."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from clearinglib.core.doubts import in_quotes
from clearinglib.core.errors import InputError, Problem, refuse
from clearinglib.core.table import read_result
from clearinglib.inputs.settings.declarations import EDITS
from clearinglib.inputs.stored import read_manifest
from clearinglib.inputs.tables.changed_rows import changed_values
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.compare import compare_stored
from clearinglib.reporting.revision import changed_inputs
from clearinglib.runs.manifest import NOTEBOOK
from clearinglib.runs.verify import altered_files, open_run


def diff_runs(before: Path, after: Path) -> str:
    """Return the differences between two runs as text, under the headings Settings, Inputs and Results."""
    problems = []
    for folder in (before, after):
        problems += [Problem(str(folder), fault) for fault in altered_files(folder)]
    if problems:
        raise InputError(problems)
    old = read_manifest(before)
    new = read_manifest(after)
    if old["analysis"] != new["analysis"]:
        message = f"It is a {new['analysis']}, and {before} is a {old['analysis']}. Compare two of a kind."
        raise refuse(str(after), message)
    try:
        earlier = open_run(before)
        later = open_run(after)
        provisions = list(_changed_provisions(earlier, later))
        inputs = [*_changed_rows(earlier, later), *_changed_edits(earlier, later)]
    except InputError as error:
        provisions = []
        inputs = list(_changed_files(old, new, error))
    sections = {
        "Settings": [*_changed_settings(old, new), *provisions] or ["No setting differs."],
        "Inputs": inputs or ["No input row differs."],
        "Results": repr(compare_stored(new["analysis"], _read_tables(before), _read_tables(after))).splitlines(),
    }
    if accepted := list(_accepted_doubts(old, new)):
        sections["Accepted doubts"] = accepted
    lines = []
    for heading, section in sections.items():
        lines += [heading, *(f"  {line}" for line in section)]
    return "\n".join(lines)


def _accepted_doubts(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    """Yield a line for each doubt that either run accepted, with its reason."""
    before = old["settings"].get("accept", {})
    after = new["settings"].get("accept", {})
    for doubt in before | after:
        if before.get(doubt) == after.get(doubt):
            yield f"{in_quotes(doubt)}, in both runs: {after[doubt]}"
            continue
        for which, reasons in (("earlier", before), ("later", after)):
            if doubt in reasons:
                yield f"{in_quotes(doubt)}, in the {which} run: {reasons[doubt]}"


def _comparable(settings: dict[str, Any]) -> dict[str, Any]:
    """Return settings with one spelling for yes and no, and without the edits and doubts that are listed elsewhere."""
    spellings = {"true": "yes", "false": "no"}
    comparable = {}
    for name, value in settings.items():
        if name not in (EDITS, "accept"):
            comparable[name] = spellings.get(str(value).lower(), value)
    return comparable


def _changed_settings(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    """Yield a line for each setting, version or notebook in which two manifests differ."""
    yield from changed_values(_comparable(old["settings"]), _comparable(new["settings"]), "not set")
    for line in changed_values(old["versions"], new["versions"], "absent"):
        yield f"version of {line}"
    if old["files"].get(NOTEBOOK) != new["files"].get(NOTEBOOK):
        yield "the notebook differs"


def _changed_provisions(earlier: Analysis, later: Analysis) -> Iterator[str]:
    """Yield a line for each provision that differs, since a desk's rulebook can change and keep its name."""
    if not earlier.settings.desk and not later.settings.desk:
        return
    overridden = {*earlier.settings.given, *later.settings.given}  # these are listed as settings
    before = _describe_provisions(earlier, overridden)
    after = _describe_provisions(later, overridden)
    for line in changed_values(before, after, "absent"):
        yield f"in the rulebook, {line}"


def _describe_provisions(analysis: Analysis, left_out: set[str]) -> dict[str, str]:
    """Return the value, citation and basis of each provision, by name."""
    described = {}
    for name, provision in analysis.rulebook.provisions.items():
        if name not in left_out:
            described[name] = f"{provision.shown} ({provision.cites}, {provision.basis})".strip()
    return described


def _changed_rows(earlier: Analysis, later: Analysis) -> Iterator[str]:
    """Yield a line for each input row that differs."""
    for lines in changed_inputs(earlier, later).values():
        yield from lines


def _changed_files(old: dict[str, Any], new: dict[str, Any], refusal: InputError) -> Iterator[str]:
    """Yield a line for each input file that differs, for runs whose inputs this release refuses to read."""
    yield f"Rows cannot be compared, since this release refuses an input: {refusal.problems[0]}"
    for name in sorted(old["files"] | new["files"]):
        if name.startswith("inputs/") and old["files"].get(name) != new["files"].get(name):
            yield f"{name} differs"


def _changed_edits(earlier: Analysis, later: Analysis) -> Iterator[str]:
    """Yield a line for each what-if's edit that only one of the runs has."""
    for edit in earlier.edits:
        if edit not in later.edits:
            yield f"a what-if in the earlier run: {edit}"
    for edit in later.edits:
        if edit not in earlier.edits:
            yield f"a what-if in the later run: {edit}"


def _read_tables(folder: Path) -> dict[str, list[dict[str, str]]]:
    """Return the rows of each result table that a run stored, by the table's name."""
    return {path.stem: read_result(path.read_bytes()) for path in (folder / "tables").glob("*.csv")}
