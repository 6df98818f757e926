"""The `stress` table as a grid of scenarios by the firms that are members on the report's day."""

from collections.abc import Collection, Iterator
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clearinglib.core.doubts import Doubt, naming
from clearinglib.core.errors import Problem, quoted
from clearinglib.core.trace import Source
from clearinglib.core.wording import listed
from clearinglib.inputs import limits
from clearinglib.inputs.tables.table import InputTable
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.membership import far_above_the_rest
from clearinglib.reporting.results import Flag
from clearinglib.rules.sizing import Losses

_A_SLIVER = 200
_LARGE_MEMBER = 0.05
"""As a share of the fund."""


def losses_of(analysis: Analysis) -> Losses:
    """Return every member's loss in every scenario, with that of any firm that has merged into it.

    A gain, or a pair with no row, is no loss.
    """
    table = analysis.inputs.tables["stress"]
    by_firm = _grid(analysis, np.maximum(table.columns["loss"].integers(), 0))
    columns = {firm: column for column, firm in enumerate(analysis.names)}
    for firm, heir in analysis.register.heirs_on(analysis.day).items():
        by_firm[:, columns[heir]] += by_firm[:, columns[firm]]
    members = tuple(member.member for member in analysis.members_on_the_day)
    return Losses(tuple(sorted(table.distinct("scenario"))), members, _of_members(analysis, by_firm))


def _grid(analysis: Analysis, values: NDArray[Any]) -> NDArray[Any]:
    """Lay out a value for each row of the table, by scenario and by firm, whether or not that is a member."""
    table = analysis.inputs.tables["stress"]
    scenarios = sorted(table.distinct("scenario"))
    firms = list(analysis.names)
    grid = np.zeros((len(scenarios), len(firms)), values.dtype)
    grid[table.columns["scenario"].places_among(scenarios), table.columns["member"].places_among(firms)] = values
    return grid


def _of_members(analysis: Analysis, by_firm: NDArray[Any]) -> NDArray[Any]:
    """Return a grid without the columns of firms that are not members on the day."""
    is_member = [analysis.register.is_member(firm, analysis.day) for firm in analysis.names]
    return by_firm if all(is_member) else by_firm.compress(is_member, axis=1)


def rows_of(analysis: Analysis, scenario: str, members: Collection[str]) -> list[Source]:
    """Return the input rows that give these members' losses in one scenario."""
    table = analysis.inputs.tables["stress"]
    firms = table.columns["member"]
    heirs = analysis.register.heirs_on(analysis.day)
    rows = np.flatnonzero(table.columns["scenario"].where(scenario))
    return [table.source(row) for row in rows.tolist() if heirs.get(firms[row], firms[row]) in members]


def flag_other_firms(analysis: Analysis) -> Iterator[Flag]:
    """Yield an exception for losses of firms that are not members on the day, which says what became of them."""
    table = analysis.inputs.tables["stress"]
    members = {member.member for member in analysis.members_on_the_day}
    heirs = analysis.register.heirs_on(analysis.day)
    losing = []
    for firm in sorted(set(table.distinct("member")) - members):
        if table.columns["loss"].integers()[table.columns["member"].where(firm)].max() > 0:
            losing.append(firm)
    if merged := [firm for firm in losing if heirs.get(firm) in members]:
        summary = "A firm that has merged still has stress losses, which are added to its successor's."
        yield Flag(summary, f"See {analysis.named(merged)}.")
    if others := [firm for firm in losing if firm not in merged]:
        summary = "A firm that is not a member on the report's day has stress losses, which are left out."
        yield Flag(summary, f"See {analysis.named(others)}.")


def grid_problems(analysis: Analysis) -> Iterator[Problem]:
    """Yield a problem if the grid would be too large to hold, which even a short table can imply."""
    table = analysis.inputs.tables.get("stress")
    if table and len(table.distinct("scenario")) * len(analysis.members) > limits.BULK_ROWS:
        yield Problem(
            table.file, f"Scenarios times members is above the limit of {limits.BULK_ROWS:,}. Split the scenarios."
        )


def stress_doubts(analysis: Analysis, losses: Losses) -> Iterator[Doubt]:
    """Yield the doubts about `stress`: rows that are missing, and losses in the wrong sign or unit."""
    table = analysis.inputs.tables["stress"]
    yield from _missing_rows(analysis, losses, table)
    worst = dict(zip(losses.members, losses.cents.max(axis=0).tolist(), strict=True))
    fund = sum(max(member.fund, analysis.rulebook.minimum_fund) for member in analysis.members_on_the_day)
    sizes = _of_members(analysis, _grid(analysis, np.abs(table.columns["loss"].integers()))).max(axis=0).tolist()
    if max(worst.values()) * _A_SLIVER < fund and any(sizes):
        summary = "No stress loss is even a sliver of the fund, as if losses were negative figures, or in thousands."
        detail = f"In {table.file} a negative figure is a gain, so Cover 2 is next to nothing."
        yield Doubt(
            "stress.loss", "no losses", summary, detail, "Write each loss as a positive figure, or set `units`."
        )
    for firm in [*far_above_the_rest(worst), *_far_below_their_funds(analysis, sizes)]:
        summary = "A firm's stress losses are far out of line with the others', as if in another unit."
        yield Doubt(
            "stress.loss", firm, summary, f"See {analysis.name(firm)}, on which Cover 2 may rest.", "Correct its unit."
        )


def _far_below_their_funds(analysis: Analysis, sizes: list[int]) -> list[str]:
    """Return the large members whose every figure, for each dollar of fund, is a sliver of the middle member's."""
    rates = {}
    for member, size in zip(analysis.members_on_the_day, sizes, strict=True):
        if size and member.fund:
            rates[member] = size / member.fund
    if len(rates) < 3:
        return []
    usual = median(rates.values())
    large = _LARGE_MEMBER * sum(member.fund for member in rates)
    return [member.member for member, rate in rates.items() if rate * _A_SLIVER < usual and member.fund >= large]


def _missing_rows(analysis: Analysis, losses: Losses, table: InputTable) -> Iterator[Doubt]:
    """Yield a doubt for each member that lacks a row for some scenario, which may be a hole in the export."""
    has_row = _of_members(analysis, _grid(analysis, np.ones(len(table), bool)))
    for member, rows in zip(analysis.members_on_the_day, has_row.T, strict=True):
        if not rows.all():
            missing = [losses.scenarios[place] for place in np.flatnonzero(~rows).tolist()]
            yield Doubt(
                "stress.missing",
                f"{member.member}, {naming(missing)}",
                "A member has no row for some scenarios, so it counts as losing nothing in them.",
                f"{analysis.name(member.member)} has none for {listed(map(quoted, missing))}. Cover 2 may be too low.",
                "Add each row, with 0 where nothing is lost.",
            )
