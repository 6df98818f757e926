"""An amount in another currency is converted by fx, or is refused."""

from decimal import Decimal

import pytest
from misreads import FIRMS, FUNDS, funds, loaded, members_book, prices
from support import one_lot, refusal

FX = {"fx": "currency,rate / JPY,0.0065 / EUR,1.105"}
YEN_LOT = {"lots": "lot,category,performance_bond,currency / L1,Energy,3000000000,JPY"}


def test_an_amount_is_converted_to_the_nearest_cent_with_halves_away_from_zero(tmp_path):
    bids = "lot,bidder,price,currency / L1,A,-1,eur / L1,B,1,EUR / L1,C,-7,"
    assert prices(loaded(tmp_path, FX | {"bids": bids})) == {"A": Decimal("-1.11"), "B": Decimal("1.11"), "C": -7}


def test_a_large_amount_at_a_long_rate_does_not_overflow(tmp_path):
    tables = {"fx": "currency,rate / JPY,0.006543219876", "bids": "lot,bidder,price,currency / L1,A,-900000000000,JPY"}
    assert prices(loaded(tmp_path, tables)) == {"A": Decimal("-5888897888.40")}


def test_a_title_that_puts_the_bids_in_the_reports_currency_comes_before_their_lots(tmp_path):
    bids = "All prices in USD / lot,bidder,price / L1,A,-1000"
    assert prices(loaded(tmp_path, FX | YEN_LOT | {"bids": bids})) == {"A": -1000}


def test_a_rate_that_is_the_other_way_up_is_refused(tmp_path):
    params = one_lot(tmp_path, {"fx": "currency,Units per USD / JPY,150"}, columns={"fx": {"rate": "Units per USD"}})
    assert "the other way up" in refusal(params)


def test_a_bid_has_its_lots_currency_unless_it_gives_its_own(tmp_path):
    drill = loaded(tmp_path, FX | YEN_LOT | {"bids": "lot,bidder,price / L1,A,-900000000 / L1,B,-$6000000"})
    assert prices(drill) == {"A": -5_850_000, "B": -6_000_000} and drill.setup.lots[0].performance_bond == 1_950_000_000
    for names in (["lots"], ["bids"], ["lots", "bids", "fx"]):
        assert prices(drill.what_if(tables={name: drill.input(name) for name in names})) == prices(drill)


@pytest.mark.parametrize(
    "tables",
    [
        {"members": f"member,Fund (EUR) / {FIRMS}"},
        {"members": "member,fund / " + FIRMS.replace(",", ",€")},
        members_book(formats={1: "[$€-407] #,##0"}),
    ],
)
def test_a_currency_in_a_heading_a_figure_or_a_format_is_converted_or_refused(tmp_path, tables):
    said = refusal(one_lot(tmp_path, tables))
    assert "in EUR" in said and "fx table" in said and "(5 rows, the first is row 2)" in said
    assert funds(loaded(tmp_path, tables | FX))["D"] == Decimal("70.72")
    assert funds(loaded(tmp_path, tables | {"fx": None}, currency="EUR")) == FUNDS


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"bids": "lot,bidder,price / L1,A,€5 / L1,B,4"}, "This has no currency, while others"),
        ({"bids": "lot,bidder,price,currency / L1,A,€5,JPY"}, "its row's currency is JPY"),
        ({"bids": "lot,bidder,price,Ccy / L1,A,5,JPY"}, 'columns: {bids: {currency: "Ccy"}}'),
        ({"bids": "All prices in EUR / lot,bidder,price / L1,A,5"}, "hints at a currency"),
        ({"members": f"Amounts in euros / member,fund / {FIRMS}"}, "hints at a currency"),
        ({"members": f"In Canadian dollars / member,fund / {FIRMS}"}, "currency: CAD"),
        (YEN_LOT | {"bids": "lot,bidder,price,CCY / L1,A,5,USD"}, "a column that is not read says otherwise"),
        ({"fx": "currency,unit,rate / JPY,100,0.65"}, "for how many units"),
        ({"fx": "currency,rate / USD,0.9"}, "its own is 1"),
        ({"fx": "currency,rate / JPY,0"}, "above zero"),
    ],
)
def test_a_currency_in_doubt_is_refused(tmp_path, tables, message):
    assert message in refusal(one_lot(tmp_path, FX | tables))


def test_a_settlement_in_a_disrupted_currency_is_paid_in_dollars_at_the_published_rate(load):
    # The waterfall meets CME's 100m and nothing more, so the 30m that is left is cut from A's EUR 50m at 1.2 (832).
    tables = {
        "members": "member,fund / A,0 / B,0 / D,0",
        "defaults": "defaulter,date / D,2026-03-02",
        "accounts": "defaulter,account,performance_bond,loss / D,proprietary,0,130000000",
        "settlements": "date,member,account,amount,currency / 2026-03-03,A,proprietary,50000000,EUR"
        " / 2026-03-03,B,proprietary,-60000000,USD",
        "fx": "currency,rate / EUR,1.2",
    }
    cycle = load("drill", tables).cycles.iloc[0]
    assert (cycle.collects, cycle.haircut) == (60_000_000, 30_000_000)
