"""Everything that a drill says of close-out: what a member is owed if the clearing house fails to pay (818)."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import Problem
from clearinglib.core.money import Cents
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry, describe
from clearinglib.core.wording import counted, inflect
from clearinglib.inputs.tables.schema import ACCOUNT, CUSTOMER, MEMBER, Column, Schema, Type
from clearinglib.reporting.pages.blocks import Block, Heading, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Check, Section, computed
from clearinglib.reports.drill import layout
from clearinglib.reports.drill.checks import HOUSE_HAS_NO_CUSTOMER
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import account_name, largest_rows
from clearinglib.reports.drill.restoration import defaults_by, deposits_on
from clearinglib.reports.drill.termination import final_charges
from clearinglib.rules import close_out as rule
from clearinglib.rules.close_out import ClosingAccount, NetClaim
from clearinglib.rules.duties import Obligation
from clearinglib.rules.layers import TIERS, Layer
from clearinglib.rules.model import PROPRIETARY, Holder

_VALUE = "What its positions are worth to the member after any haircut; no haircut is deducted from it again"
ACCOUNTS = Schema(
    "closing_accounts",
    "Accounts when the clearing house fails, or a member closes out alone",
    key=("member", "account", "customer"),
    columns=(
        MEMBER,
        ACCOUNT,
        Column("value", Type.MONEY, _VALUE, True, "any"),
        Column("collateral", Type.MONEY, "Its collateral, without the guaranty fund", required=True),
        CUSTOMER,
    ),
    depends_on_defaulters=True,
)

_NETTING = (
    Col("Account"),
    Col("Positions", Kind.MONEY, total=True),
    Col("Collateral", Kind.MONEY, total=True),
    Col("Fund", Kind.MONEY, total=True, optional=True),
    Col("Unpaid", Kind.MONEY, total=True, optional=True),
    Col("Guarantee of\ncustomers", Kind.MONEY, total=True, optional=True),
    Col("Close-out\nvalue", Kind.MONEY, total=True),
)
_COLUMNS = (layout.MEMBER, *_NETTING, Col("Haircuts,\nleft out", Kind.MONEY, total=True, optional=True))


@computed
def _elections(drill: DrillFigures) -> dict[str, date]:
    return {member.member: member.elected for member in drill.members if member.elected}


def _closes_on(drill: DrillFigures, member: str) -> date | None:
    """Return the day on which a member's positions are closed: that of its election, or of the house's failure."""
    return _elections(drill).get(member, drill.setup.failure)


@computed
def _claims_by_day(drill: DrillFigures) -> dict[date, list[NetClaim]]:
    rows: dict[date, list[ClosingAccount]] = {}
    for row in map(drill.moves.move, drill.facts(ACCOUNTS.name, ClosingAccount)):
        if day := _closes_on(drill, row.member):
            rows.setdefault(day, []).append(row)
    return {day: rule.net_claims(rows[day], _funds(drill, day), _unpaid(drill, day), drill.aftermath) for day in rows}


@computed
def net_claims(drill: DrillFigures) -> list[NetClaim]:
    """Return what each netting set is owed, or owes. There is none unless its member's positions are closed."""
    return [claim for _, claims in sorted(_claims_by_day(drill).items()) for claim in claims]


def _funds(drill: DrillFigures, day: date) -> dict[str, Cents]:
    funds = deposits_on(drill, day) | rule.funds_of_non_payers(defaults_by(drill, day))
    if drill.service_ends and drill.service_ends <= day:
        for layer, member, amount in final_charges.rows(drill):
            if layer in TIERS and member in funds:
                funds[member] -= amount
    return funds


def _unpaid(drill: DrillFigures, day: date) -> Counter[Holder]:
    return rule.unpaid_assessments(defaults_by(drill, day), day) + rule.unpaid_in_cycles(drill.aftermath)


def _parts(claim: NetClaim) -> tuple[Cents, ...]:
    """Return the amounts that add up to a set's value, and then that value."""
    return claim.positions, claim.collateral, claim.fund, -claim.unpaid, claim.guarantee, claim.value


def _fix_by(drill: DrillFigures, member: str) -> date:
    day = _closes_on(drill, member)
    assert day, "claims are netted only once the member's positions are closed"
    return rule.fix_by(day, drill.rulebook)


def _all_fixed_by(drill: DrillFigures) -> str:
    days = {rule.fix_by(day, drill.rulebook) for day in _claims_by_day(drill)}
    return format_date(max(days)) + (" at the latest" if len(days) > 1 else "")


def _check_elections(drill: DrillFigures) -> Iterator[Problem]:
    for member in drill.members:
        if member.elected is None:
            continue
        place = member.source.at("elected")
        if member.elected > (drill.setup.failure or date.max):
            yield Problem(place, "This is after close_out_date, when every position is closed. Correct one of them.")
        elif member.member in drill.setup.default_dates:
            yield Problem(place, "This firm is in defaults, where its positions are closed for it. Clear this cell.")
        elif member.overdue_notice:
            first_day = rule.first_day_to_elect(member.overdue_notice, drill.settings.calendar, drill.rulebook)
            if member.elected < first_day:
                message = f"After its overdue_notice it can elect only from {format_date(first_day)} (818.B)."
                yield Problem(place, f"{message} Correct one of the dates.")


def _check(drill: DrillFigures) -> Iterator[Problem]:
    rows = drill.facts(ACCOUNTS.name, ClosingAccount)
    failure = drill.setup.failure
    if rows and failure is None and not _elections(drill):
        message = "This is needed with closing_accounts. Give the day on which the clearing house fails."
        yield Problem(drill.settings.at("close_out_date"), message)
    for default in drill.setup.defaults:
        if failure and default.date > failure:
            message = f"This is after close_out_date, {format_date(failure)}, when every position is closed."
            yield Problem(default.source.at("date"), f"{message} Correct one of them.")
    for row in rows:
        if _elections(drill) and not _closes_on(drill, row.member):
            message = "This member does not close out. Give its `elected` in members, or set close_out_date."
            yield Problem(row.source.at("member"), message)
        if row.account == PROPRIETARY and row.customer:
            yield Problem(row.source.at("customer"), HOUSE_HAS_NO_CUSTOMER)


def _invariants(drill: DrillFigures) -> Iterator[str]:
    claims = net_claims(drill)
    if any(claim.guarantee for claim in claims):
        yield rule.check(claims)


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    for member, day in _elections(drill).items():
        yield rule.trace_election(drill.setup.member(member), day, drill.rulebook)
    for day, claims in sorted(_claims_by_day(drill).items()):
        yield from rule.trace(claims, rule.fix_by(day, drill.rulebook), drill.rulebook)


def _duties(drill: DrillFigures) -> Iterator[Obligation]:
    for day, claims in _claims_by_day(drill).items():
        for claim in claims:
            if claim.value < 0:
                citation = drill.rulebook.cite("close_out_days")
                yield Obligation(claim.holder.member, "pay_close_out_value", -claim.value, day, None, citation)


@result_table(
    "every netting set; `value`, owed to the member, is net of `unpaid` and `guarantee`, and after haircuts",
    keys={"member": Kind.FIRM, "account": Kind.WORD, "customer": Kind.TEXT},
    columns={
        "value": Kind.MONEY,
        "fix_by": Kind.DATE,
        "positions": Kind.MONEY,
        "collateral": Kind.MONEY,
        "fund": Kind.MONEY,
        "extinguished": Kind.MONEY,
        "unpaid": Kind.MONEY,
        "guarantee": Kind.MONEY,
    },
    headline=["value"],
    since="1.1.0",
)
def close_out(drill: DrillFigures) -> Rows:
    for claim in net_claims(drill):
        parts = (claim.positions, claim.collateral, claim.fund, claim.extinguished, claim.unpaid, claim.guarantee)
        yield *claim.holder, claim.value, _fix_by(drill, claim.holder.member), *parts


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    netted = {claim.holder.member for claim in net_claims(drill) if claim.holder.account == PROPRIETARY}
    if drill.setup.failure is None:
        if firms := [member for member in _elections(drill) if member not in netted]:
            summary = "A member closes out, but its fund is not netted without a proprietary row in closing_accounts."
            yield Flag(summary, f"See {drill.named(firms)}.")
        return
    assessed = [resolution.default for resolution in drill.resolutions if resolution.used[Layer.ASSESSMENTS]]
    if rows := [default.source for default in assessed if default.called is None]:
        summary = "Assessments with no time of call are taken as made before the clearing house failed."
        yield Flag(summary, f"See {describe(rows)}.")

    claims = net_claims(drill)
    if not claims:
        yield Flag("The clearing house fails, but no closing_accounts were given, so no claim is netted.")
        return
    if firms := [member for member in drill.resolutions[-1].survivors if member not in netted]:
        who = counted(len(firms), "member")
        summary = f"The fund of {who} is not netted, for want of a proprietary row in closing_accounts."
        yield Flag(summary, f"See {drill.named(firms)}.")
    with_rows = {claim.holder.member for claim in claims}
    defaulters = set(drill.setup.default_dates)
    if firms := sorted({holder.member for holder in _unpaid(drill, drill.setup.failure)} - with_rows - defaulters):
        summary = f"What {counted(len(firms), 'member')} left unpaid is not netted, with no rows in closing_accounts."
        yield Flag(summary, f"See {drill.named(firms)}.")
    if firms := sorted({claim.holder.member for claim in claims if not claim.sources}):
        summary = "An account with a debt has no row in closing_accounts, so its positions and collateral count as 0."
        yield Flag(summary, f"See {drill.named(firms)}.")
    if drill.settings.currency != "USD":
        yield Flag("Close-out values are shown in the report's currency, but Rule 818.D fixes them in US dollars.")


def _who_owes(edition: Edition, claims: Sequence[NetClaim]) -> str:
    owed = sum(claim.value for claim in claims if claim.value > 0)
    owing = sum(-claim.value for claim in claims if claim.value < 0)
    to_members = edition.money(owed) if owed else "nothing"
    by_members = edition.money(owing) if owing else "nothing"
    return f"the clearing house owes {to_members} and is owed {by_members}"


def _summary(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    if drill.setup.failure:
        day = format_date(drill.setup.failure)
        yield f"The clearing house itself fails on {day}, which ends assessments, restoration and haircuts."
    if firms := list(_elections(drill)):
        yield f"Left unpaid by the clearing house, {edition.firms(firms)} {inflect(len(firms), 'closes', 'close')} out."
    if claims := net_claims(drill):
        yield f"After netting, {_who_owes(edition, claims)}, to be fixed by {_all_fixed_by(drill)}."


def _exhibit(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    claims = net_claims(drill)
    if not claims:
        return
    rows = []
    # Those who must pay come first, and then the largest.
    for claim in sorted(claims, key=lambda claim: (claim.value >= 0, -abs(claim.value))):
        member, account, customer = claim.holder
        rows.append((member, account_name(account, customer), *_parts(claim), claim.extinguished))
    meaning = (
        "A negative value is paid by the member. Its proprietary account meets any deficit of its customers, and "
        f"nothing else is set off between rows. Values are fixed by {_all_fixed_by(drill)}."
    )
    shown, rest, remark = largest_rows(rows, _COLUMNS, "account", "close_out", meaning)
    debts = ["close_out_debts"] if any(claim.unpaid for claim in claims) else []
    elections = ["election_days"] if _elections(drill) else []
    note = edition.cite(*elections, "close_out", *debts, "close_out_days", then=remark)
    yield grid(edition, f"On close-out {_who_owes(edition, claims)}", _COLUMNS, shown, note, rest=rest)


def _letter(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    rows = []
    for claim in net_claims(drill):
        if claim.holder.member == edition.reader:
            name = account_name(claim.holder.account, edition.label(claim.holder.customer))
            rows.append((name, *_parts(claim)))
    if rows:
        yield Heading("Your close-out values", 2)
        netted = f"Each account is netted apart, and its value fixed by {format_date(_fix_by(drill, edition.reader))}."
        if any(claim.guarantee for claim in net_claims(drill) if claim.holder.member == edition.reader):
            netted = f"Your proprietary account meets your customers’ deficits, which you guarantee. {netted}"
        yield say(f"{netted} You would pay any that is negative.", style="opening")
        # The values are not set off against one another, so there is no total.
        yield grid(edition, "", [column._replace(total=False) for column in _NETTING], rows, exact=True)


SECTION = Section(
    "Close-out",
    topics=("close_out", "election"),
    member_columns=("elected", "overdue_notice"),
    inputs=[ACCOUNTS],
    checks=[Check(_check, reads=("defaults", ACCOUNTS.name)), Check(_check_elections, reads=("members", "defaults"))],
    invariants=_invariants,
    trace=_trace,
    tables=[close_out],
    duties=_duties,
    findings=_findings,
    summary=_summary,
    exhibit=_exhibit,
    letter=_letter,
)
