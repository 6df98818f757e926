"""Everything that a drill says of what each member must do next. Each section gives its own `duties`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby

from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry
from clearinglib.reporting.pages.blocks import Block, Heading
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, phrase
from clearinglib.reporting.results import Rows, result_table
from clearinglib.reporting.sections import Section, computed
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.restoration import calls_to_restore, defaults_by, last_day_to_pay_in, last_events
from clearinglib.reports.drill.waterfall.assessments import assessments_for
from clearinglib.rules import duties as rule
from clearinglib.rules import notices
from clearinglib.rules.duties import Obligation
from clearinglib.rules.restoration import ends_the_service, loss_is_final

_HEADING = "What members must do next"
_WHEN = (Col("Duty"), Col("Arises on", Kind.DATE), Col("Due by", Kind.DATE))
_AMOUNT = Col("Amount", Kind.MONEY)


@computed
def _notices(drill: DrillFigures) -> list[Obligation]:
    """Return each defaulter's refill and each period's notices. None falls due once a deposit is netted (818.C.2)."""
    register = drill.register
    demands: list[Obligation] = []
    for resolution in drill.resolutions:
        demands += notices.demand_refill(resolution, loss_is_final(resolution, last_events(drill)), register)
    periods = drill.liability.periods
    for period in periods:
        if ends_the_service(defaults_by(drill, period.last), drill.rulebook):
            break
        day = register.calendar.add(period.last, 1)
        for member in _members_that_remain(drill, day):
            demands += notices.give_notice(member, day, register)
            if period == periods[-1]:  # a later default takes a short deposit as it is, and its call makes it good
                demands += notices.demand_top_up(member, day, register, drill.resolutions, calls_to_restore(drill))
    return [row for row in demands if (row.due or row.date) <= last_day_to_pay_in(drill, row.member)]


def _members_that_remain(drill: DrillFigures, day: date) -> list[str]:
    liability = drill.liability
    members = [firm.member for firm in drill.members if not firm.is_partner]
    sound = [firm for firm in members if day < drill.defaulted_on.get(firm, date.max)]
    return [firm for firm in sound if liability.is_liable(firm, day) and liability.is_fund_at_stake(firm, day)]


@computed
def obligations(drill: DrillFigures) -> list[Obligation]:
    """Return the duties that all the sections give, in order of date."""
    return rule.combine(row for section in drill.sections for row in section.duties(drill))


@result_table(
    "everything that a member must do next, or must be told or paid",
    keys={"member": Kind.FIRM, "duty": Kind.WORD, "date": Kind.DATE, "due": Kind.DATE},
    columns={"amount": Kind.MONEY, "paragraph": Kind.TEXT},
    since="1.2.0",
)
def duties(drill: DrillFigures) -> Rows:
    for row in obligations(drill):
        yield row.member, row.duty, row.date, row.due, row.amount, row.citation.paragraph


def _is_shown(drill: DrillFigures) -> bool:
    """Return whether the report's pages show the duties, which they do only beside an input that few drills have."""
    has_leavers = any(member.assessments_paid or member.conditions_met for member in drill.members)
    return has_leavers or any(default.board_contribution for default in drill.setup.defaults)


def _invariants(drill: DrillFigures) -> Iterator[str]:
    if _is_shown(drill):
        assessed: Counter[str] = Counter()
        for resolution in drill.resolutions:
            for row in assessments_for(resolution):
                assessed[row.member] += max(row.called, row.advance)
        yield rule.check(obligations(drill), assessed)


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    if _is_shown(drill):
        yield from notices.trace(_notices(drill), drill.register)


def _cite(edition: Edition, shown: Sequence[Obligation], remark: str = "") -> str:
    if any(row.duty == rule.ASSESSMENT and row.due is None for row in shown):
        remark += " An assessment with no day shown falls due when it is called."
    return edition.cite(*dict.fromkeys(row.citation.provision for row in shown), then=remark.strip())


def _title(edition: Edition, shown: Sequence[Obligation]) -> str:
    firms = len({row.member for row in shown})
    if edition.hypothetical:
        return f"{capital(count_in_words(firms, 'firm'))} would have had something to do, or to be told"
    return f"{capital(count_in_words(firms, 'firm has', 'firms have'))} something to do, or to be told"


def _exhibit(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    if not _is_shown(drill) or not (shown := obligations(drill)):
        return
    rows = []
    for when, group in groupby(shown, key=lambda row: (phrase(row.duty), row.date, row.due)):
        amounts = [row.amount for row in group]
        rows.append((*when, len(amounts), sum(filter(None, amounts)) or None))
    note = _cite(edition, shown, "The workbook and duties.csv have each firm’s part, to the cent.")
    yield Heading(_HEADING, 2)
    yield grid(edition, _title(edition, shown), (*_WHEN, Col("Firms", Kind.COUNT), _AMOUNT), rows, note)


def _letter(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    if not _is_shown(drill):
        return
    if readers_duties := [row for row in obligations(drill) if row.member == edition.reader]:
        rows = [(phrase(row.duty), row.date, row.due, row.amount) for row in readers_duties]
        title = f"What your firm {'would have had' if edition.hypothetical else 'has'} to do, or to be told"
        yield grid(edition, title, (*_WHEN, _AMOUNT), rows, _cite(edition, readers_duties), exact=True)


SECTION = Section(
    "Duties",
    topics=("duties",),
    invariants=_invariants,
    trace=_trace,
    tables=[duties],
    duties=_notices,
    exhibit=_exhibit,
    letter=_letter,
    is_disclosed=True,  # every drill has duties, and an anonymous edition names the sections that give them
)
