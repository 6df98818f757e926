"""The semi-annual selection: from daily activity to the list of mandated members."""

import datetime
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, Unpack

from clearinglib.core.table import Kind
from clearinglib.inputs import frames
from clearinglib.inputs.load import Needs
from clearinglib.inputs.settings.edits import Edit, Edited
from clearinglib.inputs.settings.keywords import Keywords
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.schema import SCHEMAS
from clearinglib.reporting import agents, capabilities
from clearinglib.reporting.actions import action_flags, given_actions
from clearinglib.reporting.exhibits.letters import letter_flags
from clearinglib.reporting.history import outdated_editions
from clearinglib.reporting.membership import DATES
from clearinglib.reporting.readings import Reading, readings_table
from clearinglib.reporting.results import Flag
from clearinglib.reporting.sections import Section
from clearinglib.reporting.what_ifs import what_if
from clearinglib.reporting.what_ifs.arguments import is_keyed, items, match
from clearinglib.reporting.what_ifs.exemptions import of_exemptions
from clearinglib.reports.selection import (
    activity,
    categories,
    close_calls,
    decisions,
    mandates,
    membership,
    questions,
    ranking,
    scores,
    seats,
    stability,
)
from clearinglib.reports.selection.figures import SelectionFigures, parse_bidders
from clearinglib.reports.table_types import SelectionTables
from clearinglib.rules.model import Mandate
from clearinglib.rules.rulebook import Provision

if TYPE_CHECKING:
    import pandas as pd


def _flag_follow_up(selection: SelectionFigures) -> Iterator[Flag]:
    yield from action_flags(given_actions(selection), selection)
    yield from outdated_editions(selection)
    yield from letter_flags(selection)


_FOLLOW_UP = Section("Follow-up", inputs=[SCHEMAS["actions"]], findings=_flag_follow_up)


class Selection(SelectionFigures, SelectionTables):
    """Who must bid in each product category, and why."""

    kind = "selection"
    heading = "Selection of mandated members"
    sections = (
        DATES,
        activity.SECTION,
        scores.SECTION,
        categories.SECTION,
        seats.SECTION,
        decisions.SECTION,
        membership.SECTION,
        ranking.SECTION,
        mandates.SECTION,
        capabilities.SECTION,
        agents.SECTION,
        close_calls.SECTION,
        stability.SECTION,
        _FOLLOW_UP,
    )
    default_exhibit = "exemptions"

    @classmethod
    def needs(cls, settings: Settings) -> Needs:
        """Require the members, their activity and the categories, and read any table that a section can use."""
        return Needs([SCHEMAS["members"], SCHEMAS["activity"], SCHEMAS["categories"]], cls.optional_inputs())

    @property
    def provisions(self) -> list[Provision]:
        """The provisions that its results rest on. Of the formulas and ways of filling seats, only those in use."""
        unused = {"margin_weight", "factors", "scores"} - {self.scored_by}
        unused |= {"incumbent_buffer", "seats_per_group", "mandate_above"} - {*self.seating_rules, *self.settings.given}
        if not self.otc:
            unused.add("otc_day")
        unused.add("duty_to_bid" if self.ranks_members else "exemption")
        if not self.register.capabilities:
            unused.add("capability_notice")
        if not self.rulebook.members_per_agent:
            unused.add("members_per_agent")
        if not self.roster.heirs:
            unused.add("succession")
        if not self.roster.partners:
            unused.add("partner_seat")
        if not membership.giving_notice(self):
            unused.add("leavers")
        if not (membership.released(self) or membership.admitted(self)):
            unused.add("days_that_count")
        return [provision for provision in super().provisions if provision.name not in unused]

    def mandates_held(self) -> Iterator[tuple[Mandate, datetime.date]]:
        """Yield the members' mandates in force, with the day of the review."""
        for mandate in self.roster.in_force.values():
            if self.register.is_member(mandate.member, self.date):
                yield mandate, self.date

    def what_if(
        self,
        *,
        seats: Mapping[str, int] | int | None = None,
        exemptions: Mapping[tuple[str, str], str | None] | None = None,
        tables: Mapping[str, "pd.DataFrame"] | None = None,
        **settings: Unpack[Keywords],
    ) -> Self:
        """Return the same selection with something changed. This one is left as it is.

        seats: `{category: bidders required}`, volunteers included, or one number for every ranked category.
        exemptions: `{(member, category): status}`. None removes the exemption.
        tables: `{name: frame}`, each replacing or adding an input table.
        A `margin_weight`, `factors` or `scores` takes the place of whichever of the first two the settings gave.
        """
        given: dict[str, Any] = dict(settings)
        before = self
        if self.ranks_members and (given.get("factors") or "scores" in (tables or {})):
            before = self.rerun(margin_weight=None)
        if given.get("margin_weight") is not None or "scores" in (tables or {}):
            given.setdefault("factors", None)
        changed = before.with_overrides(tables, given).checked()
        edits = of_exemptions(exemptions, [row.category for row in changed.categories], changed)
        if seats is not None:
            edits += changed._edits_of_bidders(seats)
        return changed.edited(edits)

    def _edits_of_bidders(self, given: object) -> list[Edit]:
        """Return the edits for `{category: required bidders}`, or for one number in every ranked category."""
        required = {row.category: row.required_bidders for row in self.categories}
        if not is_keyed(given):
            given = {row.category: given for row in self.categories if not row.otc}
        edits = []
        for written, bidders in items(given, "seats"):
            category = match(str(written), required, "seats", "the categories")
            edits.append(Edit(Edited.BIDDERS, (category,), str(parse_bidders(bidders)), str(required[category])))
        return edits

    def counted_activity(self) -> "pd.DataFrame":
        """Return the rows of `activity` that the score counts, each with its category and any successor's id."""
        categories = self.row_categories
        frame = self.input("activity")
        frame["category"] = [categories.values[code] for code in categories.codes.tolist()]
        frame["member"] = [self.roster.heirs.get(member, member) for member in frame["member"]]
        return frame[self.scored_rows].reset_index(drop=True)

    def decline_to_release(self, member: str) -> "pd.DataFrame":
        """Return how much less activity would release a firm from each of its mandates, and who would replace it.

        `decline` is the least fall in all its figures, to the next 0.1%, with every other firm's as they are. Where no
        fall would do, it is blank and `obstacle` says why.
        """
        return self.as_frame(questions.find_declines(self, self.firm(member)))

    def proportionate_to(self, defaulter: str, open_interest: Mapping[str, int] | None = None) -> "pd.DataFrame":
        """Return each mandated firm's open interest against a defaulter's, and whether it would have to bid (914).

        open_interest: `{category: contracts}` to be auctioned. By default it is the defaulter's last, in all accounts.
        A firm is proportionate if it has any open interest, and at least `proportionality_threshold` of that.
        """
        return self.as_frame(questions.find_proportions(self, self.firm(defaulter), open_interest))

    def with_scores(self, scores: "pd.DataFrame") -> Self:
        """Return the same review, seated by the desk's own scores. Unlike `what_if`, this makes it no what-if."""
        settings = self.settings.changing(margin_weight=None, factors=None)
        settings = what_if.without_file_settings("scores", scores, settings)
        given = {**self.inputs.frames, **frames.as_files({"scores": scores})}
        scored = self._under(settings, given, reread=True)
        return scored if scored.edits else scored.undoubted()

    @cached_property
    def readings(self) -> list[Reading]:
        """Each assumption's other readings, the one that moves most seats first."""
        return scores.try_other_readings(self)

    def alternative_readings(self) -> "pd.DataFrame":
        """Return each assumption rerun under its other readings, ranked by the seats that it moves."""
        return self.as_frame(readings_table(self.readings, Kind.COUNT))
