"""The analyst's actions, with those that earlier drills left open."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from typing import Any

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import quoted
from clearinglib.core.table import unguard
from clearinglib.core.wording import counted, inflect, listed
from clearinglib.inputs.tables.headings import squeeze
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.history import DrillRecord
from clearinglib.reporting.results import Flag, Urgent

_CLOSED = re.compile(
    r"(?:closed|done|completed?|resolved|implemented|fixed|finished|cancell?ed|withdrawn|superseded|dropped)\b"
    r"(?! (?:by|when|once|after|if|in part|partly|except)\b| ?\?)",
    re.IGNORECASE,
)


class State(StrEnum):
    """How an action stands on the report's date."""

    OVERDUE = "overdue"
    OPEN = "open"
    CLOSED = "closed"


@dataclass(frozen=True)
class Action:
    """Something that is to be done. `status` is the analyst's word for how it stands."""

    action: str
    finding: str = ""
    owner: str = ""
    due: date | None = None
    status: str = ""
    member: str = ""
    raised: date | None = None
    """The date of the earlier drill that it comes from."""

    def state(self, day: date | None) -> State:
        """Return how it stands. It is open unless its status plainly closes it, and overdue after its due date."""
        if _CLOSED.match(self.status):
            return State.CLOSED
        if self.due and day and self.due < day:
            return State.OVERDUE
        return State.OPEN

    def as_row(self, day: date | None) -> tuple[Any, ...]:
        """Return its row in the result table `actions`."""
        return self.action, self.member, self.finding, self.owner, self.due, self.status, self.state(day), self.raised

    def restates(self, earlier: "Action") -> bool:
        """Return whether it has an earlier action's words, and is for the same firm or for none."""
        return squeeze(self.action) == squeeze(earlier.action) and self.member in ("", earlier.member)

    def completed_from(self, earlier: "Action") -> "Action":
        """Return this action, with what it leaves blank taken from the earlier one."""
        return replace(
            self,
            member=earlier.member,
            finding=self.finding or earlier.finding,
            owner=self.owner or earlier.owner,
            due=self.due or earlier.due,
        )


def given_actions(analysis: Analysis) -> list[Action]:
    """Return the rows of the actions table, with each firm under its id where that can be found."""
    actions = []
    if table := analysis.inputs.tables.get("actions"):
        for _, row in table.rows():
            action = Action(**row)
            actions.append(
                replace(action, member=analysis.id_if_known(action.member) if squeeze(action.member) else "")
            )
    return actions


def with_those_carried(current: Sequence[Action], earlier: Sequence[DrillRecord]) -> list[Action]:
    """Return each action that an earlier drill left open and no later one restated, and then a drill's own."""
    carried: list[Action] = []
    for record in earlier:
        stated = [_stored(row, record.date) for row in record.actions]
        carried = [action for action in _merged(carried, stated) if action.state(None) is State.OPEN]
    return _merged(carried, current)


def _merged(earlier: Sequence[Action], later: Sequence[Action]) -> list[Action]:
    merged = [old for old in earlier if not any(new.restates(old) for new in later)]
    for new in later:
        same = [old for old in earlier if new.restates(old)]
        if same:
            new = replace(new, raised=same[0].raised)
        if len(same) == 1:
            new = new.completed_from(same[0])
        merged.append(new)
    return merged


def _stored(row: Mapping[str, str], day: date) -> Action:
    words = [unguard(row.get(column, "")) for column in ("action", "finding", "owner", "status", "member")]
    action, finding, owner, status, member = words
    due = date.fromisoformat(row["due"]) if row.get("due") else None
    raised = date.fromisoformat(row["raised"]) if row.get("raised") else day
    return Action(action, finding, owner, due, status, member, raised)


def action_flags(actions: Sequence[Action], analysis: Analysis) -> Iterator[Flag]:
    """Flag the actions that are overdue, and those that no letter can carry."""
    dates = [action.due for action in actions if action.due and action.state(analysis.date) is State.OVERDUE]
    if dates:
        since = inflect(len(dates), "It was", "The oldest was")
        yield Urgent(
            f"{counted(len(dates), 'action is', 'actions are')} overdue.", f"{since} due on {format_date(min(dates))}."
        )
    if unknown := sorted({action.member for action in actions} - {"", *analysis.firms}):
        detail = f"See {listed(map(quoted, unknown))} in actions."
        yield Flag("An action is for a firm that is not known here, so no letter carries it.", detail)
