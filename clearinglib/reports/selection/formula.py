"""The formula in use, and how seats are filled, in words and as a table's columns."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from clearinglib.core import money
from clearinglib.core.table import Kind
from clearinglib.core.wording import listed
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col
from clearinglib.reporting.pages.words import FACTORS, capital, count_in_words, factor_name
from clearinglib.reports.selection.selection import Selection
from clearinglib.rules.formula import BOND, VOLUME, Factor, Measure
from clearinglib.rules.selection import Candidate


def method(selection: Selection, ed: Edition) -> str:
    """How firms are ranked, and whose formula that is."""
    if not selection.formula:
        return f"Firms are ranked by the desk’s own scores, which this report takes as given. {_eligibility(selection)}"
    terms = [f"{factor_name(factor)} {money.percent(factor.weight)}" for factor in selection.formula]
    return (
        f"Firms are ranked on their share of proprietary activity from {selection.window}, weighting {listed(terms)}. "
        f"Rule 914 gives no formula, so the score is {ed.source_of(selection.scored_by)}."
        f"{_rows_with_no_account(selection)}"
    )


def _rows_with_no_account(selection: Selection) -> str:
    accounts = selection.inputs.tables["activity"].columns.get("account")
    if accounts is None or None in accounts.values:
        return " Rows with no account are assumed to be proprietary."
    return ""


def _eligibility(selection: Selection) -> str:
    return f"Eligibility rests on proprietary open interest from {selection.eligibility_window}."


def seating_rules(selection: Selection) -> Iterator[str]:
    """A sentence for each way in which seats may depart from the order of the scores."""
    rulebook = selection.rulebook
    if rulebook.incumbent_buffer:
        places = count_in_words(rulebook.incumbent_buffer, "place")
        yield f"Within {places} on either side of the cut, those who hold the mandate come first."
    if rulebook.seats_per_group:
        yield f"A group has at most {count_in_words(rulebook.seats_per_group, 'seat')} in a category."
    if rulebook.mandate_above is not None:
        yield f"A score of {selection.settings.shown('mandate_above')} or more is mandated even with no seat left."


def _is_averaged(factor: Factor) -> bool:
    """A bond or a position summed over days means little to a reader. Its average has the same shares."""
    return factor.measure is Measure.SUM and factor.column != VOLUME


def figure_columns(selection: Selection) -> list[Col]:
    """For each factor, the figure behind a share, and the share."""
    columns = []
    for factor in selection.formula:
        label = capital(factor_name(factor)).replace("daily ", "")
        if _is_averaged(factor):
            label = f"Average {FACTORS[factor.column]}"
        kind = Kind.MONEY if factor.column == BOND else Kind.COUNT
        columns += [Col(label.replace(" ", "\n", 1), kind, optional=True), Col("Share", Kind.SHARE, optional=True)]
    return columns


def figures(selection: Selection, candidate: Candidate) -> list[Any]:
    """One firm's cells under those columns."""
    cells: list[Any] = []
    for factor, measured, share in zip(selection.formula, candidate.activity.measured, candidate.shares, strict=True):
        days = selection.days_with_rows if _is_averaged(factor) else 1
        cells += [money.nearest_cent(Fraction(measured, days or 1)), share]
    return cells


def about_the_figures(selection: Selection) -> str:
    """Their units, and what an average is over."""
    counts = [FACTORS[factor.column] for factor in selection.formula if factor.column != BOND]
    sentences = []
    if counts:
        sentences.append(f"{capital(listed(counts))} {'are' if len(counts) > 1 else 'is'} in contracts.")
    if any(map(_is_averaged, selection.formula)):
        sentences.append(f"An average is over all {count_in_words(selection.days_with_rows, 'day')} with rows.")
    if any(factor.measure is Measure.ACTIVE_MEAN for factor in selection.formula):
        sentences.append("A mean is over the firm’s own days with rows.")
    return " ".join(sentences)
