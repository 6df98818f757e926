"""What the reader of a selection must be told about its inputs or its result."""

from collections.abc import Iterator, Sequence

from clearinglib.core.calendar import format_date
from clearinglib.core.trace import Basis
from clearinglib.core.wording import counted, listed
from clearinglib.reporting.extract.wording import extract_flags
from clearinglib.reporting.results import Flag
from clearinglib.reports.selection.doubts import checks_of, what_moves
from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.rules.selection import Candidate, Panel, Status, capability_gate, has_left


def flags(selection: SelectionFigures) -> Iterator[Flag]:
    """Page one has room for only the first few, so those on which a seat depends come first."""
    yield from _short_exemptions(selection)
    yield from extract_flags(checks_of(selection))
    yield from _affiliates(selection)
    yield from _incapable_volunteers(selection)
    yield from _leavers(selection)
    for panel in selection.panels:
        yield from _tie_at_the_cut(selection, panel)
        yield from _no_activity(selection, panel)
        for candidate in panel.candidates:
            yield from _idle_override(selection, panel, candidate)
            yield from _override_of_an_exclusion(selection, panel, candidate)
    yield from _unassessed_firms(selection)
    yield from _no_mandates_in_force(selection)
    yield from _late_start(selection)


def _see(selection: SelectionFigures, panel: Panel, candidate: Candidate) -> str:
    return f"See {selection.name(candidate.member)} in {panel.category.category}."


def _see_each(selection: SelectionFigures, found: Sequence[tuple[str, Panel]]) -> str:
    return f"See {listed(f'{selection.name(firm)} in {panel.category.category}' for firm, panel in found)}."


def _short_exemptions(selection: SelectionFigures) -> Iterator[Flag]:
    """A firm that is exempt on the day of the review is left off the list for the whole of the new term."""
    roster = selection.roster
    for panel in selection.ranked_panels:
        name = panel.category.category
        for own in panel.having(Status.EXEMPT):
            is_capable = (
                capability_gate(roster.assessment(own.member, name), selection.rulebook).status is Status.RESERVE
            )
            if not is_capable or roster.exemptions_on(selection.next_review, own.member, name):
                continue
            swing = selection.contest(panel).admitting(own)
            if own.member in swing.gain:
                last = max(row.expires for row in roster.exemptions_on(selection.date, own.member, name) if row.expires)
                detail = f"It ends on {format_date(last)}. Without it, {what_moves(selection, swing)} in {name}."
                yield Flag("An exemption keeps a firm from a seat, but ends within the new term.", detail)


def _affiliates(selection: SelectionFigures) -> Iterator[Flag]:
    """Where the desk sets a limit for a group, only more than that is an exception."""
    found = []
    for panel in selection.ranked_panels:
        by_group: dict[str, list[str]] = {}
        for own in panel.having(Status.MANDATED):
            by_group.setdefault(own.group, []).append(own.member)
        for group, firms in by_group.items():
            if group and len(firms) > (selection.rulebook.seats_per_group or 1):
                found.append(f"{selection.named(firms)} ({group}) in {panel.category.category}")
    if found:
        summary = "Affiliates hold several seats in one category, which their group's default would empty together."
        yield Flag(summary, f"See {listed(found, 3)}.")


def _incapable_volunteers(selection: SelectionFigures) -> Iterator[Flag]:
    found = []
    for panel in selection.panels:
        for row in selection.roster.volunteers:
            if row.category == panel.category.category and selection.roster.is_incapable(row.bidder, row.category):
                found.append((row.bidder, panel))
    if found:
        yield Flag(
            "A volunteer is assessed as not capable, so it fills no seat.",
            _see_each(selection, sorted(found, key=lambda pair: pair[0])),
        )


def _leavers(selection: SelectionFigures) -> Iterator[Flag]:
    giving_notice = [member for member in selection.members if member.withdrawn and not member.successor]
    if left := [member.member for member in giving_notice if has_left(member, selection.date)]:
        summary = f"{counted(len(left), 'firm has', 'firms have')} withdrawn, and cannot win a seat."
        yield Flag(summary, f"See {selection.named(left)}.")
    found = [(own.member, panel) for panel in selection.panels for own in giving_notice if own.member in panel.bidders]
    if found:
        yield Flag("A firm with a notice of withdrawal is counted as a bidder.", _see_each(selection, found))


def _late_start(selection: SelectionFigures) -> Iterator[Flag]:
    starts = selection.settings.effective_from
    if starts and starts > selection.next_review:
        detail = (
            f"It applies from {format_date(starts)}, and that review is due by {format_date(selection.next_review)}."
        )
        yield Flag("The list takes effect only after the next review is due.", detail)


def _tie_at_the_cut(selection: SelectionFigures, panel: Panel) -> Iterator[Flag]:
    if tied := selection.ties.get(panel.category.category):
        yield Flag(
            "Scores tie at a category's cut, so margin share and then the id decided a seat.",
            f"See {selection.named(tied)} in {panel.category.category}.",
        )


def _no_activity(selection: SelectionFigures, panel: Panel) -> Iterator[Flag]:
    if panel.category.category not in selection.activity and not panel.shortfall:  # with one, it is a doubt
        yield Flag("A category has no activity in the window that counts.", f"See {panel.category.category}.")


def _idle_override(selection: SelectionFigures, panel: Panel, candidate: Candidate) -> Iterator[Flag]:
    if candidate.member in panel.overrides and candidate.status is candidate.computed:
        yield Flag("An override changes nothing.", _see(selection, panel, candidate))


def _override_of_an_exclusion(selection: SelectionFigures, panel: Panel, candidate: Candidate) -> Iterator[Flag]:
    excluded = candidate.computed not in (Status.MANDATED, Status.RESERVE)
    if candidate.member in panel.overrides and candidate.status is Status.MANDATED and excluded:
        yield Flag(
            f"An override mandates a firm whose computed status is {candidate.computed.replace('_', ' ')}.",
            _see(selection, panel, candidate),
        )


def _unassessed_firms(selection: SelectionFigures) -> Iterator[Flag]:
    unassessed: set[str] = set()
    for panel in selection.ranked_panels:
        unassessed.update(candidate.member for candidate in panel.contenders if not candidate.assessed)
    if not unassessed:
        return
    paragraph, basis, _ = selection.rulebook.cite("unassessed_firms")
    treatment = "assumed to be capable"
    if basis is not Basis.ASSUMPTION:
        treatment = f"treated as capable ({paragraph})"
    yield Flag(
        f"{counted(len(unassessed), 'firm is', 'firms are')} unassessed for capability, and {treatment}.",
        f"See {selection.named(sorted(unassessed))}.",
    )


def _no_mandates_in_force(selection: SelectionFigures) -> Iterator[Flag]:
    if not selection.roster.mandates:
        yield Flag("No mandates in force were given, so every mandated firm counts as added.")
