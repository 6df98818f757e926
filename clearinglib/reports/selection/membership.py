"""Everything that a selection says of firms that merged, left or joined, and of what that did to their mandates."""

from collections.abc import Iterator

from clearinglib.core.calendar import format_date
from clearinglib.core.doubts import Doubt
from clearinglib.core.errors import Problem, quoted
from clearinglib.core.table import Kind
from clearinglib.core.wording import counted, listed
from clearinglib.reporting.membership import misspellings
from clearinglib.reporting.pages.blocks import Block
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import (
    capital,
    count_in_words,
)
from clearinglib.reporting.results import Flag
from clearinglib.reporting.sections import Check, Section
from clearinglib.reports.selection.activity import activity_checks
from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.reports.selection.standing import point_to
from clearinglib.rules import succession
from clearinglib.rules.model import Member
from clearinglib.rules.screening import Status, has_left
from clearinglib.rules.selection import Change, Panel

_MOST_CATEGORIES_NAMED = 5


def _check_successors(selection: SelectionFigures) -> Iterator[Problem]:
    successors = succession.successors_of(selection.members)
    for member in selection.members:
        chain = succession.chain(member.member, successors)
        # A circle is reported once, at the firm whose id comes first.
        if len(chain) > 1 and chain[-1] == member.member == min(chain):
            message = f"The successors go in a circle: {' to '.join(map(quoted, chain))}."
            yield Problem(member.source.at("successor"), f"{message} Clear this cell for the firm that remains.")


def _doubts(selection: SelectionFigures) -> Iterator[Doubt]:
    for panel in selection.panels:
        if panel.category.otc:
            yield from _doubt_unmarked_otc_members(selection, panel)
    yield from misspellings(selection)


def _doubt_unmarked_otc_members(selection: SelectionFigures, panel: Panel) -> Iterator[Doubt]:
    for candidate in panel.having(Status.INELIGIBLE):
        if candidate.activity.held_on:
            yield Doubt(
                "members.otc",
                f"{candidate.member}, {panel.name}",
                "A firm holds open interest in an OTC category, but is not marked as an OTC member, so it owes no bid.",
                point_to(selection, [(candidate.member, panel.name)]),
                "Write yes under `otc` in members.",
            )


def _giving_notice(selection: SelectionFigures) -> list[Member]:
    """Return the members with a notice of withdrawal, but not those that merged."""
    return [member for member in selection.members if member.withdrawn and not member.successor]


def _findings(selection: SelectionFigures) -> Iterator[Flag]:
    giving_notice = _giving_notice(selection)
    if left := [member.member for member in giving_notice if has_left(member, selection.date)]:
        summary = f"{counted(len(left), 'firm has', 'firms have')} withdrawn, and cannot win a seat."
        yield Flag(summary, f"See {selection.named(left)}.")

    still_bidding = []
    for panel in selection.panels:
        still_bidding += [(member.member, panel.name) for member in giving_notice if member.member in panel.bidders]
    if still_bidding:
        yield Flag("A firm with a notice of withdrawal is counted as a bidder.", point_to(selection, still_bidding))


def _exhibit(selection: SelectionFigures, edition: Edition) -> Iterator[Block]:
    kinds = [
        (list(_mergers(selection, edition)), "firm has merged", "firms have merged"),
        (list(_leavers(selection)), "firm has withdrawn", "firms have withdrawn"),
        (list(_joiners(selection)), "firm seems to have joined", "firms seem to have joined"),
    ]
    rows = []
    clauses = []
    for firms, singular, plural in kinds:
        if firms:
            rows += firms
            clauses.append(count_in_words(len(firms), singular, plural))
    if rows:
        cited = [provision.name for provision in selection.provisions if provision.name in ("succession", "leavers")]
        columns = [Col("Member", Kind.FIRM), Col("What happened"), Col("Effect")]
        yield grid(edition, capital(listed(clauses)), columns, rows, edition.cite(*cited))


def _mergers(selection: SelectionFigures, edition: Edition) -> Iterator[tuple[str, str, str]]:
    for firm, heir in selection.roster.heirs.items():
        effect = "Its activity counts as its successor’s"
        if held := [row.category for row in selection.roster.mandates if row.member == firm]:
            effect += f", as does its mandate in {listed(held, _MOST_CATEGORIES_NAMED)}"
        yield firm, f"Merged into {edition.firm(heir)}", effect


def _leavers(selection: SelectionFigures) -> Iterator[tuple[str, str, str]]:
    for member in _giving_notice(selection):
        if member.withdrawn and has_left(member, selection.date):
            effect = "Takes no seat by its score"
            if released := [category for firm, category in selection.moves(Change.RELEASED) if firm == member.member]:
                effect = f"Released from {listed(released, _MOST_CATEGORIES_NAMED)}"
            yield member.member, f"Gave notice on {format_date(member.withdrawn)}", effect


def _joiners(selection: SelectionFigures) -> Iterator[tuple[str, str, str]]:
    for firm, day in activity_checks(selection).joined.items():
        yield firm, f"First row on {format_date(day)}", "Earlier days count as zero"


SECTION = Section(
    "Membership",
    member_columns=("otc", "withdrawn", "successor"),
    checks=[Check(_check_successors, reads=())],
    doubts=_doubts,
    findings=_findings,
    exhibit=_exhibit,
)
