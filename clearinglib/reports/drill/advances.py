"""Everything that a drill says of when an unused advance assessment is returned (8H802.C)."""

from collections.abc import Iterator

from clearinglib.core.calendar import format_date
from clearinglib.core.trace import Entry
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.sections import Section
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import scope_of
from clearinglib.reports.drill.restoration import last_events
from clearinglib.reports.drill.waterfall.assessments import assessments_for
from clearinglib.rules import calls
from clearinglib.rules.duties import Obligation
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.restoration import loss_is_final


def _returns(drill: DrillFigures, resolution: Resolution) -> Iterator[Obligation]:
    if not resolution.is_advanced:
        return
    final = loss_is_final(resolution, last_events(drill))
    if resolution.default.called:  # an advance is demanded while the loss is still open
        final = max(final, calls.day_in_new_york(resolution.default.called))
    due = calls.advance_return_due(final, drill.settings.calendar, drill.rulebook)
    citation = drill.rulebook.cite("advance_return_days")
    for row in assessments_for(resolution):
        if row.advance_returned:
            yield Obligation(row.member, "advance_returned", row.advance_returned, final, due, citation)


def _duties(drill: DrillFigures) -> Iterator[Obligation]:
    for resolution in drill.resolutions:
        yield from _returns(drill, resolution)


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    for resolution in drill.resolutions:
        for row in _returns(drill, resolution):
            step = f"Of its advance, it has back by {format_date(row.due or row.date)}"
            source = resolution.default.source
            yield Entry(scope_of(drill, resolution), row.member, step, row.amount, row.citation, (source,))


def _letter(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    for row in _duties(drill):
        if row.member == edition.reader:
            verb = "would have been" if edition.hypothetical else "is"
            yield f"The unused part of your advance {verb} due back by {format_date(row.due or row.date)}."


SECTION = Section("Advances", topics=("advance_return",), trace=_trace, duties=_duties, letter=_letter)
