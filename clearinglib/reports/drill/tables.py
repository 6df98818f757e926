"""A drill's result tables. Each function's docstring is printed for readers, after the words `a row for`."""

from clearinglib.core.table import Kind
from clearinglib.reporting.results import Rows, result_table
from clearinglib.reports.drill.bids import as_quoted, whole_lot_quote
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.recovery import (
    cycle_totals,
    holder_haircuts,
    passed_on_haircuts,
    refunds_by_party,
    torn_positions,
)
from clearinglib.rules.layers import TIERS

WORD, TEXT, LABEL, FIRM, MONEY = Kind.WORD, Kind.TEXT, Kind.LABEL, Kind.FIRM, Kind.MONEY
DATE, TIME, COUNT, SHARE, FLAG = Kind.DATE, Kind.TIME, Kind.COUNT, Kind.SHARE, Kind.FLAG


@result_table(
    "every row of `bids`, and whether it stands; `fault` is why it is invalid",
    keys={"lot": LABEL, "bidder": FIRM, "time": TIME, "price": MONEY, "fate": WORD},
    columns={"offer": MONEY, "share": SHARE, "fault": WORD},
    since="1.1.0",
)
def bid_fates(drill: DrillFigures) -> Rows:
    for auction in drill.auctions:
        for bid, fate in auction.fates:
            price, offer = drill.turned(bid.price), drill.turned(bid.offer)
            yield auction.lot.lot, bid.bidder, bid.time, price, fate, offer, bid.asked, auction.faults.get(bid, "")


@result_table(
    "every standing bid, and every mandated survivor without one; prices are for the whole lot",
    keys={"lot": LABEL, "bidder": FIRM},
    columns={
        "outcome": WORD,
        "category": LABEL,
        "mandated": FLAG,
        "price": MONEY,
        "passing_price": MONEY,
        "excuse": WORD,
        "reason": WORD,
        "owed": FLAG,
    },
    headline=["outcome"],
)
def outcomes(drill: DrillFigures) -> Rows:
    for auction in drill.auctions:
        for bidder, verdict in auction.verdicts.items():
            yield (
                auction.lot.lot,
                bidder,
                verdict.outcome,
                auction.lot.category,
                verdict.mandate is not None,
                whole_lot_quote(drill, auction.lot, verdict.bid),
                as_quoted(drill, auction.lot, verdict.passing),
                verdict.excuse,
                verdict.reason,
                verdict.owed,
            )


@result_table(
    "every winner of every lot; `pays` is negative where the clearing house pays it",
    keys={"lot": LABEL, "bidder": FIRM},
    columns={"share": SHARE, "pays": MONEY},
    headline=["pays"],
    totals=["pays"],
    since="1.1.0",
)
def awards(drill: DrillFigures) -> Rows:
    for auction in drill.auctions:
        for bidder, award in auction.sale.awards.items():
            yield auction.lot.lot, bidder, award.share, award.pays


@result_table(
    "every lot; `cost` and `against_mark` are of the share sold, and `unsold_at_mark` is what the rest adds",
    keys={"lot": LABEL},
    columns={
        "status": WORD,
        "cost": MONEY,
        "kind": WORD,
        "share_sold": SHARE,
        "clearing_price": MONEY,
        "against_mark": MONEY,
        "unsold_at_mark": MONEY,
    },
    headline=["status"],
    totals=["cost"],
    since="1.1.0",
)
def sales(drill: DrillFigures) -> Rows:
    for auction in drill.auctions:
        lot, sale = auction.lot, auction.sale
        clearing_price = as_quoted(drill, lot, sale.clearing)
        marks = auction.against_mark, auction.unsold_at_mark
        yield lot.lot, auction.status, auction.cost, lot.kind, sale.share, clearing_price, *marks


@result_table(
    "every survivor of every default",
    keys={"defaulter": FIRM, "member": FIRM},
    columns={"subordinated": MONEY, "maintained": MONEY, "seniorized": MONEY},
)
def priorities(drill: DrillFigures) -> Rows:
    for resolution in drill.resolutions:
        for member in resolution.survivors:
            held = [resolution.tiers[tier][member] for tier in TIERS]
            yield resolution.defaulter, member, *held


@result_table(
    "every settlement cycle in the haircut days; `pays` is what was received",
    keys={"date": DATE, "cycle": COUNT},
    columns={
        "owed": MONEY,
        "collects": MONEY,
        "pays": MONEY,
        "voluntary": MONEY,
        "haircut": MONEY,
        "surplus": MONEY,
        "carried": MONEY,
        "not_received": MONEY,
        "withheld": MONEY,
    },
    totals=["collects", "pays", "voluntary", "haircut", "surplus"],
)
def cycles(drill: DrillFigures) -> Rows:
    for totals in cycle_totals(drill):
        cycle = totals.cycle
        yield (
            cycle.date,
            cycle.cycle,
            cycle.owed,
            totals.collects,
            cycle.pays,
            totals.voluntary,
            totals.haircut,
            cycle.surplus,
            cycle.carried,
            sum(cycle.unreceived.values()),
            sum(cycle.withheld.values()),
        )


@result_table(
    "every voluntary contribution, once a loss is uncovered",
    keys={"member": FIRM},
    columns={"amount": MONEY},
    totals=["amount"],
)
def offers_used(drill: DrillFigures) -> Rows:
    yield from drill.aftermath.voluntary.items()


@result_table(
    "every collect in the haircut days",
    keys={"date": DATE, "cycle": COUNT, "member": FIRM, "account": WORD, "customer": TEXT},
    columns={"collect": MONEY, "haircut": MONEY},
    headline=["haircut"],
    totals=["collect", "haircut"],
)
def haircuts(drill: DrillFigures) -> Rows:
    yield from holder_haircuts(drill)


@result_table(
    "every futures customer with a gain in an account that collects",
    keys={"date": DATE, "cycle": COUNT, "member": FIRM, "account": WORD, "customer": TEXT},
    columns={"gain": MONEY, "haircut": MONEY},
    totals=["gain", "haircut"],
)
def customer_haircuts(drill: DrillFigures) -> Rows:
    yield from passed_on_haircuts(drill)


@result_table(
    "every amount that a cycle's surplus repays",
    keys={"date": DATE, "cycle": COUNT, "layer": WORD, "party": FIRM},
    columns={"amount": MONEY},
    totals=["amount"],
)
def surpluses(drill: DrillFigures) -> Rows:
    for cycle in drill.aftermath.cycles:
        for layer, repaid in cycle.repaid.items():
            for party, amount in sorted(repaid.items()):
                if amount:
                    yield cycle.date, cycle.cycle, layer, party, amount


@result_table(
    "every holder's position reduced, in each tear-up",
    keys={"contract": LABEL, "member": FIRM, "account": WORD, "customer": TEXT},
    columns={"quantity": COUNT, "voluntary": COUNT, "what_if": FLAG, "date": DATE, "cycle": COUNT, "price": Kind.PRICE},
    headline=["quantity"],
)
def tear_ups(drill: DrillFigures) -> Rows:
    for position in torn_positions(drill):
        yield (
            position.contract,
            position.member,
            position.account,
            position.customer,
            position.torn,
            position.voluntary,
            drill.is_what_if(position.tear_up),
            position.tear_up.date,
            position.tear_up.cycle,
            position.tear_up.price,
        )


@result_table(
    "every amount above zero that recoveries repay",
    keys={"layer": WORD, "party": FIRM},
    columns={"amount": MONEY},
    headline=["amount"],
    totals=["amount"],
)
def refunds(drill: DrillFigures) -> Rows:
    parties = refunds_by_party(drill)
    for layer in drill.rulebook.refunds:
        for party, repaid in parties.items():
            if repaid[layer]:
                yield layer, party, repaid[layer]


TABLES = (
    bid_fates,
    outcomes,
    awards,
    sales,
    priorities,
    cycles,
    offers_used,
    haircuts,
    customer_haircuts,
    surpluses,
    tear_ups,
    refunds,
)
