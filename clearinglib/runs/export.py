"""Writing result tables or bid forms into a folder, which gets all of them or none. No file of the user's is lost."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from clearinglib.core.errors import InputError, Problem, refuse
from clearinglib.inputs.stored import digest
from clearinglib.reporting.analysis import Analysis
from clearinglib.runs.folder import NAME_TAKEN, free_name, refuse_inside_run
from clearinglib.runs.writing import in_use_error, write_together

RECORD = ".clearing-tables.json"
"""The hash of each table that was exported to a folder, by which an edited one is told from ours."""
_AN_INPUT = "This is an input of the analysis, so it is not replaced. Choose another folder."
_EDITED = (
    "This has been edited since it was exported, or is not known to be an export, so it is not replaced. "
    "Move or delete it, or choose another folder."
)


def write_tables(analysis: Analysis, names: Sequence[str], folder: Path) -> None:
    """Export result tables as CSV files. An earlier export is replaced only if nobody has changed it."""
    refuse_inside_run(folder)
    files = {f"{name}.csv": analysis.result(name).csv() for name in names}
    hashes = {name: digest(data) for name, data in files.items()}
    try:
        recorded = _read_record(folder)
        _refuse_users_files(analysis, hashes, recorded, folder)
    except PermissionError as error:
        raise in_use_error(Path(error.filename), error) from None
    files[RECORD] = json.dumps(recorded | hashes, indent=2).encode()
    write_together(files, folder, replace=True)


def _read_record(folder: Path) -> dict[str, str]:
    """Return the hashes of earlier exports. A missing or damaged record vouches for no file."""
    try:
        return dict(json.loads((folder / RECORD).read_bytes()))
    except (FileNotFoundError, TypeError, ValueError):
        return {}


def _refuse_users_files(
    analysis: Analysis, hashes: Mapping[str, str], recorded: Mapping[str, str], folder: Path
) -> None:
    """Refuse to replace an input, or a file that is neither the new table nor the one last exported."""
    inputs = {path.resolve() for path in analysis.inputs.snapshot.files}
    problems = []
    for name, new_hash in hashes.items():
        path = folder / name
        if not path.exists():
            continue
        if path.resolve() in inputs:
            problems.append(Problem(str(path), _AN_INPUT))
        elif path.is_dir() or digest(path.read_bytes()) not in (new_hash, recorded.get(name)):
            problems.append(Problem(str(path), _EDITED))
    if problems:
        raise InputError(problems)


def write_forms(params: Path, changes: dict[str, Any], folder: Path) -> int:
    """Write a bid form for each firm that may bid, and return how many there are."""
    # These are slow to import, and writing tables needs none of them.
    from clearinglib.render.forms import form_workbook
    from clearinglib.reports.drill.auctions.forms import before_bidding, bid_form, invitations

    refuse_inside_run(folder)
    drill = before_bidding(params, changes)
    forms: dict[str, bytes] = {}
    for firm, lots in invitations(drill).items():
        forms[free_name(firm, ".xlsx", forms)] = form_workbook(bid_form(drill, firm, lots))
    if not forms:
        raise refuse(drill.settings.at("inputs"), "No firm may bid for any lot. Give the lots, and who is mandated.")
    # A form that is already there may be one that was filled in and returned.
    problems = [Problem(str(folder / name), NAME_TAKEN) for name in forms if (folder / name).exists()]
    if problems:
        raise InputError(problems)
    write_together(forms, folder)
    return len(forms)
