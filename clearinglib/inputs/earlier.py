"""What a run takes from earlier ones: those of `history`, and the edition that it `supersedes`.

It keeps a copy of each file that it reads, and a copy is read just as the run itself was.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any

from clearinglib import catalog
from clearinglib.core.errors import InputError, refuse
from clearinglib.core.table import Kind, as_text, read_result, unguard
from clearinglib.inputs.files.disk import read_bytes
from clearinglib.inputs.locate import Locator, read_parts
from clearinglib.inputs.settings.params import read_settings
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.stored import DAMAGED, MANIFEST, PARAMS, digest, read_manifest, read_recorded
from clearinglib.inputs.tables.schema import SCHEMAS, with_general_columns

SUPERSEDED = "inputs/supersedes"
ALIASES = "aliases.csv"
_FOR_READING = ("columns", "values", "ignore", "hidden_rows", "date_order", "encoding", "time_zone")

TextRows = list[dict[str, str]]


@dataclass(frozen=True)
class PastRun:
    """An earlier run, with some of its result tables as it wrote them."""

    analysis: str
    title: str
    date: date
    """The date on its cover."""
    created: datetime
    seal: str
    supersedes: str
    """The seal of the edition that it corrects, if it corrects one."""
    currency: str
    tables: dict[str, TextRows]


@dataclass(frozen=True)
class EarlierEdition:
    """The run that this one corrects."""

    run: PastRun
    digests: dict[str, str]
    """By its path in that run, the hash of each input."""
    aliases: dict[str, str]
    """By firm, its alias in that run, if the run was anonymous."""
    has_letters: bool


def read_past_run(folder: Path) -> tuple[PastRun, dict[str, bytes]]:
    """Read a run of `history`, and return it with the files that it was read from."""
    manifest = _read_actual_manifest(folder, "history")
    report = catalog.of_kind(manifest["analysis"])
    if not report.history:
        raise refuse(str(folder), "It is not a drill or a selection. Remove it from `history`.")
    names = [*report.history, *(name for name in report.history_if_kept if _has_table(folder, manifest, name))]
    files = _read_files(folder, manifest, [f"tables/{name}.csv" for name in names])
    run = _make_past_run(folder, manifest, files)
    if "actions" in report.history_if_kept and "actions" not in run.tables:
        files |= _add_actions_as_given(run, folder, manifest)
    return run, files


def read_edition(folder: Path) -> tuple[EarlierEdition, dict[str, bytes]]:
    """Read the run that `supersedes` names, and return it with its settings, inputs, results and aliases as files."""
    manifest = _read_actual_manifest(folder, "supersedes")
    recorded = [name for name in manifest["files"] if ".." not in Path(name).parts]
    names = [name for name in recorded if name in (PARAMS, ALIASES) or name.startswith(("inputs/", "tables/"))]
    files = _read_files(folder, manifest, names)
    if read_settings(folder)[0].get("supersedes") not in (None, SUPERSEDED):
        raise refuse(str(folder / PARAMS), DAMAGED)
    edition = EarlierEdition(
        run=_make_past_run(folder, manifest, files),
        digests={name: manifest["files"][name] for name in names if name.startswith("inputs/")},
        aliases={unguard(row["member"]): row["alias"] for row in read_result(files.get(ALIASES, b""))},
        has_letters=any(name.startswith("members/") for name in recorded),
    )
    return edition, files


def _read_actual_manifest(folder: Path, setting: str) -> dict[str, Any]:
    """Return a run's manifest, and refuse a what-if, which records nothing that happened."""
    manifest = read_manifest(folder)
    if manifest.get("what_if"):
        raise refuse(str(folder), f"It is a what-if, and so no record of what happened. Remove it from `{setting}`.")
    return manifest


def _has_table(folder: Path, manifest: Mapping[str, Any], table: str) -> bool:
    """Return whether a run holds a result table.

    A whole run has every table that it records. A copy, which has no parameter file, has those that were read.
    """
    name = f"tables/{table}.csv"
    return name in manifest["files"] and ((folder / PARAMS).exists() or (folder / name).exists())


def _read_files(folder: Path, manifest: dict[str, Any], names: list[str]) -> dict[str, bytes]:
    """Return the manifest and the named files of a run, each checked against its hash."""
    files = {MANIFEST: read_bytes(folder / MANIFEST, str(folder))}
    for name in names:
        files[name] = read_recorded(folder, name, manifest)
    return files


def _make_past_run(folder: Path, manifest: Mapping[str, Any], files: Mapping[str, bytes]) -> PastRun:
    try:
        day = date.fromisoformat(manifest["date"])
        created = datetime.fromisoformat(manifest["created"]).astimezone()
    except (KeyError, TypeError, ValueError):
        raise refuse(str(folder / MANIFEST), DAMAGED) from None
    tables = {Path(name).stem: read_result(data) for name, data in files.items() if name.startswith("tables/")}
    return PastRun(
        analysis=manifest["analysis"],
        title=manifest["title"],
        date=day,
        created=created,
        seal=manifest.get("seal") or digest(files[MANIFEST]),
        supersedes=manifest.get("supersedes") or "",
        currency=manifest["settings"].get("currency", "USD"),
        tables=tables,
    )


def _add_actions_as_given(run: PastRun, folder: Path, manifest: dict[str, Any]) -> dict[str, bytes]:
    """Add the actions of a run that kept them only among its inputs, as 1.0.0 did, and return their file."""
    name = manifest.get("inputs", {}).get("actions", {}).get("file")
    if name not in manifest["files"] or ".." in Path(name).parts or not (folder / name).is_file():
        return {}
    data = read_recorded(folder, name, manifest)
    given = {setting: manifest["settings"].get(setting) for setting in _FOR_READING}
    locator = Locator(Settings.of(given | {"files": {"actions": name}}, folder))
    table, problems = read_parts(locator, with_general_columns(SCHEMAS["actions"]))
    if problems:
        raise InputError(problems, f"the actions of {folder}")
    run.tables["actions"] = []
    for _, row in table.rows():
        run.tables["actions"].append({column: as_text(Kind.TEXT, value) for column, value in row.items()})
    return {name: data}
