"""A fund review's named report: page one, and the exhibits that show its sections."""

from clearinglib.reporting.adequacy import describe_test
from clearinglib.reporting.exhibits import common
from clearinglib.reporting.pages.blocks import Block, Figures, Headline, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.words import count_in_words
from clearinglib.reports.fund.changes import every_change
from clearinglib.reports.fund.fund import Fund
from clearinglib.reports.fund.products import weights_of
from clearinglib.reports.fund.proposal import describe_both_verdicts
from clearinglib.reports.fund.requirements import (
    concentration_chart,
    count_on_minimum,
    describe_assessments,
    describe_calls,
    describe_minimums,
    describe_need,
    describe_weights,
    every_requirement,
    largest_members_chart,
    total_assessments,
)
from clearinglib.reports.fund.size import buffer_of, cover_2_test, describe_size, describe_size_as_assumed
from clearinglib.reports.fund.statements import describe_late_statements
from clearinglib.rules.strategies import Minimums


def summary(fund: Fund) -> list[Block]:
    """Show whether Cover 2 is met, the fund's size and what sets it, who is on a minimum, and who must pay in."""
    edition = edition_of(fund)
    need = describe_need(fund, edition)
    sentences = [describe_calls(fund, edition), describe_late_statements(fund)]
    sentences += [describe_minimums(fund, edition), describe_assessments(fund, edition)]
    if test := cover_2_test(fund):
        opening = [
            Headline(describe_both_verdicts(fund, edition, test)),
            _key_figures(fund, edition),
            describe_test(edition, test),
        ]
        sentences.insert(0, f"{need}.")
    else:
        opening = [Headline(need), _key_figures(fund, edition)]
    decision = f"approve the requirements of the {count_in_words(len(fund.shares), 'member')}."
    return [
        *opening,
        say(*describe_size(fund, edition), lead="Size."),
        say(*sentences, lead="Requirements."),
        *(say(*paragraph, lead=lead) for lead, paragraph in fund.section_summaries(edition).items()),
        largest_members_chart(fund, edition),
        *common.closing(edition, decision, _assumptions(fund, edition)),
    ]


def _key_figures(fund: Fund, edition: Edition) -> Block:
    first = (edition.money(fund.size), "Size given")
    if fund.settings.fund_size is None:
        first = (edition.money(fund.covers[0].amount), "Cover 2")
    return Figures(
        [
            first,
            (edition.money(fund.total), "Total required"),
            (edition.money(total_assessments(fund)), "Assessments behind the fund"),
            (f"{count_on_minimum(fund)} of {len(fund.shares)}", "Members on a minimum"),
        ]
    )


def _assumptions(fund: Fund, edition: Edition) -> list[str]:
    assumed = [
        f"Shares follow members’ figures from {fund.window}, with our weights, as CME’s are not public: "
        f"{describe_weights(fund)}."
    ]
    if fund.settings.fund_size is None and edition.is_assumed("cover_2"):
        assumed.append(describe_size_as_assumed(fund))
    if buffer_of(fund) and edition.is_assumed("fund_buffer"):
        assumed.append("The buffer is our choice, as the rules set none.")
    if weights_of(fund) and edition.is_assumed("product_weights"):
        assumed.append("A product’s weight multiplies its volume, and no other factor.")
    if fund.rulebook.minimums is Minimums.KEEP_SIZE and count_on_minimum(fund) and edition.is_assumed("minimums"):
        assumed.append("Members above their minimum are scaled down, so that the total stays at the fund’s size.")
    if "calendar_days" in fund.rulebook and edition.is_assumed("calendar_days"):
        assumed.append(f"The window’s {fund.rulebook.fund_days} days are taken as calendar days.")
    return assumed


def size(fund: Fund) -> list[Block]:
    """Show the scenarios and pairs that come nearest to setting the fund's size."""
    return common.sections_in("size", fund, "fund")


def requirements(fund: Fund) -> list[Block]:
    """Show each requirement and largest assessment, and then any section that names no other exhibit."""
    return common.sections_in("requirements", fund, "fund")


def concentration(fund: Fund) -> list[Block]:
    """Show how much of the fund its largest members provide."""
    return [concentration_chart(fund, edition_of(fund)), *common.sections_in("concentration", fund, "fund")]


def fund_detail(fund: Fund) -> list[Block]:
    """Show every requirement and the causes of its change, to the cent."""
    edition = edition_of(fund)
    return [
        every_requirement(fund, edition),
        *every_change(fund, edition),
        *fund.section_appendices("size", edition),
        *common.sections_in("fund_detail", fund, "fund"),
    ]
