"""The semi-annual selection: from daily activity to the list of mandated members."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, Unpack

from clearinglib.core.doubts import Doubt
from clearinglib.core.errors import Problem
from clearinglib.core.table import Kind
from clearinglib.inputs import frames
from clearinglib.inputs.load import Needs
from clearinglib.inputs.settings.keywords import Keywords
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.schema import SCHEMAS
from clearinglib.reporting.actions import action_flags, given_actions
from clearinglib.reporting.history import outdated_editions
from clearinglib.reporting.letters import letter_flags
from clearinglib.reporting.readings import Reading, readings_table
from clearinglib.reporting.results import Flag
from clearinglib.reporting.sections import Section
from clearinglib.reporting.what_ifs import what_if
from clearinglib.reporting.what_ifs.exemptions import of_exemptions
from clearinglib.reports.selection import checks, flags
from clearinglib.reports.selection.doubts import selection_doubts
from clearinglib.reports.selection.edits import of_bidders
from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.reports.selection.readings import selection_readings
from clearinglib.reports.selection.tables import TABLES
from clearinglib.reports.table_types import SelectionTables
from clearinglib.rules.rulebook import Provision

if TYPE_CHECKING:
    import pandas as pd

_REQUIRED = ("members", "activity", "categories")
_OPTIONAL = ("capabilities", "volunteers", "exemptions", "mandates", "overrides", "actions", "products", "scores")


class Selection(SelectionFigures, SelectionTables):
    """Who must bid in each product category, and why."""

    kind = "selection"
    heading = "Selection of mandated members"
    sections = (
        Section(
            "Selection",
            topics=("selection",),
            member_columns=("group", "otc", "withdrawn", "successor"),
            tables=TABLES,
            is_disclosed=True,
        ),
    )

    @classmethod
    def needs(cls, settings: Settings) -> Needs:
        """The members, their activity and the categories; and whatever records the clearing house has."""
        return Needs([SCHEMAS[name] for name in _REQUIRED], [SCHEMAS[name] for name in _OPTIONAL])

    @property
    def provisions(self) -> list[Provision]:
        """Of the formulas and the ways of filling seats, only those in use."""
        unused = {"margin_weight", "factors", "scores"} - {self.scored_by}
        unused |= {"incumbent_buffer", "seats_per_group", "mandate_above"} - {*self.seating_rules, *self.settings.given}
        if not self.otc:
            unused.add("otc_day")
        if not self.roster.heirs:
            unused.add("succession")
        if not any(member.withdrawn for member in self.members):
            unused.add("leavers")
        return [provision for provision in super().provisions if provision.name not in unused]

    def problems(self) -> list[Problem]:
        """Rival formulas, missing scores, a circle of successors, or a window that the activity does not fit."""
        return checks.problems(self)

    def own_doubts(self) -> Iterator[Doubt]:
        """Yield the doubts on which a seat depends."""
        return selection_doubts(self)

    def findings(self) -> Iterator[Flag]:
        """Gaps in the activity, ties, doubtful overrides, unassessed firms and overdue actions."""
        yield from flags.flags(self)
        yield from action_flags(given_actions(self), self)
        yield from outdated_editions(self)
        yield from letter_flags(self)

    def verify(self) -> list[str]:
        """Rank every category, and check that the shares add up and the seats follow the scores."""
        return checks.invariants(self)

    def what_if(
        self,
        *,
        seats: Mapping[str, int] | int | None = None,
        exemptions: Mapping[tuple[str, str], str | None] | None = None,
        tables: Mapping[str, "pd.DataFrame"] | None = None,
        **settings: Unpack[Keywords],
    ) -> Self:
        """The same selection with something changed. This one is left as it is.

        seats: `{category: bidders required}`, volunteers included, or one number for every ranked category.
        exemptions: `{(member, category): status}`. None removes the exemption.
        tables: `{name: frame}`, each replacing or adding an input table.
        A `margin_weight`, `factors` or `scores` takes the place of whichever of the first two the settings gave.
        """
        given: dict[str, Any] = dict(settings)
        before = self
        if given.get("factors") or "scores" in (tables or {}):
            before = self.rerun(margin_weight=None)
        if given.get("margin_weight") is not None or "scores" in (tables or {}):
            given.setdefault("factors", None)
        changed = before.with_overrides(tables, given).checked()
        rows = of_exemptions(exemptions, [row.category for row in changed.categories], changed)
        if seats is not None:
            rows += of_bidders(seats, changed.categories)
        return changed.edited(rows)

    def counted_activity(self) -> "pd.DataFrame":
        """The rows of `activity` that the score counts, each with its category, and under any successor's id."""
        categories, frame = self.row_categories, self.input("activity")
        frame["category"] = [categories.values[code] for code in categories.codes.tolist()]
        frame["member"] = [self.roster.heirs.get(member, member) for member in frame["member"]]
        return frame[self.scored_rows].reset_index(drop=True)

    def with_scores(self, scores: "pd.DataFrame") -> Self:
        """The same review, seated by the desk's own scores. Unlike `what_if`, this makes it no what-if."""
        settings = self.settings.changing(margin_weight=None, factors=None)
        settings = what_if.without_file_settings("scores", scores, settings)
        given = {**self.inputs.frames, **frames.as_files({"scores": scores})}
        scored = self._under(settings, given, reread=True)
        return scored if scored.edits else scored.undoubted()

    @cached_property
    def readings(self) -> list[Reading]:
        """Each assumption's other readings, the one that moves most seats first."""
        return selection_readings(self)

    def alternative_readings(self) -> "pd.DataFrame":
        """Each assumption rerun under its other readings, ranked by the seats that it moves."""
        return self.as_frame(readings_table(self.readings, Kind.COUNT))
