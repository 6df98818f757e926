"""A fund review's anonymous edition."""

from clearinglib.reporting.anonymous.disclosed import FundDisclosure
from clearinglib.reporting.anonymous.exhibits import Exhibits, closing, leading_with_cover_2, name_withheld
from clearinglib.reporting.anonymous.listing import Listing, amount, amount_cell, by_firm, spread_chart, spread_listing
from clearinglib.reporting.pages.blocks import Block, say
from clearinglib.reporting.pages.words import capital, count_in_words


def summary(fund: FundDisclosure) -> list[Block]:
    """Show the fund's total, how it is spread, and the decision requested."""
    members = capital(count_in_words(fund.members, "member shares", "members share"))
    headline = f"{members} a guaranty fund whose total is withheld"
    if fund.total:
        headline = f"{members} a guaranty fund of {amount(fund.total, fund.general)}"
    chart = spread_chart("requirements", fund.requirements, fund.general)
    decision = "approve the requirements that the named edition lists."
    opening = leading_with_cover_2(fund.meets_cover_2, fund.counts_cme, headline)
    return [*opening, chart, *closing(fund.general, decision)]


def size(fund: FundDisclosure) -> list[Block]:
    """Say where the size comes from."""
    if fund.is_cover_2:
        return [say("The fund’s size follows from Cover 2. The scenario, the firms and their losses are withheld.")]
    return [say("The fund’s size was given as a setting, and not computed as Cover 2.")]


def _requirements(fund: FundDisclosure) -> Listing:
    rows = [(alias, amount_cell(band, fund.general)) for alias, band in fund.by_alias.items()]
    return Listing("requirements", "every member with a requirement", {"member": "Firm", "fund": "Requirement"}, rows)


def requirements(fund: FundDisclosure) -> list[Block]:
    """Show each member's band under its alias, and name the sections that are withheld."""
    bands = by_firm(_requirements(fund), "requirements", fund.requirements, fund.general)
    return [bands, *name_withheld(fund.withheld)]


def listings(fund: FundDisclosure) -> list[Listing]:
    """Return the workbook's sheets."""
    sheets = [_requirements(fund), spread_listing("bands", "requirements", fund.requirements, fund.general)]
    return [listing for listing in sheets if listing.rows]


EXHIBITS: Exhibits = {exhibit.__name__: exhibit for exhibit in (summary, size, requirements)}
