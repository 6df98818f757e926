"""The calculators, on examples worked by hand from their paragraphs."""

import io
import subprocess
import sys
from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import clearinglib as cl
from clearinglib import calculators
from clearinglib.inputs.tables.known import COLUMNS


def frame(text):
    """Return CSV text, with ` / ` between rows, as pandas reads it: with floats, and NaN for a blank."""
    return pd.read_csv(io.StringIO(text.replace(" / ", "\n")))


def calculate(function, columns, *tables):
    """Return some columns of a calculator's result, as a line of text for each row."""
    result = getattr(calculators, function)(*map(frame, tables))
    assert result.paragraph.all()
    assert not [cell for cell in result.to_numpy().flat if isinstance(cell, float)]
    return [" ".join(map(str, row)) for row in result[columns.split()].itertuples(index=False)]


def test_a_settlement_price_is_the_volume_weighted_price_to_the_nearest_tick():
    # (3 x 70.00 + 70.03) / 4 is 70.0075.
    tables = ("contract,quantity,price / CL,3,70.00 / cl,1,70.03", "contract,tick / CL,0.01")
    assert calculate("settlement_prices", "price method volume paragraph", *tables) == ["70.01 vwap 4 813.2"]


def test_only_outright_trades_in_the_period_count_and_else_its_last_midpoint():
    day = "2026-03-02 13:"
    trades = (
        f"contract,quantity,price,time,spread / A,9,60,{day}27:59, / A,1,70,{day}28:00, / A,1,72,{day}30:00,no"
        f" / A,9,80,{day}29:00,yes / B,5,99,{day}30:01,"
    )
    contracts = "contract,tick,opens,closes" + "".join(f" / {name},0.25,{day}28,{day}30" for name in "ABC")
    quotes = f"contract,bid,offer,time / B,50,51,{day}29 / B,40,41,{day}28 / B,1,2,{day}31 / A,1,2,{day}29"
    found = calculate("settlement_prices", "price paragraph", trades, contracts, quotes)
    assert found == ["71.00 813.2", "50.50 813.3", "None 813.5, 813.9"]


@pytest.mark.parametrize(
    ("price", "terms", "settled"),
    [
        ("70.005", ",", "70.01"),
        ("-37.625", ",", "-37.63"),
        ("70.005", "69,", "70.00"),
        ("70.009", "69,nearest", "70.01"),
        ("70.009", "69,previous", "70.00"),
        ("70.001", "71,previous", "70.01"),
        ("70.01", "69,previous", "70.01"),
    ],
)
def test_a_price_between_ticks_is_rounded_as_its_contract_says(price, terms, settled):
    tables = (f"contract,quantity,price / CL,1,{price}", f"contract,tick,previous,rounding / CL,0.01,{terms}")
    assert calculate("settlement_prices", "price", *tables) == [settled]


def test_all_sizes_settle_at_one_price_that_each_can_trade_at():
    # Ticks of 0.10 and 0.25 meet every 0.50.
    trades = "contract,quantity,price / BIG,1,4000.30 / MINI,50,3990"
    contracts = "contract,tick,settles_with / MINI,0.25,BIG / BIG,0.10,"
    found = calculate("settlement_prices", "contract price paragraph", trades, contracts)
    assert found == ["MINI 4000.5 813.2, 813.7", "BIG 4000.5 813.2, 813.7"]


@pytest.mark.parametrize("price", [0.1 + 0.2, np.float32(0.3), "0.30", Decimal("0.3")])
def test_floats_and_text_are_read_without_noise(price):
    # With its noise, the price would be above 0.3 and so go up towards the previous one.
    trades = pd.DataFrame({"contract": ["X"], "quantity": 1.0, "price": price})
    contracts = frame("contract,tick,previous,rounding / X,0.1,5,previous")
    assert list(calculators.settlement_prices(trades, contracts).price) == [Decimal("0.3")]


FX = "pair,side,notional,currency,rate"


@pytest.mark.parametrize(
    ("trade", "held"),
    [
        ("EUR/USD,buy,20000000,USD,1.35", "sell 14814814.81 EUR 20000000.00 True"),
        ("EUR/USD,SELL,15000000,EUR,1.35", "sell 15000000.00 EUR 20250000.00 False"),
        ("EUR/USD,sell,26100000,USD,1.305", "buy 20000000.00 EUR 26100000.00 True"),
        ("EUR/USD,buy,26300000,USD,1.315", "sell 20000000.00 EUR 26300000.00 True"),
        ("EUR/USD,buy,20000000,EUR,1.305", "buy 20000000.00 EUR 26100000.00 False"),
        ("usdjpy,buy,1000000000,JPY,150", "sell 6666666.67 USD 1000000000.00 True"),
    ],
)
def test_a_notional_in_the_second_currency_is_divided_and_its_side_turned(trade, held):
    assert calculate("normalize_fx", "side notional currency counter_amount normalized", f"{FX} / {trade}") == [held]


@pytest.mark.parametrize(
    ("terms", "held"),
    [
        ("USD,1.35,put,170100,EUR", "buy call 14814814.81 170100.00 EUR 0.01148175"),
        ("USD,1.35,call,200000,USD", "buy put 14814814.81 200000.00 USD 0.01350000"),
        ("EUR,1.35,put,100000,USD", "buy put 20000000.00 100000.00 USD 0.00500000"),
        ("EUR,1.35,put,200000,EUR", "buy put 20000000.00 200000.00 EUR 0.01000000"),
    ],
)
def test_an_option_keeps_its_side_and_premium_and_swaps_put_and_call(terms, held):
    trades = f"{FX},option,premium,premium_currency / EUR/USD,buy,20000000,{terms}"
    assert calculate("normalize_fx", "side option notional premium premium_currency premium_price", trades) == [held]


CALLS = "customer,date,initial,maintenance,equity,deposit"


def test_a_call_is_up_to_initial_and_the_market_cancels_it_only_there():
    accounts = (
        f"{CALLS} / K,2026-03-09,110,100,105, / K,2026-03-06,110,100,95, / K,2026-03-10,110,100,110,"
        " / L,2026-03-06,110,100,100, / L,2026-03-09,110,100,117,"
    )
    assert calculate("margin_calls", "customer call call_by cancelled outstanding releasable", accounts) == [
        "K 15.00 2026-03-09 0.00 15.00 0.00",
        "K 0.00 None 0.00 15.00 0.00",
        "K 0.00 None 15.00 0.00 0.00",
        "L 0.00 None 0.00 0.00 0.00",
        "L 0.00 None 0.00 0.00 7.00",
    ]


def test_a_second_call_counts_the_first_and_deposits_meet_the_oldest():
    # 85 and the call of 15 reach maintenance. 80 and 15 do not, so 15 more is called.
    days = ["02,110,100,95,", "03,110,100,85,", "04,110,100,80,", "05,110,100,100,20", "06,110,100,108,12"]
    accounts = CALLS + "".join(f" / K,2026-03-{day}" for day in days)
    assert calculate("margin_calls", "met call outstanding oldest", accounts) == [
        "0.00 15.00 15.00 2026-03-02",
        "0.00 0.00 15.00 2026-03-02",
        "0.00 15.00 30.00 2026-03-02",
        "20.00 0.00 10.00 2026-03-04",
        "10.00 0.00 0.00 None",
    ]


SIZES = "contract,quantity,against,ratio"
OPTIONS = f"{SIZES},exercise,expiry,strike / BIG,3,,,european,2026-03-20,50 / SMALL,-25,BIG,10"


@pytest.mark.parametrize(
    ("positions", "left"),
    [
        (f"{SIZES} / ES,3,, / MES,-25,ES,10", ["2 1", "20 -5"]),
        (f"{SIZES} / ES,3,, / MES,25,ES,10", ["0 3", "0 25"]),
        (f"{SIZES} / SI,-5,, / QI,12,SI,2.5", ["4 -1", "10 2"]),
        (f"{SIZES} / CL,3,, / MCL,-30,CL,10 / QM,-4,CL,2", ["3 0", "10 -20", "4 0"]),
        (f"{SIZES},hold_open / ES,3,,,yes / MES,-25,ES,10,", ["0 3", "0 -25"]),
        (f"{OPTIONS},european,2026-03-20,50", ["2 1", "20 -5"]),
    ],
)
def test_sizes_offset_at_their_ratio(positions, left):
    assert calculate("offsets", "offset quantity", positions) == left


@pytest.mark.parametrize(
    ("terms", "left"),
    [
        (",,,", "40 10 0 854.A"),
        ("yes,,,", "0 50 40 854.A, 854.C"),
        (",yes,,", "0 50 40 854.B, 854.C"),
        (",yes,error,1049", "20 30 20 854.B, 854.C"),
        (",,error,2000", "40 10 0 854.B"),
        (",yes,same_day,", "40 10 0 854.B.1"),
        (",yes,assignment,", "40 10 0 854.B.2"),
        (",yes,approved,100", "40 10 0 854.B.3"),
    ],
)
def test_in_the_spot_month_an_error_nets_up_to_two_percent(terms, left):
    positions = f"contract,quantity,hold_open,spot_month,exception,open_interest / CL,50,,,, / CL,-40,{terms}"
    assert calculate("offsets", "netted long short paragraph", positions) == [left]


def test_an_exception_nets_only_the_trades_that_have_it():
    positions = "contract,quantity,spot_month,exception / CL,50,yes, / cl,-35,, / CL,-5,,same_day"
    assert calculate("offsets", "netted long short", positions) == ["5 45 35"]


def test_house_and_customers_never_mix():
    positions = (
        f"member,account,customer,{SIZES} / A,,,ES,3,, / A,customer_futures,K,ES,-3,,"
        " / A,customer_futures,L,MES,30,ES,10 / B,,,ES,-3,,"
    )
    assert calculate("offsets", "netted offset quantity", positions) == ["0 0 3", "0 0 -3", "0 0 30", "0 0 -3"]
    assert calculate("offsets", "paragraph", positions) == ["854.A, 857"] * 3 + ["854.A"]


CAPITAL = "member,date,bank,capital ($m),share ($m),parent_capital ($m),parent_bank,max_assessment ($m) / A,2026-03-05"


@pytest.mark.parametrize(
    ("figures", "result"),
    [
        ("no,800,40,,,", "True 0.00 None 30000000.00 8H04.2.i(a), 8H04.3"),
        ("no,500,20,,,", "True 0.00 None 0.00 8H04.2.i(a), 8H04.3"),
        ("no,1000,,,,", "True 0.00 None 0.00 8H04.2.i(a)"),
        ("no,499,40,,,", "False 1000000.00 2026-03-10 30000000.00 8H04.2.i(a), 8H04.3"),
        ("yes,5000,40,,,", "True 0.00 None 0.00 8H04.2.ii"),
        ("yes,900,40,,,", "False 4100000000.00 2026-03-10 0.00 8H04.2.ii"),
        ("no,100,40,5000,yes,100", "True 0.00 None 0.00 8H04.2.i(b)"),
        ("no,100,40,4999,yes,100", "False 0.00 2026-03-10 0.00 8H04.2.i(b)"),
        ("no,100,40,700,no,120", "False 20000000.00 2026-03-10 30000000.00 8H04.2.i(b), 8H04.3"),
        ("no,800,40,2000,no,", "True 0.00 None 0.00 8H04.2.i(a)"),
    ],
)
def test_a_member_needs_capital_or_a_guaranty_and_a_small_one_posts_more(figures, result):
    columns = "passed shortfall cure_by excess_bond paragraph"
    assert calculate("capital_tests", columns, f"{CAPITAL},{figures}") == [result]


def test_a_member_of_no_exchange_keeps_a_deposit_of_five_million():
    members = "member,capital,membership_deposit / A,2000000000,4250000 / B,2000000000,6000000 / C,2000000000,"
    assert calculate("capital_tests", "deposit_shortfall", members) == ["750000.00", "0.00", "None"]


def test_a_model_needs_two_days_for_the_house_and_one_measure():
    models = (
        "product,account,liquidation_days,agricultural,otc,buffer,stress_weight,lookback_years,equivalent"
        " / Crude,proprietary,1,,,25%,,, / Crude,customer_futures,1,,,,0.25,, / Gold,,2,,,24%,0.24,9,"
        " / Notes,,2,,,,,10,yes / Corn,,1,yes,,,,, / Forwards,,1,,yes,,,,"
    )
    assert calculate("margin_floors", "least_days period_passed measures passed paragraph", models) == [
        "2 False buffer False 826(a), 829(a)",
        "None True stress_weight True 826(a), 829(a)",
        "2 True None False 826(a), 829(a)",
        "2 True lookback_years, equivalent True 826(a), 829(a)",
        "None True None True 826(b), 829(b)",
        "None True None True 826(b), 829(a)",
    ]


def test_each_event_has_its_count_of_days():
    # 19 January and 25 May are holidays, and 14 March and 10 May are on weekends.
    expected = {
        "error,2026-03-02": "2026-03-05 853.A.1.ii",
        "clearport_submission,2026-01-15": "2026-01-21 808.H",
        "unreconciled_trade,2026-03-06": "2026-03-09 809.B",
        "delivery_payment,2026-05-18": "2026-06-02 812",
        "surcharge,2026-03-02": "2026-03-16 852",
        "option_assignment,2026-03-02": "2026-03-03 854.B.2",
        "capital_shortfall,2026-03-05": "2026-03-10 8H04.2",
        "statement_filed,2026-03-05": "2026-03-10 8H04.6",
        "withdrawal_notice,2026-05-18": "2026-06-02 8H913.C",
        "application_refused,2026-03-04": "2026-03-14 8H912",
        "margin_shortfall,2026-03-02": "2026-03-03 8H930.E.1",
        "quarter_end,2026-03-31": "2026-05-10 8H934",
    }
    events = " / ".join(["event,date", *expected])
    assert calculate("deadlines", "deadline paragraph", events) == list(expected.values())


def test_an_appeal_needs_a_surcharge_above_the_threshold_and_may_be_late():
    rows = ["25000,", "25000.01,2026-03-16", "30000,2026-03-17"]
    events = "event,date,amount,done" + "".join(f" / surcharge,2026-03-02,{row}" for row in rows)
    assert calculate("deadlines", "deadline late", events) == ["None None", "2026-03-16 False", "2026-03-16 True"]


TICK = "contract,tick / CL,0.01"
TRADE = "contract,quantity,price / CL,1,70"
REFUSALS = [
    ("settlement_prices", ["contract,quantity / CL,1", TICK], '"price" is missing. Add it.'),
    ("settlement_prices", [f"{TRADE} / CL,,70", TICK], "row 3, quantity: This is blank"),
    ("settlement_prices", [f"{TRADE} / CL,,", TICK], "row 3"),
    ("settlement_prices", [f"{TRADE} / NG,1,3", TICK], "row 3, contract"),
    ("settlement_prices", [TRADE, f"{TICK} / CL,0.05"], "already in row 2"),
    ("settlement_prices", [TRADE, TICK, "contract,bid,offer / CL,71,70"], "row 2, bid: This is above the offer"),
    ("settlement_prices", ["contract,quantity,price,time / CL,1,70,2026-03-02 09:00", TICK], "row 2, opens"),
    ("settlement_prices", ["contract,quantity,price,date / CL,1,7,2026-03-02 / CL,1,7,2026-03-03", TICK], "one day"),
    ("settlement_prices", ["contract,quantity,price,status / CL,1,70,ok / CL,1,9,cancelled", TICK], "drop the column"),
    ("settlement_prices", ["contract,quantity,price / CL,1,132'205", TICK], "plain decimal"),
    ("settlement_prices", [TRADE, "contract,tick,settles_with / CL,1,QM / QM,1,CL"], "row 2, settles_with"),
    ("normalize_fx", [f"{FX} / EUR/USD,buy,1,GBP,1.35"], "Write EUR or USD"),
    ("normalize_fx", [f"{FX} / EUR/EUR,buy,1,EUR,1"], "row 2, pair"),
    ("normalize_fx", [f"{FX} / EUR/USD,hold,1,EUR,1"], "Write one of: buy, sell."),
    ("normalize_fx", [f"{FX} / EUR/USD,buy,1,USD,0"], "row 2, rate"),
    ("normalize_fx", [f"{FX} / EUR/USD,buy,€20,USD,1.35"], "written in €, but is read in USD"),
    ("normalize_fx", [f"{FX},premium / EUR/USD,buy,20,USD,1.35,1"], "row 2, option"),
    ("normalize_fx", [f"{FX},type / EUR/USD,buy,20,USD,1.35,Put"], "looks like option"),
    ("margin_calls", [f"{CALLS} / K,,2,2,1, / L,,2,2,1, / ,,4,4,2,"], "row 4"),
    ("margin_calls", [f"{CALLS} / K,,100,110,95,"], "row 2, maintenance"),
    ("margin_calls", [f"{CALLS} / K,,110,100,95, / K,2026-03-02,110,100,95,"], "row 2, date"),
    ("offsets", [f"{SIZES} / ES,3,, / MES,-25,ES,"], "row 3, ratio"),
    ("offsets", [f"{SIZES} / ES,3,mes,10 / MES,-25,ES,10"], "only on the smaller"),
    ("offsets", [f"{SIZES} / MES,-25,ES,10"], "row 2, against"),
    ("offsets", [f"{SIZES} / ES,3,, / MES,-5,ES,10 / MES,-5,ES,5"], "row 4, ratio: This differs from row 3"),
    ("offsets", [f"{OPTIONS},american,2026-03-20,50"], "Only European"),
    ("offsets", [f"{OPTIONS},european,2026-03-20,55"], "row 3, strike"),
    ("offsets", ["contract,quantity,exception / CL,5,error"], "row 2, open_interest"),
    ("offsets", ["contract,quantity,customer / CL,5,K"], "row 2, account"),
    ("offsets", ["contract,quantity,side / CL,5,long / CL,5,short"], "may give each figure's sign"),
    ("capital_tests", [f"{CAPITAL},no,800,,,,"], "row 2, share"),
    ("capital_tests", [f"{CAPITAL},no,100,40,900,no,"], "row 2, max_assessment"),
    ("capital_tests", [f"{CAPITAL},yes,100,40,900,no,50"], "A bank cannot"),
    ("capital_tests", ["member,capital,currency / A,2000000000,EUR"], "read in USD"),
    ("margin_floors", ["product,liquidation_days / Crude,2 / Gold,"], "row 3"),
    ("deadlines", ["event,date / error,2026-03-02 / error,"], "row 3"),
    ("deadlines", ["event,date / error,02/03/2026"], "2026-03-02"),
    ("deadlines", ["event,date,done / error,2026-03-02,2026-03-01"], "row 2, done"),
]


@pytest.mark.parametrize(("function", "tables", "words"), REFUSALS)
def test_bad_input_is_refused_with_its_place_and_a_cure_that_needs_no_setting(function, tables, words):
    with pytest.raises(cl.InputError) as refusal:
        getattr(calculators, function)(*map(frame, tables))
    assert words in str(refusal.value)
    assert "`" not in str(refusal.value)


def test_no_rows_give_no_rows_and_only_a_frame_will_do():
    assert list(calculators.deadlines(frame("event,date"))) == list(
        calculators.deadlines(frame("event,date / error,2026-03-02"))
    )
    assert list(calculators.deadlines(pd.DataFrame({"event": ["error"], "date": date(2026, 3, 2)})).deadline) == [
        date(2026, 3, 5)
    ]
    with pytest.raises(cl.InputError, match="A DataFrame is needed, not list"):
        calculators.deadlines([])


def test_the_calculators_cost_a_report_nothing():
    program = "import sys, clearinglib.cli; sys.exit('clearinglib.calculators' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
    assert cl.__getattr__("calculators") is calculators
    assert not {"trades", "quotes", "models", "events"} & COLUMNS.keys()
