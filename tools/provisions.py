"""The auditor's page: every provision of each rulebook, with its paragraph, its function and its test."""

from collections.abc import Iterable, Iterator

from reference import format_table

from clearinglib.rules import rulebook
from clearinglib.rules.rulebook import Provision

_INTRODUCTION = """\
# Provisions

`tools/generate.py` writes this page from the rulebooks. [Rules](rules.md) explains each basis, and how gaps are read.

Functions are in `clearinglib/rules/`, or on the named class; `sweep` is in `clearinglib/solvers/`. Tests are in
`tests/rules/`, and `cases/` are worked cases under `tests/`. `test_citations.py` lists every kind of step in the trace,
with the paragraph that it cites."""


def _table(provisions: Iterable[Provision]) -> str:
    rows = []
    for provision in provisions:
        setting = f"`{provision.name}`" if provision.kind else ""
        code = f"`{provision.code}`"
        rows.append((provision.cites, provision.basis, provision.says, setting, code, f"`{provision.test}`"))
    return format_table(["Paragraph", "Basis", "Provision", "Setting", "Function", "Test"], rows)


def _sections() -> Iterator[str]:
    base = rulebook.load("base").provisions
    yield _INTRODUCTION
    yield "## base"
    for topic in dict.fromkeys(provision.topic for provision in base.values()):
        yield f"### {topic.replace('_', '-').capitalize()}"
        yield _table(provision for provision in base.values() if provision.topic == topic)

    in_base = {(provision.cites, provision.says, provision.value) for provision in base.values()}
    for name in rulebook.NAMES[1:]:
        provisions = rulebook.load(name).provisions.values()
        yield f"## {name}\n\nThese differ from `base` in their paragraph, their wording or their value."
        yield _table(rule for rule in provisions if (rule.cites, rule.says, rule.value) not in in_base)


def page() -> str:
    """Return the whole page."""
    return "\n\n".join(_sections()) + "\n"
