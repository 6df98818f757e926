"""A section that is added to a selection, a fund review or a stress sweep shows up with no other edit."""

import re

import pytest
from support import CASES, load_accepting, text_of, whole_report

from clearinglib import exhibits
from clearinglib.core.table import Kind
from clearinglib.reporting.gate import letters
from clearinglib.reporting.pages.blocks import say
from clearinglib.reporting.results import result_table
from clearinglib.reporting.sections import Section


@result_table("every member", keys={"member": Kind.FIRM}, columns={"fee": Kind.MONEY}, since="1.2.0")
def fees(analysis):
    for member in analysis.names:
        yield member, 100


FEES = Section(
    "Fees",
    tables=[fees],
    summary=lambda analysis, edition: ["Each member pays a fee."],
    exhibit=lambda analysis, edition: [say("The fees in full.")],
    letter=lambda analysis, edition: ["You pay a fee."],
)


def with_fees(case):
    analysis = load_accepting(CASES / case / "params.yaml")

    class WithFees(type(analysis)):
        sections = (*analysis.sections, FEES)

    return WithFees(analysis.settings, analysis.inputs)


@pytest.mark.parametrize("case", ["selection", "fund-base", "stress"])
def test_a_new_section_is_on_page_one_and_in_the_report_and_is_withheld_from_the_anonymous_edition(case):
    analysis = with_fees(case)
    assert "Each member pays a fee." in text_of(exhibits.summary(analysis))
    assert "The fees in full." in text_of(whole_report(analysis))

    anonymous = text_of(whole_report(analysis.what_if(anonymize=True)))
    assert re.search(r"Withheld, as each shows firms’ own figures: [^.]*fees\.", anonymous)
    assert "pays a fee" not in anonymous
    assert "fees in full" not in anonymous


def test_a_new_section_is_in_each_notice_of_a_selection():
    notices = letters(with_fees("selection"))
    assert notices
    assert all("You pay a fee." in text_of(notice) for notice in notices.values())


def test_an_exhibit_of_sections_refuses_another_kind_of_analysis():
    with pytest.raises(TypeError, match="takes a selection analysis, and this is a stress"):
        exhibits.exemptions(load_accepting(CASES / "stress" / "params.yaml"))
