"""The pays and collects of the cycles after a default, as they are given or as prices give them (802.B.7, 814)."""

from collections.abc import Iterator

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import Problem, quoted
from clearinglib.core.money import format_amount
from clearinglib.core.trace import Entry, Source, describe
from clearinglib.core.wording import counted, listed
from clearinglib.inputs.tables.schema import ACCOUNT, CUSTOMER, CYCLE, DATE, MEMBER, Column, Schema, Type
from clearinglib.reporting.results import Flag
from clearinglib.reporting.sections import Check, Section
from clearinglib.reports.drill.book.gathering import gathered
from clearinglib.reports.drill.checks import HOUSE_HAS_NO_CUSTOMER
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import ROWS_CITED
from clearinglib.reports.drill.withdrawal import why_it_cannot_clear
from clearinglib.rules import variation
from clearinglib.rules.book import Fill
from clearinglib.rules.model import PROPRIETARY
from clearinglib.rules.strategies import EndOfWaterfall
from clearinglib.rules.variation import SettlementPrice

CONTRACT = Column("contract", Type.ID, "Contract", required=True, names="contract")
SETTLEMENTS = Schema(
    "settlements",
    "Settlement cycles after the waterfall; rows add up",
    key=(),
    columns=(
        DATE,
        MEMBER,
        ACCOUNT,
        Column("amount", Type.MONEY, "A collect is positive and a pay negative", required=True, sign="any"),
        CYCLE,
        CUSTOMER,
        Column(
            "received", Type.MONEY, "How much of a pay arrived; blank means all, or for a defaulter's own account none"
        ),
    ),
    identity=("date", "cycle", "member", "account", "customer"),
    depends_on_defaulters=True,
)
PRICES = Schema(
    "settlement_prices",
    "Prices, from which positions give the defaulter's loss and the settlements",
    key=("date", "cycle", "contract"),
    columns=(
        DATE,
        CONTRACT,
        Column("price", Type.NUMBER, "Its settlement price", required=True, sign="any"),
        Column("multiplier", Type.NUMBER, "Money for one contract and one point", required=True, sign="above zero"),
        CYCLE,
        Column("option", Type.FLAG, "Whether it is an option that is paid for in full; blank means no"),
    ),
    depends_on_defaulters=True,
)

MOST_LISTED = 12


def _check_dates(drill: DrillFigures) -> Iterator[Problem]:
    """Refuse a cycle before the first default, and any but the first where the rulebook closes out in one."""
    first_default = drill.first_default_date
    terminates = drill.rulebook.end_of_waterfall is EndOfWaterfall.TERMINATION
    in_one_cycle = f"{drill.rulebook.name} closes out in one cycle."

    # The first prices only open the book.
    priced_cycles = [day for day, _ in list(drill.later_prices)[1:] if day >= first_default]
    if terminates and drill.is_marked and len(priced_cycles) > 1:
        message = f"{in_one_cycle} Give only the last prices and the close-out prices."
        yield Problem(drill.inputs.tables[PRICES.name].file, message)

    first_cycle = min(((row.date, row.cycle) for row in drill.given_settlements), default=None)
    for row in drill.given_settlements:
        if row.date < first_default:
            message = f"This is before the first default, on {format_date(first_default)}. Correct or remove it."
            yield Problem(row.source.at("date"), message)
        elif terminates and (row.date, row.cycle) != first_cycle:
            yield Problem(row.source.at("date"), f"{in_one_cycle} Give only the close-out values, on one date.")


def _check_rows(drill: DrillFigures) -> Iterator[Problem]:
    for row in drill.given_settlements:
        if row.received and row.amount >= 0:
            yield Problem(row.source.at("received"), "Only a pay is received, and a pay is negative. Clear this cell.")
        elif row.received and row.received > -row.amount:
            message = f"This is more than the pay of {format_amount(-row.amount)}. Lower it."
            yield Problem(row.source.at("received"), message)
        if row.account == PROPRIETARY and row.customer:
            yield Problem(row.source.at("customer"), HOUSE_HAS_NO_CUSTOMER)


def _check_membership(drill: DrillFigures) -> Iterator[Problem]:
    """Refuse a pay or a collect of a firm that was not a member, and so had no positions. Each firm is refused once."""
    first_rows = {(row.member, row.date): row for row in reversed(drill.given_settlements)}
    refused = set()
    for (firm, day), row in sorted(first_rows.items()):
        if firm not in refused and (why := why_it_cannot_clear(drill, firm, day)):
            refused.add(firm)
            yield Problem(row.source.at("date"), f"On this day {quoted(firm)} {why}. Correct one of the dates.")


def _check_prices(drill: DrillFigures) -> Iterator[Problem]:
    """Refuse prices unless every contract that is held has one in every cycle, and has one multiplier."""
    if not drill.prices:
        return
    file = drill.inputs.tables[PRICES.name].file
    if not drill.positions and not drill.facts("fills", Fill):
        yield Problem(file, "Prices need the positions table. Add it, or remove this one.")
    held = {row.contract for row in gathered(drill).others}
    first_rows: dict[str, SettlementPrice] = {}
    for (day, cycle), prices in drill.prices.items():
        if drill.is_marked and (day, cycle) in drill.later_prices and (lacking := sorted(held - prices.keys())):
            contracts = listed(map(quoted, lacking), MOST_LISTED)
            message = f"Cycle {cycle} of {format_date(day)} has no price for {contracts}."
            yield Problem(file, f"{message} Add it, even if it has not moved.")
        for row in prices.values():
            first = first_rows.setdefault(row.contract, row)
            if row.multiplier != first.multiplier:
                message = f"{quoted(row.contract)} has another multiplier in {first.source}. Use one."
                yield Problem(row.source.at("multiplier"), message)
            if row.option != first.option:
                message = f"{quoted(row.contract)} is marked otherwise in {first.source}. Mark all its rows alike."
                yield Problem(row.source.at("option"), message)


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    if drill.is_marked and drill.settlements:
        files = [Source(drill.inputs.tables[name].file) for name in ("positions", PRICES.name)]
        yield variation.trace(files, drill.rulebook)


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    aftermath = drill.aftermath
    if aftermath.uncovered and not drill.settlements:
        yield Flag("A loss is uncovered but no settlements were given, so no haircut is computed.")
    elif any(not period.cycles for period in aftermath.periods):
        yield Flag("A period leaves a loss uncovered but has no settlement cycle, so no haircut is computed for it.")

    if drill.service_ends:
        return
    if (drill.settlements or drill.contributions) and not aftermath.uncovered:
        yield Flag("The waterfall covers the loss, so the settlements and contributions given are not used.")
    elif aftermath.set_aside:
        yield Flag(f"{counted(aftermath.set_aside, 'settlement row')} outside the haircut days did not count.")

    calendar = drill.settings.calendar
    if closed := [cycle.date for cycle in aftermath.cycles if not calendar.is_business_day(cycle.date)]:
        yield Flag(f"A settlement cycle falls on {format_date(min(closed))}, which is not a Business Day.")

    if rows := _rows_of_defaulters(drill):
        summary = "A defaulted account misses a pay, or has a gain kept, in a cycle. Its loss must omit both."
        yield Flag(summary, f"See {describe(rows[:ROWS_CITED])}.")


def _rows_of_defaulters(drill: DrillFigures) -> list[Source]:
    """Return the rows of a defaulter's pays that were not received, and of its collects that were kept."""
    defaulters = {resolution.defaulter for resolution in drill.resolutions}
    rows = []
    for cycle in drill.aftermath.cycles:
        for holder in (*cycle.unreceived, *cycle.withheld):
            if holder.member in defaulters and holder.member not in cycle.non_payers:
                rows += cycle.sources[holder]
    return rows


SECTION = Section(
    "Settlements",
    topics=("variation",),
    inputs=[SETTLEMENTS, PRICES],
    checks=[
        Check(_check_dates, reads=("defaults", SETTLEMENTS.name, PRICES.name)),
        Check(_check_membership, reads=("members", "defaults", SETTLEMENTS.name)),
        Check(_check_rows, reads=(SETTLEMENTS.name,)),
        Check(_check_prices, reads=("positions", SETTLEMENTS.name, PRICES.name)),
    ],
    trace=_trace,
    findings=_findings,
)
