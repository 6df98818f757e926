"""The books once their defaults are resolved, and the result tables that they give."""

from collections import Counter
from itertools import chain

from clearinglib.core.table import Kind
from clearinglib.reporting.results import Rows, result_table
from clearinglib.reporting.sections import computed
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules import bridge as rule
from clearinglib.rules.book import average_price, holder_of
from clearinglib.rules.bridge import Bridge
from clearinglib.rules.model import Holder

_ACCOUNT = {"defaulter": Kind.FIRM, "account": Kind.WORD, "customer": Kind.TEXT}


@computed
def bridges(drill: DrillFigures) -> dict[str, list[Bridge]]:
    """Return each default's bridges. An account whose loss a what-if has set is no longer given by its book."""
    losses: Counter[Holder] = Counter()
    for account in drill.setup.accounts:
        losses[holder_of(account)] += account.loss
    books = [book for book in drill.setup.books if book.loss == losses[book.holder]]
    return {resolution.defaulter: rule.bridges(books, resolution) for resolution in drill.resolutions}


def is_overridden(drill: DrillFigures) -> bool:
    """Return whether a what-if has set a loss that a book gave, so that the books no longer explain the loss."""
    return len(all_bridges(drill)) < len(drill.setup.books)


def all_bridges(drill: DrillFigures) -> list[Bridge]:
    """Return the bridges, default by default."""
    return list(chain.from_iterable(bridges(drill).values()))


@result_table(
    "all four steps of every account that the book gives; a gain is negative",
    keys=_ACCOUNT | {"step": Kind.WORD},
    columns={"amount": Kind.MONEY},
    totals=["amount"],
    since="1.2.0",
)
def loss_bridge(drill: DrillFigures) -> Rows:
    for bridge in all_bridges(drill):
        for step, amount in bridge.steps.items():
            yield *bridge.book.holder, step, amount


@result_table(
    "every contract in such an account; `opening`, `ported`, `traded` and `auctioned` add up to `open`",
    keys=_ACCOUNT | {"contract": Kind.LABEL},
    columns={
        "opening": Kind.COUNT,
        "ported": Kind.COUNT,
        "traded": Kind.COUNT,
        "auctioned": Kind.COUNT,
        "open": Kind.COUNT,
        "average_price": Kind.PRICE,
        "loss": Kind.MONEY,
    },
    totals=["loss"],
    since="1.2.0",
)
def book(drill: DrillFigures) -> Rows:
    for bridge in all_bridges(drill):
        for line in bridge.book.lines:
            key = (bridge.book.defaulter, bridge.book.account, line.customer, line.contract)
            if bridge.is_ported:
                yield *key, line.opening, -line.opening, 0, 0, 0, None, 0
                continue
            auctioned = bridge.auctioned(line)
            left = None if auctioned is None else line.opening + line.traded + auctioned
            # The prices at which a what-if's fills are made are not those in the table.
            price = average_price(line.fills) if bridge.book.move == 1 else None
            yield *key, line.opening, 0, line.traded, auctioned, left, price, line.loss
