"""What an anonymous edition may know of a selection."""

from collections import Counter
from collections.abc import Iterator

from clearinglib.reporting.anonymous.aliases import by_alias, mentions_in_words
from clearinglib.reporting.anonymous.bands import bands_by_firm
from clearinglib.reporting.anonymous.disclosed import Seat, SeatCounts, SelectionDisclosure
from clearinglib.reporting.anonymous.disclosure import general
from clearinglib.reporting.anonymous.mentions import labels_of
from clearinglib.reports.selection.categories import reviews_of
from clearinglib.reports.selection.selection import Selection
from clearinglib.reports.selection.stability import stability_of
from clearinglib.rules.categories import Review
from clearinglib.rules.screening import Status
from clearinglib.rules.selection import Change, Panel

_MILLION = 1_000_000


def disclose(selection: Selection) -> SelectionDisclosure:
    """Return the counts for each category, and the seats under aliases."""
    labels = labels_of(selection, mentions_in_words(selection))
    calls = Counter(call.category for call in selection.calls)
    unsure = {category.panel.name: len(category.unsure) for category in stability_of(selection) if category.swings}
    categories = []
    seats: list[Seat] = []
    for review in reviews_of(selection):
        panel = review.panel
        label = labels.get(panel.name, panel.name)
        categories.append(_count_seats(review, label, calls[panel.name], unsure.get(panel.name, 0)))
        seats += _seats_by_alias(selection, panel, label)
    return SelectionDisclosure(
        general=general(selection, selection.readings, "who is seated"),
        categories=categories,
        seats=seats,
        firms=len(selection.carried),
        ranks_members=selection.ranks_members,
        has_close_calls=selection.can_solve_weights,
        has_reruns=bool(unsure),
        withheld=selection.withheld_sections(),
    )


def _count_seats(review: Review, label: str, close_calls: int, unsure: int) -> SeatCounts:
    panel = review.panel
    statuses = Counter(candidate.status for candidate in panel.candidates)
    changes = Counter(candidate.change for candidate in panel.candidates)
    return SeatCounts(
        category=label,
        mandatory=review.is_mandatory,
        change=review.change,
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


def _seats_by_alias(selection: Selection, panel: Panel, label: str) -> Iterator[Seat]:
    # Every firm that is mandated or released has a change.
    shown = {candidate.member: candidate for candidate in panel.candidates if candidate.change}
    bands = {}
    if selection.formula and not panel.category.otc:  # the desk's own scores are on no known scale
        millionths = {member: max(1, int(candidate.score * _MILLION)) for member, candidate in shown.items()}
        bands = bands_by_firm(millionths)
    for alias, candidate in by_alias(selection, shown).items():
        yield Seat(label, alias, candidate.status is Status.MANDATED, candidate.change, bands.get(candidate.member))
