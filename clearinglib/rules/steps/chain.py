"""The steps of the ledger, calls to restore the fund, liquidity, recharges and close-out."""

from collections.abc import Mapping, Sequence
from datetime import date

from clearinglib.core.calendar import format_date
from clearinglib.core.money import format_amount
from clearinglib.core.trace import Record, Source
from clearinglib.rules.restoration import FundCall
from clearinglib.rules.results.chain import CustomerCost, LedgerLine, NetClaim, Recharge
from clearinglib.rules.rulebook import Rulebook

Rows = Mapping[str, Source]
"""By member, its row."""


def note_ledger(lines: Sequence[LedgerLine], rulebook: Rulebook, record: Record) -> None:
    """What each cycle leaves to be mutualized."""
    for line in lines:
        when = f"cycle {line.cycle} of {format_date(line.date)}" if line.date else "the auctions"
        step = (
            f"After {when}, {format_amount(line.collateral)} of its own resources is left, and the loss to mutualize is"
        )
        record.note("", step, line.mutualized, rulebook.cite("later_cycles"), line.sources)


def note_customer_costs(costs: Sequence[CustomerCost], rulebook: Rulebook, record: Record) -> None:
    """Each customer's part of each lot."""
    for own in costs:
        step = f"{own.lot.lot}: the part of its cost that is customer {own.customer or 'unnamed'}'s"
        record.note("", step, own.cost, rulebook.cite("bulk_lot"), [own.lot.source])


def note_recharges(recharges: Sequence[Recharge], rulebook: Rulebook, record: Record) -> None:
    """What each member passes on."""
    for own in recharges:
        step = f"It charges {own.carried_member}, which it carries, this much of its assessment"
        record.note(own.member, step, own.amount, rulebook.cite("recharge"), [own.source])


def note_fund_calls(calls: Sequence[FundCall], rows: Rows, rulebook: Rulebook, record: Record) -> None:
    """Each call, with its due date."""
    record = record.within("Restoring the fund")
    for call in calls:
        step = f"After {format_date(call.date)}, to restore its deposit by {format_date(call.due)}, it must pay in"
        record.note(call.member, step, call.amount, rulebook.cite("restoration_days"), [rows[call.member]])


def note_close_out(claims: Sequence[NetClaim], fix_by: date, rulebook: Rulebook, record: Record) -> None:
    """Each netting set's value, with its parts."""
    record = record.within("Close-out")
    record.note("", f"Close-out values must be fixed by {format_date(fix_by)}", None, rulebook.cite("close_out_days"))
    for claim in claims:
        member, account, customer = claim.holder
        parts = (
            f"positions of {format_amount(claim.positions)} and collateral of "
            f"{format_amount(claim.collateral + claim.fund)}"
        )
        step = f"Its {account.replace('_', ' ')} {customer}".strip() + f" account nets {parts}, with any fund, to"
        record.note(member, step, claim.value, rulebook.cite("close_out"), claim.sources)
