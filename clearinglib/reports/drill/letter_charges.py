"""The part of a letter that says what a member pays, and what its bidding had to do with it."""

from collections.abc import Iterator
from typing import NamedTuple

from clearinglib.core.calendar import format_date
from clearinglib.core.money import Cents
from clearinglib.core.table import Kind
from clearinglib.reporting.letters import letter_date
from clearinglib.reporting.pages.blocks import Block, Heading, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import LAYERS, number, phrase
from clearinglib.reports.drill.charges import fund_used
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.recovery import refund_to, torn_positions
from clearinglib.rules.auction import Outcome
from clearinglib.rules.layers import Layer
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.settlement import Cycle
from clearinglib.rules.tiers import tier_earned

_CAUSES = {
    Outcome.FAILED_TO_BID: "your failure to bid",
    Outcome.NON_COMPETITIVE: "your non-competitive bidding",
    Outcome.WON: "what you won",
}
_RECOVERY = "Repaid from a later recovery"
_WHEN_USED = {Layer.SUBORDINATED: "before", Layer.SENIORIZED: "after"}


class _Item(NamedTuple):
    what: str
    amount: Cents


def your_charges(drill: Drill, ed: Edition) -> Iterator[Block]:
    """Nothing for an outside bidder, which has no fund."""
    if ed.reader not in drill.charged:
        return
    yield Heading("Your share of the loss", 2)
    for place, resolution in enumerate(drill.resolutions, 1):
        if ed.reader in resolution.resources.balances:
            yield say(_charge(drill, ed, place, resolution), *_tiers(ed, resolution), *_payment(drill, ed, resolution))
            if resolution.allocation.assessments[ed.reader]:
                yield _layers(ed, resolution)
    yield from _beyond_the_waterfall(drill, ed)
    yield from _tear_ups(drill, ed)


def _charge(drill: Drill, ed: Edition, place: int, resolution: Resolution) -> str:
    """A default is known by its place and date, since the defaulter is another firm."""
    which = "the default"
    if len(drill.resolutions) > 1:
        which = f"default {number(place)}, on {format_date(resolution.default.date)},"
    total = resolution.allocation.total(ed.reader)
    verb = "would have been" if ed.hypothetical else "is"
    sentence = f"Your charge for {which} {verb} {ed.exact(total) if total else 'nothing'}"
    if total and not resolution.allocation.assessments[ed.reader]:
        balance = ed.exact(resolution.resources.balances[ed.reader])
        return f"{sentence}, out of the {balance} that you had in the guaranty fund."
    return f"{sentence}."


def _tiers(ed: Edition, resolution: Resolution) -> Iterator[str]:
    """No tier's amount is given, here or in the table, since it can be the defaulter's own fund."""
    tiers = [tier for tier in _WHEN_USED if resolution.tiers[tier][ed.reader]]
    parts = ["part of your guaranty fund contribution", "another part"]
    if len(tiers) == 1:
        parts = ["some or all of your guaranty fund contribution"]
    for tier, part in zip(tiers, parts, strict=False):
        when = _WHEN_USED[tier]
        yield f"Because of {_cause(ed, resolution, tier)}, {part} is {tier}: it is used {when} the rest of the fund."


def _cause(ed: Edition, resolution: Resolution, tier: Layer) -> str:
    outcomes = set()
    for auction in resolution.auctions:
        if tier_earned(ed.reader, auction) is tier and not auction.lot.replaced_by:
            outcomes.add(auction.verdicts[ed.reader].outcome)
    return " and ".join(cause for outcome, cause in _CAUSES.items() if outcome in outcomes) or "our guidelines"


def _payment(drill: Drill, ed: Edition, resolution: Resolution) -> Iterator[str]:
    """A drill asks for no money, and no letter warns of a day that has passed."""
    firm, today = ed.reader, letter_date(drill)
    if firm in resolution.unpaid:
        yield f"You did not pay {ed.exact(resolution.unpaid[firm])} of your assessment, which is itself a default."
        return
    if ed.hypothetical:
        return
    if resolution.due and resolution.allocation.assessments[firm] and resolution.due.date() >= today:
        what = "advance" if resolution.is_advanced else "assessment"
        yield f"Your {what} is due by {resolution.due:%H:%M} New York time on {format_date(resolution.due)}."
    is_last = resolution is drill.resolutions[-1]
    if is_last and resolution.headroom[firm] and resolution.period.last >= today:
        headroom = ed.exact(resolution.headroom[firm])
        yield f"Further defaults could cost you up to {headroom} by {format_date(resolution.period.last)}."


def _layers(ed: Edition, resolution: Resolution) -> Block:
    firm, resources = ed.reader, resolution.resources
    columns = [Col("From"), Col("At stake", Kind.MONEY, total=True), Col("Charged", Kind.MONEY, total=True)]
    rows = [
        (LAYERS[Layer.FUND], resources.balances[firm], fund_used(resolution, firm)),
        (LAYERS[Layer.ASSESSMENTS], resources.authority[firm], resolution.allocation.assessments[firm]),
    ]
    return grid(ed, "", columns, rows, exact=True)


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
