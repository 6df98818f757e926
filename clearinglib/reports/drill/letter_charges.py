"""The part of a letter that says what a member pays, and what its bidding had to do with it."""

from collections.abc import Iterator
from typing import NamedTuple

from clearinglib.core.calendar import format_date
from clearinglib.core.money import Cents
from clearinglib.core.table import Kind
from clearinglib.reporting.pages.blocks import Block, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import LAYERS, phrase
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.recovery import refund_to, torn_positions
from clearinglib.reports.drill.waterfall import charges
from clearinglib.rules.settlement import Cycle

_RECOVERY = "Repaid from a later recovery"


class _Item(NamedTuple):
    what: str
    amount: Cents


def your_charges(drill: Drill, ed: Edition) -> Iterator[Block]:
    """Tell a survivor its charges, and then what follows the waterfall."""
    if ed.reader in drill.charged:
        yield from charges.your_charges(drill, ed)
        yield from _beyond_the_waterfall(drill, ed)
        yield from _tear_ups(drill, ed)


def _beyond_the_waterfall(drill: Drill, ed: Edition) -> Iterator[Block]:
    items = [item for item in _items(drill, ed) if item.amount]
    if not items:
        return
    if all(item.what.startswith(_RECOVERY) for item in items):
        repaid = ed.exact(-sum(item.amount for item in items))
        yield say(f"A later recovery {ed.would('repaid')} you {repaid}.")
        return
    yield say("These amounts follow the waterfall. What is repaid to you is negative.", style="opening")
    yield grid(ed, "", [Col("Item"), Col("Amount", Kind.MONEY, total=True)], items, exact=True)


def _items(drill: Drill, ed: Edition) -> Iterator[_Item]:
    yield _Item("Voluntary contribution used", drill.aftermath.voluntary.get(ed.reader, 0))
    for cycle in drill.aftermath.cycles:
        yield from _cycle_items(ed, cycle)
    for layer in drill.rulebook.refunds:
        yield _Item(f"{_RECOVERY}: {LAYERS[layer].lower()}", -refund_to(drill, ed.reader, layer))


def _cycle_items(ed: Edition, cycle: Cycle) -> Iterator[_Item]:
    for (member, account, customer), haircut in cycle.haircuts.items():
        if member == ed.reader:
            holder = f"{phrase(account).lower()} {ed.label(customer)}".strip()
            yield _Item(f"Haircut on {format_date(cycle.date)}, cycle {cycle.cycle}: {holder}", haircut)
    for layer, repaid in cycle.repaid.items():
        yield _Item(
            f"Repaid from the surplus of {format_date(cycle.date)}: {LAYERS[layer].lower()}", -repaid.get(ed.reader, 0)
        )


def _tear_ups(drill: Drill, ed: Edition) -> Iterator[Block]:
    rows = []
    for position in torn_positions(drill, ed.reader):
        account, customer = phrase(position.account), ed.label(position.customer)
        rows.append(
            (
                position.contract,
                position.tear_up.date,
                position.tear_up.price,
                account,
                customer,
                position.held,
                position.torn,
            )
        )
    if not rows:
        return
    verb = "are"
    if any(map(drill.is_what_if, drill.torn_up)) or ed.hypothetical:
        verb = "would be"
    columns = [
        Col("Contract", Kind.LABEL),
        Col("Date", Kind.DATE, optional=True),
        Col("Price", Kind.PRICE, optional=True),
        Col("Account"),
        Col("Customer", optional=True),
        Col("Position", Kind.COUNT),
        Col("Torn up", Kind.COUNT),
    ]
    yield say(f"These contracts of yours {verb} torn up.", style="opening")
    yield grid(ed, "", columns, rows, ed.cite("tear_ups"))
