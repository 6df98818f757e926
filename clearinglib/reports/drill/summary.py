"""Page one of a drill. Each sentence comes from one set of facts, and is left out where it would not be true."""

from clearinglib.reporting.exhibits import common
from clearinglib.reporting.pages.blocks import Block, Figures, Headline, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.words import count_in_words
from clearinglib.reports.drill import words as drill_words
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.facts import DrillFacts, facts_of
from clearinglib.reports.drill.layout import fills_page_one
from clearinglib.reports.drill.objectives import statuses
from clearinglib.reports.drill.waterfall import sentences as losses
from clearinglib.reports.drill.waterfall.cascade import overview
from clearinglib.rules.auction import Status

_FEWEST_FIGURES = 3
_MOST_FIGURES = 5
_UNMET_NAMED = 3
_NO_OBJECTIVES = "No objectives were given, so this report does not say whether the drill passed."

Paragraphs = dict[str, list[str]]
"""The sentences of each, by its lead."""


def summary(drill: Drill) -> list[Block]:
    """Show whether the drill passed, who failed to bid, who bid non-competitively, the loss, and the decision."""
    edition = edition_of(drill)
    facts = facts_of(drill)
    loss = losses.how_the_loss_is_met(drill, edition)
    the_test = {"The test.": _the_test(drill, facts)}
    # The auctions come before the loss. A paragraph keeps its first place when it is merged in again.
    bidding: Paragraphs = {
        "The duty to bid.": [],
        "Non-competitive bids.": [],
        "Open disputes.": [],
        "The auctions.": [],
    }
    if facts.objectives:
        headline = drill_words.verdict(len(facts.objectives) - len(facts.unmet), len(facts.objectives))
        loss.insert(1, f"{losses.headline(drill, edition, facts.loss)}.")
        paragraphs = the_test | bidding | _the_loss(drill, edition, loss)
    else:
        headline = losses.headline(drill, edition, facts.loss)
        paragraphs = bidding | _the_loss(drill, edition, loss) | the_test

    blocks: list[Block] = [Headline(headline), _key_figures(drill, edition, facts)]
    blocks += [say(*sentences, lead=lead) for lead, sentences in paragraphs.items() if any(sentences)]
    if not fills_page_one(drill):
        blocks.append(overview(drill, edition))
    services = [facts, *map(facts_of, drill.others.values())]
    decision = drill_words.decision(
        len(facts.unmet),
        sum(service.conduct.failure_count for service in services),
        sum(len(service.sales.unsold) for service in services),
        any(service.loss.uncovered for service in services),
    )
    return blocks + common.closing(edition, decision, common.top_readings(edition, drill.readings, money=True))


def _the_test(drill: Drill, facts: DrillFacts) -> list[str]:
    sentences = []
    if facts.unmet:
        named = [f"“{objective.objective.rstrip('.')}”" for objective in facts.unmet[:_UNMET_NAMED]]
        if others := len(facts.unmet) - len(named):
            named.append(f"and {count_in_words(others, 'other')}")
        sentences.append(f"Not met: {'; '.join(named)}.")
    if facts.milestones:
        sentences.append(f"{drill_words.timeliness(statuses(facts.milestones))}.")
    if not facts.objectives and drill.auctions and drill.settings.data != "actual":
        sentences.append(_NO_OBJECTIVES)
    return sentences


def _the_loss(drill: Drill, edition: Edition, sentences: list[str]) -> Paragraphs:
    return {"The loss.": sentences, **drill.section_summaries(edition)}


def _key_figures(drill: Drill, edition: Edition, facts: DrillFacts) -> Figures:
    loss = facts.loss
    conduct = facts.conduct
    floor = ", at least" if facts.sales.uncosted else ""
    money = [
        (edition.money(loss.loss), f"{'Hypothetical loss' if edition.hypothetical else 'Loss'}{floor}"),
        (edition.money(loss.charged) if loss.charged else "None", f"Charged to members{floor}"),
    ]
    if loss.uncovered:
        money.append((edition.money(loss.uncovered), f"Beyond the waterfall{floor}"))
    counts = []
    if conduct.owed:
        counts.append((f"{len(conduct.failures)} of {len(conduct.owed)}", "Firms failed to bid"))
    if conduct.bids.total() > len(facts.sales.sold) or conduct.non_competitive:
        counts.append((f"{conduct.non_competitive_count} of {conduct.bids.total()}", "Bids non-competitive"))
    if facts.lots.auctions and len(money) + len(counts) < _MOST_FIGURES:
        counts.append((f"{len(facts.lots.having(Status.SOLD))} of {len(facts.lots.auctions)}", "Lots sold in full"))
    if len(money) + len(counts) < _FEWEST_FIGURES:
        charged = [member for member, charge in drill.charged.items() if charge]
        counts.append((f"{len(charged)} of {len(drill.charged)}", "Surviving members charged"))
    return Figures(counts + money if facts.objectives else money + counts)
