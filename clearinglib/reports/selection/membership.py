"""Everything that a selection says of firms that merged, left or joined, and of what that did to their mandates."""

from collections.abc import Iterator

from clearinglib.core.calendar import format_date
from clearinglib.core.doubts import Doubt
from clearinglib.core.errors import Problem
from clearinglib.core.table import Kind
from clearinglib.core.wording import counted, listed
from clearinglib.reporting.membership import misspellings
from clearinglib.reporting.pages.blocks import Block
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words
from clearinglib.reporting.results import Flag
from clearinglib.reporting.sections import Check, Section
from clearinglib.reports.selection.activity import activity_checks
from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.reports.selection.standing import GONE, point_to
from clearinglib.rules.model import Member
from clearinglib.rules.screening import Status
from clearinglib.rules.selection import Change, Panel

_MOST_CATEGORIES_NAMED = 5


def _check_anyone_is_a_member(selection: SelectionFigures) -> Iterator[Problem]:
    day = selection.settings.as_of
    if day and selection.members and not any(selection.register.is_admitted(firm, day) for firm in selection.names):
        message = "No firm had been admitted by this day. Correct it, or `admitted` in members."
        yield Problem(selection.settings.at("as_of"), message)


def _doubts(selection: SelectionFigures) -> Iterator[Doubt]:
    for panel in selection.panels:
        if panel.category.otc:
            yield from _doubt_unmarked_otc_members(selection, panel)
    yield from misspellings(selection)


def _doubt_unmarked_otc_members(selection: SelectionFigures, panel: Panel) -> Iterator[Doubt]:
    for candidate in panel.having(Status.INELIGIBLE):
        if candidate.activity.held_on and candidate.screening.provision == "otc_mandate":
            yield Doubt(
                "members.otc",
                f"{candidate.member}, {panel.name}",
                "A firm holds open interest in an OTC category, but is not marked as an OTC member, so it owes no bid.",
                point_to(selection, [(candidate.member, panel.name)]),
                "Write yes under `otc` in members.",
            )


def giving_notice(selection: SelectionFigures) -> list[Member]:
    """Return the members that had given notice of withdrawal by the day of the review."""
    register = selection.register
    day = selection.date
    return [member for member in register.members_on(day) if register.has_given_notice(member.member, day)]


def released(selection: SelectionFigures) -> list[Member]:
    """Return the firms that were released before the day of the review, but not those that merged."""
    roster = selection.roster
    gone = [firm for firm in roster.members if not selection.register.is_member(firm.member, selection.date)]
    return [firm for firm in gone if firm.member not in roster.heirs]


def admitted(selection: SelectionFigures) -> list[Member]:
    """Return the members that were admitted within the window, after its first day."""
    members = selection.register.members_on(selection.date)
    return [member for member in members if member.admitted and member.admitted > selection.window.first]


def _findings(selection: SelectionFigures) -> Iterator[Flag]:
    leaving = [member.member for member in giving_notice(selection)]
    if leaving:
        summary = f"{counted(len(leaving), 'firm has', 'firms have')} withdrawn, and cannot win a seat."
        yield Flag(summary, f"See {selection.named(leaving)}.")
    if gone := [firm.member for firm in released(selection) if firm.released and firm.released in selection.window]:
        summary = f"{counted(len(gone), 'firm has', 'firms have')} left within the window."
        yield Flag(summary, f"See {selection.named(gone)}. A former member's activity is in nobody's shares.")
    if new := [member.member for member in admitted(selection)]:
        summary = f"{counted(len(new), 'firm was', 'firms were')} admitted within the window."
        yield Flag(summary, f"See {selection.named(new)}. Days before a firm's admission count as zero.")

    still_bidding = []
    for panel in selection.panels:
        still_bidding += [(firm, panel.name) for firm in leaving if firm in panel.bidders]
    if still_bidding:
        yield Flag("A firm with a notice of withdrawal is counted as a bidder.", point_to(selection, still_bidding))


def _exhibit(selection: SelectionFigures, edition: Edition) -> Iterator[Block]:
    kinds = [
        (list(_mergers(selection, edition)), "firm has merged", "firms have merged"),
        (list(_leavers(selection)), "firm has withdrawn", "firms have withdrawn"),
        (list(_former_members(selection)), "firm is no longer a member", "firms are no longer members"),
        (list(_new_members(selection)), "firm has been admitted", "firms have been admitted"),
        (list(_partners(selection)), "firm is a partner", "firms are partners"),
        (list(_joiners(selection)), "firm seems to have joined", "firms seem to have joined"),
    ]
    rows = []
    clauses = []
    for firms, singular, plural in kinds:
        if firms:
            rows += firms
            clauses.append(count_in_words(len(firms), singular, plural))
    if rows:
        cited = [provision.name for provision in selection.provisions if provision.name in GONE]
        columns = [Col("Member", Kind.FIRM), Col("What happened"), Col("Effect")]
        yield grid(edition, capital(listed(clauses)), columns, rows, edition.cite(*cited))


def _mergers(selection: SelectionFigures, edition: Edition) -> Iterator[tuple[str, str, str]]:
    in_force = selection.roster.in_force
    for firm, heir in selection.roster.heirs.items():
        effect = "Its activity counts as its successor’s"
        held = [row.category for row in selection.roster.mandates if row.member == firm]
        if passed_on := [category for category in held if (heir, category) in in_force]:
            effect += f", as does its mandate in {listed(passed_on, _MOST_CATEGORIES_NAMED)}"
        yield firm, f"Merged into {edition.firm(heir)}", effect


def _mandates_lost(selection: SelectionFigures, member: Member) -> str:
    lost = [category for firm, category in selection.moves(Change.RELEASED) if firm == member.member]
    return f"Released from {listed(lost, _MOST_CATEGORIES_NAMED)}" if lost else ""


def _leavers(selection: SelectionFigures) -> Iterator[tuple[str, str, str]]:
    for member in giving_notice(selection):
        if member.withdrawn:
            effect = _mandates_lost(selection, member) or "Takes no seat by its score"
            yield member.member, f"Gave notice on {format_date(member.withdrawn)}", effect


def _former_members(selection: SelectionFigures) -> Iterator[tuple[str, str, str]]:
    """Yield those that left within the window or held a mandate. The rest are of no concern to this review."""
    for member in released(selection):
        lost = _mandates_lost(selection, member)
        if member.released and (lost or member.released in selection.window):
            yield member.member, f"A member until {format_date(member.released)}", lost or "Its activity does not count"


def _new_members(selection: SelectionFigures) -> Iterator[tuple[str, str, str]]:
    for member in admitted(selection):
        if member.admitted:
            yield member.member, f"Admitted on {format_date(member.admitted)}", "Its earlier days count as zero"


def _partners(selection: SelectionFigures) -> Iterator[tuple[str, str, str]]:
    for firm in selection.register.members_on(selection.date):
        if firm.is_partner:
            yield firm.member, "A partner, not a member", "It cannot be mandated, and its activity does not count"


def _joiners(selection: SelectionFigures) -> Iterator[tuple[str, str, str]]:
    for firm, day in activity_checks(selection).joined.items():
        yield firm, f"First row on {format_date(day)}", "Earlier days count as zero"


SECTION = Section(
    "Membership",
    member_columns=("kind", "otc", "admitted", "withdrawn", "released", "successor", "merged"),
    checks=[Check(_check_anyone_is_a_member, reads=("members",))],
    doubts=_doubts,
    findings=_findings,
    exhibit=_exhibit,
)
