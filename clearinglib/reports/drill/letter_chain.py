"""The part of a letter on what else a default asks of a firm: customers to take, cash to give, and its close-out."""

from collections.abc import Iterator

from clearinglib.core.calendar import format_date
from clearinglib.reporting.pages.blocks import Block, Heading, bullets, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import grid
from clearinglib.reporting.pages.words import count_in_words
from clearinglib.reports.drill import calls
from clearinglib.reports.drill.close_out import COLUMNS
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.layout import account_name
from clearinglib.rules.close_out import fix_by


def your_other_parts(drill: Drill, ed: Edition) -> Iterator[Block]:
    """Nothing for a firm that has none."""
    parts = drill.section_letters(ed)
    lines = [
        *_customers(drill, ed),
        *(part for part in parts if isinstance(part, str)),
        *_unpaid(drill, ed),
        *_restoring(drill, ed),
        *_passed_on(drill, ed),
    ]
    if lines:
        yield Heading("What else concerns your firm", 2)
        yield bullets("", lines)
    yield from _close_out(drill, ed)
    yield from (part for part in parts if not isinstance(part, str))


def _customers(drill: Drill, ed: Edition) -> Iterator[str]:
    offered = [own for each in drill.resolutions for own in each.portings if own.port.receiver == ed.reader]
    if taken := [own for own in offered if own.is_ported]:
        collateral = ed.exact(sum(own.collateral for own in taken))
        accounts = count_in_words(len(taken), "customer account")
        yield f"You {ed.would('took', 'taken')} {accounts}, with {collateral} of collateral."
    if stayed := [own for own in offered if own.port.accepted and not own.is_ported]:
        yield f"You accepted {count_in_words(len(stayed), 'customer account')} that could not be ported."


def _unpaid(drill: Drill, ed: Edition) -> Iterator[str]:
    for cycle in drill.aftermath.cycles:
        if ed.reader in cycle.non_payers:
            missing = ed.exact(sum(amount for holder, amount in cycle.unreceived.items() if holder.member == ed.reader))
            yield f"On {format_date(cycle.date)} we did not receive {missing} of your pays, which is itself a default."


def _restoring(drill: Drill, ed: Edition) -> Iterator[str]:
    for call in drill.restoring if calls.are_shown(drill) else ():
        if call.member == ed.reader:
            verb = "would have been due" if ed.hypothetical else "falls due"
            yield f"To restore your fund deposit, {ed.exact(call.amount)} {verb} on {format_date(call.due)}."


def _passed_on(drill: Drill, ed: Edition) -> Iterator[str]:
    if amount := sum(own.amount for own in drill.passed_on if own.member == ed.reader):
        yield f"Of your assessments, {ed.exact(amount)} is the share of the clearing members that you carry."
    if amount := sum(own.amount for own in drill.passed_on if own.carried_member == ed.reader):
        passed = ed.would("passed", "passed")
        yield f"Beyond your own charge, the member that carries you {passed} on {ed.exact(amount)} of its assessments."


def _close_out(drill: Drill, ed: Edition) -> Iterator[Block]:
    rows = []
    for own in drill.net_claims:
        if own.holder.member == ed.reader:
            name = account_name(own.holder.account, ed.label(own.holder.customer))
            rows.append((name, own.positions, own.collateral, own.fund, own.value))
    if rows and drill.book.failure:
        by = format_date(fix_by(drill.book.failure, drill.rulebook))
        yield Heading("Your close-out values", 2)
        yield say(
            f"Each account is netted apart, and its value fixed by {by}. You would pay any that is negative.",
            style="opening",
        )
        yield grid(ed, "", [column._replace(total=False) for column in COLUMNS[1:-1]], rows, exact=True)
