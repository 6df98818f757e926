"""What an anonymous edition may know of a drill. Bids are confidential (802.B.6), so it learns no price."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from clearinglib.inputs.services import TITLES
from clearinglib.reporting.anonymous.aliases import by_alias, mentions_in_words
from clearinglib.reporting.anonymous.bands import FEWEST_IN_A_BAND, band, pooled, spread
from clearinglib.reporting.anonymous.disclosed import (
    Band,
    Behind,
    DrillDisclosure,
    LayerReach,
    LotCounts,
    Objective,
    PastDrill,
    Pooled,
    Test,
)
from clearinglib.reporting.anonymous.disclosure import general, shared_words
from clearinglib.reporting.anonymous.mentions import labels_of
from clearinglib.reports.drill.auctions.sales import auctions_as_held, required_bidders
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.facts import DrillFacts, facts_of
from clearinglib.reports.drill.objectives import statuses
from clearinglib.reports.drill.refunds import refunds_by_class
from clearinglib.reports.drill.tear_ups import all_are_what_ifs, contracts_torn_up
from clearinglib.reports.drill.trend import trend_of
from clearinglib.reports.drill.waterfall.losses import overall_use
from clearinglib.rules.auction import Outcome
from clearinglib.rules.layers import LAYERS, MEMBER_LAYERS, Layer
from clearinglib.rules.sale import benchmark


def disclose(drill: Drill) -> DrillDisclosure:
    """Return counts, bands, and each firm's outcomes under its alias."""
    facts = facts_of(drill)
    trend = trend_of(drill)
    conduct = facts.conduct
    past = []
    for record in trend.drills if trend else ():
        past.append(PastDrill(record.date, record.owed, record.failed_to_bid, record.bids, record.non_competitive))
    return DrillDisclosure(
        general=general(drill, drill.readings, "what members pay"),
        defaults=facts.loss.defaults,
        loss=band(facts.loss.loss),
        is_floor=bool(facts.sales.uncosted),
        depth=facts.loss.depth,
        uses_customers_collateral=facts.loss.customers > 0,
        test=_test(drill, facts),
        cme_contribution=_cme_contribution(drill),
        has_board_contribution=any(default.board_contribution for default in drill.setup.defaults),
        layers=list(_layers(drill)),
        survivors=len(drill.charged),
        charged=pooled(drill.charged.values()),
        charges=spread(drill.charged),
        uncovered=band(drill.aftermath.uncovered),
        beyond=_beyond(drill),
        contracts_torn_up=len(contracts_torn_up(drill)),
        tear_up_is_what_if=all_are_what_ifs(drill),
        withheld=drill.withheld_sections(),
        lots=list(_lots(drill)),
        behind=_behind(drill),
        conduct=by_alias(drill, _outcomes_by_firm(drill)),
        firms_that_owed=len(conduct.owed),
        firms_that_failed=len(conduct.failures),
        reasons=Counter(failure.verdict.reason for failures in conduct.failures.values() for failure in failures),
        waived=conduct.waived_count,
        non_competitive_firms=len(conduct.non_competitive),
        trend=past,
        repeat_failures=len(trend.repeat_failures) if trend else 0,
        services={TITLES[service]: disclose(other) for service, other in drill.others.items()},
        crossings=sorted({(TITLES[row.source], TITLES[row.target]) for row in drill.joint.crossings}),
    )


def _test(drill: Drill, facts: DrillFacts) -> Test:
    """Return the record of the test. A milestone's words are the analyst's and its times a firm's, so it is counted."""
    clear = mentions_in_words(drill).replaced
    objectives = [
        Objective(clear(row.objective), clear(row.target), clear(row.result), row.met) for row in facts.objectives
    ]
    is_withheld = objectives and "objectives" not in drill.settings.shareable
    return Test(
        scope=shared_words(drill, "scope"),
        scenario=shared_words(drill, "scenario"),
        objectives=None if is_withheld else objectives,
        objectives_set=len(objectives),
        objectives_met=len(objectives) - len(facts.unmet),
        milestones=statuses(facts.milestones),
    )


def _cme_contribution(drill: Drill) -> int | Band:
    """Return CME's contribution, or its band where it is a share of the members' funds and would give their total."""
    amount = drill.resolutions[0].terms.cme
    rulebook = drill.rulebook
    stated = [provision.value for provision in rulebook.provisions.values() if provision.kind == "money"]
    if amount in stated:
        return amount
    return band(amount) or 0


def _extent(layer: Layer, used: Mapping[str, int], available: Mapping[str, int]) -> str:
    if not used[layer]:
        is_empty = available and not available[layer] and layer is not Layer.UNCOVERED
        return "empty" if is_empty else "not reached"
    if not available or layer is Layer.UNCOVERED:
        return "reached"
    return "spent" if used[layer] >= available[layer] else "partly used"


def _layers(drill: Drill) -> Iterator[LayerReach]:
    """Yield how far each layer is used. A tier's amount is often a multiple of the defaulter's fund, so is withheld."""
    use = overall_use(drill)
    used = dict(use.used)
    available = dict(use.available)
    for amounts in filter(None, (used, available)):
        amounts[Layer.DEFAULTER] -= use.customers
    for layer in LAYERS:
        firms = None
        if layer in MEMBER_LAYERS:
            paid: Counter[str] = Counter()
            for resolution in drill.resolutions:
                paid += Counter(resolution.allocation.charges[layer])
            firms = len(paid)
        yield LayerReach(layer, _extent(layer, used, available), firms)


def _beyond(drill: Drill) -> dict[str, Pooled]:
    refunded: Counter[str] = Counter()
    for layer, repaid in refunds_by_class(drill).items():
        if layer != Layer.CME_CONTRIBUTION:
            refunded.update(repaid)
    amounts = {
        "Voluntary contributions used": drill.aftermath.voluntary,
        "Gains cut by haircuts": drill.aftermath.haircuts,
        "Refunded to members from recoveries": refunded,
    }
    return {what: pooled(by_firm.values()) for what, by_firm in amounts.items() if any(by_firm.values())}


def _lots(drill: Drill) -> Iterator[LotCounts]:
    labels = labels_of(drill, mentions_in_words(drill))
    for auction in auctions_as_held(drill):
        lot = auction.lot
        yield LotCounts(
            labels.get(lot.lot, lot.lot),
            labels.get(lot.category, lot.category),
            lot.is_hedge,
            auction.status,
            len(auction.bidders),
            Counter(verdict.outcome for verdict in auction.verdicts.values()),
            required_bidders(drill).get(lot.category),
        )


def _outcomes_by_firm(drill: Drill) -> dict[str, list[str]]:
    """Return each firm's outcome on each lot. An excuse has no reason, since one is that the firm is small."""
    auctions = auctions_as_held(drill)
    outcomes: dict[str, list[str]] = {}
    for place, auction in enumerate(auctions):
        for firm, verdict in auction.verdicts.items():
            outcomes.setdefault(firm, [""] * len(auctions))[place] = verdict.outcome
    return outcomes


def _behind(drill: Drill) -> list[Behind]:
    """Count all lots' losing bids on either side of the competitive limit. Each side is halved if that is safe."""
    limit = drill.rulebook.competitive_band
    gaps: dict[str, list[Fraction]] = {Outcome.COMPETITIVE: [], Outcome.NON_COMPETITIVE: []}
    may_halve = True
    for auction in drill.auctions:
        for verdict in auction.verdicts.values():
            gap = auction.behind(verdict.bid) if verdict.bid else None
            if gap is not None and verdict.outcome in gaps:
                gaps[verdict.outcome].append(gap)
        # The winner knows its own price, so a range that is narrow beside that price would place its rivals'.
        against = benchmark(auction.lot, auction.sale)
        if against is not None and abs(against) > limit * auction.lot.performance_bond:
            may_halve = False
    return [
        *_halves(gaps[Outcome.COMPETITIVE], (Fraction(0), limit / 2, limit), may_halve),
        *_halves(gaps[Outcome.NON_COMPETITIVE], (limit, limit * 2, None), may_halve),
    ]


def _halves(
    gaps: Sequence[Fraction], edges: tuple[Fraction, Fraction, Fraction | None], may_halve: bool
) -> list[Behind]:
    low, middle, high = edges
    competitive = high is not None
    top = None if high is None else float(high)
    nearer = len([gap for gap in gaps if gap < middle])
    if not may_halve or min(nearer, len(gaps) - nearer) < FEWEST_IN_A_BAND:
        return [Behind(float(low), top, len(gaps), competitive)]
    return [
        Behind(float(low), float(middle), nearer, competitive),
        Behind(float(middle), top, len(gaps) - nearer, competitive),
    ]
