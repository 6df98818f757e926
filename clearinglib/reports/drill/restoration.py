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
from clearinglib.reports.drill.ledger import CYCLES
from clearinglib.reports.drill.waterfall.period import period_matters
from clearinglib.rules import restoration as rule
from clearinglib.rules.ledger import DefaultCycle
from clearinglib.rules.period import ceiling
from clearinglib.rules.restoration import FundCall


@computed
def calls_to_restore(drill: DrillFigures) -> list[FundCall]:
    """Return each call on a member to restore its deposit. None falls due after the house fails (818.C.2)."""

    def can_be_called(member: str, day: date) -> bool:
        defaulted_on = drill.defaulted_on.get(member, date.max)
        missed_today = drill.missed_pays.get(member) == day  # a day's cycles follow its defaults, and their calls
        return (day < defaulted_on or missed_today) and drill.liability.is_liable(member, day)

    calls = rule.fund_calls(drill.resolutions, _last_events(drill), can_be_called, drill.register)
    return [call for call in calls if call.due <= (drill.setup.failure or date.max)]


def _last_events(drill: DrillFigures) -> dict[str, date]:
    """Return the day of each defaulter's last cycle or lot deadline."""
    events = [(row.defaulter, row.date) for row in drill.facts(CYCLES.name, DefaultCycle)]
    for lot in drill.setup.lots:
        if lot.deadline:
            events.append((lot.defaulter, lot.deadline.astimezone(drill.settings.zone).date()))
    return dict(sorted(events))  # each defaulter's latest comes last, and so is kept


def deposits_on(drill: DrillFigures, day: date) -> dict[str, Cents]:
    """Return what each member has in the fund on a day. A default of its own has used a firm's whole deposit."""
    members = {member.member for member in drill.members if drill.liability.is_liable(member.member, day)}
    members -= {resolution.defaulter for resolution in drill.resolutions}
    calls = calls_to_restore(drill)
    return {member: rule.deposit_on(day, member, drill.register, drill.resolutions, calls) for member in members}


def _calls_shown(drill: DrillFigures) -> list[FundCall]:
    """Return the calls that the report and the letters state. A simple drill leaves them to their table."""
    if period_matters(drill) or drill.settings.data == "actual":
        return calls_to_restore(drill)
    return []


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    return rule.trace(calls_to_restore(drill), drill.register, drill.rulebook)


@result_table(
    "every call to restore a deposit: when a loss is final, and after a period whose ceiling left it short",
    keys={"date": Kind.DATE, "member": Kind.FIRM},
    columns={"amount": Kind.MONEY, "due": Kind.DATE},
    totals=["amount"],
    since="1.1.0",
)
def fund_calls(drill: DrillFigures) -> Rows:
    for call in calls_to_restore(drill):
        yield call.date, call.member, call.amount, call.due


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
    cited = ["restoration_days", "call_date", ceiling(drill.rulebook)]
    if any(call.follows_a_period for call in _calls_shown(drill)):
        cited.append("after_period_days")
    note = edition.cite(*cited, then="The table fund_calls has each call.")
    yield say(note, style="note")


def _letter(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    verb = "would have been due" if edition.hypothetical else "falls due"
    for call in _calls_shown(drill):
        if call.member == edition.reader:
            yield f"To restore your fund deposit, {edition.exact(call.amount)} {verb} on {format_date(call.due)}."


SECTION = Section(
    "Restoring the fund",
    topics=("restoration_days", "call_date", "after_period_days", "restoration"),
    trace=_trace,
    tables=[fund_calls],
    exhibit=_exhibit,
    letter=_letter,
    is_disclosed=True,
)
