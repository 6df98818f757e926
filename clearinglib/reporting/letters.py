"""The dates that letters go by, and what the analyst must know before sending them."""

from collections.abc import Iterator
from datetime import date

from clearinglib.core.calendar import format_date
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.results import Flag


def letter_date(analysis: Analysis) -> date:
    """Return a drill's `as_of` date, or else today, but never a day before what the letter reports."""
    if analysis.kind == "drill" and analysis.settings.as_of:
        return analysis.settings.as_of
    return max(date.today(), analysis.date or date.min)


def reply_date(analysis: Analysis) -> date | None:
    """Return the day by which a letter asks for an answer, unless there is none or it has passed."""
    day = analysis.settings.reply_by
    if day is None or day < letter_date(analysis):
        return None
    return day


def letter_flags(analysis: Analysis) -> Iterator[Flag]:
    """Flag each date that the letters leave out."""
    if analysis.kind == "selection" and analysis.settings.member_sheets and not analysis.settings.effective_from:
        yield Flag("The notices give no day from which they apply.", "Set `effective_from`.")
    day = analysis.settings.reply_by
    if analysis.settings.member_sheets and day and not reply_date(analysis):
        yield Flag(f"The date for replies, {format_date(day)}, has passed, so the letters leave it out.")
