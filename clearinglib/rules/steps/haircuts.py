"""The steps beyond the waterfall."""

from collections.abc import Sequence

from clearinglib.core.calendar import format_date
from clearinglib.core.money import format_amount
from clearinglib.core.trace import Record
from clearinglib.rules.drill_model import Contribution, Holder
from clearinglib.rules.layers import MEMBER_LAYERS
from clearinglib.rules.results.haircuts import Aftermath, Cycle
from clearinglib.rules.rulebook import Rulebook


def note_aftermath(
    aftermath: Aftermath, contributions: Sequence[Contribution], rulebook: Rulebook, record: Record
) -> None:
    """What was uncovered, each cycle, then what was used of each offer."""
    if not aftermath.periods:
        return
    record = record.within("Beyond the waterfall")
    for period in aftermath.periods:
        step = f"Uncovered by the waterfall, in the period from {format_date(period.period.first)}"
        record.note("", step, period.uncovered, rulebook.cite("pooled_losses"))
        if period.not_admitted:
            step = "Taking all of that as liquidation payments, the cap keeps out"
            record.note("", step, period.not_admitted, rulebook.cite("liquidation_payments"))
        for cycle in period.cycles:
            _note_haircuts(cycle, rulebook, record)
            _note_funds_not_moved(cycle, rulebook, record)
            _note_surplus(cycle, rulebook, record)
    for offer in contributions:
        whose = f"its customer {offer.customer}'s" if offer.customer else "its"
        step = f"Used of {whose} offer of {format_amount(offer.amount)}"
        record.note(offer.member, step, aftermath.given[offer.giver], rulebook.cite("voluntary"), [offer.source])


def _account(holder: Holder) -> str:
    return f"{holder.account.replace('_', ' ')} {holder.customer}".strip()


def _note_funds_not_moved(cycle: Cycle, rulebook: Rulebook, record: Record) -> None:
    for holder, amount in cycle.unreceived.items():
        step = f"Not received of its {_account(holder)} pay"
        if holder.member in cycle.non_payers:
            step += ", for which it is in default"
        record.note(holder.member, step, amount, rulebook.cite("funds_received"), cycle.sources[holder])
    for holder, amount in cycle.withheld.items():
        step = "It is in default, so its own collect is kept to meet what is owed"
        record.note(holder.member, step, amount, rulebook.cite("defaulters_gains"), cycle.sources[holder])


def _note_haircuts(cycle: Cycle, rulebook: Rulebook, record: Record) -> None:
    citation = rulebook.cite("haircuts")
    step = (
        f"{format_date(cycle.date)}, cycle {cycle.cycle}: cut from "
        f"{format_amount(sum(cycle.collects.values()))} of collects"
    )
    record.note("", step, sum(cycle.haircuts.values()), citation)
    for holder, haircut in cycle.haircuts.items():
        step = f"Haircut of its {_account(holder)} collect of {format_amount(cycle.collects[holder])}"
        record.note(holder.member, step, haircut, citation, cycle.sources[holder])


def _note_surplus(cycle: Cycle, rulebook: Rulebook, record: Record) -> None:
    for layer in MEMBER_LAYERS:
        for member, amount in cycle.repaid[layer].items():
            if amount:
                record.note(member, f"The cycle's surplus repays its {layer}", amount, rulebook.cite("cycle_surplus"))
