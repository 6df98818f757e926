"""`clearing forms`: a bid form for each firm that may bid."""

from pathlib import Path
from typing import Any

from clearinglib.core.errors import InputError, Problem, refuse
from clearinglib.render.bid_form import form_workbook
from clearinglib.reports.drill.forms import bid_form
from clearinglib.reports.drill.invitations import before_bidding, invitations
from clearinglib.runs.folder import numbered, refuse_inside_run, safe_name
from clearinglib.runs.writing import write_together


def write_forms(params: Path, changes: dict[str, Any], folder: Path) -> list[Path]:
    """Nothing is written if any form is already there, since it may be one that was filled in and returned."""
    refuse_inside_run(folder)
    drill = before_bidding(params, changes)
    forms: dict[Path, bytes] = {}
    for firm, lots in invitations(drill).items():
        taken = {path.name.casefold() for path in forms}
        path = next(own for own in numbered(folder / safe_name(firm), ".xlsx") if own.name.casefold() not in taken)
        forms[path] = form_workbook(bid_form(drill, firm, lots))
    if not forms:
        raise refuse(drill.settings.at("inputs"), "No firm may bid for any lot. Give the lots, and who is mandated.")
    message = "This already exists, and nothing is ever replaced. Choose a new folder."
    if problems := [Problem(str(path), message) for path in forms if path.exists()]:
        raise InputError(problems)
    write_together({path.name: data for path, data in forms.items()}, folder)
    return list(forms)
