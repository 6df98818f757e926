"""What an anonymous edition may know of a selection."""

from collections import Counter
from collections.abc import Iterator

from clearinglib.reporting.anonymous.aliases import by_alias, mentions_in_words
from clearinglib.reporting.anonymous.bands import bands_by_firm
from clearinglib.reporting.anonymous.disclosed import Seat, SeatCounts, SelectionDisclosure
from clearinglib.reporting.anonymous.disclosure import general
from clearinglib.reporting.anonymous.mentions import labels_of
from clearinglib.reports.selection.selection import Selection
from clearinglib.reports.selection.stability import stability_of
from clearinglib.rules.results.selection import Change, Panel, Status

_MILLION = 1_000_000


def disclose(selection: Selection) -> SelectionDisclosure:
    """Counts for each category, and the seats under aliases."""
    labels = labels_of(selection, mentions_in_words(selection))
    calls = Counter(call.category for call in selection.calls)
    reruns = [own for own in stability_of(selection) if own.swings]
    unsure = Counter({own.panel.category.category: len(own.unsure) for own in reruns})
    categories: list[SeatCounts] = []
    seats: list[Seat] = []
    firms: set[str] = set()
    for panel in selection.panels:
        name = panel.category.category
        categories.append(_counts(panel, labels.get(name, name), calls[name], unsure[name]))
        seats += _seats(selection, panel, labels.get(name, name))
        firms.update(candidate.member for candidate in panel.having(Status.MANDATED))
    about = general(selection, selection.readings, "who is seated")
    return SelectionDisclosure(about, categories, seats, len(firms), selection.can_solve_weights, bool(reruns))


def _counts(panel: Panel, label: str, close_calls: int, unsure: int) -> SeatCounts:
    statuses = Counter(candidate.status for candidate in panel.candidates)
    changes = Counter(candidate.change for candidate in panel.candidates)
    return SeatCounts(
        category=label,
        required=panel.category.required_bidders,
        volunteers=len(panel.volunteers),
        mandated=statuses[Status.MANDATED],
        shortfall=panel.shortfall,
        added=changes[Change.ADDED],
        released=changes[Change.RELEASED],
        reserves=statuses[Status.RESERVE],
        set_aside=statuses[Status.EXEMPT] + statuses[Status.NOT_CAPABLE] + statuses[Status.REMOVED],
        close_calls=close_calls,
        unsure=unsure,
    )


def _seats(selection: Selection, panel: Panel, label: str) -> Iterator[Seat]:
    shown = {
        own.member: own for own in panel.candidates if own.status is Status.MANDATED or own.change is Change.RELEASED
    }
    bands = {}
    if selection.formula and not panel.category.otc:  # the desk's own scores are on no known scale
        bands = bands_by_firm({member: max(1, int(own.score * _MILLION)) for member, own in shown.items()})
    for alias, candidate in by_alias(selection, shown).items():
        yield Seat(label, alias, candidate.status is Status.MANDATED, candidate.change, bands.get(candidate.member))
