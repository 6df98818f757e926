# Filing 12-061RR holds only Rules 8G04.3, 8G07.1, 8G802.B and 8G831. Elsewhere the Base rule stands in, as an assumption.
extends: base
title: IRS Guaranty Fund, 2012 text
text: Rules 8G04.3, 8G07.1, 8G802.B and 8G831 as in filing 12-061RR
caveat: >-
  This is the historical text of 2012. CME's website now gives a $150m contribution and a $15m minimum.
  The filing holds only 8G04.3, 8G07.1, 8G802.B and 8G831. Base rules stand in for the rest, and the haircut cycles are
  borrowed from the Base text of 2016.
inherited_basis: assumption
without:
  [margin_weight, factors, scores, eligibility_months, unassessed_firms, capability, incumbent_buffer, seats_per_group,
   mandate_above, leavers, otc_mandate, mandatory_categories, capabilities, subordination_limit, one_fund, irs_surplus,
   single_default_assessment, period_assessment, fund_months, minimum_fund_otc, product_weights]
provisions:
  base_surplus:
    basis: rule
  cds_surplus:
    basis: rule
  commingled_futures:
    basis: rule
  agent:
    cites: 8G04.3
    basis: rule
  selection_months:
    says: Months of activity that a review counts
  seats:
    says: A category's bidders are its mandated members and its capable volunteers
    gist: who counts as a bidder
  members_per_agent:
    cites: 8G04.3
  otc_day:
    says: Open interest in a currency is taken on its last day with rows, in any account
    cites: 12-061RR section 3
    gist: the day of open interest
  agent_approval:
    says: An agent also needs the clearing house's prior approval
    cites: 8G04.3
    basis: rule
    topic: auction
    code: bids.is_authorized
    test: test_an_agent_counts_only_with_notice_and_for_swaps_approval_beforehand
  designated_winner:
    cites: 8G802.B
    basis: rule
    code: sale.designated_winner
    test: test_a_designated_winner_needs_a_standing_bid
  fund_balance:
    cites: 8G07.1
    basis: rule
  duty_to_bid:
    says: A member with open interest in a currency must bid for its lots
    cites: 12-061RR section 3
    basis: letter
    code: duty.must_bid
    test: cases/irs-drill
  competitive_band:
    says: Stands in for the confidential Bid Ratio, as a share of a lot's bond
    cites: 8G802.B.1
    gist: a stand-in for the Bid Ratio
    code: auction.passing_price
    test: cases/irs-drill
  tier_limit:
    says: Bidding can move a member's whole balance
    value: whole_balance
    cites: 8G802.B.1(ii)
    gist: tier amounts
    code: tiers.tier_limit
    test: cases/irs-drill
  tier_share:
    cites: 8G802.B.1(ii)
  tier_cap:
    cites: 8G802.B.1(ii)
  tier_amounts:
    cites: 8G802.B.1(ii)
    basis: guidelines
  defaulter:
    cites: 8G802.B.1
    basis: rule
  cme_contribution:
    cites: 8G802.B.1(i)
    basis: rule
  subordinated:
    says: Subordinated amounts are used first; their size is confidential
    cites: 8G802.B.1(ii)(a)
    basis: rule
  maintained:
    cites: 8G802.B.1(ii)(b)
    basis: rule
  seniorized:
    cites: 8G802.B.1(ii)(c)
    basis: rule
  whole_fund:
    cites: 8G802.B.1(ii)(b)
    basis: rule
  assessments:
    says: Assessments are shared by requirement, up to each member's largest assessment
    value: by_requirement
    cites: 8G802.B.1(iii)
    basis: rule
    code: waterfall.assess
    test: test_requirements_are_a_drills_members_input
  reassessment:
    says: What a capped member cannot pay is shared again among the others
    cites: 8G802.B.1(iii)
    basis: assumption
    gist: sharing again at a cap
    topic: waterfall
    code: waterfall.assess
    test: cases/cds-assessments-drill
  cooling_off_days:
    value: 25
    cites: 8G802.H
    gist: the period's length
    code: defaults.cooling_off_periods
    test: test_an_irs_period_runs_for_25_business_days
  cover_2:
    says: The fund's size is the largest loss of two members in one scenario
    value: members_apart
    cites: 8G07.1(i)(a)
    basis: rule
    code: sizing.covers
    test: cases/fund-irs
  adequacy:
    says: The members' fund alone must meet Cover 2, with each member's deposit counted up to its requirement
    value: members_alone
    cites: 8G07.1(i)(a)
    basis: rule
    code: sizing.funded_resources
    test: test_irs_and_cds_test_the_members_fund_alone
  fund_buffer:
    cites: 8G07.1(i)(a)
  change_causes:
    cites: 8G07.1(ii)
  fund_factors:
    says: Shares follow residual loss and notional
    value: [residual_loss, notional]
    cites: 8G07.1(ii)(a)
    basis: rule
    code: sizing.blend
    test: cases/fund-irs
  fund_days:
    says: Days of exposures that the shares count
    value: 30
    kind: count
    range: [1, 2000]
    cites: 8G07.1(ii)(a)
    basis: rule
    topic: fund
    code: Fund.window
    test: cases/mixed-fund
  calendar_days:
    says: Those days are calendar days
    cites: 8G07.1(ii)(a)
    basis: assumption
    gist: calendar days
    topic: fund
    code: Fund.window
    test: cases/mixed-fund
  minimum_fund:
    value: 50000000
    cites: 8G07.1(ii)(b)
    basis: rule
    code: sizing.requirements
    test: cases/fund-irs
  minimum_fund_affiliated:
    says: Least requirement of an affiliated member
    value: 25000000
    kind: money
    cites: 8G07.1(ii)(b)
    basis: rule
    topic: fund
    code: sizing.minimum_provision
    test: test_minimums_that_exceed_the_size_all_stand_and_an_affiliate_has_a_lower_one
  minimums:
    says: Members above their minimum are scaled down to keep the total at the fund's size
    value: keep_size
    cites: 12-061RR section 2
    gist: scaling down
    code: sizing.requirements
    test: test_irs_scales_down_again_until_none_falls_below_its_minimum
  largest_assessment:
    says: Assessments cover the next two members' losses, shared by requirement
    value: next_cover_2
    cites: 8G07.1(i)(b)
    basis: rule
    code: sizing.largest_assessments
    test: cases/fund-irs
