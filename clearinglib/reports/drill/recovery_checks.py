"""Settlements, contributions and positions that contradict the defaults, the settings or the rulebook."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import Problem, quoted, suggest
from clearinglib.core.money import format_amount
from clearinglib.inputs.tables.names import fold
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules.haircuts import Contribution
from clearinglib.rules.model import PROPRIETARY
from clearinglib.rules.settlement import Settlement
from clearinglib.rules.strategies import EndOfWaterfall
from clearinglib.rules.tear_ups import Position


def check_cycles(drill: DrillFigures) -> Iterator[Problem]:
    """What is wrong with the settlements, row by row, and then with the voluntary contributions."""
    first_default = drill.first_default_date
    opening = min(((row.date, row.cycle) for row in drill.given_settlements), default=None)
    yield from _several_close_out_prices(drill)
    for row in drill.given_settlements:
        yield from _more_received_than_owed(row)
        yield from _settlement_out_of_time(drill, row, first_default, opening)
        yield from _proprietary_settlement_with_customer(row)
    for offer in drill.facts("contributions", Contribution):
        yield from _contribution_not_allowed(drill, offer)


def _settlement_out_of_time(
    drill: DrillFigures, row: Settlement, first_default: date, opening: tuple[date, int] | None
) -> Iterator[Problem]:
    """No cycle comes before the first default, and a termination has only its opening cycle."""
    if row.date < first_default:
        message = f"This is before the first default, on {format_date(first_default)}. Correct or remove it."
        yield Problem(row.source.at("date"), message)
    elif drill.rulebook.end_of_waterfall is EndOfWaterfall.TERMINATION and (row.date, row.cycle) != opening:
        message = f"{drill.rulebook.name} closes out in one cycle. Give only the close-out values, on one date."
        yield Problem(row.source.at("date"), message)


def _several_close_out_prices(drill: DrillFigures) -> Iterator[Problem]:
    cycles = [day for day, _ in list(drill.prices)[1:] if day >= drill.first_default_date]
    if drill.is_marked and len(cycles) > 1 and drill.rulebook.end_of_waterfall is EndOfWaterfall.TERMINATION:
        message = f"{drill.rulebook.name} closes out in one cycle. Give only the last prices and the close-out prices."
        yield Problem(drill.inputs.tables["settlement_prices"].file, message)


def _more_received_than_owed(row: Settlement) -> Iterator[Problem]:
    if row.received and row.amount >= 0:
        yield Problem(row.source.at("received"), "Only a pay is received, and a pay is negative. Clear this cell.")
    elif row.received and row.received > -row.amount:
        yield Problem(
            row.source.at("received"), f"This is more than the pay of {format_amount(-row.amount)}. Lower it."
        )


def _proprietary_settlement_with_customer(row: Settlement) -> Iterator[Problem]:
    if row.account == PROPRIETARY and row.customer:
        yield Problem(row.source.at("customer"), "A proprietary account has no customer. Clear this cell.")


def _contribution_not_allowed(drill: DrillFigures, offer: Contribution) -> Iterator[Problem]:
    if "voluntary" not in drill.rulebook:
        yield Problem(offer.source.file, f"{drill.rulebook.name} has no voluntary step. Remove this table.")
    elif not offer.customer and any(default.defaulter == offer.member for default in drill.book.defaults):
        yield Problem(offer.source.at("member"), "A defaulter cannot contribute. Put this in its other_assets.")


def check_tear_up(drill: DrillFigures) -> Iterator[Problem]:
    """What is wrong with the tear-up's settings, then with the positions row by row, then with the book as a whole."""
    yield from _tear_up_without_positions(drill)
    yield from _partial_termination(drill)
    yield from _products_without_their_mode(drill)
    yield from _unknown_products(drill)

    defaulters = {default.defaulter for default in drill.book.defaults} | {row.member for row in drill.book.unpaid}
    defaulters |= {row.member for row in drill.given_settlements if row.received is not None}
    products = _first_products(drill.positions)
    for row in drill.positions:
        yield from _survivor_marked_defaulted(row, defaulters)
        yield from _defaulter_marked_sound(row, defaulters)
        yield from _more_offered_than_held(row)
        yield from _contract_in_two_products(row, products)
    yield from _unmatched_book(drill.positions)


def _tear_up_without_positions(drill: DrillFigures) -> Iterator[Problem]:
    if drill.settings.tear_up != "none" and not drill.positions:
        message = "A tear-up needs the positions table. Add it, or remove this setting."
        yield Problem(drill.settings.at("tear_up"), message)


def _partial_termination(drill: DrillFigures) -> Iterator[Problem]:
    partial = drill.settings.tear_up not in ("none", "full")
    if partial and drill.rulebook.end_of_waterfall is EndOfWaterfall.TERMINATION:
        message = f"{drill.rulebook.name} can only terminate every contract. Write full."
        yield Problem(drill.settings.at("tear_up"), message)


def _products_without_their_mode(drill: DrillFigures) -> Iterator[Problem]:
    by_product = drill.settings.tear_up == "products"
    if by_product != bool(drill.settings.tear_up_products):
        message = "This and `tear_up: products` go together. Set both, or neither."
        yield Problem(drill.settings.at("tear_up_products"), message)


def _unknown_products(drill: DrillFigures) -> Iterator[Problem]:
    if not drill.positions:
        return
    held = sorted({position.product for position in drill.positions})
    for product in drill.settings.tear_up_products:
        if fold(product) not in map(fold, held):
            cure = suggest(product, held, "Fill in its product column.")
            yield Problem(drill.settings.at("tear_up_products"), f"{quoted(product)} is not in positions. {cure}")


def _survivor_marked_defaulted(row: Position, defaulters: set[str]) -> Iterator[Problem]:
    if row.defaulted and row.member not in defaulters:
        yield Problem(row.source.at("defaulted"), f"{quoted(row.member)} does not default. Clear this cell.")


def _defaulter_marked_sound(row: Position, defaulters: set[str]) -> Iterator[Problem]:
    if row.defaulted is False and row.member in defaulters and row.account == PROPRIETARY:
        yield Problem(row.source.at("defaulted"), "Only a defaulter's customer can be sound. Clear this cell.")


def _more_offered_than_held(row: Position) -> Iterator[Problem]:
    held = abs(row.quantity)
    if row.voluntary > held:
        yield Problem(row.source.at("voluntary"), f"More is offered than the {held:,} held. Offer fewer.")


def _first_products(positions: Sequence[Position]) -> dict[str, str]:
    """By contract, the product that the first row to name one puts it in."""
    products: dict[str, str] = {}
    for row in positions:
        if row.product:
            products.setdefault(row.contract, row.product)
    return products


def _contract_in_two_products(row: Position, products: dict[str, str]) -> Iterator[Problem]:
    if row.product and row.product != products[row.contract]:
        yield Problem(row.source.at("product"), f"This contract is also in {quoted(products[row.contract])}. Use one.")


def _unmatched_book(positions: Sequence[Position]) -> Iterator[Problem]:
    net: Counter[str] = Counter()
    for row in positions:
        net[row.contract] += row.quantity
    for contract, quantity in sorted(net.items()):
        if quantity:
            side = "long" if quantity > 0 else "short"
            message = (
                f"The book is not matched: {quoted(contract)} is net {side} {abs(quantity):,}. "
                "Include every holder, so that longs equal shorts."
            )
            yield Problem(f"{positions[0].source.file}, quantity", message)
