"""The annex that every report ends with: what an auditor needs to reproduce it."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from clearinglib.core.money import format_amount
from clearinglib.core.scalars import natural
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry, describe
from clearinglib.core.wording import inflect
from clearinglib.inputs.queries.sources import total_of
from clearinglib.inputs.services import TITLES
from clearinglib.inputs.sheets import PACKED, suffix_of
from clearinglib.inputs.stored import MANIFEST
from clearinglib.inputs.tables.schema import Type
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.anonymous.disclosed import Provision, Setting
from clearinglib.reporting.exhibits import facts
from clearinglib.reporting.pages import parts
from clearinglib.reporting.pages.blocks import Block, Cell, Code, Heading, Traces, bullets, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, signed

_SHOWN_ELSEWHERE = ("commentary", "decision", "scope", "scenario", "revision_reason", "accept", "sources", "queries")


def appendix(analysis: Analysis) -> list[Block]:
    """Show exceptions, provisions, settings, inputs with their hashes, checks and members, and the page on basis."""
    edition = edition_of(analysis)
    settings = analysis.settings
    blocks: list[Block] = []
    if analysis.flags:
        blocks.append(bullets("Exceptions", list(dict.fromkeys(map(edition.flag, analysis.flags)))))
    if analysis.notes:
        blocks += [Heading("Oddities that move no result", 2), bullets("", list(map(edition.flag, analysis.notes)))]
    blocks += rules_and_inputs(edition)
    blocks += [Heading("Checks that passed", 2), parts.checks(analysis.checks)]
    blocks += [Heading("Members", 2), _members(edition)]
    software = parts.software(analysis.rulebook.text, settings.desk is not None, settings.data == "fictional")
    for service, other in analysis.other_services.items():
        software += f" The {TITLES[service]} service follows {other.rulebook.text}, and the counts below leave it out."
    basis = parts.basis(analysis.kind, _provisions(edition), software, len(analysis.inputs.tables), analysis.checks)
    return [*blocks, *basis, traces(analysis)]


def rules_and_inputs(edition: Edition) -> Iterator[Block]:
    """Yield the provisions that apply, the settings, and the inputs with their hashes and queries."""
    yield from (Heading("Rules and assumptions", 2), parts.provisions(_provisions(edition)))
    yield from (Heading("Settings", 2), parts.settings(list(_settings(edition))))
    yield from (Heading("Inputs", 2), _inputs(edition), *_interpreted(edition.analysis))
    yield from _sources_and_queries(edition)


def _provisions(edition: Edition) -> list[Provision]:
    return [
        Provision(rule.says, rule.cites, rule.basis, facts.listed_value(rule, edition.sign))
        for rule in facts.applied(edition.analysis)
    ]


def _settings(edition: Edition) -> Iterator[Setting]:
    for setting in facts.settings(edition.analysis, edition.sign):
        if setting.name in _SHOWN_ELSEWHERE:
            setting = setting._replace(value="shown in the report")
        yield setting


def _inputs(edition: Edition) -> Block:
    inputs = edition.analysis.inputs
    rows: list[tuple[Any, ...]] = []
    listed = set()
    for table in (*inputs.sources.values(), *inputs.tables.values()):
        for part in inputs.parts(table):
            rows.append((table.schema.name, part.name, part.rows, Cell(part.digest, tone="hash")))
            listed.add(part.digest)
    for path, digest in inputs.digests.items():
        if digest not in listed and not _is_part_of_a_run(path):
            note = " (as it was packed)" if suffix_of(path) in PACKED else ""
            rows.append(("", path.removeprefix("inputs/") + note, None, Cell(digest, tone="hash")))
    if not rows:
        return say("No table was read.")
    columns = [Col("Table"), Col("File"), Col("Rows", Kind.COUNT), Col("SHA-256")]
    title = f"{capital(count_in_words(len(inputs.tables), 'table was', 'tables were'))} read"
    if inputs.sources:
        title += f", with {count_in_words(len(inputs.sources), 'source')}"
    return grid(edition, title, columns, rows, "The run folder holds a copy of each file.")


def _is_part_of_a_run(path: str) -> bool:
    """Return whether a file is one for which an earlier run's manifest stands, by holding its hash."""
    match = re.fullmatch(r"inputs/(?:history/\d+|supersedes)/(.+)", path)
    return match is not None and match[1] != MANIFEST


def _interpreted(analysis: Analysis) -> list[Block]:
    inputs = analysis.inputs
    tables = (*inputs.sources.values(), *inputs.tables.values())
    notes = [f"{table.file}: {'; '.join(table.notes)}." for table in tables if table.notes]
    if inputs.ignored:
        notes.append(f"Not read: {', '.join(inputs.ignored)}.")
    return [bullets("What was interpreted", notes)] if notes else []


def _sources_and_queries(edition: Edition) -> Iterator[Block]:
    """Yield each source's rows and totals, for tying to the system that sent it, and then each query in full."""
    inputs = edition.analysis.inputs
    if inputs.sources or inputs.queries:
        yield Heading("Sources and queries", 2)
    rows = []
    for name, source in inputs.sources.items():
        figures = source.columns_of(Type.NUMBER)
        totals = [(column, _format_total(total_of(source.columns[column]))) for column in figures]
        for place, (column, total) in enumerate(totals or [("", "")]):
            rows.append(("" if place else name, None if place else len(source), column, total))
    if rows:
        columns = [Col("Source"), Col("Rows", Kind.COUNT), Col("Figure", optional=True)]
        columns.append(Col("Total", optional=True, align="right"))
        title = f"{capital(count_in_words(len(inputs.sources), 'source was', 'sources were'))} read as delivered"
        yield grid(edition, title, columns, rows, "Totals are of the figures as written, before any query.")
    for table, query in inputs.queries.items():
        rows_given = count_in_words(len(inputs.tables[table]), "row")
        yield say(f"It gave {rows_given}.", lead=f"The {table} query.", style="opening")
        yield Code(query.sql.strip())


def _format_total(total: Decimal) -> str:
    """Return a total in full, with a second decimal if it has only one."""
    return signed(f"{total:,.2f}" if total.as_tuple().exponent == -1 else f"{total:,f}")


def _members(edition: Edition) -> Block:
    analysis = edition.analysis
    count = len(edition.analysis.members)
    if not count:
        return say("No members were given.")
    members = sorted(analysis.members, key=lambda member: natural(analysis.name(member.member)))
    columns = [Col("Id", Kind.FIRM), Col("Group", optional=True)]
    rows: list[tuple[str, ...]] = [(member.member, member.group) for member in members]
    if any(firm != name for firm, name in analysis.names.items()):
        columns = [Col("Name", Kind.FIRM), Col("Id"), Col("Group", optional=True)]
        rows = [(member.member, member.member, member.group) for member in members]
    title = f"There {inflect(count, 'is', 'are')} {count_in_words(count, 'member')}"
    if (current := len(analysis.members_on_the_day)) < count:
        members_then = count_in_words(current, "is a member", "are members")
        title = f"Of {count_in_words(count, 'firm')} listed, {members_then} on the report’s day"
    return grid(edition, title, columns, rows)


_MOST_STEPS = 60
"""The limit on a firm's steps in one scope, and again on the common ones. A book of customers has thousands."""
Step = tuple[str, str, str, str, str]


def traces(analysis: Analysis) -> Traces:
    """Return each firm's steps, with the common steps of each scope that it has a part in."""
    entries = analysis.record.entries
    # One pass indexes the trace by firm and scope, since a drill may have thousands of steps and hundreds of firms.
    places: dict[str, dict[str, list[int]]] = {}
    for place, entry in enumerate(entries):
        places.setdefault(entry.member, {}).setdefault(entry.scope, []).append(place)
    common = places.get("", {})

    by_key = {}
    for key, firm in enumerate(analysis.all_firms):
        scopes = [(its_places, common.get(scope, [])) for scope, its_places in places.get(firm, {}).items()]
        scopes.sort(key=lambda scope: min(scope[0][:1] + scope[1][:1]))
        steps: list[Step] = []
        for its_places, common_places in scopes:
            steps += _steps(entries, its_places, common_places)
        by_key[str(key)] = analysis.name(firm), steps
    return Traces(by_key)


def _steps(entries: Sequence[Entry], of_the_firm: list[int], common: list[int]) -> Iterator[Step]:
    shown = [entries[place] for place in sorted(of_the_firm[:_MOST_STEPS] + common[:_MOST_STEPS])]
    for entry in shown:
        amount = "" if entry.amount is None else signed(format_amount(entry.amount))
        yield entry.scope, entry.step, amount, str(entry.citation), describe(entry.sources)
    if more := len(of_the_firm) + len(common) - len(shown):
        yield shown[0].scope, f"Steps that are only in trace.csv: {more:,}", "", "", ""
