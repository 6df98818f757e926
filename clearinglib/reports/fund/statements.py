"""A statement for each member (816), which gives its own figures and none from which another firm's would follow."""

from bisect import bisect
from collections.abc import Collection, Iterable, Iterator
from fractions import Fraction

from clearinglib.core.calendar import format_date
from clearinglib.core.money import Cents, nearest_cent
from clearinglib.core.table import Kind
from clearinglib.core.wording import counted, listed
from clearinglib.reporting.exhibits import letters as frame
from clearinglib.reporting.pages.blocks import Block, Heading, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, percent
from clearinglib.reporting.results import Flag, Note
from clearinglib.reporting.sections import Section, computed
from clearinglib.reports.fund.changes import changes_of, earlier_requirements
from clearinglib.reports.fund.figures import FundFigures, name_factor
from clearinglib.reports.fund.products import weights_of
from clearinglib.rules import rulebook, sizing
from clearinglib.rules.causes import Cause, Change
from clearinglib.rules.sizing import Requirement
from clearinglib.rules.strategies import LargestAssessment, Minimums

_FEWEST_OTHER_FIRMS = 4
_BANDS = (0, 1, 2, 5, 10, 20, 50, 100)
"""The edges of the ranges in which a share is given, in percent."""
_CAUSES = {
    Cause.MERGER: "the requirement that you took over by merger",
    Cause.JOINING: "your first requirement as a member",
    Cause.SIZE: "the change in the fund’s size",
    Cause.SHARE: "the change in your share of the fund",
    Cause.MINIMUM: "your minimum",
}
_WHY_RANGES = "We give your shares as ranges, since exact ones would let other firms’ figures be worked out."


def letters(fund: FundFigures) -> dict[str, list[Block]]:
    """Return a statement for each firm that is a member on the day."""
    _ = fund.checks  # no statement is made until the review has passed them
    return {row.member: list(_statement(fund, Edition(fund, row.member), row)) for row in fund.shares}


def _statement(fund: FundFigures, edition: Edition, required: Requirement) -> Iterator[Block]:
    yield from frame.opening(edition, "Statement of your firm’s guaranty fund requirement")
    name, _, _ = rulebook.load(fund.rulebook.name).title.partition(",")  # without the year of its text
    yield say(f"We have reviewed the {name} as of {format_date(fund.day)}.")
    lead = f"Your firm’s requirement {'would be' if fund.edits else 'is'} {edition.exact(required.fund)}."
    yield say(*_describe_what_is_due(fund, edition, required), lead=lead, style="decision")
    yield from frame.message(edition)
    yield Heading("Your shares", 2)
    yield _shares_table(fund, edition, required)
    yield say(*_describe_limits(fund, edition, required))
    yield from _why_it_changed(fund, edition, required)
    for part in fund.section_letters(edition):
        yield say(part) if isinstance(part, str) else part
    yield from frame.ending(edition, frame.QUESTIONS)


# What is due


def _describe_what_is_due(fund: FundFigures, edition: Edition, required: Requirement) -> Iterator[str]:
    if required.present is not None:
        yield f"On {format_date(fund.day)} your deposit was {edition.exact(required.present)}."
    if fund.edits:
        if required.change:
            way = "short by" if required.call else "above it by"
            yield f"That would be {way} {edition.exact(abs(required.change))}."
        yield "This is a what-if, so it asks for no payment."
    elif required.present is None:
        yield f"If your deposit is less, please pay in the difference {_deadline(fund)}. You may withdraw any excess."
    elif required.call:
        yield f"Please pay in {edition.exact(required.call)} {_deadline(fund)}."
    elif required.excess:
        yield f"Nothing is due, and you may withdraw {edition.exact(required.excess)}."
    else:
        yield "Nothing is due."
    merged = earlier_requirements(fund).inherited(required.member)
    if merged and required.present is not None:
        yield "These amounts leave out any deposit that is still held for a firm that merged into yours."


def _is_past_due(fund: FundFigures) -> bool:
    return fund.deposits_due < frame.letter_date(fund)


def _due_afresh(fund: FundFigures) -> str:
    """Return the day for deposits that a late statement gives. The days run from the firm's being told (816)."""
    return format_date(fund.settings.calendar.add(frame.letter_date(fund), fund.rulebook.deposit_days))


def _deadline(fund: FundFigures) -> str:
    if not _is_past_due(fund):
        return f"by {format_date(fund.deposits_due)}"
    if not fund.rulebook.deposit_days:
        return "on the day of this statement"
    days = count_in_words(fund.rulebook.deposit_days, "Business Day")
    return f"within {days} of this statement, that is by {_due_afresh(fund)}"


def describe_late_statements(fund: FundFigures) -> str:
    """Return the sentence for page one that gives both days, where the statements ask for deposits by a later one."""
    may_owe = any(row.call or row.present is None for row in fund.shares)
    if not fund.settings.member_sheets or fund.edits or not may_owe or not _is_past_due(fund):
        return ""
    due = format_date(fund.deposits_due)
    dated = format_date(frame.letter_date(fund))
    return (
        f"The day for deposits, {due}, counts from the review’s date, and has passed. The statements count from their "
        f"own date, {dated}, and ask for payment by {_due_afresh(fund)}."
    )


# What a member may be told


@computed
def _given_ranges(fund: FundFigures) -> set[str]:
    """Return the members whose exact shares would reveal another firm's figure.

    A member's own figure over its share is the total of that factor. Its requirement over its weighted share is the
    fund's size, which may be two firms' losses, and its assessment may give the next two likewise. Affiliates may pool
    what they know, so they count as one.
    """
    group_of = {member: group for group in sizing.groups(fund.members_on_the_day) for member in group}

    def groups_among(firms: Iterable[str]) -> set[sizing.Group]:
        heirs = [fund.heirs.get(firm, firm) for firm in firms]
        return {group_of.get(firm, (firm,)) for firm in heirs}  # a firm that set Cover 2 may since have left

    active = {
        factor: groups_among(firm for firm, amount in amounts.items() if amount)
        for factor, amounts in fund.factors.items()
    }
    totals = [groups_among(row.member for row in fund.shares if not row.on_minimum)]
    if fund.settings.fund_size is None:
        totals.append(groups_among(fund.covers[0].members))
    if fund.next_cover:
        totals.append(groups_among(fund.next_cover.members))

    members = set()
    for member, readers_group in group_of.items():
        is_thin = any(
            fund.factors[factor][member] and _count_others(groups, readers_group) < _FEWEST_OTHER_FIRMS
            for factor, groups in active.items()
        )
        if is_thin or any(_count_others(groups, readers_group) == 1 for groups in totals):
            members.add(member)
    return members


def _count_others(groups: Collection[sizing.Group], readers_group: sizing.Group) -> int:
    return len(groups) - (readers_group in groups)


def _format_share(share: Fraction, as_range: bool) -> str:
    if not share:
        return "0%"
    if not as_range:
        return percent(share, 4)
    place = min(bisect(_BANDS, share * 100), len(_BANDS) - 1)
    return f"{_BANDS[place - 1]}% to {_BANDS[place]}%"


# Its shares, and why its requirement changed


def _format_figure(fund: FundFigures, edition: Edition, factor: str, summed: int | Fraction) -> str:
    """Return a member's own figure: the total of a flow, or the daily average of a balance (816)."""
    if factor == "volume":
        return f"{sizing.format_contracts(summed)} contracts in all"
    if factor == "fx_settlements":
        return f"{edition.exact(int(summed))} in all"
    days = sum(day in fund.window for day in fund.daily_rows.distinct("date"))
    return f"{edition.exact(nearest_cent(Fraction(summed, days)))} on average"


def _shares_table(fund: FundFigures, edition: Edition, required: Requirement) -> Block:
    reader = required.member
    as_range = reader in _given_ranges(fund)
    rows = []
    for factor, amounts in fund.factors.items():
        figure = amounts[reader]
        weight = percent(fund.settings.fund_weights[factor])
        share = _format_share(Fraction(figure, sum(amounts.values())), as_range)
        rows.append([capital(name_factor(factor)), _format_figure(fund, edition, factor, figure), weight, share])
    if len(rows) > 1:
        rows.append(["Weighted share", "", "", _format_share(required.share, as_range)])
    columns = [Col("Factor"), *(Col(label, align="right") for label in ("Your figure", "Weight", "Your share"))]

    notes = [f"Your figures are from {fund.window}."]
    if weights_of(fund):
        notes.append("Volume counts each contract at its product’s weight.")
    if reader in fund.heirs.values():
        notes.append("The figures of any firm that merged into yours count as your own.")
    if as_range:
        notes.append(_WHY_RANGES)
    return grid(edition, "", columns, rows, edition.cite("fund_factors", "deposit_days", then=" ".join(notes)))


def _describe_limits(fund: FundFigures, edition: Edition, required: Requirement) -> Iterator[str]:
    minimum = edition.exact(required.minimum)
    if required.on_minimum:
        yield f"Your share of the fund comes to no more than your minimum of {minimum}, so the minimum applies."
    else:
        yield f"Your requirement is your share of the fund, which is above your minimum of {minimum}."
    if fund.rulebook.minimums is Minimums.KEEP_SIZE:
        yield "Where minimums would take the fund above its size, the other requirements are scaled down."
    is_multiple = fund.rulebook.largest_assessment is not LargestAssessment.NEXT_COVER_2
    scope = " for one default" if is_multiple else ""
    yield f"On top of your deposit, you can be assessed up to {edition.exact(required.max_assessment)}{scope}."


def _why_it_changed(fund: FundFigures, edition: Edition, required: Requirement) -> Iterator[Block]:
    before = earlier_requirements(fund).own.get(required.member)
    if before is None:
        return
    change = changes_of(fund).get(required.member)
    if required.fund == before and not (change and any(change.causes.values())):
        yield say("Your requirement is unchanged.")
    elif not before and not earlier_requirements(fund).inherited(required.member):
        yield say("You had no requirement before this review.")
    elif change is None:
        yield say(_describe_move(edition, before, required.fund))
    else:
        yield Heading("Why your requirement changed" if change.amount else "What moved your requirement", 2)
        yield say(_describe_move(edition, before, required.fund), *_describe_causes(change))
        yield _causes_table(edition, change, required.member in _given_ranges(fund))


def _describe_move(edition: Edition, before: Cents, after: Cents) -> str:
    if after == before:
        return "Your requirement is unchanged, as its causes cancel out."
    way = "higher" if after > before else "lower"
    return f"Your requirement is {edition.exact(abs(after - before))} {way} than before this review."


def _describe_causes(change: Change) -> Iterator[str]:
    """Yield which causes raise the requirement and which lower it, the largest first."""
    ranked = sorted(change.causes, key=lambda cause: -abs(change.causes[cause]))
    for verb, sign in (("raised", 1), ("lowered", -1)):
        if named := [_CAUSES[cause] for cause in ranked if change.causes[cause] * sign > 0]:
            yield f"It is {verb} by {listed(named, len(named))}."


def _causes_table(edition: Edition, change: Change, as_one: bool) -> Block:
    """Return the steps from one requirement to the next. Apart, they would give the ratio of the two months' sizes."""
    steps = [(capital(_CAUSES[cause]), amount) for cause, amount in change.causes.items()]
    note = "We first change the fund’s size while keeping your earlier share, and then change your share."
    if as_one:
        merger = change.causes[Cause.MERGER]
        steps = [(capital(_CAUSES[Cause.MERGER]), merger)]
        steps.append(("The other causes together" if merger else "These causes together", change.amount - merger))
        note = "We do not give their amounts apart, since those too would reveal other firms’ figures."
    rows = [
        ("Your earlier requirement", change.before),
        *(step for step in steps if step[1]),
        ("Your new requirement", change.after),
    ]
    return grid(edition, "", [Col("Step"), Col("Amount", Kind.MONEY)], rows, note, exact=True, cut=len(rows) - 1)


def _findings(fund: FundFigures) -> Iterator[Flag]:
    yield from frame.letter_flags(fund)
    if not fund.settings.member_sheets:
        return
    if firms := sorted(_given_ranges(fund)):
        summary = f"{counted(len(firms), 'statement gives', 'statements give')} shares only as ranges."
        yield Note(summary, f"Exact ones would reveal another firm's figures. See {fund.named(firms)}.")


SECTION = Section("Statements", findings=_findings)
