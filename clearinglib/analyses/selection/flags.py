"""What the reader of a selection must be told about its inputs or its result."""

from collections.abc import Iterator

from clearinglib.analyses import daily
from clearinglib.analyses.membership import lookalikes
from clearinglib.analyses.results import Flag
from clearinglib.analyses.selection.figures import SelectionFigures
from clearinglib.core.trace import Basis
from clearinglib.core.wording import counted
from clearinglib.rules.selection import Candidate, Panel, Status


def flags(selection: SelectionFigures) -> Iterator[Flag]:
    """Gaps in the extract come first, since they put every score in doubt."""
    yield from daily.coverage_flags(selection.coverage, selection)
    for panel in selection.panels:
        yield from _tie_at_the_cut(selection, panel)
        yield from _no_activity(selection, panel)
        for candidate in panel.candidates:
            yield from _idle_override(selection, panel, candidate)
            yield from _override_of_an_exclusion(selection, panel, candidate)
            yield from _unmarked_otc_member(selection, panel, candidate)
    yield from _unassessed_firms(selection)
    yield from _no_mandates_in_force(selection)
    yield from lookalikes(selection)


def _see(selection: SelectionFigures, panel: Panel, candidate: Candidate) -> str:
    return f"See {selection.name(candidate.member)} in {panel.category.category}."


def _tie_at_the_cut(selection: SelectionFigures, panel: Panel) -> Iterator[Flag]:
    if panel.tied_at_cut:
        yield Flag(
            "Scores tie at a category's cut, so margin share and then the id decided a seat.",
            f"See {selection.named(panel.tied_at_cut)} in {panel.category.category}.",
        )


def _no_activity(selection: SelectionFigures, panel: Panel) -> Iterator[Flag]:
    if panel.category.category not in selection.activity:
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


def _unmarked_otc_member(selection: SelectionFigures, panel: Panel, candidate: Candidate) -> Iterator[Flag]:
    if panel.category.otc and candidate.status is Status.INELIGIBLE and candidate.activity.held_on:
        yield Flag(
            "A firm holds open interest in an OTC category but is not marked as an OTC member.",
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
