"""Each claim on page one, for any drill, against the result tables."""

import re
from decimal import ROUND_HALF_UP, Decimal

import drawn
import pytest
from support import text_of

from clearinglib import exhibits
from clearinglib.reporting.gate import letters
from clearinglib.reporting.pages.blocks import Chart, Figures, Headline, Text

AMOUNT = r"\$([\d,.]*\d(?:m|bn)?)"
COUNTS = {"no": 0, "the one": 1, "both": 2} | {
    word: count
    for count, word in enumerate(("one", "two", "three", "four", "five", "six", "seven", "eight", "nine"), 1)
}
DID = {
    "absent": "sent no bid",
    "declined": "declined to bid",
    "invalid": "sent an invalid bid",
    "late": "bid late",
    "below_minimum": "bid under its minimum share",
}


def is_rounded(shown, exact):
    digits, suffix = re.fullmatch(r"([\d.]+)(\w*)", shown.replace(",", "")).groups()
    scaled = Decimal(exact) / {"": 1, "m": 10**6, "bn": 10**9}[suffix]
    return scaled.quantize(Decimal(digits), ROUND_HALF_UP) == Decimal(digits)


def count(words):
    words = words.lower().removeprefix("all ")
    return int(words) if words.isdigit() else COUNTS[words]


class Page:
    """Page one's words, and the figures that the tables give for them."""

    def __init__(self, drill):
        blocks = exhibits.summary(drill)
        self.said = text_of([block for block in blocks if isinstance(block, Headline | Text)])
        self.said += "\n" + next(block.title for block in blocks if isinstance(block, Chart))
        self.figures = {label: value for value, label in next(b for b in blocks if isinstance(b, Figures)).figures}
        layers, customers = drill.waterfall, drill.pools.query("account != 'proprietary'")
        self.used = layers.groupby("layer").used.sum()
        self.fund = self.used.subordinated + self.used.maintained + self.used.seniorized
        self.unpaid = layers.unpaid.sum()
        self.customers = sum(max(0, row.loss - row.shortfall - row.support) for row in customers.itertuples())

    def states(self, pattern, exact):
        """The amount is given, rounded, exactly where the tables have one."""
        found = re.search(pattern.replace("$", AMOUNT), self.said)
        assert bool(found) == bool(exact), (pattern, exact, self.said)
        assert not found or is_rounded(found[1], exact), (pattern, exact, self.said)

    def says(self, pattern, is_true):
        assert bool(re.search(pattern, self.said)) == bool(is_true), (pattern, self.said)


def is_uncosted(drill):
    unsold = drill.sales.query("status in ('failed', 'part_sold')")
    return unsold.unsold_at_mark.isna().any()


def check_the_loss(drill, page):
    used, called = page.used, page.used.assessments + page.unpaid
    floor = "at least " if is_uncosted(drill) else ""
    page.states("A loss of at least $" if floor else "An? $ loss", used.sum())
    page.states("own resources meet $", used.defaulter - page.customers)
    page.states("customers’ collateral meets $", page.customers)
    page.states("CME’s contribution meets $", used.cme_contribution)
    page.states("members pay $ of assessments", used.assessments)
    page.states("did not pay $", page.unpaid)
    page.states(f"leaves {floor}$ uncovered", used.uncovered)
    page.says("exhausted the waterfall", used.uncovered)
    page.says("past the end of the waterfall", used.uncovered)
    page.says("reached assessments", called and not used.uncovered)
    page.says("reached the guaranty fund", page.fund and not called and not used.uncovered)
    page.says("stayed within", 0 < used.defaulter == used.sum() and not called)
    page.says("no assessment can be made", used.uncovered and not called)
    page.says("no assessment is needed", not used.uncovered and not called)
    page.says("is untouched|hold no fund|fund meets none", not page.fund)
    page.says("used first[:,]", used.subordinated)
    page.says("first in line", drill.priorities.subordinated.sum() and not used.subordinated)
    if not used.uncovered:
        page.states(f"members would have borne {floor}$", drill.charges.total.sum())


def check_the_bidding(drill, page):
    outcomes, sales = drill.outcomes, drill.sales.query("status != 'replaced'")
    failed, wide = (outcomes[outcomes.outcome == own] for own in ("failed_to_bid", "non_competitive"))
    page.says("compliance finding", len(failed))
    page.says("Non-competitive bids", len(wide))
    page.says("leaves out what is unsold", is_uncosted(drill))
    if len(failed):
        assert (
            page.figures["Firms failed to bid"]
            == f"{failed.bidder.nunique()} of {outcomes[outcomes.owed].bidder.nunique()}"
        )
        assert count(re.search(r"review the (?:(\w+) failures|failure) to bid", page.said)[1] or "one") == len(failed)
    sentences = dict(re.findall(r"(?<=\. )(M\d) ((?:sent|bid|declined) [^.]*)", page.said))
    assert len(sentences) == min(5, failed.bidder.nunique())
    for firm, sentence in sentences.items():
        assert {reason for reason, did in DID.items() if did in sentence} == set(failed[failed.bidder == firm].reason)
    worst_first = [int((failed.bidder == firm).sum()) for firm in sentences]
    assert worst_first == sorted(failed.bidder.value_counts(), reverse=True)[:5]
    lots = sales.query("kind == 'liquidation'")
    page.says(r"(The one|Both|All \w+) lots? (was|were) sold", len(lots) and (lots.status == "sold").all())
    page.says("only partly (sold|placed)", (sales.status == "part_sold").any())
    page.says("not (sold|placed)", (sales.status == "failed").any())
    if sales.cost.sum():
        page.states(f"trades? {'cost' if sales.cost.sum() > 0 else 'raised'} $", abs(sales.cost.sum()))


def check_who_pays_nothing(drill):
    said = text_of([block for block in exhibits.members(drill) if isinstance(block, Text)])
    layers, paid = drill.waterfall, drill.charges.groupby("defaulter").total.sum()
    free = layers[~layers.defaulter.isin(paid[paid > 0].index)]
    short = set(free[((free.layer == "uncovered") & (free.used > 0)) | (free.unpaid > 0)].defaulter)
    assert said.count("No member pays anything") == free.defaulter.nunique()
    assert said.count("no survivor has any fund") == len(short)


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("kind", [drawn.drill, drawn.auctions], ids=["deep", "auctions"])
def test_each_claim_on_page_one_is_what_the_tables_say(load, kind, seed):
    tables, settings, *_ = kind(seed)
    drill = load("drill", tables, **settings)
    page = Page(drill)
    check_the_loss(drill, page)
    check_the_bidding(drill, page)
    check_who_pays_nothing(drill)
    failed = set(drill.outcomes.query("outcome == 'failed_to_bid'").bidder)
    for firm, letter in letters(drill).items():
        assert ("compliance finding" in text_of(letter)) == (firm in failed)
