"""Everything that a drill says of a defaulter's collateral: what each asset counts for, and what it fetched."""

from collections.abc import Iterator
from dataclasses import replace

from clearinglib.core.errors import Problem, quoted, suggest
from clearinglib.core.money import format_amount
from clearinglib.core.trace import Entry
from clearinglib.inputs.tables.schema import ACCOUNT, CUSTOMER, DEFAULTER, Column, Schema, Type
from clearinglib.reporting.sections import Check, Section, computed
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import scope_of, see_rows
from clearinglib.rules import collateral as rule
from clearinglib.rules.collateral import Asset, Deposit
from clearinglib.rules.estate import Account
from clearinglib.rules.model import PROPRIETARY, Holder

ASSETS = Schema(
    "collateral",
    "The defaulters' collateral, asset by asset; rows add up",
    key=(),
    columns=(
        DEFAULTER,
        ACCOUNT,
        Column("asset", Type.TEXT, "What it is", required=True),
        Column("market_value", Type.MONEY, "Its value before any haircut", required=True),
        replace(CUSTOMER, about="One customer; blank means the rest of the class"),
        Column("haircut", Type.SHARE, "What is taken off its market value until it is sold; blank means none"),
        Column("encumbered", Type.FLAG, "Whether another has a claim on it, so that it counts for 0; blank means no"),
        Column("proceeds", Type.MONEY, "What it was sold for; blank means that it is unsold"),
    ),
    identity=("defaulter", "account", "customer", "asset"),
)


@computed
def _deposits(drill: DrillFigures) -> dict[Holder, Deposit]:
    """Return the assets and the accounts that hold them, after any what-if."""
    return rule.find_deposits(drill.setup.accounts, drill.setup.assets, drill.rulebook)


@computed
def _typed_deposits(drill: DrillFigures) -> dict[Holder, Deposit]:
    """Return the same as they were given, when a blank collateral was still blank."""
    facts = drill.inputs.facts
    return rule.find_deposits(facts("accounts", Account), facts(ASSETS.name, Asset), drill.rulebook)


def _check_holders(drill: DrillFigures) -> Iterator[Problem]:
    """Refuse an asset that no row of `accounts` holds."""
    for asset in drill.inputs.facts(ASSETS.name, Asset):
        if asset.account == PROPRIETARY and asset.customer:
            yield Problem(asset.source.at("customer"), "A proprietary account has no customer. Clear this cell.")
    accounts = drill.inputs.facts("accounts", Account)
    for holder, deposit in _typed_deposits(drill).items():
        if deposit.accounts:
            continue
        source = deposit.assets[0].source
        customers = [row.customer for row in accounts if (row.defaulter, row.account) == holder[:2]]
        if not customers:
            message = f"{quoted(holder.member)} has no {holder.account} row in accounts. Add one, or correct this."
            yield Problem(source.at("account"), message)
        elif holder.customer:
            cure = suggest(holder.customer, customers, "Add its row there, or correct this.")
            yield Problem(source.at("customer"), f"{quoted(holder.customer)} is not in accounts. {cure}")
        else:
            message = "Each customer of this class in accounts has its own collateral. Name the one that holds this."
            yield Problem(source.at("customer"), message)


def _check_typed_totals(drill: DrillFigures) -> Iterator[Problem]:
    """Refuse a collateral in `accounts` that is not what the assets count for."""
    for holder, deposit in _typed_deposits(drill).items():
        rows = [row for row in deposit.accounts if row.collateral is not None]
        typed = sum(row.held for row in rows)
        leaves_a_rest = len(rows) < len(deposit.accounts) and typed < deposit.value
        if rows and typed != deposit.value and not leaves_a_rest:
            message = (
                f"The collateral of {quoted(holder.member)}, {holder.title}, is {format_amount(typed)} in this table, "
                f"and its assets count for {format_amount(deposit.value)}, with any that are sold at their proceeds. "
                f"{see_rows(deposit.assets)} Make them agree, or leave this blank."
            )
            yield Problem(rows[0].source.at("collateral"), message)


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    for resolution in drill.resolutions:
        for holder, deposit in _deposits(drill).items():
            if holder.member == resolution.defaulter:
                yield from rule.trace(holder, deposit, scope_of(drill, resolution), drill.rulebook)


SECTION = Section(
    "Collateral",
    topics=("collateral",),
    inputs=[ASSETS],
    checks=[
        Check(_check_holders, reads=("accounts", ASSETS.name)),
        Check(_check_typed_totals, reads=("accounts", ASSETS.name)),
    ],
    trace=_trace,
)
