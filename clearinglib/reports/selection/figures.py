"""What a selection computes from its inputs: the windows, each firm's activity, and each category's panel."""

import datetime
from collections import Counter
from dataclasses import replace
from functools import cached_property

from clearinglib.core.calendar import Window, add_months
from clearinglib.core.money import Cents
from clearinglib.core.scalars import natural
from clearinglib.inputs.files.sheet import Cells
from clearinglib.inputs.tables.table import InputTable
from clearinglib.reporting.extract import daily
from clearinglib.reporting.extract.ledger import Ledger
from clearinglib.reporting.extract.totals import LOOK_BACK, DailyTotals
from clearinglib.reporting.sections import SectionedAnalysis
from clearinglib.reporting.what_ifs.exemptions import with_exemptions
from clearinglib.reports.selection import mandates, rows
from clearinglib.reports.selection.edits import with_bidders
from clearinglib.rules import model
from clearinglib.rules.formula import BOND, OPEN_INTEREST, VOLUME, Formula
from clearinglib.rules.selection import Activity, Panel, Roster, decide, formula_in_use, rank
from clearinglib.rules.sizing import groups
from clearinglib.solvers.close_calls import CloseCall, close_calls
from clearinglib.solvers.reseating import Contest


class SelectionFigures(SectionedAnalysis):
    """The figures that a selection's tables, checks, flags and exhibits are made from."""

    @property
    def date(self) -> datetime.date:
        """The last day of both windows. A selection without one is refused."""
        assert self.settings.as_of is not None
        return self.settings.as_of

    @cached_property
    def window(self) -> Window:
        """The months of activity that the score counts."""
        return Window.months_to(self.date, self.rulebook.selection_months)

    @cached_property
    def eligibility_window(self) -> Window:
        """The months within which a firm must have held open interest."""
        return Window.months_to(self.date, self.rulebook.eligibility_months)

    @property
    def wider_window(self) -> Window:
        """Whichever of the two starts first."""
        return min(self.window, self.eligibility_window, key=lambda window: window.first)

    @property
    def next_review(self) -> datetime.date:
        """The day by which the selection must be made again."""
        return add_months(self.date, self.rulebook.review_months)

    @cached_property
    def categories(self) -> list[model.Category]:
        """The product categories, in the natural order of their names."""
        rows = with_bidders(self.inputs.facts("categories", model.Category), self)
        return sorted(rows, key=lambda row: natural(row.category))

    @cached_property
    def products(self) -> rows.Products:
        """By product, its category."""
        return {row.product: row.category for row in self.inputs.facts("products", model.Product)}

    @cached_property
    def roster(self) -> Roster:
        """The clearing house's records about its members, with any what-if's exemptions."""
        facts = self.inputs.facts
        roster = Roster(
            self.members,
            facts("volunteers", model.Volunteer),
            facts("exemptions", model.Exemption),
            facts("capabilities", model.Capability),
            facts("mandates", model.Mandate),
            facts("overrides", model.Override),
            facts("scores", model.Score),
        )
        if self.inputs.unsound:
            return roster  # a table's own faults are reported first, and would make a sound edit look wrong
        names = [row.category for row in self.categories]
        return replace(roster, exemptions=with_exemptions(roster.exemptions, names, self))

    @property
    def formula(self) -> Formula:
        """It is empty where the desk gives the scores."""
        return formula_in_use(self.roster, self.rulebook)

    @property
    def scored_by(self) -> str:
        """The provision that the scores rest on: `scores`, `factors` or `margin_weight`."""
        if self.roster.scores:
            return "scores"
        return "factors" if self.rulebook.factors else "margin_weight"

    @property
    def seating_rules(self) -> list[str]:
        """Those in use of the provisions that can seat a firm out of the order of its score."""
        used = {
            "incumbent_buffer": self.rulebook.incumbent_buffer > 0,
            "seats_per_group": self.rulebook.seats_per_group is not None,
            "mandate_above": self.rulebook.mandate_above is not None,
        }
        return [name for name, is_used in used.items() if is_used]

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
        """Which rows are in an account that counts."""
        return rows.in_an_account_that_counts(self.extract, self.row_categories, self.otc)

    @property
    def scored_rows(self) -> daily.Mask:
        """Which of those are in scope and in the window."""
        return self.counting & rows.in_scope(self.row_categories) & daily.within(self.extract, self.window)

    def totals_of(self, among: daily.Mask) -> DailyTotals:
        """Some of the rows, summed by category, member and day."""
        reach = Window(self.wider_window.first - LOOK_BACK, self.date)
        return DailyTotals(
            self.extract, self.row_categories, among, reach, self.roster.heirs, (OPEN_INTEREST, BOND, VOLUME)
        )

    @property
    def totals(self) -> DailyTotals:
        """All the rows that count."""
        key = "totals", self.wider_window
        if key not in self.extract.summaries:
            self.extract.summaries[key] = self.totals_of(self.counting)
        totals: DailyTotals = self.extract.summaries[key]
        return totals

    def measured(self, ledger: Ledger, otc: bool = False) -> dict[str, Activity]:
        """By member, what the formula takes from a ledger. In an OTC category, only the last day's positions count."""
        eligible = ledger.within(self.eligibility_window)
        if otc:
            eligible = ledger.on(ledger.dates(eligible & ledger.present.any(axis=0))[-1:])
        return ledger.activity(self.formula, ledger.within(self.window), eligible)

    @cached_property
    def activity(self) -> dict[str, dict[str, Activity]]:
        """By category and member, the figures that count and the rows that they came from."""
        sources, found = self.totals.sources(self.window), dict[str, dict[str, Activity]]()
        for name in (row.category for row in self.categories):
            for member, own in self.measured(self.totals.ledger(name), name in self.otc).items():
                found.setdefault(name, {})[member] = replace(own, sources=sources.get((name, member), ()))
        return found

    @cached_property
    def days_with_rows(self) -> int:
        """How many of the window's days the extract has."""
        return len([day for day in self.totals.days if day in self.window])

    @cached_property
    def largest_daily_bond(self) -> Cents:
        """Of any firm's average in any category. It sets the unit of every ranking, so that neighbours agree."""
        margins = [own.margin for firms in self.activity.values() for own in firms.values()]
        return max(margins, default=0) // (self.days_with_rows or 1)

    @cached_property
    def coverage(self) -> daily.Coverage:
        """The days and rows of `activity` that are missing, repeated or outside the window."""
        return daily.coverage(self.extract, self.window, self.settings.calendar)

    # The result

    @cached_property
    def panels(self) -> list[Panel]:
        """Each category's candidates, ranked and then subject to the committee's overrides."""
        panels = []
        for category in self.categories:
            record = self._record.within(category.category)
            activity = self.activity.get(category.category, {})
            ranked = rank(category, activity, self.roster, self.date, self.rulebook, record)
            panels.append(decide(ranked, self.roster, self.rulebook, record))
        return panels

    @property
    def ranked_panels(self) -> list[Panel]:
        """Those in which a score decides. In an OTC category, open interest alone does (8F014)."""
        return [panel for panel in self.panels if not panel.category.otc]

    def contest(self, panel: Panel) -> Contest:
        """A ranked category, to be seated again on other figures."""
        return Contest(panel, self.formula, self.rulebook)

    @cached_property
    def ties(self) -> dict[str, list[str]]:
        """By each category in which a tie decides a seat, the firms that tie."""
        tied = {panel.category.category: self.contest(panel).tied() for panel in self.ranked_panels}
        return {category: firms for category, firms in tied.items() if firms}

    @property
    def can_solve_weights(self) -> bool:
        """Whether one weight, the bond's, fixes every score, and the best scores simply take the seats."""
        return len(self.formula) == 2 and self.formula[0].column == BOND and not self.seating_rules

    @cached_property
    def calls(self) -> list[CloseCall]:
        """Every margin weight at which a seat changes hands, category by category, where that can be solved."""
        calls = []
        for panel in self.panels if self.can_solve_weights else ():
            calls += close_calls(panel, self.formula[0].weight)
        return calls

    def without_largest_group(self, panel: Panel) -> int:
        """The bidders left in a category if the group that has the most of them defaults."""
        bidders = panel.bidders
        return len(bidders) - max(len(bidders.intersection(group)) for group in groups(self.members))

    @property
    def most_affected(self) -> str:
        """The member that gains most mandates, or else the one that holds most."""
        added = Counter(move.member for move in mandates.moves(self.panels, mandates.ADDED))
        carried = mandates.carried(self.panels)
        return max(self.names, key=lambda member: (added[member], carried[member]))

    def obligations(self, member: str) -> list[str]:
        """The categories in which the member is mandated."""
        firm = self.firm(member)
        return [panel.category.category for panel in self.panels if firm in mandates.mandated(panel)]
