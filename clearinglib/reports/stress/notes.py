"""What the notes under a stress report's exhibits have in common."""

from clearinglib.reporting.pages.edition import Edition
from clearinglib.reports.stress.stress import Stress

_WATERFALL = ("defaulter", "cme_contribution", "whole_fund", "assessments", "period_assessment", "same_day_order")
SCENARIOS_IN_BODY = 10
SCENARIOS_IN_APPENDIX = 200
"""More scenarios than this are listed only in the workbook."""


def cite_waterfall(ed: Edition, then: str = "") -> str:
    """The paragraphs that every case rests on, after the exhibit's own note."""
    return ed.cite(*_WATERFALL, then=then)


def where_the_rest_are(stress: Stress) -> str:
    """For an exhibit that shows only some of the scenarios."""
    if len(stress.field.losses.scenarios) > SCENARIOS_IN_APPENDIX:
        return "The workbook has every scenario."
    return "The appendix has every scenario."
