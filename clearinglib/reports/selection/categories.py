"""Everything that a selection says of its categories: which are mandatory and why, with the evidence."""

from collections.abc import Iterator, Sequence

from clearinglib.core.errors import Problem, quoted
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry
from clearinglib.core.wording import inflect, listed
from clearinglib.reporting.pages.blocks import Block, Cell
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid, groups_cell
from clearinglib.reporting.pages.words import capital, out_of, phrase
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Check, Section, computed
from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.reports.selection.standing import describe_roster
from clearinglib.rules import categories as rule
from clearinglib.rules.categories import CategoryChange, Ground, Review
from clearinglib.rules.screening import roster_provision

_WHY = {
    Ground.TOO_FEW: "mandatory, as volunteers are too few",
    Ground.BY_RULE: "mandatory, as {roster} must bid",
    Ground.PUT_ON: "mandatory by decision, though volunteers are enough",
    Ground.MANDATED_ANYWAY: "mandatory, as an override or the threshold mandates a firm",
    Ground.ENOUGH: "not mandatory, as volunteers are enough",
    Ground.TAKEN_OFF: "not mandatory, by decision",
}
_MOST_NAMED = 8
_LONGEST_REASONS = 200
"""Page one quotes the reasons for decisions, and leaves more characters than this to the table."""


@computed
def reviews_of(selection: SelectionFigures) -> list[Review]:
    """Return whether each category is mandatory, with the evidence."""
    bonds = {}
    for category, firms in selection.activity_in_all_accounts.items():
        bonds[category] = {firm: activity.margin for firm, activity in firms.items()}
    return rule.review(selection.panels, bonds, selection.roster)


def categories_that_are(change: CategoryChange, selection: SelectionFigures) -> list[str]:
    """Return the categories that are added, retained or removed."""
    return [review.panel.name for review in reviews_of(selection) if review.change is change]


def _check_overrides(selection: SelectionFigures) -> Iterator[Problem]:
    if selection.settings.as_of is None:
        return
    closed = {row.category for row in selection.categories if row.is_closed}
    for row in selection.roster.overrides:
        if row.category in closed and not row.removes:
            message = f"{quoted(row.category)} is marked as not mandatory in categories, so nobody can be added to it."
            yield Problem(row.source.at("category"), f"{message} Remove this row, or change `mandatory` there.")


def _name_largest(review: Review) -> str | None:
    """Return the largest group's name, or the id of a member that is in no group."""
    if not review.largest:
        return None
    return review.panel.candidate(review.largest[0]).group or review.largest[0]


@result_table(
    "every category; the evidence is over the window and all accounts, and `largest` is a group or a lone member",
    keys={"category": Kind.LABEL},
    columns={
        "proposed": Kind.FLAG,
        "mandatory": Kind.FLAG,
        "change": Kind.WORD,
        "required": Kind.COUNT,
        "volunteers": Kind.COUNT,
        "bond_share": Kind.SHARE,
        "largest": Kind.TEXT,
        "largest_share": Kind.SHARE,
        "bidders_left": Kind.COUNT,
    },
    headline=["mandatory"],
    since="1.2.0",
)
def category_review(selection: SelectionFigures) -> Rows:
    for review in reviews_of(selection):
        panel = review.panel
        yield (
            panel.name,
            rule.is_proposed(panel),
            review.is_mandatory,
            review.change,
            panel.category.required_bidders,
            len(panel.volunteers),
            review.bond_share,
            _name_largest(review),
            review.largest_share,
            review.bidders_left,
        )


def _invariants(selection: SelectionFigures) -> Iterator[str]:
    yield rule.check(reviews_of(selection))


def _trace(selection: SelectionFigures) -> Iterator[Entry]:
    for review in reviews_of(selection):
        yield rule.trace(review, selection.rulebook)


def _findings(selection: SelectionFigures) -> Iterator[Flag]:
    for panel in selection.panels:
        if panel.category.is_closed and rule.is_proposed(panel):
            detail = f"{panel.name} has {len(panel.volunteers)} of the {panel.category.required_bidders} required."
            yield Flag("A category is marked as not mandatory, though its volunteers are too few.", detail)
        if panel.category.otc and panel.category.mandatory is False:
            yield Flag("A category is marked as not mandatory, but the rules make it so.", f"See {panel.name}.")


def _summary(selection: SelectionFigures, edition: Edition) -> Iterator[str]:
    reviews = reviews_of(selection)
    for ground, why in _WHY.items():
        if alike := [review for review in reviews if review.ground is ground]:
            names = listed((review.panel.name for review in alike), _MOST_NAMED)
            if len(alike) == len(reviews) > 1:
                names = capital(out_of(len(alike), len(reviews), "category", "categories"))
            said = why.format(roster=describe_roster(selection))
            yield f"{names} {inflect(len(alike), 'is', 'are')} {said}{_quote_reasons(alike)}."

    changes = []
    for change in (CategoryChange.ADDED, CategoryChange.REMOVED):
        if changed := categories_that_are(change, selection):
            changes.append(f"{listed(changed, _MOST_NAMED)} {inflect(len(changed), 'is', 'are')} {change}")
    if changes:
        yield f"{'; '.join(changes)}. All members must be told of that in an advisory."
    else:
        yield "No category is added or removed."


def _quote_reasons(alike: Sequence[Review]) -> str:
    rows = [review.panel.category for review in alike]
    given = [row for row in rows if row.reason and row.mandatory is not None and not row.otc]
    if not given or sum(len(row.reason) for row in given) > _LONGEST_REASONS:
        return ""
    if len(alike) == 1:
        return f" (“{given[0].reason}”)"
    return f" ({'; '.join(f'{row.category}: “{row.reason}”' for row in given)})"


def _exhibit(selection: SelectionFigures, edition: Edition) -> Iterator[Block]:
    reviews = reviews_of(selection)
    rows = []
    for review in reviews:
        panel = review.panel
        required = panel.category.required_bidders
        left = review.bidders_left
        rows.append(
            (
                panel.name,
                "Yes" if review.is_mandatory else "No",
                phrase(review.change),
                Cell(f"{len(panel.volunteers)} of {required}", len(panel.volunteers)),
                review.bond_share,
                groups_cell(edition, review.largest),
                review.largest_share,
                None if left is None else Cell(str(left), left, "warn" if left < required else ""),
                panel.category.reason,
            )
        )
    columns = [
        Col("Category", Kind.LABEL),
        Col("Mandatory"),
        Col("Change", optional=True),
        Col("Volunteers, of\nbidders required", align="right"),
        Col("Share of\nall margin", Kind.SHARE),
        Col("Largest firm or group", optional=True),
        Col("Its\nshare", Kind.SHARE, optional=True),
        Col("Bidders left\nif it defaults", Kind.COUNT, optional=True),
        Col("Reason given", optional=True),
    ]
    count = sum(review.is_mandatory for review in reviews)
    which = capital(out_of(count, len(reviews), "category", "categories"))
    cited = ["mandatory_categories", "category_evidence"]
    if selection.otc:
        cited.append(roster_provision(selection.rulebook))
    remark = f"Size is by margin in all accounts, from {selection.window}."
    note = edition.cite(*cited, then=f"{remark} Where fewer bidders would be left than are required, that is marked.")
    yield grid(edition, f"{which} {inflect(max(count, 1), 'is', 'are')} mandatory", columns, rows, note)


SECTION = Section(
    "Evidence for the categories",
    checks=[Check(_check_overrides, reads=("members", "categories", "overrides"))],
    invariants=_invariants,
    trace=_trace,
    tables=[category_review],
    findings=_findings,
    summary=_summary,
    lead="Categories",
    exhibit=_exhibit,
    shown_in="seats",
    is_disclosed=True,
)
