"""What a drill describes beside its charges: the ledger, calls, liquidity, recharges and close-out."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from clearinglib.core.errors import InputError
from clearinglib.core.trace import Entry, Source
from clearinglib.inputs.settings.edits import Edited
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules import (
    close_out,
    haircuts,
    ledger,
    porting,
    recharges,
    refunds,
    restoration,
    tear_ups,
    variation,
)
from clearinglib.rules.close_out import ClosingAccount, NetClaim
from clearinglib.rules.ledger import DefaultCycle, LedgerLine
from clearinglib.rules.model import TearUpMode
from clearinglib.rules.recharges import Carried, CustomerCost, Recharge
from clearinglib.rules.resolution import scope
from clearinglib.rules.restoration import FundCall


class DrillChain(DrillFigures):
    """None of these changes who bears the loss, and all but the calls to restore the fund need a table of their own."""

    @cached_property
    def default_cycles(self) -> tuple[DefaultCycle, ...]:
        """A what-if that changes a loss leaves them out, since they no longer add up to it."""
        if any(edit.edit in (Edited.LOSS, Edited.TOTAL_LOSS) for edit in self.changes):
            return ()
        return self.facts("default_cycles", DefaultCycle)

    @cached_property
    def ledger_lines(self) -> list[LedgerLine]:
        """For each default that has cycles (802.A.5.iii). Those of an account that ported go with it."""
        found = []
        for resolution in self.resolutions:
            found += ledger.ledger(resolution, self.default_cycles, self.rulebook)
        return found

    @cached_property
    def restoring(self) -> list[FundCall]:
        """The calls to restore the fund (802.F)."""
        calls = restoration.fund_calls(self.resolutions, self.book.failure, self.settings.calendar, self.rulebook)
        return calls

    @cached_property
    def carried(self) -> list[Carried]:
        """A carried firm need not be in `members`. One that is, is known by its id."""
        rows = []
        for row in self.inputs.facts("carried", Carried):
            try:
                rows.append(replace(row, carried_member=self.firm(row.carried_member)))
            except InputError:
                rows.append(row)
        return rows

    @cached_property
    def passed_on(self) -> list[Recharge]:
        """What members charge those that they carry (802.B.5)."""
        found = []
        for resolution in self.resolutions if self.carried else ():
            own = list(recharges.recharges(resolution, self.carried))
            found += own
        return found

    @cached_property
    def customers_costs(self) -> list[CustomerCost]:
        """Each named customer's part of each lot's cost (802.B.6)."""
        found = []
        for resolution in self.resolutions:
            own = list(recharges.customer_costs(resolution))
            found += own
        return found

    @cached_property
    def net_claims(self) -> list[NetClaim]:
        """What each netting set is owed, or owes, if the clearing house fails (818)."""
        rows, failure = self.facts("closing_accounts", ClosingAccount), self.book.failure
        if not rows or failure is None:
            return []
        deposits = close_out.deposits_at_the_end(self.resolutions, self.restoring, self.rulebook)
        claims = close_out.net_claims([self.moves.move(row) for row in rows], deposits, self.aftermath)
        return claims

    def verify(self) -> list[str]:
        """Return the invariants that the results satisfy."""
        passed = super().verify()
        if portings := [own for resolution in self.resolutions for own in resolution.portings]:
            pools = [pool for resolution in self.resolutions for pool in resolution.estate.pools]
            passed.append(porting.check(portings, [account for pool in pools for account in pool.accounts]))
        if self.aftermath.uncovered:
            passed.append(haircuts.check(self.aftermath))
        if self.recoveries:
            passed.append(refunds.check(self.recoveries))
        if self.torn_up:
            passed += tear_ups.check(self.torn_up, TearUpMode(self.tear_up_mode))
        if self.ledger_lines:
            passed.append(ledger.check(self.ledger_lines, self.resolutions))
        return passed

    def steps(self) -> Iterator[Entry]:
        """Yield every step beside and beyond the waterfall."""
        yield from super().steps()
        rulebook = self.rulebook
        for resolution in self.resolutions:
            heading = scope(self.book.member(resolution.defaulter), resolution.default.date)
            yield from ledger.trace(ledger.ledger(resolution, self.default_cycles, rulebook), heading, rulebook)
            passed_on = recharges.recharges(resolution, self.carried)
            yield from recharges.trace(recharges.customer_costs(resolution), passed_on, heading, rulebook)
        yield from restoration.trace(self.restoring, self.members, rulebook)
        if self.marked.settlements:
            files = [Source(self.inputs.tables[name].file) for name in ("positions", "settlement_prices")]
            yield from variation.trace(self.marked, files, rulebook)
        yield from haircuts.trace(self.aftermath, self.facts("contributions", haircuts.Contribution), rulebook)
        for torn in self.torn_up:
            yield from tear_ups.trace(torn, rulebook)
        for recovery in self.recoveries:
            yield from refunds.trace(recovery, rulebook)
        if self.net_claims and self.book.failure:
            yield from close_out.trace(self.net_claims, self.book.failure, rulebook)
