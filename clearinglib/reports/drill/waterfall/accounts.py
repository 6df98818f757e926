"""Everything that a drill says of the defaulter's accounts: what each lost, and what met it (802.A, 802.G)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction

from clearinglib.core.doubts import Doubt, naming
from clearinglib.core.errors import Problem, quoted
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry, describe
from clearinglib.reporting.pages.blocks import Block, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Check, Section
from clearinglib.reports.drill.book.pages import why_the_loss_arose
from clearinglib.reports.drill.checks import HOUSE_HAS_NO_CUSTOMER
from clearinglib.reports.drill.collateral import collateral_table
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import ROWS_CITED, account_name, see_rows
from clearinglib.reports.drill.ledger import ledger_table
from clearinglib.reports.drill.porting import ports_table
from clearinglib.reports.drill.recharges import customer_costs_table
from clearinglib.reports.drill.setup import PROVISION_BY_COLUMN
from clearinglib.reports.drill.swaps_customers import pays_table
from clearinglib.rules import estate as rule
from clearinglib.rules.book import holder_of
from clearinglib.rules.estate import Account, Estate, unassigned_assets
from clearinglib.rules.model import PROPRIETARY, SWAPS
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.resolution import trace as trace_default
from clearinglib.rules.settlement import Settlement
from clearinglib.rules.strategies import SwapsCustomers

_ANOTHER_UNIT = 100
"""A figure that is this many times larger or smaller than expected may have been written in another unit."""
_MAIN_SHARE = Fraction(1, 4)
"""An account with this share of a defaulter's bond is one of its main ones."""

_COLUMNS = (
    Col("Account"),
    Col("Loss before\nauction", Kind.MONEY, total=True),
    Col("Auction\ncost", Kind.MONEY, total=True, optional=True),
    Col("Collateral", Kind.MONEY, total=True),
    Col("Fund and\nother assets", Kind.MONEY, total=True),
    Col("Transfers\nin", Kind.MONEY, total=True, optional=True),
    Col("Shortfall", Kind.MONEY, total=True),
    Col("Surplus", Kind.MONEY, total=True, optional=True),
)


def _check_accounts(drill: DrillFigures) -> Iterator[Problem]:
    for default in drill.setup.defaults:
        accounts = drill.setup.accounts_of(default.defaulter)
        if not accounts:
            message = f"{quoted(default.defaulter)} has no row in accounts. Add one, with a loss of 0 if that is meant."
            yield Problem(default.source.at("defaulter"), message)

        names_a_swaps_customer = any(account.customer for account in accounts if account.account == SWAPS)
        for account in accounts:
            if account.account == PROPRIETARY and account.customer:
                yield Problem(account.source.at("customer"), HOUSE_HAS_NO_CUSTOMER)
            if account.account == SWAPS and names_a_swaps_customer and not account.customer:
                yield Problem(account.source.at("customer"), "Each swaps customer stands alone. Name this one.")


def _check_columns_have_provisions(drill: DrillFigures) -> Iterator[Problem]:
    for default in drill.setup.defaults:
        for column, provision in PROVISION_BY_COLUMN.items():
            if getattr(default, column) and provision not in drill.rulebook:
                message = f"{drill.rulebook.name} has no such provision. Clear this cell."
                yield Problem(default.source.at(column), message)


def _doubts(drill: DrillFigures) -> Iterator[Doubt]:
    for resolution in drill.resolutions:
        accounts = drill.setup.accounts_of(resolution.defaulter)
        booked = {book.holder for book in drill.setup.books}  # A book's losses have doubts of their own.
        if booked.isdisjoint(map(holder_of, accounts)):
            yield from _doubt_signs(drill, resolution, accounts)
        as_typed = [replace(row, loss=0) if holder_of(row) in booked else row for row in accounts]
        yield from _doubt_units(resolution, as_typed)
        yield from _doubt_blank_variation(drill, resolution, accounts)


def _title(account: Account) -> str:
    return ", ".join(filter(None, [account.defaulter, account.account, account.customer]))


def _doubt_signs(drill: DrillFigures, resolution: Resolution, accounts: Sequence[Account]) -> Iterator[Doubt]:
    """Doubt accounts that show gains where losses are expected."""
    losses = [account.loss for account in accounts]
    house_gains_its_bond = any(row.account == PROPRIETARY and -row.loss > row.performance_bond > 0 for row in accounts)
    if house_gains_its_bond or (losses and max(losses) <= 0 and min(losses) < 0):
        summary = "A defaulter's accounts show gains, as if losses were written as negative figures."
        detail = f"{see_rows(accounts)} A negative figure counts as a gain of {drill.name(resolution.defaulter)}."
        yield Doubt("accounts.loss", resolution.defaulter, summary, detail, "Write each loss as a positive figure.")


def _doubt_units(resolution: Resolution, accounts: Sequence[Account]) -> Iterator[Doubt]:
    """Doubt a figure that is far from the size of its bond, and a bond that is a sliver of the defaulter's fund."""
    summary = "A defaulter's figure is hundreds of times its bond, or a sliver of it, as if in another unit."
    cure = "Write every amount in one unit, or set `units`."
    bond = sum(account.performance_bond for account in accounts)
    for account in accounts:
        if not account.performance_bond:
            continue
        is_main = account.performance_bond >= _MAIN_SHARE * bond  # a small account may well be nearly flat
        for column, amount in (("loss", abs(account.loss)), ("collateral", account.held)):
            is_sliver = is_main and 0 < amount * _ANOTHER_UNIT < account.performance_bond
            if is_sliver or amount > _ANOTHER_UNIT * account.performance_bond:
                yield Doubt(f"accounts.{column}", _title(account), summary, see_rows([account]), cure)
    default = resolution.default
    if 0 < bond * _ANOTHER_UNIT < max(default.other_assets, resolution.estate.fund):
        detail = f"{see_rows(accounts)} Set their bond against its fund and other assets ({default.source})."
        yield Doubt("accounts.performance_bond", default.defaulter, summary, detail, cure)


def _doubt_blank_variation(drill: DrillFigures, resolution: Resolution, accounts: Sequence[Account]) -> Iterator[Doubt]:
    """Doubt a blank variation beside a figure, since unassigned assets go to those who owe it (802.A.5.ii)."""
    blank = [account for account in accounts if account.variation is None and account.loss > 0]
    if not blank or "default_cycle" not in drill.rulebook or not any(account.variation for account in accounts):
        return
    if unassigned_assets(resolution.default, resolution.estate.house):
        yield Doubt(
            "accounts.variation",
            naming(map(_title, blank)),
            "Some accounts with a loss have no variation, and so get none of the assets that pay the others'.",
            see_rows(blank),
            "Give each its variation, with 0 if it owes none.",
        )


def _invariants(drill: DrillFigures) -> Iterator[str]:
    yield rule.check([resolution.estate for resolution in drill.resolutions])


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    # Each default is told whole, and before any later section adds to it, so that `explain` keeps their order.
    for resolution in drill.resolutions:
        yield from trace_default(resolution, drill.setup, drill.rulebook)


@result_table(
    "every pool of accounts; `loss` includes `auction_cost`, and `support` is fund, assets and transfers",
    keys={"defaulter": Kind.FIRM, "account": Kind.WORD, "customer": Kind.TEXT},
    columns={
        "loss": Kind.MONEY,
        "auction_cost": Kind.MONEY,
        "collateral": Kind.MONEY,
        "support": Kind.MONEY,
        "shortfall": Kind.MONEY,
        "surplus": Kind.MONEY,
    },
    totals=["loss", "auction_cost", "collateral", "shortfall", "surplus"],
    since="1.0.0",
)
def pools(drill: DrillFigures) -> Rows:
    for resolution in drill.resolutions:
        for pool in resolution.estate.pools:
            yield (
                resolution.defaulter,
                pool.account,
                pool.customer,
                pool.loss,
                pool.auction_cost,
                pool.collateral,
                pool.support,
                pool.shortfall,
                pool.surplus,
            )


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    yield from _flag_winners_in_default(drill)
    holders: list[Account | Settlement] = [*drill.setup.accounts, *drill.given_settlements]
    rows = [row.source for row in holders if row.account == SWAPS and not row.customer]
    if rows and drill.rulebook.swaps_customers is SwapsCustomers.APART:
        summary = "Swaps rows with no customer are assumed to be one customer's."
        yield Flag(summary, f"See {describe(rows[:ROWS_CITED])}.")


def _flag_winners_in_default(drill: DrillFigures) -> Iterator[Flag]:
    """Flag a winner that had itself defaulted by the lot's deadline. Who may bid is judged on the default's day."""
    for auction in drill.last_rounds:
        if deadline := auction.lot.deadline:
            day = deadline.astimezone(drill.settings.zone).date()
            if firms := [firm for firm in auction.sale.awards if drill.defaulted_on.get(firm, date.max) <= day]:
                detail = (
                    f"See {drill.named(firms)} on {auction.lot.lot}. Mark its bid as rejected if it could not stand."
                )
                yield Flag("A lot is won by a firm that was in default by its deadline.", detail)


def accounts(drill: DrillFigures) -> list[Block]:
    """Show why the loss arose, any porting, what each pool lost and what met it, and the loss by cycle."""
    edition = edition_of(drill)
    blocks: list[Block] = []
    for resolution in drill.resolutions:
        blocks += why_the_loss_arose(drill, edition, resolution)
        blocks += ports_table(edition, resolution)
        blocks.append(_pools_table(edition, resolution))
        blocks += collateral_table(drill, edition, resolution)
        blocks += pays_table(drill, edition, resolution)
        blocks += customer_costs_table(edition, resolution)
        if resolution.estate.to_irs:
            to_irs = edition.money(resolution.estate.to_irs)
            blocks.append(say(f"Of the proprietary surplus, {to_irs} may meet the firm’s IRS loss (802.D.1)."))
        blocks += ledger_table(drill, edition, resolution)
    return blocks


def _pools_table(edition: Edition, resolution: Resolution) -> Block:
    """Return the table of what each pool lost, what met it, and what is left to mutualize."""
    estate = resolution.estate
    rows = []
    for pool in estate.pools:
        # The defaulter's fund and other assets start in the proprietary pool. Any other support is a transfer.
        assets = estate.fund + estate.other_assets if pool is estate.house else 0
        if pool.accounts or assets or pool.loss:
            rows.append(
                (
                    account_name(pool.account, pool.customer),
                    pool.loss - pool.auction_cost,
                    pool.auction_cost,
                    pool.collateral,
                    assets,
                    pool.support - assets,
                    pool.shortfall,
                    pool.surplus,
                )
            )
    mutualized = edition.money(estate.mutualized) if estate.mutualized else "nothing"
    title = f"The accounts of {edition.firm(resolution.defaulter)} leave {mutualized} to be mutualized"
    note = edition.cite(*_provisions(estate), then=_remarks(edition, resolution))
    return grid(edition, title, _COLUMNS, rows, note)


def _provisions(estate: Estate) -> list[str]:
    provisions = ["account_loss", "defaulter"]
    if len(estate.pools) > 1:
        provisions.append("swaps_customers")
    if any(estate.transferred.values()):
        provisions.append("transfer")
    if estate.spreads_again:
        provisions.append("transfer_again")
    if any(pool.variation for pool in estate.pools):
        provisions.append("default_cycle")
    return provisions


def _remarks(edition: Edition, resolution: Resolution) -> str:
    estate = resolution.estate
    remarks = []
    if any(pool.loss < 0 for pool in estate.pools):
        remarks.append("A gain is a negative loss, and a customer gain is not counted against the loss.")
    if any(estate.crossed.amounts.values()):
        remarks.append("Transfers include the surplus that crosses between services.")
    if estate.house.guaranty:
        remarks.append(f"The proprietary loss includes a guaranty payment of {edition.money(estate.house.guaranty)}.")
    if late := estate.other_assets - resolution.early_estate.other_assets:
        remarks.append(f"Other assets include {edition.money(late)} that arrived late.")
    if resolution.cause:
        remarks.append(f"Its loss is the assessment that it did not pay for {edition.firm(resolution.cause)}.")
    if paid := sum(pool.paid for pool in estate.customers):
        remarks.append(f"Collateral includes {edition.money(paid)} that swaps customers paid after the default.")
    if any(pool.surplus for pool in estate.customers):
        remarks.append("A customer surplus stays segregated, and covers no other account.")
    return " ".join(remarks)


SECTION = Section(
    "Accounts",
    checks=[
        Check(_check_accounts, reads=("defaults", "accounts")),
        Check(_check_columns_have_provisions, reads=("defaults", "accounts")),
    ],
    doubts=_doubts,
    invariants=_invariants,
    trace=_trace,
    tables=[pools],
    findings=_findings,
    is_disclosed=True,
)
