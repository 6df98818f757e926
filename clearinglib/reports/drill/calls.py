"""What members must pay in to restore the fund, and what they pass on to those that they carry."""

from collections import Counter
from collections.abc import Iterator

from clearinglib.core.calendar import format_date
from clearinglib.core.table import Kind
from clearinglib.reporting.pages.blocks import Block, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.layout import MEMBER, largest_rows
from clearinglib.reports.drill.waterfall.period import period_matters
from clearinglib.rules.period import ceiling

_RECHARGES = (MEMBER, Col("Carried member", Kind.FIRM), Col("Passed on", Kind.MONEY, total=True))


def are_shown(drill: Drill) -> bool:
    """A simple drill's report leaves the calls to restore the fund to their table."""
    return period_matters(drill) or drill.settings.data == "actual"


def fund_calls(drill: Drill, ed: Edition) -> Iterator[Block]:
    """A sentence for each date with a call."""
    if not drill.restoring or not are_shown(drill):
        return
    totals, members = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
    for call in drill.restoring:
        totals[format_date(call.date), format_date(call.due)] += call.amount
        members[format_date(call.date), format_date(call.due)] += 1
    sentences = []
    for (day, due), total in totals.items():
        sentences.append(
            f"After {day}, {count_in_words(members[day, due], 'member')} must pay in {ed.money(total)} by {due}."
        )
    yield say(*sentences, lead="Restoring the fund.")
    yield say(
        ed.cite("restoration_days", ceiling(drill.rulebook), then="The table fund_calls has each call."), style="note"
    )


def recharges(drill: Drill, ed: Edition) -> Iterator[Block]:
    """Over all defaults."""
    totals: Counter[tuple[str, str]] = Counter()
    for own in drill.passed_on:
        totals[own.member, own.carried_member] += own.amount
    if not totals:
        return
    who = capital(count_in_words(len({member for member, _ in totals}), "member passes", "members pass"))
    shown, rest, remark = largest_rows(
        [(*firms, amount) for firms, amount in totals.most_common()], _RECHARGES, "row", "recharges"
    )
    note = ed.cite("recharge", then=f"Members’ charges elsewhere in this report are before this. {remark}".strip())
    yield grid(ed, f"{who} on {ed.money(totals.total())} of assessments", _RECHARGES, shown, note, rest=rest)
