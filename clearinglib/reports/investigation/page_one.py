"""Page one of an investigation into one firm's result in a drill or a selection."""

from clearinglib.core.errors import quoted, refuse
from clearinglib.core.money import Cents
from clearinglib.core.wording import listed
from clearinglib.reporting import charts
from clearinglib.reporting.exhibits import common
from clearinglib.reporting.pages.blocks import Block, Chart, Figures, Headline, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.words import capital, count_in_words, out_of, phrase
from clearinglib.reports.drill.auctions.sales import sales_in
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.investigate import effect_on
from clearinglib.reports.drill.waterfall.members import cite_tiers
from clearinglib.reports.drill.waterfall.sentences import at_least
from clearinglib.reports.investigation import levers
from clearinglib.reports.investigation.levers import largest_lever
from clearinglib.reports.investigation.readings import effects_on
from clearinglib.reports.selection.close_calls import describe_nearest_call
from clearinglib.reports.selection.selection import Selection
from clearinglib.reports.selection.standing import lowest_seated_score, reason, score_text
from clearinglib.rules.auction import Outcome
from clearinglib.rules.layers import Layer
from clearinglib.rules.screening import Status
from clearinglib.rules.selection import Panel

_MOST_CATEGORIES = 8
_FROM = {
    Layer.SUBORDINATED: "from the subordinated part of its fund (which is used first)",
    Layer.MAINTAINED: "as its pro rata share of the fund",
    Layer.SENIORIZED: "from the seniorized part of its fund (which is used last)",
    Layer.ASSESSMENTS: "in assessments",
}
_DID = {
    Outcome.WON: "won",
    Outcome.COMPETITIVE: "bid competitively for",
    Outcome.NON_COMPETITIVE: "bid non-competitively for",
    Outcome.FAILED_TO_BID: "failed to bid for",
    Outcome.EXCUSED: "was excused from",
}


def focus(analysis: Drill | Selection, member: str) -> list[Block]:
    """Show page one of an investigation: one firm's result, and the assumptions that matter most."""
    edition = edition_of(analysis)
    firm = analysis.firm(member)
    if isinstance(analysis, Selection) and firm not in analysis.names:
        raise refuse("member", f"{quoted(firm)} is an outside volunteer, which has no score. Name a member.")
    if isinstance(analysis, Selection) and not analysis.register.is_admitted(firm, analysis.date):
        raise refuse("member", f"{quoted(firm)} was admitted after {analysis.date}, so it has no score. Name another.")
    if isinstance(analysis, Drill):
        result = [
            _what_it_bore(analysis, edition, firm),
            *_drill_figures(analysis, edition, firm),
            say(_how_it_bid(analysis, firm), lead="What it did."),
            *_why(analysis, edition, firm),
            *_charge_chart(analysis, edition, firm),
        ]
    else:
        result = [
            _where_it_is_mandated(analysis, edition, firm),
            _selection_figures(analysis, firm),
            say(*_where_it_stands(analysis, firm), _where_it_is_overridden(analysis, firm)),
            *_score_chart(analysis, edition, firm),
        ]
    readings = list(describe_nearest_call(analysis, edition, firm)) if isinstance(analysis, Selection) else []
    if not readings or any(reading.by_firm.get(firm) for reading in analysis.readings):
        readings += effects_on(edition, analysis.readings, firm)
    return [*result, *common.closing(edition, "note the findings.", readings)]


def _what_it_bore(drill: Drill, edition: Edition, firm: str) -> Block:
    borne = "none"
    if drill.borne[firm]:
        borne = at_least(drill, edition, drill.borne[firm])
    loss = at_least(drill, edition, drill.used.total())
    return Headline(f"{edition.firm(firm)} {edition.would('bore', 'borne')} {borne} of a loss of {loss}")


def _drill_figures(drill: Drill, edition: Edition, firm: str) -> list[Block]:
    if firm not in drill.charged:
        return []
    floor = ", at least" if sales_in(drill).uncosted else ""
    figures = [
        (edition.money(drill.charged[firm]), f"Its charge{floor}"),
        (edition.money(drill.resolutions[0].members[firm].fund), "Its fund requirement"),
        (edition.money(levers.charge_without_bidding(drill, firm)), "If bidding did not count"),
        (edition.money(drill.charged.total()), f"Charged to all members{floor}"),
    ]
    return [Figures(figures)]


def _selection_figures(selection: Selection, firm: str) -> Block:
    statuses = [panel.candidate(firm).status for panel in selection.panels if firm in panel.ranks]
    figures = [
        (f"{len(selection.obligations(firm))} of {len(selection.panels)}", "Categories with a mandate"),
        (f"{statuses.count(Status.RESERVE)}", "In which it is a reserve"),
    ]
    return Figures(figures)


def _how_it_bid(drill: Drill, firm: str) -> str:
    lots_by_deed: dict[str, list[str]] = {}
    for auction in drill.auctions:
        if verdict := auction.verdicts.get(firm):
            deed = "had a failure to bid waived for" if verdict.is_waived else _DID[verdict.outcome]
            lots_by_deed.setdefault(deed, []).append(auction.lot.lot)
    deeds = [f"{deed} {listed(lots)}" for deed, lots in lots_by_deed.items()]
    if not deeds:
        return "It made no bid, and owed none."
    return f"It {listed(deeds, len(deeds))}."


def _why(drill: Drill, edition: Edition, firm: str) -> list[Block]:
    if firm not in drill.charged:
        return [say("It has no fund at stake in any default.", lead="Why.")]
    parts = [f"{edition.money(amount)} {_FROM[layer]}" for layer, amount in levers.charge_by_layer(drill, firm).items()]
    why = f"It is charged {listed(parts, len(parts))}." if parts else "The waterfall charges it nothing."
    if beyond := drill.borne[firm] - drill.charged[firm]:
        why += f" The cycles beyond the waterfall {'add' if beyond > 0 else 'take off'} {edition.money(abs(beyond))}."
    lever = f"{capital(largest_lever(drill, edition, firm))}."
    return [say(why, lead="Why."), say(lever, lead="What would have changed it.")]


def _where_it_stands(selection: Selection, firm: str) -> list[str]:
    sentences = []
    for panel in selection.ranked_panels:
        candidate = panel.candidate(firm)
        if candidate.status is not Status.INELIGIBLE:
            status = phrase(candidate.status).lower()
            if firm not in panel.overrides and (why := reason(selection, panel, candidate)):
                status += f" ({why[0].lower()}{why[1:]})"
            seats = count_in_words(panel.seats, "seat")
            sentences.append(f"{panel.name}: {status}, at rank {panel.ranks[firm]} with {seats} to fill.")
    if len(sentences) > _MOST_CATEGORIES:
        sentences[_MOST_CATEGORIES:] = ["The trace has its other categories."]
    return sentences or ["It is eligible in no ranked category."]


def _charge_chart(drill: Drill, edition: Edition, firm: str) -> list[Block]:
    effect = effect_on(drill, firm)
    plain = levers.charge_without_bidding(drill, firm)
    if not drill.auctions or not (effect.charge or effect.if_competitive or plain):
        return []
    bars = [
        charts.Bar("As it bid", effect.charge, edition.money(effect.charge), strong=True),
        charts.Bar("Had its bids been merely competitive", effect.if_competitive, edition.money(effect.if_competitive)),
        charts.Bar("Had no firm’s bidding counted", plain, edition.money(plain)),
    ]
    if effect.if_absent is not None and any(firm in auction.bidders for auction in drill.auctions):
        bars.insert(2, charts.Bar("Had it stayed away", effect.if_absent, edition.money(effect.if_absent)))
    svg = charts.bars(bars, edition.accent, "Charge", pitch=24)
    return [Chart(_what_bidding_cost(edition, effect.cost), svg, cite_tiers(drill, edition))]


def _what_bidding_cost(edition: Edition, cost: Cents) -> str:
    if cost > 0:
        return f"Its own bidding cost it {edition.money(cost)}"
    if cost < 0:
        return f"Its own bidding saved it {edition.money(-cost)}"
    return "Its own bidding made no difference to its charge"


def _where_it_is_mandated(selection: Selection, edition: Edition, firm: str) -> Block:
    if categories := selection.obligations(firm):
        return Headline(f"{edition.firm(firm)} is mandated in {listed(categories)}")
    return Headline(f"{edition.firm(firm)} is mandated in no category")


def _where_it_is_overridden(selection: Selection, firm: str) -> str:
    if categories := [panel.name for panel in selection.panels if firm in panel.overrides]:
        return f"In {listed(categories)} the committee’s override decides, whatever its score or exemptions."
    return ""


def _score_chart(selection: Selection, edition: Edition, firm: str) -> list[Block]:
    panels = selection.ranked_panels
    if not panels:
        return []
    scoring = [panel for panel in panels if panel.candidate(firm).score]
    title = f"It has a score in {out_of(len(scoring), len(panels), 'ranked category', 'ranked categories')}"
    bars = [_score_bar(panel, firm) for panel in panels]
    note = edition.cite(selection.scored_by, then="A diamond marks the lowest score that won a seat.")
    return [Chart(title, charts.bars(bars, edition.accent, "Score"), note)]


def _score_bar(panel: Panel, firm: str) -> charts.Bar:
    candidate = panel.candidate(firm)
    lowest = lowest_seated_score(panel)
    text = f"{score_text(candidate)}, {phrase(candidate.status).lower()}"
    tick = None if lowest is None else max(0, float(lowest))
    return charts.Bar(panel.name, max(0, float(candidate.score)), text, tick=tick)
