"""Everything that a drill says of the positions that are torn up: any portions, and then the rest (802.B.8)."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import Problem, quoted, suggest
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry, describe
from clearinglib.core.wording import counted, listed
from clearinglib.inputs.tables.names import fold
from clearinglib.inputs.tables.schema import ACCOUNT, CUSTOMER, CYCLE, DATE, MEMBER, Column, Schema, Type
from clearinglib.reporting.pages.blocks import Block, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, phrase
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Check, Section, computed
from clearinglib.reports.drill.book.gathering import TABLES as BOOK_TABLES
from clearinglib.reports.drill.book.gathering import gathered
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import AFTER_THE_WATERFALL, HOLDER, largest_rows
from clearinglib.reports.drill.settlements import CONTRACT, MOST_LISTED
from clearinglib.rules import tear_ups as rule
from clearinglib.rules.haircuts import in_default
from clearinglib.rules.model import PROPRIETARY, TearUpMode
from clearinglib.rules.strategies import EndOfWaterfall
from clearinglib.rules.tear_ups import TearUp

POSITIONS = Schema(
    "positions",
    "The defaulter's positions; for a tear-up or a later cycle, every holder's",
    key=("member", "account", "customer", "contract", "trade_price", "lot"),
    columns=(
        MEMBER,
        ACCOUNT,
        CONTRACT,
        Column("quantity", Type.WHOLE, "Long is positive", required=True, sign="any"),
        CUSTOMER,
        Column("product", Type.ID, "The contract's product", names="product"),
        Column("defaulted", Type.FLAG, "Write no for a defaulter's sound customer"),
        Column("voluntary", Type.WHOLE, "Contracts offered for voluntary tear-up"),
        Column("trade_price", Type.NUMBER, "The price of a defaulter's position that is not yet settled", sign="any"),
        Column("lot", Type.ID, "The lot in which a defaulter's position is auctioned", names="lot"),
    ),
    depends_on_defaulters=True,
)
ORDERS = Schema(
    "tear_up_orders",
    "Portions of the defaulted position that are torn up",
    key=("date", "cycle", "contract"),
    columns=(
        DATE,
        CONTRACT,
        Column("quantity", Type.WHOLE, "How many contracts of the defaulted position", required=True, sign="any"),
        CYCLE,
    ),
    depends_on_defaulters=True,
)

_MODES = {
    TearUpMode.VOLUNTARY: "a voluntary",
    TearUpMode.LINE_BY_LINE: "a line-by-line",
    TearUpMode.PRODUCTS: "a product",
    TearUpMode.FULL: "a full",
}
_CONTRACT = Col("Contract", Kind.LABEL)
_DATE = Col("Date", Kind.DATE, optional=True)
_PRICE = Col("Price", Kind.PRICE, optional=True)
_QUANTITIES = (Col("Position", Kind.COUNT), Col("Torn up", Kind.COUNT))
_BY_CONTRACT = (
    _CONTRACT,
    Col("After the\ncycle of", Kind.DATE, optional=True),
    _PRICE,
    Col("Defaulted\nnet position", Kind.COUNT),
    Col("Holders\naffected", Kind.COUNT),
    Col("Their contracts\ntorn up", Kind.COUNT, total=True),
    Col("Of which\nvoluntary", Kind.COUNT, total=True, optional=True),
    Col("Defaulted,\nstill open", Kind.COUNT),
)


def is_terminated(drill: DrillFigures) -> bool:
    """Return whether every contract ends, as it does under the CDS rulebook once a loss is uncovered."""
    if drill.service_ends:
        return True
    return drill.rulebook.end_of_waterfall is EndOfWaterfall.TERMINATION and drill.aftermath.uncovered > 0


def mode(drill: DrillFigures) -> TearUpMode:
    """Return the `tear_up` setting, unless termination makes the tear-up full."""
    return TearUpMode.FULL if is_terminated(drill) else TearUpMode(drill.settings.tear_up)


@computed
def torn_up(drill: DrillFigures) -> list[TearUp]:
    """Return each portion that is torn up, and then each contract's final tear-up, after the last cycle."""
    named = set(map(fold, drill.settings.tear_up_products))
    products = {product for product in {row.product for row in drill.positions} if fold(product) in named}
    defaulters = in_default(drill.resolutions, drill.aftermath)
    final = rule.tear_up(drill.marked.positions, defaulters, mode(drill), products)
    if cycles := drill.aftermath.cycles:
        final = [replace(tear_up, date=cycles[-1].date, cycle=cycles[-1].cycle) for tear_up in final]
    return [_with_price(drill, tear_up) for tear_up in (*drill.marked.portions, *final)]


def _with_price(drill: DrillFigures, tear_up: TearUp) -> TearUp:
    if tear_up.date is None or tear_up.cycle is None:
        return tear_up
    row = drill.prices.get((tear_up.date, tear_up.cycle), {}).get(tear_up.contract)
    return replace(tear_up, price=row.price) if row else tear_up


def _haircut_cycles(drill: DrillFigures) -> list[tuple[date, int]]:
    """Return the cycles in which collects exceed the funds (802.B.7(b)(v))."""
    return [(cycle.date, cycle.cycle) for cycle in drill.aftermath.cycles if cycle.needs_a_haircut]


def _final_is_what_if(drill: DrillFigures) -> bool:
    """Return whether a mandatory tear-up is set, and the cycles that it follows needed no haircut (802.B.8(b))."""
    is_mandatory = mode(drill) not in (TearUpMode.NONE, TearUpMode.VOLUNTARY)
    followed = next((period.cycles for period in reversed(drill.aftermath.periods) if period.cycles), ())
    return is_mandatory and not any(cycle.needs_a_haircut for cycle in followed) and not is_terminated(drill)


def _is_what_if(drill: DrillFigures, tear_up: TearUp) -> bool:
    """Return whether a tear-up lacks the haircut cycle that it needs."""
    if tear_up.order is None:
        return _final_is_what_if(drill)
    return (tear_up.date, tear_up.cycle) not in _haircut_cycles(drill)


def all_are_what_ifs(drill: DrillFigures) -> bool:
    """Return whether there are tear-ups, and none of them has the haircut cycle that it needs."""
    return bool(torn_up(drill)) and all(_is_what_if(drill, tear_up) for tear_up in torn_up(drill))


def contracts_torn_up(drill: DrillFigures) -> set[str]:
    """Return the contracts in which any sound holder's position is reduced."""
    return {tear_up.contract for tear_up in torn_up(drill) if tear_up.torn}


def _contracts_left_open(drill: DrillFigures) -> list[str]:
    last_of_each = {tear_up.contract: tear_up for tear_up in torn_up(drill)}
    return [contract for contract, tear_up in last_of_each.items() if tear_up.left_open]


def _check_settings(drill: DrillFigures) -> Iterator[Problem]:
    settings = drill.settings
    if settings.tear_up != TearUpMode.NONE and not drill.positions:
        yield Problem(settings.at("tear_up"), "A tear-up needs the positions table. Add it, or remove this setting.")
    is_partial = settings.tear_up not in (TearUpMode.NONE, TearUpMode.FULL)
    if is_partial and drill.rulebook.end_of_waterfall is EndOfWaterfall.TERMINATION:
        yield Problem(settings.at("tear_up"), f"{drill.rulebook.name} can only terminate every contract. Write full.")
    if (settings.tear_up == TearUpMode.PRODUCTS) != bool(settings.tear_up_products):
        message = "This and `tear_up: products` go together. Set both, or neither."
        yield Problem(settings.at("tear_up_products"), message)

    held = sorted({position.product for position in drill.positions})
    for product in settings.tear_up_products:
        if held and fold(product) not in map(fold, held):
            cure = suggest(product, held, "Fill in its product column.")
            yield Problem(settings.at("tear_up_products"), f"{quoted(product)} is not in positions. {cure}")


def _check_positions(drill: DrillFigures) -> Iterator[Problem]:
    defaulters = set(drill.setup.default_dates)
    defaulters |= {row.member for row in drill.setup.unpaid}
    defaulters |= {row.member for row in drill.given_settlements if row.received is not None}
    products: dict[str, str] = {}
    for row in drill.positions:
        if row.defaulted and row.member not in defaulters:
            yield Problem(row.source.at("defaulted"), f"{quoted(row.member)} does not default. Clear this cell.")
        if row.defaulted is False and row.member in defaulters and row.account == PROPRIETARY:
            yield Problem(row.source.at("defaulted"), "Only a defaulter's customer can be sound. Clear this cell.")
        if row.voluntary > abs(row.quantity):
            message = f"More is offered than the {abs(row.quantity):,} held. Offer fewer."
            yield Problem(row.source.at("voluntary"), message)
        if row.product and row.product != products.setdefault(row.contract, row.product):
            message = f"This contract is also in {quoted(products[row.contract])}. Use one."
            yield Problem(row.source.at("product"), message)


def _check_book_is_matched(drill: DrillFigures) -> Iterator[Problem]:
    if gathered(drill).books or gathered(drill).problems:
        return  # What must match is what the defaulter's book leaves, which is known only after the auctions.
    for contract, rows in rule.group_by_contract(drill.positions).items():
        if net := sum(row.quantity for row in rows):
            side = "long" if net > 0 else "short"
            message = f"The book is not matched: {quoted(contract)} is net {side} {abs(net):,}."
            place = f"{drill.positions[0].source.file}, quantity"
            yield Problem(place, f"{message} Include every holder, so that longs equal shorts.")


def _check_orders(drill: DrillFigures) -> Iterator[Problem]:
    held = {row.contract for row in drill.positions}
    for order in drill.tear_up_orders:
        if "portion" not in drill.rulebook:
            message = f"{drill.rulebook.name} can only terminate every contract. Remove this table."
            yield Problem(order.source.file, message)
        elif order.contract not in held:
            cure = suggest(order.contract, held, "Give its whole book there.")
            yield Problem(order.source.at("contract"), f"{quoted(order.contract)} is not in positions. {cure}")
        elif order.date < drill.first_default_date:
            yield Problem(order.source.at("date"), "This is before the first default. Correct it.")
        elif not order.quantity:
            yield Problem(order.source.at("quantity"), "This tears up nothing. Give a quantity, or remove the row.")


def _check_portions(drill: DrillFigures) -> Iterator[Problem]:
    """Refuse a portion with no haircut, if it would change what is real. Working one refuses it if too large."""
    if not drill.tear_up_orders:
        return
    cycles = [f"cycle {cycle} of {format_date(day)}" for day, cycle in _haircut_cycles(drill)]
    for portion in drill.marked.portions:
        order = portion.order
        if order is None or not _is_what_if(drill, portion):
            continue
        is_followed = any((cycle.date, cycle.cycle) > (order.date, order.cycle) for cycle in drill.aftermath.cycles)
        if cycles:
            message = f"A portion is torn up only in a haircut cycle. Those are {listed(cycles, MOST_LISTED)}."
            yield Problem(order.source.at("date"), message)
        elif drill.is_marked and is_followed:
            message = (
                "A portion is torn up only in a cycle with haircuts, and there is none. As a what-if it would change "
                "the later cycles' variation. Remove this row, or move it to the last cycle."
            )
            yield Problem(order.source.at("date"), message)


def _invariants(drill: DrillFigures) -> Iterator[str]:
    if torn_up(drill):
        yield from rule.check(torn_up(drill), mode(drill))


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    for tear_up in torn_up(drill):
        yield from rule.trace(tear_up, _is_what_if(drill, tear_up), drill.rulebook)


@result_table(
    "every holder's position reduced, in each tear-up",
    keys={"contract": Kind.LABEL, "member": Kind.FIRM, "account": Kind.WORD, "customer": Kind.TEXT},
    columns={
        "quantity": Kind.COUNT,
        "voluntary": Kind.COUNT,
        "what_if": Kind.FLAG,
        "date": Kind.DATE,
        "cycle": Kind.COUNT,
        "price": Kind.PRICE,
    },
    headline=["quantity"],
    since="1.0.0",
)
def tear_ups(drill: DrillFigures) -> Rows:
    for tear_up in torn_up(drill):
        terms = (_is_what_if(drill, tear_up), tear_up.date, tear_up.cycle, tear_up.price)
        for holder, torn in tear_up.torn.items():
            yield tear_up.contract, *holder, torn, tear_up.voluntary.get(holder, 0), *terms


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    if is_terminated(drill) and drill.aftermath.cycles:
        terminated_on = drill.aftermath.cycles[0].date
        if rows := [default.source for default in drill.setup.defaults if default.date > terminated_on]:
            yield Flag("A default comes after every contract was terminated, and is counted.", f"See {describe(rows)}.")
    if _final_is_what_if(drill):
        yield Flag(
            "A mandatory tear-up must follow a cycle with haircuts, and this does not, so it is shown as a what-if."
        )
    if rows := [portion.order.source for portion in torn_up(drill) if portion.order and _is_what_if(drill, portion)]:
        summary = "A portion can be torn up only in a cycle with haircuts, so one is shown as a what-if."
        yield Flag(summary, f"See {describe(rows)}.")
    if drill.positions and not torn_up(drill) and not drill.is_marked and not drill.setup.books:
        yield Flag("Positions were given but no tear_up is set, so none is torn up.")
    if contracts := _contracts_left_open(drill):
        summary = f"The tear-up leaves defaulted positions open in {counted(len(contracts), 'contract')}."
        yield Flag(summary, f"See {listed(contracts)}.")


def _summary(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    if is_terminated(drill):
        yield "Every CDS contract is terminated."
    elif contracts := contracts_torn_up(drill):
        subject = "As a what-if, positions" if all_are_what_ifs(drill) else "Positions"
        yield f"{subject} in {count_in_words(len(contracts), 'contract')} are torn up."


def _exhibit(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    made = [tear_up for tear_up in torn_up(drill) if tear_up.torn or tear_up.defaulted]
    if not made:
        return
    rows = []
    for tear_up in made:
        # Longs and shorts are counted alike.
        torn = sum(map(abs, tear_up.torn.values()))
        voluntary = sum(map(abs, tear_up.voluntary.values()))
        quantities = (tear_up.defaulted, len(tear_up.torn), torn, voluntary, tear_up.left_open)
        rows.append((tear_up.contract, tear_up.date, tear_up.price, *quantities))
    meaning = "Long is positive. The annex lists every holder."
    shown, rest, remark = largest_rows(rows, _BY_CONTRACT, "row", "tear_ups", meaning)

    cited = ["tear_ups"]
    if any(tear_up.order for tear_up in made):
        cited.append("portion")
    if any(tear_up.price is not None for tear_up in made):
        cited.append("tear_up_price")
    if any(tear_up.voluntary for tear_up in made):
        cited.append("voluntary_tear_ups")
    yield grid(edition, _title(drill), _BY_CONTRACT, shown, edition.cite(*cited, then=remark), rest=rest)


def _title(drill: DrillFigures) -> str:
    left = "the book matched"
    if contracts := _contracts_left_open(drill):
        left = f"defaulted positions in {count_in_words(len(contracts), 'contract')}"
    portions = count_in_words(len(drill.marked.portions), "portion")
    if mode(drill) is TearUpMode.NONE:
        title = f"tearing up {portions} leaves {left}"
    elif drill.marked.portions:
        title = f"tearing up {portions} early, and then {_MODES[mode(drill)]} tear-up, leaves {left}"
    else:
        title = f"{_MODES[mode(drill)]} tear-up leaves {left}"
    if all_are_what_ifs(drill):
        return f"What-if, as it follows no haircut: {title}"
    return capital(title)


def _appendix(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    rows = []
    for tear_up in torn_up(drill):
        for holder, torn in tear_up.torn.items():
            whose = (holder.member, phrase(holder.account), holder.customer)
            rows.append((tear_up.contract, tear_up.date, *whose, tear_up.held[holder].quantity, torn))
    if rows:
        title = f"Tear-ups make {count_in_words(len(rows), 'reduction')} in holders’ positions"
        columns = [_CONTRACT, _DATE, *HOLDER, *_QUANTITIES]
        yield grid(edition, title, columns, rows, edition.cite("tear_ups"), exact=True)


def _letter(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    rows = []
    for tear_up in torn_up(drill):
        for holder, torn in tear_up.torn.items():
            if holder.member == edition.reader:
                account = (phrase(holder.account), edition.label(holder.customer))
                held = tear_up.held[holder].quantity
                rows.append((tear_up.contract, tear_up.date, tear_up.price, *account, held, torn))
    if not rows or edition.reader not in drill.charged:
        return
    is_hypothetical = edition.hypothetical or any(_is_what_if(drill, tear_up) for tear_up in torn_up(drill))
    yield say(f"These contracts of yours {'would be' if is_hypothetical else 'are'} torn up.", style="opening")
    columns = [_CONTRACT, _DATE, _PRICE, Col("Account"), Col("Customer", optional=True), *_QUANTITIES]
    yield grid(edition, "", columns, rows, edition.cite("tear_ups"))


SECTION = Section(
    "Tear-ups",
    topics=("tear_ups", "voluntary_tear_ups", "portion", "tear_up_price"),
    inputs=[POSITIONS, ORDERS],
    checks=[
        Check(_check_settings, reads=(POSITIONS.name,)),
        Check(_check_positions, reads=("defaults", "unpaid", "settlements", POSITIONS.name)),
        Check(_check_book_is_matched, reads=BOOK_TABLES),
        Check(_check_orders, reads=("defaults", POSITIONS.name, ORDERS.name)),
    ],
    result_checks=[_check_portions],
    invariants=_invariants,
    trace=_trace,
    tables=[tear_ups],
    findings=_findings,
    summary=_summary,
    lead=AFTER_THE_WATERFALL,
    exhibit=_exhibit,
    appendix=_appendix,
    letter=_letter,
    is_disclosed=True,
)
