"""The semi-annual selection: from daily activity to the list of mandated members."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Self, Unpack

from clearinglib.analyses import edits
from clearinglib.analyses.actions import action_flags, given_actions
from clearinglib.analyses.history import outdated_editions
from clearinglib.analyses.letters import letter_flags
from clearinglib.analyses.readings import Reading, readings_table
from clearinglib.analyses.results import Flag
from clearinglib.analyses.selection import checks, flags
from clearinglib.analyses.selection.figures import SelectionFigures
from clearinglib.analyses.selection.readings import selection_readings
from clearinglib.analyses.selection.tables import RESULTS
from clearinglib.core.errors import Problem
from clearinglib.core.table import Kind
from clearinglib.inputs.load import Needs
from clearinglib.inputs.settings.keywords import Keywords
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.schema import SCHEMAS

if TYPE_CHECKING:
    import pandas as pd

_REQUIRED = ("members", "activity", "categories")
_OPTIONAL = ("capabilities", "volunteers", "exemptions", "mandates", "overrides", "actions")


class Selection(SelectionFigures):
    """Who must bid in each product category, and why."""

    kind = "selection"
    heading = "Selection of mandated members"
    results = RESULTS
    topics = ("selection",)
    """A selection moves no money, so it rests on Rule 914 and 8F014 alone."""
    documented = (*SelectionFigures.documented, "alternative_readings", "most_affected", "obligations")

    @classmethod
    def needs(cls, settings: Settings) -> Needs:
        """The members, their activity and the categories; and whatever records the clearing house has."""
        return Needs([SCHEMAS[name] for name in _REQUIRED], [SCHEMAS[name] for name in _OPTIONAL])

    def problems(self) -> list[Problem]:
        """A rulebook that selects nobody, a missing date, or a window that the activity does not fit."""
        return checks.problems(self)

    def findings(self) -> Iterator[Flag]:
        """Gaps in the activity, ties, doubtful overrides, unassessed firms and overdue actions."""
        yield from flags.flags(self)
        yield from action_flags(given_actions(self), self)
        yield from outdated_editions(self)
        yield from letter_flags(self)

    def verify(self) -> list[str]:
        """Rank every category, and check that the shares add up and the seats follow the scores."""
        return checks.invariants(self)

    @property
    def ranking(self) -> "pd.DataFrame":
        """A row for every member in every category. `computed` is its status before overrides."""
        return self.table("ranking")

    @property
    def seats(self) -> "pd.DataFrame":
        """A row for every category, with its bidders after overrides."""
        return self.table("seats")

    @property
    def mandates(self) -> "pd.DataFrame":
        """A row for every seat filled. It is the next review's and the next drill's input."""
        return self.table("mandates")

    @property
    def close_calls(self) -> "pd.DataFrame":
        """A row for every margin weight at which a seat changes hands, leaving out removed firms."""
        return self.table("close_calls")

    def what_if(
        self,
        *,
        exemptions: Mapping[tuple[str, str], str | None] | None = None,
        tables: Mapping[str, "pd.DataFrame"] | None = None,
        **settings: Unpack[Keywords],
    ) -> Self:
        """The same selection with something changed. This one is left as it is.

        exemptions: `{(member, category): status}`. None removes the exemption.
        tables: `{name: frame}`, each replacing or adding an input table.
        """
        changed = self.supposing(tables, settings).checked()
        rows = edits.of_exemptions(exemptions, [row.category for row in changed.categories], changed)
        return changed.rerun(*rows).checked() if rows else changed

    @cached_property
    def readings(self) -> list[Reading]:
        """Each assumption's other readings, the one that moves most seats first."""
        return selection_readings(self)

    def alternative_readings(self) -> "pd.DataFrame":
        """Each assumption rerun under its other readings, ranked by the seats that it moves."""
        return self.as_frame(readings_table(self.readings, Kind.COUNT))
