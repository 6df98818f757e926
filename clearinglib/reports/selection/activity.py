"""Everything that a selection says of its daily activity: how complete it is, and whether a seat depends on a flaw."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from clearinglib.core.calendar import Window, format_date
from clearinglib.core.doubts import Doubt
from clearinglib.core.errors import Problem
from clearinglib.core.table import Kind
from clearinglib.core.wording import inflect, listed
from clearinglib.inputs.tables.schema import SCHEMAS
from clearinglib.reporting.extract import daily
from clearinglib.reporting.extract.anomalies import Anomaly, Effect, ExtractChecks, Oddity
from clearinglib.reporting.extract.ledger import Ledger
from clearinglib.reporting.extract.totals import DailyTotals
from clearinglib.reporting.extract.wording import evidence, extract_doubts, extract_flags
from clearinglib.reporting.pages.blocks import Block, Cell, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, number, out_of
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Check, Section, computed
from clearinglib.reports.selection import rows
from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.reports.selection.standing import GONE, describe_swing, point_to
from clearinglib.rules.formula import BOND
from clearinglib.rules.screening import Status, is_bound_to_bid
from clearinglib.rules.selection import Panel
from clearinglib.rules.strategies import DutyToBid
from clearinglib.solvers.reseating import Swing

PRODUCTS = SCHEMAS["products"].only("product", "category")

_MOST_PRODUCTS_NAMED = 10
_MOST_FIRMS_NAMED = 8
_MOST_ANOMALIES = 40
_ODDITIES = {
    Oddity.REPEATED: "Repeated key",
    Oddity.CATEGORY_OUT_OF_LINE: "Out of line",
    Oddity.OUT_OF_LINE: "Out of line",
    Oddity.FIRM_OUT_OF_LINE: "Out of line with other firms",
    Oddity.BLANK_ACCOUNT: "No account",
    Oddity.ZERO_FOR_WEEKS: "Zero for weeks",
    Oddity.WEEKENDS: "Weekend rows",
    Oddity.MISSING_DAYS: "No rows",
    Oddity.CATEGORY_GAP: "No rows",
    Oddity.MEMBER_GAP: "No rows",
    Oddity.JOINED: "Not yet joined",
}
_ANOMALY_COLUMNS = (
    Col("Category", Kind.LABEL),
    Col("Member", Kind.FIRM),
    Col("What"),
    Col("Days", Kind.COUNT),
    Col("First", Kind.DATE),
    Col("Last", Kind.DATE),
    Col("Moves\na seat"),
)
_FINER = "Most keys have several rows, which add up. A row is taken to repeat another only if its contracts do too."


@computed
def window_problems(selection: SelectionFigures) -> list[Problem]:
    """Return the faults in the windows. Names must be known throughout the wider, and the scored one must have rows."""
    place = selection.settings.at("as_of")
    if selection.settings.as_of is None:
        return [Problem(place, "This is needed. Give the window's last day, like 2026-06-30.")]
    if "activity" not in selection.inputs.tables:
        return []
    table = selection.extract
    problems = daily.window_problems(table, selection.wider_window, place)
    if selection.inputs.sound(PRODUCTS.name, "activity"):
        problems += rows.check_categories(table, selection.row_categories, selection.products, selection.wider_window)
    return problems or daily.window_problems(table, selection.window, place)


class ActivityChecks(ExtractChecks):
    """Judges each anomaly by filling the category's seats again."""

    unmoved = "no seat would move"

    def __init__(self, selection: SelectionFigures) -> None:
        counting = selection.counting & rows.in_scope(selection.row_categories)
        super().__init__(selection, selection.totals, selection.window, counting)
        self.selection = selection
        self.panels = {panel.name: panel for panel in selection.panels}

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
        return {firm for firm, held in self.selection.roster.in_force if category in (None, held)}

    def effect(self, category: str, mended: Ledger, is_estimate: bool = True) -> Effect | None:
        """Return the seats that would move. The desk's own scores cannot be worked again."""
        selection = self.selection
        panel = self.panels[category]
        if panel.category.otc:
            swing = self._otc_swing(panel, mended)
        elif selection.formula:
            swing = selection.contest(panel).with_activity(selection.measure(mended))
        else:
            return None
        if not swing:
            return Effect()
        return Effect({*swing.gain, *swing.lose}, f"{describe_swing(selection, swing)} in {category}")

    def _otc_swing(self, panel: Panel, mended: Ledger) -> Swing:
        # Mending only adds rows, so it can only mandate a firm that seemed to be flat.
        activity = self.selection.measure(mended, otc=True)
        must_bid = []
        for member in self.selection.members:
            if member.member in activity and is_bound_to_bid(member, activity[member.member], self.selection.rulebook):
                must_bid.append(member.member)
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
        return self.counted & accounts.where(None)

    @cached_property
    def _without_blanks(self) -> DailyTotals:
        return self.totals_of(self.counting & ~self._blank_accounts)


@computed
def activity_checks(selection: SelectionFigures) -> ActivityChecks:
    """Return the checks of the activity, which its doubts, exceptions, table and exhibit share."""
    return ActivityChecks(selection)


def _doubts(selection: SelectionFigures) -> Iterator[Doubt]:
    yield from extract_doubts(activity_checks(selection))
    for panel in selection.panels:
        yield from _doubt_missing_rows(selection, panel)
        yield from _doubt_flat_firms(selection, panel)


def _doubt_missing_rows(selection: SelectionFigures, panel: Panel) -> Iterator[Doubt]:
    if panel.category.is_closed or selection.rulebook.duty_to_bid is DutyToBid.EVERY_MEMBER:
        return  # no row could change who is mandated
    with_rows = selection.totals.ledger(panel.name).members
    cure = "Add the missing rows, or correct their category."
    if not with_rows and panel.shortfall:
        summary = "A category has no activity in the window that counts, so nobody can be mandated in it."
        yield Doubt("activity.no_rows", panel.name, summary, f"See {panel.name}.", cure)
        return
    for candidate in panel.having(Status.INELIGIBLE):
        if candidate.holds_mandate and candidate.member not in with_rows and candidate.screening.provision not in GONE:
            summary = "A firm that holds a mandate has no rows at all in that category, and so is released."
            detail = point_to(selection, [(candidate.member, panel.name)])
            yield Doubt("activity.no_rows", f"{candidate.member}, {panel.name}", summary, detail, cure)


def _doubt_flat_firms(selection: SelectionFigures, panel: Panel) -> Iterator[Doubt]:
    """Doubt a seat that would add no bidder, since a firm with no open interest owes no bid (914.2)."""
    last_month = Window.months_to(selection.date, 1)
    ledger = selection.totals.ledger(panel.name)
    if panel.category.otc or not ledger.present[:, ledger.within(last_month)].any():
        return  # a month that everyone lacks is a gap
    for candidate in panel.having(Status.MANDATED):
        firm = candidate.member
        held_on = candidate.activity.held_on
        if held_on and held_on not in last_month and firm not in panel.overrides:
            yield Doubt(
                "activity.flat",
                f"{firm}, {panel.name}",
                "A firm takes a seat though it has been flat for the last month, and so would owe no bid (914.2).",
                f"{selection.name(firm)} last held open interest in {panel.name} on {format_date(held_on)}.",
                "Add any later rows, or remove it in `overrides`, which seats the next reserve.",
            )


@result_table(
    "every anomaly in the activity; a blank member is every firm, and `moves_a_seat` is for the whole category",
    keys={"category": Kind.LABEL, "member": Kind.FIRM, "fault": Kind.WORD, "column": Kind.WORD},
    columns={"days": Kind.COUNT, "first": Kind.DATE, "last": Kind.DATE, "moves_a_seat": Kind.FLAG},
    since="1.1.0",
)
def data_checks(selection: SelectionFigures) -> Rows:
    for anomaly in activity_checks(selection).anomalies:
        moves_a_seat = None if anomaly.effect is None else bool(anomaly.effect)
        for instance in anomaly.instances:
            key = (anomaly.category, instance.member, anomaly.oddity, instance.column)
            yield *key, len(instance.days), instance.days[0], instance.days[-1], moves_a_seat


def _findings(selection: SelectionFigures) -> Iterator[Flag]:
    yield from extract_flags(activity_checks(selection))
    for panel in selection.panels:
        if panel.name not in selection.activity and not panel.shortfall:  # with a shortfall, it is a doubt
            yield Flag("A category has no activity in the window that counts.", f"See {panel.name}.")


def _exhibit(selection: SelectionFigures, edition: Edition) -> Iterator[Block]:
    checks = activity_checks(selection)
    finer = _FINER if checks.repeats.is_finer else ""
    yield say(*_describe_rows(selection), finer, _describe_idle_firms(selection, edition))
    yield _coverage_table(selection, edition, checks)
    if checks.anomalies:
        yield _anomalies_table(selection, edition, checks.anomalies)
    else:
        yield say("The checks found no unexplained gap, no repeated row, and no figure that is far out of line.")


def _describe_rows(selection: SelectionFigures) -> Iterator[str]:
    counts = rows.count_rows(
        selection.extract, selection.row_categories, selection.otc, selection.window, selection.roster
    )
    total = len(selection.extract)
    if counts.counted == total:
        yield f"The extract has {count_in_words(total, 'row')}, and none is set aside."
        return
    verb = inflect(counts.counted, "counts", "count")
    yield f"The extract has {count_in_words(total, 'row')}, of which {number(counts.counted)} {verb}."
    aside = []
    if counts.outside_the_window:
        aside.append(f"{counts.outside_the_window:,} outside the window")
    if counts.customers:
        aside.append(f"{counts.customers:,} in customers’ accounts")
    if counts.of_no_member:
        aside.append(f"{counts.of_no_member:,} of firms that were not members then, or are not now")
    if counts.out_of_scope:
        products = listed([product for product, _ in counts.out_of_scope.most_common()], _MOST_PRODUCTS_NAMED)
        aside.append(f"{counts.out_of_scope.total():,} in products that are out of scope ({products})")
    yield f"The rest {inflect(total - counts.counted, 'is', 'are')} set aside: {listed(aside)}."


def _describe_idle_firms(selection: SelectionFigures, edition: Edition) -> str:
    accounted_for = selection.roster.partners.union(*selection.activity.values())
    idle = [firm.member for firm in selection.register.members_on(selection.date) if firm.member not in accounted_for]
    if not idle:
        return ""
    return f"{edition.firms(idle, _MOST_FIRMS_NAMED)} {inflect(len(idle), 'has', 'have')} no row that counts."


def _coverage_table(selection: SelectionFigures, edition: Edition, checks: ExtractChecks) -> Block:
    extents = [(panel.name, *checks.extent(panel.name)) for panel in selection.panels]
    trading_days = len(checks.expected)
    complete = sum(days == trading_days for _, days, *_ in extents)
    which = out_of(complete, len(extents), "category", "categories")
    have = inflect(max(complete, 1), "has", "have")  # "no category" is singular too
    columns = [
        Col("Category", Kind.LABEL),
        Col("Days with rows", Kind.COUNT),
        Col("Firms with rows", Kind.COUNT),
        Col("Firms with a row\non each of those days", Kind.COUNT),
    ]
    note = "Bank and exchange holidays are left out. A firm needs a row only while it is a member with positions."
    return grid(edition, f"{capital(which)} {have} rows on all {trading_days} trading days", columns, extents, note)


def _anomalies_table(selection: SelectionFigures, edition: Edition, anomalies: Sequence[Anomaly]) -> Block:
    deciding_first = sorted(anomalies, key=lambda anomaly: not anomaly.effect)
    lines = [line for anomaly in deciding_first for line in _anomaly_lines(selection, anomaly)]
    count = len(lines)
    title = f"The activity has {count_in_words(count, 'anomaly', 'anomalies')}"
    if deciding := list(dict.fromkeys(anomaly.category for anomaly in anomalies if anomaly.effect)):
        title += f", and a seat in {listed(deciding, 3)} depends on {inflect(count, 'it', 'at least one')}"
    elif all(anomaly.effect is not None for anomaly in anomalies):
        title += f", and no seat depends on {inflect(count, 'it', 'them')}"
    note = (
        "The result uses the rows as given. To see whether a seat would move, we correct a copy, one kind of anomaly "
        "and one category at a time: gaps are filled from the days on either side, the last of any repeated rows is "
        "kept, and an odd figure is put at its usual level."
    )
    if count > _MOST_ANOMALIES:
        note += f" These are the first {_MOST_ANOMALIES}; the table data_checks has them all."
    return grid(edition, title, _ANOMALY_COLUMNS, lines[:_MOST_ANOMALIES], note)


def _anomaly_lines(selection: SelectionFigures, anomaly: Anomaly) -> Iterator[tuple[Any, ...]]:
    if anomaly.effect is None:
        moves_a_seat = Cell("Not known", tone="quiet")
    else:
        moves_a_seat = Cell("Yes", tone="warn") if anomaly.effect else Cell("No")
    for instance in anomaly.instances:
        what = ": ".join(filter(None, [_ODDITIES[anomaly.oddity], evidence(selection, instance)]))
        firm = instance.member or Cell("Every firm", tone="quiet")
        yield anomaly.category, firm, what, len(instance.days), instance.days[0], instance.days[-1], moves_a_seat


SECTION = Section(
    "Activity",
    inputs=[PRODUCTS],
    checks=[Check(window_problems, reads=())],
    doubts=_doubts,
    tables=[data_checks],
    findings=_findings,
    exhibit=_exhibit,
    shown_in="completeness",
    is_disclosed=True,
)
