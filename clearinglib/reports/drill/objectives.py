"""What a drill set out to show, and whether each step of its timetable was kept."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum

from clearinglib.core.table import Kind
from clearinglib.inputs.tables.schema import Column, Schema, Type
from clearinglib.reporting import charts
from clearinglib.reporting.anonymous import disclosed
from clearinglib.reporting.exhibits.facts import paragraphs
from clearinglib.reporting.pages import parts
from clearinglib.reporting.pages.blocks import Block, Cell, Chart, Heading, absent
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, duration
from clearinglib.reporting.results import Rows, result_table
from clearinglib.reporting.sections import Section
from clearinglib.reports.drill import words as drill_words
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules.model import Fact

OBJECTIVES = Schema(
    "objectives",
    "What the drill set out to show",
    key=("objective",),
    columns=(
        Column("objective", Type.TEXT, "What was to be shown", required=True),
        Column("met", Type.FLAG, "Whether it was met", required=True),
        Column("target", Type.TEXT, "What would count as meeting it"),
        Column("result", Type.TEXT, "What happened"),
    ),
)
MILESTONES = Schema(
    "milestones",
    "The drill's timetable",
    key=("step", "member", "due"),
    columns=(
        Column("step", Type.TEXT, "What was to be done", required=True),
        Column("due", Type.TIME, "By when", required=True),
        Column("time", Type.TIME, "When it was done; blank means that it was not"),
        Column("member", Type.ID, "Who was to do it; blank means the clearing house", names="bidder"),
    ),
)


@dataclass(frozen=True)
class Objective(Fact):
    """Something that the drill set out to show. Whether it was met is the analyst's finding."""

    objective: str
    met: bool
    target: str = ""
    result: str = ""


class Timeliness(StrEnum):
    """How a milestone was kept."""

    ON_TIME = "on_time"
    LATE = "late"
    MISSING = "missing"


@dataclass(frozen=True)
class Milestone(Fact):
    """A step that one party had to take. With no member, the party is the clearing house."""

    step: str
    due: datetime
    time: datetime | None = None
    member: str = ""

    @property
    def status(self) -> Timeliness:
        """How it was kept. Like a bid, a step that is done at its deadline is on time."""
        if self.time is None:
            return Timeliness.MISSING
        if self.time > self.due:
            return Timeliness.LATE
        return Timeliness.ON_TIME

    @property
    def delay(self) -> timedelta | None:
        """How late it was done, if it was. A step that was early has a negative delay."""
        if self.time is None:
            return None
        return self.time - self.due


def given_objectives(drill: DrillFigures) -> tuple[Objective, ...]:
    """Return the objectives, in the analyst's order."""
    return drill.inputs.facts("objectives", Objective)


def milestones(drill: DrillFigures) -> list[Milestone]:
    """Return the milestones, in the order that they were due."""
    return sorted(drill.inputs.facts("milestones", Milestone), key=lambda step: (step.due, step.step, step.member))


def statuses(milestones: Sequence[Milestone]) -> Counter[str]:
    """Count the milestones that were kept in each way."""
    return Counter(milestone.status for milestone in milestones)


def by_step(milestones: Sequence[Milestone]) -> list[list[Milestone]]:
    """Group the milestones where several parties had the same step to take by the same time."""
    steps: dict[tuple[datetime, str], list[Milestone]] = {}
    for milestone in milestones:
        steps.setdefault((milestone.due, milestone.step), []).append(milestone)
    return list(steps.values())


_STEPS_IN_A_CHART = 24
_CLEARING_HOUSE = "The clearing house"


def objectives(drill: DrillFigures) -> list[Block]:
    """Show the scope and scenario, each objective with its verdict, and the milestones with who was late."""
    return list(drill.section_blocks("objectives", edition_of(drill))) or [absent(drill_words.NO_TEST)]


def _exhibit(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    yield from parts.led("Scope.", paragraphs(drill.settings.scope))
    yield from parts.led("Scenario.", paragraphs(drill.settings.scenario))
    rows = [disclosed.Objective(row.objective, row.target, row.result, row.met) for row in given_objectives(drill)]
    if rows:
        yield parts.objectives(rows)
    steps = milestones(drill)
    yield from _timelines(drill, edition, steps)
    if missed := [milestone for milestone in steps if milestone.status is not Timeliness.ON_TIME]:
        yield _missed(edition, missed)


def how_it_was_kept(milestone: Milestone) -> Cell:
    """Return a cell that says `On time`, `12 minutes late` or `Not done`."""
    if milestone.delay is None:
        return Cell("Not done", tone="bad")
    if milestone.status is Timeliness.LATE:
        return Cell(f"{duration(milestone.delay)} late", milestone.delay.total_seconds(), "warn")
    return Cell("On time", 0)


def _timelines(drill: DrillFigures, edition: Edition, milestones: Sequence[Milestone]) -> Iterator[Block]:
    steps = by_step(milestones)
    for start in range(0, len(steps), _STEPS_IN_A_CHART):
        shown = steps[start : start + _STEPS_IN_A_CHART]
        title = drill_words.timeliness(statuses([milestone for step in shown for milestone in step]))
        if len(steps) > _STEPS_IN_A_CHART:
            title += f" (steps {start + 1} to {start + len(shown)})"
        svg = charts.milestones([_step(drill, edition, step) for step in shown], edition.accent)
        yield Chart(
            title,
            svg,
            f"{edition.clock} A break in the lines stands for a long pause. A step done at its deadline is on time.",
        )


def _step(drill: DrillFigures, edition: Edition, step: Sequence[Milestone]) -> charts.Milestones:
    def on_the_clock(time: datetime) -> datetime:
        return time.astimezone(drill.settings.zone).replace(tzinfo=None)

    first = step[0]
    kept = statuses(step)[Timeliness.ON_TIME]
    label = first.step
    text = f"{kept} of {len(step)} on time"
    if len(step) == 1:
        text = how_it_was_kept(first).text
        if first.member:
            label += f": {edition.firm(first.member)}"
    done = [on_the_clock(milestone.time) for milestone in step if milestone.time]
    return charts.Milestones(label, on_the_clock(first.due), done, text, is_kept=kept == len(step))


def _missed(edition: Edition, missed: Sequence[Milestone]) -> Block:
    firms = {milestone.member for milestone in missed} - {""}
    who = capital(count_in_words(len(firms), "firm"))
    if not firms:
        who = _CLEARING_HOUSE
    elif any(not milestone.member for milestone in missed):
        who += " and the clearing house"
    columns = [Col("Who", Kind.FIRM), Col("Step"), Col("Due", Kind.TIME), Col("Done", Kind.TIME), Col("Result")]
    rows = [
        (step.member or Cell(_CLEARING_HOUSE), step.step, step.due, step.time, how_it_was_kept(step)) for step in missed
    ]
    return grid(edition, f"{who} did not keep to the timetable", columns, rows)


@result_table(
    "every milestone; a blank `member` is the clearing house",
    keys={"step": Kind.TEXT, "member": Kind.FIRM, "due": Kind.TIME},
    columns={"time": Kind.TIME, "status": Kind.WORD},
    headline=["status"],
    since="1.1.0",
)
def timeliness(drill: DrillFigures) -> Rows:
    for milestone in milestones(drill):
        yield milestone.step, milestone.member, milestone.due, milestone.time, milestone.status


def _letter(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    rows = []
    for milestone in milestones(drill):
        if milestone.member == edition.reader:
            step = edition.without_others(milestone.step)
            rows.append((step, milestone.due, milestone.time, how_it_was_kept(milestone)))
    if rows:
        yield Heading("Other steps that we asked of you", 2)
        yield grid(edition, "", [Col("Step"), Col("Due", Kind.TIME), Col("Done", Kind.TIME), Col("Result")], rows)


SECTION = Section(
    "The test",
    inputs=[OBJECTIVES, MILESTONES],
    tables=[timeliness],
    exhibit=_exhibit,
    shown_in="objectives",
    letter=_letter,
    is_disclosed=True,
)
