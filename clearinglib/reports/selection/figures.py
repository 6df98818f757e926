"""What a selection computes from its inputs: the windows, each firm's activity, and each category's panel."""

import datetime
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

from clearinglib.core import scalars
from clearinglib.core.calendar import Window, add_months
from clearinglib.core.errors import quoted, refuse
from clearinglib.core.scalars import natural
from clearinglib.core.trace import WHAT_IF
from clearinglib.inputs.files.sheet import Cells
from clearinglib.inputs.settings.edits import Edited
from clearinglib.inputs.tables.table import InputTable
from clearinglib.reporting.extract import daily
from clearinglib.reporting.extract.ledger import Ledger
from clearinglib.reporting.extract.totals import LOOK_BACK, DailyTotals
from clearinglib.reporting.sections import SectionedAnalysis
from clearinglib.reporting.what_ifs.arguments import match, of_kind
from clearinglib.reporting.what_ifs.exemptions import with_exemptions
from clearinglib.reports.selection import rows
from clearinglib.rules import model, seating
from clearinglib.rules.formula import BOND, OPEN_INTEREST, VOLUME, Formula
from clearinglib.rules.screening import Activity, Override, Roster, Score, ranks_members, roster_provision
from clearinglib.rules.selection import Candidate, Change, Panel, decide, formula_in_use, rank
from clearinglib.rules.strategies import DutyToBid
from clearinglib.solvers.close_calls import CloseCall, close_calls
from clearinglib.solvers.reseating import Contest

_MOST_BIDDERS = 1000


def parse_bidders(value: object) -> int:
    """Return the number of bidders that a what-if requires, or refuse it."""
    try:
        return scalars.count(value, 0, _MOST_BIDDERS)
    except ValueError:
        message = f"{quoted(value)} is no number of bidders. To mandate a named firm, give `overrides`."
        raise refuse("seats", message) from None


class SelectionFigures(SectionedAnalysis):
    """The figures that a selection's sections share."""

    @property
    def date(self) -> datetime.date:
        """The last day of both windows. A selection without one is refused."""
        assert self.settings.as_of is not None
        return self.settings.as_of

    @property
    def ranks_members(self) -> bool:
        """Whether the rulebook selects members by score, as IRS and CDS do not."""
        return ranks_members(self.rulebook)

    @cached_property
    def window(self) -> Window:
        """The months of activity that the score counts."""
        return Window.months_to(self.date, self.rulebook.selection_months)

    @cached_property
    def eligibility_window(self) -> Window:
        """The months within which a firm must have held open interest."""
        if not self.ranks_members:
            return self.window
        return Window.months_to(self.date, self.rulebook.eligibility_months)

    @property
    def wider_window(self) -> Window:
        """Whichever of the scored window and the eligibility window starts first."""
        return min(self.window, self.eligibility_window, key=lambda window: window.first)

    @property
    def next_review(self) -> datetime.date:
        """The day by which the selection must be made again."""
        return add_months(self.date, self.rulebook.review_months)

    @cached_property
    def categories(self) -> list[model.Category]:
        """The product categories in the natural order of their names, with any what-if's number of bidders."""
        by_name = {row.category: row for row in self.inputs.facts("categories", model.Category)}
        if not self.ranks_members:  # every IRS or CDS category is an OTC category
            by_name = {name: replace(row, otc=True) for name, row in by_name.items()}
        if self.inputs.sound("categories"):
            for edit in of_kind(Edited.BIDDERS, self):
                name = match(edit.of[0], by_name, "seats", "the categories")
                by_name[name] = replace(by_name[name], required_bidders=parse_bidders(edit.to), source=WHAT_IF)
        return sorted(by_name.values(), key=lambda row: natural(row.category))

    @cached_property
    def products(self) -> rows.Products:
        """Each product's category."""
        return {row.product: row.category for row in self.inputs.facts("products", model.Product)}

    def edited_exemptions(self, exemptions: Sequence[model.Exemption]) -> tuple[model.Exemption, ...]:
        """Return the exemptions after any what-if on them."""
        return with_exemptions(exemptions, [row.category for row in self.categories], self)

    @cached_property
    def roster(self) -> Roster:
        """The firms as they stood on the day of the review, with the mandates, overrides and scores given for it."""
        facts = self.inputs.facts
        mandates = facts("mandates", model.Mandate)
        return Roster(self.register, self.date, mandates, facts("overrides", Override), facts("scores", Score))

    @property
    def formula(self) -> Formula:
        """The formula in use, which is empty where the desk gives the scores."""
        return formula_in_use(self.roster, self.rulebook)

    @property
    def scored_by(self) -> str:
        """The provision that the scores rest on: `scores`, `factors` or `margin_weight`. With none, who must bid."""
        if not self.ranks_members:
            return roster_provision(self.rulebook)
        if self.roster.scores:
            return "scores"
        return "factors" if self.rulebook.factors else "margin_weight"

    @property
    def seating_rules(self) -> list[str]:
        """The provisions in use that can seat a firm out of the order of its score."""
        return seating.provisions_in_use(self.rulebook)

    # The rows of activity. What-ifs share the table, and so whatever is kept among its summaries.

    @property
    def extract(self) -> InputTable:
        """The table `activity`."""
        return self.inputs.tables["activity"]

    @property
    def row_categories(self) -> Cells:
        """Each row's category, which is empty where it is out of scope."""
        if "categories" not in self.extract.summaries:
            self.extract.summaries["categories"] = rows.categories_of(self.extract, self.products)
        categories: Cells = self.extract.summaries["categories"]
        return categories

    @property
    def otc(self) -> set[str]:
        """The names of the OTC categories."""
        return {row.category for row in self.categories if row.otc}

    @cached_property
    def counting(self) -> daily.Mask:
        """Which rows are in an account that counts, and are a member's."""
        accounts = rows.in_an_account_that_counts(self.extract, self.row_categories, self.otc)
        return accounts & rows.of_members(self.extract, self.roster)

    @property
    def scored_rows(self) -> daily.Mask:
        """Which rows the score counts: those in such an account that are in scope and in the window."""
        return self.counting & rows.in_scope(self.row_categories) & daily.within(self.extract, self.window)

    def totals_of(self, among: daily.Mask) -> DailyTotals:
        """Return some of the rows, summed by category, member and day."""
        reach = Window(self.wider_window.first - LOOK_BACK, self.date)
        return DailyTotals(
            self.extract, self.row_categories, among, reach, self.roster.heirs, (OPEN_INTEREST, BOND, VOLUME)
        )

    @property
    def totals(self) -> DailyTotals:
        """All the rows that count, summed by category, member and day."""
        return self._keep_totals("totals", lambda: self.counting)

    def _keep_totals(self, name: str, among: Callable[[], daily.Mask]) -> DailyTotals:
        """Return the totals of some rows, which every what-if with the same window and rulebook shares."""
        key = (name, self.wider_window, self.rulebook.name)
        if key not in self.extract.summaries:
            self.extract.summaries[key] = self.totals_of(among())
        totals: DailyTotals = self.extract.summaries[key]
        return totals

    def measure(self, ledger: Ledger, otc: bool = False) -> dict[str, Activity]:
        """Return each member's figures for the formula. In an OTC category, only the last day's positions count."""
        eligible = ledger.within(self.eligibility_window)
        if otc:
            eligible = ledger.on(ledger.dates(eligible & ledger.present.any(axis=0))[-1:])
        return ledger.activity(self.formula, ledger.within(self.window), eligible)

    @cached_property
    def activity(self) -> dict[str, dict[str, Activity]]:
        """The figures that count and the rows that they came from, by category and member."""
        sources = self.totals.sources(self.window)
        by_category: dict[str, dict[str, Activity]] = {}
        for category in self.categories:
            name = category.category
            for member, figures in self.measure(self.totals.ledger(name), category.otc).items():
                by_category.setdefault(name, {})[member] = replace(figures, sources=sources.get((name, member), ()))
        return by_category

    @cached_property
    def activity_in_all_accounts(self) -> dict[str, dict[str, Activity]]:
        """The figures by category and member, with those of customers' accounts."""
        totals = self.totals
        of_members = rows.of_members(self.extract, self.roster)
        if (of_members != self.counting).any():
            totals = self._keep_totals("all accounts", lambda: of_members)
        return {row.category: self.measure(totals.ledger(row.category), row.otc) for row in self.categories}

    def open_interest_of(self, candidate: Candidate) -> int | None:
        """Return the open interest that a mandate passes on to a drill, which is that of the firm's last row."""
        activity = candidate.activity
        if self.rulebook.duty_to_bid is DutyToBid.EVERY_MEMBER:
            return activity.open_interest or None  # a drill would take zero for an excuse, and CDS allows none
        return activity.open_interest if activity.last_row_on else None

    @cached_property
    def days_with_rows(self) -> int:
        """How many of the window's days the extract has."""
        return len([day for day in self.totals.days if day in self.window])

    # The result

    @cached_property
    def panels(self) -> list[Panel]:
        """Each category's candidates, ranked and then subject to the committee's overrides."""
        panels = []
        for category in self.categories:
            activity = self.activity.get(category.category, {})
            ranked = rank(category, activity, self.roster, self.rulebook)
            panels.append(decide(ranked, self.roster, self.rulebook))
        return panels

    @property
    def ranked_panels(self) -> list[Panel]:
        """The categories in which a score decides. In an OTC category, open interest alone does (8F014)."""
        return [panel for panel in self.panels if not panel.category.otc]

    def contest(self, panel: Panel) -> Contest:
        """Return a ranked category in a form that can be seated again on other figures."""
        return Contest(panel, self.formula, self.rulebook)

    @cached_property
    def ties(self) -> dict[str, list[str]]:
        """The firms that tie, in each category where a tie decides a seat."""
        tied = {panel.name: self.contest(panel).tied() for panel in self.ranked_panels}
        return {category: firms for category, firms in tied.items() if firms}

    @property
    def can_solve_weights(self) -> bool:
        """Whether one weight, the bond's, fixes every score, and the best scores simply take the seats."""
        return len(self.formula) == 2 and self.formula[0].column == BOND and not self.seating_rules

    @cached_property
    def calls(self) -> list[CloseCall]:
        """Every margin weight at which a seat changes hands, category by category, where that can be solved."""
        if not self.can_solve_weights:
            return []
        return [call for panel in self.panels for call in close_calls(panel, self.formula[0].weight)]

    @cached_property
    def carried(self) -> Counter[str]:
        """How many mandates each mandated firm has."""
        return Counter(member for panel in self.panels for member in panel.mandated)

    def moves(self, *changes: Change) -> list[tuple[str, str]]:
        """Return the member and category of each mandate with one of these changes, by category and then by score."""
        moves = []
        for panel in self.panels:
            moves += [(candidate.member, panel.name) for candidate in panel.candidates if candidate.change in changes]
        return moves

    @property
    def most_affected(self) -> str:
        """The member that gains most mandates, or else the one that holds most."""
        added = Counter(member for member, _ in self.moves(Change.ADDED))
        return max(
            (firm.member for firm in self.roster.members), key=lambda member: (added[member], self.carried[member])
        )

    def obligations(self, member: str) -> list[str]:
        """Return the categories in which the member is mandated."""
        firm = self.firm(member)
        return [panel.name for panel in self.panels if firm in panel.mandated]
