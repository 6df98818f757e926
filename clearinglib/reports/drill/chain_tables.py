"""A drill's result tables for porting, the ledger, calls, liquidity, recharges and close-out."""

from clearinglib.core.table import Kind
from clearinglib.reporting.results import Results, Rows
from clearinglib.reports.drill.chain import DrillChain
from clearinglib.rules.close_out import fix_by

RESULTS = Results()
WORD, TEXT, LABEL, FIRM, MONEY, DATE = Kind.WORD, Kind.TEXT, Kind.LABEL, Kind.FIRM, Kind.MONEY, Kind.DATE


@RESULTS.table(
    3,
    "1.1.0",
    defaulter=FIRM,
    account=WORD,
    customer=TEXT,
    receiver=FIRM,
    ported=Kind.FLAG,
    reason=WORD,
    performance_bond=MONEY,
    collateral=MONEY,
    lacking=MONEY,
)
def porting(drill: DrillChain) -> Rows:
    """every account that is to port; `lacking` is the variation or collateral that keeps it"""
    for resolution in drill.resolutions:
        for own in resolution.portings:
            holder = resolution.defaulter, own.port.account, own.customer
            yield *holder, own.port.receiver, own.is_ported, own.obstacle, own.bond, own.collateral, own.lacking


@RESULTS.table(
    3,
    "1.1.0",
    defaulter=FIRM,
    date=DATE,
    cycle=Kind.COUNT,
    amount=MONEY,
    collateral=MONEY,
    mutualized=MONEY,
    customer_collateral=MONEY,
    to_customers=MONEY,
    layer=WORD,
)
def ledger(drill: DrillChain) -> Rows:
    """every cycle of a default, with where it then stands; a last row with no date is for the auctions"""
    for own in drill.ledger_lines:
        standing = own.collateral, own.mutualized, own.customer_collateral, own.to_customers
        yield own.defaulter, own.date, own.cycle, own.amount, *standing, own.layer


@RESULTS.table(2, "1.1.0", date=DATE, member=FIRM, amount=MONEY, due=DATE)
def fund_calls(drill: DrillChain) -> Rows:
    """every call to restore a deposit, after each date with a default"""
    yield from drill.restoring


@RESULTS.table(2, "1.1.0", step=WORD, member=FIRM, amount=MONEY)
def liquidity(drill: DrillChain) -> Rows:
    """what the facilities raise, each member's part in each step of a Liquidity Event, and anything unmet"""
    found = drill.cash_raised
    if found is None:
        return
    yield "facilities", "", found.facilities
    for step, amounts in found.steps.items():
        yield from ((step, member, amount) for member, amount in amounts.items() if amount)
    if found.unmet:
        yield "unmet", "", found.unmet


@RESULTS.table(3, "1.1.0", defaulter=FIRM, member=FIRM, carried_member=FIRM, amount=MONEY)
def recharges(drill: DrillChain) -> Rows:
    """every carried member's share of an assessment that was paid in full"""
    for own in drill.passed_on:
        yield own.defaulter, own.member, own.carried_member, own.amount


@RESULTS.table(3, "1.1.0", lot=LABEL, account=WORD, customer=TEXT, cost=MONEY)
def customer_costs(drill: DrillChain) -> Rows:
    """every named customer's part of a lot's cost"""
    for own in drill.customers_costs:
        yield own.lot.lot, own.account, own.customer, own.cost


@RESULTS.table(5, "1.1.0", defaulter=FIRM, layer=WORD, member=FIRM, account=WORD, customer=TEXT, amount=MONEY)
def customer_refunds(drill: DrillChain) -> Rows:
    """every customer's part of its member's refund"""
    for recovery in drill.recoveries:
        for layer, holder, amount in recovery.customers:
            yield recovery.defaulter, layer, *holder, amount


@RESULTS.table(
    3,
    "1.1.0",
    member=FIRM,
    account=WORD,
    customer=TEXT,
    value=MONEY,
    fix_by=DATE,
    positions=MONEY,
    collateral=MONEY,
    fund=MONEY,
    extinguished=MONEY,
)
def close_out(drill: DrillChain) -> Rows:
    """every netting set; `value` is owed to the member, and leaves out what haircuts `extinguished`"""
    for own in drill.net_claims:
        assert drill.book.failure, "claims are netted only once the clearing house has failed"
        by = fix_by(drill.book.failure, drill.rulebook)
        yield *own.holder, own.value, by, own.positions, own.collateral, own.fund, own.extinguished
