"""A drill's result tables. Each function's docstring is printed for readers, after the words `a row for`."""

from clearinglib.core.table import Kind
from clearinglib.reporting.results import Rows, result_table
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.recovery import (
    cycle_totals,
    holder_haircuts,
    passed_on_haircuts,
    refunds_by_party,
    torn_positions,
)

WORD, TEXT, LABEL, FIRM, MONEY = Kind.WORD, Kind.TEXT, Kind.LABEL, Kind.FIRM, Kind.MONEY
DATE, TIME, COUNT, SHARE, FLAG = Kind.DATE, Kind.TIME, Kind.COUNT, Kind.SHARE, Kind.FLAG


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
    cycles,
    offers_used,
    haircuts,
    customer_haircuts,
    surpluses,
    tear_ups,
    refunds,
)
