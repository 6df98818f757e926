"""A mandated firm's duty to report a change in its capability (914.3)."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from clearinglib.core.calendar import add_months
from clearinglib.core.trace import Entry
from clearinglib.rules.model import Capability, Mandate
from clearinglib.rules.register import Register
from clearinglib.rules.rulebook import Rulebook


@dataclass(frozen=True)
class Lapse:
    """A spell for which a firm was assessed as not capable, in a category in which it held a mandate."""

    member: str
    category: str
    assessed: date | None
    """The day of the assessment that turned to no, if it has one."""
    notified: date | None
    """The day of the firm's first notice, if that came by the drill or review."""
    assessments: tuple[Capability, ...]


def find_lapses(mandate: Mandate, day: date, register: Register, rulebook: Rulebook) -> Iterator[Lapse]:
    """Yield each time that the holder's assessment turned to no, since the review that mandated it (914.3)."""
    history = register.assessments_by(mandate.member, mandate.category, day)
    for capable, rows in groupby(history, key=lambda row: row.capable):
        if capable:
            continue
        spell = tuple(rows)
        began = spell[0].assessed
        if spell[-1] is history[-1]:
            is_new = began is None or mandate.as_of is None or began > mandate.as_of
        else:
            # An undated mandate is taken to be a term old, so that a spell which ended years ago is not raised.
            is_new = began is not None and began > (mandate.as_of or add_months(day, -rulebook.review_months))
        if is_new:
            notices = [row.notified for row in spell if row.notified and row.notified <= day]
            yield Lapse(mandate.member, mandate.category, began, min(notices, default=None), spell)


def trace(lapse: Lapse, rulebook: Rulebook) -> Entry:
    """Return the step that says whether a firm reported a change."""
    notice = f"it gave notice on {lapse.notified}, which excuses no bid" if lapse.notified else "it had given no notice"
    step = f"It was assessed as not capable while it held the mandate, and {notice}"
    sources = tuple(row.source for row in lapse.assessments)
    return Entry(lapse.category, lapse.member, step, None, rulebook.cite("capability_notice"), sources)
