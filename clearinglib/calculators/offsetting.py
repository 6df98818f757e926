"""Long positions against short ones: in one contract (854), across sizes (855), and never across accounts (857)."""

from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from math import floor

import pandas as pd

from clearinglib.calculators.tables import Row, as_result, read_rows
from clearinglib.inputs.tables.names import Names
from clearinglib.inputs.tables.schema import ANY_ACCOUNT, CUSTOMER, Column, Schema, Type
from clearinglib.rules.model import PROPRIETARY

_ERROR_SHARE = Fraction(2, 100)
_EXCEPTIONS = {"error": "854.B", "same_day": "854.B.1", "assignment": "854.B.2", "approved": "854.B.3"}
_POSITIONS = Schema("positions", "Open positions; rows add up, each side by itself", (), (
    Column("member", Type.ID, "The member that carries it"), ANY_ACCOUNT, CUSTOMER,
    Column("contract", Type.ID, "The contract and its month", required=True),
    Column("quantity", Type.WHOLE, "Contracts held; short is negative", required=True, sign="any"),
    Column("hold_open", Type.FLAG, "Whether its owner wants no offset"),
    Column("spot_month", Type.FLAG, "Whether it is physically delivered, with spot month limits in effect"),
    Column("exception", Type.WORD, "Why it may be netted in the spot month", choices=tuple(_EXCEPTIONS)),
    Column("open_interest", Type.WHOLE, "The contract month's reported open interest"),
    Column("against", Type.ID, "The larger contract that this one offsets"),
    Column("ratio", Type.NUMBER, "How many of this contract offset one of that", sign="above zero"),
    Column("exercise", Type.WORD, "For an option, its style", choices=("european", "american")),
    Column("expiry", Type.DATE, "For an option, its expiration date"),
    Column("strike", Type.NUMBER, "For an option, its exercise price", sign="any"),
))  # fmt: skip
_OF_A_CONTRACT = ("spot_month", "open_interest", "against", "ratio", "exercise", "expiry", "strike")
_OF_A_POSITION = ("hold_open", "exception")


@dataclass
class _Position:
    """What one owner has left in one contract, and how much has gone under each rule."""

    terms: Row
    long: int
    short: int
    netted: int = 0
    offset: int = 0
    paragraphs: list[str] = field(default_factory=list)


def offsets(positions: pd.DataFrame) -> pd.DataFrame:
    """Return what each owner has left in each contract, once it is netted and then offset against other sizes."""
    contracts = defaultdict(list)
    owners: dict[tuple[str | None, ...], dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    names = Names((), "positions")
    names.advice = "Correct it, or add a row for it with a quantity of 0."
    for row in read_rows(positions, _POSITIONS):
        names.admit([row.contract])
        row.contract = names.match(row.contract)
        row.account = row.account or PROPRIETARY
        if row.customer and row.account == PROPRIETARY:
            raise row.fault("account", "A customer's position is not proprietary. Give its account class.")
        contracts[row.contract].append(row)
        owners[row.member, row.account, row.customer][row.contract].append(row)
    terms = {contract: _agree(rows, _OF_A_CONTRACT) for contract, rows in contracts.items()}
    for smaller in terms.values():
        if smaller.against or smaller.ratio:
            smaller.need("against", "with a ratio")
            smaller.against = smaller.match("against", names)
            _check_pair(smaller, terms[smaller.against])
    with_customers = {member for member, account, _ in owners if account != PROPRIETARY}
    with_both = {member for member in with_customers if (member, PROPRIETARY, None) in owners}
    results = []
    for (member, _, _), held in owners.items():
        book = {contract: _net(rows) for contract, rows in held.items()}
        smaller_sizes = [position for position in book.values() if position.terms.against]
        for position in sorted(smaller_sizes, key=lambda position: (position.terms.ratio, position.terms.contract)):
            if larger := book.get(position.terms.match("against", names)):
                _offset(position, larger)
        for position in book.values():
            if member in with_both:
                position.paragraphs.append("857")
            left = {"quantity": position.long - position.short, "paragraph": ", ".join(position.paragraphs)}
            results.append(vars(position.terms) | vars(position) | left)
    return as_result(results, "member account customer contract netted offset long short quantity")


def _agree(rows: list[Row], columns: tuple[str, ...]) -> Row:
    """Give all the rows the value that any has in these columns, and return the first. Two values are refused."""
    for column in columns:
        given = [row for row in rows if getattr(row, column) is not None]
        if not given:
            continue
        agreed = getattr(given[0], column)
        for row in rows:
            if getattr(row, column) not in (None, agreed):
                message = f"This differs from row {given[0].source.row}, for the same contract. Make them agree."
                raise row.fault(column, message)
            setattr(row, column, agreed)
    return rows[0]


def _check_pair(smaller: Row, larger: Row) -> None:
    """Refuse two contracts that 855 does not let offset."""
    if smaller.need("ratio", "to offset another size") < 1:
        raise smaller.fault("ratio", "This is below 1. Give it on the smaller contract, as 10 for ten to one.")
    if larger.against == smaller.contract:
        raise smaller.fault("against", "That contract is set against this one. Give it only on the smaller of two.")
    if not any(row.exercise or row.strike is not None for row in (smaller, larger)):
        return
    why = "for options of different sizes to offset"
    for row in (smaller, larger):
        if row.need("exercise", why) != "european":
            raise row.fault("exercise", "Only European options offset under 855. Correct it, or clear the ratio.")
    for column in ("expiry", "strike"):
        if smaller.need(column, why) != larger.need(column, why):
            message = f"Under 855 it must be that of row {larger.source.row}. Correct it, or clear the ratio."
            raise smaller.fault(column, message)


def _net(rows: list[Row]) -> _Position:
    """Return one owner's rows in one contract, with as much netted as 854 allows."""
    excepted = sum(abs(row.quantity) for row in rows if row.exception)
    terms = _agree(rows, _OF_A_POSITION)
    long = sum(row.quantity for row in rows if row.quantity > 0)
    short = -sum(row.quantity for row in rows if row.quantity < 0)
    netted = min(long, short)
    paragraph = _EXCEPTIONS.get(terms.exception, "854.B" if terms.spot_month else "854.A")
    if terms.exception and terms.spot_month is False:
        raise terms.fault("exception", "Only the spot month has exceptions. Clear this, or correct spot_month.")
    if terms.exception and terms.hold_open:
        raise terms.fault("exception", "A position that is held open is not netted. Clear this or hold_open.")
    if terms.hold_open:
        netted = 0
    if terms.spot_month or terms.exception:
        netted = min(netted, excepted)
    if terms.exception == "error":
        netted = min(netted, floor(terms.need("open_interest", "to net an error") * _ERROR_SHARE))
    paragraphs = [paragraph, "854.C"] if min(long, short) > netted else [paragraph]
    return _Position(terms, long - netted, short - netted, netted, paragraphs=paragraphs)


def _offset(smaller: _Position, larger: _Position) -> None:
    """Offset each side of the smaller contract against the other side of the larger, in whole contracts of both."""
    if smaller.terms.hold_open or larger.terms.hold_open:
        return
    ratio = smaller.terms.ratio
    longs = min(smaller.long // ratio.numerator, larger.short // ratio.denominator)
    shorts = min(smaller.short // ratio.numerator, larger.long // ratio.denominator)
    smaller.long -= longs * ratio.numerator
    larger.short -= longs * ratio.denominator
    smaller.short -= shorts * ratio.numerator
    larger.long -= shorts * ratio.denominator
    for position, size in ((smaller, ratio.numerator), (larger, ratio.denominator)):
        position.offset += (longs + shorts) * size
        if "855" not in position.paragraphs:
            position.paragraphs.append("855")
