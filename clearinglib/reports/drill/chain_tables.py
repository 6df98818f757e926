"""A drill's result tables for porting, the ledger, calls, liquidity, recharges and close-out."""

from clearinglib.core.table import Kind
from clearinglib.reporting.results import Rows, result_table
from clearinglib.reports.drill.chain import DrillChain
from clearinglib.rules.close_out import fix_by

WORD, TEXT, LABEL, FIRM, MONEY, DATE = Kind.WORD, Kind.TEXT, Kind.LABEL, Kind.FIRM, Kind.MONEY, Kind.DATE


@result_table(
    "every account that is to port; `lacking` is the variation or collateral that keeps it",
    keys={"defaulter": FIRM, "account": WORD, "customer": TEXT},
    columns={
        "receiver": FIRM,
        "ported": Kind.FLAG,
        "reason": WORD,
        "performance_bond": MONEY,
        "collateral": MONEY,
        "lacking": MONEY,
    },
    headline=["ported"],
    since="1.1.0",
)
def porting(drill: DrillChain) -> Rows:
    for resolution in drill.resolutions:
        for own in resolution.portings:
            holder = resolution.defaulter, own.port.account, own.customer
            yield *holder, own.port.receiver, own.is_ported, own.obstacle, own.bond, own.collateral, own.lacking


@result_table(
    "every cycle of a default, with where it then stands; a last row with no date is for the auctions",
    keys={"defaulter": FIRM, "date": DATE, "cycle": Kind.COUNT},
    columns={
        "amount": MONEY,
        "collateral": MONEY,
        "mutualized": MONEY,
        "customer_collateral": MONEY,
        "to_customers": MONEY,
        "layer": WORD,
    },
    since="1.1.0",
)
def ledger(drill: DrillChain) -> Rows:
    for own in drill.ledger_lines:
        standing = own.collateral, own.mutualized, own.customer_collateral, own.to_customers
        yield own.defaulter, own.date, own.cycle, own.amount, *standing, own.layer


@result_table(
    "every call to restore a deposit, after each date with a default",
    keys={"date": DATE, "member": FIRM},
    columns={"amount": MONEY, "due": DATE},
    totals=["amount"],
    since="1.1.0",
)
def fund_calls(drill: DrillChain) -> Rows:
    yield from drill.restoring


@result_table(
    "every carried member's share of an assessment that was paid in full",
    keys={"defaulter": FIRM, "member": FIRM, "carried_member": FIRM},
    columns={"amount": MONEY},
    headline=["amount"],
    totals=["amount"],
    since="1.1.0",
)
def recharges(drill: DrillChain) -> Rows:
    for own in drill.passed_on:
        yield own.defaulter, own.member, own.carried_member, own.amount


@result_table(
    "every named customer's part of a lot's cost",
    keys={"lot": LABEL, "account": WORD, "customer": TEXT},
    columns={"cost": MONEY},
    totals=["cost"],
    since="1.1.0",
)
def customer_costs(drill: DrillChain) -> Rows:
    for own in drill.customers_costs:
        yield own.lot.lot, own.account, own.customer, own.cost


@result_table(
    "every customer's part of its member's refund",
    keys={"defaulter": FIRM, "layer": WORD, "member": FIRM, "account": WORD, "customer": TEXT},
    columns={"amount": MONEY},
    totals=["amount"],
    since="1.1.0",
)
def customer_refunds(drill: DrillChain) -> Rows:
    for recovery in drill.recoveries:
        for layer, holder, amount in recovery.customers:
            yield recovery.defaulter, layer, *holder, amount


@result_table(
    "every netting set; `value` is owed to the member, and leaves out what haircuts `extinguished`",
    keys={"member": FIRM, "account": WORD, "customer": TEXT},
    columns={
        "value": MONEY,
        "fix_by": DATE,
        "positions": MONEY,
        "collateral": MONEY,
        "fund": MONEY,
        "extinguished": MONEY,
    },
    headline=["value"],
    since="1.1.0",
)
def close_out(drill: DrillChain) -> Rows:
    for own in drill.net_claims:
        assert drill.book.failure, "claims are netted only once the clearing house has failed"
        by = fix_by(drill.book.failure, drill.rulebook)
        yield *own.holder, own.value, by, own.positions, own.collateral, own.fund, own.extinguished


TABLES = (porting, ledger, fund_calls, recharges, customer_costs, customer_refunds, close_out)
