"""A CDS member's least capital, and the excess bond of one that has little (8H04.2, 3 and 5)."""

import pandas as pd

from clearinglib.calculators.day_counts import last_day
from clearinglib.calculators.tables import Row, as_result, read_rows
from clearinglib.core.money import Cents, decimal
from clearinglib.inputs.tables.schema import Column, Schema, Type
from clearinglib.rules import rulebook

_MILLION: Cents = 100_000_000
_LEAST_OF_A_BANK = 5_000 * _MILLION
_LEAST_OF_ANOTHER = 500 * _MILLION
_LEAST_DEPOSIT = 5 * _MILLION
_NO_EXCESS_FROM = 1_000 * _MILLION
_MEMBERS = Schema("members", "CDS clearing members", ("member", "date"), (
    Column("member", Type.ID, "The firm's id", required=True),
    Column("date", Type.DATE, "The day of these figures"),
    Column("bank", Type.FLAG, "Whether it is a bank; blank means no"),
    Column("capital", Type.MONEY, "Tier 1 capital for a bank, and else adjusted net capital", True, sign="any"),
    Column("share", Type.MONEY, "Its proportionate share of the CDS fund, before the minimum"),
    Column("parent_capital", Type.MONEY, "The capital of a parent that guarantees it", sign="any"),
    Column("parent_bank", Type.FLAG, "Whether that parent is a bank; blank means no"),
    Column("max_assessment", Type.MONEY, "Its largest CDS assessment"),
    Column("membership_deposit", Type.MONEY, "For a member of none of the exchanges, its deposit in place of that"),
))  # fmt: skip


def capital_tests(members: pd.DataFrame) -> pd.DataFrame:
    """Return whether each CDS member has capital enough, and the excess performance bond that it must post."""
    columns = "member date required shortfall parent_shortfall passed cure_by excess_bond deposit_shortfall"
    return as_result(map(_test_member, read_rows(members, _MEMBERS)), columns)


def _least_capital(is_bank: bool | None) -> Cents:
    return _LEAST_OF_A_BANK if is_bank else _LEAST_OF_ANOTHER


def _test_member(row: Row) -> dict[str, object]:
    if row.parent_bank:
        row.need("parent_capital", "where a parent gives a guaranty")
    is_guaranteed = row.parent_capital is not None
    if is_guaranteed and row.bank:
        raise row.fault("parent_capital", "A bank cannot rely on a parent's guaranty. Clear this, or correct bank.")
    required = _least_capital(row.bank)
    parent_shortfall = None
    paragraph = "8H04.2.ii" if row.bank else "8H04.2.i(a)"
    if is_guaranteed and row.capital < required:
        required = row.need("max_assessment", "where a firm relies on its parent")
        parent_shortfall = max(_least_capital(row.parent_bank) - row.parent_capital, 0)
        paragraph = "8H04.2.i(b)"
    passed = row.capital >= required and not parent_shortfall

    is_bank = row.parent_bank if is_guaranteed else row.bank
    capital = row.parent_capital if is_guaranteed else row.capital
    excess_bond = 0
    if not is_bank and capital < _NO_EXCESS_FROM:
        share = row.need("share", "where capital is under $1bn")
        excess_bond = max(2 * share - rulebook.load("cds-2013").minimum_fund, 0)
        paragraph += ", 8H04.3"
    deposit_shortfall = None
    if row.membership_deposit is not None:
        deposit_shortfall = decimal(max(_LEAST_DEPOSIT - row.membership_deposit, 0))
        paragraph += ", 8H04.5"
    return vars(row) | {
        "deposit_shortfall": deposit_shortfall,
        "required": decimal(required),
        "shortfall": decimal(max(required - row.capital, 0)),
        "parent_shortfall": None if parent_shortfall is None else decimal(parent_shortfall),
        "passed": passed,
        "cure_by": last_day("capital_shortfall", row.date) if row.date and not passed else None,
        "excess_bond": decimal(excess_bond),
        "paragraph": paragraph,
    }
