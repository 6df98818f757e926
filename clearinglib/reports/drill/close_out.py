"""What each member is owed, or owes, if the clearing house itself fails."""

from collections.abc import Iterator

from clearinglib.core.calendar import format_date
from clearinglib.core.table import Kind
from clearinglib.reporting.pages.blocks import Block
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.layout import MEMBER, account_name, largest_rows
from clearinglib.rules.close_out import fix_by

COLUMNS = (
    MEMBER,
    Col("Account"),
    Col("Positions", Kind.MONEY, total=True),
    Col("Collateral", Kind.MONEY, total=True),
    Col("Fund", Kind.MONEY, total=True, optional=True),
    Col("Close-out\nvalue", Kind.MONEY, total=True),
    Col("Haircuts,\nleft out", Kind.MONEY, total=True, optional=True),
)


def _who_owes(drill: Drill, ed: Edition) -> str:
    owed = sum(claim.value for claim in drill.net_claims if claim.value > 0)
    owing = sum(-claim.value for claim in drill.net_claims if claim.value < 0)
    to_members, by_members = (ed.money(amount) if amount else "nothing" for amount in (owed, owing))
    return f"the clearing house owes {to_members} and is owed {by_members}"


def in_brief(drill: Drill, ed: Edition) -> list[str]:
    """For page one."""
    failure = drill.book.failure
    if failure is None:
        return []
    sentences = [
        f"The clearing house itself fails on {format_date(failure)}, which ends assessments, restoration and haircuts."
    ]
    if drill.net_claims:
        by = format_date(fix_by(failure, drill.rulebook))
        sentences.append(f"After netting, {_who_owes(drill, ed)}, to be fixed by {by}.")
    return sentences


def close_out(drill: Drill, ed: Edition) -> Iterator[Block]:
    """The largest netting sets."""
    if drill.book.failure is None or not drill.net_claims:
        return
    rows = []
    for own in sorted(drill.net_claims, key=lambda claim: (claim.value >= 0, -abs(claim.value))):
        member, account, customer = own.holder
        rows.append(
            (
                member,
                account_name(account, customer),
                own.positions,
                own.collateral,
                own.fund,
                own.value,
                own.extinguished,
            )
        )
    shown, rest, remark = largest_rows(rows, COLUMNS, "account", "close_out")
    by = format_date(fix_by(drill.book.failure, drill.rulebook))
    said = f"A negative value is paid by the member, and no row is set off against another. Values are fixed by {by}."
    note = ed.cite("close_out", "close_out_days", then=f"{said} {remark}".strip())
    yield grid(ed, f"On close-out {_who_owes(drill, ed)}", COLUMNS, shown, note, rest=rest)
