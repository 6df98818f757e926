"""What a drill describes beside its charges: the ledger, calls, liquidity, recharges and close-out."""

from dataclasses import replace
from functools import cached_property

from clearinglib.core.errors import InputError
from clearinglib.core.trace import Record
from clearinglib.inputs.settings.edits import Edited
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules import close_out, drill_model, invariants, ledger, recharges, restoration
from clearinglib.rules.estate import pool_of
from clearinglib.rules.resolution import Resolution, scope
from clearinglib.rules.restoration import FundCall
from clearinglib.rules.results.chain import CustomerCost, LedgerLine, NetClaim, Recharge
from clearinglib.rules.steps import chain as steps


class DrillChain(DrillFigures):
    """None of these changes who bears the loss, and all but the calls to restore the fund need a table of their own."""

    def _record_of(self, resolution: Resolution) -> Record:
        return self._record.within(scope(self.book.member(resolution.defaulter), resolution.default.date))

    @cached_property
    def _member_rows(self) -> steps.Rows:
        return {member.member: member.source for member in self.members}

    @cached_property
    def default_cycles(self) -> tuple[drill_model.DefaultCycle, ...]:
        """A what-if that changes a loss leaves them out, since they no longer add up to it."""
        if any(edit.edit in (Edited.LOSS, Edited.TOTAL_LOSS) for edit in self.changes):
            return ()
        return self.facts("default_cycles", drill_model.DefaultCycle)

    @cached_property
    def ledger_lines(self) -> list[LedgerLine]:
        """For each default that has cycles (802.A.5.iii). Those of an account that ported go with it."""
        found = []
        for resolution in self.resolutions:
            pools = {pool.key for pool in resolution.estate.pools}
            ported = {
                (own.account, own.customer) for each in resolution.portings if each.is_ported for own in each.accounts
            }
            rows = []
            for row in self.default_cycles:
                stays = pool_of(row, self.rulebook) in pools and (row.account, row.customer) not in ported
                if row.defaulter == resolution.defaulter and stays:
                    rows.append(row)
            lines = ledger.ledger(resolution, rows, self.rulebook)
            steps.note_ledger(lines, self.rulebook, self._record_of(resolution))
            found += lines
        return found

    @cached_property
    def restoring(self) -> list[FundCall]:
        """The calls to restore the fund (802.F)."""
        calls = restoration.fund_calls(self.resolutions, self.book.failure, self.settings.calendar, self.rulebook)
        steps.note_fund_calls(calls, self._member_rows, self.rulebook, self._record)
        return calls

    @cached_property
    def carried(self) -> list[drill_model.Carried]:
        """A carried firm need not be in `members`. One that is, is known by its id."""
        rows = []
        for row in self.inputs.facts("carried", drill_model.Carried):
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
            steps.note_recharges(own, self.rulebook, self._record_of(resolution))
            found += own
        return found

    @cached_property
    def customers_costs(self) -> list[CustomerCost]:
        """Each named customer's part of each lot's cost (802.B.6)."""
        found = []
        for resolution in self.resolutions:
            own = list(recharges.customer_costs(resolution))
            steps.note_customer_costs(own, self.rulebook, self._record_of(resolution))
            found += own
        return found

    @cached_property
    def net_claims(self) -> list[NetClaim]:
        """What each netting set is owed, or owes, if the clearing house fails (818)."""
        rows, failure = self.facts("closing_accounts", drill_model.ClosingAccount), self.book.failure
        if not rows or failure is None:
            return []
        deposits = close_out.deposits_at_the_end(self.resolutions, self.restoring, self.rulebook)
        claims = close_out.net_claims([self.moves.moved(row) for row in rows], deposits, self.aftermath)
        steps.note_close_out(claims, close_out.fix_by(failure, self.rulebook), self.rulebook, self._record)
        return claims

    def verify(self) -> list[str]:
        """All of these are worked before the record is read, so that it is whole and always in one order."""
        passed = super().verify() + invariants.check_ledgers(self.resolutions, self.ledger_lines)
        _ = self.customers_costs, self.passed_on, self.restoring, self.net_claims
        return passed
