"""What holds of any drill that mixes changes of membership, deposits, ports, defaults, cycles and a close-out."""

import random
from collections import Counter
from datetime import date, timedelta
from functools import cache

import drawn
import pytest
from support import load_accepting, write

DAYS = [day for day in (date(2026, 3, 2) + timedelta(days) for days in range(19)) if day.weekday() < 5]
FAILURE = date(2026, 6, 30)
HEADINGS = {
    "members": "member,fund,max_assessment,deposit,admitted,released,successor,merged",
    "deposits": "date,member,fund,deposit",
    "defaults": "defaulter,date,other_assets",
    "accounts": "defaulter,account,performance_bond,collateral,loss,variation",
    "ports": "defaulter,account,receiver,accepted",
    "settlements": "date,member,account,amount,received",
    "closing_accounts": "member,account,value,collateral",
}
STEADY = ["A", "B", "C", "F"]
MILLION = 1_000_000
SEEDS = range(20)


def random_drill(seed):
    """Return each table's rows. Four members stay throughout, three come or go, and up to three default."""
    draw = random.Random(seed)

    def amount(least, most):
        return draw.randint(least, most) * MILLION

    def holding():
        fund = amount(20, 90)
        return fund, 2 * fund, draw.choice(["", "", amount(10, 120)])

    defaulters = dict(zip("DEG", sorted(draw.choices([*DAYS[:5], *DAYS[11:13]], k=draw.randint(1, 3))), strict=False))
    tables = {name: [] for name in HEADINGS}
    tables["members"] = [(firm, *holding(), "", "", "", "") for firm in (*STEADY, *"DEG")]
    tables["members"].append(("JOINS", *holding(), draw.choice(DAYS), "", "", ""))
    tables["members"].append(("LEAVES", *holding(), "", draw.choice(DAYS), "", ""))
    tables["members"].append(("MERGES", *holding(), "", "", "A", draw.choice(DAYS)))
    tables["deposits"] = [(draw.choice(DAYS), firm, amount(20, 90), amount(10, 120)) for firm in draw.sample(STEADY, 2)]
    for firm, day in defaulters.items():
        tables["defaults"].append((firm, day, 0))
        house_loss = draw.choice([0, amount(100, 600), amount(1500, 2600), amount(1500, 2600)])
        tables["accounts"].append((firm, "proprietary", amount(50, 50), amount(50, 50), house_loss, 0))
        for account in ("customer_futures", "customer_foreign"):
            tables["accounts"].append(
                (firm, account, amount(40, 40), amount(40, 90), draw.choice([0, amount(0, 150)]), 0)
            )
        tables["ports"].append((firm, "customer_foreign", draw.choice([*STEADY, "JOINS"]), draw.choice(["yes", "no"])))
    for day in DAYS[DAYS.index(min(defaulters.values())) :][:10]:
        holders = draw.sample(
            [(firm, account) for firm in (*STEADY, *defaulters) for account in ("proprietary", "customer_futures")], 5
        )
        amounts = [amount(-200, 200) for _ in holders[1:]]
        for (firm, account), gain in zip(holders, [-sum(amounts), *amounts], strict=True):
            is_missed = gain < 0 and firm != "A" and draw.random() < 0.15
            tables["settlements"].append((day, firm, account, gain, -gain // 2 if is_missed else ""))
    tables["closing_accounts"] = [(firm, "proprietary", amount(-50, 50), amount(0, 50)) for firm in STEADY]
    return tables


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    def run(tables, seed):
        files = {name: drawn.table(HEADINGS[name], rows) for name, rows in tables.items() if rows}
        settings = {"rulebook": ("base", "irs-2012")[seed % 2], "restoration": seed % 5 > 0}
        folder = tmp_path_factory.mktemp("drill")
        return load_accepting(write(folder, files, report="drill", close_out_date=FAILURE, **settings))

    return run


@pytest.fixture(scope="module")
def drills(run):
    return cache(lambda seed: run(random_drill(seed), seed))


def as_known_on(day, tables):
    """Return the tables without anything that is dated after a day."""
    known = dict(tables)
    known["defaults"] = [row for row in tables["defaults"] if row[1] <= day]
    defaulters = {row[0] for row in known["defaults"]}
    for name in ("accounts", "ports"):
        known[name] = [row for row in tables[name] if row[0] in defaulters]
    for name in ("deposits", "settlements"):
        known[name] = [row for row in tables[name] if row[0] <= day]
    known["members"] = []
    for *standing, admitted, released, successor, merged in tables["members"]:
        if admitted and admitted > day:
            admitted = date(2030, 1, 1)  # a port may name it
        if released and released > day:
            released = ""
        if merged and merged > day:
            successor = merged = ""
        known["members"].append((*standing, admitted, released, successor, merged))
    return known


def test_the_drills_reach_every_kind_of_event(drills):
    seen = Counter()
    for seed in SEEDS:
        drill = drills(seed)
        seen["collateral"] += bool(drill.cycles.collateral.sum())
        seen["kept"] += bool(drill.cycles.withheld.sum())
        seen["missed before a default"] += any(
            day < drill.resolutions[-1].default.date for day in drill.missed_pays.values()
        )
        seen["ported"] += drill.porting.ported.any()
        seen["periods"] += drill.headroom.period_ends.nunique() > 1
        seen["surplus"] += not drill.surpluses.empty
    assert all(seen.values()), seen


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_dated_after_a_day_changes_a_result_as_of_that_day(run, drills, seed):
    tables = random_drill(seed)
    day = random.Random(seed).choice([day for day in DAYS[:14] if day >= tables["defaults"][0][1]])
    then = run(as_known_on(day, tables), seed)
    now = drills(seed)
    defaulters = {row[0] for row in tables["defaults"] if row[1] <= day}
    for name in ("charges", "waterfall", "pools", "porting"):
        assert then.result(name).rows == tuple(row for row in now.result(name).rows if row[0] in defaulters), name
    for name in ("cycles", "haircuts", "surpluses", "fund_calls"):
        by_then = [[row for row in drill.result(name).rows if row[0] <= day] for drill in (then, now)]
        assert by_then[0] == by_then[1], name


@pytest.mark.parametrize("seed", SEEDS)
def test_money_that_its_owner_does_not_need_meets_no_other_loss(run, drills, seed):
    """A defaulter that owes nothing, and each customer pool that lacks nothing, is given a billion more."""
    drill = drills(seed)
    missed = {(holder.member, holder.account) for cycle in drill.aftermath.cycles for holder in cycle.unreceived}
    pools = list(drill.pools.itertuples())
    owing = {firm for firm, _ in missed} | {pool.defaulter for pool in pools if pool.shortfall}
    lacking = missed | {(pool.defaulter, pool.account) for pool in pools if pool.shortfall or pool.support}
    tables = random_drill(seed)
    richer = []
    for firm, account, bond, collateral, *rest in tables["accounts"]:
        is_needed = firm in owing if account == "proprietary" else (firm, account) in lacking
        richer.append((firm, account, bond, collateral + (0 if is_needed else 1000 * MILLION), *rest))
    after = run(tables | {"accounts": richer}, seed)
    for name in ("charges", "haircuts", "surpluses", "fund_calls"):
        assert after.result(name).rows == drill.result(name).rows, name


@pytest.mark.parametrize("seed", SEEDS)
def test_a_gain_is_kept_only_from_a_house_and_only_up_to_what_its_own_default_cost(drills, seed):
    drill = drills(seed)
    cost = Counter({firm: pools.shortfall.sum() * 100 for firm, pools in drill.pools.groupby("defaulter")})
    for cycle in drill.aftermath.cycles:
        for holder, amount in cycle.unreceived.items():
            assert cycle.from_collateral.get(holder, 0) <= amount
            cost[holder.member] += amount - cycle.from_collateral.get(holder, 0)
        for holder, amount in cycle.withheld.items():
            cost[holder.member] -= amount
            assert holder.account == "proprietary" and cost[holder.member] >= 0


@pytest.mark.parametrize("seed", SEEDS)
def test_nobody_is_charged_or_called_while_it_is_not_a_member(drills, seed):
    drill = drills(seed)
    tables = random_drill(seed)
    dates = {row[0]: row[4:] for row in tables["members"]}
    defaulted = {firm: day for firm, day, _ in tables["defaults"]}
    missed = {}
    for day, firm, _, _, received in tables["settlements"]:
        if received != "" and day in set(drill.cycles.date):
            missed.setdefault(firm, day)

    def is_member(firm, day):
        admitted, released, _, merged = dates[firm]
        is_in_default = defaulted.get(firm, date.max) <= day or missed.get(firm, date.max) < day
        return (admitted or day) <= day <= (released or day) and day < (merged or date.max) and not is_in_default

    for firm, day in defaulted.items():
        charged = set(drill.charges[drill.charges.defaulter == firm].member)
        assert charged == {member for member in dates if is_member(member, day)}
    assert all(is_member(call.member, call.date) for call in drill.fund_calls.itertuples())


@pytest.mark.parametrize("seed", SEEDS)
def test_a_figure_that_two_tables_give_is_the_same_in_both(drills, seed):
    drill = drills(seed)
    used = drill.waterfall.groupby("layer").used.sum()
    tiers = ["subordinated", "maintained", "seniorized"]
    assert drill.charges.total.sum() == used[[*tiers, "assessments"]].sum()
    assert drill.assessments.called.sum() == used["assessments"]
    assert drill.pools.shortfall.sum() == used.sum() - used["defaulter"]
    assert list(drill.priorities[tiers].sum(axis=1)) == list(drill.headroom.balance)
    for cycle in drill.cycles.itertuples():
        collects = drill.haircuts[drill.haircuts.date == cycle.date]
        assert (collects.collect.sum(), collects.haircut.sum()) == (cycle.collects, cycle.haircut)
        assert cycle.owed + cycle.collects + cycle.surplus == (
            cycle.pays + cycle.collateral + cycle.voluntary + cycle.haircut + cycle.carried
        )
    for claim in drill.close_out.itertuples():
        own = drill.haircuts[(drill.haircuts.member == claim.member) & (drill.haircuts.account == claim.account)]
        assert claim.extinguished == own.haircut.sum()
