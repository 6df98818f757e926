"""Reads parameter files, settings on the command line, and other YAML that people type.

Every value is read as the text that was typed, so YAML's guesses at types never apply.
"""

import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

import yaml

from clearinglib.core.errors import InputError, Problem, quoted, refuse
from clearinglib.inputs import limits, stored
from clearinglib.inputs.files.disk import decode, read_bytes
from clearinglib.inputs.settings.declarations import Trait, having, in_own_words

_NULLS = ("~", "null", "Null", "NULL")
_WELL_ESCAPED = re.compile(r'"([^\\]|\\\\|\\u[0-9a-fA-F]{4})*"')


def _with_slashes(quotation: re.Match[str]) -> str:
    if _WELL_ESCAPED.fullmatch(quotation[0]):
        return quotation[0]
    return quotation[0].replace("\\", "/")


def _mend_windows_paths(text: str) -> str:
    """Turn the backslashes of quoted paths into slashes. YAML would read the `\\n` of `data\\new` as a new line."""
    paths = having(Trait.PATH)
    lines = []
    setting = ""
    for line in text.split("\n"):
        if start := re.match(r"(\w+)\s*:", line):
            setting = start[1]
        if setting in paths and (setting != "queries" or line.rstrip().lower().endswith(('.sql"', '.sql"}'))):
            line = re.sub(r'"[^"]*"', _with_slashes, line)
        lines.append(line)
    return "\n".join(lines)


def read_settings(path: Path) -> tuple[dict[str, Any], Path]:
    """Return the settings written in a parameter file or kept in a run folder, and the file that they came from."""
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
    """Parse a `-p` value. It stays text, unless it is a mapping or a list for a setting that takes one."""
    if name in (*having(Trait.STRUCTURED), "factors") and written.lstrip().startswith(("{", "[")):
        return parse_yaml(written, f"-p {name}")
    return written


def typed_text(data: bytes, origin: str) -> str:
    """Return a file's text, without what an editor may add that YAML refuses: tabs and no-break spaces."""
    text = re.sub(r"\r\n?", "\n", decode(data, origin))
    text = re.sub(r"(?m)^\t+", lambda tabs: "  " * len(tabs[0]), text)
    return re.sub(r"(?m)^( *\w+:)\xa0", r"\1 ", text)


def parse_yaml(text: str, origin: str, text_keys: Collection[str] = ()) -> Any:
    """Parse YAML into lists and mappings of text. A null is None at the top level, and text below it.

    Under any of `text_keys`, text that YAML would cut is refused.
    """
    try:
        _refuse_deep_nesting(text, origin)
        root = yaml.compose(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        raise _invalid(error, origin) from None
    if root is None:
        return None
    reader = _NodeReader(origin, text, text_keys)
    value = reader.read(root, 0)
    if reader.problems:
        raise InputError(reader.problems)
    return value


def _join_surrogates(text: str) -> str:
    """Join the two escapes in which JSON writes a rare character, which YAML leaves apart."""
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _too_deep(origin: str) -> InputError:
    return refuse(origin, f"It is nested beyond the limit of {limits.PARAMS_DEPTH} levels. Write it out flat.")


def _refuse_deep_nesting(text: str, origin: str) -> None:
    """Refuse text that is nested too deeply, before composing it could exhaust the stack."""
    depth = 0
    for event in yaml.parse(text, yaml.BaseLoader):
        if isinstance(event, yaml.CollectionStartEvent):
            depth += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            depth -= 1
        if depth > limits.PARAMS_DEPTH:
            raise _too_deep(origin)


def _invalid(error: yaml.YAMLError, origin: str) -> InputError:
    if mark := getattr(error, "problem_mark", None):
        origin = f"{origin}, line {mark.line + 1}"
    return refuse(
        origin,
        f"This is not valid YAML ({getattr(error, 'problem', 'it holds a control character')}). Write `name: value`, "
        "indent with spaces, and put text that holds a colon or a backslash in single quotes.",
    )


class _NodeReader:
    """Turns YAML nodes into values, counting their depth and number, since aliases can make a small file huge."""

    def __init__(self, origin: str, text: str, text_keys: Collection[str]) -> None:
        self.origin = origin
        self.text = text
        self.text_keys = text_keys
        self.keys: list[str] = []
        self.values = 0
        self.problems: list[Problem] = []

    def read(self, node: yaml.Node, depth: int) -> Any:
        """Return the node's value."""
        self.values += 1
        if depth > limits.PARAMS_DEPTH:
            raise _too_deep(self.origin)
        if self.values > limits.PARAMS_VALUES:
            message = f"It expands beyond the limit of {limits.PARAMS_VALUES:,} values. Remove its aliases."
            raise refuse(self.origin, message)
        if isinstance(node, yaml.SequenceNode):
            return [self.read(item, depth + 1) for item in node.value]
        if not isinstance(node, yaml.ScalarNode):
            return self._read_mapping(node, depth)
        if any(key in self.text_keys for key in self.keys):
            self._refuse_cut(node)
        if not node.style and node.value in _NULLS and depth == 1:
            return None
        return _join_surrogates(node.value)

    def _refuse_cut(self, node: yaml.ScalarNode) -> None:
        """Record a problem if YAML takes part of some text for a comment, an anchor or a tag.

        A true comment has a space after its sign, a true anchor is used somewhere, and nobody means a tag.
        """
        start = node.start_mark.index
        end = node.end_mark.index
        lost = re.match(r"[ \t]+(#[^\s#].*)", self.text[end : end + 200]) if not node.style else None
        first = re.match(r"(&\S+|!(?!!)\S*)", self.text[start:end])
        if first and f"*{first[1][1:]}" not in self.text[end:]:
            lost = first
        if lost:
            place = f"{self.origin}, line {node.start_mark.line + 1}, {self.keys[-1]}"
            cure = "Put the whole text in single quotes. A comment needs a space after its #."
            self.problems.append(Problem(place, f"YAML would leave out {quoted(lost[1])}. {cure}"))

    def _read_mapping(self, node: yaml.Node, depth: int) -> dict[str, Any]:
        mapping = {}
        for key_node, item in node.value:
            key = _join_surrogates(key_node.value).strip() if isinstance(key_node, yaml.ScalarNode) else "?"
            # YAML reads {cap: 1,000} as a cap of 1, and a key of 000 that has no value.
            if re.fullmatch(r"\d{3}(\.\d+)?", key) and node.flow_style and item.value == "":  # type: ignore[attr-defined]
                place = f"{self.origin}, line {key_node.start_mark.line + 1}"
                message = "Within braces a comma ends a value. Write the number without any."
                self.problems.append(Problem(place, message))
            elif key in mapping:
                place = f"{self.origin}, line {key_node.start_mark.line + 1}, {key}"
                self.problems.append(Problem(place, "This is set twice. Keep one."))
            self.keys.append(key)
            mapping[key] = self.read(item, depth + 1)
            self.keys.pop()
        return mapping
