"""The `stress` table as a grid of scenarios by members."""

from collections.abc import Collection, Iterator, Sequence
from statistics import median

import numpy as np

from clearinglib.core.doubts import Doubt, naming
from clearinglib.core.errors import Problem, quoted
from clearinglib.core.trace import Source
from clearinglib.core.wording import listed
from clearinglib.inputs import limits
from clearinglib.inputs.tables.table import InputTable, Rows
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.membership import far_above_the_rest
from clearinglib.rules.sizing import Losses

_A_SLIVER = 200
_LARGE_MEMBER = 0.05
"""As a share of the fund."""


def losses_of(analysis: Analysis) -> Losses:
    """Return every member's loss in every scenario. A gain, or a pair with no row, is no loss."""
    table = analysis.inputs.tables["stress"]
    scenarios = tuple(sorted(table.distinct("scenario")))
    members = tuple(member.member for member in analysis.members)
    cents = np.zeros((len(scenarios), len(members)), np.int64)
    cents[_cells_of_rows(table, scenarios, members)] = np.maximum(table.columns["loss"].integers(), 0)
    return Losses(scenarios, members, cents)


def _cells_of_rows(table: InputTable, scenarios: Sequence[str], members: Sequence[str]) -> tuple[Rows, Rows]:
    """Return where each row of the table stands in the grid: the place of its scenario, and that of its member."""
    return table.columns["scenario"].places_among(scenarios), table.columns["member"].places_among(members)


def rows_of(analysis: Analysis, scenario: str, members: Collection[str]) -> list[Source]:
    """Return the input rows that give these members' losses in one scenario."""
    table = analysis.inputs.tables["stress"]
    firms = table.columns["member"]
    rows = np.flatnonzero(table.columns["scenario"].where(scenario))
    return [table.source(row) for row in rows.tolist() if firms[row] in members]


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
    fund = sum(max(member.fund, analysis.rulebook.minimum_fund) for member in analysis.members)
    if max(worst.values()) * _A_SLIVER < fund and table.columns["loss"].integers().any():
        summary = "No stress loss is even a sliver of the fund, as if losses were negative figures, or in thousands."
        detail = f"In {table.file} a negative figure is a gain, so Cover 2 is next to nothing."
        yield Doubt(
            "stress.loss", "no losses", summary, detail, "Write each loss as a positive figure, or set `units`."
        )
    for firm in [*far_above_the_rest(worst), *_far_below_their_funds(analysis, losses, table)]:
        summary = "A firm's stress losses are far out of line with the others', as if in another unit."
        yield Doubt(
            "stress.loss", firm, summary, f"See {analysis.name(firm)}, on which Cover 2 may rest.", "Correct its unit."
        )


def _far_below_their_funds(analysis: Analysis, losses: Losses, table: InputTable) -> list[str]:
    """Return the large members whose every figure, for each dollar of fund, is a sliver of the middle member's."""
    sizes = np.zeros(len(losses.members), np.int64)
    np.maximum.at(sizes, table.columns["member"].places_among(losses.members), np.abs(table.columns["loss"].integers()))
    rates = {}
    for member, size in zip(analysis.members, sizes.tolist(), strict=True):
        if size and member.fund:
            rates[member] = size / member.fund
    if len(rates) < 3:
        return []
    usual = median(rates.values())
    large = _LARGE_MEMBER * sum(member.fund for member in rates)
    return [member.member for member, rate in rates.items() if rate * _A_SLIVER < usual and member.fund >= large]


def _missing_rows(analysis: Analysis, losses: Losses, table: InputTable) -> Iterator[Doubt]:
    """Yield a doubt for each member that lacks a row for some scenario, which may be a hole in the export."""
    has_row = np.zeros(losses.cents.shape, bool)
    has_row[_cells_of_rows(table, losses.scenarios, losses.members)] = True
    for member, rows in zip(analysis.members, has_row.T, strict=True):
        is_gone = bool(member.successor or member.released or member.withdrawn) and not rows.any()
        if not rows.all() and not is_gone:
            missing = [losses.scenarios[place] for place in np.flatnonzero(~rows).tolist()]
            yield Doubt(
                "stress.missing",
                f"{member.member}, {naming(missing)}",
                "A member has no row for some scenarios, so it counts as losing nothing in them.",
                f"{analysis.name(member.member)} has none for {listed(map(quoted, missing))}. Cover 2 may be too low.",
                "Add each row, with 0 where nothing is lost.",
            )
