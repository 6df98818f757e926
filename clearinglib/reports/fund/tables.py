"""A fund review's result tables."""

from clearinglib.core.table import Kind
from clearinglib.reporting.adequacy import COLUMNS
from clearinglib.reporting.results import Rows, result_table
from clearinglib.reports.fund.figures import FundFigures


@result_table(
    "every member; it is a drill's `members` input",
    keys={"member": Kind.FIRM},
    columns={
        "fund": Kind.MONEY,
        "max_assessment": Kind.MONEY,
        "name": Kind.TEXT,
        "group": Kind.TEXT,
        "otc": Kind.TEXT,
        "affiliated": Kind.TEXT,
        "withdrawn": Kind.TEXT,
        "released": Kind.TEXT,
    },
    headline=["fund", "max_assessment"],
    totals=["fund", "max_assessment"],
)
def requirements(fund: FundFigures) -> Rows:
    for member, required in zip(fund.members, fund.shares, strict=True):
        yield (
            member.member,
            required.fund,
            required.max_assessment,
            member.name,
            member.group,
            member.otc,
            member.affiliated,
            member.withdrawn,
            member.released,
        )


@result_table(
    "every scenario, with the loss of its two largest losers; the first row is Cover 2",
    keys={"scenario": Kind.LABEL},
    columns={"loss": Kind.MONEY, "members": Kind.FIRMS},
)
def cover_2(fund: FundFigures) -> Rows:
    for cover in fund.covers:
        yield cover.scenario, cover.amount, cover.members


@result_table(
    "every scenario, with its two largest losses against CME's contribution and the present deposits",
    keys={"scenario": Kind.LABEL},
    columns={**COLUMNS},
    since="1.1.0",
)
def adequacy(fund: FundFigures) -> Rows:
    if fund.test:
        yield from fund.test.rows()


@result_table(
    "every member whose deposit is given, and is below or above its new requirement",
    keys={"date": Kind.DATE, "member": Kind.FIRM},
    columns={"amount": Kind.MONEY, "due": Kind.DATE, "withdrawable": Kind.MONEY},
    totals=["amount"],
    since="1.1.0",
)
def fund_calls(fund: FundFigures) -> Rows:
    for own in fund.shares:
        if own.call or own.excess:
            yield fund.window.last, own.member, own.call, fund.deposits_due if own.call else None, own.excess


TABLES = (requirements, cover_2, adequacy, fund_calls)
