"""The text of docs/reference.md, made from the declarations of settings, provisions and tables."""

from collections.abc import Iterable, Iterator, Sequence

from declarations import input_tables

from clearinglib.catalog import ANALYSES, REPORTS, resolve
from clearinglib.inputs.settings.declarations import DECLARATIONS, declared
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.schema import CURRENCY, FIGURES, INCLUDE, SIGN, Column, Schema
from clearinglib.rules import rulebook
from clearinglib.rules.strategies import STRATEGIES

_KINDS = {
    "share": "0.5 or 50%",
    "multiple": "2.75 or 275%",
    "money": "money",
    "flag": "yes, no",
    "clock": "HH:MM",
    "score": "0.15 or 15%",
    "factors": "[a mapping](selection.md#your-own-formula)",
}
Rows = Iterator[Sequence[str]]


def format_table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a Markdown table."""
    return "\n".join(f"| {' | '.join(row)} |" for row in (heads, ["---"] * len(heads), *rows))


def _default(name: str) -> str:
    default = getattr(Settings(), name)
    if isinstance(default, bool):
        return "yes" if default else "no"
    return f"`{default}`" if default else ""


def _general_settings() -> Rows:
    for name, says in declared().items():
        reports = DECLARATIONS[name].reports
        yield f"`{name}`", says, _default(name), "all" if reports == ANALYSES else ", ".join(reports)


def _by_rulebook(name: str) -> Iterator[str]:
    """Yield a provision's value in each rulebook, or a blank where it has none."""
    for book in map(rulebook.load, rulebook.NAMES):
        yield book.provisions[name].shown if name in book else ""


def _rule_settings() -> Rows:
    for name, provision in rulebook.settable().items():
        takes = _KINDS.get(provision.kind) or ", ".join(provision.choices) or "{} to {}".format(*provision.range)
        yield f"`{name}`", provision.says, takes, *_by_rulebook(name)


def _other_provisions() -> dict[str, rulebook.Provision]:
    """Return the provisions that are not settings, each as the first rulebook that has it gives it."""
    found: dict[str, rulebook.Provision] = {}
    for book in map(rulebook.load, rulebook.NAMES):
        for name, provision in book.provisions.items():
            if not provision.kind:
                found.setdefault(name, provision)
    return found


def _strategies() -> Rows:
    for name, provision in _other_provisions().items():
        if provision.value is not None:
            takes = ", ".join(STRATEGIES[name]) if name in STRATEGIES else "a list"
            yield f"`{name}`", provision.cites, takes, *_by_rulebook(name)


def _type(column: Column) -> str:
    if column.choices:
        return ", ".join(column.choices)
    if column.type in FIGURES and column.sign != "any":
        return f"{column.type}, {column.sign}"
    return column.type


def _input_table(schema: Schema) -> Iterator[str]:
    yield f"### {schema.name}"
    yield f"{schema.about}. Key: {', '.join(schema.key)}." if schema.key else f"{schema.about}."
    rows = []
    for column in schema.columns:
        name = f"**{column.name}**" if column.required else column.name
        rows.append((name, _type(column), column.about))
    yield format_table(["Column", "Type", "Holds"], rows)


def _result_tables(kind: str) -> Rows:
    for layout, _ in resolve(REPORTS[kind].analysis).results.values():
        yield f"`{layout.name}`", ", ".join(layout.columns), layout.about


def _sections() -> Iterator[str]:
    yield "# Reference\n\n`tools/generate.py` writes this page from the declarations in the code.\n\n## Settings"
    yield format_table(["Setting", "Meaning", "Default", "Reports"], _general_settings())
    yield "These override a rulebook's value, which then counts as an assumption. A blank means that it has none."
    yield format_table(["Setting", "Meaning", "Takes", *rulebook.NAMES], _rule_settings())
    yield "## Other provisions\n\n[A desk's rulebook](rulebook.md) can change those settings, and these too."
    yield format_table(["Provision", "Paragraph", "Takes", *rulebook.NAMES], _strategies())
    plain = [f"`{name}`" for name, provision in _other_provisions().items() if provision.value is None]
    yield f"These have no value, and a desk may give them its own citation and basis: {', '.join(plain)}."
    yield "## Input tables\n\nBold columns are required. Drills and sweeps also need `fund` in `members`."
    for schema in input_tables().values():
        yield from _input_table(schema)
    yield from _input_table(
        Schema("General columns", "Columns that many tables may have", (), (CURRENCY, SIGN, INCLUDE))
    )
    yield "## Result tables\n\nUTF-8 CSV. Money has two decimals, shares twelve, and dates are ISO."
    for kind in ANALYSES:
        yield f"### From a {kind} report"
        yield format_table(["Table", "Columns", "A row for"], _result_tables(kind))


def page() -> str:
    """Return the whole page as Markdown."""
    return "\n\n".join(_sections()) + "\n"
