"""Everything that a drill says of a defaulter's collateral: what each asset counts for, and what it fetched."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from clearinglib.core.doubts import Doubt, naming
from clearinglib.core.errors import Problem, quoted, suggest
from clearinglib.core.money import Cents, format_amount, percent
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry
from clearinglib.inputs.tables.schema import ACCOUNT, CUSTOMER, DEFAULTER, Column, Schema, Type
from clearinglib.reporting.pages.blocks import Block
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Check, Section, computed
from clearinglib.reports.drill.checks import HOUSE_HAS_NO_CUSTOMER
from clearinglib.reports.drill.edits import defaulters_are_changed
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import account_name, largest_rows, scope_of, see_rows, short_amount
from clearinglib.reports.drill.setup import accounts_with_collateral
from clearinglib.rules import collateral as rule
from clearinglib.rules.collateral import Asset, Deposit
from clearinglib.rules.estate import Account
from clearinglib.rules.model import PROPRIETARY, Holder
from clearinglib.rules.porting import ported_accounts
from clearinglib.rules.resolution import Resolution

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

_STEEPEST_HAIRCUT = Fraction(2, 5)
"""A haircut above this may be a percentage without its sign, such as 0.5, or the share that is kept."""
_USUAL_PROCEEDS = (Fraction(1, 5), Fraction(2))
"""The least and the most of its market value that an asset fetches without a doubt."""
_COLUMNS = (
    Col("Asset", Kind.TEXT),
    Col("Account"),
    Col("Market\nvalue", Kind.MONEY, total=True),
    Col("After\nhaircut", Kind.MONEY, total=True),
    Col("Status"),
    Col("Counts\nfor", Kind.MONEY, total=True),
    Col("Sale less value\nafter haircut", Kind.MONEY, total=True, optional=True),
)


@computed
def _deposits(drill: DrillFigures) -> dict[Holder, Deposit]:
    """Return the assets and the accounts that hold them, after any what-if."""
    accounts = list(drill.setup.accounts)
    if not defaulters_are_changed(drill):
        # Commingled futures take a share of the assets of the service that lists them, wherever their loss is met.
        accounts = [row for row in accounts if not row.commingled]
        accounts += [row for row in accounts_with_collateral(drill.inputs, drill.rulebook) if row.commingled]
    return rule.find_deposits(accounts, drill.setup.assets, drill.rulebook)


@computed
def _typed_deposits(drill: DrillFigures) -> dict[Holder, Deposit]:
    """Return the assets and their accounts as they were given, when a blank collateral was still blank."""
    facts = drill.inputs.facts
    return rule.find_deposits(facts("accounts", Account), facts(ASSETS.name, Asset), drill.rulebook)


def _check_holders(drill: DrillFigures) -> Iterator[Problem]:
    """Refuse an asset that no row of `accounts` holds."""
    for asset in drill.inputs.facts(ASSETS.name, Asset):
        if asset.account == PROPRIETARY and asset.customer:
            yield Problem(asset.source.at("customer"), HOUSE_HAS_NO_CUSTOMER)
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


def _doubts(drill: DrillFigures) -> Iterator[Doubt]:
    for holder, deposit in _deposits(drill).items():
        yield from _doubt_haircuts(holder, deposit.assets)
        yield from _doubt_proceeds(holder, deposit.assets)
    yield from _doubt_accounts_without_assets(drill)


def _subject(holder: Holder, assets: Sequence[Asset]) -> str:
    return f"{holder.member}, {holder.title}, {naming(asset.asset for asset in assets)}"


def _doubt_haircuts(holder: Holder, assets: Sequence[Asset]) -> Iterator[Doubt]:
    if steep := [row for row in assets if not row.encumbered and (row.haircut or 0) > _STEEPEST_HAIRCUT]:
        yield Doubt(
            "collateral.haircut",
            _subject(holder, steep),
            f"An asset's haircut is above {percent(_STEEPEST_HAIRCUT)}, as if it had lost its percent sign.",
            see_rows(steep),
            "Write the share that is taken off with its sign, like 0.5%.",
        )


def _doubt_proceeds(holder: Holder, assets: Sequence[Asset]) -> Iterator[Doubt]:
    least, most = _USUAL_PROCEEDS
    sold = [row for row in assets if row.is_sold]
    if odd := [row for row in sold if not least * row.market_value <= rule.value_of(row) <= most * row.market_value]:
        yield Doubt(
            "collateral.proceeds",
            _subject(holder, odd),
            "An asset's proceeds are far from its market value, as if they were a price, or in another unit.",
            see_rows(odd),
            "Give the whole amount that it was sold for, or leave this blank if it is unsold.",
        )
    if both := [row for row in assets if row.encumbered and row.proceeds]:
        yield Doubt(
            "collateral.encumbered",
            _subject(holder, both),
            "An asset that was sold is marked as encumbered, so its proceeds count for nothing.",
            see_rows(both),
            "Clear `encumbered` if the clearing house keeps the proceeds, or else clear `proceeds`.",
        )


def _doubt_accounts_without_assets(drill: DrillFigures) -> Iterator[Doubt]:
    """Doubt an account that is taken to hold its bond, where its defaulter's assets are listed and none is its."""
    deposits = _typed_deposits(drill)
    with_assets = {row for deposit in deposits.values() for row in deposit.accounts}
    blank = [row for row in drill.inputs.facts("accounts", Account) if row.collateral is None and row.performance_bond]
    for defaulter in sorted({holder.member for holder in deposits}):
        if rows := [row for row in blank if row.defaulter == defaulter and row not in with_assets]:
            bond = short_amount(drill, sum(row.performance_bond for row in rows))
            yield Doubt(
                "collateral.account",
                f"{defaulter}, {naming(Holder(defaulter, row.account, row.customer).title for row in rows)}",
                "An account has no assets in collateral, where its defaulter's other accounts have some.",
                f"{see_rows(rows)} A bond of {bond} is taken to be held in full.",
                "List its assets, or give its `collateral` in accounts.",
            )


def _invariants(drill: DrillFigures) -> Iterator[str]:
    if deposits := _deposits(drill):
        yield rule.check(deposits.values())


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    for resolution in drill.resolutions:
        for holder, deposit in _deposits(drill).items():
            if holder.member == resolution.defaulter:
                yield from rule.trace(holder, deposit, scope_of(drill, resolution), drill.rulebook)


@result_table(
    "every asset in `collateral`; `encumbered` is at market value, and `value` is what the asset counts for",
    keys={"defaulter": Kind.FIRM, "account": Kind.WORD, "customer": Kind.TEXT, "asset": Kind.TEXT},
    columns=dict.fromkeys(["market_value", "after_haircut", "encumbered", "proceeds", "value"], Kind.MONEY),
    totals=["market_value", "after_haircut", "encumbered", "proceeds", "value"],
    since="1.2.0",
)
def collateral_values(drill: DrillFigures) -> Rows:
    by_name: dict[tuple[str, ...], list[Asset]] = {}
    for asset in drill.setup.assets:
        by_name.setdefault((*asset.holder, asset.asset), []).append(asset)
    for key, rows in sorted(by_name.items()):
        proceeds = [rule.value_of(row) for row in rows if row.is_sold]
        yield (
            *key,
            sum(row.market_value for row in rows),
            sum(row.after_haircut for row in rows),
            sum(row.market_value for row in rows if row.encumbered),
            sum(proceeds) if proceeds else None,
            sum(map(rule.value_of, rows)),
        )


def _deposits_that_stay(drill: DrillFigures, resolution: Resolution) -> list[Deposit]:
    """Return one defaulter's deposits, without those that have ported whole."""
    ported = ported_accounts(resolution.portings)
    deposits = [deposit for holder, deposit in _deposits(drill).items() if holder.member == resolution.defaulter]
    return [deposit for deposit in deposits if not ported.issuperset(deposit.accounts)]


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    if encumbered := [asset for asset in drill.setup.assets if asset.encumbered and asset.market_value]:
        worth = short_amount(drill, sum(asset.market_value for asset in encumbered))
        summary = "Some of a defaulter's collateral is encumbered, and counts for nothing."
        yield Flag(summary, f"Its market value is {worth}. {see_rows(encumbered)}")
    sold = [asset for asset in drill.setup.assets if asset.is_sold]
    if (gain := sum(map(_gain_on_sale, sold))) < 0:
        summary = "The collateral that was sold fetched less than its value after haircut."
        worst = sorted((asset for asset in sold if _gain_on_sale(asset) < 0), key=_gain_on_sale)
        yield Flag(summary, f"It fell short by {short_amount(drill, -gain)}. {see_rows(worst)}")


def _gain_on_sale(asset: Asset) -> Cents:
    return rule.value_of(asset) - asset.after_haircut if asset.is_sold else 0


def collateral_table(drill: DrillFigures, edition: Edition, resolution: Resolution) -> Iterator[Block]:
    """Yield one default's assets, largest first, which are shown with its accounts."""
    deposits = _deposits_that_stay(drill, resolution)
    assets = sorted((asset for deposit in deposits for asset in deposit.assets), key=lambda row: -row.market_value)
    if not assets:
        return
    rows = []
    for asset in assets:
        status = "Sold" if asset.is_sold else "Unsold"
        if asset.encumbered:
            status = "Encumbered"
        figures = (asset.market_value, asset.after_haircut, status, rule.value_of(asset), _gain_on_sale(asset))
        rows.append((asset.asset, account_name(asset.account, asset.customer), *figures))
    meaning = " ".join(_remarks(resolution, deposits))
    shown, rest, remark = largest_rows(rows, _COLUMNS, "asset", "collateral_values", meaning)
    note = edition.cite("collateral_value", then=remark)
    yield grid(edition, _title(edition, resolution, assets), _COLUMNS, shown, note, rest=rest)


def _title(edition: Edition, resolution: Resolution, assets: Sequence[Asset]) -> str:
    firm = edition.firm(resolution.defaulter)
    sold = [asset for asset in assets if asset.is_sold]
    if not sold:
        return f"{firm}: these assets count for {edition.money(sum(map(rule.value_of, assets)))}, and none is sold"
    fetched = f"{firm}: the collateral that was sold fetched {edition.money(sum(map(rule.value_of, sold)))}"
    if gain := sum(map(_gain_on_sale, sold)):
        return f"{fetched}, {edition.money(abs(gain))} {'more' if gain > 0 else 'less'} than its value after haircut"
    return f"{fetched}, which is its value after haircut"


def _remarks(resolution: Resolution, deposits: Sequence[Deposit]) -> Iterator[str]:
    """Yield what the table assumes, and why its total may not be that of the table of accounts."""
    if any(asset.haircut is None for deposit in deposits for asset in deposit.assets):
        yield "An asset with no haircut given is taken to have none."
    holders = {row for deposit in deposits for row in deposit.accounts}
    ported = ported_accounts(resolution.portings)
    if holders & ported:
        yield "Part of these assets goes with customers that ported."
    elif ported:
        yield "Accounts that ported are left out."
    if any(row.commingled for row in holders - set(resolution.estate.accounts)):
        yield "Part of these assets goes to IRS with the commingled futures."
    if any(row.held and row not in holders for row in resolution.estate.accounts):
        yield "Some accounts have collateral that is not listed by asset."


SECTION = Section(
    "Collateral",
    topics=("collateral",),
    inputs=[ASSETS],
    checks=[
        Check(_check_holders, reads=("accounts", ASSETS.name)),
        Check(_check_typed_totals, reads=("accounts", ASSETS.name)),
    ],
    doubts=_doubts,
    invariants=_invariants,
    trace=_trace,
    tables=[collateral_values],
    findings=_findings,
    is_disclosed=True,  # it is shown with the accounts, which an anonymous edition says that it withholds
)
