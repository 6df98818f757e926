"""A drill's appendix: every member to the cent, and the rows that the body of the report leaves out."""

from collections.abc import Iterable, Iterator
from typing import Any

from clearinglib.core.table import Kind
from clearinglib.reporting.pages.blocks import Block, Heading
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import LAYERS, count_in_words, phrase
from clearinglib.reports.drill.auctions.duty import passing_prices
from clearinglib.reports.drill.auctions.rounds import bids_for_the_appendix
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.layout import MEMBER
from clearinglib.reports.drill.recovery import (
    Haircut,
    holder_haircuts,
    passed_on_haircuts,
    refunds_by_party,
    torn_positions,
)
from clearinglib.reports.drill.recovery_exhibit import CYCLE
from clearinglib.reports.drill.waterfall.members import every_charge
from clearinglib.reports.drill.waterfall.period import headroom_in_full

_HOLDER = (MEMBER, Col("Account"), Col("Customer", Kind.TEXT, optional=True))


def drill_detail(drill: Drill) -> list[Block]:
    """Every member's tiers and charges to the cent, and the rows that the body of the report leaves out."""
    ed = edition_of(drill)
    blocks = list(every_charge(drill, ed))
    blocks += _section("Prices that would have passed", passing_prices(drill, ed))
    blocks += _section("Every bid", bids_for_the_appendix(drill, ed))
    return blocks + _section("Cooling-off and recovery", list(_after_the_waterfall(drill, ed)))


def _section(heading: str, blocks: list[Block]) -> list[Block]:
    if not blocks:
        return []
    return [Heading(heading, 2), *blocks]


def _after_the_waterfall(drill: Drill, ed: Edition) -> Iterator[Block]:
    yield from headroom_in_full(drill, ed)
    yield from _haircuts(drill, ed)
    yield from _haircuts_passed_on(drill, ed)
    yield from _torn_positions(drill, ed)
    yield from _refunds(drill, ed)
    yield from _customers_refunds(drill, ed)


def _haircuts(drill: Drill, ed: Edition) -> Iterator[Block]:
    if rows := _haircut_rows(holder_haircuts(drill)):
        title = f"Haircuts fall on {count_in_words(len(rows), 'collect')}"
        yield grid(ed, title, _haircut_columns("Collect"), rows, ed.cite("haircuts"), exact=True)


def _haircuts_passed_on(drill: Drill, ed: Edition) -> Iterator[Block]:
    if rows := _haircut_rows(passed_on_haircuts(drill)):
        title = f"Members pass haircuts on to customers, on {count_in_words(len(rows), 'gain')}"
        yield grid(ed, title, _haircut_columns("Gain"), rows, ed.cite("pass_through"), exact=True)


def _haircut_columns(gain: str) -> list[Col]:
    return [*CYCLE, *_HOLDER, Col(gain, Kind.MONEY, total=True), Col("Haircut", Kind.MONEY, total=True)]


def _haircut_rows(haircuts: Iterable[Haircut]) -> list[Haircut]:
    """Only the gains that are cut."""
    return [cut._replace(account=phrase(cut.account)) for cut in haircuts if cut.haircut]


def _torn_positions(drill: Drill, ed: Edition) -> Iterator[Block]:
    rows = []
    for position in torn_positions(drill):
        holder = (position.member, phrase(position.account), position.customer)
        rows.append((position.contract, position.tear_up.date, *holder, position.held, position.torn))
    if rows:
        title = f"Tear-ups make {count_in_words(len(rows), 'reduction')} in holders’ positions"
        columns = [
            Col("Contract", Kind.LABEL),
            Col("Date", Kind.DATE, optional=True),
            *_HOLDER,
            Col("Position", Kind.COUNT),
            Col("Torn up", Kind.COUNT),
        ]
        yield grid(ed, title, columns, rows, ed.cite("tear_ups"), exact=True)


def _refunds(drill: Drill, ed: Edition) -> Iterator[Block]:
    parties = refunds_by_party(drill)
    if not parties:
        return
    reached = set[str]().union(*parties.values())
    layers = [layer for layer in drill.rulebook.refunds if layer in reached]
    columns = [Col("Party", Kind.FIRM)]
    for layer in layers:
        columns.append(Col(LAYERS[layer].replace(" ", "\n"), Kind.MONEY, total=True))
    if len(layers) > 1:
        columns.append(Col("Refund", Kind.MONEY, total=True))
    rows = []
    for party, repaid in parties.items():
        row: list[Any] = [party, *(repaid[layer] for layer in layers)]
        if len(layers) > 1:
            row.append(repaid.total())
        rows.append(row)
    yield grid(
        ed, f"Refunds go to {count_in_words(len(rows), 'recipient')}", columns, rows, ed.cite("refunds"), exact=True
    )


def _customers_refunds(drill: Drill, ed: Edition) -> Iterator[Block]:
    rows = []
    for recovery in drill.recoveries:
        for layer, holder, amount in recovery.customers:
            rows.append((holder.member, phrase(holder.account), holder.customer, LAYERS[layer], amount))
    if rows:
        columns = [*_HOLDER, Col("For"), Col("Refund", Kind.MONEY, total=True)]
        yield grid(
            ed,
            f"Members pass {count_in_words(len(rows), 'refund')} on to customers",
            columns,
            rows,
            ed.cite("refunds"),
            exact=True,
        )
