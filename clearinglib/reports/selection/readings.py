"""A selection's assumptions under their other readings, and the seats that each would move."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from clearinglib.reporting.readings import ALTERNATIVES, Reading, reruns
from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.rules import formula as formulas
from clearinglib.rules.formula import Formula, Measure


def selection_readings(selection: SelectionFigures) -> list[Reading]:
    """Seats moved is, in each category, the larger of the firms that gain a seat and those that lose one."""
    alternatives, readings = _alternatives(selection), []
    for current, other, rerun in reruns(selection, alternatives, alternatives):
        moved, firms = 0, Counter[str]()
        for before, after in zip(selection.panels, rerun.panels, strict=True):
            gained, lost = after.bidders - before.bidders, before.bidders - after.bidders
            moved += max(len(gained), len(lost))
            firms.update(gained | lost)
        readings.append(Reading(current, other, moved, tuple(sorted(firms)), by_firm=firms))
    return sorted(readings, key=lambda reading: -reading.moved)


def _alternatives(selection: SelectionFigures) -> dict[str, tuple[Any, ...]]:
    """By provision, its readings. Those of the score follow the formula in use, and the desk's own scores have none."""
    found = {}
    if selection.scored_by == "margin_weight":
        found["margin_weight"] = ALTERNATIVES["margin_weight"]
    if selection.scored_by == "factors":
        found["factors"] = tuple(map(formulas.as_setting, dict.fromkeys(_other_formulas(selection.formula))))
    if selection.formula:
        found["selection_months"] = ALTERNATIVES["selection_months"]
    for name in selection.seating_rules:
        found[name] = (0,) if name == "incumbent_buffer" else (None,)
    if _partly_assessed(selection):
        found["unassessed_firms"] = ALTERNATIVES["unassessed_firms"]
    return found


def _other_formulas(formula: Formula) -> Iterator[Formula]:
    """Each factor alone, and all of them summed."""
    for factor in formula:
        yield (factor._replace(weight=Fraction(1)),)
    yield tuple(factor._replace(measure=Measure.SUM) for factor in formula)


def _partly_assessed(selection: SelectionFigures) -> bool:
    """With no assessments at all, failing the unassessed would seat nobody, which is no reading worth trying."""
    if not selection.roster.capabilities:
        return False
    return any(not candidate.assessed for panel in selection.ranked_panels for candidate in panel.fit)
