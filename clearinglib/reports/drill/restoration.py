"""Everything that a drill says of the calls on members to restore the fund (802.F)."""

from collections.abc import Iterable, Iterator
from datetime import date

from clearinglib.core.calendar import format_date
from clearinglib.core.money import Cents
from clearinglib.core.scalars import natural
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry
from clearinglib.core.wording import listed
from clearinglib.reporting.exhibits.letters import letter_date
from clearinglib.reporting.pages.blocks import Block, Heading, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, body_and_rest, grid, others
from clearinglib.reporting.pages.words import capital, count_in_words
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Section, computed
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import MEMBER
from clearinglib.reports.drill.ledger import CYCLES
from clearinglib.reports.drill.waterfall.period import period_matters
from clearinglib.rules import restoration as rule
from clearinglib.rules.duties import Obligation
from clearinglib.rules.layers import TIERS
from clearinglib.rules.ledger import DefaultCycle
from clearinglib.rules.period import ceiling
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.restoration import FundCall

_CALLS_IN_BODY = 5
_COLUMNS = (MEMBER, Col("Called on", Kind.DATE), Col("Due by", Kind.DATE), Col("To put back", Kind.MONEY, total=True))
_NO_CALL = "The fund is used, but no member is called to put anything back."
_WHEN_NO_CALL = (
    "A member is not called if its deposit still meets its requirement, or if it has left or defaulted. Nor is there a "
    "call once the clearing house has failed, or the service has ended."
)


@computed
def calls_to_restore(drill: DrillFigures) -> list[FundCall]:
    """Return each call on a member to restore its deposit. None falls due after the house fails (818.C.2)."""

    def can_be_called(member: str, day: date) -> bool:
        defaulted_on = drill.defaulted_on.get(member, date.max)
        missed_today = drill.missed_pays.get(member) == day  # a day's cycles follow its defaults, and their calls
        return (day < defaulted_on or missed_today) and drill.liability.is_liable(member, day)

    calls = rule.fund_calls(drill.resolutions, last_events(drill), can_be_called, drill.register)
    return [call for call in calls if call.due <= last_day_to_pay_in(drill, call.member)]


def last_day_to_pay_in(drill: DrillFigures, member: str) -> date:
    """Return the day on which a member's deposit is netted or released, and after which none is called."""
    ends = (drill.setup.failure, drill.service_ends, drill.setup.member(member).elected)
    return min(filter(None, ends), default=date.max)


def last_events(drill: DrillFigures) -> dict[str, date]:
    """Return the day of each defaulter's last cycle, lot deadline or finalization, or on which its book closes."""
    events = [(row.defaulter, row.date) for row in drill.facts(CYCLES.name, DefaultCycle)]
    events += [(book.defaulter, book.marks.closed) for book in drill.setup.books]
    events += [(row.defaulter, row.date) for row in drill.setup.finalizations]
    for lot in drill.setup.lots:
        if lot.deadline:
            events.append((lot.defaulter, lot.deadline.astimezone(drill.settings.zone).date()))
    return dict(sorted(events))  # each defaulter's latest comes last, and so is kept


def defaults_by(drill: DrillFigures, day: date) -> list[Resolution]:
    """Return the defaults on this day or earlier."""
    return [resolution for resolution in drill.resolutions if resolution.default.date <= day]


def deposits_on(drill: DrillFigures, day: date) -> dict[str, Cents]:
    """Return what each member has in the fund on a day. A default of its own has used a firm's whole deposit."""
    members = {member.member for member in drill.members if drill.liability.is_liable(member.member, day)}
    so_far = defaults_by(drill, day)
    members -= {resolution.defaulter for resolution in so_far}
    calls = calls_to_restore(drill)
    return {member: rule.deposit_on(day, member, drill.register, so_far, calls) for member in members}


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


def _duties(drill: DrillFigures) -> Iterator[Obligation]:
    for call in calls_to_restore(drill):
        citation = drill.rulebook.cite(call.provision)
        yield Obligation(call.member, "restore_deposit", call.amount, call.date, call.due, citation)


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    """Flag a defaulter whose deposit counts as restored, though it defaulted before it could be called."""
    if not drill.rulebook.restoration:
        return
    called = {call.member for call in calls_to_restore(drill)}
    for resolution in drill.resolutions:
        firm = resolution.defaulter
        earlier = [other for other in drill.resolutions if other.default.date < resolution.default.date]
        used = sum(other.allocation.charges[tier].get(firm, 0) for other in earlier for tier in TIERS)
        if used and firm not in called and resolution.estate.fund + used > resolution.members[firm].fund:
            yield Flag(
                "A later defaulter's deposit is assumed to have been restored, though it defaulted before any call.",
                f"See {drill.name(firm)}. With `restoration: no`, what it had already paid does not meet its own loss.",
            )


def _is_fund_used(drill: DrillFigures) -> bool:
    return any(resolution.used[tier] for resolution in drill.resolutions for tier in TIERS)


def _describe_calls(drill: DrillFigures, edition: Edition) -> str:
    """Return how many members must put back how much, and by when, without a full stop."""
    calls = calls_to_restore(drill)
    members = capital(count_in_words(len({call.member for call in calls}), "member"))
    must = "would have had to" if edition.hypothetical else "must"
    first = min(call.due for call in calls)
    last = max(call.due for call in calls)
    when = f"by {format_date(last)}"
    if first != last:
        when = f"in calls due from {format_date(first)} to {format_date(last)}"
    return f"{members} {must} put back {edition.money(sum(call.amount for call in calls))} {when}"


def _summary(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    if calls_to_restore(drill):
        yield f"{_describe_calls(drill, edition)}."
    elif _is_fund_used(drill):
        yield _NO_CALL


def _cite(drill: DrillFigures, edition: Edition, remark: str = "") -> str:
    cited = ["restoration_days", "call_date"]
    if period_matters(drill):
        cited.append(ceiling(drill.rulebook))
    if any(call.follows_a_period for call in calls_to_restore(drill)):
        cited.append("after_period_days")
    return edition.cite(*cited, then=remark)


def _rows(calls: Iterable[FundCall]) -> list[tuple[str, date, date, Cents]]:
    return [(call.member, call.date, call.due, call.amount) for call in calls]


def _exhibit(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    calls = calls_to_restore(drill)
    if not calls and not _is_fund_used(drill):
        return
    if len(drill.resolutions) > 1:  # or it would seem to be the last default's alone
        yield Heading("Restoring the fund", 2)
    if not calls:
        yield say(_NO_CALL, _WHEN_NO_CALL)
        return
    shown, rest = body_and_rest(_rows(sorted(calls, key=lambda call: -call.amount)), _CALLS_IN_BODY)
    remark = "A call brings a deposit back to its requirement. The annex has every call, to the cent."
    if period_matters(drill):
        remark = f"Within a cooling-off period, no call passes the member’s ceiling. {remark}"
    title = _describe_calls(drill, edition)
    yield grid(edition, title, _COLUMNS, shown, _cite(drill, edition, remark), rest=others(rest, _COLUMNS, "call"))


def _appendix(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    if calls := sorted(calls_to_restore(drill), key=lambda call: (call.due, natural(drill.name(call.member)))):
        title = f"Calls to restore the fund come to {edition.exact(sum(call.amount for call in calls))}"
        yield Heading("Restoring the fund", 2)
        yield grid(edition, title, _COLUMNS, _rows(calls), _cite(drill, edition), exact=True)


def say_what_to_put_back(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    """Tell a firm whose deposit was used what it must put back, and by when."""
    firm = edition.reader
    calls = [call for call in calls_to_restore(drill) if call.member == firm]
    charges = [resolution.allocation.charges for resolution in drill.resolutions]
    if not calls and any(charged[tier].get(firm) for charged in charges for tier in TIERS):
        yield f"It {'would have had' if edition.hypothetical else 'has'} nothing to put back into the fund."
    today = letter_date(drill)
    amounts = {call: f"{edition.exact(call.amount)} by {format_date(call.due)}" for call in calls}
    if edition.hypothetical:
        by_verb = {"would have had to": calls}
    else:
        by_verb = {
            "had to": [call for call in calls if call.due < today],
            "must": [call for call in calls if call.due >= today],
        }
    for verb, its_calls in by_verb.items():
        if its_calls:
            what = listed([amounts[call] for call in its_calls], len(its_calls))
            yield f"To restore its fund deposit, it {verb} put back {what}."


SECTION = Section(
    "Restoring the fund",
    topics=("restoration_days", "call_date", "after_period_days", "restoration"),
    trace=_trace,
    tables=[fund_calls],
    duties=_duties,
    findings=_findings,
    summary=_summary,
    exhibit=_exhibit,
    shown_in="members",
    appendix=_appendix,
)
