"""Page one of a stress report."""

from clearinglib.reporting.exhibits import adequacy, common
from clearinglib.reporting.pages.blocks import Block, Figures, Headline, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.words import REACHED, capital, count_in_words, number, out_of, percent
from clearinglib.reports.stress import burdens, exhaustion
from clearinglib.reports.stress.exhaustion import Exhaustion
from clearinglib.reports.stress.frontier import frontier
from clearinglib.reports.stress.multiples import multiple
from clearinglib.reports.stress.reach import Reach, reach_of
from clearinglib.reports.stress.stress import Stress
from clearinglib.reports.stress.worst import WorstOfScenario
from clearinglib.rules.layers import Layer
from clearinglib.rules.strategies import SameDayOrder

_MOST_DEFAULTERS_NAMED = 5
_GOES_FIRST = {SameDayOrder.SMALLER_FIRST: "smaller", SameDayOrder.LARGER_FIRST: "larger"}


def summary(stress: Stress) -> list[Block]:
    """Whether Cover 2 is met, how often each layer is reached, the worst case, and the margin that is left."""
    ed, reach = edition_of(stress), reach_of(stress)
    worst, tightest = stress.worst_of_scenarios[0], exhaustion.tightest_first(stress)
    return [
        Headline(adequacy.verdict(ed, stress.test)),
        _key_figures(ed, reach, worst, tightest),
        adequacy.the_test(ed, stress.test),
        say(_scope(reach), f"{_deepest(stress, reach)}.", _largest_loss(ed, worst)),
        say(_burden(stress, reach), _capital(stress, ed), _when_resources_run_out(tightest)),
        *frontier(stress, ed),
        *common.closing(ed, _decision(stress, reach), _assumptions(stress, ed)),
    ]


def _deepest(stress: Stress, reach: Reach) -> str:
    if reach.deepest is Layer.DEFAULTER:
        return "In every case, the defaulters’ own resources would meet the loss"
    deepest_cases = stress.depths[reach.deepest]
    if reach.deepest is Layer.UNCOVERED:
        return f"{capital(out_of(deepest_cases, reach.cases, 'case'))} would exhaust the waterfall"
    return (
        "No case would exhaust the waterfall, "
        f"and {number(deepest_cases)} of {number(reach.cases)} would reach {REACHED[reach.deepest]}"
    )


def _key_figures(ed: Edition, reach: Reach, worst: WorstOfScenario, tightest: list[Exhaustion]) -> Block:
    figures = [
        (f"{reach.cases:,}", "Cases swept"),
        (percent(reach.share_reaching_members), "Cases that reach members"),
        (ed.money(worst.mutualized), "Largest mutualized loss"),
    ]
    if tightest:
        figures.append((f"{multiple(tightest[0].fund)}×", "Stress at which the fund runs out"))
    return Figures(figures)


def _scope(reach: Reach) -> str:
    return (
        f"The sweep takes {count_in_words(reach.scenarios, 'scenario')} against "
        f"each of {count_in_words(reach.groups, 'group')}, alone and in pairs."
    )


def _largest_loss(ed: Edition, worst: WorstOfScenario) -> str:
    if not worst.mutualized:
        return ""
    return (
        f"The largest mutualized loss is {ed.money(worst.mutualized)}, "
        f"from the default of {ed.groups(worst.defaulters, _MOST_DEFAULTERS_NAMED)} in scenario “{worst.scenario}”."
    )


def _burden(stress: Stress, reach: Reach) -> str:
    members = burdens.burdens_of(stress)
    if not burdens.largest_charge(members):
        return "No member is charged in any case."
    return (
        f"Members are charged in {count_in_words(reach.cases_reaching_members, 'case')}, "
        f"and at worst pay {percent(burdens.heaviest_share(members), 0)} of their requirement."
    )


def _capital(stress: Stress, ed: Edition) -> str:
    heaviest = burdens.against_capital(burdens.burdens_of(stress))
    if not heaviest or not heaviest[0].charge:
        return ""
    share, firm = percent(heaviest[0].share_of_capital or 0), ed.firm(heaviest[0].member)
    return f"Against the capital given, the heaviest charge is {share}, for {firm}."


def _when_resources_run_out(tightest: list[Exhaustion]) -> str:
    if not tightest:
        return ""
    for_fund, for_assessments = tightest[0], exhaustion.first_past_assessments(tightest)
    losses = "them"
    if for_assessments is not for_fund:
        losses = f"those of “{for_assessments.scenario}”"
    return (
        f"The fund runs out at {multiple(for_fund.fund)} times the losses of scenario “{for_fund.scenario}”, "
        f"and assessments at {multiple(for_assessments.assessments)} times {losses}."
    )


def _decision(stress: Stress, reach: Reach) -> str:
    if stress.test.failures:
        return "note the result and decide how to meet the shortfall against Cover 2."
    if not reach.cases_past_fund:
        return "note the result."
    if reach.cases_past_fund == 1:
        return "note the result and review the case that goes past the fund."
    return f"note the result and review the {number(reach.cases_past_fund)} cases that go past the fund."


def _assumptions(stress: Stress, ed: Edition) -> list[str]:
    order = f"the {_GOES_FIRST[stress.rulebook.same_day_order]} mutualized loss first"
    if ed.is_assumed("same_day_order"):
        one_date = f"Both groups default on one date, {order}, and the fund is not restored between them."
    else:
        one_date = (
            "Both groups default on one date, and the fund is not restored between them. "
            f"The order, {order}, is {ed.source_of('same_day_order')}."
        )
    return ["There are no bids, so the whole fund is shared pro rata.", one_date]
