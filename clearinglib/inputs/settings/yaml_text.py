"""YAML as people type it. Every value is read as the text that was typed, so YAML's guesses at types never apply."""

import re
from collections.abc import Collection
from typing import Any

import yaml

from clearinglib.core.errors import InputError, Problem, quoted, refuse
from clearinglib.inputs import limits
from clearinglib.inputs.files.disk import decode

_NULLS = ("~", "null", "Null", "NULL")


def typed_text(data: bytes, origin: str) -> str:
    """A file's text, without what an editor may add that YAML refuses: tabs, and a no-break space after a colon."""
    text = re.sub(r"\r\n?", "\n", decode(data, origin))
    text = re.sub(r"(?m)^\t+", lambda tabs: "  " * len(tabs[0]), text)
    return re.sub(r"(?m)^( *\w+:)\xa0", r"\1 ", text)


def parse_yaml(text: str, origin: str, wordy: Collection[str] = ()) -> Any:
    """Text in lists and mappings. A null is None at the top level, and text below it.

    Under the keys that are `wordy`, text that YAML would cut is refused.
    """
    try:
        _refuse_deep_nesting(text, origin)
        root = yaml.compose(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        raise _invalid(error, origin) from None
    if root is None:
        return None
    reader = _NodeReader(origin, text, wordy)
    value = reader.read(root, 0)
    if reader.problems:
        raise InputError(reader.problems)
    return value


def _joined_pairs(text: str) -> str:
    """Join the two escapes in which JSON writes a rare character, which YAML leaves apart."""
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _too_deep(origin: str) -> InputError:
    return refuse(origin, f"It is nested beyond the limit of {limits.PARAMS_DEPTH} levels. Write it out flat.")


def _refuse_deep_nesting(text: str, origin: str) -> None:
    """Composing recurses, so the depth is counted first."""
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
    """Aliases can make a small file deep or huge, so both are counted as it is read."""

    def __init__(self, origin: str, text: str, wordy: Collection[str]) -> None:
        self.origin, self.text, self.wordy = origin, text, wordy
        self.keys: list[str] = []
        self.values = 0
        self.problems: list[Problem] = []

    def read(self, node: yaml.Node, depth: int) -> Any:
        """The node's value."""
        self.values += 1
        if depth > limits.PARAMS_DEPTH:
            raise _too_deep(self.origin)
        if self.values > limits.PARAMS_VALUES:
            message = f"It expands beyond the limit of {limits.PARAMS_VALUES:,} values. Remove its aliases."
            raise refuse(self.origin, message)
        if isinstance(node, yaml.SequenceNode):
            return [self.read(item, depth + 1) for item in node.value]
        if not isinstance(node, yaml.ScalarNode):
            return self._mapping(node, depth)
        if any(key in self.wordy for key in self.keys):
            self._refuse_cut(node)
        if not node.style and node.value in _NULLS and depth == 1:
            return None
        return _joined_pairs(node.value)

    def _refuse_cut(self, node: yaml.ScalarNode) -> None:
        """A comment has a space after its sign, an anchor is used somewhere, and nobody means a tag."""
        start, end = node.start_mark.index, node.end_mark.index
        lost = re.match(r"[ \t]+(#[^\s#].*)", self.text[end : end + 200]) if not node.style else None
        first = re.match(r"(&\S+|!(?!!)\S*)", self.text[start:end])
        if first and f"*{first[1][1:]}" not in self.text[end:]:
            lost = first
        if lost:
            place = f"{self.origin}, line {node.start_mark.line + 1}, {self.keys[-1]}"
            cure = "Put the whole text in single quotes. A comment needs a space after its #."
            self.problems.append(Problem(place, f"YAML would leave out {quoted(lost[1])}. {cure}"))

    def _mapping(self, node: yaml.Node, depth: int) -> dict[str, Any]:
        mapping = {}
        for key_node, item in node.value:
            key = _joined_pairs(key_node.value).strip() if isinstance(key_node, yaml.ScalarNode) else "?"
            if re.fullmatch(r"\d{3}(\.\d+)?", key) and node.flow_style and item.value == "":  # type: ignore[attr-defined]
                place = f"{self.origin}, line {key_node.start_mark.line + 1}"
                self.problems.append(
                    Problem(place, "Within braces a comma ends a value. Write the number without any.")
                )
            elif key in mapping:
                place = f"{self.origin}, line {key_node.start_mark.line + 1}, {key}"
                self.problems.append(Problem(place, "This is set twice. Keep one."))
            self.keys.append(key)
            mapping[key] = self.read(item, depth + 1)
            self.keys.pop()
        return mapping
