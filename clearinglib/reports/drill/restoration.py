"""Everything that a drill says of the calls on members to restore the fund (802.F)."""

from collections.abc import Iterator
from datetime import date

from clearinglib.core.calendar import format_date
from clearinglib.core.money import Cents
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry
from clearinglib.reporting.pages.blocks import Block, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.words import count_in_words
from clearinglib.reporting.results import Rows, result_table
from clearinglib.reporting.sections import Section, computed
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.waterfall.period import period_matters
from clearinglib.rules import restoration as rule
from clearinglib.rules.period import ceiling
from clearinglib.rules.restoration import FundCall


@computed
def calls_to_restore(drill: DrillFigures) -> list[FundCall]:
    """Return each call on a member to restore its deposit."""
    return rule.fund_calls(drill.resolutions, drill.book.failure, drill.settings.calendar, drill.rulebook)


def _calls_shown(drill: DrillFigures) -> list[FundCall]:
    """Return the calls that the report and the letters state. A simple drill leaves them to their table."""
    if period_matters(drill) or drill.settings.data == "actual":
        return calls_to_restore(drill)
    return []


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    return rule.trace(calls_to_restore(drill), drill.members, drill.rulebook)


@result_table(
    "every call to restore a deposit, after each date with a default",
    keys={"date": Kind.DATE, "member": Kind.FIRM},
    columns={"amount": Kind.MONEY, "due": Kind.DATE},
    totals=["amount"],
    since="1.1.0",
)
def fund_calls(drill: DrillFigures) -> Rows:
    yield from calls_to_restore(drill)


def _exhibit(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    amounts_by_dates: dict[tuple[date, date], list[Cents]] = {}
    for call in _calls_shown(drill):
        amounts_by_dates.setdefault((call.date, call.due), []).append(call.amount)
    if not amounts_by_dates:
        return
    sentences = []
    for (day, due), amounts in amounts_by_dates.items():
        members = count_in_words(len(amounts), "member")
        total = edition.money(sum(amounts))
        sentences.append(f"After {format_date(day)}, {members} must pay in {total} by {format_date(due)}.")
    yield say(*sentences, lead="Restoring the fund.")
    note = edition.cite("restoration_days", ceiling(drill.rulebook), then="The table fund_calls has each call.")
    yield say(note, style="note")


def _letter(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    verb = "would have been due" if edition.hypothetical else "falls due"
    for call in _calls_shown(drill):
        if call.member == edition.reader:
            yield f"To restore your fund deposit, {edition.exact(call.amount)} {verb} on {format_date(call.due)}."


SECTION = Section(
    "Restoring the fund",
    topics=("restoration_days", "restoration"),
    trace=_trace,
    tables=[fund_calls],
    exhibit=_exhibit,
    letter=_letter,
    is_disclosed=True,
)
