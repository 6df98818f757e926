"""Each invariant of porting, the ledger, haircuts, tear-ups and refunds fails on a result that breaks it."""

from dataclasses import replace

import pytest
from support import PARAMS

import clearinglib as cl
from clearinglib.core.errors import CheckError
from clearinglib.reports.drill.ledger import ledgers
from clearinglib.reports.drill.porting import all_attempts
from clearinglib.reports.drill.refunds import recoveries
from clearinglib.reports.drill.tear_ups import torn_up
from clearinglib.rules import haircuts, ledger, porting, refunds, tear_ups
from clearinglib.rules.model import Holder, TearUpMode
from clearinglib.rules.porting import Obstacle
from clearinglib.rules.refunds import CustomerRefund


@pytest.fixture(scope="module")
def drill():
    return cl.load(PARAMS / "drill-recovery.yaml")


@pytest.fixture
def recovery(drill):
    recovery = recoveries(drill)[0]
    assert refunds.check([recovery])
    return recovery


@pytest.fixture
def final_tear_up(drill):
    tear_up = next(tear_up for tear_up in torn_up(drill) if tear_up.torn and tear_up.order is None)
    assert len(tear_ups.check([tear_up], TearUpMode.LINE_BY_LINE)) == 2
    return tear_up


def test_an_account_that_ported_cannot_also_meet_the_loss(drill):
    stayed = next(attempt for attempt in all_attempts(drill) if not attempt.is_ported)
    assert porting.check([stayed], stayed.accounts)
    with pytest.raises(CheckError, match="No account that ported"):
        porting.check([replace(stayed, obstacle=Obstacle.NONE)], stayed.accounts)


def test_a_ledger_must_end_at_the_mutualized_loss(drill):
    *earlier, last = next(lines for lines in ledgers(drill).values() if lines)
    assert ledger.check([*earlier, last], drill.resolutions)
    with pytest.raises(CheckError, match="ends at the amount that is mutualized"):
        ledger.check([*earlier, replace(last, mutualized=last.mutualized + 1)], drill.resolutions)


def test_the_cycles_must_account_for_every_uncovered_cent(drill):
    (period,) = drill.aftermath.periods
    assert haircuts.check(drill.aftermath)
    with pytest.raises(CheckError, match="what is still owed add up"):
        haircuts.check(replace(drill.aftermath, periods=(replace(period, carried=period.carried + 1),)))


def test_a_haircut_cannot_exceed_its_collect_even_where_the_totals_agree(drill):
    (period,) = drill.aftermath.periods
    cycle, *later = period.cycles
    first, second, *_ = cycle.collects
    moved = cycle.collects[first] - cycle.haircuts[first] + 1
    collects = cycle.collects | {first: cycle.collects[first] - moved, second: cycle.collects[second] + moved}
    corrupt = replace(period, cycles=(replace(cycle, collects=collects), *later))
    with pytest.raises(CheckError, match="no haircut exceeds its collect"):
        haircuts.check(replace(drill.aftermath, periods=(corrupt,)))


def test_refunds_must_add_up_to_the_recovery(recovery):
    with pytest.raises(CheckError, match="Refunds add up to each recovery"):
        refunds.check([replace(recovery, surplus=recovery.surplus + 1)])


def test_a_refund_cannot_exceed_what_was_borne(recovery):
    no_claims = {layer: dict.fromkeys(owed, 0) for layer, owed in recovery.claims.items()}
    with pytest.raises(CheckError, match="none exceeds what was borne"):
        refunds.check([replace(recovery, claims=no_claims)])


def test_customers_cannot_be_given_more_than_their_members_refund(recovery):
    layer = next(layer for layer, repaid in recovery.refunds.items() if repaid)
    member, amount = next(iter(recovery.refunds[layer].items()))
    too_much = CustomerRefund(layer, Holder(member, "customer_swaps", "X"), amount + 1)
    with pytest.raises(CheckError, match="none exceeds what was borne"):
        refunds.check([replace(recovery, customers=(too_much,))])


@pytest.mark.parametrize("multiple", [2, -1])
def test_a_tear_up_cannot_exceed_or_reverse_a_position(final_tear_up, multiple):
    torn = {holder: multiple * final_tear_up.held[holder].quantity for holder in final_tear_up.torn}
    with pytest.raises(CheckError, match="No tear-up exceeds or reverses a position"):
        tear_ups.check([replace(final_tear_up, torn=torn)], TearUpMode.LINE_BY_LINE)


def test_a_mandatory_tear_up_must_leave_the_book_matched(final_tear_up):
    with pytest.raises(CheckError, match="The book is matched after the tear-up"):
        tear_ups.check([replace(final_tear_up, torn={})], TearUpMode.LINE_BY_LINE)
