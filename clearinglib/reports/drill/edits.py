"""What-ifs on a drill's defaults: other firms with the same portfolios, and other losses."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from clearinglib.core import money
from clearinglib.core.errors import quoted, refuse
from clearinglib.core.money import Cents, draw, pro_rata_or_equally
from clearinglib.core.trace import WHAT_IF
from clearinglib.inputs.settings.edits import Edit, Edited
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.what_ifs.arguments import amount, is_keyed, items, members_named
from clearinglib.rules.estate import Account, Default, Estate, PoolKey
from clearinglib.rules.model import PROPRIETARY
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.setup import Setup


def defaulters_are_changed(drill: Analysis) -> bool:
    """Return whether a what-if has changed who defaults."""
    return any(edit.edit in (Edited.DEFAULTER, Edited.FURTHER_DEFAULTER) for edit in drill.changes)


def of_defaulters(given: object, setup: Setup, drill: Analysis) -> list[Edit]:
    """Return the edits that put these members in default.

    A firm that already defaults keeps its place. Others take the vacant places in order, and then copy the last.
    """
    if isinstance(given, Mapping):
        raise refuse("defaulters", "A list of members is needed here. Give their losses as total_loss={member: loss}.")
    wanted = members_named(given, "defaulters", drill)
    if not wanted:
        raise refuse("defaulters", "This is empty. Name at least one member.")
    defaults = sorted(setup.defaults, key=lambda default: (default.date, default.defaulter))
    places = [default.defaulter for default in defaults]
    newcomers = [firm for firm in wanted if firm not in places]
    last = places[-1]
    edits = []
    for old in places:
        if old not in wanted:
            new = newcomers.pop(0) if newcomers else ""
            edits.append(Edit(Edited.DEFAULTER, (old,), new))
            if old == last:
                last = new
    return edits + [Edit(Edited.FURTHER_DEFAULTER, (firm,), last) for firm in newcomers]


def _find_default(firm: str, setup: Setup, drill: Analysis) -> Default:
    for default in setup.defaults:
        if default.defaulter == drill.firm(firm):
            return default
    raise refuse("defaulters", f"{quoted(firm)} is not in defaults. Make the what-if again from the drill itself.")


def _find_survivor(firm: str, setup: Setup, drill: Analysis) -> str:
    (member,) = members_named(firm, "defaulters", drill)
    if member in setup.default_dates:
        raise refuse("defaulters", f"{quoted(firm)} is in defaults. Make the what-if again from the drill itself.")
    return member


def _pass_on(rows: Iterable[Any], old: str, new: str) -> tuple[Any, ...]:
    """Give one defaulter's rows to another. With nobody to take them, they are dropped."""
    kept = []
    for row in rows:
        if row.defaulter != old:
            kept.append(row)
        elif new:
            kept.append(replace(row, defaulter=new))
    return tuple(kept)


def with_defaulter(edit: Edit, setup: Setup, drill: Analysis) -> Setup:
    """Return the setup with one firm in a defaulter's place, or with nobody in it."""
    old = _find_default(edit.of[0], setup, drill).defaulter
    new = _find_survivor(edit.to, setup, drill) if edit.to else ""
    tables = ("defaults", "accounts", "assets", "books", "lots", "ports", "unpaid")
    changed: dict[str, Any] = {table: _pass_on(getattr(setup, table), old, new) for table in tables}
    if not changed["defaults"]:
        raise refuse("defaulters", "Nobody is left in default. Make the what-if again from the drill itself.")
    return replace(setup, **changed)


def with_further_defaulter(edit: Edit, setup: Setup, drill: Analysis) -> Setup:
    """Return the setup with one more default, which copies another's date and accounts but no lots or other assets."""
    firm = _find_survivor(edit.of[0], setup, drill)
    model = _find_default(edit.to, setup, drill)
    accounts = [replace(row, defaulter=firm) for row in setup.accounts_of(model.defaulter)]
    assets = [replace(row, defaulter=firm) for row in setup.assets if row.defaulter == model.defaulter]
    books = [replace(book, defaulter=firm) for book in setup.books if book.defaulter == model.defaulter]
    ports = [replace(row, defaulter=firm) for row in setup.ports if row.defaulter == model.defaulter]
    return replace(
        setup,
        defaults=(*setup.defaults, Default(firm, model.date, called=model.called, source=WHAT_IF)),
        accounts=(*setup.accounts, *accounts),
        assets=(*setup.assets, *assets),
        books=(*setup.books, *books),
        ports=(*setup.ports, *ports),
    )


def without_what_lapses(setup: Setup, original: Setup) -> Setup:
    """Return the setup without the rows that no longer hold once other firms default.

    A firm that was in default was asked for no bid. One that now is cannot be chosen to win, or take customers.
    """
    dates = setup.default_dates
    spared = original.default_dates.keys() - dates.keys()
    lots = []
    for lot in setup.lots:
        is_gone = lot.winner in dates and lot.defaulter in dates and dates[lot.winner] <= dates[lot.defaulter]
        lots.append(replace(lot, winner="") if is_gone else lot)
    lot_names = {lot.lot for lot in lots}
    unpaid = [row for row in setup.unpaid if row.member not in dates]
    may_default = dates.keys() | {row.member for row in unpaid}
    return replace(
        setup,
        lots=tuple(lots),
        bids=tuple(bid for bid in setup.bids if bid.lot in lot_names),
        mandates=tuple(row for row in setup.mandates if row.member not in spared),
        ports=tuple(row for row in setup.ports if row.receiver != row.defaulter),
        unpaid=tuple(row for row in unpaid if row.defaulter in may_default),
        tier_amounts=(),
        finalizations=(),
        late_assets=(),
    )


def of_losses(given: object, setup: Setup, drill: Analysis) -> list[Edit]:
    """Return the edits for `{defaulter: loss}` and `{(defaulter, account, customer): loss}`."""
    edits = []
    for key, loss in items(given, "losses"):
        firm, *rest = key if isinstance(key, tuple) and key else (key, PROPRIETARY)
        wanted = (drill.firm(firm), *map(str, rest))
        was = sum(row.loss for row in _accounts_named(wanted, setup.accounts, key))
        edits.append(Edit(Edited.LOSS, wanted, money.plain(amount(loss, "losses")), money.plain(was)))
    return edits


def _accounts_named(wanted: tuple[str, ...], accounts: Sequence[Account], key: object) -> list[Account]:
    """Return the rows whose defaulter, account, customer and product class start with `wanted`."""
    by_key = {(row.defaulter, row.account, row.customer, row.product_class): row for row in accounts}
    if rows := [by_key[names] for names in sorted(by_key) if names[: len(wanted)] == wanted]:
        return rows
    # Every defaulter has a proprietary account, even if it has no row.
    if wanted[1:] == (PROPRIETARY,) and any(row.defaulter == wanted[0] for row in accounts):
        return [Account(wanted[0], PROPRIETARY, performance_bond=0, loss=0)]
    cure = "Write it as a defaulter, or as (defaulter, account) or (defaulter, account, customer)."
    raise refuse("losses", f"{quoted(key)} is not in accounts. {cure}")


def with_loss(edit: Edit, accounts: Sequence[Account], drill: Analysis) -> tuple[Account, ...]:
    """Return the accounts after an edit of one loss."""
    rows = _accounts_named((drill.firm(edit.of[0]), *edit.of[1:]), accounts, edit.of)
    change = amount(edit.to, "losses") - sum(row.loss for row in rows)
    return _replace_rows(rows, _share_change(change, rows), accounts)


def _share_change(change: Cents, rows: Sequence[Account]) -> list[Account]:
    """Share a change of loss among some rows by their losses, or equally if none has a loss."""
    parts = pro_rata_or_equally(change, {str(place): max(0, row.loss) for place, row in enumerate(rows)})
    return [replace(row, loss=row.loss + parts[str(place)], source=WHAT_IF) for place, row in enumerate(rows)]


def _replace_rows(old: Iterable[Account], new: Iterable[Account], accounts: Sequence[Account]) -> tuple[Account, ...]:
    gone = set(old)
    return (*(account for account in accounts if account not in gone), *new)


def of_total_loss(
    given: object, resolutions: Sequence[Resolution], drill: Analysis, before: Sequence[Resolution]
) -> list[Edit]:
    """Return the edits for an amount, or for `{defaulter: amount}`.

    `before` holds the resolutions without the call's other changes, from which the former loss is taken.
    """
    losses = {resolution.defaulter: resolution.estate.loss for resolution in (*resolutions, *before)}
    defaults = _given_defaults(resolutions)
    if not is_keyed(given):
        if len(defaults) > 1:
            example = f"{{{quoted(next(iter(defaults)))}: 2e9}}"
            raise refuse("total_loss", f"There are several defaults, so say whose loss it is, like {example}.")
        given = dict.fromkeys(defaults, given)
    edits = []
    for firm, loss in items(given, "total_loss"):
        resolution = _default_of(firm, resolutions, drill)
        to = amount(loss, "total_loss", is_signed=False)
        was = losses[resolution.defaulter]
        edits.append(Edit(Edited.TOTAL_LOSS, (resolution.defaulter,), money.plain(to), money.plain(was)))
    return edits


def _given_defaults(resolutions: Sequence[Resolution]) -> dict[str, Resolution]:
    """Return the defaults whose loss can be set. A non-payer's is what it left unpaid, and so cannot be."""
    return {resolution.defaulter: resolution for resolution in resolutions if not resolution.cause}


def _default_of(firm: str, resolutions: Sequence[Resolution], drill: Analysis) -> Resolution:
    defaults = _given_defaults(resolutions)
    if drill.firm(firm) not in defaults:
        raise refuse("total_loss", f"{quoted(firm)} is not in defaults. Name one of: {', '.join(defaults)}.")
    return defaults[drill.firm(firm)]


def with_total_loss(
    edit: Edit, accounts: Sequence[Account], resolutions: Sequence[Resolution], drill: Analysis
) -> tuple[Account, ...]:
    """Return the accounts under which one default has the edit's total loss. `resolutions` are of `accounts`."""
    resolution = _default_of(edit.of[0], resolutions, drill)
    estate = resolution.estate
    change = amount(edit.to, "total_loss", is_signed=False) - estate.loss
    changes = _further_loss(change, estate) if change > 0 else _lesser_loss(-change, estate)
    old: list[Account] = []
    new: list[Account] = []
    for pool in estate.pools:
        if changes.get(pool.key):
            rows = pool.accounts or [Account(resolution.defaulter, PROPRIETARY, performance_bond=0, loss=0)]
            old += rows
            new += _share_change(changes[pool.key], rows)
    return _replace_rows(old, new, accounts)


def _further_loss(more: Cents, estate: Estate) -> dict[PoolKey, Cents]:
    """Return how each pool's loss changes when the default loses more.

    It falls on a pool that is short. With none, it erases any proprietary gain, and then is a proprietary loss.
    Where that gain already meets a customer's loss, only its spare part is erased, and the customer loses more.
    """
    if short := [pool for pool in estate.pools if pool.shortfall and pool.loss >= 0]:
        return {short[0].key: more}
    house = estate.house
    gain = max(0, -house.loss)
    if gain <= house.surplus:
        return {house.key: gain + more}
    if helped := [pool for pool in estate.customers if estate.transferred.get(pool.key) and pool.loss >= 0]:
        return {house.key: house.surplus, helped[0].key: more}
    return {house.key: gain + more}


def _lesser_loss(less: Cents, estate: Estate) -> dict[PoolKey, Cents]:
    """Return how each pool's loss falls: shortfalls go first, then the proprietary loss, and then customers'."""
    left = {pool.key: max(0, pool.loss) for pool in estate.pools}
    changes = dict.fromkeys(left, 0)
    shortfalls = {pool.key: pool.shortfall for pool in estate.pools}
    for limits in (shortfalls, {estate.house.key: estate.loss}, dict(left)):
        for key, part in draw(less, {key: min(limit, left[key]) for key, limit in limits.items()}).items():
            left[key] -= part
            changes[key] -= part
            less -= part
    return changes
