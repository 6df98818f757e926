# Chapter 8H has no test of bids, so the Base auction rules stand in, as assumptions, and move no money.
extends: base
title: CDS Guaranty Fund, 2013 text
text: Chapter 8H as in filing 13-001
caveat: This is the historical text of 2013. CME announced its exit from CDS clearing in 2017.
inherited_basis: assumption
without:
  [margin_weight, factors, scores, eligibility_months, unassessed_firms, capability, incumbent_buffer, seats_per_group,
   mandate_above, leavers, otc_mandate, mandatory_categories, capabilities, otc_day,
   tier_share, tier_cap, tier_amounts, irs_surplus, single_default_assessment, period_assessment,
   liquidation_cap, voluntary, haircut_days, pass_through, voluntary_tear_ups, fund_months, minimum_fund_otc,
   product_weights, subordination_limit, one_fund, porting_collateral, default_cycle, liquidation_payments, portion,
   customer_pays, leaving, board_contribution]
provisions:
  true_up:
    cites: 8H802.D
    basis: rule
  base_surplus:
    basis: rule
  cds_surplus:
    basis: rule
  commingled_futures:
    basis: rule
  agent:
    cites: 8H04.4
    basis: rule
  selection_months:
    says: Months of activity that a review counts
  seats:
    says: A category's bidders are its mandated members and its capable volunteers
    gist: who counts as a bidder
  members_per_agent:
    cites: 8H04.4
  agent_approval:
    says: An agent also needs the clearing house's prior approval
    cites: 8H04.4
    basis: rule
    topic: auction
    code: bids.is_authorized
    test: test_an_agent_counts_only_with_notice_and_for_swaps_approval_beforehand
  duty_to_bid:
    says: Every member must bid
    value: every_member
    cites: 8H, Mitigation of CDS Loss
    basis: rule
    code: duty.must_bid
    test: test_cds_flags_a_member_that_the_mandates_leave_out
  tier_limit:
    says: Bidding moves no money
    value: none
    cites: 8H802.B.1
    basis: rule
    code: tiers.sort_into_tiers
    test: cases/cds-drill
  account_loss:
    cites: 8H802.A
    basis: rule
  collateral_value:
    cites: 8H802.A
  collateral_shares:
    cites: 8H802.A
  partial_port:
    cites: 8H802.G
  porting:
    cites: 8H802.G
    basis: rule
    code: porting.obstacle
    test: test_cds_tests_only_variation
  first_cycle:
    cites: 8H802.G
    basis: assumption
  later_cycles:
    says: Later gains add to the defaulter's collateral, and losses draw on it, its own first
    cites: 8H802.A.2
    basis: rule
    code: ledger.meets_customers_first
    test: test_under_cds_the_ledger_meets_the_house_loss_first
  transfer:
    says: What the proprietary side has left goes to a short customer class
    cites: 8H802.A.2
    basis: rule
    code: estate.transfers
    test: cases/cds-house-first
  fund_balance:
    cites: 8H07.1
    basis: rule
  swaps_customers:
    says: Swaps customers are one pool
    value: pooled
    cites: 8H802.G
    basis: rule
    code: estate.pool_of
    test: cases/cds-assessments-drill
  defaulter:
    cites: 8H802.A
    basis: rule
  cme_contribution:
    value: null
    cites: 8H802.B.1
    basis: rule
  cme_share:
    says: CME's contribution as a share of the whole fund
    value: 5%
    kind: share
    cites: 8H802.B.1
    basis: rule
    topic: waterfall
    code: waterfall.cme_contribution
    test: cases/cds-drill
  cme_least:
    says: CME's least contribution
    value: 50000000
    kind: money
    cites: 8H802.B.1
    basis: rule
    topic: waterfall
    code: waterfall.cme_contribution
    test: cases/cds-assessments-drill
  cme_most:
    says: CME's largest contribution
    value: 100000000
    kind: money
    cites: 8H802.B.1
    basis: rule
    topic: waterfall
    code: waterfall.cme_contribution
    test: test_cmes_cds_contribution_stops_at_a_hundred_million
  subordinated:
    says: Nothing is subordinated
    cites: 8H802.B.1
    basis: rule
  maintained:
    says: The whole fund is used pro rata
    cites: 8H802.B.1
    basis: rule
  seniorized:
    says: Nothing is seniorized
    cites: 8H802.B.1
    basis: rule
  whole_fund:
    cites: 8H802.B.1
    basis: rule
  assessments:
    says: Assessments are shared by requirement, up to each member's largest assessment
    value: by_requirement
    cites: 8H802.B.1
    basis: rule
    code: waterfall.assess
    test: cases/cds-assessments-drill
  reassessment:
    says: What a capped member cannot pay is shared again among the others
    cites: 8H802.B.1
    basis: assumption
    gist: sharing again at a cap
    topic: waterfall
    code: waterfall.assess
    test: cases/cds-assessments-drill
  advance_trigger:
    says: Share of the defaulter's bond below which funded resources allow an advance assessment
    value: 50%
    kind: share
    cites: 8H802.C
    basis: rule
    topic: waterfall
    code: calls.advance
    test: test_cds_may_assess_in_advance_once_funded_resources_fall_below_half_the_bond
  advance_collateral:
    says: Collateral is counted after variation, with the defaulter's fund and other assets
    cites: 8H802.C
    basis: assumption
    gist: what counts as funded
    topic: waterfall
    code: calls.remaining_collateral
    test: cases/cds-advance
  uncovered:
    cites: 8H802.B.2
    basis: rule
  cooling_off_days:
    value: 25
    cites: 8H802.H
    basis: rule
    code: defaults.cooling_off_periods
    test: cases/mixed-several-2
  restoration_days:
    cites: 8H802.F
    basis: rule
  call_date:
    cites: 8H802.F
  period_notice:
    cites: 8H802.H
  refill:
    cites: 8H802.A.1.d
  after_period_days:
    cites: 8H802.H
  restoration:
    cites: 8H802.F
  same_day_order:
    cites: 8H802.H
  non_payment:
    cites: 8H802.B.5
    basis: rule
  withdrawal:
    says: A member that withdraws is liable up to its Withdrawal Date, and through a period that holds it
    cites: 8H913.B
    basis: rule
    code: withdrawal.Liability.last_day
    test: test_a_cds_member_that_is_flat_on_2_march_is_liable_to_16_march
  withdrawal_days:
    says: Business Days from a flat book to the Withdrawal Date
    value: 10
    kind: count
    range: [0, 250]
    cites: 8H913.A
    basis: rule
    topic: period
    code: register.Register.last_day
    test: test_a_cds_member_that_is_flat_on_2_march_is_liable_to_16_march
  fedwire_close:
    cites: 8H802.B.5
  fedwire_open:
    cites: 8H802.B.5
  fedwire_minutes:
    cites: 8H802.B.5
    basis: rule
  end_of_waterfall:
    says: All contracts are terminated in one close-out cycle
    value: termination
    cites: 8H802.B.3
    basis: rule
    code: haircuts.run_cycles
    test: test_cds_terminates_haircuts_each_customers_collect_and_repays_only_members
  remaining_collateral:
    cites: 8H802.G
  pooled_losses:
    cites: 8H802.B.3
  haircuts:
    says: The shortfall is cut pro rata from all collects
    cites: 8H802.B.3(iv)
    basis: rule
    code: settlement.settle_cycle
    test: test_cds_terminates_haircuts_each_customers_collect_and_repays_only_members
  cycle_surplus:
    cites: 8H802.B.3(iii)
    basis: rule
  tear_ups:
    says: Termination closes every position
    cites: 8H802.B.3
    basis: rule
    code: tear_ups.is_closed
    test: test_cds_terminates_haircuts_each_customers_collect_and_repays_only_members
  refunds:
    says: A recovery repays assessments, then the fund
    value: [assessments, fund]
    cites: 8H802.E
    basis: rule
    code: refunds.repay
    test: test_cds_terminates_haircuts_each_customers_collect_and_repays_only_members
  cover_2:
    says: The fund's size is the largest loss of two members in one scenario
    value: members_apart
    cites: 8H07.1(i)(a)
    basis: rule
    code: sizing.covers
    test: cases/fund-cds
  adequacy:
    says: The members' fund alone must meet Cover 2, with each member's deposit counted up to its requirement
    value: members_alone
    cites: 8H07.1(i)(a)
    basis: rule
    code: sizing.funded_resources
    test: test_irs_and_cds_test_the_members_fund_alone
  fund_buffer:
    cites: 8H07.1(i)(a)
  change_causes:
    cites: 8H07.1(ii)
  fund_factors:
    says: Shares follow residual loss and notional
    value: [residual_loss, notional]
    cites: 8H07.1(ii)(a)
    basis: rule
    code: sizing.blend
    test: cases/fund-cds
  fund_days:
    says: Days of exposures that the shares count
    value: 90
    kind: count
    range: [1, 2000]
    cites: 8H07.1(ii)(a)
    basis: rule
    topic: fund
    code: Fund.window
    test: cases/fund-cds
  calendar_days:
    says: Those days are calendar days
    cites: 8H07.1(ii)(a)
    basis: assumption
    gist: calendar days
    topic: fund
    code: Fund.window
    test: cases/fund-cds
  minimum_fund:
    value: 50000000
    cites: 8H07.1(ii)(b)
    basis: rule
    code: sizing.requirements
    test: cases/fund-cds
  minimums:
    cites: 8H07.1(i)(a)
    basis: rule
  largest_assessment:
    says: Assessments cover the next two members' losses, shared by requirement
    value: next_cover_2
    cites: 8H07.1(i)(b)
    basis: rule
    code: sizing.largest_assessments
    test: cases/fund-cds
  final_accounts:
    says: On termination each house account and customer class ends in one sum, of collects after the haircut and bond, less pays
    cites: 8H802.B.2; 8H802.B.3(iv)
    basis: rule
    topic: termination
    code: termination.final_accounts
    test: test_each_account_ends_in_one_sum
  close_out_value:
    says: One special cycle fixes the close-out value of every contract
    cites: 8H802.B.4
    basis: rule
    topic: termination
    code: termination.last_cycle
    test: test_the_remaining_safeguards_come_before_a_haircut
  remaining_safeguards:
    says: What is left of CME's contribution, the fund and, but for a bankruptcy, assessments meets the last cycle first
    cites: 8H802.B.3(ii)
    basis: assumption
    gist: what remains of the safeguards
    topic: termination
    code: termination.end
    test: test_the_remaining_safeguards_come_before_a_haircut
  wind_up:
    says: A wind-up pays every collect in full, and returns the bond
    cites: 8H28.2
    basis: rule
    topic: termination
    code: termination.end
    test: test_a_wind_up_has_no_haircut_and_needs_notice
  approved_notice_days:
    says: Least days of notice of an approved wind-up
    value: 90
    kind: count
    range: [0, 1000]
    cites: 8H28.1(c)
    basis: rule
    topic: termination
    code: termination.last_day_for_notice
    test: test_a_wind_up_has_no_haircut_and_needs_notice
  unapproved_notice_days:
    says: Least days of notice of any other wind-up
    value: 180
    kind: count
    range: [0, 1000]
    cites: 8H28.1(c)
    basis: rule
    topic: termination
    code: termination.last_day_for_notice
    test: test_a_wind_up_has_no_haircut_and_needs_notice
  reset_report_days:
    says: Business Days from a reset to its report
    value: 1
    kind: count
    range: [0, 250]
    cites: 8H07.2
    basis: rule
    topic: resets
    code: resets.timetable
    test: test_a_reset_is_reported_in_a_day_and_paid_in_two_more
  reset_payment_days:
    says: Business Days from that report to payment
    value: 2
    kind: count
    range: [0, 250]
    cites: 8H07.2
    basis: rule
    topic: resets
    code: resets.timetable
    test: test_a_reset_is_reported_in_a_day_and_paid_in_two_more
  reset_trigger:
    says: Move in Cover 2 above which a reset is allowed
    value: 10%
    kind: share
    cites: 8H07.2
    basis: rule
    topic: resets
    code: resets.is_too_small
    test: test_a_reset_that_the_rules_do_not_allow_is_refused
  reset_in_force:
    says: A reset counts as paid from the day on which it is in force, and any excess as withdrawn
    cites: 8H07.2
    basis: assumption
    gist: when a reset counts
    topic: resets
    code: resets.with_resets
    test: test_a_reset_is_reported_in_a_day_and_paid_in_two_more
  business_rise:
    says: Rise in a member's bond from which it is reset at once
    value: 10%
    kind: share
    cites: 8H07.3
    basis: rule
    topic: resets
    code: period.Period.raise_terms
    test: test_a_rise_within_a_period_counts_at_once
  method_rise:
    says: Rise in fund and assessments from which a method needs notice
    value: 15%
    kind: share
    cites: 8H07.4
    basis: rule
    topic: resets
    code: resets.is_large_change
    test: test_a_new_method_that_adds_15_percent_waits_20_business_days
  method_notice_days:
    says: Business Days of that notice
    value: 20
    kind: count
    range: [0, 250]
    cites: 8H07.4
    basis: rule
    topic: resets
    code: resets.timetable
    test: test_a_new_method_that_adds_15_percent_waits_20_business_days
  earlier_defaulters:
    says: An earlier defaulter of the period is assessed too, and what it pays goes to those who paid assessments
    cites: 8H802.B.1
    basis: rule
    topic: earlier_defaulters
    code: earlier_defaulters.debts
    test: test_an_earlier_defaulter_owes_its_share_and_survivors_get_what_it_pays
  as_if_share:
    says: Its share is of all that the fund left, by requirement and within its largest assessment
    cites: 8H802.B.1
    basis: assumption
    gist: an earlier defaulter's share
    topic: earlier_defaulters
    code: earlier_defaulters.shares_of
    test: test_an_earlier_defaulters_share_stops_at_its_largest_assessment
  advance_return_days:
    says: Business Days from a final loss to the return of an unused advance
    value: 1
    kind: count
    range: [0, 250]
    cites: 8H802.C
    basis: rule
    topic: advance_return
    code: calls.advance_return_due
    test: test_an_unused_advance_returns_on_the_business_day_after_the_loss_is_fixed
  carried_refunds:
    says: A member passes a refund of assessments on to those that it carries, by what each paid
    cites: 8H802.E
    basis: rule
    topic: carried_refunds
    code: refunds.reach_carried
    test: test_a_recovery_is_passed_on_to_carried_members
