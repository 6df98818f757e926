"""What a drill set out to show, and whether each step of its timetable was kept."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum

from clearinglib.reporting.analysis import Analysis
from clearinglib.rules.model import Fact


@dataclass(frozen=True)
class Objective(Fact):
    """Whether it was met is the analyst's finding, and is not computed."""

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
    """One step that one party had to take. With no member, that is the clearing house."""

    step: str
    due: datetime
    time: datetime | None = None
    member: str = ""

    @property
    def status(self) -> Timeliness:
        """Like a bid, a step that is done at its deadline is on time."""
        if self.time is None:
            return Timeliness.MISSING
        if self.time > self.due:
            return Timeliness.LATE
        return Timeliness.ON_TIME

    @property
    def delay(self) -> timedelta | None:
        """Negative for a step that was early."""
        if self.time is None:
            return None
        return self.time - self.due


def objectives(drill: Analysis) -> tuple[Objective, ...]:
    """In the analyst's order."""
    return drill.inputs.facts("objectives", Objective)


def milestones(drill: Analysis) -> list[Milestone]:
    """In the order that they were due."""
    return sorted(drill.inputs.facts("milestones", Milestone), key=lambda own: (own.due, own.step, own.member))


def statuses(found: Sequence[Milestone]) -> Counter[str]:
    """How many were kept in each way."""
    return Counter(milestone.status for milestone in found)


def by_step(found: Sequence[Milestone]) -> list[list[Milestone]]:
    """Milestones together where several parties had the same step to take by the same time."""
    steps: dict[tuple[datetime, str], list[Milestone]] = {}
    for milestone in found:
        steps.setdefault((milestone.due, milestone.step), []).append(milestone)
    return list(steps.values())
