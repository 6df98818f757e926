"""The `parameters` cell of each report's notebook."""

import json
from pathlib import Path

from clearinglib.catalog import Report, of_kind, resolve
from clearinglib.inputs.settings.declarations import declared
from clearinglib.rules import rulebook


def _provisions(kind: str) -> dict[str, str]:
    """The provisions that are settings and that this kind of analysis rests on, with what each says."""
    topics, found = resolve(of_kind(kind).analysis).topics, {}
    for name, provision in rulebook.settable().items():
        if name in topics or provision.topic in topics:
            found[name] = provision.says
    return found


def _assignments(settings: dict[str, str]) -> list[str]:
    return [f"{name} = None  # {says}" for name, says in settings.items()]


def cell(report: Report) -> str:
    """A line for each setting that the report uses."""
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
    """The notebook with that cell written afresh."""
    content = json.loads(path.read_text(encoding="utf-8"))
    for own in content["cells"]:
        if "parameters" in own["metadata"].get("tags", ()):
            own["source"] = cell(report).splitlines(keepends=True)
    return json.dumps(content, indent=1, ensure_ascii=False) + "\n"
