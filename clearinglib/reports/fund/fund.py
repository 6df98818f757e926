"""Sizing the guaranty fund, and sharing it among the members."""

from clearinglib.inputs.load import Needs
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.schema import SCHEMAS, Schema
from clearinglib.reporting import daily_cover
from clearinglib.reporting.membership import DATES
from clearinglib.reports.fund import changes, factors, products, proposal, requirements, size, statements
from clearinglib.reports.fund.figures import FundFigures, daily_table, weighted_factors
from clearinglib.reports.table_types import FundTables
from clearinglib.rules.strategies import LargestAssessment

_LABELS = {"activity": ("category", "account", "product"), "exposures": ()}
"""By daily table, the columns that are not summed but are read if present, so that distinct rows are not repeats."""
_EVIDENCE = ("volume", "open_interest")
"""Counts that help to tell a repeat from another desk's row, and a missing figure from a flat book."""


class Fund(FundFigures, FundTables):
    """The fund's size, each member's requirement and its largest assessment."""

    kind = "fund"
    heading = "Guaranty fund review"
    sections = (
        DATES,
        size.SECTION,
        requirements.SECTION,
        changes.SECTION,
        factors.SECTION,
        products.SECTION,
        size.ADEQUACY_SECTION,
        daily_cover.section("size"),
        proposal.SECTION,
        statements.SECTION,
    )
    default_exhibit = "requirements"

    @classmethod
    def needs(cls, settings: Settings) -> Needs:
        """Require the members and the weighted factors, and the stress losses if the size or assessments use them."""
        required = [SCHEMAS["members"], _daily_schema(settings)]
        if settings.fund_size is None or settings.rules.largest_assessment is LargestAssessment.NEXT_COVER_2:
            required.append(SCHEMAS["stress"])
        optional = [schema for schema in cls.optional_inputs() if schema not in required]
        if "volume" not in weighted_factors(settings):
            optional.remove(products.PRODUCTS)
        return Needs(required, optional)


def _daily_schema(settings: Settings) -> Schema:
    """Return the daily table as a fund review reads it: with the weighted factors, and what helps to check them."""
    table = daily_table(settings)
    weighted = weighted_factors(settings)
    labels = _LABELS[table]
    evidence = [column for column in _EVIDENCE if column not in weighted]
    schema = SCHEMAS[table].only("date", "member", *weighted, *labels, *evidence)
    return schema.needing(*weighted).relaxing(*labels).consulting(*evidence)
