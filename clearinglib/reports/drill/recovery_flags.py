"""What a reader must be told about a drill's settlement cycles and tear-ups."""

from collections.abc import Iterator

from clearinglib.core.calendar import format_date
from clearinglib.core.trace import describe
from clearinglib.core.wording import counted, inflect, listed
from clearinglib.reporting.results import Flag
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import ROWS_CITED
from clearinglib.reports.drill.recovery import contracts_left_open


def recovery_flags(drill: DrillFigures) -> Iterator[Flag]:
    """Those of the settlement cycles, and then those of the tear-up."""
    yield from _default_after_termination(drill)
    yield from _no_settlements(drill)
    yield from _settlements_unused(drill)
    yield from _cycle_on_a_closed_day(drill)
    yield from _defaulter_in_the_cycles(drill)
    yield from _tear_up_without_haircuts(drill)
    yield from _positions_unused(drill)
    yield from _positions_left_open(drill)


def _default_after_termination(drill: DrillFigures) -> Iterator[Flag]:
    if not drill.terminated or not drill.aftermath.cycles:
        return
    if rows := [own.source for own in drill.book.defaults if own.date > drill.aftermath.cycles[0].date]:
        yield Flag("A default comes after every contract was terminated, and is counted.", f"See {describe(rows)}.")


def _no_settlements(drill: DrillFigures) -> Iterator[Flag]:
    if drill.aftermath.uncovered and not drill.settlements:
        yield Flag("A loss is uncovered but no settlements were given, so no haircut is computed.")
    elif any(not period.cycles for period in drill.aftermath.periods):
        yield Flag("A period leaves a loss uncovered but has no settlement cycle, so no haircut is computed for it.")


def _settlements_unused(drill: DrillFigures) -> Iterator[Flag]:
    given = bool(drill.settlements or drill.inputs.tables.get("contributions")) and not drill.left_out
    if given and not drill.aftermath.uncovered:
        yield Flag("The waterfall covers the loss, so the settlements and contributions given are not used.")
    elif drill.aftermath.set_aside:
        yield Flag(f"{counted(drill.aftermath.set_aside, 'settlement row')} outside the haircut days did not count.")


def _cycle_on_a_closed_day(drill: DrillFigures) -> Iterator[Flag]:
    calendar = drill.settings.calendar
    if closed := [cycle.date for cycle in drill.aftermath.cycles if not calendar.is_business_day(cycle.date)]:
        yield Flag(f"A settlement cycle falls on {format_date(min(closed))}, which is not a Business Day.")


def non_payers_in_a_cycle(drill: DrillFigures) -> Iterator[Flag]:
    """A new default, which comes before every other exception."""
    if firms := drill.aftermath.non_payers:
        who = counted(len(firms), "member")
        summary = f"{who} did not pay in a haircut cycle, and so {inflect(len(firms), 'is', 'are')} in default."
        yield Flag(
            summary,
            f"See {drill.named(firms)}. What it did not pay is met in the cycles, and not by a waterfall of its own.",
        )


def _defaulter_in_the_cycles(drill: DrillFigures) -> Iterator[Flag]:
    defaulters, rows = {resolution.defaulter for resolution in drill.resolutions}, []
    for cycle in drill.aftermath.cycles:
        for holder in (*cycle.unreceived, *cycle.withheld):
            if holder.member in defaulters and holder.member not in cycle.non_payers:
                rows += cycle.sources[holder]
    if rows:
        summary = "A defaulted account's pays are not received, and its collects are kept. Its loss must omit both."
        yield Flag(summary, f"See {describe(rows[:ROWS_CITED])}.")


def _tear_up_without_haircuts(drill: DrillFigures) -> Iterator[Flag]:
    if drill.tear_up_is_what_if:
        yield Flag("A mandatory tear-up needs a haircut cycle, and there is none, so it is shown as a what-if.")
    if rows := [own.order.source for own in drill.torn_up if own.order and drill.is_what_if(own)]:
        yield Flag(
            "A portion can be torn up only with a haircut cycle, so one is shown as a what-if.",
            f"See {describe(rows)}.",
        )


def _positions_unused(drill: DrillFigures) -> Iterator[Flag]:
    if drill.positions and drill.tear_up_mode == "none" and not drill.torn_up and not drill.is_marked:
        yield Flag("Positions were given but no tear_up is set, so none is torn up.")


def _positions_left_open(drill: DrillFigures) -> Iterator[Flag]:
    if contracts := contracts_left_open(drill):
        summary = f"The tear-up leaves defaulted positions open in {counted(len(contracts), 'contract')}."
        yield Flag(summary, f"See {listed(contracts)}.")
