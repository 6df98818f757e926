"""Why a requirement has changed: the fund's size, the member's share, its minimum, a merger, or joining (816).

The rule asks for a monthly report and gives no such split, so this one is ours. The size moves first, at the shares
that stood before, and the share then moves at the new size.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum

from clearinglib.core.calendar import Window
from clearinglib.core.errors import require
from clearinglib.core.money import Cents, format_amount, pro_rata, whole_weights
from clearinglib.core.trace import Entry
from clearinglib.rules.model import Member
from clearinglib.rules.register import Register
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.sizing import SCOPE, Requirement
from clearinglib.rules.strategies import Minimums


class Cause(StrEnum):
    """What can move a requirement, in the order in which each is worked out."""

    MERGER = "merger"
    JOINING = "joining"
    SIZE = "size"
    SHARE = "share"
    MINIMUM = "minimum"


_STEPS = {
    Cause.MERGER: "The requirements of firms that merged into it add",
    Cause.JOINING: "Its first requirement as a member adds",
    Cause.SIZE: "At its earlier share, the fund's size changes its requirement by",
    Cause.SHARE: "At the new size, its share changes its requirement by",
    Cause.MINIMUM: "Its minimum changes its requirement by",
}


@dataclass(frozen=True)
class Earlier:
    """The requirements that stood before a review."""

    own: Mapping[str, Cents]
    """Those of today's members. It is 0 for one that has joined and has none yet."""
    merged: Mapping[str, Sequence[Member]]
    """By member, the firms that have merged into it since, as they last stood."""
    joined: Collection[str]
    """The members that have been admitted since."""
    left: Sequence[Member]
    """The firms that have left since, as they last stood."""

    def inherited(self, member: str) -> Cents:
        """Return the requirements of the firms that have merged into a member."""
        return sum(firm.fund for firm in self.merged.get(member, ()))


@dataclass(frozen=True)
class Change:
    """One member's requirement before and after a review, and what each cause did to it."""

    member: str
    before: Cents
    after: Cents
    causes: Mapping[Cause, Cents]

    @property
    def amount(self) -> Cents:
        """The rise in its requirement, which is negative for a fall."""
        return self.after - self.before


def find_earlier(register: Register, day: date, given: Mapping[str, Cents]) -> Earlier:
    """Return the requirements before a review, from those that are given. The last review was a month before (816)."""
    last_review = Window.months_to(day, 1).first - timedelta(days=1)
    heirs = register.heirs_on(day)
    own = dict(given)
    joined = set()
    merged: dict[str, list[Member]] = {}
    left = []
    for firm in register.firms:
        member = firm.member
        if register.is_member(member, day):
            if not register.is_admitted(member, last_review):
                joined.add(member)
                own.setdefault(member, 0)
        elif member in heirs and register.is_member(heirs[member], day):
            if former := _before_merging(register, firm, heirs[member], last_review, day):
                merged.setdefault(heirs[member], []).append(former)
        elif register.is_member(member, last_review):
            left.append(register.firm_on(member, _last_day(register, firm)))
    return Earlier(own, merged, joined, left)


def _last_day(register: Register, firm: Member) -> date:
    """Return the last day of a firm that has gone. A merger with no date is taken as before any row of `deposits`."""
    ends = [register.last_day(firm.member)]
    if firm.successor and (merger := firm.merged or firm.withdrawn):
        ends.append(merger - timedelta(days=1))
    return min(filter(None, ends), default=date.min)


def _before_merging(register: Register, firm: Member, heir: str, last_review: date, day: date) -> Member | None:
    """Return a merged firm as it last stood, unless its successor's requirement has been set again since."""
    last_day = _last_day(register, firm)
    if date.min < last_day < last_review:
        return None
    if register.firm_on(heir, day).fund != register.firm_on(heir, last_day).fund:
        return None
    return register.firm_on(firm.member, last_day)


def split_changes(required: Sequence[Requirement], earlier: Earlier, size: Cents, rulebook: Rulebook) -> list[Change]:
    """Return each member's change by cause. Every member's earlier requirement must be known.

    A member that stays on its minimum does not move with the size, so it is left out of both months' totals.
    """
    starts = {row.member: earlier.own[row.member] + earlier.inherited(row.member) for row in required}
    parts = pro_rata(size, whole_weights({row.member: row.share for row in required}))
    moving = [row for row in required if not (row.on_minimum and 0 < starts[row.member] <= row.minimum)]
    if rulebook.minimums is Minimums.KEEP_SIZE:
        shared_now = sum(row.fund for row in moving)
    else:
        shared_now = sum(parts[row.member] for row in moving)
    shared_before = {row.member: starts[row.member] for row in moving}
    shared_before |= {firm.member: firm.fund for firm in earlier.left}
    resized = pro_rata(shared_now, shared_before) if any(shared_before.values()) else shared_before

    changes = []
    for row in required:
        start = starts[row.member]
        causes = dict.fromkeys(Cause, 0)
        causes[Cause.MERGER] = earlier.inherited(row.member)
        if row.member not in resized:
            causes[Cause.MINIMUM] = row.fund - start
        elif not start and (row.minimum or row.member in earlier.joined):
            causes[Cause.JOINING] = row.fund
        else:
            before_minimum = min(parts[row.member], row.fund) if row.on_minimum else row.fund
            causes[Cause.SIZE] = resized[row.member] - start
            causes[Cause.SHARE] = before_minimum - resized[row.member]
            causes[Cause.MINIMUM] = row.fund - before_minimum
        changes.append(Change(row.member, earlier.own[row.member], row.fund, causes))
    return changes


def check(changes: Sequence[Change]) -> str:
    """Return the invariant that the causes satisfy, or raise CheckError."""
    adds_up = all(sum(change.causes.values()) == change.amount for change in changes)
    return require(adds_up, "The causes of each requirement's change add up to that change.")


def trace(member: Member, change: Change, earlier: Earlier, rulebook: Rulebook) -> Iterator[Entry]:
    """Yield a member's steps from its earlier requirement to its new one."""
    citation = rulebook.cite("change_causes")
    words = f"From {format_amount(change.before)}, its requirement changes by"
    yield Entry(SCOPE, member.member, words, change.amount, citation, (member.source,))
    for cause, amount in change.causes.items():
        if amount:
            rows = earlier.merged[member.member] if cause is Cause.MERGER else [member]
            yield Entry(SCOPE, member.member, _STEPS[cause], amount, citation, tuple(row.source for row in rows))
