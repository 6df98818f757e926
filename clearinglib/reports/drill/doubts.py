"""The doubts about a drill's inputs: its funds, accounts, lots and bids."""

from collections import Counter
from collections.abc import Iterator

from clearinglib.core.doubts import Doubt
from clearinglib.core.money import short
from clearinglib.inputs.tables.figures import currency_sign
from clearinglib.reports.drill.chain import DrillChain
from clearinglib.reports.drill.layout import see_rows
from clearinglib.rules.resolution import Resolution


def drill_doubts(drill: DrillChain) -> Iterator[Doubt]:
    """Yield every doubt that is particular to a drill."""
    for resolution in drill.resolutions:
        yield from _ports_without_variation(drill, resolution)
    yield from _cycle_before_a_pooled_default(drill)


def _ports_without_variation(drill: DrillChain, resolution: Resolution) -> Iterator[Doubt]:
    """802.G: an account that owes variation cannot port, so a blank can take its whole loss out of the drill."""
    cycles = [row for row in drill.default_cycles if row.defaulter == resolution.defaulter]
    first_cycle: Counter[tuple[str, str]] = Counter()
    for row in cycles:
        if (row.date, row.cycle) == (resolution.default.date, 1):
            first_cycle[row.account, row.customer] -= row.amount
    for porting in [porting for porting in resolution.portings if porting.is_ported]:
        unknown = [account for account in porting.tested if account.variation is None and account.loss > 0]
        if sum(first_cycle[holder] for holder in {(row.account, row.customer) for row in porting.tested}) > 0:
            summary = "An account ports as owing no variation, though it loses in the first cycle of the default."
        elif unknown and not cycles:
            summary = "An account with a loss ports, though nothing says whether it owed variation."
        else:
            continue
        loss = short(sum(account.loss for account in porting.accounts), currency_sign(drill.settings.currency))
        yield Doubt(
            "ports.variation",
            f"{resolution.defaulter}, {porting.holder.title}",
            summary,
            f"{see_rows(porting.tested)} The port takes a loss of {loss} out of the drill.",
            "Give `variation` in accounts, with 0 if none was owed.",
        )


def _cycle_before_a_pooled_default(drill: DrillChain) -> Iterator[Doubt]:
    if not any(resolution.allocation.uncovered for resolution in drill.resolutions):
        return
    for period in drill.aftermath.periods:
        for resolution in drill.resolutions:
            is_pooled = resolution.period == period.period and resolution.allocation.uncovered
            if is_pooled and period.cycles and period.cycles[0].date < resolution.default.date:
                yield Doubt(
                    "settlements.date",
                    resolution.defaulter,
                    "A settlement cycle meets the uncovered loss of a default that comes after it.",
                    f"See {drill.name(resolution.defaulter)} ({resolution.default.source}).",
                    "Correct the dates, or report on each default apart.",
                )
