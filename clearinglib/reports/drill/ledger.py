"""Everything that a drill says of a default's loss cycle by cycle, and of when each layer was reached (802.A.5.iii)."""

from collections import Counter
from collections.abc import Iterator, Sequence

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import Problem, quoted
from clearinglib.core.money import format_amount
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry, Source
from clearinglib.core.wording import listed
from clearinglib.inputs.settings.edits import Edited
from clearinglib.inputs.tables.schema import ACCOUNT, CUSTOMER, CYCLE, DATE, DEFAULTER, Column, Schema, Type
from clearinglib.reporting.pages.blocks import Block, Cell
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Check, Section, computed
from clearinglib.reports.drill.book.gathering import TABLES as BOOK_TABLES
from clearinglib.reports.drill.book.gathering import gathered
from clearinglib.reports.drill.checks import check_not_before_default
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import scope_of
from clearinglib.rules import ledger as rule
from clearinglib.rules.book import When, holder_of
from clearinglib.rules.estate import Account, Default
from clearinglib.rules.layers import LAYERS, Layer
from clearinglib.rules.ledger import DefaultCycle, LedgerLine
from clearinglib.rules.model import Holder
from clearinglib.rules.porting import Port
from clearinglib.rules.resolution import Resolution

CYCLES = Schema(
    "default_cycles",
    "A defaulter's loss, cycle by cycle; rows add up",
    key=(),
    columns=(
        DEFAULTER,
        DATE,
        ACCOUNT,
        Column("amount", Type.MONEY, "A gain is positive and a loss negative", required=True, sign="any"),
        CYCLE,
        CUSTOMER,
    ),
    identity=("defaulter", "date", "cycle", "account", "customer"),
    depends_on_defaulters=True,
)

_COLUMNS = (
    Col("Date", Kind.DATE),
    Col("Cycle", Kind.COUNT),
    Col("Gain or\nloss", Kind.MONEY, total=True),
    Col("Own resources\nleft", Kind.MONEY),
    Col("Customers’\ncollateral left", Kind.MONEY, optional=True),
    Col("Mutualized\nso far", Kind.MONEY),
    Col("First reached", optional=True),
)
_LAYER_NAMES = {
    Layer.CME_CONTRIBUTION: "CME’s contribution",
    Layer.SUBORDINATED: "subordinated fund",
    Layer.MAINTAINED: "maintained fund",
    Layer.SENIORIZED: "seniorized fund",
    Layer.ASSESSMENTS: "assessments",
    Layer.UNCOVERED: "beyond the waterfall",
}


@computed
def default_cycles(drill: DrillFigures) -> tuple[DefaultCycle, ...]:
    """Return the rows of `default_cycles` and the books' cycles, unless a what-if sets a loss that they add up to."""
    if any(edit.edit in (Edited.LOSS, Edited.TOTAL_LOSS) for edit in drill.changes):
        return ()
    typed = drill.facts(CYCLES.name, DefaultCycle)
    if any(edit.edit in (Edited.MARKET, Edited.HEDGES) for edit in drill.changes):
        changed = {(book.defaulter, book.account) for book in drill.setup.books}
        typed = tuple(row for row in typed if (row.defaulter, row.account) not in changed)
    return (*typed, *rule.cycles_of_books(drill.setup.books, drill.setup.accounts, typed))


@computed
def ledgers(drill: DrillFigures) -> dict[str, list[LedgerLine]]:
    """Return each defaulter's ledger. It is empty for a default that has no cycles."""
    cycles = default_cycles(drill)
    return {resolution.defaulter: rule.ledger(resolution, cycles, drill.rulebook) for resolution in drill.resolutions}


def _all_lines(drill: DrillFigures) -> list[LedgerLine]:
    return [line for lines in ledgers(drill).values() for line in lines]


def _check_dates(drill: DrillFigures) -> Iterator[Problem]:
    return check_not_before_default(default_cycles(drill), drill.setup)


def _check_totals(drill: DrillFigures) -> Iterator[Problem]:
    """Refuse an account whose cycles do not add up to its final loss, on which the charges are worked."""
    if gathered(drill).problems:
        return
    places: dict[Holder, Source] = {}
    in_cycles: Counter[Holder] = Counter()
    for row in default_cycles(drill):
        in_cycles[row.holder] -= row.amount
        places.setdefault(row.holder, row.source)
    in_accounts: Counter[Holder] = Counter()
    by_holder = rule.accounts_by_holder(drill.setup.accounts, default_cycles(drill), drill.setup.ports, drill.rulebook)
    for holder, accounts in by_holder.items():
        in_accounts[holder] = sum(account.loss for account in accounts)
        places.setdefault(holder, accounts[0].source)

    for holder, place in places.items():
        whose = _whose(holder)
        if holder not in in_accounts:
            yield Problem(place.at("account"), f"{whose} is not in accounts. Name each account as that table does.")
        elif in_cycles[holder] != in_accounts[holder]:
            message = (
                f"The cycles of {whose} come to a loss of {format_amount(in_cycles[holder])}, and accounts gives "
                f"{format_amount(in_accounts[holder])}. Make them agree. In default_cycles a loss is negative."
            )
            yield Problem(str(place), message)


def _check_against_books(drill: DrillFigures) -> Iterator[Problem]:
    """Refuse a typed cycle that is not the book's, in an account class of which the books give every loss."""
    books = gathered(drill).books
    typed = drill.inputs.facts(CYCLES.name, DefaultCycle)
    if not typed or not books:
        return
    booked = {book.holder for book in books}
    accounts = map(holder_of, drill.inputs.facts("accounts", Account))
    compared = {(row.defaulter, row.account) for row in typed}
    compared -= {(holder.member, holder.account) for holder in accounts if holder not in booked}
    apart: Counter[tuple[str, str, When]] = Counter()
    for row in typed:
        apart[row.defaulter, row.account, (row.date, row.cycle)] += row.amount
    for book in books:
        for when, loss in book.losses_by_cycle().items():
            apart[book.defaulter, book.account, when] += loss
    for (firm, account, (day, cycle)), amount in sorted(apart.items()):
        if amount and (firm, account) in compared:
            message = (
                f"Cycle {cycle} of {format_date(day)} of {quoted(firm)} {account} is {format_amount(abs(amount))} from "
                "what the book gives. Make them agree, or remove this account's rows."
            )
            yield Problem(typed[0].source.file, message)


def _whose(holder: Holder) -> str:
    return f"{quoted(holder.member)} {holder.account} {holder.customer}".strip()


def _typed_accounts(drill: DrillFigures) -> dict[Holder, list[Account]]:
    """Return the accounts that have cycles, as they were given and before any what-if."""
    facts = drill.inputs.facts
    cycles = facts(CYCLES.name, DefaultCycle)
    return rule.accounts_by_holder(facts("accounts", Account), cycles, facts("ports", Port), drill.rulebook)


def _check_variation(drill: DrillFigures) -> Iterator[Problem]:
    """Refuse a typed variation that is not that of the default cycle, once the cycles are otherwise sound."""
    if any(_check_dates(drill)) or any(_check_totals(drill)):
        return
    facts = drill.inputs.facts
    owed = rule.owed_at_default(facts("defaults", Default), facts(CYCLES.name, DefaultCycle))
    for holder, accounts in _typed_accounts(drill).items():
        typed = sum(account.variation or 0 for account in accounts)
        if typed != owed[holder] and not rule.left_to_the_cycles(accounts, owed[holder]):
            message = (
                f"The variation of {_whose(holder)} is {format_amount(typed)} here, and {format_amount(owed[holder])} "
                "in default_cycles, in the first cycle of the default's date. Make them agree, or leave this blank."
            )
            yield Problem(accounts[0].source.at("variation"), message)


def _invariants(drill: DrillFigures) -> Iterator[str]:
    if lines := _all_lines(drill):
        yield rule.check(lines, drill.resolutions)


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    for resolution in drill.resolutions:
        yield from _trace_variation(drill, resolution)
        yield from rule.trace(ledgers(drill)[resolution.defaulter], scope_of(drill, resolution), drill.rulebook)


def _trace_variation(drill: DrillFigures, resolution: Resolution) -> Iterator[Entry]:
    """Yield each variation that the default cycle gives, where `accounts` does not."""
    typed = _typed_accounts(drill)
    by_holder: dict[Holder, list[DefaultCycle]] = {}
    for row in rule.cycle_of_default(resolution.default, drill.facts(CYCLES.name, DefaultCycle)):
        by_holder.setdefault(row.holder, []).append(row)
    for holder, rows in sorted(by_holder.items()):
        owed = -sum(row.amount for row in rows)
        if rule.left_to_the_cycles(typed.get(holder, ()), owed):
            step = f"The variation of the {holder.title} account is its loss in the default cycle"
            sources = tuple(row.source for row in rows)
            yield Entry(scope_of(drill, resolution), "", step, owed, drill.rulebook.cite("first_cycle"), sources)


@result_table(
    "every cycle of a default, with where it then stands; a last row with no date is for the auctions",
    keys={"defaulter": Kind.FIRM, "date": Kind.DATE, "cycle": Kind.COUNT},
    columns={
        "amount": Kind.MONEY,
        "collateral": Kind.MONEY,
        "mutualized": Kind.MONEY,
        "customer_collateral": Kind.MONEY,
        "to_customers": Kind.MONEY,
        "layer": Kind.WORD,
    },
    since="1.1.0",
)
def ledger(drill: DrillFigures) -> Rows:
    for line in _all_lines(drill):
        balances = (line.collateral, line.mutualized, line.customer_collateral, line.to_customers)
        yield line.defaulter, line.date, line.cycle, line.amount, *balances, line.layer


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    if (drill.facts(CYCLES.name, DefaultCycle) or drill.setup.books) and not default_cycles(drill):
        yield Flag("The what-if changes a loss, so the loss cycle by cycle is left out.")


def ledger_table(drill: DrillFigures, edition: Edition, resolution: Resolution) -> Iterator[Block]:
    """Yield one default's ledger, which is shown with its accounts."""
    lines = ledgers(drill)[resolution.defaulter]
    if not lines:
        return
    rows = []
    deepest = 0
    for line in lines:
        depth = LAYERS.index(line.layer) if line.layer else 0
        passed = LAYERS[deepest + 1 : depth + 1]
        deepest = max(deepest, depth)
        # An empty layer on the way is not said to be reached.
        names = [_LAYER_NAMES[layer] for layer in passed if resolution.available[layer] or layer is line.layer]
        reached = capital(listed(names, len(LAYERS)))
        day = line.date or Cell("The auctions")
        rows.append((day, line.cycle, line.amount, line.collateral, line.customer_collateral, line.mutualized, reached))
    first = "customers’ losses" if rule.meets_customers_first(drill.rulebook) else "its own loss"
    note = (
        f"Own resources include the defaulter’s fund and other assets, and meet {first} first. Charges are worked on "
        "the final loss (802.D.2)."
    )
    if _has_assumed_cycles(drill, resolution):
        note += " Where only an account’s total loss is given, all but its variation is put in the last cycle."
    yield grid(edition, _title(edition, lines), _COLUMNS, rows, edition.cite("later_cycles", then=note))


def _has_assumed_cycles(drill: DrillFigures, resolution: Resolution) -> bool:
    booked = {book.holder for book in drill.setup.books}
    typed = {(row.defaulter, row.account) for row in drill.facts(CYCLES.name, DefaultCycle)}
    unbooked = [row for row in resolution.estate.accounts if row.loss and holder_of(row) not in booked]
    return any((row.defaulter, row.account) not in typed for row in unbooked)


def _title(edition: Edition, lines: Sequence[LedgerLine]) -> str:
    firm = edition.firm(lines[0].defaulter)
    for line in lines:
        if line.mutualized:
            when = f"on {format_date(line.date)}" if line.date else "with the auctions"
            return f"{firm}: its own resources first fall short {when}"
    return f"{firm}: nothing is mutualized in any cycle"


SECTION = Section(
    "Ledger",
    topics=("later_cycles", "first_cycle"),
    inputs=[CYCLES],
    checks=[
        Check(_check_dates, reads=("defaults", CYCLES.name)),
        Check(_check_totals, reads=(*BOOK_TABLES, "ports", CYCLES.name)),
        Check(_check_variation, reads=(*BOOK_TABLES, "ports", CYCLES.name)),
        Check(_check_against_books, reads=(*BOOK_TABLES, CYCLES.name)),
    ],
    invariants=_invariants,
    trace=_trace,
    tables=[ledger],
    findings=_findings,
    is_disclosed=True,
)
