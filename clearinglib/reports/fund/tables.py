"""A fund review's result tables."""

from clearinglib.core.table import Kind
from clearinglib.reporting.adequacy import COLUMNS
from clearinglib.reporting.results import Results, Rows
from clearinglib.reports.fund.figures import FundFigures

RESULTS = Results()


@RESULTS.table(
    1,
    member=Kind.FIRM,
    fund=Kind.MONEY,
    max_assessment=Kind.MONEY,
    name=Kind.TEXT,
    group=Kind.TEXT,
    otc=Kind.TEXT,
    affiliated=Kind.TEXT,
    withdrawn=Kind.TEXT,
    released=Kind.TEXT,
)
def requirements(fund: FundFigures) -> Rows:
    """every member; it is a drill's `members` input"""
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


@RESULTS.table(1, scenario=Kind.LABEL, loss=Kind.MONEY, members=Kind.FIRMS)
def cover_2(fund: FundFigures) -> Rows:
    """every scenario, with the loss of its two largest losers; the first row is Cover 2"""
    for cover in fund.covers:
        yield cover.scenario, cover.amount, cover.members


@RESULTS.table(1, "1.1.0", **COLUMNS)
def adequacy(fund: FundFigures) -> Rows:
    """every scenario, with its two largest losses against CME's contribution and the present deposits"""
    if fund.test:
        yield from fund.test.rows()


@RESULTS.table(2, "1.1.0", date=Kind.DATE, member=Kind.FIRM, amount=Kind.MONEY, due=Kind.DATE, withdrawable=Kind.MONEY)
def fund_calls(fund: FundFigures) -> Rows:
    """every member whose deposit is given, and is below or above its new requirement"""
    for own in fund.shares:
        if own.call or own.excess:
            yield fund.window.last, own.member, own.call, fund.deposits_due if own.call else None, own.excess
