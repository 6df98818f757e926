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
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import scope_of
from clearinglib.rules import ledger as rule
from clearinglib.rules.estate import Account, pool_of
from clearinglib.rules.layers import LAYERS, Layer
from clearinglib.rules.ledger import DefaultCycle, LedgerLine
from clearinglib.rules.model import Holder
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
_NOTE = (
    "Own resources include the defaulter’s fund and other assets, and meet customers’ losses first. Charges are worked "
    "on the final loss (802.D.2)."
)


@computed
def default_cycles(drill: DrillFigures) -> tuple[DefaultCycle, ...]:
    """Return the rows of `default_cycles`, unless a what-if changes the loss that they add up to."""
    if any(edit.edit in (Edited.LOSS, Edited.TOTAL_LOSS) for edit in drill.changes):
        return ()
    return drill.facts(CYCLES.name, DefaultCycle)


@computed
def ledgers(drill: DrillFigures) -> dict[str, list[LedgerLine]]:
    """Return each defaulter's ledger. It is empty for a default that has no cycles."""
    cycles = default_cycles(drill)
    return {resolution.defaulter: rule.ledger(resolution, cycles, drill.rulebook) for resolution in drill.resolutions}


def _all_lines(drill: DrillFigures) -> list[LedgerLine]:
    return [line for lines in ledgers(drill).values() for line in lines]


def _check_dates(drill: DrillFigures) -> Iterator[Problem]:
    dates = {default.defaulter: default.date for default in drill.book.defaults}
    for row in default_cycles(drill):
        if row.date < dates[row.defaulter]:
            message = f"This is before the default, on {format_date(dates[row.defaulter])}. Correct it."
            yield Problem(row.source.at("date"), message)


def _check_totals(drill: DrillFigures) -> Iterator[Problem]:
    """Refuse an account whose cycles do not add up to its final loss, on which the charges are worked."""
    places: dict[Holder, Source] = {}
    in_cycles: Counter[Holder] = Counter()
    for row in default_cycles(drill):
        in_cycles[row.holder] -= row.amount
        places.setdefault(row.holder, row.source)
    in_accounts: Counter[Holder] = Counter()
    for holder, account in _accounts_with_cycles(drill):
        in_accounts[holder] += account.loss
        places.setdefault(holder, account.source)

    for holder, place in places.items():
        whose = f"{quoted(holder.member)} {holder.account} {holder.customer}".strip()
        if holder not in in_accounts:
            yield Problem(place.at("account"), f"{whose} is not in accounts. Name each account as that table does.")
        elif in_cycles[holder] != in_accounts[holder]:
            message = (
                f"The cycles of {whose} come to a loss of {format_amount(in_cycles[holder])}, and accounts gives "
                f"{format_amount(in_accounts[holder])}. Make them agree. In default_cycles a loss is negative."
            )
            yield Problem(str(place), message)


def _accounts_with_cycles(drill: DrillFigures) -> Iterator[tuple[Holder, Account]]:
    """Yield each account of a defaulter that has cycles, with the holder that those cycles must name."""
    # A class is taken whole, unless its customers stand alone, or a cycle or a port names one.
    by_customer = {(row.defaulter, row.account) for row in default_cycles(drill) if row.customer}
    by_customer |= {(row.defaulter, row.account) for row in drill.book.ports if row.customer}
    with_cycles = {row.defaulter for row in default_cycles(drill)}
    for account in drill.book.accounts:
        if account.defaulter not in with_cycles:
            continue
        is_named = (account.defaulter, account.account) in by_customer or pool_of(account, drill.rulebook).customer
        yield Holder(account.defaulter, account.account, account.customer if is_named else ""), account


def _invariants(drill: DrillFigures) -> Iterator[str]:
    if lines := _all_lines(drill):
        yield rule.check(lines, drill.resolutions)


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    for resolution in drill.resolutions:
        yield from rule.trace(ledgers(drill)[resolution.defaulter], scope_of(drill, resolution), drill.rulebook)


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
    if drill.facts(CYCLES.name, DefaultCycle) and not default_cycles(drill):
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
    yield grid(edition, _title(edition, lines), _COLUMNS, rows, edition.cite("later_cycles", then=_NOTE))


def _title(edition: Edition, lines: Sequence[LedgerLine]) -> str:
    firm = edition.firm(lines[0].defaulter)
    for line in lines:
        if line.mutualized:
            when = f"on {format_date(line.date)}" if line.date else "with the auctions"
            return f"{firm}: its own resources first fall short {when}"
    return f"{firm}: nothing is mutualized in any cycle"


SECTION = Section(
    "Ledger",
    topics=("later_cycles",),
    inputs=[CYCLES],
    checks=[
        Check(_check_dates, reads=("defaults", CYCLES.name)),
        Check(_check_totals, reads=("defaults", "accounts", "ports", CYCLES.name)),
    ],
    invariants=_invariants,
    trace=_trace,
    tables=[ledger],
    findings=_findings,
    is_disclosed=True,
)
