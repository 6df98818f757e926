"""The doubts about a selection's inputs. What is odd in the activity is one only if a seat depends on it."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property, lru_cache

import numpy as np

from clearinglib.core.calendar import Window, format_date
from clearinglib.core.doubts import Doubt
from clearinglib.reporting.extract import daily
from clearinglib.reporting.extract.anomalies import Anomaly, Effect, ExtractChecks, Oddity
from clearinglib.reporting.extract.ledger import Ledger
from clearinglib.reporting.extract.totals import DailyTotals
from clearinglib.reporting.extract.wording import extract_doubts
from clearinglib.reporting.membership import misspellings
from clearinglib.reports.selection import rows
from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.rules.formula import BOND
from clearinglib.rules.selection import Panel, Status
from clearinglib.solvers.reseating import Swing


def selection_doubts(selection: SelectionFigures) -> Iterator[Doubt]:
    """Yield every doubt that is particular to a selection."""
    yield from extract_doubts(checks_of(selection))
    for panel in selection.panels:
        yield from _holders_without_rows(selection, panel)
        yield from _flat_firms(selection, panel)
        yield from _unmarked_otc_members(selection, panel)
    yield from misspellings(selection)


def what_moves(selection: SelectionFigures, swing: Swing) -> str:
    """Word a change of seats: `B would be mandated in place of C`."""
    if not swing.gain:
        return f"{selection.named(swing.lose)} would not be mandated"
    said = f"{selection.named(swing.gain)} would be mandated"
    if swing.lose:
        said += f" in place of {selection.named(swing.lose)}"
    return said


class ActivityChecks(ExtractChecks):
    """Judges each anomaly by filling the category's seats again."""

    unmoved = "no seat would move"

    def __init__(self, selection: SelectionFigures) -> None:
        counting = selection.counting & rows.in_scope(selection.row_categories)
        super().__init__(selection, selection.totals, selection.window, counting)
        self.selection = selection
        self.panels = {panel.category.category: panel for panel in selection.panels}

    @property
    def categories(self) -> Sequence[str]:
        """Every category, OTC or ranked."""
        return list(self.panels)

    def factors(self, category: str) -> Sequence[str]:
        """Return the bond, which breaks ties, and the weighted factors. In an OTC category no size matters."""
        if self.panels[category].category.otc:
            return ()
        return [BOND, *(factor.column for factor in self.selection.formula if factor.weight)]

    def totals_of(self, among: daily.Mask) -> DailyTotals:
        """Sum some of the activity's rows."""
        return self.selection.totals_of(among)

    def established(self, category: str | None = None) -> Collection[str]:
        """Return the firms that hold a mandate."""
        roster = self.selection.roster
        return {roster.heirs.get(row.member, row.member) for row in roster.mandates if category in (None, row.category)}

    def effect(self, category: str, mended: Ledger, is_estimate: bool = True) -> Effect | None:
        """Return the seats that would move. The desk's own scores cannot be worked again."""
        selection, panel = self.selection, self.panels[category]
        if panel.category.otc:
            swing = self._otc_swing(panel, mended)
        elif selection.formula:
            swing = selection.contest(panel).with_activity(selection.measured(mended))
        else:
            return None
        if not swing:
            return Effect()
        return Effect({*swing.gain, *swing.lose}, f"{what_moves(selection, swing)} in {category}")

    def _otc_swing(self, panel: Panel, mended: Ledger) -> Swing:
        """Mending only adds rows, so it can only mandate a firm that seemed to be flat."""
        holding = {firm for firm, activity in self.selection.measured(mended, otc=True).items() if activity.held_on}
        must_bid = [member.member for member in self.selection.members if member.otc and member.member in holding]
        return Swing(gain=tuple(firm for firm in must_bid if panel.candidate(firm).status is not Status.MANDATED))

    def particular(self, category: str) -> Iterator[Anomaly]:
        """Yield the rows that count as proprietary only because their account is blank."""
        blank = np.flatnonzero(self._blank_accounts)
        instances = self.instances_in(blank[self.in_category(category, blank)])
        if instances and not self.panels[category].category.otc:
            yield self.anomaly(Oddity.BLANK_ACCOUNT, category, instances, self._without_blanks.ledger(category))

    @cached_property
    def _blank_accounts(self) -> daily.Mask:
        accounts = self.table.columns.get("account")
        if accounts is None or None not in accounts.values or len(accounts.values) == 1:
            return np.zeros(len(self.table), bool)
        return self.counted & accounts.holding([accounts.values.index(None)])

    @cached_property
    def _without_blanks(self) -> DailyTotals:
        return self.totals_of(self.counting & ~self._blank_accounts)


@lru_cache(maxsize=1)
def checks_of(selection: SelectionFigures) -> ActivityChecks:
    """Return the checks of a selection's activity, which its doubts, flags, table and exhibit share."""
    return ActivityChecks(selection)


def _holders_without_rows(selection: SelectionFigures, panel: Panel) -> Iterator[Doubt]:
    category = panel.category.category
    with_rows = selection.totals.ledger(category).members
    cure = "Add the missing rows, or correct their category."
    if not with_rows and panel.shortfall:
        summary = "A category has no activity in the window that counts, so nobody can be mandated in it."
        yield Doubt("activity.no_rows", category, summary, f"See {category}.", cure)
        return
    for candidate in panel.having(Status.INELIGIBLE):
        if candidate.holds_mandate and candidate.member not in with_rows and candidate.screening.provision != "leavers":
            summary = "A firm that holds a mandate has no rows at all in that category, and so is released."
            detail = f"See {selection.name(candidate.member)} in {category}."
            yield Doubt("activity.no_rows", f"{candidate.member}, {category}", summary, detail, cure)


def _flat_firms(selection: SelectionFigures, panel: Panel) -> Iterator[Doubt]:
    """914.2: a firm with no open interest owes no bid, so its seat would add no bidder."""
    category = panel.category.category
    last_month = Window.months_to(selection.date, 1)
    ledger = selection.totals.ledger(category)
    if panel.category.otc or not ledger.present[:, ledger.within(last_month)].any():
        return  # a month that everyone lacks is a gap
    for candidate in panel.having(Status.MANDATED):
        held_on = candidate.activity.held_on
        if held_on and held_on not in last_month and candidate.member not in panel.overrides:
            yield Doubt(
                "activity.flat",
                f"{candidate.member}, {category}",
                "A firm takes a seat though it has been flat for the last month, and so would owe no bid (914.2).",
                f"{selection.name(candidate.member)} last held open interest in {category} on {format_date(held_on)}.",
                "Add any later rows, or remove it in `overrides`, which seats the next reserve.",
            )


def _unmarked_otc_members(selection: SelectionFigures, panel: Panel) -> Iterator[Doubt]:
    for candidate in panel.having(Status.INELIGIBLE) if panel.category.otc else ():
        if candidate.activity.held_on:
            yield Doubt(
                "members.otc",
                f"{candidate.member}, {panel.category.category}",
                "A firm holds open interest in an OTC category, but is not marked as an OTC member, so it owes no bid.",
                f"See {selection.name(candidate.member)} in {panel.category.category}.",
                "Write yes under `otc` in members.",
            )
