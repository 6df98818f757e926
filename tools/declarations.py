"""The modules that tell a type checker what the declarations of provisions and settings hold."""

from clearinglib.inputs.settings.declarations import names
from clearinglib.rules import rulebook
from clearinglib.rules.strategies import STRATEGIES

NOTICE = "`tools/generate.py` writes this file. Do not edit it."
_KINDS = {
    "count": "int",
    "share": "Fraction",
    "multiple": "Fraction",
    "money": "Cents",
    "flag": "bool",
    "clock": "time",
    "score": "Fraction",
    "factors": "Formula",
}
_LISTS = {"refunds": "tuple[Layer, ...]", "fund_factors": "tuple[str, ...]"}


def _provision_type(name: str, versions: list[rulebook.Provision]) -> str:
    if name in STRATEGIES:
        return f"strategies.{STRATEGIES[name].__name__}"
    if name in _LISTS:
        return _LISTS[name]
    annotation = _KINDS.get(versions[0].kind, "")
    if annotation and any(provision.value is None for provision in versions):
        return f"{annotation} | None"
    return annotation


def provision_types() -> str:
    """A class with an annotation for each provision that has a value."""
    versions: dict[str, list[rulebook.Provision]] = {}
    for book in rulebook.NAMES:
        for name, provision in rulebook.load(book).provisions.items():
            versions.setdefault(name, []).append(provision)
    lines = [
        f'"""The type of each provision in `rulebooks/`. {NOTICE}"""',
        "",
        "from datetime import time",
        "from fractions import Fraction",
        "",
        "from clearinglib.core.money import Cents",
        "from clearinglib.rules import strategies",
        "from clearinglib.rules.formula import Formula",
        "from clearinglib.rules.layers import Layer",
        "",
        "",
        "class ProvisionTypes:",
        '    """Not every rulebook has every provision: ask with `name in rulebook`."""',
        "",
    ]
    for name, own in versions.items():
        if annotation := _provision_type(name, own):
            lines.append(f"    {name}: {annotation}")
    return "\n".join([*lines, ""])


def keywords() -> str:
    """A TypedDict with a key for each setting."""
    lines = [
        f'"""The settings as keyword arguments. {NOTICE}"""',
        "",
        "from typing import Any, TypedDict",
        "",
        "",
        "class Keywords(TypedDict, total=False):",
        '    """A value is checked when it is used, since most may be written in several ways."""',
        "",
    ]
    return "\n".join([*lines, *(f"    {name}: Any" for name in names()), ""])
