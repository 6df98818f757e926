"""The `parameters` cell of each report's notebook."""

import json
from pathlib import Path

from clearinglib.catalog import Report, of_kind, resolve
from clearinglib.inputs.settings.declarations import declared
from clearinglib.rules import rulebook


def _provisions(kind: str) -> dict[str, str]:
    """Return what each provision says, of those that are settings and that this kind of analysis rests on."""
    topics = resolve(of_kind(kind).analysis).topics
    found = {}
    for name, provision in rulebook.settable().items():
        if name in topics or provision.topic in topics:
            found[name] = provision.says
    return found


def _assignments(settings: dict[str, str]) -> list[str]:
    return [f"{name} = None  # {says}" for name, says in settings.items()]


def _cell_source(report: Report) -> str:
    """Return the code of a report's `parameters` cell, with a line for each setting that it uses."""
    general: dict[str, str] = {}
    provisions: dict[str, str] = {}
    for kind in report.opens or (report.name,):
        general |= declared(kind)
        provisions |= _provisions(kind)
    lines = [
        f'params = "../params/{report.name}.yaml"  # opened when no inputs are given',
        "",
        "# None keeps the parameter file's value, or else the default.",
        *_assignments(general),
        "",
        "# Values that override the rulebook's.",
        *_assignments(provisions),
    ]
    return "\n".join(lines)


def notebook(path: Path, report: Report) -> str:
    """Return a report's notebook file, with its `parameters` cell written afresh."""
    content = json.loads(path.read_text(encoding="utf-8"))
    for cell in content["cells"]:
        if "parameters" in cell["metadata"].get("tags", ()):
            cell["source"] = _cell_source(report).splitlines(keepends=True)
    return json.dumps(content, indent=1, ensure_ascii=False) + "\n"
