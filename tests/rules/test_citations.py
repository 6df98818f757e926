"""Every kind of step in the trace: its amount, and the provision, paragraph and basis that it cites.

Amounts are in millions, worked by hand beside each case.
"""

from decimal import Decimal
from typing import NamedTuple

import pytest
from support import M, load_accepting, write

CASES = {
    # The survivors hold 480. D's fund of 60 is the most that bidding moves, half on each lot: A's miss subordinates
    # 30 and E's two its whole 40; B's win seniorizes 30 and C's 25. The loss of 3,000 and 60 of lots uses D's 160,
    # CME's 100, the fund and 1,320 of assessments. Of the 1,000 left, A gives 100 and has 900 cut.
    "whole": {
        "members": "member,fund / A,100e6 / B,200e6 / C,50e6 / D,60e6 / E,40e6 / F,30e6 / G,20e6 / H,20e6 / I,20e6",
        "defaults": "defaulter,date,recovery,called / D,2026-03-02,50e6,2026-03-03 10:00 ET",
        "accounts": "defaulter,account,performance_bond,loss / D,proprietary,100e6,3000e6",
        "lots": "lot,category,performance_bond,open_interest,winner / L1,Energy,100e6,50, / L2,Energy,100e6,50,C",
        "bids": "lot,bidder,price / L1,B,-40e6 / L1,A,-90e6 / L1,C,-40000001 / L1,F,pass / L2,C,-20e6 / L2,B,0",
        "mandates": "member,category,open_interest / E,Energy, / G,Energy, / H,Energy,0 / I,Energy,9",
        "exemptions": "member,category,status / G,Energy,granted",
        "contributions": "member,amount / A,100e6",
        "settlements": "date,member,account,amount / 2026-03-04,A,proprietary,2000e6 / "
        "2026-03-04,B,proprietary,-2000e6 / 2026-03-05,B,proprietary,-132e6",
        "positions": "member,account,contract,quantity / D,proprietary,K,5 / A,proprietary,K,-8 / B,proprietary,K,3",
    },
    # Other assets of 4 pay that much variation. The house's 50 then meets the other 6 that customers are short.
    "accounts": {
        "members": "member,fund / A,100e6 / D,0",
        "defaults": "defaulter,date,other_assets,irs_loss / D,2026-03-02,4e6,7e6",
        "accounts": "defaulter,account,performance_bond,loss,variation / D,proprietary,50e6,0,0 / "
        "D,customer_futures,20e6,30e6,30e6",
    },
    # R1 misses its reserve. R2 clears at -30, so A's 60% is paid 18; B's 40% is under its minimum. A delivers H for 1.
    "formats": {
        "members": "member,fund / A,100e6 / B,100e6 / D,60e6",
        "defaults": "defaulter,date / D,2026-03-02",
        "accounts": "defaulter,account,performance_bond,loss / D,proprietary,100e6,0",
        "lots": "lot,category,performance_bond,reserve,replaces,pricing,side / R1,Rates,100e6,-50e6,,, / "
        "R2,Rates,100e6,,R1,uniform, / H,Rates,10e6,,,,buy",
        "bids": "lot,bidder,share,price,offer / R1,A,,-60e6, / R2,A,60%,-20e6, / R2,B,40%,-30e6, / H,A,,,1e6 / H,B,,5,",
        "mandates": "member,category,minimum_share / B,Rates,50%",
        "tier_amounts": "member,subordinated,seniorized / B,7e6,0",
    },
    # After CME's 100 and the fund's 100, A is assessed 150 and B 100. B pays 70, so A is assessed 30 more.
    "non-payer": {
        "members": "member,fund / A,60e6 / B,40e6 / D,0",
        "defaults": "defaulter,date / D,2026-03-02",
        "accounts": "defaulter,account,performance_bond,loss / D,proprietary,0,450e6",
        "unpaid": "member,defaulter,amount / B,D,30e6",
    },
    # W gives notice within D1's period, which has ended by D2's default.
    "withdrawal": {
        "members": "member,fund,withdrawn / A,50e6, / W,50e6,2026-03-03 / D1,0, / D2,0,",
        "defaults": "defaulter,date / D1,2026-03-02 / D2,2026-03-17",
        "accounts": "defaulter,account,performance_bond,loss / D1,proprietary,0,0 / D2,proprietary,0,0",
    },
    # Base's 600 takes 50 of CME, its tranche of 320, all 160 commingled and 70 of assessments. Alt's 50 is CME's.
    "classes": {
        "members": "member,fund / A,400e6 / B,400e6 / D,0",
        "class_funds": "member,product_class,fund / A,Base,400e6 / B,Alt,400e6",
        "defaults": "defaulter,date / D,2026-03-02",
        "accounts": "defaulter,account,product_class,performance_bond,loss / D,proprietary,Base,0,600e6 / "
        "D,proprietary,Alt,0,50e6",
    },
    # After CME's 50 and its fund of 10, A is assessed 15 of its 40.
    "cds": {
        "members": "member,fund,max_assessment / A,10e6,40e6 / D,0,0",
        "defaults": "defaulter,date / D,2026-03-02",
        "accounts": "defaulter,account,performance_bond,loss / D,proprietary,0,75e6",
    },
    # 1,125 is mutualized: CME's 100, the fund's 260 and 715 of assessments leave 50. With only 125 received against
    # a collect of 200, the haircut is 125. A passes on a fifth of its 275, and nets -30, 50 and its restored 100.
    "chain": {
        "members": "member,fund,fund_cash,dealer / A,100e6,40e6,yes / B,160e6,160e6,no / D,0,0,no",
        "defaults": "defaulter,date,recovery / D,2026-03-02,10e6",
        "accounts": "defaulter,account,performance_bond,collateral,loss / D,proprietary,100e6,100e6,1225e6 / "
        "D,customer_futures,100e6,110e6,0 / D,customer_foreign,50e6,45e6,0",
        "ports": "defaulter,account,receiver,accepted / D,customer_futures,A,yes / D,customer_foreign,A,yes",
        "default_cycles": "defaulter,date,account,amount / D,2026-03-02,proprietary,-1225e6",
        "liquidity_needs": "defaulter,account,need,facilities,treasuries,haircut / D,proprietary,400e6,50e6,100e6,2%",
        "carried": "member,carried_member,weight / A,A,80 / A,B,20",
        "settlements": "date,member,account,customer,amount,received / 2026-03-03,A,customer_futures,c,200e6, / "
        "2026-03-03,B,proprietary,,-205e6,125e6 / 2026-03-03,D,proprietary,,5e6,",
        "positions": "member,account,contract,quantity / D,proprietary,K,100 / A,proprietary,K,-100",
        "tear_up_orders": "date,contract,quantity / 2026-03-03,K,40",
        "closing_accounts": "member,account,value,collateral / A,proprietary,-30e6,50e6",
    },
    "selection": {
        "members": "member,otc / E,no / I,no / N,no / O,yes / U,no / V,no / X,no",
        "categories": "category,required_bidders,otc / Energy,2,no / FX,0,yes",
        "activity": "date,member,category,performance_bond,volume,open_interest / 2026-06-30,X,Energy,6,4,1 / "
        "2026-06-30,U,Energy,2,2,1 / 2026-06-30,E,Energy,1,2,1 / 2026-06-30,N,Energy,1,2,1 / 2026-06-30,O,FX,1,1,1",
        "volunteers": "category,bidder / Energy,V",
        "exemptions": "member,category,status / E,Energy,granted",
        "capabilities": "member,capable / X,yes / N,no",
        "overrides": "member,category,action,reason / X,Energy,remove,Leaving",
        "mandates": "member,category / X,Energy",
    },
}
SETTINGS = {
    "whole": {"prices": "bidder_pays", "proportionality_threshold": 0.1, "tear_up": "line_by_line"},
    "formats": {"prices": "bidder_pays", "share_prices": "whole_lot"},
    "chain": {"close_out_date": "2026-03-04"},
    "classes": {"rulebook": "base-2024"},
    "cds": {"rulebook": "cds-2013"},
    "selection": {"report": "selection", "as_of": "2026-06-30"},
}

# Case | whose step | words in it | amount | provision | paragraph | basis | input rows
TABLE = """
whole | F | this row does not count (declined) | | standing_bid | 802.B.6 | assumption | bids 5, lots 2
whole | B | be paid 40,000,000.00 won | | best_price | 802.B.6 | assumption | bids 2, lots 2
whole | C | be paid 20,000,000.00 won | | designated_winner | 802.B.6 | rule | bids 6, lots 3
whole | B | to pay 0.00 is competitive, as no | | no_benchmark | 24-346 note 3 | assumption | bids 6, bids 7, lots 3
whole | A | bond, so it is non-competitive | | competitive_band | 24-346 note 3 | letter | bids 2, bids 3, lots 2
whole | C | trails the winner by 1.00, | | competitive_band | 24-346 note 3 | letter | bids 2, bids 4, lots 2
whole | E | so it failed to bid | | duty_to_bid | 914.2 | rule | lots 2, mandates 2
whole | G | it held an exemption | | excuse | 914 | rule | exemptions 2, lots 2, mandates 3
whole | H | it had no open interest | | excuse | 914 | rule | lots 2, mandates 4
whole | I | interest was too small | | proportionality_threshold | 914 | assumption | lots 2, lots 3, mandates 5
whole | | with its lots' cost | 3060 | account_loss | 802.A.2 | rule | accounts 2, bids 2, bids 6, lots 2, lots 3
whole | | The loss, over all accounts | 3060 | account_loss | 802.A.2 | rule | accounts 2, defaults 2
whole | | collateral, fund and assets meet | 160 | defaulter | 802.A | rule | accounts 2, defaults 2
whole | D | Its own fund balance | 60 | defaulter | 802.A | rule | members 5
whole | A | Its fund balance | 100 | fund_balance | 802.A.4 | rule | members 2
whole | A | the defaulter's fund | 60 | subordination_limit | 802.B.1.iii | rule | members 2, members 5
whole | E | move is its own fund | 40 | subordination_limit | 802.B.1.iii | rule | members 6
whole | A | 100% of that is tiered | 60 | tier_share | 802.B.1.iii | assumption | members 5
whole | A | 2 lots in proportion to their bonds, | | tier_cap | 802.B.1.iii | assumption | lots 2, lots 3
whole | A | is subordinated | 30 | tier_cap | 802.B.1.iii | assumption | lots 2
whole | C | is seniorized | 25 | tier_cap | 802.B.1.iii | assumption | lots 3
whole | | CME's contribution, which is at most 100,000,000.00 | 100 | cme_contribution | 802.B.1.i | rule |
whole | | The subordinated tier of 70,000,000.00 | 70 | subordinated | 802.B.1.iii.a | rule |
whole | | The maintained tier of 355,000,000.00 | 355 | maintained | 802.B.1.iii.b | rule |
whole | | The seniorized tier of 55,000,000.00 | 55 | seniorized | 802.B.1.iii.c | rule |
whole | | Assessment authority of | 1320 | assessments | 802.B.1.iv | rule |
whole | | The waterfall leaves uncovered | 1000 | uncovered | 802.B.7 | rule |
whole | A | Its share, on its | 30 | subordinated | 802.B.1.iii.a | rule | members 2
whole | A | Its total charge | 375 | maintained | 802.B.1.iii.b | rule | members 2
whole | A | What more it could be charged | 275 | period_assessment | 802.B.1.iv; 802.H | assumption | members 2
whole | A | is due by 19:00 New York time on 3 March | | fedwire_close | 802.B.5 | assumption | defaults 2
whole | | Uncovered by the waterfall | 1000 | pooled_losses | 802.B.7(a) | assumption |
whole | | cycle 1: cut from | 900 | haircuts | 802.B.7(b)(v)(B) | rule |
whole | A | Haircut of its proprietary collect | 900 | haircuts | 802.B.7(b)(v)(B) | rule | settlements 2
whole | A | surplus repays its assessments | 27.5 | cycle_surplus | 802.B.7(b)(iv) | rule |
whole | A | Used of its offer | 100 | voluntary | 802.B.7(b)(v)(A) | rule | contributions 2
whole | | Recovered | 50 | refunds | 802.E | rule | defaults 2
whole | A | Refund of the 100,000,000.00 that it bore (voluntary) | 50 | refunds | 802.E | rule | defaults 2
whole | A | 5 of its 8 contracts are torn up | | tear_ups | 802.B.8 | rule | positions 3
accounts | | Loss on the customer futures account | 30 | account_loss | 802.A.2 | rule | accounts 3
accounts | | Unassigned assets pay | 4 | default_cycle | 802.A.5.ii | rule | accounts 3, defaults 2
accounts | | The proprietary surplus goes to | 6 | transfer | 802.G.6 | rule | accounts 3, defaults 2
accounts | | Customers' collateral meets | 20 | swaps_customers | 802.G | rule | accounts 3
formats | A | trails the reserve | | reserve | 802.B.6 | assumption | bids 2, lots 2
formats | A | R2 replaced this round | | rounds | 802.B.6 | assumption | lots 2
formats | A | 20,000,000.00 for the whole lot, won 60% | | parts | 802.B.6 | assumption | bids 3, lots 3
formats | B | 30,000,000.00 for the whole lot, won 40% | | parts | 802.B.6 | assumption | bids 4, lots 3
formats | A | at the clearing price, it is paid | 18 | parts | 802.B.6 | assumption | bids 3, bids 4, lots 3
formats | B | against a minimum of 50% | | minimum_share | 914.2 | assumption | bids 4, mandates 2
formats | A | so its offer counts | | two_way | 802.B.6 | assumption | bids 5, lots 4
formats | A | to be paid 1,000,000.00 won | | best_price | 802.B.6 | assumption | bids 5, lots 4
formats | B | as it gave no offer | | two_way | 802.B.6 | assumption | bids 6, lots 4
formats | B | own amount that is subordinated | 7 | tier_amounts | 802.B.1.iii | guidelines | tier_amounts 2
accounts | | may meet its IRS loss | 7 | irs_surplus | 802.D.1 | rule | defaults 2
non-payer | | Loss on the proprietary account | 450 | account_loss | 802.A.2 | rule | accounts 2
non-payer | | The maintained tier of | 100 | whole_fund | 802.B.1.iii.b | rule |
non-payer | | Assessment authority of | 250 | assessments | 802.B.1.iv | rule |
non-payer | B | Its share, on its 40,000,000.00 | 40 | whole_fund | 802.B.1.iii.b | rule | members 3
non-payer | B | Its share, on its 110,000,000.00 | 100 | assessments | 802.B.1.iv | rule | members 3
non-payer | B | Its total charge, as paid | 110 | whole_fund | 802.B.1.iii.b | rule | members 3
non-payer | B | It did not pay this much | 30 | non_payment | 802.B.5 | rule | unpaid 2
non-payer | A | What earlier defaults leave | 0 | restoration | 802.F | assumption | members 2
withdrawal | W | It was released before this default | | withdrawal | 802.B.5 | rule | members 3
classes | | Mutualized in the Alt class | 50 | class_losses | 802.A.5; 802.D.2 | assumption | class_funds 3
classes | | Mutualized in the Base class | 600 | class_losses | 802.A.5; 802.D.2 | assumption | class_funds 2
classes | | CME's contribution, which | 100 | tranche_order | 802.B.4 | rule |
classes | | The maintained tier of | 480 | within_tranche | 802.B.4 | assumption |
classes | | Assessment authority of | 70 | tranche_order | 802.B.4 | rule |
cds | A | What more it could be charged | 25 | cooling_off_days | 8H802.H | rule | members 2
whole | | The fund is used once | | one_fund | 802.B.1.ii | assumption |
whole | A | to restore its deposit by 3 March | 100 | restoration_days | 802.F | rule | members 2
classes | | The commingled tranche is split | 160 | commingled_split | 802.B.4.iii | assumption |
chain | | it is short of its bond by | 5 | porting_collateral | 802.G | rule | accounts 4, ports 3
chain | | futures account ports to A | 110 | porting | 802.G | rule | accounts 3, ports 2
chain | | Loss on the customer foreign account | 0 | account_loss | 802.A.2 | rule | accounts 4
chain | | and the loss to mutualize is | 1125 | later_cycles | 802.A.5.iii | rule | default_cycles 2
chain | A | It charges B, which it carries | 55 | recharge | 802.B.5 | assumption | carried 3
chain | B | Not received of its proprietary pay | 80 | funds_received | 802.B.7(b)(iii) | rule | settlements 3
chain | D | its own collect is kept | 5 | defaulters_gains | 802.A.5.iii | rule | settlements 4
chain | A | Haircut of its customer futures | 125 | haircuts | 802.B.7(b)(v)(B) | rule | settlements 2
chain | A | 40 of its 100 contracts | | portion | 802.B.8(c) | rule | positions 3, tear_up_orders 2
chain | A | that it bore (haircuts) | 10 | refunds | 802.E | rule | defaults 2
chain | A | the part for its customer c | 10 | refunds | 802.E | rule | defaults 2
chain | | must be fixed by 3 April | | close_out_days | 818.D | rule |
chain | A | account nets positions | 120 | close_out | 818.C | rule | closing_accounts 2
chain | | sales, lines and repos raise | 50 | liquidity | 817; 822.A | rule | liquidity_needs 2
chain | A | by the defaulter's Treasuries | 19.6 | cash_substitution | 822.A.1.a | assumption | members 2
chain | A | it replaces non-cash fund assets | 60 | dealer_cash | 822.A.1.b | assumption | members 2
chain | | are left to pay dealers in | 192 | dealer_variation | 822.A.2 | assumption |
chain | | is its loss in the default cycle | 1225 | first_cycle | 802.A.5.ii | assumption | default_cycles 2
selection | | too few volunteers | | mandatory_categories | 24-346 section A | assumption | categories 2
selection | | The rules make it mandatory | | otc_mandate | 8F014 | rule | categories 3
selection | | seats are open | | seats | 914 | assumption | categories 2, volunteers 2
selection | X | At a margin weight of 50% it scores | | margin_weight | 914.A and B | assumption | activity 2
selection | X | is not exempt and passes | | capability | 914.C | assumption | capabilities 2
selection | U | is not exempt and passes | | unassessed_firms | 914.C | assumption |
selection | N | so it is not capable | | capability | 914.C | assumption | capabilities 3
selection | E | so it is exempt | | exemption | 914 | rule | exemptions 2
selection | V | It is a volunteer | | seats | 914 | assumption | volunteers 2
selection | I | so it is ineligible | | eligibility_months | 24-346 section B | letter |
selection | X | so it is ineligible | | otc_mandate | 8F014 | rule | categories 3, members 8
selection | O | It is an OTC member | | otc_mandate | 8F014 | rule | categories 3, members 5
selection | X | number 1 of those who can be seated, so its status is mandated | | seats | 914 | assumption |
selection | U | number 2 of those who can be seated, so its status is reserve | | seats | 914 | assumption |
selection | X | overrides it is removed | | committee_override | 914 | assumption | overrides 2
selection | U | overrides it is mandated | | committee_override | 914 | assumption | overrides 2
selection | X | in force it is released | | seats | 914 | assumption | mandates 2
selection | U | in force it is added | | seats | 914 | assumption |
"""


class Step(NamedTuple):
    case: str
    member: str
    words: str
    amount: str
    provision: str
    paragraph: str
    basis: str
    rows: str


STEPS = [Step(*map(str.strip, line.split("|"))) for line in TABLE.strip().splitlines()]


@pytest.fixture(scope="module")
def traces(tmp_path_factory):
    entries = {}
    for case, tables in CASES.items():
        settings = {"report": "drill"} | SETTINGS.get(case, {})
        in_full = {name: text.replace("e6", "000000") for name, text in tables.items()}
        entries[case] = load_accepting(write(tmp_path_factory.mktemp(case), in_full, **settings)).record.entries
    return entries


@pytest.mark.parametrize("step", STEPS, ids=lambda step: f"{step.case}-{step.member}-{step.provision}")
def test_a_step_gives_its_amount_paragraph_basis_and_rows(traces, step):
    entry = next(entry for entry in traces[step.case] if entry.member == step.member and step.words in entry.step)
    assert entry.citation == (step.paragraph, step.basis, step.provision)
    assert entry.amount == (Decimal(step.amount) * M * 100 if step.amount else None)
    rows = [f"{source.file.removesuffix('.csv')} {source.row}" for source in sorted(set(entry.sources))]
    assert ", ".join(rows) == step.rows


@pytest.mark.parametrize("case", CASES)
def test_the_table_has_every_kind_of_step(traces, case):
    assert not [entry.step for entry in traces[case] if not any(step.words in entry.step for step in STEPS)]


def test_a_member_has_no_share_of_a_tier_in_which_it_holds_nothing(traces):
    shares = [entry.amount for entry in traces["whole"] if entry.member == "F" and "Its share" in entry.step]
    assert shares == [30 * M * 100, 82.5 * M * 100]  # its maintained fund, and 275% of it


def test_a_non_payer_is_not_told_what_more_it_could_be_charged(traces):
    assert {entry.member for entry in traces["non-payer"] if "What more" in entry.step} == {"A"}
