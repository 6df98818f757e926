"""Extinguishing positions so that the book is matched without the defaulters (802.B.8)."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from clearinglib.core.errors import refuse
from clearinglib.core.money import draw, pro_rata
from clearinglib.core.trace import Record
from clearinglib.rules.drill_model import Holder, Position, TearUpOrder
from clearinglib.rules.model import TearUpMode
from clearinglib.rules.results.tear_ups import TearUp
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.steps import tear_ups as steps

__all__ = ["TearUp", "tear_up"]

Sizes = dict[Holder, int]
"""A number of contracts for each holder, without its sign."""


def tear_up(
    positions: Sequence[Position],
    defaulters: Collection[str],
    mode: str,
    products: Collection[str],
    rulebook: Rulebook,
    record: Record,
) -> tuple[TearUp, ...]:
    """802.B.8: every contract in turn. `mode` is a TearUpMode, or its name as a setting gives it."""
    mode = TearUpMode(mode)
    if mode is TearUpMode.NONE:
        return ()
    tear_ups = []
    for contract, rows in by_contract(positions).items():
        sound = {row.holder: row for row in rows if is_sound(row, defaulters)}
        result = tear_up_contract(contract, rows, sound, mode, products)
        steps.note_tear_up(result, sound, rulebook, record)
        tear_ups.append(result)
    return tuple(tear_ups)


def by_contract(positions: Sequence[Position]) -> dict[str, list[Position]]:
    """In order of contract."""
    found: dict[str, list[Position]] = {}
    for position in positions:
        found.setdefault(position.contract, []).append(position)
    return dict(sorted(found.items()))


def tear_up_portion(
    order: TearUpOrder, rows: Sequence[Position], defaulters: Collection[str], rulebook: Rulebook, record: Record
) -> tuple[TearUp, list[Position]]:
    """802.B.8(c): a portion of one contract's defaulted position goes line by line. Also gives the positions left."""
    sound = {row.holder: row for row in rows if is_sound(row, defaulters)}
    result = tear_up_contract(order.contract, rows, sound, TearUpMode.LINE_BY_LINE, (), abs(order.quantity))
    if abs(order.quantity) > abs(result.defaulted) or order.quantity < 0 < result.defaulted:
        side = "long" if result.defaulted > 0 else "short"
        message = f"By then the defaulted position is {side} {abs(result.defaulted):,}. Give a part of that."
        raise refuse(order.source.at("quantity"), message)
    result = replace(result, date=order.date, cycle=order.cycle, order=order)
    steps.note_tear_up(result, sound, rulebook, record)

    on_that_side = [row for row in rows if row.holder not in sound and row.quantity * result.defaulted > 0]
    closed = pro_rata(-sum(result.torn.values()), {row.holder: abs(row.quantity) for row in on_that_side})
    gone, left = result.torn | closed, []
    for row in rows:
        offered = row.voluntary - abs(result.voluntary.get(row.holder, 0))
        left.append(replace(row, quantity=row.quantity - gone.get(row.holder, 0), voluntary=offered))
    return result, left


def tear_up_contract(
    contract: str,
    rows: Sequence[Position],
    sound: Mapping[Holder, Position],
    mode: TearUpMode,
    products: Collection[str],
    portion: int | None = None,
) -> TearUp:
    """802.B.8: voluntary tear-ups come first. Then opposite holders pro rata, or every holder of a closed product.

    With a `portion`, only that many contracts of the defaulted position go (802.B.8(c)).
    """
    held = {holder: sound[holder].quantity for holder in sorted(sound)}
    defaulted = sum(row.quantity for row in rows) - sum(held.values())
    opposite = opposite_holders(held, defaulted)
    needed = abs(defaulted) if portion is None else portion
    voluntary = voluntary_tear_ups(needed, opposite, sound)

    if is_closed(rows, mode, products):
        torn = {holder: quantity for holder, quantity in held.items() if quantity}
    elif mode in (TearUpMode.LINE_BY_LINE, TearUpMode.PRODUCTS):
        torn = _against(defaulted, line_by_line(needed, opposite, voluntary))
    else:
        torn = _against(defaulted, voluntary)
    return TearUp(contract, defaulted, held, torn, _against(defaulted, voluntary))


def is_sound(position: Position, defaulters: Collection[str]) -> bool:
    """802.B.8: any survivor's position, and a defaulter's only in an account that is marked as not in default."""
    return position.member not in defaulters or position.defaulted is False


def opposite_holders(held: Mapping[Holder, int], defaulted: int) -> Sizes:
    """802.B.8: those who are short where the defaulted accounts are net long, or long where they are short."""
    return {holder: abs(quantity) for holder, quantity in held.items() if quantity * defaulted < 0}


def voluntary_tear_ups(needed: int, opposite: Sizes, sound: Mapping[Holder, Position]) -> Sizes:
    """802.B.8(a): an offer counts up to the holder's position. If more is offered than needed, pro rata."""
    offers = {holder: min(size, sound[holder].voluntary) for holder, size in opposite.items()}
    return draw(needed, offers)


def line_by_line(needed: int, opposite: Sizes, voluntary: Sizes) -> Sizes:
    """802.B.8: the voluntary tear-ups, and the rest pro rata to what the opposite holders still have."""
    still_held = {holder: size - voluntary[holder] for holder, size in opposite.items()}
    mandatory = draw(needed - sum(voluntary.values()), still_held)
    return {holder: voluntary[holder] + mandatory[holder] for holder in opposite}


def is_closed(rows: Sequence[Position], mode: TearUpMode, products: Collection[str]) -> bool:
    """802.B.8: a full tear-up closes every contract, and a tear-up of products closes theirs."""
    if mode is TearUpMode.PRODUCTS:
        return any(row.product in products for row in rows)
    return mode is TearUpMode.FULL


def _against(defaulted: int, sizes: Sizes) -> dict[Holder, int]:
    """Sizes as positions on the other side from the defaulted one, without the zeros."""
    sign = -1 if defaulted > 0 else 1
    return {holder: sign * size for holder, size in sizes.items() if size}
