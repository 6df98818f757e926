"""Page one of an investigation into one firm's result in a drill or a selection."""

from clearinglib.analyses.drill.drill import Drill
from clearinglib.analyses.investigation import bidding
from clearinglib.analyses.selection import scores
from clearinglib.analyses.selection.selection import Selection
from clearinglib.core.money import Cents
from clearinglib.core.wording import listed
from clearinglib.exhibits.drill.members import cite_tiers
from clearinglib.exhibits.general import common
from clearinglib.exhibits.kit import charts
from clearinglib.exhibits.kit.blocks import Block, Chart, Headline, say
from clearinglib.exhibits.kit.edition import Edition, edition
from clearinglib.exhibits.kit.words import out_of, phrase
from clearinglib.exhibits.selection.standing import score_text
from clearinglib.rules.auction import Outcome
from clearinglib.rules.selection import Panel

_METHOD = (
    "This investigation traces its result to its input rows, changes one thing at a time, and reruns each assumption."
)
_DID = {
    Outcome.WON: "won",
    Outcome.COMPETITIVE: "bid competitively for",
    Outcome.NON_COMPETITIVE: "bid non-competitively for",
    Outcome.FAILED_TO_BID: "failed to bid for",
    Outcome.EXCUSED: "was excused from",
}


def focus(analysis: Drill | Selection, member: str) -> list[Block]:
    """Page one of an investigation: one firm's result, and the assumptions that matter most."""
    ed, firm = edition(analysis), analysis.firm(member)
    if isinstance(analysis, Drill):
        result = [
            _what_it_bore(analysis, ed, firm),
            say(_how_it_bid(analysis, firm), _METHOD),
            *_charge_chart(analysis, ed, firm),
        ]
    else:
        result = [
            _where_it_is_mandated(analysis, ed, firm),
            say(_where_it_is_overridden(analysis, firm), _METHOD),
            *_score_chart(analysis, ed, firm),
        ]
    readings = common.top_readings(ed, analysis.readings, money=isinstance(analysis, Drill))
    return [*result, *common.closing(ed, "note the findings.", readings)]


def _what_it_bore(drill: Drill, ed: Edition, firm: str) -> Block:
    borne = "none"
    if drill.borne[firm]:
        borne = ed.money(drill.borne[firm])
    return Headline(f"{ed.firm(firm)} {ed.would('bore', 'borne')} {borne} of a loss of {ed.money(drill.used.total())}")


def _how_it_bid(drill: Drill, firm: str) -> str:
    deeds = [f"{_DID[outcome]} {listed(lots)}" for outcome, lots in bidding.lots_by_outcome(drill, firm).items()]
    if not deeds:
        return "It made no bid, and owed none."
    return f"It {listed(deeds, len(deeds))}."


def _charge_chart(drill: Drill, ed: Edition, firm: str) -> list[Block]:
    effect, plain = bidding.effect_on(drill, firm), bidding.charge_without_bidding(drill, firm)
    if not (effect.charge or effect.if_competitive or plain):
        return []
    bars = [
        charts.Bar("As it bid", effect.charge, ed.money(effect.charge), strong=True),
        charts.Bar("Had its bids been merely competitive", effect.if_competitive, ed.money(effect.if_competitive)),
        charts.Bar("Had no firm’s bidding counted", plain, ed.money(plain)),
    ]
    svg = charts.bars(bars, ed.accent, "Charge", pitch=24)
    return [Chart(_what_bidding_cost(ed, effect.cost), svg, cite_tiers(drill, ed))]


def _what_bidding_cost(ed: Edition, cost: Cents) -> str:
    if cost > 0:
        return f"Its own bidding cost it {ed.money(cost)}"
    if cost < 0:
        return f"Its own bidding saved it {ed.money(-cost)}"
    return "Its own bidding made no difference to its charge"


def _where_it_is_mandated(selection: Selection, ed: Edition, firm: str) -> Block:
    if categories := selection.obligations(firm):
        return Headline(f"{ed.firm(firm)} is mandated in {listed(categories)}")
    return Headline(f"{ed.firm(firm)} is mandated in no category")


def _where_it_is_overridden(selection: Selection, firm: str) -> str:
    if categories := [panel.category.category for panel in selection.panels if firm in panel.overrides]:
        return f"In {listed(categories)} the committee’s override decides, whatever its score or exemptions."
    return ""


def _score_chart(selection: Selection, ed: Edition, firm: str) -> list[Block]:
    panels = selection.ranked_panels
    if not panels:
        return []
    scoring = [panel for panel in panels if panel.candidate(firm).score]
    title = f"It has a score in {out_of(len(scoring), len(panels), 'ranked category', 'ranked categories')}"
    bars = [_score_bar(panel, firm) for panel in panels]
    note = ed.cite(selection.scored_by, then="A diamond marks the lowest score that won a seat.")
    return [Chart(title, charts.bars(bars, ed.accent, "Score"), note)]


def _score_bar(panel: Panel, firm: str) -> charts.Bar:
    candidate, lowest = panel.candidate(firm), scores.lowest_seated_score(panel)
    text = f"{score_text(candidate)}, {phrase(candidate.status).lower()}"
    tick = None if lowest is None else max(0, float(lowest))
    return charts.Bar(panel.category.category, max(0, float(candidate.score)), text, tick=tick)
