"""The faults and doubts of the `stress` table: rows that contradict, are missing or repeat, and figures out of line."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from statistics import median, median_high

import numpy as np

from clearinglib.core.calendar import Window, format_date
from clearinglib.core.doubts import Doubt, naming
from clearinglib.core.errors import Problem, quoted
from clearinglib.core.wording import listed
from clearinglib.inputs import limits
from clearinglib.reporting import scenarios
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.membership import far_above_the_rest
from clearinglib.reporting.pages.words import on_day
from clearinglib.reporting.results import Flag
from clearinglib.reporting.stress_results import Day, StressResults, results_of
from clearinglib.rules.model import PROPRIETARY, SWAPS, Holder, Member

_A_SLIVER = 200
"""Two figures are taken to be in different units if one is this many times the other."""
_LARGE_MEMBER = 0.05
"""As a share of the fund."""
_NEARLY_EVERY_DAY = 0.9
_TOO_MANY_TO_AGREE = 20
"""Two days with this many figures do not have the same total by chance."""
_MOST_FOR_A_FIRM = 4 * 10**15
"""In cents. A thousand times this and the resources together still fits in 64 bits, as reverse stress needs."""
_ADD_ROWS = "Add each row, with 0 where nothing is lost."
_TOO_LOW = "Cover 2 may be too low."


def stress_problems(analysis: Analysis) -> list[Problem]:
    """Return what is wrong with the table's rows, or else with the grids that they make."""
    if not analysis.inputs.tables.get("stress"):
        return []
    if blanks := list(_blanks(analysis)):
        return blanks
    results = results_of(analysis)
    return list(_contradictions(results)) or list(_too_large(results))


def _blanks(analysis: Analysis) -> Iterator[Problem]:
    table = analysis.inputs.tables["stress"]
    cures = {"date": "Give its day.", "performance_bond": "Give its bond, or 0 if it has none."}
    for column, cure in cures.items():
        cells = table.columns.get(column)
        if cells and not cells.is_all_blank():
            message = f"This is blank, though other rows have one. {cure}"
            yield from table.problem_in(column, np.flatnonzero(cells.where(None)), message)


def _contradictions(results: StressResults) -> Iterator[Problem]:
    table = results.table
    naming_customers = {holder.member for holder in results.holders if holder.account == SWAPS and holder.customer}
    in_the_house = []
    unnamed = []
    for place, holder in enumerate(results.holders):
        if holder.account == PROPRIETARY and holder.customer:
            in_the_house.append(place)
        elif holder.account == SWAPS and not holder.customer and holder.member in naming_customers:
            unnamed.append(place)
    faults = {
        "A proprietary account has no customer. Clear this cell, or give the customer's account.": in_the_house,
        "The firm's other swaps customers are named. Name this one, or remove the row if it is their total.": unnamed,
    }
    for message, holders in faults.items():
        if holders:
            yield from table.problem_in("customer", np.flatnonzero(np.isin(results.holder_of_row, holders)), message)

    # The reader has refused every other repeat, but it tells a blank from the word.
    accounts = table.columns.get("account")
    if accounts and {None, PROPRIETARY} <= set(accounts.values):
        repeats = []
        for day, rows in results.rows.items():
            _, _, cells = results.places_on(day)
            is_blank = accounts.codes[rows] == accounts.values.index(None)
            repeats.append(rows[is_blank & np.isin(cells, cells[~is_blank])])
        message = "A blank means proprietary, which another row gives. Name this account, or remove one of the rows."
        yield from table.problem_in("account", np.sort(np.concatenate(repeats)), message)


def _too_large(results: StressResults) -> Iterator[Problem]:
    """Yield a problem if a grid would be too large to hold, which even a short table can imply, or to sum exactly."""
    table = results.table
    widest = max(len(results.holders), len(results.firms))
    if len(results.rows) * len(results.scenarios) * widest > limits.BULK_ROWS:
        cells = 0
        for day in results.rows:
            down, across, _ = results.places_on(day)
            cells += len(down) * max(len(across), len(results.firms))
        if cells > limits.BULK_ROWS:
            what = "members" if len(results.holders) <= len(results.firms) else "accounts"
            message = f"Scenarios times {what} is above the limit of {limits.BULK_ROWS:,}."
            cure = "Give fewer days or scenarios." if results.has("date") else "Split the scenarios."
            yield Problem(table.file, f"{message} {cure}")
            return
    for column in ("loss", "performance_bond"):
        if not results.is_netted or column not in table.columns:
            continue
        amounts = table.columns[column].integers()
        largest = max(int(amounts.max()), -int(amounts.min()))
        if largest * int(np.bincount(results.pooling.firms).max()) <= _MOST_FOR_A_FIRM:
            continue
        by_account = np.zeros(len(results.holders), np.int64)
        np.maximum.at(by_account, results.holder_of_row, np.abs(amounts))
        if np.bincount(results.pooling.firms, by_account).max() > _MOST_FOR_A_FIRM:
            message = f"A firm's accounts add up to more than the limit of {_MOST_FOR_A_FIRM // 100:,}."
            yield Problem(f"{table.file}, {column}", f"{message} Check their unit.")


def stress_doubts(analysis: Analysis, days: Sequence[Day]) -> Iterator[Doubt]:
    """Yield the doubts about these days' results: rows that are missing or repeat, and a wrong sign or unit."""
    results = results_of(analysis)
    members = {day: analysis.register.members_on(scenarios.date_of(analysis, day)) for day in days}
    yield from _missing_rows(analysis, members)
    yield from _out_of_line(analysis, members)
    if results.has_bonds:
        yield from _bonds_out_of_line(analysis, days)
    if dates := [day for day in days if day]:
        yield from _missing_days(analysis, dates)
        yield from _missing_for_a_day(analysis, dates)
        yield from _copied_days(results, dates)
        yield from _days_out_of_line(analysis, dates)


def _list_days(days: Sequence[date]) -> str:
    return listed(map(format_date, days))


def _missing_rows(analysis: Analysis, members: dict[Day, tuple[Member, ...]]) -> Iterator[Doubt]:
    """Yield a doubt for each member that lacks a day, or a scenario for an account that it has on that day."""
    results = results_of(analysis)
    gaps: dict[str, dict[str, str]] = {}  # by firm, each gap as its id names it and in words
    for day, on_the_day in members.items():
        netted = results.days[day]
        owners = results.pooling.firms[netted.accounts]
        present = {results.firms[firm] for firm in np.unique(owners).tolist()}
        ids = {member.member for member in on_the_day}
        for firm in ids - present:
            if day:
                gaps.setdefault(firm, {})[str(day)] = f"any scenario{on_day(day)}"
            else:
                gaps[firm] = {scenario: quoted(scenario) for scenario in netted.scenarios}
        heirs = analysis.register.heirs_on(scenarios.date_of(analysis, day))
        for column in np.flatnonzero(~netted.has_row.all(axis=0)).tolist():
            holder = results.holders[netted.accounts[column]]
            if holder.member not in ids and not (day and heirs.get(holder.member) in ids):
                continue
            has_the_firm = netted.has_row[:, owners == owners[column]].max(axis=1)
            for place in np.flatnonzero(~netted.has_row[:, column]).tolist():
                scenario = netted.scenarios[place]
                account = holder.title if has_the_firm[place] else ""
                key = " ".join(filter(None, [str(day or ""), scenario, account]))
                words = quoted(scenario) + on_day(day) + (f" in its {account} account" if account else "")
                gaps.setdefault(holder.member, {})[key] = words
    for firm, missing in sorted(gaps.items()):
        yield Doubt(
            "stress.missing",
            f"{firm}, {naming(missing)}",
            "A member has no row for some scenarios, so it counts as losing nothing in them.",
            f"{analysis.name(firm)} has none for {listed(missing.values())}. {_TOO_LOW}",
            _ADD_ROWS,
        )


def days_without_results(analysis: Analysis, dates: Sequence[date]) -> list[date]:
    """Return the trading days between the first and the last of some dates that are not among them."""
    calendar = analysis.settings.calendar
    between = set(Window(dates[0], dates[-1]).business_days(calendar)).difference(dates)
    return sorted(filter(calendar.is_trading_day, between))


def _missing_days(analysis: Analysis, dates: Sequence[date]) -> Iterator[Doubt]:
    """Yield a doubt for the holes in daily results. Results that are weekly, say, have none."""
    missing = days_without_results(analysis, dates)
    if missing and len(dates) >= _NEARLY_EVERY_DAY * (len(dates) + len(missing)):
        summary = "The stress results are daily, but some trading days have none, and so are not tested."
        detail = f"See {_list_days(missing)}. {_TOO_LOW}"
        yield Doubt("stress.missing_days", naming(missing), summary, detail, "Add those days' results.")


def _missing_for_a_day(analysis: Analysis, dates: Sequence[date]) -> Iterator[Doubt]:
    """Yield a doubt for a scenario, or a member's class of account, that is missing for just one day.

    Scenarios are added and retired, and accounts opened and closed, so one that only starts or stops is not in doubt.
    """
    results = results_of(analysis)
    classes = {}
    for day in dates:
        holders = map(results.holders.__getitem__, results.days[day].accounts.tolist())
        classes[day] = {(holder.member, holder.account) for holder in holders}
    lost_scenarios = []
    lost_accounts: dict[str, list[tuple[date, str]]] = {}
    for before, day, after in zip(dates, dates[1:], dates[2:], strict=False):
        either_side = set(results.days[before].scenarios).intersection(results.days[after].scenarios)
        lost_scenarios += [(day, name) for name in sorted(either_side.difference(results.days[day].scenarios))]
        firms = {firm for firm, _ in classes[day]}
        for firm, account in sorted((classes[before] & classes[after]) - classes[day]):
            if firm in firms and analysis.register.is_member(firm, day):
                lost_accounts.setdefault(firm, []).append((day, Holder(firm, account).title))
    if lost_scenarios:
        yield Doubt(
            "stress.missing_scenarios",
            naming(f"{day} {name}" for day, name in lost_scenarios),
            "A day has no results for a scenario that the days before and after it have.",
            f"See {listed(quoted(name) + on_day(day) for day, name in lost_scenarios)}. {_TOO_LOW}",
            "Add that scenario's results.",
        )
    for firm, lost in sorted(lost_accounts.items()):
        accounts = listed(f"its {account} account{on_day(day)}" for day, account in lost)
        yield Doubt(
            "stress.missing_accounts",
            f"{firm}, {naming(f'{day} {account}' for day, account in lost)}",
            "A member has no rows on one day for an account that it has on the days before and after.",
            f"{analysis.name(firm)} has none for {accounts}.",
            _ADD_ROWS,
        )


def _copied_days(results: StressResults, dates: Sequence[date]) -> Iterator[Doubt]:
    """Yield a doubt for the few days that repeat the one before, as when a file is sent again under a new date."""
    copies = []
    for before, day in pairwise(dates):
        if results.days[day].total == results.days[before].total:
            loss = results.grid_on(day).loss
            if np.count_nonzero(loss) >= _TOO_MANY_TO_AGREE and np.array_equal(loss, results.grid_on(before).loss):
                copies.append(day)
    if copies and len(copies) * 2 < len(dates) - 1:
        summary = "A day's stress losses are the same as the day before's, to the cent, as if its file were stale."
        yield Doubt("stress.repeated", naming(copies), summary, f"See {_list_days(copies)}.", "Give that day's own.")


def _out_of_line(analysis: Analysis, members: dict[Day, tuple[Member, ...]]) -> Iterator[Doubt]:
    """Yield a doubt for losses that are next to nothing, and for each firm whose losses are unlike the others'."""
    results = results_of(analysis)
    worst_by_day: dict[str, list[int]] = {}
    sizes: dict[str, int] = {}
    latest: dict[str, Member] = {}
    slivers = []
    for day, on_the_day in members.items():
        netted = results.days[day]
        figures = dict(zip(results.firms, netted.largest_figure.tolist(), strict=True))
        # A bond may rightly leave little or nothing, so where there are bonds the losses are judged before them.
        lost = dict(zip(results.firms, netted.largest_loss.tolist(), strict=True))
        if not results.has_bonds:
            losses = scenarios.losses_of(analysis, day)
            lost = dict(zip(losses.members, losses.cents.max(axis=0).tolist(), strict=True))
        lost = {member.member: lost[member.member] for member in on_the_day}
        for member in on_the_day:
            if lost[member.member]:
                worst_by_day.setdefault(member.member, []).append(lost[member.member])
            latest[member.member] = member
            sizes[member.member] = max(sizes.get(member.member, 0), figures[member.member])
        fund = sum(max(member.fund, analysis.rulebook.minimum_fund) for member in on_the_day)
        if any(figures[firm] for firm in lost) and max(lost.values()) * _A_SLIVER < fund:
            slivers.append(day)
    if slivers:
        yield _doubt_slivers(results, [day for day in slivers if day] if len(slivers) < len(members) else [])
    worst = {firm: median_high(amounts) for firm, amounts in worst_by_day.items()}
    for firm in [*far_above_the_rest(worst), *_far_below_their_funds(list(latest.values()), sizes)]:
        summary = "A firm's stress losses are far out of line with the others', as if in another unit."
        detail = f"See {analysis.name(firm)}, on which Cover 2 may rest."
        yield Doubt("stress.loss", firm, summary, detail, "Correct its unit.")


def _doubt_slivers(results: StressResults, only_on: Sequence[date]) -> Doubt:
    subject = "no losses"
    summary = "No stress loss is even a sliver of the fund, as if losses were negative figures, or in thousands."
    detail = f"In {results.table.file} a negative figure is a gain, so Cover 2 is next to nothing."
    cure = "Write each loss as a positive figure, or head the column `pnl`, or set `units`."
    if results.is_pnl:
        summary = "No stress loss is even a sliver of the fund, as if losses were positive figures, or in thousands."
        detail = f"In {results.table.file} a positive `pnl` is a gain, so Cover 2 is next to nothing."
        cure = "Write each loss as a negative figure, or head the column `loss`, or set `units`."
    if only_on:
        subject += f" on {naming(only_on)}"
        summary = "On some days no stress loss is even a sliver of the fund, as if they had another sign or unit."
        detail = f"See {_list_days(only_on)}. {_TOO_LOW}"
        cure = "Write every day's losses with the same sign and unit."
    return Doubt("stress.loss", subject, summary, detail, cure)


def _far_below_their_funds(members: Sequence[Member], sizes: dict[str, int]) -> list[str]:
    """Return the large members whose every figure, for each dollar of fund, is a sliver of the middle member's."""
    rates = {}
    for member in members:
        if sizes[member.member] and member.fund:
            rates[member] = sizes[member.member] / member.fund
    if len(rates) < 3:
        return []
    usual = median(rates.values())
    large = _LARGE_MEMBER * sum(member.fund for member in rates)
    return [member.member for member, rate in rates.items() if rate * _A_SLIVER < usual and member.fund >= large]


def _days_out_of_line(analysis: Analysis, dates: Sequence[date]) -> Iterator[Doubt]:
    """Yield a doubt for the days on which a firm's figures are hundreds of times its usual ones, and the largest."""
    results = results_of(analysis)
    figures = np.array([results.days[day].largest_figure for day in dates])
    usual_largest = np.median(figures.max(axis=1))
    firms = []
    for firm, by_day in zip(results.firms, figures.T, strict=True):
        if np.count_nonzero(by_day) >= 3:
            odd = np.flatnonzero((by_day >= _A_SLIVER * np.median(by_day[by_day > 0])) & (by_day > usual_largest))
            firms += [(firm, dates[place]) for place in odd.tolist()]
    if firms:
        yield Doubt(
            "stress.loss",
            naming(f"{firm} on {day}" for firm, day in firms),
            "On some days a firm's stress losses are hundreds of times its usual ones, as if in another unit.",
            f"See {listed(analysis.name(firm) + on_day(day) for firm, day in firms)}, on which Cover 2 may rest.",
            "Write every day's losses in one unit.",
        )


def _bonds_out_of_line(analysis: Analysis, days: Sequence[Day]) -> Iterator[Doubt]:
    """Yield a doubt for the days on which the middle firm's bond is hundreds of times its losses, or a sliver."""
    results = results_of(analysis)
    odd = []
    for day in days:
        bonds = results.days[day].bond
        figures = results.days[day].largest_figure
        has_both = (bonds > 0) & (figures > 0)
        if has_both.any() and not 1 / _A_SLIVER <= np.median(bonds[has_both] / figures[has_both]) <= _A_SLIVER:
            odd.append(day)
    if odd:
        dates = [day for day in odd if day] if len(odd) < len(days) else []
        yield Doubt(
            "stress.performance_bond",
            naming(dates) or "every day",
            "The bonds are far out of line with the stress losses, as if one or the other were in another unit.",
            f"See {_list_days(dates) if dates else results.table.file}.",
            "Write losses and bonds in one unit.",
        )


def flag_varying_bonds(analysis: Analysis, days: Sequence[Day]) -> Iterator[Flag]:
    """Yield an exception if an account's bond depends on the scenario, as it does where collateral is stressed too."""
    results = results_of(analysis)
    accounts = np.unique(np.concatenate([results.days[day].varying_bonds for day in days]))
    if firms := sorted({results.holders[account].member for account in accounts.tolist()}):
        summary = "An account's bond differs between the scenarios of one day, and each counts as given."
        yield Flag(summary, f"See {analysis.named(firms)}.")
