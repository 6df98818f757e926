"""Page one of a fund review."""

from clearinglib.core.calendar import format_date
from clearinglib.reporting import charts
from clearinglib.reporting.exhibits import adequacy, common
from clearinglib.reporting.pages.blocks import Block, Chart, Figures, Headline, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.words import capital, count_in_words, number, percent
from clearinglib.reports.fund import concentration, totals
from clearinglib.reports.fund.fund import Fund
from clearinglib.reports.fund.requirements import SHARING, weights
from clearinglib.rules.strategies import Minimums

_MEMBERS_DRAWN = 8
_MOST_LOSERS_NAMED = 5


def summary(fund: Fund) -> list[Block]:
    """Whether Cover 2 is met, the fund's size and what sets it, who is on a minimum, and who must pay in."""
    ed = edition_of(fund)
    decision = f"approve the requirements of the {count_in_words(len(fund.shares), 'member')}."
    opening = [Headline(_needs(fund, ed)), _key_figures(fund, ed)]
    if fund.test:
        opening = [Headline(adequacy.verdict(ed, fund.test)), _key_figures(fund, ed), adequacy.the_test(ed, fund.test)]
    needs = f"{_needs(fund, ed)}." if fund.test else ""
    return [
        *opening,
        say(needs, _calls(fund, ed), _size_given(fund, ed), _cover_2(fund, ed), _minimums(fund, ed)),
        say(f"Shares follow each member’s figures from {fund.window}.", _assessments(fund, ed)),
        _largest_members(fund, ed),
        *common.closing(ed, decision, _assumptions(fund, ed)),
    ]


def _needs(fund: Fund, ed: Edition) -> str:
    needs = f"The fund needs {ed.money(fund.total)} from {count_in_words(len(fund.shares), 'member')}"
    change = totals.net_change(fund)
    if change is None:
        return needs
    if change > 0:
        return f"{needs}, {ed.money(change)} more than is held now"
    if change < 0:
        return f"{needs}, {ed.money(-change)} less than is held now"
    return f"{needs}, as much as is held now"


def _calls(fund: Fund, ed: Edition) -> str:
    calls = [own.call for own in fund.shares if own.call]
    excesses = [own.excess for own in fund.shares if own.excess]
    clauses = []
    if calls:
        clauses.append(
            f"{count_in_words(len(calls), 'member')} must pay in {ed.money(sum(calls))} "
            f"by {format_date(fund.deposits_due)}"
        )
    if excesses:
        clauses.append(f"{count_in_words(len(excesses), 'member')} may withdraw {ed.money(sum(excesses))}")
    return f"{capital(', and '.join(clauses))} (816)." if clauses else ""


def _key_figures(fund: Fund, ed: Edition) -> Block:
    return Figures(
        [
            (ed.money(fund.size), "Cover 2" if fund.settings.fund_size is None else "Size given"),
            (ed.money(fund.total), "Total required"),
            (ed.money(totals.largest_assessments(fund)), "Largest assessments"),
            (f"{len(totals.on_minimum(fund))} of {len(fund.shares)}", "Members on a minimum"),
        ]
    )


def _size_given(fund: Fund, ed: Edition) -> str:
    if fund.settings.fund_size is None:
        return ""
    return f"The fund’s size of {ed.money(fund.size)} is given, and not computed."


def _cover_2(fund: Fund, ed: Edition) -> str:
    if not fund.covers:
        return ""
    cover = fund.covers[0]
    scenario = f"Cover 2 is set by scenario “{cover.scenario}”, the worst of {number(len(fund.covers))}"
    if not cover.members:
        return f"{scenario}, in which nobody loses."
    losers = ed.groups(cover.members, _MOST_LOSERS_NAMED)
    return f"{scenario}, in which the loss of {losers} is {ed.money(cover.amount)}."


def _minimums(fund: Fund, ed: Edition) -> str:
    on_minimum = f"{capital(count_in_words(len(totals.on_minimum(fund)), 'member is', 'members are'))} on a minimum"
    if added := totals.added_by_minimums(fund):
        return f"{on_minimum}, which adds {ed.money(added)} to the total."
    return f"{on_minimum}."


def _assessments(fund: Fund, ed: Edition) -> str:
    largest = totals.largest_assessments(fund)
    behind = f"Assessments of up to {ed.money(largest)} stand behind the fund"
    if fund.next_cover and largest:
        return f"{behind}, enough for the next two largest losses."
    return f"{behind}."


def _assumptions(fund: Fund, ed: Edition) -> list[str]:
    assumed = [f"The weights are this run’s own, as CME’s are not public: {weights(fund)}."]
    if fund.settings.fund_size is None and ed.is_assumed("cover_2"):
        assumed.append("Cover 2 is taken as the fund’s size. Rule 828 makes it only a floor on all funded resources.")
    if fund.rulebook.minimums is Minimums.KEEP_SIZE and totals.on_minimum(fund) and ed.is_assumed("minimums"):
        assumed.append("Members above their minimum are scaled down, so that the total stays at the fund’s size.")
    if "calendar_days" in fund.rulebook and ed.is_assumed("calendar_days"):
        assumed.append(f"The window’s {fund.rulebook.fund_days} days are taken as calendar days.")
    return assumed


def _largest_members(fund: Fund, ed: Edition) -> Block:
    largest = concentration.largest_first(fund)[:_MEMBERS_DRAWN]
    bars = [charts.Bar(ed.firm(row.member), row.fund, ed.money(row.fund), tick=row.present) for row in largest]
    note = ed.cite(*SHARING)
    if any(row.present is not None for row in largest):
        note = f"A diamond marks the present fund. {note}"
    return Chart(_largest_title(fund), charts.bars(bars, ed.accent, "Requirement", key="Present"), note)


def _largest_title(fund: Fund) -> str:
    if len(fund.shares) <= _MEMBERS_DRAWN:  # every member is drawn, and together they provide it all
        return f"The largest requirement is {percent(concentration.share_of_largest(fund, 1), 0)} of the fund"
    share = concentration.share_of_largest(fund, _MEMBERS_DRAWN)
    return f"The {number(_MEMBERS_DRAWN)} largest members provide {percent(share, 0)} of the fund"
