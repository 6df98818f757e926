"""The steps by which a recovery is repaid."""

from clearinglib.core.money import format_amount
from clearinglib.core.trace import Record
from clearinglib.rules.drill_model import Default
from clearinglib.rules.results.refunds import Recovery
from clearinglib.rules.rulebook import Rulebook


def note_recovery(recovery: Recovery, default: Default, rulebook: Rulebook, record: Record) -> None:
    """What was recovered, then each refund beside the claim that it meets."""
    record = record.within(f"Recovery from {recovery.defaulter}")
    citation = rulebook.cite("refunds")
    record.note("", "Recovered", recovery.amount, citation, [default.source])
    for refund_class, refunds in recovery.refunds.items():
        for party, amount in refunds.items():
            claim = recovery.claims[refund_class][party]
            step = f"Refund of the {format_amount(claim)} that it bore ({refund_class.replace('_', ' ')})"
            record.note(party, step, amount, citation, [default.source])
    for refund_class, holder, amount in recovery.customers:
        step = f"Of its refund of {refund_class}, the part for its customer {holder.customer}".strip()
        record.note(holder.member, step, amount, citation, [default.source])
