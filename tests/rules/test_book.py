"""The defaulter's book: from positions, prices, fills and expenses to the loss."""

import random
from dataclasses import replace
from decimal import Decimal

import pytest
from support import M, doubts, flags, load_accepting, refusal, text_of, values, whole_report, write

import clearinglib as cl
from clearinglib import exhibits
from clearinglib.core.errors import CheckError
from clearinglib.rules import bridge

PRICES = "date,contract,multiplier,price / 2026-02-27,CL,1000,72 / 2026-03-02,CL,1000,70 / 2026-03-03,CL,1000,68"
# Long 100,000 falls from 72 to 66.50, which is 550m. Selling 60,000 at 68 saves 90m. Costs are 5m, and the lot 15m.
CRUDE = {
    "members": "member,fund / A,300000000 / B,100000000 / D,60000000",
    "defaults": "defaulter,date / D,2026-03-02",
    "accounts": "defaulter,account,performance_bond / D,proprietary,170000000",
    "positions": "member,account,contract,quantity / D,proprietary,CL,100000",
    "settlement_prices": f"{PRICES} / 2026-03-04,CL,1000,66.50",
    "fills": "defaulter,date,account,contract,quantity,price / D,2026-03-03,proprietary,CL,-60000,68",
    "expenses": "defaulter,amount / D,5000000",
    "lots": "lot,category,performance_bond,deadline / L1,Energy,100000000,2026-03-04 10:00",
    "bids": "lot,bidder,price,time / L1,A,-15000000,2026-03-04 09:30",
}
# Customers X and Y are long 10 and 30, and the price falls from 71 to 69 and then to 65.
CUSTOMERS = {
    "members": CRUDE["members"],
    "defaults": "defaulter,date,closed / D,2026-03-02,2026-03-03",
    "accounts": "defaulter,account,customer,performance_bond / D,customer_futures,X,9000 / D,customer_futures,Y,27000",
    "positions": "member,account,customer,contract,quantity / D,customer_futures,X,CL,10 / D,customer_futures,Y,CL,30",
    "settlement_prices": "date,contract,multiplier,price / 2026-02-27,CL,1000,71 / 2026-03-02,CL,1000,69 / "
    "2026-03-03,CL,1000,65",
}
FILLS = "defaulter,date,account,customer,contract,quantity,price,method"
BIDDER_PAYS = {"prices": "bidder_pays"}


@pytest.fixture(scope="module")
def crude(tmp_path_factory):
    return cl.load(write(tmp_path_factory.mktemp("crude"), CRUDE, report="drill", **BIDDER_PAYS))


def steps(drill):
    return {step: amount / M for step, amount in values(drill, "loss_bridge", "step", "amount").items()}


def loss(drill):
    return drill.waterfall.used.sum() / M


def quantities(drill):
    return drill.book[["opening", "ported", "traded", "auctioned", "open"]].to_numpy().tolist()


def test_the_book_gives_the_loss_its_variation_and_its_cycles(crude):
    assert steps(crude) == {"market": 550, "trades": -90, "expenses": 5, "auctions": 15}
    assert loss(crude) == 480
    assert crude.setup.accounts[0].variation == 200 * M * 100
    # On the last day 40,000 lose 1.50, and the expenses fall due.
    assert [amount / M for amount in crude.ledger.amount] == [-200, -200, -65, -15]
    assert quantities(crude) == [[100_000, 0, -60_000, -40_000, 0]]
    assert (crude.book.average_price[0], crude.book.loss[0]) == (68, 460 * M)


def test_the_report_says_why_the_loss_arose(crude):
    why = "$550.0m as the market moved, hedges and sales saved $90.0m, and auctions and expenses cost $20.0m"
    assert why in text_of(exhibits.summary(crude))
    assert "D: its positions lose $550.0m, and hedges and sales save $90.0m" in text_of(exhibits.accounts(crude))


def test_the_trace_reaches_the_rows_of_the_position_its_prices_and_its_fill(crude):
    rows = {entry.citation.provision: (entry.amount, sorted(map(str, entry.sources))) for entry in crude.record.entries}
    prices = "settlement_prices.csv, row"
    assert rows["book_prices"] == (550 * M * 100, ["positions.csv, row 2", f"{prices} 2", f"{prices} 5"])
    assert rows["fills"] == (-90 * M * 100, ["fills.csv, row 2", f"{prices} 5"])
    assert rows["expenses"] == (5 * M * 100, ["expenses.csv, row 2"])


def test_customers_sold_on_one_day_all_get_the_average_price(load):
    fills = f"{FILLS} / D,2026-03-03,customer_futures,X,CL,-10,70, / D,2026-03-03,customer_futures,Y,CL,-30,66,"
    drill = load("drill", CUSTOMERS | {"fills": fills})
    assert values(drill, "book", "customer", "average_price") == {"X": 67, "Y": 67}
    assert values(drill, "book", "customer", "loss") == {"X": 40_000, "Y": 120_000}


def test_a_book_entry_takes_its_cycles_price(load, tmp_path):
    # X is long 10 and Y short 10. They offset at 69, two points below the opening, and the later fall is nobody's.
    tables = CUSTOMERS | {"positions": CUSTOMERS["positions"].replace("30", "-10")}
    sale = f"{FILLS} / D,2026-03-02,customer_futures,X,CL,-10,,book_entry"
    drill = load("drill", tables | {"fills": f"{sale} / D,2026-03-02,customer_futures,Y,CL,10,,book_entry"})
    assert values(drill, "book", "customer", "loss") == {"X": 20_000, "Y": -20_000}
    assert "fills.method: CL, 2026-03-02" in doubts(write(tmp_path, tables | {"fills": sale}, report="drill"))


def test_an_option_has_no_variation_and_is_worth_its_price(load):
    # Short 100 puts, sold for a premium long ago, cost 8 each to buy back. Ten futures bought at 70 close at 65.
    tables = {
        "accounts": "defaulter,account,performance_bond / D,proprietary,700000",
        "positions": "member,account,contract,quantity,trade_price / D,proprietary,P,-100, / D,proprietary,CL,10,70",
        "settlement_prices": "date,contract,multiplier,price,option / 2026-02-27,P,1000,5,yes / "
        "2026-03-02,P,1000,6,yes / 2026-03-03,P,1000,8,yes / 2026-03-02,CL,1000,69, / 2026-03-03,CL,1000,65,",
    }
    drill = load("drill", CUSTOMERS | tables)
    assert values(drill, "book", "contract", "loss") == {"P": 800_000, "CL": 50_000}
    assert drill.setup.accounts[0].variation == 10_000 * 100


def test_the_books_variation_decides_porting_and_what_ports_is_no_loss(load):
    ports = {"ports": "defaulter,account,customer,receiver,accepted / D,customer_futures,X,A,yes"}
    assert values(load("drill", CUSTOMERS | ports), "porting", "reason", "lacking") == {"owes_variation": 80_000}
    flat_at_first = {"settlement_prices": CUSTOMERS["settlement_prices"].replace("69", "71")}
    drill = load("drill", CUSTOMERS | ports | flat_at_first)
    assert values(drill, "loss_bridge", "customer step", "amount") == {("Y", "market"): 180_000}
    assert drill.waterfall.used.sum() == 180_000
    assert quantities(drill) == [[10, -10, 0, 0, 0], [30, 0, 0, 0, 30]]


def test_a_lot_that_fails_leaves_its_part_of_a_position_open(load):
    tables = {
        "positions": "member,account,contract,quantity,lot / D,proprietary,CL,75000,L1 / D,proprietary,CL,25000,L2",
        "lots": f"{CRUDE['lots']} / L2,Energy,30000000,2026-03-04 10:00",
    }
    drill = load("drill", CRUDE | tables, **BIDDER_PAYS)
    assert quantities(drill) == [[100_000, 0, -60_000, -30_000, 10_000]]
    # A further defaulter has the same book and no lots.
    assert values(drill.what_if(defaulters=["D", "B"]), "book", "defaulter", "open") == {"D": 10_000, "B": 40_000}


def whole_market(**changes):
    """D's 40,000 that are left go to A, which then loses a point to B. Nobody has a fund, so there are haircuts."""
    tables = {
        "members": "member,fund / A,0 / B,0 / D,0",
        "positions": f"{CRUDE['positions']} / B,proprietary,CL,-40000",
        "settlement_prices": f"{CRUDE['settlement_prices']} / 2026-03-05,CL,1000,65.50",
    }
    return CRUDE | tables | changes


def test_later_prices_feed_the_haircut_cycles_and_nothing_counts_twice(load):
    drill = load("drill", whole_market(), **BIDDER_PAYS)
    assert loss(drill) == 480
    settled = {(row.member, str(row.date)): row.amount for row in drill.settlements}
    assert settled == {("A", "2026-03-05"): -40 * M * 100, ("B", "2026-03-05"): 40 * M * 100}
    assert drill.aftermath.haircuts == {"B": 40 * M * 100}
    assert drill.what_if(hedges=False).settlements == drill.settlements


def test_later_prices_change_nothing_without_the_survivors_positions(load):
    later = {"settlement_prices": f"{CRUDE['settlement_prices']} / 2026-03-05,CL,1000,60"}
    assert loss(load("drill", CRUDE | later, **BIDDER_PAYS)) == 480


def test_a_typed_loss_stands_beside_positions_that_are_only_for_a_tear_up(load):
    tables = {name: CRUDE[name] for name in ("members", "defaults", "settlement_prices")}
    tables["accounts"] = "defaulter,account,performance_bond,loss / D,proprietary,170000000,300000000"
    tables["positions"] = f"{CRUDE['positions']} / B,proprietary,CL,-100000"
    drill = load("drill", tables, tear_up="full")
    assert (loss(drill), len(drill.loss_bridge)) == (300, 0)


TYPED = "defaulter,account,performance_bond,loss,variation / D,proprietary,170000000"
REFUSED = [
    ({"accounts": f"{TYPED},480000000,"}, "row 2, loss: The loss is 480,000,000.00 here, and the book gives 465,000,"),
    ({"accounts": f"{TYPED},,5"}, "row 2, variation: The variation is 5.00 here, and the book gives 200,000,000.00"),
    ({"accounts": f"{TYPED},, / D,customer_futures,5,,"}, "row 3, loss: This is blank, and a blank is not zero"),
    ({"settlement_prices": PRICES.replace("02-27", "03-04")}, 'has no opening price for "CL"'),
    ({"settlement_prices": PRICES.split(" / 2026-03")[0]}, "has no prices from 2 March 2026 to 4 March 2026"),
    ({"fills": CRUDE["fills"].replace("CL", "NG")}, 'Cycle 1 of 4 March 2026 has no price for "NG"'),
    ({"fills": CRUDE["fills"].replace("03-03", "03-05")}, "row 2, date: This is after the book closes, on 4 March"),
    ({"fills": CRUDE["fills"].removesuffix("68")}, "row 2, price: This is blank"),
    ({"fills": f"{FILLS} / D,2026-03-03,proprietary,,CL,-5,67,book_entry"}, "its cycle's price, which is 68."),
    ({"fills": CRUDE["fills"].replace("proprietary", "customer_futures")}, "customer_futures is not in accounts"),
    ({"defaults": "defaulter,date,closed / D,2026-03-02,2026-03-01"}, "closes on 1 March 2026, before the default"),
    (whole_market(positions=f"{CRUDE['positions']} / B,proprietary,CL,-100000"), '"CL" is net short 100,000'),
    (whole_market(positions=CRUDE["positions"]), "Prices after the close give the haircut cycles"),
    (
        {"default_cycles": "defaulter,date,account,amount / D,2026-03-03,proprietary,-465000000"},
        'Cycle 1 of 2 March 2026 of "D" proprietary is 200,000,000.00 from what the book gives',
    ),
]


@pytest.mark.parametrize(("tables", "message"), REFUSED, ids=range(len(REFUSED)))
def test_a_missing_price_or_a_contradiction_is_refused(tmp_path, tables, message):
    assert message in refusal(write(tmp_path, CRUDE | tables, report="drill", **BIDDER_PAYS))


@pytest.mark.parametrize(
    ("table", "right", "slip", "doubt"),
    [
        ("fills", ",68", ",680", "fills.price: CL, 2026-03-03, 680"),
        ("settlement_prices", ",70", ",7.0", "settlement_prices.price: CL, 2026-03-02, cycle 1"),
        ("positions", ",100000", ",-100000", "positions.quantity: D"),
        ("settlement_prices", ",1000,", ",1000000,", "settlement_prices.multiplier: D"),
    ],
)
def test_a_slip_in_the_book_is_doubted(tmp_path, table, right, slip, doubt):
    tables = CRUDE | {table: CRUDE[table].replace(right, slip)}
    assert doubt in doubts(write(tmp_path, tables, report="drill", **BIDDER_PAYS))


@pytest.mark.parametrize(
    ("quote", "price"),
    [("132'205", "132.640625"), ("132-16+", "132.515625"), ("132’20.25", "132.6328125"), ("132'007", "132.0234375")],
)
def test_a_listed_contracts_price_may_be_in_32nds(load, quote, price):
    tables = {
        "positions": CUSTOMERS["positions"].replace("CL", "ZT"),
        "settlement_prices": f"date,contract,multiplier,price / 2026-02-27,ZT,2000,133 / 2026-03-03,ZT,2000,{quote}",
        "fills": f"{FILLS} / D,2026-03-03,customer_futures,X,ZT,-10,{quote},",
    }
    drill = load("drill", CUSTOMERS | tables, thirty_seconds=["z*"])
    assert drill.book.average_price[0] == Decimal(price)
    assert drill.book.loss.sum() == 80_000 * (133 - Decimal(price))


def test_32nds_of_another_contract_are_refused_and_those_after_a_point_are_doubted(tmp_path):
    tables = CUSTOMERS | {"settlement_prices": CUSTOMERS["settlement_prices"].replace("69", "69'16")}
    assert "may be a price in 32nds" in refusal(write(tmp_path, tables, report="drill", thirty_seconds=["ZN"]))
    tables["settlement_prices"] = tables["settlement_prices"].replace("'", ".")
    assert "settlement_prices.price: CL in 32nds" in doubts(
        write(tmp_path, tables, report="drill", thirty_seconds="CL")
    )


def test_members_are_called_to_restore_the_fund_once_the_book_has_closed(load):
    tables = {name: text for name, text in CRUDE.items() if name not in ("lots", "bids")}
    assert set(map(str, load("drill", tables).fund_calls.date)) == {"2026-03-04"}


def test_old_closing_prices_are_an_exception(load):
    drill = load("drill", CRUDE | {"settlement_prices": PRICES}, **BIDDER_PAYS)
    assert "They are of 3 March 2026, and 4 March 2026 has none" in flags(drill)


def test_a_what_if_scales_the_markets_move_or_leaves_out_the_hedges(crude):
    larger = crude.what_if(market=1.5)
    assert steps(larger) == {"market": 825, "trades": -135, "expenses": 5, "auctions": 15}
    assert larger.setup.accounts[0].variation == 300 * M * 100
    assert loss(crude.what_if(hedges=False)) == 570
    assert loss(larger.what_if(hedges=False, market=2)) == 1120
    assert loss(crude.what_if(hedges=False).what_if(hedges=True)) == 480
    swept = crude.sweep("waterfall", market=[0, 1.5])
    assert swept.groupby("market").used.sum().tolist() == [20 * M, 710 * M]


def test_a_loss_that_a_what_if_sets_replaces_the_books(crude):
    for changed, expected in ((crude.what_if(losses={"D": 600e6}), 615), (crude.what_if(total_loss=900e6), 900)):
        assert (loss(changed), len(changed.loss_bridge), len(changed.ledger)) == (expected, 0, 0)
        assert "as the market moved" not in text_of(exhibits.summary(changed))
    assert loss(crude.what_if(market=2, total_loss=900e6)) == 900
    assert loss(crude.what_if(total_loss=900e6).what_if(hedges=False)) == 990


def test_the_book_goes_to_whoever_defaults_instead(crude):
    changed = crude.what_if(defaulters=["B", "D"], market=2)
    by_firm = values(changed, "loss_bridge", "defaulter step", "amount")
    assert by_firm["B", "market"] == by_firm["D", "market"] == 1100 * M
    assert changed.checks
    assert list(crude.what_if(defaulters="B").book.defaulter) == ["B"]


def test_a_what_if_on_the_market_needs_a_book_and_a_multiple(crude, load):
    typed = {"accounts": f"{TYPED},300000000,"} | {name: CRUDE[name] for name in ("members", "defaults")}
    with pytest.raises(cl.InputError, match="no book"):
        load("drill", typed).what_if(market=2)
    with pytest.raises(cl.InputError, match="not a multiple"):
        crude.what_if(market=-1)


def test_an_anonymous_edition_holds_nothing_of_the_book(crude):
    secrets = ("$550", "$90", "66.5", "100,000 ", "CL", "market moved")
    assert all(secret in text_of(exhibits.summary(crude)) for secret in ("$550", "$90"))
    said = text_of(whole_report(crude.what_if(anonymize=True)))
    assert not [secret for secret in secrets if secret in said]


def test_a_bridge_that_does_not_add_up_to_the_loss_stops_the_run(crude):
    (resolution,) = crude.resolutions
    (found,) = bridge.bridges(crude.setup.books, resolution)
    with pytest.raises(CheckError):
        bridge.check([replace(found, auction_cost=found.auction_cost + 1)], resolution, crude.rulebook)


def random_book(seed):
    """Return tables with odd prices and multipliers, so that rows must be rounded, and each closing price."""
    draw = random.Random(seed)
    holders = ["proprietary,", "customer_futures,X", "customer_futures,Y", "customer_swaps,Z"]
    prices = ["date,cycle,contract,multiplier,price"]
    closing = {}
    for contract, multiplier in (("K", "12.5"), ("L", "0.37"), ("N", "1000")):
        for cycle in ("2026-02-27,1", "2026-03-02,1", "2026-03-02,2", "2026-03-03,1", "2026-03-04,1"):
            closing[contract] = Decimal(draw.randint(900_000, 1_100_000)) / 10_000
            prices.append(f"{cycle},{contract},{multiplier},{closing[contract]}")
    positions = ["member,account,customer,contract,quantity"]
    fills = [FILLS]
    for holder in holders:
        for contract in closing:
            positions.append(f"D,{holder},{contract},{draw.randint(-999, 999)}")
            quantity = draw.choice([-1, 1]) * draw.randint(1, 999)
            fills.append(f"D,2026-03-0{draw.randint(2, 3)},{holder},{contract},{quantity},{draw.randint(90, 110)}.07,")
    accounts = ["defaulter,account,customer,performance_bond", *(f"D,{holder},2000000" for holder in holders)]
    lots = f"{CRUDE['lots'].replace('deadline', 'deadline,account')},customer_futures"
    tables = {"accounts": accounts, "positions": positions, "fills": fills, "settlement_prices": prices}
    return CRUDE | {name: " / ".join(rows) for name, rows in tables.items()} | {"lots": lots}, closing


@pytest.mark.parametrize("seed", range(5))
def test_the_bridge_is_the_loss_and_its_cycles_and_a_fill_at_the_close_changes_nothing(tmp_path, seed):
    tables, closing = random_book(seed)
    drill = load_accepting(write(tmp_path / "before", tables, report="drill", **BIDDER_PAYS))
    assert drill.loss_bridge.amount.sum() == drill.pools.loss.sum() == -drill.ledger.amount.sum()
    tables["fills"] += f" / D,2026-03-04,proprietary,,L,777,{closing['L']},"
    after = load_accepting(write(tmp_path / "after", tables, report="drill", **BIDDER_PAYS))
    for table in ("loss_bridge", "ledger", "waterfall", "charges"):
        assert after.table(table).equals(drill.table(table))
