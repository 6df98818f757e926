"""Seeded random inputs that mix every provision, for the properties."""

import random

RULEBOOKS = ("base", "base-2024", "irs-2012", "cds-2013")


def money(cents):
    return f"{'-' * (cents < 0)}{abs(cents) // 100}.{abs(cents) % 100:02}"


def table(head, rows):
    return "\n".join([head, *(",".join(map(str, row)) for row in rows)])


def shuffled(tables, seed):
    draw = random.Random(seed)
    lines = {name: text.split("\n") for name, text in tables.items()}
    return {name: "\n".join([head, *draw.sample(rows, len(rows))]) for name, (head, *rows) in lines.items()}


def drill(seed):
    """The tables and settings of a drill, and each member's requirement and largest assessment in cents."""
    draw, rulebook = random.Random(seed), RULEBOOKS[seed % 4]
    unit = draw.choice([7, 10**10])  # amounts of a few cents show up rounding
    members = [f"M{n}" for n in range(draw.randint(4, 8))]
    funds = {m: (draw.choice([0, 1, 1, 1, 1]) * draw.randint(1, unit), draw.randint(0, 2 * unit)) for m in members}
    defaulters, sound = members[: (count := draw.randint(1, 3))], members[count:]
    classes = ["X", "Y"] if rulebook == "base-2024" else [""]
    pools = [("proprietary", ""), ("customer_futures", ""), ("customer_swaps", "s1"), ("customer_swaps", "s2")]
    lots = [
        (f"{d}-{n}", d, f"C{n % 2}", money(draw.randint(1, unit)), pools[n][0])
        for d in defaulters
        for n in range(draw.randint(0, 3))
    ]
    accounts = [
        (d, *pool, name, money(draw.randint(0, unit)), money(draw.randint(-unit, draw.choice([1, 4, 12]) * unit)))
        for d in defaulters
        for pool in pools
        for name in classes
    ]
    bids = [
        (lot[0], m, money(price))
        for lot in lots
        for m, price in zip(sound, draw.sample(range(-unit, 2), len(sound)), strict=True)
        if draw.random() < 0.7
    ]
    held = [(m, draw.randint(-50, 50)) for m in members[:-1]]
    days = [23] if rulebook == "cds-2013" else [23, 24, 25, 26]
    tables = {
        "members": table("member,fund,max_assessment", [(m, *map(money, funds[m])) for m in members]),
        "defaults": table(
            "defaulter,date,other_assets,recovery",
            [
                (
                    d,
                    f"2026-03-{draw.choice([2, 2, 5, 20]):02}",
                    money(draw.randint(0, unit)),
                    money(draw.randint(0, 9 * unit)),
                )
                for d in defaulters
            ],
        ),
        "accounts": table("defaulter,account,customer,product_class,performance_bond,loss", accounts),
        "lots": table("lot,defaulter,category,performance_bond,account", lots),
        "bids": table("lot,bidder,price", bids),
        "mandates": table("member,category", [(m, c) for c in ("C0", "C1") for m in draw.sample(members, 3)]),
        "unpaid": table("member,defaulter", [(sound[-1], defaulters[0])] * (draw.random() < 0.3)),
        "settlements": table(
            "date,member,account,customer,amount",
            [
                (f"2026-03-{day}", m, *pool, money(draw.randint(-unit, unit)))
                for day in days
                for m in sound
                for pool in pools
            ],
        ),
        "positions": table(
            "member,account,contract,quantity",
            [(m, "proprietary", "K", q) for m, q in [*held, (members[-1], -sum(q for _, q in held))]],
        ),
    }
    if rulebook != "cds-2013":
        tables["contributions"] = table("member,amount", [(sound[0], money(draw.randint(0, unit)))])
    if rulebook == "base-2024":
        parts = {m: draw.randint(0, funds[m][0]) for m in members}
        rows = [row for m in members for row in ((m, "X", money(parts[m])), (m, "Y", money(funds[m][0] - parts[m])))]
        tables["class_funds"] = table("member,product_class,fund", rows)
    settings = {
        "rulebook": rulebook,
        "prices": "bidder_pays",
        "cme_contribution": money(unit),
        "restoration": draw.random() < 0.8,
    }
    return tables, settings | {"tear_up": "full" if rulebook == "cds-2013" else "line_by_line"}, funds


def stress(seed):
    """A few members, some in groups, with deposits above and below requirements and losses near the layers' edges."""
    draw, unit = random.Random(seed), [9, 9, 10**10][seed // 4 % 3]
    members = [
        (f"M{n}", draw.randint(0, unit), draw.randint(0, 3 * unit), draw.choice(["", "", "G", "H"]))
        for n in range(draw.randint(1, 6))
    ]
    losses = [
        (f"S{s}", m[0], money(draw.randint(-unit, draw.choice([1, 4, 14]) * unit))) for s in range(3) for m in members
    ]
    order = draw.choice(["smaller_first", "smaller_first", "larger_first"])
    cme = money(draw.randint(0, unit))
    deposits = [draw.choice([f, 0, draw.randint(0, f), f + draw.randint(0, 4 * unit)]) for _, f, _, _ in members]
    rows = [
        (m, money(f), money(a), g, money(d) if seed % 5 else "")
        for (m, f, a, g), d in zip(members, deposits, strict=True)
    ]
    tables = {
        "members": table("member,fund,max_assessment,group,deposit", rows),
        "stress": table("scenario,member,loss", losses),
    }
    return tables, {"rulebook": RULEBOOKS[seed % 4], "cme_contribution": cme, "same_day_order": order}


def auctions(seed):
    """Lots in every format, with one default. Few prices and times are drawn, so that ties are common."""
    draw, unit = random.Random(seed), [1, 10**6][seed % 2]
    firms, lots, bids = [f"M{n}" for n in range(5)], [], []
    for n in range(draw.randint(1, 3)):
        side, kind, earlier = draw.choice(["sell", "sell", "buy"]), draw.choice(["liquidation", "hedge"]), ""
        for attempt in range(draw.choice([1, 1, 2])):
            name, pricing = f"L{n}-{attempt}", draw.choice(["", "uniform", "pay_as_bid"])
            reserve, spread = (draw.choice(["", "", money(amount * unit)]) for amount in (draw.randint(-60, 20), 9))
            mark = draw.choice(["", money(-20 * unit)])
            terms = (kind, side, pricing, reserve, spread, earlier, mark)
            lots.append((name, f"C{n % 2}", money(100 * unit), "2026-03-03 11:00", *terms))
            earlier = name
            for place, firm in enumerate(firms):
                for rung in range(draw.choice([0, 1, 1, 3] if pricing else [0, 1, 1])):
                    price = draw.choice([-99, -70, -41, -41, -10, 7]) * unit
                    quotes = draw.choice(
                        [("Pass", ""), *[(money(price), money(price + draw.randint(0, 10) * unit))] * 7]
                    )
                    share = draw.choice(["10%", "1/3", "0.25"]) if pricing else ""
                    time = f"2026-03-03 {draw.choice([10, 10, 10, 11])}:{place}{rung}"
                    bids.append((name, firm, share, *quotes, time, draw.choice(["yes"] * 7 + ["no"])))
    mandates = [(m, c, draw.choice(["", "20%"]), draw.choice([0, 5, 5])) for c in ("C0", "C1") for m in firms[:4]]
    loss = money(draw.choice([0, 300, 700, 3000]) * unit)
    tables = {
        "members": table("member,fund", [(m, money(draw.randint(0, 90) * unit)) for m in [*firms, "D"]]),
        "defaults": "defaulter,date\nD,2026-03-02",
        "accounts": table("defaulter,account,performance_bond,loss", [("D", "proprietary", money(100 * unit), loss)]),
        "lots": table(
            "lot,category,performance_bond,deadline,kind,side,pricing,reserve,max_spread,replaces,mark", lots
        ),
        "bids": table("lot,bidder,share,price,offer,time,valid", bids),
        "mandates": table("member,category,minimum_share,open_interest", mandates),
    }
    return tables, {
        "prices": draw.choice(["bidder_pays", "clearing_house_pays"]),
        "share_prices": draw.choice(["whole_lot", "own_share"]),
        "later_bids": draw.choice(["add", "replace"]),
        "cme_contribution": money(100 * unit),
    }
