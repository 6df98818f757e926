"""Sizing the guaranty fund, and sharing it among the members."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from clearinglib.core.doubts import Doubt
from clearinglib.core.errors import Problem
from clearinglib.inputs.load import Needs
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.schema import SCHEMAS, Schema
from clearinglib.reporting.results import Flag
from clearinglib.reports.fund import checks, flags, tables
from clearinglib.reports.fund.doubts import fund_doubts
from clearinglib.reports.fund.figures import FundFigures, daily_table, weighted_factors
from clearinglib.rules.strategies import LargestAssessment

if TYPE_CHECKING:
    import pandas as pd

_LABELS = {"activity": ("category", "account", "product"), "exposures": ()}
"""By daily table, the columns that are not summed but are read if present, so that distinct rows are not repeats."""
_EVIDENCE = ("volume", "open_interest")
"""Counts that help to tell a repeat from another desk's row, and a missing figure from a flat book."""


class Fund(FundFigures):
    """The fund's size, each member's requirement and its largest assessment."""

    kind = "fund"
    heading = "Guaranty fund review"
    results = tables.RESULTS
    topics = ("fund", "single_default_assessment", "cme_contribution", "cme_share", "cme_least", "cme_most")
    """Those of the fund, the multiple that gives a largest assessment, and CME's part of the funded resources."""
    member_columns = ("fund", "deposit", "group", "otc", "affiliated")

    @classmethod
    def needs(cls, settings: Settings) -> Needs:
        """The members and the weighted factors; and stress losses, unless neither size nor assessments use them."""
        required = [SCHEMAS["members"], _daily_schema(settings)]
        if settings.fund_size is None or settings.rules.largest_assessment is LargestAssessment.NEXT_COVER_2:
            return Needs([*required, SCHEMAS["stress"]])
        return Needs(required, [SCHEMAS["stress"]])

    def problems(self) -> list[Problem]:
        """Weights that do not fit the rulebook, a missing date, or a window in which a factor is empty."""
        return checks.problems(self)

    def own_doubts(self) -> Iterator[Doubt]:
        """Yield the doubts on which a requirement or the test of Cover 2 depends."""
        return fund_doubts(self)

    def findings(self) -> Iterator[Flag]:
        """A size below Cover 2, minimums that decide everything, and gaps in the inputs."""
        return flags.flags(self)

    def verify(self) -> list[str]:
        """Share the fund, and check that the parts add up and that no minimum is missed."""
        passed = checks.invariants(self)
        _ = self.test  # so that its step is in the record
        return passed

    @property
    def adequacy(self) -> "pd.DataFrame":
        """A row for every scenario, with whether the funded resources meet its two largest losses."""
        return self.table("adequacy")

    @property
    def fund_calls(self) -> "pd.DataFrame":
        """A row for every member that must pay in, or may withdraw."""
        return self.table("fund_calls")

    @property
    def requirements(self) -> "pd.DataFrame":
        """A row for every member. It is a drill's `members` input."""
        return self.table("requirements")

    @property
    def cover_2(self) -> "pd.DataFrame":
        """A row for every scenario, with the loss of its two largest losers. The first row is Cover 2."""
        return self.table("cover_2")


def _daily_schema(settings: Settings) -> Schema:
    table, factors = daily_table(settings), weighted_factors(settings)
    labels = _LABELS[table]
    evidence = [column for column in _EVIDENCE if column not in factors]
    schema = SCHEMAS[table].only("date", "member", *factors, *labels, *evidence)
    return schema.needing(*factors).relaxing(*labels).consulting(*evidence)
