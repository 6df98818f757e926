"""A drill's result tables. Each function's docstring is printed for readers, after the words `a row for`."""

from clearinglib.core.money import nearest_cent
from clearinglib.core.table import Kind
from clearinglib.reporting.results import Results, Rows
from clearinglib.reports.drill.bids import as_quoted, response_times, whole_lot_quote
from clearinglib.reports.drill.charges import charges_for
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.losses import starting_losses, unpaid_total
from clearinglib.reports.drill.lots import sales_in
from clearinglib.reports.drill.objectives import milestones
from clearinglib.reports.drill.period import assessments_for
from clearinglib.reports.drill.recovery import (
    cycle_totals,
    holder_haircuts,
    passed_on_haircuts,
    refunds_by_party,
    torn_positions,
)
from clearinglib.reports.drill.trend import actions_of
from clearinglib.rules.layers import LAYERS, TIERS, Layer
from clearinglib.rules.tranches import STEPS

RESULTS = Results()
WORD, TEXT, LABEL, FIRM, MONEY = Kind.WORD, Kind.TEXT, Kind.LABEL, Kind.FIRM, Kind.MONEY
DATE, TIME, COUNT, SHARE, FLAG = Kind.DATE, Kind.TIME, Kind.COUNT, Kind.SHARE, Kind.FLAG


@RESULTS.table(
    5, "1.1.0", lot=LABEL, bidder=FIRM, time=TIME, price=MONEY, fate=WORD, offer=MONEY, share=SHARE, fault=WORD
)
def bid_fates(drill: DrillFigures) -> Rows:
    """every row of `bids`, and whether it stands; `fault` is why it is invalid"""
    for auction in drill.auctions:
        for bid, fate in auction.fates:
            price, offer = drill.turned(bid.price), drill.turned(bid.offer)
            yield auction.lot.lot, bid.bidder, bid.time, price, fate, offer, bid.asked, auction.faults.get(bid, "")


@RESULTS.table(
    2,
    lot=LABEL,
    bidder=FIRM,
    outcome=WORD,
    category=LABEL,
    mandated=FLAG,
    price=MONEY,
    passing_price=MONEY,
    excuse=WORD,
    reason=WORD,
    owed=FLAG,
)
def outcomes(drill: DrillFigures) -> Rows:
    """every standing bid, and every mandated survivor without one; prices are for the whole lot"""
    for auction in drill.auctions:
        for bidder, verdict in auction.verdicts.items():
            yield (
                auction.lot.lot,
                bidder,
                verdict.outcome,
                auction.lot.category,
                verdict.mandate is not None,
                whole_lot_quote(drill, auction.lot, verdict.bid),
                as_quoted(drill, auction.lot, verdict.passing),
                verdict.excuse,
                verdict.reason,
                verdict.owed,
            )


@RESULTS.table(2, "1.1.0", lot=LABEL, bidder=FIRM, share=SHARE, pays=MONEY)
def awards(drill: DrillFigures) -> Rows:
    """every winner of every lot; `pays` is negative where the clearing house pays it"""
    for auction in drill.auctions:
        for bidder, award in auction.sale.awards.items():
            yield auction.lot.lot, bidder, award.share, award.pays


@RESULTS.table(
    1,
    "1.1.0",
    lot=LABEL,
    status=WORD,
    cost=MONEY,
    kind=WORD,
    share_sold=SHARE,
    clearing_price=MONEY,
    against_mark=MONEY,
    unsold_at_mark=MONEY,
)
def sales(drill: DrillFigures) -> Rows:
    """every lot; `cost` and `against_mark` are of the share sold, and `unsold_at_mark` is what the rest adds"""
    for auction in drill.auctions:
        lot, sale = auction.lot, auction.sale
        clearing_price = as_quoted(drill, lot, sale.clearing)
        marks = auction.against_mark, auction.unsold_at_mark
        yield lot.lot, auction.status, auction.cost, lot.kind, sale.share, clearing_price, *marks


@RESULTS.table(2, defaulter=FIRM, member=FIRM, subordinated=MONEY, maintained=MONEY, seniorized=MONEY)
def priorities(drill: DrillFigures) -> Rows:
    """every survivor of every default"""
    for resolution in drill.resolutions:
        for member in resolution.survivors:
            held = [resolution.tiers[tier][member] for tier in TIERS]
            yield resolution.defaulter, member, *held


@RESULTS.table(
    2,
    defaulter=FIRM,
    layer=WORD,
    available=MONEY,
    used=MONEY,
    paragraph=WORD,
    basis=WORD,
    starts_at=MONEY,
    unpaid=MONEY,
)
def waterfall(drill: DrillFigures) -> Rows:
    """all seven layers of every default"""
    for resolution in drill.resolutions:
        available, used, starts = resolution.available, resolution.used, starting_losses(resolution)
        for layer in LAYERS:
            paragraph, basis, _ = resolution.citation(layer, drill.rulebook)
            unpaid = unpaid_total(resolution) if layer is Layer.ASSESSMENTS else 0
            yield (
                resolution.defaulter,
                layer,
                available[layer],
                used[layer],
                paragraph,
                basis,
                starts.get(layer),
                unpaid,
            )


@RESULTS.table(
    2,
    defaulter=FIRM,
    member=FIRM,
    subordinated=MONEY,
    maintained=MONEY,
    seniorized=MONEY,
    assessment=MONEY,
    total=MONEY,
    pro_rata=MONEY,
)
def charges(drill: DrillFigures) -> Rows:
    """every survivor of every default"""
    for resolution in drill.resolutions:
        for charge in charges_for(drill, resolution).each:
            yield resolution.defaulter, charge.member, *charge.paid.values(), charge.total, charge.pro_rata


@RESULTS.table(
    3,
    defaulter=FIRM,
    account=WORD,
    customer=TEXT,
    loss=MONEY,
    auction_cost=MONEY,
    collateral=MONEY,
    support=MONEY,
    shortfall=MONEY,
    surplus=MONEY,
)
def pools(drill: DrillFigures) -> Rows:
    """every pool of accounts; `loss` includes `auction_cost`, and `support` is fund, assets and transfers"""
    for resolution in drill.resolutions:
        for pool in resolution.estate.pools:
            yield (
                resolution.defaulter,
                pool.account,
                pool.customer,
                pool.loss,
                pool.auction_cost,
                pool.collateral,
                pool.support,
                pool.shortfall,
                pool.surplus,
            )


@RESULTS.table(
    2, defaulter=FIRM, member=FIRM, date=DATE, period_ends=DATE, balance=MONEY, ceiling=MONEY, headroom=MONEY
)
def headroom(drill: DrillFigures) -> Rows:
    """every survivor of every default: its balance before, and what is left under its ceiling after"""
    for resolution in drill.resolutions:
        for member, balance in resolution.resources.balances.items():
            yield (
                resolution.defaulter,
                member,
                resolution.default.date,
                resolution.period.last,
                balance,
                drill.terms.ceilings[member],
                resolution.headroom[member],
            )


@RESULTS.table(
    2, defaulter=FIRM, member=FIRM, called=MONEY, unpaid=MONEY, due=TIME, advance=MONEY, advance_returned=MONEY
)
def assessments(drill: DrillFigures) -> Rows:
    """every member that is assessed, or called in advance"""
    for resolution in drill.resolutions:
        for assessment in assessments_for(resolution):
            yield (
                resolution.defaulter,
                assessment.member,
                assessment.called,
                assessment.unpaid,
                resolution.due,
                assessment.advance,
                assessment.advance_returned,
            )


@RESULTS.table(3, defaulter=FIRM, product_class=LABEL, step=WORD, amount=MONEY, paragraph=WORD)
def tranches(drill: DrillFigures) -> Rows:
    """every step for every class, where a default has losses in several product classes"""
    for resolution in drill.resolutions:
        for step, amounts in resolution.by_class.items():
            for product_class, amount in amounts.items():
                yield resolution.defaulter, product_class, step, amount, STEPS[step]


@RESULTS.table(
    2,
    date=DATE,
    cycle=COUNT,
    owed=MONEY,
    collects=MONEY,
    pays=MONEY,
    voluntary=MONEY,
    haircut=MONEY,
    surplus=MONEY,
    carried=MONEY,
    not_received=MONEY,
    withheld=MONEY,
)
def cycles(drill: DrillFigures) -> Rows:
    """every settlement cycle in the haircut days; `pays` is what was received"""
    for totals in cycle_totals(drill):
        cycle = totals.cycle
        yield (
            cycle.date,
            cycle.cycle,
            cycle.owed,
            totals.collects,
            cycle.pays,
            totals.voluntary,
            totals.haircut,
            cycle.surplus,
            cycle.carried,
            sum(cycle.unreceived.values()),
            sum(cycle.withheld.values()),
        )


@RESULTS.table(1, member=FIRM, amount=MONEY)
def offers_used(drill: DrillFigures) -> Rows:
    """every voluntary contribution, once a loss is uncovered"""
    yield from drill.aftermath.voluntary.items()


@RESULTS.table(5, date=DATE, cycle=COUNT, member=FIRM, account=WORD, customer=TEXT, collect=MONEY, haircut=MONEY)
def haircuts(drill: DrillFigures) -> Rows:
    """every collect in the haircut days"""
    yield from holder_haircuts(drill)


@RESULTS.table(5, date=DATE, cycle=COUNT, member=FIRM, account=WORD, customer=TEXT, gain=MONEY, haircut=MONEY)
def customer_haircuts(drill: DrillFigures) -> Rows:
    """every futures customer with a gain in an account that collects"""
    yield from passed_on_haircuts(drill)


@RESULTS.table(4, date=DATE, cycle=COUNT, layer=WORD, party=FIRM, amount=MONEY)
def surpluses(drill: DrillFigures) -> Rows:
    """every amount that a cycle's surplus repays"""
    for cycle in drill.aftermath.cycles:
        for layer, repaid in cycle.repaid.items():
            for party, amount in sorted(repaid.items()):
                if amount:
                    yield cycle.date, cycle.cycle, layer, party, amount


@RESULTS.table(
    4,
    contract=LABEL,
    member=FIRM,
    account=WORD,
    customer=TEXT,
    quantity=COUNT,
    voluntary=COUNT,
    what_if=FLAG,
    date=DATE,
    cycle=COUNT,
    price=Kind.PRICE,
)
def tear_ups(drill: DrillFigures) -> Rows:
    """every holder's position reduced, in each tear-up"""
    for position in torn_positions(drill):
        yield (
            position.contract,
            position.member,
            position.account,
            position.customer,
            position.torn,
            position.voluntary,
            drill.is_what_if(position.tear_up),
            position.tear_up.date,
            position.tear_up.cycle,
            position.tear_up.price,
        )


@RESULTS.table(2, layer=WORD, party=FIRM, amount=MONEY)
def refunds(drill: DrillFigures) -> Rows:
    """every amount above zero that recoveries repay"""
    parties = refunds_by_party(drill)
    for layer in drill.rulebook.refunds:
        for party, repaid in parties.items():
            if repaid[layer]:
                yield layer, party, repaid[layer]


@RESULTS.table(3, "1.1.0", step=TEXT, member=FIRM, due=TIME, time=TIME, status=WORD)
def timeliness(drill: DrillFigures) -> Rows:
    """every milestone; a blank `member` is the clearing house"""
    for milestone in milestones(drill):
        yield milestone.step, milestone.member, milestone.due, milestone.time, milestone.status


@RESULTS.table(
    2, "1.1.0", action=TEXT, member=FIRM, finding=TEXT, owner=TEXT, due=DATE, status=TEXT, state=WORD, raised=DATE
)
def actions(drill: DrillFigures) -> Rows:
    """every action, and every one that an earlier drill left open; `raised` is that drill's date"""
    for action in actions_of(drill):
        yield action.as_row(drill.date)


@RESULTS.table(
    1,
    "1.1.0",
    date=DATE,
    lots=COUNT,
    lot_bids=COUNT,
    cost=MONEY,
    performance_bond=MONEY,
    timed_bids=COUNT,
    median_seconds=COUNT,
)
def measures(drill: DrillFigures) -> Rows:
    """the drill itself, with what a later drill's trend needs of it"""
    sold, times = sales_in(drill), response_times(drill)
    bids = sum(len(auction.bidders) for auction in sold.auctions)
    timed, median = 0, None
    if times:
        timed, median = times.timed, round(times.median.total_seconds())
    yield drill.first_default_date, len(sold.auctions), bids, sold.cost, nearest_cent(sold.bond), timed, median
