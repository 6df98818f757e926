"""The type of each provision in `rulebooks/`. `tools/generate.py` writes this file. Do not edit it."""

from datetime import time
from fractions import Fraction

from clearinglib.core.money import Cents
from clearinglib.rules import strategies
from clearinglib.rules.formula import Formula
from clearinglib.rules.layers import Layer


class ProvisionTypes:
    """Not every rulebook has every provision: ask with `name in rulebook`."""

    selection_months: int
    margin_weight: Fraction
    factors: Formula | None
    eligibility_months: int
    unassessed_firms: strategies.UnassessedFirms
    review_months: int
    members_per_agent: int | None
    incumbent_buffer: int
    seats_per_group: int | None
    mandate_above: Fraction | None
    competitive_band: Fraction
    duty_to_bid: strategies.DutyToBid
    proportionality_threshold: Fraction
    tier_limit: strategies.TierLimit
    tier_share: Fraction
    tier_cap: strategies.TierCap
    swaps_customers: strategies.SwapsCustomers
    cme_contribution: Cents | None
    assessments: strategies.Assessments
    single_default_assessment: Fraction
    cooling_off_days: int
    period_assessment: Fraction
    restoration_days: int
    after_period_days: int
    restoration: bool
    same_day_order: strategies.SameDayOrder
    conditions_days: int
    cash_return_days: int
    fedwire_close: time
    fedwire_open: time
    fedwire_minutes: int
    end_of_waterfall: strategies.EndOfWaterfall
    liquidation_cap: Cents | None
    haircut_days: int
    refunds: tuple[Layer, ...]
    election_days: int
    close_out_days: int
    cover_2: strategies.Cover2
    adequacy: strategies.FundedResources
    deposit_days: int
    fund_buffer: Fraction
    fund_factors: tuple[str, ...]
    fund_months: int
    minimum_fund: Cents
    minimum_fund_otc: Cents
    minimums: strategies.Minimums
    largest_assessment: strategies.LargestAssessment
    tranche_share: Fraction
    fund_days: int
    minimum_fund_affiliated: Cents
    cme_share: Fraction
    cme_least: Cents
    cme_most: Cents
    advance_trigger: Fraction
    withdrawal_days: int
    approved_notice_days: int
    unapproved_notice_days: int
    reset_report_days: int
    reset_payment_days: int
    reset_trigger: Fraction
    business_rise: Fraction
    method_rise: Fraction
    method_notice_days: int
    advance_return_days: int
