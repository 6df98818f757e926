"""How the cash for a default is found on the day."""

from collections.abc import Iterator

from clearinglib.core.table import Kind
from clearinglib.reporting.pages.blocks import Block
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.layout import MEMBER, largest_rows
from clearinglib.rules.results.chain import Liquidity

STEPS = {
    "treasuries": "Cash in the fund, replaced by the defaulter’s Treasuries",
    "dealer_cash": "Dealers’ non-cash fund assets, replaced by cash within 60 minutes",
    "dealer_variation": "Dealers’ variation, paid in Treasuries",
}
_PROVISIONS = {"treasuries": "cash_substitution", "dealer_cash": "dealer_cash", "dealer_variation": "dealer_variation"}
_BY_MEMBER = (
    MEMBER,
    Col("Cash replaced\nby Treasuries", Kind.MONEY, total=True, optional=True),
    Col("Assets replaced\nby cash", Kind.MONEY, total=True, optional=True),
    Col("Variation paid\nin Treasuries", Kind.MONEY, total=True, optional=True),
)


def finding(ed: Edition, found: Liquidity) -> str:
    """Whether a Liquidity Event is needed, and whether it is enough."""
    if not found.shortfall:
        return f"Sales, lines and repos raise all {ed.money(found.need)} of the cash that is needed"
    if not found.unmet:
        return f"A Liquidity Event raises the last {ed.money(found.shortfall)} of {ed.money(found.need)} needed in cash"
    return (
        f"Even after a Liquidity Event, {ed.money(found.unmet)} of {ed.money(found.need)} needed in cash is not found"
    )


def liquidity(drill: Drill, ed: Edition) -> Iterator[Block]:
    """The sources in order, and then each member's part."""
    found = drill.cash_raised
    if found is None:
        return
    used = {step: amounts for step, amounts in found.steps.items() if any(amounts.values())}
    rows = [("Sales, credit lines and repos", found.facilities)]
    rows += [(STEPS[step], sum(amounts.values())) for step, amounts in used.items()]
    if found.unmet:
        rows.append(("Not found", found.unmet))
    remark = "Customers’ collateral funds only its own class. No step moves any loss."
    note = ed.cite("liquidity", *(_PROVISIONS[step] for step in used), then=remark)
    yield grid(ed, finding(ed, found), [Col("Source, in order"), Col("Cash", Kind.MONEY, total=True)], rows, note)

    members = {member for amounts in used.values() for member, amount in amounts.items() if amount}
    provided = {member: [amounts.get(member, 0) for amounts in found.steps.values()] for member in sorted(members)}
    parts = [(member, *provided[member]) for member in sorted(provided, key=lambda member: -sum(provided[member]))]
    if parts:
        shown, rest, remark = largest_rows(parts, _BY_MEMBER, "member", "liquidity")
        title = f"{capital(count_in_words(len(parts), 'member provides', 'members provide'))} that cash"
        yield grid(ed, title, _BY_MEMBER, shown, remark, like=found.need, rest=rest)
