"""Everything that a selection says of its formula, or of the desk's own scores, and of their other readings."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from clearinglib.core import money
from clearinglib.core.errors import Problem, quoted
from clearinglib.core.table import Kind
from clearinglib.core.wording import inflect, listed
from clearinglib.inputs.tables.schema import CATEGORY, MEMBER, Column, Schema, Type
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col
from clearinglib.reporting.pages.words import FACTORS, capital, count_in_words, factor_name
from clearinglib.reporting.readings import ALTERNATIVES, Reading, reruns
from clearinglib.reporting.sections import Check, Section
from clearinglib.reports.selection.activity import window_problems
from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.rules import formula as formulas
from clearinglib.rules import rulebook as rulebooks
from clearinglib.rules.formula import BOND, VOLUME, Factor, Formula, Measure
from clearinglib.rules.screening import Status, roster_provision
from clearinglib.rules.selection import Candidate, appraise

SCORES = Schema(
    "scores",
    "The desk's own scores, in place of a formula",
    key=("member", "category"),
    columns=(MEMBER, CATEGORY, Column("score", Type.NUMBER, "The higher the better", required=True, sign="any")),
)


def _check_one_formula(selection: SelectionFigures) -> Iterator[Problem]:
    if not selection.ranks_members:
        if table := selection.inputs.tables.get(SCORES.name):
            yield Problem(table.file, "This rulebook ranks nobody. Remove the table, or write base or base-2024.")
        return
    settings = selection.settings
    ours = rulebooks.load(selection.rulebook.name).provisions
    places = []
    for name in ("margin_weight", "factors"):
        if name in settings.given:
            places.append(settings.at(name))
        elif settings.desk and settings.desk.rulebook.provisions[name].value != ours[name].value:
            places.append(f"{settings.desk.path.name}, {name}")
    if table := selection.inputs.tables.get(SCORES.name):
        places.append(table.file)
    if len(places) > 1:
        cure = "Only one of margin_weight, factors and scores may be given. Remove all but one."
        yield Problem(places[0], f"The score is also set by {' and by '.join(places[1:])}. {cure}")


def _check_threshold(selection: SelectionFigures) -> Iterator[Problem]:
    threshold = selection.rulebook.mandate_above if selection.ranks_members else None
    # The desk's own scores may be on any scale.
    if threshold is not None and not 0 <= threshold <= 1 and not selection.inputs.tables.get(SCORES.name):
        yield Problem(selection.settings.at("mandate_above"), "A score runs from 0 to 1. Write it like 0.15 or 15%.")


def _check_every_reserve_has_a_score(selection: SelectionFigures) -> Iterator[Problem]:
    # Who could be seated depends on every table, and on the window.
    if selection.inputs.unsound or window_problems(selection) or not selection.roster.scores:
        return
    for category in selection.categories:
        activity = selection.activity.get(category.category, {})
        lacking = []
        for candidate in appraise(category, activity, selection.roster, selection.rulebook):
            if candidate.status is Status.RESERVE and not candidate.given:
                lacking.append(quoted(candidate.member))
        if lacking and not category.is_closed:
            what = f"There is no score in {quoted(category.category)} for {listed(lacking, 8)}, which could be seated."
            yield Problem(selection.inputs.tables[SCORES.name].file, f"{what} Add a row for each; a blank is not zero.")


def describe_method(selection: SelectionFigures, edition: Edition) -> Iterator[str]:
    """Yield page one's sentences on how firms are ranked and seated, and on whose formula that is."""
    if not selection.ranked_panels:
        yield f"Nobody is ranked ({edition.paragraph(roster_provision(selection.rulebook))})."
        return
    if selection.formula:
        terms = listed(f"{factor_name(factor)} {money.percent(factor.weight)}" for factor in selection.formula)
        yield f"Firms are ranked on their share of proprietary activity from {selection.window}, weighting {terms}."
        yield f"Rule 914 gives no formula, so the score is {edition.source_of(selection.scored_by)}."
        accounts = selection.extract.columns.get("account")
        if accounts is None or None in accounts.values:
            yield "Rows with no account are assumed to be proprietary."
    else:
        yield "Firms are ranked by the desk’s own scores, which this report takes as given."
        yield f"Eligibility rests on proprietary open interest from {selection.eligibility_window}."

    rulebook = selection.rulebook
    if rulebook.incumbent_buffer:
        places = count_in_words(rulebook.incumbent_buffer, "place")
        yield f"Within {places} on either side of the cut, those who hold the mandate come first."
    if rulebook.seats_per_group:
        yield f"A group has at most {count_in_words(rulebook.seats_per_group, 'seat')} in a category."
    if rulebook.mandate_above is not None:
        yield f"A score of {selection.settings.shown('mandate_above')} or more is mandated even with no seat left."


def _is_shown_as_average(factor: Factor) -> bool:
    # A bond or a position summed over days means little to a reader, and its average has the same shares.
    return factor.measure is Measure.SUM and factor.column != VOLUME


def factor_columns(formula: Formula) -> list[Col]:
    """Return two columns for each factor: the figure behind a share, and the share."""
    columns = []
    for factor in formula:
        label = capital(factor_name(factor)).replace("daily ", "")
        if _is_shown_as_average(factor):
            label = f"Average {FACTORS[factor.column]}"
        kind = Kind.MONEY if factor.column == BOND else Kind.COUNT
        columns += [Col(label.replace(" ", "\n", 1), kind, optional=True), Col("Share", Kind.SHARE, optional=True)]
    return columns


def factor_cells(selection: SelectionFigures, candidate: Candidate) -> list[Any]:
    """Return a firm's figure and share for each factor."""
    cells: list[Any] = []
    for factor, measured, share in zip(selection.formula, candidate.activity.measured, candidate.shares, strict=True):
        days = selection.days_with_rows if _is_shown_as_average(factor) else 1
        cells += [money.nearest_cent(Fraction(measured, days or 1)), share]
    return cells


def describe_units(selection: SelectionFigures) -> Iterator[str]:
    """Yield the sentences that give the factors' units, and say what an average is over."""
    if counts := [FACTORS[factor.column] for factor in selection.formula if factor.column != BOND]:
        yield f"{capital(listed(counts))} {inflect(len(counts), 'is', 'are')} in contracts."
    if any(map(_is_shown_as_average, selection.formula)) and selection.days_with_rows > 1:
        yield f"Averages are over the {count_in_words(selection.days_with_rows, 'day')} with data."
    if any(factor.measure is Measure.ACTIVE_MEAN for factor in selection.formula):
        yield "A mean is over the days on which the firm has data."


def try_other_readings(selection: SelectionFigures) -> list[Reading]:
    """Return each assumption's other readings, the one that moves most seats first.

    In each category, the seats moved are the larger of the firms that gain a seat and the firms that lose one.
    """
    alternatives = _alternatives(selection)
    readings = []
    for current, other, rerun in reruns(selection, alternatives, alternatives):
        moved = 0
        firms: Counter[str] = Counter()
        for before, after in zip(selection.panels, rerun.panels, strict=True):
            gained = after.bidders - before.bidders
            lost = before.bidders - after.bidders
            moved += max(len(gained), len(lost))
            firms.update(gained | lost)
        readings.append(Reading(current, other, moved, tuple(sorted(firms)), by_firm=firms))
    return sorted(readings, key=lambda reading: -reading.moved)


def _alternatives(selection: SelectionFigures) -> dict[str, tuple[Any, ...]]:
    """Return the values to try for each provision. The desk's own scores have no other reading."""
    values = {}
    if selection.scored_by == "margin_weight":
        values["margin_weight"] = ALTERNATIVES["margin_weight"]
    if selection.scored_by == "factors":
        values["factors"] = tuple(map(formulas.as_setting, dict.fromkeys(_other_formulas(selection.formula))))
    if selection.formula:
        values["selection_months"] = ALTERNATIVES["selection_months"]
    for name in selection.seating_rules:
        values[name] = (0,) if name == "incumbent_buffer" else (None,)
    # With no assessments at all, failing the unassessed would seat nobody, which is no reading worth trying.
    is_any_unassessed = any(not candidate.assessed for panel in selection.ranked_panels for candidate in panel.fit)
    if selection.register.has_assessments(selection.date) and is_any_unassessed:
        values["unassessed_firms"] = ALTERNATIVES["unassessed_firms"]
    return values


def _other_formulas(formula: Formula) -> Iterator[Formula]:
    """Yield each factor alone, and then the formula with every factor summed."""
    for factor in formula:
        yield (factor._replace(weight=Fraction(1)),)
    yield tuple(factor._replace(measure=Measure.SUM) for factor in formula)


SECTION = Section(
    "Scores",
    inputs=[SCORES],
    checks=[
        Check(_check_one_formula, reads=()),
        Check(_check_threshold, reads=(SCORES.name,)),
        Check(_check_every_reserve_has_a_score, reads=(SCORES.name,)),
    ],
)
