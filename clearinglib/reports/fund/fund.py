"""Sizing the guaranty fund, and sharing it among the members."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from clearinglib.core.doubts import Doubt
from clearinglib.core.errors import Problem
from clearinglib.inputs.load import Needs
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.schema import SCHEMAS, Schema
from clearinglib.reporting.results import Flag
from clearinglib.reporting.sections import Section
from clearinglib.reports.fund import checks, flags, tables
from clearinglib.reports.fund.doubts import fund_doubts
from clearinglib.reports.fund.figures import FundFigures, daily_table, weighted_factors
from clearinglib.reports.table_types import FundTables
from clearinglib.rules.strategies import LargestAssessment

if TYPE_CHECKING:
    pass

_LABELS = {"activity": ("category", "account", "product"), "exposures": ()}
"""By daily table, the columns that are not summed but are read if present, so that distinct rows are not repeats."""
_EVIDENCE = ("volume", "open_interest")
"""Counts that help to tell a repeat from another desk's row, and a missing figure from a flat book."""


class Fund(FundFigures, FundTables):
    """The fund's size, each member's requirement and its largest assessment."""

    kind = "fund"
    heading = "Guaranty fund review"
    sections = (
        Section(
            "Fund",
            topics=("fund", "single_default_assessment", "cme_contribution", "cme_share", "cme_least", "cme_most"),
            member_columns=("fund", "deposit", "group", "otc", "affiliated"),
            tables=tables.TABLES,
            is_disclosed=True,
        ),
    )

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


def _daily_schema(settings: Settings) -> Schema:
    table, factors = daily_table(settings), weighted_factors(settings)
    labels = _LABELS[table]
    evidence = [column for column in _EVIDENCE if column not in factors]
    schema = SCHEMAS[table].only("date", "member", *factors, *labels, *evidence)
    return schema.needing(*factors).relaxing(*labels).consulting(*evidence)
