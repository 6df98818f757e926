"""What an anonymous edition may know of a fund review."""

from clearinglib.core.trace import Basis
from clearinglib.reporting.anonymous.aliases import by_alias
from clearinglib.reporting.anonymous.bands import bands_by_firm, pooled, spread
from clearinglib.reporting.anonymous.disclosed import FundDisclosure
from clearinglib.reporting.anonymous.disclosure import general
from clearinglib.reports.fund.fund import Fund
from clearinglib.reports.fund.size import cover_2_test, describe_size_as_assumed


def disclose(fund: Fund) -> FundDisclosure:
    """Return the fund's total, and each member's requirement, as bands."""
    required = {share.member: share.fund for share in fund.shares}
    test = cover_2_test(fund)
    assumed = ["Shares use our weights, as CME’s are not public."]
    if fund.settings.fund_size is None and fund.rulebook.cite("cover_2").basis is Basis.ASSUMPTION:
        assumed.append(describe_size_as_assumed(fund))
    return FundDisclosure(
        general=general(fund, assumed=assumed),
        total=pooled(required.values()).band,
        is_cover_2=fund.settings.fund_size is None,
        meets_cover_2=not test.failures if test else None,
        counts_cme=bool(test and test.funded.cme is not None),
        members=len(required),
        requirements=spread(required),
        by_alias=by_alias(fund, bands_by_firm(required)),
        withheld=fund.withheld_sections(),
    )
