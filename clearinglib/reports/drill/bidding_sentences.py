"""Page one's paragraphs on bidding. A function words one sentence, and returns nothing where it would not be true."""

from collections.abc import Sequence
from fractions import Fraction

from clearinglib.core.money import Cents
from clearinglib.core.wording import inflect, listed
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.words import count_in_words, number, percent
from clearinglib.reports.drill import words as drill_words
from clearinglib.reports.drill.bids import short_by
from clearinglib.reports.drill.conduct import Conduct, Judgement
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.facts import DrillFacts
from clearinglib.reports.drill.lots import Sales
from clearinglib.reports.drill.waterfall.charges import Subordination
from clearinglib.rules.auction import Auction, Reason
from clearinglib.rules.layers import Layer
from clearinglib.rules.strategies import TierLimit

HALF = Fraction(1, 2)
DID = {
    Reason.ABSENT: "sent no bid",
    Reason.DECLINED: "declined to bid",
    Reason.INVALID: "sent an invalid bid",
    Reason.LATE: "bid late",
    Reason.BELOW_MINIMUM: "bid under its minimum share",
}
_FIRMS_NAMED = 5


def margin_of_miss(ed: Edition, amount: Cents) -> str:
    """How much better a bid had to be. A bid exactly on the line is `one cent` short."""
    if amount == 1:
        return "one cent"
    return ed.money(amount)


def judged_against(auction: Auction) -> str:
    """What a losing bid trails."""
    if not auction.sale.awards:
        return "the reserve"
    if auction.lot.pricing:
        return "the clearing price"
    return "the winner"


def against_the_mark(ed: Edition, gap: Cents, marks: int = 1) -> str:
    """`$4.0m worse than the mark`"""
    if not gap:
        return f"exactly at the {inflect(marks, 'mark')}"
    return f"{ed.money(abs(gap))} {'worse' if gap > 0 else 'better'} than the {inflect(marks, 'mark')}"


def cost_or_proceeds(ed: Edition, cost: Cents) -> str:
    """`cost $40.0m`, `raised $2.0m`"""
    return f"{'cost' if cost >= 0 else 'raised'} {ed.money(abs(cost))}"


def failures_to_bid(drill: Drill, ed: Edition, facts: DrillFacts) -> list[str]:
    """Who failed to bid and how, the worst first; and which of them have failed before."""
    conduct, firms = facts.conduct, list(facts.drills_failed)
    opening = drill_words.who_failed(len(firms), len(conduct.owed))
    if not firms:
        return [f"{opening}."]
    sentences = [f"{opening}, which is a compliance finding ({ed.paragraph('duty_to_bid')})."]
    for firm in firms[:_FIRMS_NAMED]:
        sentences.append(f"{ed.firm(firm)} {_how_it_failed(drill, conduct.failures[firm])}.")
    if others := firms[_FIRMS_NAMED:]:
        sentences.append(f"The participation grid has the other {number(len(others))}.")
    return [*sentences, *_repeat_failures(ed, facts)]


def _repeat_failures(ed: Edition, facts: DrillFacts) -> list[str]:
    earlier = {firm: count - 1 for firm, count in facts.drills_failed.items() if count > 1}
    if not earlier:
        return []
    drills = count_in_words(min(earlier.values()), "earlier drill")
    if len(set(earlier.values())) > 1:
        drills = f"at least {drills}"
    return [f"{ed.firms(earlier, _FIRMS_NAMED)} also failed in {drills}."]


def _how_it_failed(drill: Drill, failures: Sequence[Judgement]) -> str:
    """Every reason, with its lot or its count, so that one does not hide another."""
    clauses = []
    for reason, did in DID.items():
        lots = [failure.auction.lot.lot for failure in failures if failure.verdict.reason is reason]
        if lots and len(drill.auctions) == 1:
            clauses.append(did)
        elif len(lots) == 1:
            clauses.append(f"{did} for {lots[0]}")
        elif lots:
            clauses.append(f"{did} in {count_in_words(len(lots), 'auction')}")
    return listed(clauses, len(clauses))


def non_competitive_bids(ed: Edition, conduct: Conduct) -> list[str]:
    """Who bid too far behind, mandated or not."""
    wide, count = conduct.non_competitive, conduct.non_competitive_count
    if not wide:
        return []
    if count == 1:
        (judgements,) = wide.values()
        sentence = _only_wide_bid(ed, judgements[0])
    else:
        sentence = (
            f"{ed.firms(wide, _FIRMS_NAMED)} made {number(count)} bids that were too poor to count as competitive."
        )
    return [sentence, "Such a bid is no breach of the duty to bid."]


def _only_wide_bid(ed: Edition, wide: Judgement) -> str:
    assert wide.verdict.bid, "only a bid can be non-competitive"
    behind = wide.auction.behind(wide.verdict.bid)
    assert behind is not None, "and only against a winner or a reserve"
    share = "exactly half" if behind == HALF else f"{percent(behind)} of"
    margin = margin_of_miss(ed, short_by(wide.verdict, wide.auction.lot))
    return (
        f"{ed.firm(wide.firm)} trailed {judged_against(wide.auction)} by {share} the lot’s bond, "
        f"so a price {margin} better would have passed."
    )


def how_the_lots_went(ed: Edition, facts: DrillFacts) -> list[str]:
    """What was sold, what was hedged, and what both cost."""
    sentences = []
    for sales, are_hedges in ((facts.lots, False), (facts.hedges, True)):
        if sales.auctions:
            sentences.append(f"{drill_words.how_lots_ended(sales.statuses, are_hedges)}.")
    if again := [auction.lot.replaces for auction in facts.sales.auctions if auction.lot.replaces]:
        sentences.append(f"{listed(again)} had to be put up again.")
    if facts.sales.sold:
        sentences.append(_what_they_cost(ed, facts.sales))
    if dear := facts.sales.over_bond:
        sentences.append(f"{listed(dear)} cost more than {inflect(len(dear), 'its', 'their')} own performance bond.")
    return sentences


def _what_they_cost(ed: Edition, sales: Sales) -> str:
    sentence = f"The {inflect(len(sales.sold), 'trade')} {cost_or_proceeds(ed, sales.cost)}"
    if sales.against_mark is None:
        return f"{sentence}."
    return f"{sentence}, {against_the_mark(ed, sales.against_mark, len(sales.sold))}."


def consequence_of_bidding(drill: Drill, ed: Edition, facts: DrillFacts) -> list[str]:
    """Whose fund is used first for bidding poorly or not at all, and what that costs them."""
    subordination = facts.subordination
    if not subordination.members:
        return [_nothing_subordinated(drill, facts.conduct)]
    contributions_are = _contributions_are(ed, subordination)
    if not drill.used[Layer.SUBORDINATED]:
        which = "this default takes" if facts.loss.defaults == 1 else "the default concerned takes"
        return [f"{contributions_are} first in line, but {which} nothing from the fund."]
    if not subordination.difference:
        return [f"{contributions_are} used first, but here that changes nothing in total."]
    return [f"{contributions_are} used first: {_against_pro_rata(ed, subordination)}.", _source_of_amount(drill, ed)]


def _nothing_subordinated(drill: Drill, conduct: Conduct) -> str:
    if not conduct.failures and not conduct.non_competitive:
        return ""
    if drill.rulebook.tier_limit is TierLimit.NONE:
        return "Under this rulebook bidding moves no money."
    return "No member’s fund is subordinated."


def _contributions_are(ed: Edition, subordination: Subordination) -> str:
    if len(subordination.members) == 1:
        return f"The subordinated contribution of {ed.firms(subordination.members)} is"
    return "Subordinated contributions are"


def _against_pro_rata(ed: Edition, subordination: Subordination) -> str:
    count = len(subordination.members)
    they_bear = inflect(count, "it bears", f"the {number(count)} firms concerned bear")
    charged, pro_rata = ed.money(subordination.charged), ed.money(subordination.pro_rata)
    if charged != pro_rata:
        return f"{they_bear} {charged}, against {pro_rata} pro rata"
    # The two round to the same figure, so only their difference says anything.
    direction = "more" if subordination.difference > 0 else "less"
    return f"{they_bear} {charged}, {ed.money(abs(subordination.difference))} {direction} than pro rata"


def _source_of_amount(drill: Drill, ed: Edition) -> str:
    """Only an assumption needs a reason. A desk's guidelines speak for themselves."""
    desks = {own.has_desks_tiers for own in drill.resolutions if own.available[Layer.SUBORDINATED]}
    if desks == {True}:
        return "The amounts used first are the desk’s own."
    if True in desks:
        return f"The amounts used first are the desk’s own where it gave them, and else {ed.source_of('tier_share')}."
    statement = f"The amount used first is {ed.source_of('tier_share')}"
    if not ed.is_assumed("tier_share"):
        return f"{statement}."
    if drill.rulebook.tier_limit is TierLimit.LESSER_OF_FUNDS:
        return f"{statement}, as the rule sets only a maximum."
    return f"{statement}, as CME’s formula is confidential."
