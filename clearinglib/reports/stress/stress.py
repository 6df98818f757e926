"""The stress sweep: every scenario against every single and paired defaulting group."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self, Unpack

from clearinglib.core.doubts import Doubt
from clearinglib.core.errors import Problem
from clearinglib.inputs import frames
from clearinglib.inputs.load import Needs
from clearinglib.inputs.locate import Sources
from clearinglib.inputs.settings.keywords import Keywords
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.schema import SCHEMAS
from clearinglib.reporting.adequacy import adequacy_flags
from clearinglib.reporting.membership import deposits_not_used, funds_out_of_line
from clearinglib.reporting.results import Flag
from clearinglib.reporting.scenarios import stress_doubts
from clearinglib.reporting.sections import Section
from clearinglib.reporting.what_ifs import funds
from clearinglib.reports.stress import checks, flags, one_case, tables
from clearinglib.reports.stress.figures import StressFigures
from clearinglib.reports.stress.reach import reach_of
from clearinglib.reports.table_types import StressTables

if TYPE_CHECKING:
    import pandas as pd

    from clearinglib.reports.drill.drill import Drill

_PROVISIONS = (
    "defaulter",
    "cme_contribution",
    "cme_share",
    "cme_least",
    "cme_most",
    "whole_fund",
    "assessments",
    "reassessment",
    "single_default_assessment",
    "period_assessment",
    "same_day_order",
    "uncovered",
    "adequacy",
)


class Stress(StressFigures, StressTables):
    """How often each layer is reached, and the worst that each member could be charged."""

    kind = "stress"
    heading = "Stress sweep"
    sections = (
        Section(
            "Stress",
            topics=_PROVISIONS,
            member_columns=("deposit", "group", "max_assessment", "capital"),
            tables=tables.TABLES,
            is_disclosed=True,
        ),
    )

    @classmethod
    def needs(cls, settings: Settings) -> Needs:
        """Each member's fund, and its loss in each scenario."""
        return Needs([SCHEMAS["members"].needing("fund"), SCHEMAS["stress"]])

    def problems(self) -> list[Problem]:
        """Missing assessment limits, and inputs too large to sweep exactly."""
        return checks.problems(self)

    def own_doubts(self) -> Iterator[Doubt]:
        """Yield the doubts about the losses and the members' funds."""
        yield from stress_doubts(self, self.field.losses)
        yield from funds_out_of_line(self)
        yield from deposits_not_used(self, ())

    def findings(self) -> Iterator[Flag]:
        """Funded resources below Cover 2, and withdrawals that are not heeded."""
        yield from adequacy_flags(self.test, self, is_fund_spent=reach_of(self).cases_past_fund > 0)
        yield from flags.flags(self)

    def verify(self) -> list[str]:
        """Sweep every case, and check the totals against the ordinary waterfall."""
        passed = checks.invariants(self)
        _ = self.test  # so that its step is in the record
        return passed

    def what_if(
        self, *, fund: Any = None, tables: Mapping[str, "pd.DataFrame"] | None = None, **settings: Unpack[Keywords]
    ) -> Self:
        """The same sweep with something changed. This one is left as it is.

        fund: a total to scale every member's to, `{member: fund}`, or a fund review.
        tables: `{name: frame}`, each replacing an input table.
        """
        changed = (
            self.rerun(*funds.limits_carried_over(self, settings, tables)).with_overrides(tables, settings).checked()
        )
        if fund is None:
            return changed
        return changed.edited(funds.of_fund(fund, changed))

    def drill(self, scenario: str, defaulters: str | Sequence[str]) -> "Drill":
        """One case as a drill. Name the defaulters in a list, or as `worst_cases` does; each brings its group."""
        from clearinglib.reports.drill.drill import Drill

        files = frames.as_files(one_case.drill_tables(self, scenario, defaulters))
        return Drill.read(Sources(one_case.drill_settings(self), files))
