"""Everything that a drill says of liquidity: how the cash for a default is found on the day (817, 822)."""

from collections.abc import Iterator

from clearinglib.core.errors import Problem, quoted
from clearinglib.core.money import format_amount
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry, describe
from clearinglib.core.wording import listed
from clearinglib.inputs.tables.schema import ACCOUNT, DEFAULTER, Column, Schema, Type
from clearinglib.reporting.pages.blocks import Block
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words
from clearinglib.reporting.results import Flag, Rows, Urgent, result_table
from clearinglib.reporting.sections import Check, Section, computed
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import MEMBER, largest_rows, short_amount
from clearinglib.rules import liquidity as rule
from clearinglib.rules.duties import Obligation
from clearinglib.rules.liquidity import Liquidity, LiquidityNeed, Provider, Step
from clearinglib.rules.register import deposit_of
from clearinglib.rules.resolution import Resolution

NEEDS = Schema(
    "liquidity_needs",
    "The cash that a defaulter's accounts need on the day",
    key=("defaulter", "account"),
    columns=(
        DEFAULTER,
        ACCOUNT,
        Column("need", Type.MONEY, "The cash that this account class needs", required=True),
        Column("facilities", Type.MONEY, "What sales, credit lines and repos can raise on its collateral", True),
        Column("treasuries", Type.MONEY, "The market value of its Treasuries that those leave"),
        Column("haircut", Type.SHARE, "The haircut on them; it is needed with treasuries"),
    ),
    depends_on_defaulters=True,
)

_SOURCES = {
    Step.TREASURIES: "Cash in the fund, replaced by the defaulter’s Treasuries",
    Step.DEALER_CASH: "Dealers’ non-cash fund assets, replaced by cash within 60 minutes",
    Step.DEALER_VARIATION: "Dealers’ variation, paid in Treasuries",
}
_BY_MEMBER = (
    MEMBER,
    Col("Cash replaced\nby Treasuries", Kind.MONEY, total=True, optional=True),
    Col("Assets replaced\nby cash", Kind.MONEY, total=True, optional=True),
    Col("Variation paid\nin Treasuries", Kind.MONEY, total=True, optional=True),
)


def needs(drill: DrillFigures) -> tuple[LiquidityNeed, ...]:
    """Return the rows of `liquidity_needs`."""
    return drill.facts(NEEDS.name, LiquidityNeed)


def _defaults_in_need(drill: DrillFigures) -> list[Resolution]:
    in_need = {row.defaulter for row in needs(drill)}
    return [resolution for resolution in drill.resolutions if resolution.defaulter in in_need]


@computed
def providers(drill: DrillFigures) -> list[Provider]:
    """Return the survivors of the last default that needs cash, as they stood that day before any was charged."""
    with_needs = _defaults_in_need(drill)
    if not with_needs:
        return []
    day = with_needs[-1].default.date
    balances = next(first for first in drill.resolutions if first.default.date == day).resources.balances
    firms = [drill.register.firm_on(firm, day) for firm in with_needs[-1].survivors]
    return [
        Provider(firm.member, balances[firm.member], firm.fund_cash, bool(firm.dealer), source=firm.source)
        for firm in firms
        if drill.register.is_member(firm.member, day)
    ]


@computed
def cash_raised(drill: DrillFigures) -> Liquidity | None:
    """Return how the need for cash is met, or None if no need is given."""
    if not needs(drill):
        return None
    return rule.raise_cash(needs(drill), providers(drill))


def _check_haircuts(drill: DrillFigures) -> Iterator[Problem]:
    for row in needs(drill):
        if row.treasuries and row.haircut is None:
            yield Problem(row.source.at("haircut"), "This is needed with treasuries. Give it, or 0 if there is none.")


def _check_cash_in_the_fund(drill: DrillFigures) -> Iterator[Problem]:
    if not needs(drill):
        return
    for member in drill.members:
        on_the_days = [drill.register.firm_on(member.member, default.date) for default in drill.setup.defaults]
        deposit = max(map(deposit_of, (member, *on_the_days)))
        if member.fund_cash and member.fund_cash > deposit:
            message = f"This is more than its deposit of {format_amount(deposit)}. Lower it."
            yield Problem(member.source.at("fund_cash"), message)


def _check_blank_cash(drill: DrillFigures) -> Iterator[Problem]:
    """Refuse a blank `fund_cash` wherever a step would use it, since a blank is not zero."""
    raised = cash_raised(drill)
    if raised is None:
        return
    needs_all = any(row.treasuries for row in needs(drill)) or rule.lacks_treasuries(raised, providers(drill))
    blank = [member for member in providers(drill) if member.balance and member.cash is None]
    if lacking := [member.member for member in blank if needs_all or member.is_dealer]:
        firms = listed(map(quoted, lacking))
        message = f"A Liquidity Event needs each member's cash in the fund, and there is none for {firms}."
        yield Problem(drill.setup.member(lacking[0]).source.at("fund_cash"), f"{message} Give it, or 0.")


def _invariants(drill: DrillFigures) -> Iterator[str]:
    if raised := cash_raised(drill):
        yield rule.check(raised, providers(drill))


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    if raised := cash_raised(drill):
        yield from rule.trace(raised, needs(drill), providers(drill), drill.rulebook)


@result_table(
    "what the facilities raise, each member's part in each step of a Liquidity Event, and anything unmet",
    keys={"step": Kind.WORD, "member": Kind.FIRM},
    columns={"amount": Kind.MONEY},
    totals=["amount"],
    since="1.1.0",
)
def liquidity(drill: DrillFigures) -> Rows:
    raised = cash_raised(drill)
    if raised is None:
        return
    yield "facilities", "", raised.facilities
    for step, amounts in raised.steps.items():
        for member, amount in amounts.items():
            if amount:
                yield step, member, amount
    if raised.unmet:
        yield "unmet", "", raised.unmet


def _duties(drill: DrillFigures) -> Iterator[Obligation]:
    if (raised := cash_raised(drill)) and (in_need := _defaults_in_need(drill)):
        yield from rule.list_duties(raised, in_need[-1].default.date, drill.rulebook)


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    raised = cash_raised(drill)
    if raised and raised.unmet:
        unmet = short_amount(drill, raised.unmet)
        yield Urgent("Even a Liquidity Event does not raise the cash that is needed.", f"It leaves {unmet} unmet.")

    ported = set()
    for resolution in drill.resolutions:
        classes = {porting.port.account for porting in resolution.portings if porting.is_ported}
        classes -= {pool.account for pool in resolution.estate.pools}  # some of its customers stayed
        ported |= {(resolution.defaulter, account) for account in classes}
    if rows := [row.source for row in needs(drill) if (row.defaulter, row.account) in ported]:
        yield Flag("The need for cash includes an account that has ported.", f"See {describe(rows)}.")


def _headline(edition: Edition, raised: Liquidity) -> str:
    """Say whether a Liquidity Event is needed, and whether it is enough."""
    need = edition.money(raised.need)
    if not raised.shortfall:
        return f"Sales, lines and repos raise all {need} of the cash that is needed"
    if not raised.unmet:
        return f"A Liquidity Event raises the last {edition.money(raised.shortfall)} of {need} needed in cash"
    return f"Even after a Liquidity Event, {edition.money(raised.unmet)} of {need} needed in cash is not found"


def _summary(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    if raised := cash_raised(drill):
        yield f"{_headline(edition, raised)}."


def _exhibit(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    if raised := cash_raised(drill):
        yield _sources_table(edition, raised)
        yield from _members_table(edition, raised)


def _sources_table(edition: Edition, raised: Liquidity) -> Block:
    used = [step for step, amounts in raised.steps.items() if any(amounts.values())]
    rows = [("Sales, credit lines and repos", raised.facilities)]
    rows += [(_SOURCES[step], sum(raised.steps[step].values())) for step in used]
    if raised.unmet:
        rows.append(("Not found", raised.unmet))
    remark = "Customers’ collateral funds only its own class. No step moves any loss."
    note = edition.cite("liquidity", *(rule.PROVISIONS[step] for step in used), then=remark)
    columns = [Col("Source, in order"), Col("Cash", Kind.MONEY, total=True)]
    return grid(edition, _headline(edition, raised), columns, rows, note)


def _members_table(edition: Edition, raised: Liquidity) -> Iterator[Block]:
    members = {member for amounts in raised.steps.values() for member, amount in amounts.items() if amount}
    if not members:
        return
    provided = {member: [amounts.get(member, 0) for amounts in raised.steps.values()] for member in members}
    largest_first = sorted(members, key=lambda member: (-sum(provided[member]), member))
    rows = [(member, *provided[member]) for member in largest_first]
    shown, rest, remark = largest_rows(rows, _BY_MEMBER, "member", "liquidity")
    title = f"{capital(count_in_words(len(rows), 'member provides', 'members provide'))} that cash"
    yield grid(edition, title, _BY_MEMBER, shown, remark, like=raised.need, rest=rest)


def _letter(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    if raised := cash_raised(drill):
        for step, amounts in raised.steps.items():
            if amount := amounts.get(edition.reader):
                yield f"{_SOURCES[step]}: your part {edition.would('was', 'been')} {edition.exact(amount)}."


SECTION = Section(
    "Liquidity",
    topics=("liquidity",),
    inputs=[NEEDS],
    member_columns=("fund_cash", "dealer"),
    checks=[
        Check(_check_haircuts, reads=(NEEDS.name,)),
        Check(_check_cash_in_the_fund, reads=("members", "deposits", "defaults", NEEDS.name)),
    ],
    result_checks=[_check_blank_cash],
    invariants=_invariants,
    trace=_trace,
    tables=[liquidity],
    duties=_duties,
    findings=_findings,
    summary=_summary,
    exhibit=_exhibit,
    letter=_letter,
)
