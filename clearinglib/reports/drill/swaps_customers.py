"""Everything that a drill says of a defaulter's swaps customers, once `accounts` gives what they paid (802.G.4)."""

from collections.abc import Iterator, Sequence

from clearinglib.core.doubts import Doubt
from clearinglib.core.errors import Problem
from clearinglib.core.money import format_amount
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry
from clearinglib.reporting.pages.blocks import Block, Cell
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import out_of
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Check, Section, computed
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import largest_rows, scope_of, see_rows
from clearinglib.reports.drill.ledger import default_cycles
from clearinglib.rules import swaps_customers as rule
from clearinglib.rules.estate import Account
from clearinglib.rules.model import PROPRIETARY, SWAPS
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.swaps_customers import SwapsCustomer

_AMOUNTS = {
    "collect": "Collect,\nheld whole",
    "pay": "Pay",
    "from_payment": "From its\npayment",
    "from_excess": "From its\nexcess",
    "from_bond": "From its\nbond",
    "from_defaulter": "From the\ndefaulter",
    "shortfall": "Shortfall",
}
_COLUMNS = (
    Col("Customer", Kind.TEXT),
    *(Col(label, Kind.MONEY, total=True, optional=name != "pay") for name, label in _AMOUNTS.items()),
    Col("Positions", optional=True),
)


@computed
def _customers(drill: DrillFigures) -> dict[str, list[SwapsCustomer]]:
    """Return the swaps customers of each defaulter for which some payment is given."""
    given = {row.defaulter for row in drill.setup.accounts if row.paid is not None and row.account == SWAPS}
    resolutions = [resolution for resolution in drill.resolutions if resolution.defaulter in given]
    return {resolution.defaulter: rule.settle(resolution, default_cycles(drill)) for resolution in resolutions}


def _all_customers(drill: DrillFigures) -> list[SwapsCustomer]:
    return [customer for customers in _customers(drill).values() for customer in customers]


def _amounts(customer: SwapsCustomer) -> list[int]:
    return [getattr(customer, name) for name in _AMOUNTS]


def _check_payments(drill: DrillFigures) -> Iterator[Problem]:
    for account in drill.setup.accounts:
        if account.paid and account.account != SWAPS:
            cure = "Add it to other_assets in defaults" if account.account == PROPRIETARY else "Add it to collateral"
            message = f"Only a swaps customer pays the clearing house directly. {cure}, and clear this cell."
            yield Problem(account.source.at("paid"), message)
        elif account.paid is not None and "customer_pays" not in drill.rulebook:
            yield Problem(account.source.at("paid"), f"{drill.rulebook.name} has no such provision. Clear this cell.")


def _doubts(drill: DrillFigures) -> Iterator[Doubt]:
    for customer in _all_customers(drill):
        if sum(account.paid or 0 for account in customer.accounts) > customer.most_owed:
            yield Doubt(
                "accounts.paid",
                f"{customer.holder.member}, {customer.holder.title}",
                "A swaps customer paid more than it is shown to owe, as if in another unit or on another's row.",
                f"{see_rows(customer.accounts)} It owes at most {format_amount(customer.most_owed)}.",
                "Correct `paid`, or give the `loss` before that payment.",
            )


def _invariants(drill: DrillFigures) -> Iterator[str]:
    if customers := _all_customers(drill):
        yield rule.check(customers, drill.resolutions)


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    for resolution in drill.resolutions:
        for customer in _customers(drill).get(resolution.defaulter, ()):
            yield from rule.trace(customer, scope_of(drill, resolution), drill.rulebook)


@result_table(
    "every swaps customer of a defaulter for which `paid` is given, with what meets its pay",
    keys={"defaulter": Kind.FIRM, "customer": Kind.TEXT},
    columns={**dict.fromkeys(_AMOUNTS, Kind.MONEY), "must_close": Kind.FLAG, "ported": Kind.FLAG},
    totals=list(_AMOUNTS),
    since="1.2.0",
)
def customer_pays(drill: DrillFigures) -> Rows:
    for customer in _all_customers(drill):
        holder = customer.holder
        yield holder.member, holder.customer, *_amounts(customer), customer.must_close, customer.is_ported


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    if "customer_pays" not in drill.rulebook and any(row.paid for row in drill.inputs.facts("accounts", Account)):
        yield Flag("The what-if's rulebook has no use for the column paid of accounts, which is left out.")


def pays_table(drill: DrillFigures, edition: Edition, resolution: Resolution) -> Iterator[Block]:
    """Yield one default's swaps customers, largest first, which are shown with its accounts."""
    customers = _customers(drill).get(resolution.defaulter)
    if not customers:
        return
    rows = []
    for customer in sorted(customers, key=lambda row: (-row.shortfall, -row.pay, -row.collect)):
        rows.append((customer.holder.customer or "Not named", *_amounts(customer), _say_what_becomes_of(customer)))
    meaning = "A customer whose pay goes beyond its payment and its excess, in any cycle, must be closed."
    if any(customer.is_ported for customer in customers):
        meaning += " For one that ports, only the default cycle is shown."
    shown, rest, remark = largest_rows(rows, _COLUMNS, "customer", "customer_pays", meaning)
    note = edition.cite("customer_pays", "payment_first", then=remark)
    yield grid(edition, _title(edition, resolution, customers), _COLUMNS, shown, note, rest=rest)


def _say_what_becomes_of(customer: SwapsCustomer) -> Cell | None:
    if customer.must_close:
        return Cell("Must close", tone="bad")
    return Cell("Ported", tone="good") if customer.is_ported else None


def _title(edition: Edition, resolution: Resolution, customers: Sequence[SwapsCustomer]) -> str:
    closed = sum(customer.must_close for customer in customers)
    return f"{edition.firm(resolution.defaulter)}: {out_of(closed, len(customers), 'swaps customer')} must be closed"


SECTION = Section(
    "Swaps customers",
    topics=("customer_pays",),
    checks=[Check(_check_payments, reads=("defaults", "accounts"))],
    doubts=_doubts,
    invariants=_invariants,
    trace=_trace,
    tables=[customer_pays],
    findings=_findings,
    is_disclosed=True,  # it is shown with the accounts, which an anonymous edition says that it withholds
)
