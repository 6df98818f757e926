"""Each day's stress losses, as a grid of scenarios by the firms that were members on that day."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date
from itertools import groupby

import numpy as np

from clearinglib.core.trace import Entry, Source
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.results import Flag
from clearinglib.reporting.stress_results import Day, results_of
from clearinglib.rules import netting
from clearinglib.rules.netting import Indices
from clearinglib.rules.sizing import Losses

NOBODY = -1
"""The place among the members of a firm whose losses count for none of them."""


def date_of(analysis: Analysis, day: Day) -> date:
    """Return the date on which a day's results are tested. Those with no date are of the report's day."""
    return day or analysis.day


def bearers_on(analysis: Analysis, day: Day) -> tuple[tuple[str, ...], Indices]:
    """Return a day's members, and for each firm the place among them of the one that bears its losses."""
    register = analysis.register
    members = tuple(firm for firm in analysis.names if register.is_member(firm, date_of(analysis, day)))
    heirs = register.heirs_on(date_of(analysis, day))
    places = {member: place for place, member in enumerate(members)}
    return members, np.array([places.get(heirs.get(firm, firm), NOBODY) for firm in analysis.names], np.intp)


def losses_of(analysis: Analysis, day: Day) -> Losses:
    """Return every member's exposure in each of a day's scenarios, with that of any firm that has merged into it.

    A gain, or a pair with no row, is no loss.
    """
    netted = results_of(analysis).days[day]
    members, bearers = bearers_on(analysis, day)
    cents = netted.exposures
    if len(members) < len(bearers):
        cents = np.zeros((len(netted.scenarios), len(members)), np.int64)
        for firm in np.flatnonzero(bearers != NOBODY).tolist():
            cents[:, bearers[firm]] += netted.exposures[:, firm]
    return Losses(netted.scenarios, members, cents, day)


def results_behind(analysis: Analysis, scenario: str, members: Collection[str], day: Day) -> list[netting.Result]:
    """Return the rows that give these members' exposures in one scenario of a day."""
    heirs = analysis.register.heirs_on(date_of(analysis, day))
    firms = {firm for firm in analysis.names if heirs.get(firm, firm) in members}
    return list(results_of(analysis).results(day, scenario, firms))


def rows_of(analysis: Analysis, scenario: str, members: Collection[str], day: Day) -> tuple[Source, ...]:
    """Return where the inputs have the rows that give these members' exposures in one scenario of a day."""
    return tuple(result.source for result in results_behind(analysis, scenario, members, day))


def trace_netting(analysis: Analysis, scenario: str, members: Collection[str], day: Day, scope: str) -> Iterator[Entry]:
    """Yield the steps from these members' rows in one scenario to their exposures, if there is anything to net."""
    if not results_of(analysis).is_netted:
        return
    results = results_behind(analysis, scenario, members, day)
    for firm, firms_results in groupby(results, key=lambda result: result.holder.member):
        yield from netting.trace(list(firms_results), analysis.name(firm), scope, analysis.rulebook)


def flag_other_firms(analysis: Analysis, days: Iterable[Day]) -> Iterator[Flag]:
    """Yield an exception for losses of firms that are not members on the day, which says what became of them."""
    results = results_of(analysis)
    merged = set()
    others = set()
    for day in days:
        members, bearers = bearers_on(analysis, day)
        loses = results.days[day].exposures.max(axis=0).tolist()
        for firm, bearer, has_loss in zip(results.firms, bearers.tolist(), loses, strict=True):
            if has_loss and bearer == NOBODY:
                others.add(firm)
            elif has_loss and members[bearer] != firm:
                merged.add(firm)
    if merged:
        summary = "A firm that has merged still has stress losses, which are added to its successor's."
        yield Flag(summary, f"See {analysis.named(sorted(merged))}.")
    if others:
        when = "the day of its results" if results.has("date") else "the report's day"
        summary = f"A firm that is not a member on {when} has stress losses, which are left out."
        yield Flag(summary, f"See {analysis.named(sorted(others))}.")
