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
from clearinglib.runs.verify import altered_files, reopened


def diff_runs(before: Path, after: Path) -> str:
    """The differences as text, in three sections."""
    problems = []
    for folder in (before, after):
        problems += [Problem(str(folder), fault) for fault in altered_files(folder)]
    if problems:
        raise InputError(problems)
    old, new = read_manifest(before), read_manifest(after)
    if old["analysis"] != new["analysis"]:
        message = f"It is a {new['analysis']}, and {before} is a {old['analysis']}. Compare two of a kind."
        raise refuse(str(after), message)
    try:
        first, second = reopened(before), reopened(after)
        provisions, inputs = list(_provisions(first, second)), [*_inputs(first, second), *_edits(first, second)]
    except InputError as error:
        provisions, inputs = [], list(_files(old, new, error))
    sections = {
        "Settings": [*_settings(old, new), *provisions] or ["No setting differs."],
        "Inputs": inputs or ["No input row differs."],
        "Results": repr(compare_stored(new["analysis"], _stored(before), _stored(after))).splitlines(),
    }
    if accepted := list(_accepted(old, new)):
        sections["Accepted doubts"] = accepted
    lines = []
    for title, own in sections.items():
        lines += [title, *(f"  {line}" for line in own)]
    return "\n".join(lines)


def _accepted(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    """Yield a line for each doubt that either run accepted, with its reason."""
    before, after = (manifest["settings"].get("accept", {}) for manifest in (old, new))
    for doubt in before | after:
        if before.get(doubt) == after.get(doubt):
            yield f"{in_quotes(doubt)}, in both runs: {after[doubt]}"
            continue
        for which, reasons in (("earlier", before), ("later", after)):
            if doubt in reasons:
                yield f"{in_quotes(doubt)}, in the {which} run: {reasons[doubt]}"


def _as_meant(settings: dict[str, Any]) -> dict[str, Any]:
    """`true` and `yes` are one value. A what-if's edits, and accepted doubts, are listed elsewhere."""
    spellings = {"true": "yes", "false": "no"}
    return {
        name: spellings.get(str(value).lower(), value)
        for name, value in settings.items()
        if name not in (EDITS, "accept")
    }


def _settings(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    yield from changed_values(_as_meant(old["settings"]), _as_meant(new["settings"]), "not set")
    for line in changed_values(old["versions"], new["versions"], "absent"):
        yield f"version of {line}"
    if old["files"].get(NOTEBOOK) != new["files"].get(NOTEBOOK):
        yield "the notebook differs"


def _provisions(first: Analysis, second: Analysis) -> Iterator[str]:
    """A desk's rulebook may have changed under the same name."""
    if not first.settings.desk and not second.settings.desk:
        return
    values: list[dict[str, str]] = [{}, {}]
    for analysis, own in zip((first, second), values, strict=True):
        for name, provision in analysis.rulebook.provisions.items():
            if name not in first.settings.given and name not in second.settings.given:
                own[name] = f"{provision.shown} ({provision.cites}, {provision.basis})".strip()
    for line in changed_values(values[0], values[1], "absent"):
        yield f"in the rulebook, {line}"


def _inputs(first: Analysis, second: Analysis) -> Iterator[str]:
    for lines in changed_inputs(first, second).values():
        yield from lines


def _files(old: dict[str, Any], new: dict[str, Any], refusal: InputError) -> Iterator[str]:
    """A run may hold inputs that its release read and this one refuses."""
    yield f"Rows cannot be compared, since this release refuses an input: {refusal.problems[0]}"
    for name in sorted(old["files"] | new["files"]):
        if name.startswith("inputs/") and old["files"].get(name) != new["files"].get(name):
            yield f"{name} differs"


def _edits(first: Analysis, second: Analysis) -> Iterator[str]:
    for which, own, other in (("earlier", first, second), ("later", second, first)):
        for edit in own.edits:
            if edit not in other.edits:
                yield f"a what-if in the {which} run: {edit}"


def _stored(folder: Path) -> dict[str, list[dict[str, str]]]:
    return {path.stem: read_result(path.read_bytes()) for path in (folder / "tables").glob("*.csv")}
