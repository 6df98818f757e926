"""Stress results by day and account: the netting, and each day's cover. Amounts are worked by hand, in millions."""

import random
import re
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import product

import numpy as np
import pandas as pd
import pytest
from support import M, doubts, flags, refusal, text_of, values, whole_report, write

from clearinglib.rules.sizing import Losses
from clearinglib.solvers.field import Field
from clearinglib.solvers.sweep import sweep

MEMBERS = "member,fund / A,100m / B,80m / C,60m"
NETTING = (
    "date,scenario,member,account,customer,loss,performance_bond"
    " / 2026-06-30,s,A,proprietary,,-50m,100m / 2026-06-30,s,A,customer_futures,,400m,100m"
    " / 2026-06-30,s,B,proprietary,,300m,100m / 2026-06-30,s,B,customer_futures,,-500m,100m"
    " / 2026-06-30,s,C,customer_swaps,X,100m,20m / 2026-06-30,s,C,customer_swaps,Y,-90m,20m"
)
THREE_DAYS = {
    "members": (
        "member,fund,admitted,successor,merged / A,100m,,, / B,80m,,A,2026-06-03 / C,60m,,, / N,40m,2026-06-02,,"
    ),
    "deposits": "date,member,fund,deposit / 2026-06-02,C,200m,150m",
    "stress": (
        "date,member,up,down"
        " / 2026-06-01,A,200m,0 / 2026-06-01,B,150m,-10m / 2026-06-01,C,0,250m / 2026-06-01,N,900m,900m"
        " / 2026-06-02,A,300m,0 / 2026-06-02,B,10m,0 / 2026-06-02,C,0,20m / 2026-06-02,N,100m,0"
        " / 2026-06-03,A,100m,0 / 2026-06-03,B,110m,0 / 2026-06-03,C,0,30m / 2026-06-03,N,20m,0"
    ),
}
FUND = {"as_of": "2026-06-03", "fund_weights": {"performance_bond": 1}, "fund_months": 1}
ACTIVITY = "date,member,performance_bond / 2026-06-03,A,2 / 2026-06-03,C,1 / 2026-06-03,N,1"


def in_full(tables):
    return {name: re.sub(r"(?<=\d)m\b", "000000", text) for name, text in tables.items()}


def days_of(analysis):
    """Each day's Cover 1, Cover 2, resources and margin."""
    rows = analysis.daily_cover[["cover_1", "cover_2", "funded", "margin"]].to_numpy().tolist()
    return [tuple(amount / M for amount in row) for row in rows]


def exposures_of(stress):
    losses = stress.field.losses
    return dict(zip(losses.members, (losses.cents[0] / 100 / M).tolist(), strict=True))


def test_the_house_helps_its_customers_and_a_customer_pool_helps_nobody(load):
    stress = load("stress", in_full({"members": MEMBERS, "stress": NETTING}))
    assert exposures_of(stress) == {"A": 150, "B": 200, "C": 80}
    assert days_of(stress) == [(200, 350, 340, -10)]
    assert stress.daily_cover.loc[0, ["passed", "scenario", "members"]].tolist() == [False, "s", "B; A"]


@pytest.mark.parametrize(("rulebook", "swaps"), [("base", 70), ("cds-2013", 40)])
def test_futures_customers_are_one_pool_and_swaps_customers_are_only_under_cds(load, rulebook, swaps):
    tables = {
        "members": "member,fund,max_assessment / A,100m,0 / B,80m,0",
        "stress": "scenario,member,account,customer,loss,performance_bond"
        " / s,A,customer_futures,X,90m,20m / s,A,customer_futures,Y,-20m,10m / s,A,customer_foreign,,-99m,0"
        " / s,B,customer_swaps,X,90m,20m / s,B,customer_swaps,Y,-20m,10m",
    }
    assert exposures_of(load("stress", in_full(tables), rulebook=rulebook)) == {"A": 40, "B": swaps}


def test_each_day_is_tested_against_its_own_members_and_deposits(load):
    # N is no member on the 1st, when Cover 1 is in another scenario than Cover 2. From the 2nd C has 150 in the fund.
    # On the 3rd B's loss is A's, and its deposit is gone.
    stress = load("stress", in_full(THREE_DAYS))
    assert days_of(stress) == [(250, 350, 340, -10), (300, 400, 470, 70), (210, 230, 390, 160)]
    assert "not a member on the day of its results" in flags(stress)


def test_the_sweep_and_the_tables_by_scenario_are_of_the_day_with_least_margin(load):
    stress = load("stress", in_full(THREE_DAYS))
    assert values(stress, "adequacy", "scenario", "margin") == {"up": -10 * M, "down": 90 * M}
    # A and B leave 100 and 70. CME meets 100, and C the rest: its 60 and an assessment of 10.
    assert values(stress, "worst_cases", "member", "charge")["C"] == 70 * M
    assert set(stress.worst_cases.member) == {"A", "B", "C"}


def test_the_fund_is_the_largest_cover_2_in_its_window(load):
    earlier = " / 2026-04-30,A,999m,0 / 2026-04-30,B,0,0 / 2026-04-30,C,0,0"
    fund = load("fund", in_full(THREE_DAYS | {"activity": ACTIVITY, "stress": THREE_DAYS["stress"] + earlier}), **FUND)
    assert values(fund, "requirements", "member", "fund") == {"A": 200 * M, "C": 100 * M, "N": 100 * M}
    assert values(fund, "cover_2", "scenario", "loss") == {"up": 350 * M, "down": 250 * M}
    assert list(fund.daily_cover.date) == [date(2026, 4, 30), date(2026, 6, 1), date(2026, 6, 2), date(2026, 6, 3)]
    assert "Cover 2 is not met on a day that this report leaves out. See 30 April 2026." in flags(fund)


@pytest.mark.parametrize(("report", "settings"), [("stress", {}), ("fund", FUND)])
def test_both_reports_give_the_peak_the_mean_and_each_breach(load, report, settings):
    tables = THREE_DAYS | ({"activity": ACTIVITY} if report == "fund" else {})
    text = text_of(whole_report(load(report, in_full(tables), **settings)))
    assert "Cover 2 averages $326.7m and peaks at $400.0m, on 2 June 2026" in text
    assert "Cover 1 peaks at $300.0m" in text
    assert "The largest breach is $10.0m, on 1 June 2026" in text
    assert "CFTC Regulations 39.33" in text
    assert "Rule CFTC" not in text


def test_the_trace_goes_from_each_pools_row_to_the_margin(load):
    stress = load("stress", in_full({"members": MEMBERS, "stress": NETTING}))
    steps = [entry for entry in stress.explain("A").entries if entry.scope == "Cover on 30 June 2026"]
    found = [(entry.amount / 100 / M, sorted(source.row for source in entry.sources)) for entry in steps]
    assert found == [(200, [4, 5]), (-150, [2]), (300, [3]), (150, []), (350, [2, 3, 4, 5]), (-10, [2, 3, 4])]
    assert steps[1].citation[:2] == ("CFTC Regulation 39.11(c)(2)", "regulation")


@pytest.mark.parametrize(
    "stress",
    [
        "scenario,member,pnl / s,A,-70m / s,B,30m / s,C,0",
        "scenario,member,pnl,sign / s,A,70m,minus / s,B,30m,plus / s,C,0,",
        "scenario,member,pnl,loss / s,A,-70m,70m / s,B,,-30m / s,C,0,0",
    ],
)
def test_pnl_is_a_loss_with_its_sign_turned(load, stress):
    assert exposures_of(load("stress", in_full({"members": MEMBERS, "stress": stress}))) == {"A": 70, "B": 0, "C": 0}


@pytest.mark.parametrize(
    ("stress", "words"),
    [
        ("scenario,member,loss,pnl / s,A,5,5", "row 2, pnl: This is not `loss` with its sign turned"),
        ("scenario,member,pnl / s,A,5 / s,B,", "row 3, pnl: This is blank"),
        ("scenario,member,loss,performance_bond / s,A,5,1 / s,B,5,", "row 3, performance_bond: This is blank"),
        ("scenario,member,loss,date / s,A,5,2026-06-01 / s,B,5,", "row 3, date: This is blank"),
        ("scenario,member,loss,date / s,A,5,2026-07-01", "none is on or before 30 June 2026"),
        ("scenario,member,loss,customer / s,A,5,X", "row 2, customer: A proprietary account has no customer"),
        ("scenario,member,loss,account / s,A,5,proprietary / s,A,5,", "row 3, account: A blank means proprietary"),
        ("scenario,member,loss,account,date / s,A,5,,2026-06-01 / s,A,6,,2026-06-01", "row 3"),
        (
            "scenario,member,loss,account,customer / s,A,5,customer_swaps,X / s,A,5,customer_swaps,",
            "row 3, customer: The firm's other swaps customers are named",
        ),
    ],
)
def test_rows_that_contradict_are_refused_with_their_place(tmp_path, stress, words):
    tables = in_full({"members": MEMBERS, "stress": stress})
    assert words in refusal(write(tmp_path, tables, report="stress", as_of="2026-06-30"))


def test_a_fund_that_can_run_out_is_an_exception_even_on_a_day_with_more_margin(load):
    # On the 1st the margin is least, but A and B leave only 70 and 80 after their funds, against 100 and 60.
    # On the 2nd C alone leaves 260, against 100 and 180. With B in default too, 80 of that is gone.
    stress = (
        "date,member,s / 2026-06-01,A,170m / 2026-06-01,B,160m / 2026-06-01,C,0"
        " / 2026-06-02,A,0 / 2026-06-02,B,0 / 2026-06-02,C,320m"
    )
    found = flags(load("stress", in_full({"members": MEMBERS, "stress": stress})))
    assert "can exhaust the fund. See 2 June 2026." in found


def test_a_day_before_any_deposit_is_given_counts_the_new_requirements_and_says_so(load):
    tables = {
        "members": "member / A / C / N",
        "deposits": "date,member,fund / 2026-06-03,A,10m / 2026-06-03,C,10m / 2026-06-03,N,10m",
        "stress": "date,scenario,A,C,N / 2026-06-02,s,300m,100m,0 / 2026-06-03,s,50m,50m,0",
        "activity": ACTIVITY,
    }
    fund = load("fund", in_full(tables), **FUND)
    assert days_of(fund) == [(300, 400, 500, 100), (50, 100, 130, 30)]
    assert "count its new requirement. See 2 June 2026." in flags(fund)
    assert "They run from 2 June 2026 to 3 June 2026, and Cover 2 may have been larger" in text_of(whole_report(fund))


@pytest.mark.parametrize(
    ("days", "raised"),
    [
        ((1, 8, 15, 22, 29), []),
        ((5, 12, 19, 26), []),
        ((2, 16, 30), []),
        ((1, 8, 15), ["stress.window: 2026-06-01 to 2026-06-15"]),
        ((26, 29, 30), ["stress.window: 2026-06-26 to 2026-06-30"]),
    ],
)
def test_results_for_only_part_of_the_window_are_doubted_but_weekly_ones_are_not(tmp_path, days, raised):
    stress = "date,scenario,A,C,N" + "".join(f" / 2026-06-{day:02},s,{100 + day}m,90m,20m" for day in days)
    tables = in_full({"members": "member / A / C / N", "stress": stress, "activity": ACTIVITY})
    params = write(tmp_path, tables, report="fund", **FUND | {"as_of": "2026-06-30"})
    assert [doubt for doubt in doubts(params) if doubt.startswith("stress")] == raised


def test_a_fund_review_of_daily_results_needs_its_day(tmp_path):
    tables = in_full(THREE_DAYS | {"activity": ACTIVITY})
    assert "as_of: This is needed" in refusal(write(tmp_path, tables, report="fund", fund_weights=FUND["fund_weights"]))


@pytest.fixture(scope="module")
def month():
    """Sound results, in which only A has customers, one of them leaves, and a scenario is added."""
    rows = []
    for day in pd.bdate_range("2026-06-01", "2026-06-18").strftime("%Y-%m-%d"):
        accounts = [(firm, "proprietary", "") for firm in "ABC"] + [("A", "customer_futures", "")]
        accounts += [("A", "customer_swaps", name) for name in ("XY" if day < "2026-06-10" else "X")]
        for scenario in ("s", "t", "u", "v", "w")[: 4 if day < "2026-06-05" else 5]:
            rows += [(day, scenario, *account, 60 * M + len(rows), 50 * M) for account in accounts]
    return pd.DataFrame(rows, columns=["date", "scenario", "member", "account", "customer", "loss", "performance_bond"])


def scaling(column, factor, where):
    return lambda rows: rows.assign(**{column: rows[column].mask(rows.eval(where), rows[column] * factor)})


def without(where):
    return lambda rows: rows.query(f"not ({where})")


THAT_DAY = "date == '2026-06-15'"
SLIPS = [
    (lambda rows: rows, None),
    (without(f"{THAT_DAY} and member == 'B'"), "stress.missing: B, 2026-06-15"),
    (without(f"{THAT_DAY} and member == 'A' and scenario == 't'"), "stress.missing: A, 2026-06-15 t"),
    (
        without(f"{THAT_DAY} and account == 'customer_futures' and scenario == 't'"),
        "stress.missing: A, 2026-06-15 t customer futures",
    ),
    (
        without(f"{THAT_DAY} and account == 'customer_futures'"),
        "stress.missing_accounts: A, 2026-06-15 customer futures",
    ),
    (without(f"{THAT_DAY} and scenario == 't'"), "stress.missing_scenarios: 2026-06-15 t"),
    (without(THAT_DAY), "stress.missing_days: 2026-06-15"),
    (scaling("loss", -1, THAT_DAY), "stress.loss: no losses on 2026-06-15"),
    (lambda rows: rows.rename(columns={"loss": "pnl"}), "stress.loss: no losses"),
    (scaling("loss", 1000, f"{THAT_DAY} and member == 'B'"), "stress.loss: B on 2026-06-15"),
    (scaling("performance_bond", 1000, THAT_DAY), "stress.performance_bond: 2026-06-15"),
    (
        lambda rows: pd.concat([without(THAT_DAY)(rows), rows.query("date == '2026-06-12'").assign(date="2026-06-15")]),
        "stress.repeated: 2026-06-15",
    ),
]


@pytest.mark.parametrize(("slip", "doubt"), SLIPS, ids=[str(doubt) for _, doubt in SLIPS])
def test_each_slip_in_daily_results_raises_its_own_doubt_and_no_other(tmp_path, month, slip, doubt):
    tables = in_full({"members": MEMBERS}) | {"stress": slip(month).to_csv(index=False)}
    assert list(doubts(write(tmp_path, tables, report="stress"))) == ([doubt] if doubt else [])


def test_a_multiple_is_a_shock_only_when_it_scales_the_loss_before_the_bond(load):
    # Two defaults pass CME's 100 and the survivor's 100 once each leaves more than its own 100 and another 100.
    members = "member,fund / A,100m / B,100m / C,100m"
    net = load("stress", in_full({"members": members, "stress": "scenario,member,loss / s,A,100m / s,B,100m / s,C,0"}))
    rows = "scenario,member,loss,performance_bond / s,A,1100m,1000m / s,B,1100m,1000m / s,C,0,1000m"
    gross = load("stress", in_full({"members": members, "stress": rows}))
    assert [float(stress.reverse_stress.fund[0]) for stress in (net, gross)] == [2.001, 1.091]
    assert "2.001 times the losses of scenario “s” after performance bonds" in text_of(whole_report(net))
    assert not re.search("shock|stress at which", text_of(whole_report(net)), re.IGNORECASE)
    assert "1.091×\nShock that exhausts the fund" in text_of(whole_report(gross))


def exposure_at(rows, factor):
    """One firm's exposure in cents at a factor in thousandths. Each row is a pool."""
    net = {account: factor * loss - 1000 * bond for account, loss, bond in rows}
    house = net.pop("proprietary,", 0)
    return max(0, house + sum(max(0, amount) for amount in net.values())) * 100 // 1000


@pytest.mark.parametrize("seed", range(4))
def test_each_multiple_is_the_least_at_which_the_scaled_accounts_go_past_its_layer(load, seed):
    draw = random.Random(seed)
    accounts = ["proprietary,", "customer_futures,", "customer_swaps,X", "customer_swaps,Y"]
    members = "member,fund,group,successor / A,90m,G, / B,50m,G, / C,30m,, / D,70m,, / E,0,,D"
    book = {}
    for scenario, firm in product("st", "ABCDE"):
        held = draw.sample(accounts, draw.randint(1, 4))
        book[scenario, firm] = [(name, draw.randint(-99 * M, 200 * M), draw.randint(0, 150 * M)) for name in held]
    rows = [f"{s},{firm},{name},{loss},{bond}" for (s, firm), own in book.items() for name, loss, bond in own]
    table = " / ".join(["scenario,member,account,customer,loss,performance_bond", *rows])
    stress = load("stress", in_full({"members": members, "stress": table}))

    def depth_at(scenario, factor):
        """The deepest layer, by an ordinary sweep of exposures that are scaled and netted here."""
        lost = [[exposure_at(book[scenario, firm], factor) for firm in "ABCDE"]]
        cents = np.array(lost)[:, :4] + [0, 0, 0, lost[0][4]]
        field = Field(stress.swept_members, Losses((scenario,), tuple("ABCD"), cents), stress.rulebook)
        return np.flatnonzero(sweep(field, lambda done: None).by_scenario[0]).max()

    for scenario, *multiples in stress.result("reverse_stress").rows:
        for layer, multiple in enumerate(multiples):
            factor = int(multiple * 1000)
            assert depth_at(scenario, factor - 1) <= layer < depth_at(scenario, factor)
    assert stress.frontier.multiple[1] == stress.reverse_stress.fund.min()


def test_a_loss_within_its_bond_has_a_multiple_and_a_hedged_one_has_none(load):
    # In t, A's house gains more than its customers lose, at any multiple. In s, 50 must pass 60 and a fund of 100.
    rows = (
        "scenario,member,account,loss,performance_bond / s,A,proprietary,50m,60m / s,A,customer_futures,0,0"
        " / t,A,proprietary,-90m,60m / t,A,customer_futures,80m,0"
    )
    stress = load("stress", in_full({"members": MEMBERS, "stress": rows}))
    assert [row[1] for row in stress.result("reverse_stress").rows] == [Fraction(3201, 1000), None]


def test_a_case_opens_as_a_drill_with_each_account_and_bond(load):
    drill = load("stress", in_full({"members": MEMBERS, "stress": NETTING})).drill("s", ["A", "B"])
    # A's 150 and B's 200 leave 50 and 120 after their funds. CME meets 100.
    assert values(drill, "charges", "member", "total") == {"C": 70 * M}
    assert values(drill, "pools", "defaulter account", "loss")["A", "customer_futures"] == 400 * M


def test_a_what_ifs_fund_holds_on_every_day_and_in_the_drill_of_a_case(load):
    # On the last day A, C and N have 100, 200 and 40, which are halved. B has merged by then, and keeps its 80.
    halved = load("stress", in_full(THREE_DAYS)).what_if(fund=170 * M)
    assert [funded for _, _, funded, _ in days_of(halved)] == [330, 350, 270]
    # The 2nd is now the tightest. A leaves 250 and N 80, so after CME's 100 the survivors pay 230 at 80 to 100.
    charges = values(halved.drill("up", ["A", "N"]), "charges", "member", "total")
    assert charges == {"B": Decimal("102222222.22"), "C": Decimal("127777777.78")}
    assert values(halved, "worst_cases", "member", "charge")["C"] == charges["C"]
