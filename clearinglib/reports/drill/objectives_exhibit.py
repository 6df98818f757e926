"""The record of the test: its scope and scenario, its objectives, and its timetable."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from clearinglib.core.table import Kind
from clearinglib.reporting import charts
from clearinglib.reporting.anonymous import disclosed
from clearinglib.reporting.exhibits.facts import paragraphs
from clearinglib.reporting.pages import parts
from clearinglib.reporting.pages.blocks import Block, Cell, Chart, absent
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, duration
from clearinglib.reports.drill import objectives as record
from clearinglib.reports.drill import words as drill_words
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.objectives import Milestone, Timeliness

_STEPS_IN_A_CHART = 24
_CLEARING_HOUSE = "The clearing house"


def objectives(drill: Drill) -> list[Block]:
    """The scope and scenario, each objective with its verdict, and the milestones with who was late."""
    ed, settings = edition_of(drill), drill.settings
    blocks = parts.led("Scope.", paragraphs(settings.scope)) + parts.led("Scenario.", paragraphs(settings.scenario))
    if rows := [
        disclosed.Objective(own.objective, own.target, own.result, own.met) for own in record.objectives(drill)
    ]:
        blocks.append(parts.objectives(rows))
    milestones = record.milestones(drill)
    blocks += _timelines(drill, ed, milestones)
    if missed := [milestone for milestone in milestones if milestone.status is not Timeliness.ON_TIME]:
        blocks.append(_missed(ed, missed))
    return blocks or [absent(drill_words.NO_TEST)]


def how_it_was_kept(milestone: Milestone) -> Cell:
    """`On time`, `12 minutes late` or `Not done`."""
    if milestone.delay is None:
        return Cell("Not done", tone="bad")
    if milestone.status is Timeliness.LATE:
        return Cell(f"{duration(milestone.delay)} late", milestone.delay.total_seconds(), "warn")
    return Cell("On time", 0)


def _timelines(drill: Drill, ed: Edition, milestones: Sequence[Milestone]) -> Iterator[Block]:
    steps = record.by_step(milestones)
    for start in range(0, len(steps), _STEPS_IN_A_CHART):
        shown = steps[start : start + _STEPS_IN_A_CHART]
        title = drill_words.timeliness(record.statuses([milestone for step in shown for milestone in step]))
        if len(steps) > _STEPS_IN_A_CHART:
            title += f" (steps {start + 1} to {start + len(shown)})"
        svg = charts.milestones([_step(drill, ed, step) for step in shown], ed.accent)
        yield Chart(
            title, svg, f"{ed.clock} Any gap in the lines skips a long pause. A step done at its deadline is on time."
        )


def _step(drill: Drill, ed: Edition, step: Sequence[Milestone]) -> charts.Milestones:
    def on_the_clock(time: datetime) -> datetime:
        return time.astimezone(drill.settings.zone).replace(tzinfo=None)

    first, kept = step[0], record.statuses(step)[Timeliness.ON_TIME]
    label, text = first.step, f"{kept} of {len(step)} on time"
    if len(step) == 1:
        text = how_it_was_kept(first).text
        if first.member:
            label += f": {ed.firm(first.member)}"
    done = [on_the_clock(milestone.time) for milestone in step if milestone.time]
    return charts.Milestones(label, on_the_clock(first.due), done, text, is_kept=kept == len(step))


def _missed(ed: Edition, missed: Sequence[Milestone]) -> Block:
    firms = {milestone.member for milestone in missed} - {""}
    who = capital(count_in_words(len(firms), "firm"))
    if not firms:
        who = _CLEARING_HOUSE
    elif any(not milestone.member for milestone in missed):
        who += " and the clearing house"
    columns = [Col("Who", Kind.FIRM), Col("Step"), Col("Due", Kind.TIME), Col("Done", Kind.TIME), Col("Result")]
    rows = [(own.member or Cell(_CLEARING_HOUSE), own.step, own.due, own.time, how_it_was_kept(own)) for own in missed]
    return grid(ed, f"{who} did not keep to the timetable", columns, rows)
