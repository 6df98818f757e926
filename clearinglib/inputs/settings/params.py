"""Parameter files, and settings on the command line."""

import re
from pathlib import Path
from typing import Any

from clearinglib.core.errors import InputError, Problem, refuse
from clearinglib.inputs import limits, stored
from clearinglib.inputs.files.disk import read_bytes
from clearinglib.inputs.settings.declarations import Trait, having, in_own_words
from clearinglib.inputs.settings.yaml_text import parse_yaml, typed_text

_WELL_ESCAPED = re.compile(r'"([^\\]|\\\\|\\u[0-9a-fA-F]{4})*"')


def _with_slashes(quotation: re.Match[str]) -> str:
    if _WELL_ESCAPED.fullmatch(quotation[0]):
        return quotation[0]
    return quotation[0].replace("\\", "/")


def _mend_windows_paths(text: str) -> str:
    """In double quotes YAML reads the `\\n` of `data\\new` as a new line. Under a path setting, keep the backslash."""
    paths, lines, setting = having(Trait.PATH), [], ""
    for line in text.split("\n"):
        if start := re.match(r"(\w+)\s*:", line):
            setting = start[1]
        if setting in paths:
            line = re.sub(r'"[^"]*"', _with_slashes, line)
        lines.append(line)
    return "\n".join(lines)


def read_settings(path: Path) -> tuple[dict[str, Any], Path]:
    """The settings written in a parameter file or kept in a run folder, and the file that they came from."""
    if path.is_dir():
        stored.check_inputs(path)
        path = path / stored.PARAMS
    elif stored.is_a_runs_own(path):
        stored.refuse_added_inputs(path.parent)
    if path.suffix.lower() in (".xlsx", ".xlsm", ".csv", ".ipynb"):
        raise refuse(str(path), "A parameter file is needed, such as params/drill.yaml. Name this file in it.")
    text = typed_text(read_bytes(path, str(path), limits.PARAMS_BYTES), path.name)
    given = parse_yaml(_mend_windows_paths(text), path.name, in_own_words())
    if not isinstance(given, dict):
        raise refuse(path.name, "It holds no settings. Write one on each line, like `report: drill`.")
    _refuse_blanks(given, path.name)
    return {name: value for name, value in given.items() if value is not None}, path


def _refuse_blanks(given: dict[str, Any], origin: str) -> None:
    message = "A blank is not zero, nor a default. Give a value, in quotes if it starts with #, or remove the line."
    problems = []
    for name, value in given.items():
        if value == "" and name not in having(Trait.MAY_BE_BLANK):
            problems.append(Problem(f"{origin}, {name}", message))
    if problems:
        raise InputError(problems)


def from_command_line(name: str, written: str) -> Any:
    """A `-p` value stays text, unless it writes out a mapping or list for a setting that takes one."""
    if name in (*having(Trait.STRUCTURED), "factors") and written.lstrip().startswith(("{", "[")):
        return parse_yaml(written, f"-p {name}")
    return written
