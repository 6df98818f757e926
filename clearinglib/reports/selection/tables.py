"""A selection's result tables."""

from fractions import Fraction

from clearinglib.core.money import nearest_cent
from clearinglib.core.table import Kind
from clearinglib.reporting.results import Rows, result_table
from clearinglib.reports.selection import bidders
from clearinglib.reports.selection.doubts import checks_of
from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.reports.selection.stability import stability_of
from clearinglib.rules.formula import BOND, COLUMNS, OPEN_INTEREST, VOLUME, Formula
from clearinglib.rules.selection import Candidate, Status


@result_table(
    "every member in every category; `computed` is its status before overrides, and figures follow the formula",
    keys={"category": Kind.LABEL, "member": Kind.FIRM},
    columns={
        "score": Kind.SHARE,
        "status": Kind.WORD,
        "change": Kind.WORD,
        "computed": Kind.WORD,
        "rank": Kind.TEXT,
        "margin_share": Kind.SHARE,
        "volume_share": Kind.SHARE,
        "assessed": Kind.FLAG,
        "open_interest_share": Kind.SHARE,
        "performance_bond": Kind.MONEY,
        "volume": Kind.COUNT,
        "open_interest": Kind.COUNT,
        "seating": Kind.WORD,
    },
    headline=["status"],
)
def ranking(selection: SelectionFigures) -> Rows:
    for panel in selection.panels:
        for place, candidate in enumerate(panel.candidates, 1):
            score = rank = None
            figures, shares = dict[str, int](), dict[str, Fraction]()
            if not panel.category.otc:
                score, rank = candidate.score, place
                figures, shares = _as_measured(selection.formula, candidate)
            yield (
                panel.category.category,
                candidate.member,
                score,
                candidate.status,
                candidate.change,
                candidate.computed,
                rank,
                shares.get(BOND),
                shares.get(VOLUME),
                candidate.assessed,
                shares.get(OPEN_INTEREST),
                *map(figures.get, COLUMNS),
                candidate.seating,
            )


def _as_measured(formula: Formula, candidate: Candidate) -> tuple[dict[str, int], dict[str, Fraction]]:
    """By column, its figure and its share. A bond or a volume that is no factor is summed, and a mean is rounded."""
    figures = {BOND: candidate.activity.margin, VOLUME: candidate.activity.volume}
    shares = {BOND: candidate.margin_share, VOLUME: candidate.volume_share}
    for factor, measured, share in zip(formula, candidate.activity.measured, candidate.shares, strict=True):
        figures[factor.column], shares[factor.column] = nearest_cent(Fraction(measured)), share
    return figures, shares


@result_table(
    "every category, after overrides",
    keys={"category": Kind.LABEL},
    columns={"required": Kind.COUNT, "volunteers": Kind.COUNT, "mandated": Kind.COUNT, "shortfall": Kind.COUNT},
    headline=["mandated", "shortfall"],
)
def seats(selection: SelectionFigures) -> Rows:
    for count in bidders.by_category(selection):
        yield count.category, count.required, count.volunteers, count.mandated, count.shortfall


@result_table(
    "every seat filled, after overrides; it is the next review's and the next drill's input",
    keys={"member": Kind.FIRM, "category": Kind.LABEL},
    columns={"open_interest": Kind.COUNT, "as_of": Kind.DATE, "open_interest_date": Kind.DATE},
)
def mandates(selection: SelectionFigures) -> Rows:
    for panel in selection.panels:
        for candidate in panel.having(Status.MANDATED):
            last_row_on = candidate.activity.last_row_on
            open_interest = candidate.activity.open_interest if last_row_on else None
            yield candidate.member, panel.category.category, open_interest, selection.date, last_row_on


@result_table(
    "every margin weight at which a seat changes hands, leaving out removed firms, where that can be solved",
    keys={"category": Kind.LABEL, "leaves": Kind.FIRM, "enters": Kind.FIRM},
    columns={"direction": Kind.WORD, "margin_weight": Kind.SHARE, "exactly": Kind.TEXT},
)
def close_calls(selection: SelectionFigures) -> Rows:
    for call in selection.calls:
        exactly = f"{call.weight.numerator} in {call.weight.denominator}"  # a spreadsheet would read 1/2 as a date
        yield call.category, call.leaves, call.enters, call.direction, call.weight, exactly


@result_table(
    "every firm that is mandated with some one month left out, or with none; the desk's own scores give no rows",
    keys={"category": Kind.LABEL, "member": Kind.FIRM},
    columns={"seated": Kind.COUNT, "of": Kind.COUNT},
    since="1.1.0",
)
def stability(selection: SelectionFigures) -> Rows:
    for own in stability_of(selection):
        for member in own.firms:
            yield own.panel.category.category, member, own.seated(member), len(own.swings)


@result_table(
    "every anomaly in the activity; a blank member is every firm, and `moves_a_seat` is for the whole category",
    keys={"category": Kind.LABEL, "member": Kind.FIRM, "fault": Kind.WORD, "column": Kind.WORD},
    columns={"days": Kind.COUNT, "first": Kind.DATE, "last": Kind.DATE, "moves_a_seat": Kind.FLAG},
    since="1.1.0",
)
def data_checks(selection: SelectionFigures) -> Rows:
    for anomaly in checks_of(selection).found:
        moves = None if anomaly.effect is None else bool(anomaly.effect)
        for instance in anomaly.instances:
            days = len(instance.days), instance.days[0], instance.days[-1]
            yield anomaly.category, instance.member, anomaly.oddity, instance.column, *days, moves


TABLES = (ranking, seats, mandates, close_calls, stability, data_checks)
