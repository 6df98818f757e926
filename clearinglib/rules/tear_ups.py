"""Extinguishing positions so that the book is matched without the defaulters (802.B.8)."""

import datetime
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import refuse, require
from clearinglib.core.money import draw, pro_rata
from clearinglib.core.trace import Entry
from clearinglib.rules.model import Fact, Holder, Holding, TearUpMode
from clearinglib.rules.rulebook import Rulebook

Sizes = dict[Holder, int]
"""A number of contracts for each holder, without its sign."""


@dataclass(frozen=True)
class Position(Holding):
    """Open contracts, long if positive. `voluntary` is how many the holder offers for tear-up."""

    contract: str
    quantity: int
    product: str = ""
    defaulted: bool | None = None
    voluntary: int = 0
    trade_price: Fraction | None = None
    """The price of a position that was opened after the last settlement."""
    lot: str = ""


@dataclass(frozen=True)
class TearUpOrder(Fact):
    """The committee's instruction to tear up a portion of the defaulted position, after one cycle."""

    date: datetime.date
    contract: str
    quantity: int
    cycle: int = 1


@dataclass(frozen=True)
class TearUp:
    """What is extinguished of one contract. Quantities are signed as the positions are."""

    contract: str
    defaulted: int
    """The defaulted accounts' net position."""
    held: dict[Holder, Position]
    """Each sound holder's position beforehand."""
    torn: dict[Holder, int]
    voluntary: dict[Holder, int]
    """What was offered and taken."""
    date: datetime.date | None = None
    cycle: int | None = None
    """The cycle after which it is made, if there is one."""
    price: Fraction | None = None
    """That cycle's settlement price, if it is given."""
    order: TearUpOrder | None = None
    """The instruction, for a tear-up of a portion."""

    @property
    def left_open(self) -> int:
        """What remains of the defaulted position. At zero, the sound holders match one another."""
        return self.defaulted + sum(self.torn.values())


def tear_up(
    positions: Sequence[Position], defaulters: Collection[str], mode: TearUpMode, products: Collection[str]
) -> list[TearUp]:
    """Tear up every contract in turn, as far as the mode goes (802.B.8)."""
    if mode is TearUpMode.NONE:
        return []
    return [tear_up_contract(rows, defaulters, mode, products) for rows in group_by_contract(positions).values()]


def group_by_contract(positions: Sequence[Position]) -> dict[str, list[Position]]:
    """Return each contract's positions, in order of contract."""
    groups: dict[str, list[Position]] = {}
    for position in positions:
        groups.setdefault(position.contract, []).append(position)
    return dict(sorted(groups.items()))


def tear_up_portion(
    order: TearUpOrder, rows: Sequence[Position], defaulters: Collection[str]
) -> tuple[TearUp, list[Position]]:
    """Tear up a portion of one contract line by line, and return it with the positions left (802.B.8(c))."""
    portion = tear_up_contract(rows, defaulters, TearUpMode.LINE_BY_LINE, (), abs(order.quantity))
    if abs(order.quantity) > abs(portion.defaulted) or order.quantity < 0 < portion.defaulted:
        side = "long" if portion.defaulted > 0 else "short"
        message = f"By then the defaulted position is {side} {abs(portion.defaulted):,}. Give a part of that."
        raise refuse(order.source.at("quantity"), message)

    # The defaulted accounts on the net position's side give up as many contracts, pro rata.
    on_that_side = [row for row in rows if row.holder not in portion.held and row.quantity * portion.defaulted > 0]
    closed = pro_rata(-sum(portion.torn.values()), {row.holder: abs(row.quantity) for row in on_that_side})
    gone = portion.torn | closed

    left = []
    for row in rows:
        still_offered = row.voluntary - abs(portion.voluntary.get(row.holder, 0))
        left.append(replace(row, quantity=row.quantity - gone.get(row.holder, 0), voluntary=still_offered))
    return replace(portion, date=order.date, cycle=order.cycle, order=order), left


def tear_up_contract(
    rows: Sequence[Position],
    defaulters: Collection[str],
    mode: TearUpMode,
    products: Collection[str],
    portion: int | None = None,
) -> TearUp:
    """Take voluntary tear-ups first, then opposite holders pro rata or every holder of a closed product (802.B.8).

    With a `portion`, only that many contracts of the defaulted position go (802.B.8(c)).
    """
    sound = {row.holder: row for row in rows if is_sound(row, defaulters)}
    sound = dict(sorted(sound.items()))
    defaulted = sum(row.quantity for row in rows) - sum(row.quantity for row in sound.values())
    opposite = opposite_holders(sound, defaulted)
    needed = abs(defaulted) if portion is None else portion
    voluntary = voluntary_tear_ups(needed, opposite, sound)

    if is_closed(rows, mode, products):
        torn = {holder: row.quantity for holder, row in sound.items() if row.quantity}
    elif mode in (TearUpMode.LINE_BY_LINE, TearUpMode.PRODUCTS):
        torn = _sign_against(defaulted, line_by_line(needed, opposite, voluntary))
    else:
        torn = _sign_against(defaulted, voluntary)
    return TearUp(rows[0].contract, defaulted, sound, torn, _sign_against(defaulted, voluntary))


def is_sound(position: Position, defaulters: Collection[str]) -> bool:
    """Return whether a position is a survivor's, or is in a defaulter's account that is marked as sound (802.B.8)."""
    return position.member not in defaulters or position.defaulted is False


def opposite_holders(sound: Mapping[Holder, Position], defaulted: int) -> Sizes:
    """Return the positions on the other side from the defaulted accounts' net position (802.B.8)."""
    return {holder: abs(row.quantity) for holder, row in sound.items() if row.quantity * defaulted < 0}


def voluntary_tear_ups(needed: int, opposite: Sizes, sound: Mapping[Holder, Position]) -> Sizes:
    """Take each offer, up to the holder's position. If more is offered than needed, take pro rata (802.B.8(a))."""
    offers = {holder: min(size, sound[holder].voluntary) for holder, size in opposite.items()}
    return draw(needed, offers)


def line_by_line(needed: int, opposite: Sizes, voluntary: Sizes) -> Sizes:
    """Return the voluntary tear-ups, with the rest pro rata to what the opposite holders still have (802.B.8)."""
    still_held = {holder: size - voluntary[holder] for holder, size in opposite.items()}
    mandatory = draw(needed - sum(voluntary.values()), still_held)
    return {holder: voluntary[holder] + mandatory[holder] for holder in opposite}


def is_closed(rows: Sequence[Position], mode: TearUpMode, products: Collection[str]) -> bool:
    """Return whether a contract goes altogether, as in a full tear-up or in one of its product (802.B.8)."""
    if mode is TearUpMode.PRODUCTS:
        return any(row.product in products for row in rows)
    return mode is TearUpMode.FULL


def _sign_against(defaulted: int, sizes: Sizes) -> dict[Holder, int]:
    """Return sizes as positions on the other side from the defaulted one, without the zeros."""
    sign = -1 if defaulted > 0 else 1
    return {holder: sign * size for holder, size in sizes.items() if size}


def check(tear_ups: Sequence[TearUp], mode: TearUpMode) -> list[str]:
    """Return the invariants that the tear-ups satisfy, or raise CheckError."""
    passed = [require(all(map(_is_within_positions, tear_ups)), "No tear-up exceeds or reverses a position.")]
    if mode not in (TearUpMode.NONE, TearUpMode.VOLUNTARY):
        final = [result for result in tear_ups if result.order is None]
        passed.append(require(all(map(_leaves_book_matched, final)), "The book is matched after the tear-up."))
    return passed


def _is_within_positions(result: TearUp) -> bool:
    return all(0 < torn / result.held[holder].quantity <= 1 for holder, torn in result.torn.items())


def _leaves_book_matched(result: TearUp) -> bool:
    return sum(row.quantity for row in result.held.values()) == sum(result.torn.values())


def trace(result: TearUp, is_what_if: bool, rulebook: Rulebook) -> Iterator[Entry]:
    """Yield how much of its position in one contract each holder loses."""
    for holder, torn in result.torn.items():
        position = result.held[holder]
        verb = "would, as a what-if, be" if is_what_if else "are"
        step = f"{result.contract}: {abs(torn):,} of its {abs(position.quantity):,} contracts {verb} torn up"
        if order := result.order:
            step += f" after cycle {order.cycle} of {format_date(order.date)}"
            yield Entry("Tear-up", holder.member, step, None, rulebook.cite("portion"), (position.source, order.source))
        else:
            yield Entry("Tear-up", holder.member, step, None, rulebook.cite("tear_ups"), (position.source,))
