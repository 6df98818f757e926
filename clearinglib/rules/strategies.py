"""The provisions that choose between ways of working, and the ways that each allows."""

from enum import StrEnum
from typing import NamedTuple


class UnassessedFirms(StrEnum):
    PASS = "pass"
    FAIL = "fail"


class DutyToBid(StrEnum):
    MANDATED_MEMBERS = "mandated_members"
    EVERY_MEMBER = "every_member"


class TierLimit(StrEnum):
    LESSER_OF_FUNDS = "lesser_of_funds"
    WHOLE_BALANCE = "whole_balance"
    NONE = "none"


class TierCap(StrEnum):
    PER_DEFAULT = "per_default"
    PER_LOT = "per_lot"


class SwapsCustomers(StrEnum):
    APART = "apart"
    POOLED = "pooled"


class Assessments(StrEnum):
    BY_AUTHORITY = "by_authority"
    BY_REQUIREMENT = "by_requirement"


class SameDayOrder(StrEnum):
    SMALLER_FIRST = "smaller_first"
    LARGER_FIRST = "larger_first"


class EndOfWaterfall(StrEnum):
    HAIRCUT_CYCLES = "haircut_cycles"
    TERMINATION = "termination"


class Cover2(StrEnum):
    AFFILIATES_AS_ONE = "affiliates_as_one"
    MEMBERS_APART = "members_apart"


class FundedResources(StrEnum):
    CME_AND_MEMBERS = "cme_and_members"
    MEMBERS_ALONE = "members_alone"


class Minimums(StrEnum):
    ADD_TO_SIZE = "add_to_size"
    KEEP_SIZE = "keep_size"


class LargestAssessment(StrEnum):
    MULTIPLE_OF_REQUIREMENT = "multiple_of_requirement"
    NEXT_COVER_2 = "next_cover_2"


STRATEGIES: dict[str, type[StrEnum]] = {
    "unassessed_firms": UnassessedFirms,
    "duty_to_bid": DutyToBid,
    "tier_limit": TierLimit,
    "tier_cap": TierCap,
    "swaps_customers": SwapsCustomers,
    "assessments": Assessments,
    "same_day_order": SameDayOrder,
    "end_of_waterfall": EndOfWaterfall,
    "cover_2": Cover2,
    "adequacy": FundedResources,
    "minimums": Minimums,
    "largest_assessment": LargestAssessment,
}
"""The ways of working that each such provision may name."""

ACTIVITY_FACTORS = ("performance_bond", "volume", "fx_settlements")
EXPOSURE_FACTORS = ("residual_loss", "notional")
"""A fund is shared by columns of `activity` or of `exposures`, never of both."""


class Fit(NamedTuple):
    """The provisions that a strategy cannot work without, and those that it would contradict."""

    needs: tuple[str, ...] = ()
    excludes: tuple[str, ...] = ()


FITS: dict[StrEnum, Fit] = {
    TierLimit.LESSER_OF_FUNDS: Fit(needs=("tier_share", "tier_cap")),
    TierLimit.WHOLE_BALANCE: Fit(needs=("tier_share", "tier_cap")),
    Assessments.BY_AUTHORITY: Fit(needs=("single_default_assessment", "period_assessment")),
    Assessments.BY_REQUIREMENT: Fit(needs=("reassessment",), excludes=("period_assessment",)),
    EndOfWaterfall.HAIRCUT_CYCLES: Fit(needs=("haircut_days",)),
    EndOfWaterfall.TERMINATION: Fit(excludes=("haircut_days",)),
    LargestAssessment.MULTIPLE_OF_REQUIREMENT: Fit(needs=("single_default_assessment",)),
}
