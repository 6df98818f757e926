"""The modules that tell a type checker what the declarations of provisions and settings hold."""

from textwrap import wrap

from clearinglib.catalog import ANALYSES, REPORTS, resolve
from clearinglib.inputs.settings.declarations import names
from clearinglib.inputs.tables.schema import SCHEMAS, Schema, with_general_columns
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
    """Return a provision's type from its version in each rulebook, or nothing if it has no value."""
    if name in STRATEGIES:
        return f"strategies.{STRATEGIES[name].__name__}"
    if name in _LISTS:
        return _LISTS[name]
    annotation = _KINDS.get(versions[0].kind, "")
    if annotation and any(provision.value is None for provision in versions):
        return f"{annotation} | None"
    return annotation


def provision_types() -> str:
    """Return a module with a class that annotates each provision that has a value."""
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
    for name in versions:
        if annotation := _provision_type(name, versions[name]):
            lines.append(f"    {name}: {annotation}")
    return "\n".join([*lines, ""])


def keywords() -> str:
    """Return a module with a TypedDict that has a key for each setting."""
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


def input_tables() -> dict[str, Schema]:
    """Return every input table by name: those that reports share, and then those that sections declare."""
    schemas = dict(SCHEMAS)
    for kind in ANALYSES:
        for schema in resolve(REPORTS[kind].analysis).optional_inputs():
            schemas.setdefault(schema.name, schema)
    return schemas


def known_tables() -> str:
    """Return a module that names each input table and its columns, so that reading files imports no report."""
    lines = [f'"""The name of each input table, and of its columns. {NOTICE}"""', "", "COLUMNS = {"]
    for name, schema in input_tables().items():
        wrapped = wrap(", ".join(f'"{column.name}"' for column in with_general_columns(schema).columns), 110)
        lines += [f'    "{name}": (', *(f"        {line}" for line in wrapped), "    ),"]
    return "\n".join([*lines, "}  # fmt: skip", ""])


def table_types() -> str:
    """Return a module with a class for each report, which annotates each of its result tables."""
    lines = [f'"""Each report\'s result tables, as attributes. {NOTICE}"""', "", "from typing import TYPE_CHECKING", ""]
    lines += ["if TYPE_CHECKING:", "    import pandas as pd"]
    for kind in ANALYSES:
        lines += ["", "", f"class {kind.title()}Tables:", f'    """The result tables of a {kind} report."""', ""]
        lines += [f'    {name}: "pd.DataFrame"' for name in resolve(REPORTS[kind].analysis).results]
    return "\n".join([*lines, ""])
