"""A drill's inputs as the rules take them: each quote is what the bidder would pay, and each what-if is applied."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from clearinglib.core.money import Cents, pro_rata_or_equally
from clearinglib.core.trace import WHAT_IF
from clearinglib.inputs.load import Inputs, Service, with_services
from clearinglib.inputs.services import service_of
from clearinglib.inputs.settings.declarations import EDITS
from clearinglib.inputs.settings.edits import Edit, Edited
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.cells import PASS
from clearinglib.inputs.tables.names import NO_WINNER
from clearinglib.reporting.analysis import Analysis
from clearinglib.reports.drill import edits
from clearinglib.reports.drill.auctions.edits import with_bids, with_mandates
from clearinglib.reports.drill.book.edits import with_edited_books
from clearinglib.reports.drill.book.gathering import gathered, with_books
from clearinglib.rules import model
from clearinglib.rules.calls import Unpaid
from clearinglib.rules.collateral import Asset, with_collateral
from clearinglib.rules.estate import Account, Default
from clearinglib.rules.finalizations import DatedAmount, Finalization
from clearinglib.rules.findings import Finding
from clearinglib.rules.ledger import DefaultCycle, with_variation
from clearinglib.rules.lots import Agent, Bid, Lot
from clearinglib.rules.porting import Port
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.services import BASE, IRS
from clearinglib.rules.setup import Setup
from clearinglib.rules.tiers import TierAmount
from clearinglib.rules.tranches import ClassFund

_OF_EVERY_SERVICE = (Edited.MARKET, Edited.HEDGES)
_PRESENTED_ALIKE = ("data", "status", "anonymize", "shareable", "accent")
PROVISION_BY_COLUMN = {
    "advance": "advance_trigger",
    "hedge_bond": "advance_trigger",
    "share_paid": "earlier_defaulters",
    "irs_loss": "irs_surplus",
    "board_contribution": "board_contribution",
}
"""The columns of `defaults` that mean something only under a rulebook with a certain provision."""


def setup_of(drill: Analysis, sign: int) -> Setup:
    """Return a drill's inputs as a setup. `sign` turns a quote as it is written into what the bidder would pay."""
    facts = drill.inputs.facts
    defaults = facts("defaults", Default)
    only_defaulter = defaults[0].defaulter if len(defaults) == 1 else ""
    lots = facts("lots", Lot)
    tier_amounts = facts("tier_amounts", TierAmount)
    return Setup(
        register=drill.register,
        members=drill.members,
        defaults=defaults,
        accounts=(*_complete_accounts(drill), *_accounts_from_base(drill)),
        assets=facts("collateral", Asset),
        lots=tuple(_complete_lot(lot, lots, only_defaulter, drill, sign) for lot in lots),
        bids=tuple(_complete_bid(bid, drill.settings.share_prices, sign) for bid in facts("bids", Bid)),
        mandates=facts("mandates", model.Mandate),
        agents=tuple(_drop_needless_approval(row, drill) for row in facts("agents", Agent)),
        findings=facts("findings", Finding),
        unpaid=facts("unpaid", Unpaid),
        class_funds=facts("class_funds", ClassFund) if "tranche_share" in drill.rulebook else (),
        finalizations=facts("finalizations", Finalization),
        late_assets=facts("late_assets", DatedAmount),
        tier_amounts=tuple(replace(row, defaulter=row.defaulter or only_defaulter) for row in tier_amounts),
        later_bids=drill.settings.later_bids,
        ports=facts("ports", Port),
        books=gathered(drill).books,
        otc_categories=frozenset(row.category for row in facts("categories", model.Category) if row.otc),
        failure=drill.settings.close_out_date,
    )


def seen_from(name: str, settings: Settings, inputs: Inputs) -> tuple[Settings, Inputs]:
    """Return another service's settings and inputs, with this one among its others.

    It is presented as this one is, has the doubts that this one accepts for it, and follows a what-if on the market.
    """
    (service,) = (service for service in inputs.services if service.name == name)
    others = [other for other in inputs.services if other is not service]
    others.insert(0, Service(settings.changing(services=None), with_services(inputs, ())))
    joined = with_services(service.inputs, tuple(others))

    changes = {setting: settings.given.get(setting) for setting in _PRESENTED_ALIKE}
    accepted = {
        doubt.removeprefix(f"{name}."): why for doubt, why in settings.accept.items() if doubt.startswith(f"{name}.")
    }
    changes["accept"] = (service.settings.accept | accepted) or None
    its_edits = service.settings.what_if_edits
    shared = [edit for edit in settings.what_if_edits if edit.edit in _OF_EVERY_SERVICE]
    made_already = sum(edit.edit in _OF_EVERY_SERVICE for edit in its_edits)
    changes[EDITS] = [edit.written() for edit in (*its_edits, *shared[made_already:])] or None
    if not service.settings.as_of:
        changes["as_of"] = settings.as_of
    return service.settings.changing(**changes, services=joined.relocated["services"]), joined


def accounts_with_collateral(inputs: Inputs, rulebook: Rulebook) -> tuple[Account, ...]:
    """Return one service's rows of `accounts`, each with what its assets in `collateral` count for."""
    return with_collateral(inputs.facts("accounts", Account), inputs.facts("collateral", Asset), rulebook)


def _accounts_that_stay(drill: Analysis) -> tuple[Account, ...]:
    """Return the rows of `accounts`, without the commingled futures that go to the IRS waterfall (8G831)."""
    accounts = accounts_with_collateral(drill.inputs, drill.rulebook)
    if any(service.name == IRS for service in drill.inputs.services) and not edits.defaulters_are_changed(drill):
        return tuple(account for account in accounts if not account.commingled)
    return accounts


def _accounts_from_base(drill: Analysis) -> Iterator[Account]:
    """Yield, for an IRS drill, the commingled futures that are given among Base's accounts (8G831)."""
    for service in drill.inputs.services:
        if (service_of(drill.settings), service.name) == (IRS, BASE) and not edits.defaulters_are_changed(drill):
            for account in accounts_with_collateral(service.inputs, drill.rulebook):
                if account.commingled:
                    yield replace(account, product_class="")


def _complete_accounts(drill: Analysis) -> tuple[Account, ...]:
    """Return the accounts with what their books give, and with the variation of their default cycle."""
    facts = drill.inputs.facts
    accounts = with_books(_accounts_that_stay(drill), gathered(drill).books)
    if not drill.inputs.sound("defaults", "accounts", "ports", "default_cycles"):
        return accounts
    cycles = facts("default_cycles", DefaultCycle)
    return with_variation(accounts, facts("defaults", Default), cycles, facts("ports", Port), drill.rulebook)


def _drop_needless_approval(agent: Agent, drill: Analysis) -> Agent:
    """Clear an agent's approval, unless the rulebook needs one, as only IRS and CDS do."""
    if "agent_approval" in drill.rulebook:
        return agent
    return replace(agent, approved=None)


def _turn(written: Any, sign: int) -> Cents | None:
    """Return a quote multiplied by `sign`, or None for a blank or a pass."""
    if isinstance(written, int):
        return sign * written
    return None


def _complete_bid(bid: Bid, share_prices: str, sign: int) -> Bid:
    """Return a row of `bids` with its quotes turned, its passes noted, and what its quotes are for."""
    sides: dict[str, Any] = {"price": bid.price, "offer": bid.offer}
    return replace(
        bid,
        price=_turn(bid.price, sign),
        offer=_turn(bid.offer, sign),
        passes=tuple(side for side, written in sides.items() if written == PASS),
        quoted_for=bid.share if share_prices == "own_share" else Fraction(1),
    )


def _complete_lot(lot: Lot, lots: Sequence[Lot], only_defaulter: str, drill: Analysis, sign: int) -> Lot:
    """Return a lot with its defaulter, its quotes turned, and its next round. A winner of `none` means it failed."""
    if lot.winner == NO_WINNER and NO_WINNER not in drill.firms:
        lot = replace(lot, winner="", failed=True)
    return replace(
        lot,
        defaulter=lot.defaulter or only_defaulter,
        mark=_turn(lot.mark, sign),
        reserve=_turn(lot.reserve, sign),
        replaced_by=min((other.lot for other in lots if other.replaces == lot.lot), default=""),
    )


def edited_setup(setup: Setup, sign: int, drill: Analysis, at_total_loss: Callable[[int], Sequence[Account]]) -> Setup:
    """Return the setup after every edit of a what-if.

    sign: turns a quote as it is written into what the bidder would pay.
    at_total_loss: returns the accounts after the edit of the total loss at that place among the edits.
    """
    if not drill.changes or drill.inputs.unsound:
        return setup  # a table's own faults are reported first, and would make a sound edit look wrong
    categories = categories_of(setup)
    edited = replace(
        setup,
        bids=with_bids(setup, sign, drill),
        mandates=with_mandates(setup, categories, drill),
        class_funds=_with_class_funds(setup),
    )
    totals = [place for place, edit in enumerate(drill.changes) if edit.edit is Edited.TOTAL_LOSS]
    for place, edit in enumerate(drill.changes):
        if place in totals[-1:]:  # the last one is worked on the drill as the earlier edits leave it
            edited = replace(edited, accounts=tuple(at_total_loss(place)))
        else:
            edited = _apply(edit, edited, drill)
    if edits.defaulters_are_changed(drill):
        return edits.without_what_lapses(edited, setup)
    return edited


def _apply(edit: Edit, setup: Setup, drill: Analysis) -> Setup:
    """Apply one of the edits whose order matters. Any other leaves the setup as it is."""
    match edit.edit:
        case Edited.LOSS:
            return replace(setup, accounts=edits.with_loss(edit, setup.accounts, drill))
        case Edited.MARKET | Edited.HEDGES:
            return with_edited_books(edit, setup, drill)
        case Edited.DEFAULTER:
            return edits.with_defaulter(edit, setup, drill)
        case Edited.FURTHER_DEFAULTER:
            return edits.with_further_defaulter(edit, setup, drill)
        case Edited.SETTING if edit.of == ("rulebook",):
            if "customer_pays" not in drill.rulebook:
                setup = replace(setup, accounts=tuple(replace(row, paid=None) for row in setup.accounts))
            lapsed = {name: 0 for name, provision in PROVISION_BY_COLUMN.items() if provision not in drill.rulebook}
            return replace(setup, defaults=tuple(replace(row, **lapsed) for row in setup.defaults))  # type: ignore[arg-type]
    return setup


def categories_of(setup: Setup) -> list[str]:
    """Return the categories in which a drill's exemptions and mandates can be edited."""
    return sorted({lot.category for lot in setup.lots} | {mandate.category for mandate in setup.mandates})


def _with_class_funds(setup: Setup) -> tuple[ClassFund, ...]:
    """Return the class funds, with each fund that a what-if changed split between classes as the old one was."""
    rows = list(setup.class_funds)
    for member in setup.members:
        if member.source != WHAT_IF:
            continue
        if by_class := {row.product_class: row for row in rows if row.member == member.member}:
            parts = pro_rata_or_equally(member.fund, {name: row.fund for name, row in by_class.items()})
            rows = [row for row in rows if row.member != member.member]
            rows += [replace(row, fund=parts[name], source=WHAT_IF) for name, row in by_class.items()]
    return tuple(rows)
