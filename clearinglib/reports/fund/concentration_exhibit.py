"""How few members the fund rests on."""

from clearinglib.core.wording import inflect
from clearinglib.reporting import charts
from clearinglib.reporting.pages.blocks import Block, Chart, say
from clearinglib.reporting.pages.edition import edition_of
from clearinglib.reporting.pages.words import capital, number, out_of, percent
from clearinglib.reports.fund.concentration import fewest_providing_half, share_of_largest
from clearinglib.reports.fund.fund import Fund

_COUNTS_DRAWN = (1, 2, 5, 10, 20)


def concentration(fund: Fund) -> list[Block]:
    """How much of the fund its largest members provide."""
    ed, members = edition_of(fund), len(fund.shares)
    if not fund.total:
        return [say("The fund is empty.")]
    fewest = fewest_providing_half(fund)
    provide = inflect(fewest, "provides", "provide")
    title = f"{capital(out_of(fewest, members, 'member'))} {provide} half of the fund or more"
    bars = [_bar(fund, count) for count in _COUNTS_DRAWN if count < members]
    if not bars:
        return [say(f"{title}.")]
    note = ed.cite("fund_factors", then="Affiliates are counted apart.")
    return [Chart(title, charts.bars(bars, ed.accent, "Share of the fund"), note)]


def _bar(fund: Fund, count: int) -> charts.Bar:
    label = "Largest"
    if count > 1:
        label += f" {number(count)}"
    share = round(float(share_of_largest(fund, count)), 2)  # drawn as it is printed, to a whole percent
    return charts.Bar(label, share, percent(share, 0), whole=1)
