# Each provision gives its paragraph and basis: rule (rulebook text), letter (a filing's cover letter), regulation
# (the CFTC's) or assumption (the public text is silent). One with a `kind` is a setting, which a run can override.
# One with a value and no kind names a strategy of strategies.py, or lists layers or factors. `topic` decides which
# reports rest on it, and `gist` names an assumption in the note under an exhibit. `code` is the function that applies
# it, and `test` a test or a case that shows it; docs/provisions.md lists both.
title: Base Guaranty Fund
text: CME Rulebook Chapter 8, with Rules 914 and 8F014 from filing 24-346
provisions:
  mandatory_categories:
    says: A category is mandatory where its capable volunteers are fewer than its required bidders, unless it is marked
    cites: 24-346 section A
    basis: assumption
    gist: when volunteers are too few
    topic: selection
    code: categories.find_ground
    test: test_a_category_is_mandatory_where_volunteers_are_too_few_unless_it_is_marked
  category_evidence:
    says: A category's evidence is its bond over the window, in all accounts
    cites: 24-346 section A
    basis: assumption
    gist: the measures of risk
    topic: selection
    code: categories.review
    test: test_energy_is_added_with_three_seats_and_four_bidders_would_be_left
  selection_months:
    says: Months of activity that the score counts
    value: 6
    kind: count
    range: [1, 60]
    cites: 914.A and B
    basis: assumption
    gist: the window
    topic: selection
    code: selection.rank
    test: test_a_shorter_window_leaves_eligibility_at_six_months
  margin_weight:
    says: Weight of margin share in the score; volume share takes the rest
    value: 50%
    kind: share
    cites: 914.A and B
    basis: assumption
    gist: the score's formula
    topic: selection
    code: selection.score
    test: test_the_score_blends_margin_share_and_volume_share
  factors:
    says: The score's factors, each with its weight and measure
    kind: factors
    cites: 914.A and B
    basis: assumption
    gist: the score's formula
    topic: selection
    code: formula.score
    test: test_a_factor_is_a_share_of_a_measure_of_daily_totals
  scores:
    says: The desk computes each score in its own way
    cites: the scores table
    basis: guidelines
    topic: selection
    code: selection.score
    test: test_the_desks_scores_replace_the_formula_and_a_tie_goes_to_the_larger_margin
  eligibility_months:
    says: Months within which a firm must have held proprietary open interest
    value: 6
    kind: count
    range: [1, 60]
    cites: 24-346 section B
    basis: letter
    topic: selection
    code: screening.screen
    test: test_a_shorter_window_leaves_eligibility_at_six_months
  unassessed_firms:
    says: How the capability gate treats a firm with no assessment
    value: pass
    kind: choice
    cites: 914.C
    basis: assumption
    gist: unassessed firms
    topic: selection
    code: screening.capability_gate
    test: test_a_categorys_assessment_beats_a_general_one_and_an_unassessed_firm_is_flagged
  review_months:
    says: Months until the next review
    value: 6
    kind: count
    range: [1, 60]
    cites: 24-346 section B
    basis: letter
    topic: selection
    code: Selection.next_review
    test: test_the_next_review_is_six_months_on
  capability:
    says: Capability is a gate, not a part of the score
    cites: 914.C
    basis: assumption
    gist: capability as a gate
    topic: selection
    code: screening.capability_gate
    test: test_a_categorys_assessment_beats_a_general_one_and_an_unassessed_firm_is_flagged
  capability_notice:
    says: A mandated firm must report a change in its capability, which we take to mean by the next drill or review
    cites: '914.3'
    basis: assumption
    gist: the time allowed for a notice
    topic: capabilities
    code: capabilities.find_lapses
    test: test_a_change_of_capability_that_was_not_notified_by_the_review_is_a_finding
  members_per_agent:
    says: Most members that one agent may serve
    kind: count
    range: [1, 1000]
    cites: '914.1'
    basis: assumption
    gist: the limit for an agent
    topic: agents
    code: bids.find_busy_agents
    test: test_an_agent_that_serves_too_many_members_is_a_finding
  seats:
    says: Seats are required bidders less capable volunteers, filled by score, then margin share, then id
    cites: '914'
    basis: assumption
    gist: how seats are filled
    topic: selection
    code: seating.fill_seats
    test: test_a_tie_goes_to_the_larger_margin_share_and_is_flagged
  incumbent_buffer:
    says: Places past the cut within which a holder keeps its mandate
    value: 0
    kind: count
    range: [0, 1000]
    cites: '914'
    basis: assumption
    gist: the buffer for holders
    topic: selection
    code: seating.fill_seats
    test: test_a_holder_within_the_buffer_keeps_its_seat
  seats_per_group:
    says: Most mandates that one group may have in a category
    kind: count
    range: [1, 1000]
    cites: '914'
    basis: assumption
    gist: the limit for a group
    topic: selection
    code: seating.fill_seats
    test: test_a_firm_is_passed_over_while_its_group_is_full_and_a_volunteer_does_not_count
  mandate_above:
    says: Score at which a firm is mandated even with no seat left
    kind: score
    cites: '914'
    basis: assumption
    gist: the threshold
    topic: selection
    code: seating.above_threshold
    test: test_a_score_at_the_threshold_is_mandated_beyond_the_seats_and_within_the_group_limit
  succession:
    says: A merged firm's activity and mandates count as its successor's
    cites: '914'
    basis: assumption
    gist: what passes to a successor
    topic: selection
    code: register.Register.heirs_on
    test: test_activity_and_mandates_pass_along_a_chain_before_any_measure_is_taken
  days_that_count:
    says: Activity counts from a firm's admission, and not at all once it is released
    cites: '914'
    basis: assumption
    gist: whose activity counts
    topic: selection
    code: register.Register.is_member
    test: test_a_firm_outside_its_days_has_no_seat_and_is_in_nobodys_shares
  partner_seat:
    says: A partner is no clearing member, so it is never mandated and its activity does not count
    cites: '914'
    basis: assumption
    gist: that a partner is never mandated
    topic: selection
    code: screening.screen
    test: test_a_partner_has_no_seat_and_is_in_nobodys_shares
  leavers:
    says: A firm that has given notice of withdrawal is ineligible
    cites: '914'
    basis: assumption
    gist: the effect of withdrawal
    topic: selection
    code: register.Register.has_given_notice
    test: test_a_firm_that_has_withdrawn_by_the_review_is_ineligible_and_flagged
  exemption:
    says: The clearing house may exempt a firm
    cites: '914'
    basis: rule
    topic: selection
    code: screening.screen
    test: test_an_exemption_holds_unless_it_expired_before_the_review
  otc_mandate:
    says: Every OTC member with open interest in an OTC category must bid
    cites: 8F014
    basis: rule
    topic: selection
    code: screening.screen
    test: test_in_an_otc_category_every_otc_member_with_open_interest_in_any_account_must_bid
  otc_day:
    says: That open interest is taken on the category's last day with rows
    cites: 8F014
    basis: assumption
    gist: the day of OTC open interest
    topic: selection
    code: Selection.measure
    test: cases/otc-closed-out
  committee_override:
    says: A removal seats the next reserve, and an addition unseats nobody
    cites: '914'
    basis: assumption
    gist: the effect of an override
    topic: selection
    code: selection.decide
    test: test_a_removal_seats_the_next_reserve_and_an_addition_unseats_nobody

  standing_bid:
    says: A bidder's last valid bid by the deadline stands
    cites: 802.B.6
    basis: assumption
    gist: which bid stands
    topic: auction
    code: bids.standing_bids
    test: test_the_last_valid_bid_by_the_deadline_stands
  bid_status:
    says: A withdrawn, superseded or rejected row never stands, and a withdrawal by the deadline takes back the firm's earlier rows
    cites: 802.B.6
    basis: assumption
    gist: what a withdrawal takes back
    topic: auction
    code: bids.taken_back
    test: test_a_withdrawal_takes_back_the_earlier_rows
  agent:
    says: The bid of an agent that was notified beforehand counts as the member's
    cites: '914.1'
    basis: rule
    topic: auction
    code: bids.is_authorized
    test: test_an_agents_bid_counts_only_if_notified_and_not_refused
  designated_winner:
    says: The clearing house may designate the winner
    cites: 802.B.6
    basis: rule
    topic: auction
    code: sale.designated_winner
    test: test_a_designated_winner_needs_a_standing_bid
  best_price:
    says: Unless a winner is designated, the best price wins, then the earlier bid
    cites: 802.B.6
    basis: assumption
    gist: the best price wins
    topic: auction
    code: sale.choose_winner
    test: test_the_earlier_of_two_tied_bids_wins
  two_way:
    says: Where the clearing house buys, the offer counts; where it limits the spread, both sides must be within it
    cites: 802.B.6
    basis: assumption
    gist: two-way quotes
    topic: auction
    code: bids.two_way_fault
    test: test_where_the_clearing_house_buys_the_offer_counts
  reserve:
    says: A bid past the reserve cannot win, and where nothing sells bids are judged against the reserve
    cites: 802.B.6
    basis: assumption
    gist: the reserve
    topic: auction
    code: sale.meets_reserve
    test: test_a_bid_past_the_reserve_cannot_win_and_is_judged_against_it
  rounds:
    says: A round that another replaces keeps its outcomes, and moves no money
    cites: 802.B.6
    basis: assumption
    gist: only the last round moves money
    topic: auction
    code: sale.sell
    test: test_a_replaced_round_is_left_out_of_the_cap_the_cost_and_the_open_interest
  parts:
    says: A lot in parts is filled best first, and bids at the clearing price share what is left pro rata
    cites: 802.B.6
    basis: assumption
    gist: how a lot in parts is filled
    topic: auction
    code: sale.fill_best_first
    test: test_bids_at_the_clearing_price_share_what_is_left_pro_rata
  ladder:
    says: A firm's standing shares are cut at the whole lot, worst rows first
    cites: 802.B.6
    basis: assumption
    gist: where a ladder is cut
    topic: auction
    code: bids.cut_at_whole_lot
    test: test_a_ladder_is_cut_at_the_whole_lot_worst_rows_first
  unsold:
    says: What is left unsold of a lot is carried in the loss at that share of its mark
    cites: 802.B.6
    basis: assumption
    gist: unsold lots at their marks
    topic: auction
    code: estate.share_lot
    test: test_what_is_unsold_is_carried_at_its_share_of_the_mark
  minimum_share:
    says: A mandated member that bids for less than its minimum share has failed to bid, and keeps any award
    cites: '914.2'
    basis: assumption
    gist: minimum shares
    topic: auction
    code: auction.hold_to_duty
    test: test_a_firm_under_its_minimum_share_failed_to_bid_and_keeps_its_award
  competitive_band:
    says: Share of a lot's performance bond by which a bid must trail the winner to be non-competitive
    value: 50%
    kind: share
    cites: 24-346 note 3
    basis: letter
    topic: auction
    code: auction.passing_price
    test: test_a_bid_exactly_half_the_bond_away_is_non_competitive
  no_benchmark:
    says: A bid better than the winner's, or on a failed lot with no reserve, is competitive
    cites: 24-346 note 3
    basis: assumption
    gist: bids with no better winner pass
    topic: auction
    code: auction.judge
    test: test_on_a_failed_lot_every_bid_is_competitive_and_the_cost_is_left_out
  duty_to_bid:
    says: A mandated member must bid for each lot in its category
    value: mandated_members
    cites: '914.2'
    basis: rule
    topic: auction
    code: duty.must_bid
    test: test_a_defaulter_neither_bids_nor_owes_a_bid
  excuse:
    says: An exempt member, or one with no open interest, is excused
    cites: '914'
    basis: rule
    topic: auction
    code: duty.excuse
    test: test_an_exemption_excuses_through_its_last_day
  waiver:
    says: A failure to bid that the clearing house waives is excused, and a dispute moves nothing
    cites: '914'
    basis: assumption
    gist: the effect of a waiver
    topic: auction
    code: auction.apply_finding
    test: test_a_waiver_excuses_a_failure_to_bid
  proportionality_threshold:
    says: Share of the defaulter's open interest below which a mandated member is excused
    value: 0%
    kind: share
    cites: '914'
    basis: assumption
    gist: the proportionality test
    topic: auction
    code: duty.excuse
    test: test_open_interest_below_the_threshold_excuses
  subordination_limit:
    says: The most that bidding can subordinate is the lesser of the member's fund and the defaulter's
    cites: 802.B.1.iii
    basis: rule
    topic: auction
    code: tiers.tier_limit
    test: cases/one-lot
  tier_limit:
    says: The most that winning can seniorize is the lesser of the member's fund and the defaulter's
    value: lesser_of_funds
    cites: 24-346 section C
    basis: letter
    topic: auction
    code: tiers.tier_limit
    test: cases/one-lot
  tier_share:
    says: Share of that maximum which is subordinated or seniorized
    value: 100%
    kind: share
    cites: 802.B.1.iii
    basis: assumption
    gist: tier amounts
    topic: auction
    code: tiers.tier_member
    test: test_tier_share_scales_the_cap
  tier_cap:
    says: Whether one maximum is split over a default's lots, or each lot has its own
    value: per_default
    kind: choice
    cites: 802.B.1.iii
    basis: assumption
    gist: the split over lots
    topic: auction
    code: tiers.split_over_lots
    test: test_per_lot_gives_each_lot_a_whole_cap_scaled_down_to_the_balance
  tier_amounts:
    says: The desk's own table gives the amounts that are subordinated and seniorized
    cites: 802.B.1.iii
    basis: guidelines
    topic: auction
    code: tiers.desks_tiers
    test: test_the_desks_tier_amounts_replace_ours_and_are_cited_as_its_own

  collateral_value:
    says: Collateral counts at its proceeds once sold, and until then at market value less haircut; if encumbered, at 0
    cites: 802.A.2; 820
    basis: assumption
    gist: unsold collateral at its value after haircut
    topic: collateral
    code: collateral.value_of
    test: test_collateral_is_its_proceeds_or_else_its_value_after_haircut
  collateral_shares:
    says: Rows of accounts that hold assets together share them by performance bond
    cites: 802.A.2; 820
    basis: assumption
    gist: assets shared by bond
    topic: collateral
    code: collateral.with_collateral
    test: test_assets_with_no_customer_are_shared_by_bond_among_the_rest_of_the_class
  customer_pays:
    says: A swaps customer's collect is held whole, and its pay comes from its payment, its excess and then its bond
    cites: 802.G.3 and 4
    basis: rule
    topic: customer_pays
    code: swaps_customers.meet_pay
    test: test_a_pay_comes_from_the_payment_the_excess_and_the_bond_and_the_rest_is_a_loss
  payment_first:
    says: A swaps customer's payment meets the default cycle's variation first, and ahead of any unassigned assets
    cites: 802.G.4
    basis: assumption
    gist: a payment meets the default cycle first
    topic: customer_pays
    code: swaps_customers.meet_pay
    test: test_unassigned_assets_go_only_to_the_variation_that_a_customer_has_not_paid
  partial_port:
    says: A port of part of a class is a finding if what leaves, or what stays, is short of its bond
    cites: 802.G
    basis: assumption
    gist: each part of a divided class against its bond
    topic: waterfall
    code: porting.short_parts
    test: test_a_port_of_part_of_a_class_is_a_finding_if_either_part_is_short
  porting:
    says: A customer account that owes no variation may port to a member that accepts it
    cites: 802.G
    basis: rule
    topic: waterfall
    code: porting.obstacle
    test: test_a_class_that_covers_its_bond_ports_and_one_that_is_short_stays
  porting_collateral:
    says: To port, its collateral must also cover its bond
    cites: 802.G
    basis: rule
    topic: waterfall
    code: porting.obstacle
    test: test_a_class_that_covers_its_bond_ports_and_one_that_is_short_stays
  account_loss:
    says: An account's loss includes what its lots cost at auction
    cites: 802.A.2
    basis: rule
    topic: waterfall
    code: estate.gather
    test: cases/lehman-2008
  book_prices:
    says: A book opens at the last prices before the default, and closes at the last on or before its closing day
    cites: '814'
    basis: assumption
    gist: the prices at which the book opens and closes
    topic: book
    code: book.Marks
    test: test_the_book_gives_the_loss_its_variation_and_its_cycles
  fills:
    says: A fill loses from its price to the closing one, and customers' fills of one contract, side and day are averaged
    cites: 802.B.6
    basis: rule
    topic: book
    code: book.average_customers_fills
    test: test_customers_sold_on_one_day_all_get_the_average_price
  book_entry:
    says: A book entry offsets opposite positions at the price of its day's last cycle
    cites: 802.B.6
    basis: assumption
    gist: the price of a book entry
    topic: book
    code: book.price_fills
    test: test_a_book_entry_takes_its_cycles_price
  options:
    says: An option that is paid for in full has no variation, and is worth its whole closing price
    cites: '814'
    basis: rule
    topic: book
    code: book.Marks
    test: test_an_option_has_no_variation_and_is_worth_its_price
  expenses:
    says: The costs of hedging, liquidating and managing a default are part of its loss
    cites: 802.A.2
    basis: rule
    topic: book
    code: book.Book
    test: test_the_book_gives_the_loss_its_variation_and_its_cycles
  bulk_lot:
    says: Customers share a bulk lot by performance bond
    cites: 802.B.6
    basis: rule
    topic: waterfall
    code: estate.share_lot
    test: test_a_bulk_lot_is_shared_by_the_customers_bonds
  default_cycle:
    says: Unassigned assets first pay the default cycle's variation
    cites: 802.A.5.ii
    basis: rule
    topic: waterfall
    code: estate.pay_variation
    test: cases/default-cycle
  first_cycle:
    says: The default cycle is the first that is listed on the default's date, and gives any variation that is blank
    cites: 802.A.5.ii
    basis: assumption
    gist: the default cycle is the first of its day
    topic: waterfall
    code: ledger.cycle_of_default
    test: test_a_blank_variation_is_that_of_the_default_cycle_and_keeps_the_class
  later_cycles:
    says: Later gains add to the defaulter's collateral, and losses draw on it, customers' first
    cites: 802.A.5.iii
    basis: rule
    topic: waterfall
    code: ledger.ledger
    test: test_later_gains_add_to_collateral_and_losses_draw_on_it
  swaps_customers:
    says: Each customer pool meets its own loss, and each swaps customer stands alone
    value: apart
    cites: 802.G
    basis: rule
    topic: waterfall
    code: estate.pool_of
    test: cases/customer-accounts
  transfer:
    says: What the proprietary side has left goes to short customer classes by performance bond
    cites: 802.G.6
    basis: rule
    topic: waterfall
    code: estate.transfers
    test: test_a_proprietary_surplus_goes_by_bond_and_is_spread_again_when_a_class_is_filled
  transfer_again:
    says: What a filled customer class does not need is spread again
    cites: 802.G.6
    basis: assumption
    gist: spreading a surplus again
    topic: waterfall
    code: estate.transfers
    test: test_a_proprietary_surplus_goes_by_bond_and_is_spread_again_when_a_class_is_filled
  irs_surplus:
    says: A proprietary surplus may meet the firm's IRS loss
    cites: 802.D.1
    basis: rule
    topic: waterfall
    code: estate.surplus_for_irs
    test: test_a_proprietary_surplus_may_meet_the_firms_irs_loss
  base_surplus:
    says: A Base house surplus meets the same firm's unmet IRS loss
    cites: 802.D.1
    basis: rule
    topic: services
    code: services.cross
    test: test_a_house_surplus_meets_the_other_services_losses_pro_rata
  cds_surplus:
    says: A CDS house surplus meets the firm's losses in other services, and a customer surplus those of its own class
    cites: 8H802.A.2
    basis: rule
    topic: services
    code: services.cross
    test: test_a_cds_customer_surplus_crosses_only_to_its_own_class
  other_surplus:
    says: Any other house surplus meets the firm's unmet losses in other services, pro rata, before CME's contribution
    cites: 802.A.5.i(d)
    basis: assumption
    gist: how a surplus crosses to this service
    topic: services
    code: services.cross
    test: test_a_house_surplus_meets_the_other_services_losses_pro_rata
  commingled_futures:
    says: House futures that are commingled with IRS take their loss and bond to the IRS waterfall
    cites: 8G831
    basis: rule
    topic: services
    code: services.join
    test: test_a_house_surplus_meets_the_other_services_losses_pro_rata
  defaulter:
    says: The defaulter's own resources are used first
    cites: 802.A
    basis: rule
    topic: waterfall
    code: estate.settle
    test: test_a_customer_surplus_covers_nobody_else_and_is_not_available
  partner_default:
    says: A partner exchange or clearing house defaults as a member does, and a depository's failure is a loss too
    cites: 802.A.3; 802.B
    basis: rule
    topic: partners
    code: partners.trace
    test: test_a_partner_defaults_as_a_member_does
  partner_deposit:
    says: A partner's deposit is in the fund, but it has no minimum and is never assessed
    cites: 802.A.4
    basis: assumption
    gist: that a partner is never assessed
    topic: partners
    code: waterfall.assessment_limits
    test: test_a_partners_deposit_is_in_the_fund_and_it_is_never_assessed
  cross_margining:
    says: A cross-margining guaranty that is paid adds to the house's loss, and what is received to its other assets
    cites: 802.A.2; 830.B; 830.E
    basis: rule
    topic: cross_margining
    code: estate.settle
    test: test_a_guaranty_adds_to_the_house_loss_and_a_receipt_to_its_assets
  late_assets:
    says: Assets that arrive late reduce the loss, by bond among product classes
    cites: 802.A.5.iii
    basis: rule
    topic: true_up
    code: finalizations.apply_assets
    test: test_assets_that_arrive_before_a_class_is_final_go_to_the_open_classes
  true_up:
    says: Each party gets back what it paid, less what it bears on the final losses
    cites: 802.D.2
    basis: rule
    topic: true_up
    code: true_up.settle_up
    test: test_late_assets_send_back_what_each_member_overpaid
  borrowing:
    says: An emergency borrows held collateral, then CME's contribution, then the fund, until the next loss is final
    cites: 802.C
    basis: assumption
    gist: what is held, and when it is restored
    topic: true_up
    code: true_up.borrow
    test: test_an_emergency_borrows_collateral_then_cmes_contribution_then_tranches
  fund_balance:
    says: The fund is made up of members' required contributions
    cites: 802.A.4
    basis: rule
    topic: waterfall
    code: waterfall.absorb
    test: cases/one-lot
  cme_contribution:
    says: CME's contribution for one cooling-off period
    value: 100000000
    kind: money
    cites: 802.B.1.i
    basis: rule
    topic: waterfall
    code: waterfall.cme_contribution
    test: test_cmes_contribution_carries_to_the_next_default_of_the_period
  subordinated:
    says: Subordinated amounts are used first; the rule sets their order and only a maximum for their size
    cites: 802.B.1.iii.a
    basis: rule
    topic: waterfall
    code: waterfall.absorb
    test: cases/one-lot
  maintained:
    says: The rest of the fund is used next
    cites: 802.B.1.iii.b
    basis: rule
    topic: waterfall
    code: waterfall.absorb
    test: cases/nasdaq-2018
  seniorized:
    says: Winners' seniorized amounts are used last
    cites: 802.B.1.iii.c
    basis: rule
    topic: waterfall
    code: waterfall.absorb
    test: cases/two-lots
  whole_fund:
    says: With no bids, the whole fund is used pro rata
    cites: 802.B.1.iii.b
    basis: rule
    topic: waterfall
    code: sweep.sweep
    test: test_the_sweep_equals_the_ordinary_waterfall_to_the_cent
  one_fund:
    says: 802.B.1.ii and iii name one fund, which is used once
    cites: 802.B.1.ii
    basis: assumption
    gist: the fund is used once
    topic: waterfall
    code: waterfall.absorb
    test: cases/nasdaq-2018
  assessments:
    says: Assessments are shared by remaining authority, whatever the bidding
    value: by_authority
    cites: 802.B.1.iv
    basis: rule
    topic: waterfall
    code: waterfall.assess
    test: cases/mixed-drill-1
  single_default_assessment:
    says: Largest assessment for one default, as a share of the requirement
    value: 275%
    kind: multiple
    cites: 802.B.1.iv
    basis: rule
    topic: waterfall
    code: waterfall.assessment_limits
    test: cases/cooling-off-same-day
  recharge:
    says: A member passes its assessment on to the members that it carries, by the weights given
    cites: 802.B.5
    basis: assumption
    gist: the weights for passing on
    topic: waterfall
    code: recharges.recharges
    test: test_an_assessment_is_passed_on_by_weight
  uncovered:
    says: What the waterfall cannot meet is uncovered
    cites: 802.B.7
    basis: rule
    topic: waterfall
    code: waterfall.absorb
    test: cases/cooling-off

  cooling_off_days:
    says: Business Days from the last default to the end of a cooling-off period
    value: 5
    kind: count
    range: [0, 250]
    cites: 802.H
    basis: rule
    topic: period
    code: defaults.cooling_off_periods
    test: cases/cooling-off-ends
  period_assessment:
    says: Most that a member bears in a period beyond its requirement, restoration included
    value: 550%
    kind: multiple
    cites: 802.B.1.iv; 802.H
    basis: assumption
    gist: the period's ceiling
    topic: period
    code: period.Period.resources
    test: cases/cooling-off
  restoration_days:
    says: Business Days within which a member must restore its deposit
    value: 1
    kind: count
    range: [0, 30]
    cites: 802.F
    basis: rule
    topic: period
    code: restoration.fund_calls
    test: test_what_is_used_of_a_deposit_is_called_for_the_next_business_day
  call_date:
    says: A call to restore the fund is dated when the loss is final, at the default's last cycle or lot deadline
    cites: 802.F
    basis: assumption
    gist: the date of a call
    topic: period
    code: restoration.loss_is_final
    test: test_a_call_is_dated_when_the_loss_is_final
  after_period_days:
    says: Business Days to pay what a period's ceiling left short, called the day after it
    value: 2
    kind: count
    range: [0, 30]
    cites: 802.H
    basis: assumption
    gist: the call after a period
    topic: period
    code: restoration.fund_calls
    test: test_a_member_that_the_ceiling_left_short_is_called_after_the_period
  restoration:
    says: Whether a call to restore the fund is paid before a later default in the period
    value: 'yes'
    kind: flag
    cites: 802.F
    basis: assumption
    gist: the timing of restoration
    topic: period
    code: period.Period.restore
    test: test_without_restoration_a_later_default_finds_the_fund_spent
  same_day_order:
    says: Which mutualized loss goes first among defaults on one date
    value: smaller_first
    kind: choice
    cites: 802.H
    basis: assumption
    gist: the order within a day
    topic: period
    code: defaults.same_day_order
    test: test_the_larger_loss_first_can_charge_members_more
  non_payment:
    says: An unpaid assessment is a new default by the non-payer
    cites: 802.B.5
    basis: rule
    topic: period
    code: defaults.CoolingOff.default_non_payers
    test: test_an_unpaid_assessment_is_a_new_default_with_its_own_cap_and_is_counted_once
  withdrawal:
    says: Notice within a cooling-off period releases a member from later ones
    cites: 802.B.5
    basis: rule
    topic: period
    code: withdrawal.Liability.last_day
    test: test_a_withdrawn_member_is_liable_only_to_the_periods_end
  conditions_days:
    says: Business Days from its last payment within which a leaver must meet Rule 913.A
    value: 5
    kind: count
    range: [0, 250]
    cites: 802.B.5
    basis: rule
    topic: leaving
    code: withdrawal.Liability.conditions_due
    test: test_a_leaver_that_meets_the_conditions_a_day_late_stays_liable
  paid_after_period:
    says: A leaver that pays only after the period stays liable up to the day on which it pays
    cites: 802.B.5
    basis: assumption
    gist: the effect of paying after the period
    topic: leaving
    code: withdrawal.Liability.last_day
    test: test_a_leaver_that_pays_after_the_period_is_liable_until_it_pays
  board_contribution:
    says: What the Board authorizes joins CME's contribution, from that default to the end of its period
    cites: 802.H
    basis: rule
    topic: period
    code: period.Period.add_to_cme
    test: test_the_boards_contribution_lasts_from_its_default_to_the_end_of_the_period
  period_notice:
    says: On the Business Day after a period, each member is told its requirement and its largest assessment for one default
    cites: 802.H
    basis: assumption
    gist: the day of the notice after a period
    topic: duties
    code: notices.give_notice
    test: test_after_a_period_a_member_is_told_its_deposit_and_exposure
  refill:
    says: A defaulter must refill its own deposit by the Business Day after the demand, which is made when the loss is final
    cites: 802.A.2
    basis: assumption
    gist: a defaulter's deposit is used last, and demanded when the loss is final
    topic: duties
    code: notices.demand_refill
    test: test_a_defaulter_must_refill_what_its_default_used_and_none_of_it_is_counted
  cash_return_days:
    says: Days to return cash that Treasuries replaced, if asked within 24 hours
    value: 29
    kind: count
    range: [1, 365]
    cites: 822.A.1.a
    basis: rule
    topic: duties
    code: liquidity.list_duties
    test: test_a_member_that_asks_within_a_day_has_its_cash_back_within_29
  fedwire_close:
    says: Fedwire's close in New York, by which an assessment is due
    value: '19:00'
    kind: clock
    cites: 802.B.5
    basis: assumption
    gist: Fedwire's hours
    topic: period
    code: calls.due
    test: test_an_assessment_is_due_by_fedwires_close_or_an_hour_after_it_next_opens
  fedwire_open:
    says: Fedwire's opening in New York, on the evening before a Business Day
    value: '21:00'
    kind: clock
    cites: 802.B.5
    basis: assumption
    gist: Fedwire's hours
    topic: period
    code: calls.due
    test: test_an_assessment_is_due_by_fedwires_close_or_an_hour_after_it_next_opens
  fedwire_minutes:
    says: A call within so many minutes of Fedwire's close is due that long after it next opens
    value: 60
    kind: count
    range: [0, 600]
    cites: 802.B.5
    basis: rule
    topic: period
    code: calls.due
    test: test_an_assessment_is_due_by_fedwires_close_or_an_hour_after_it_next_opens

  end_of_waterfall:
    says: Settlement cycles meet an uncovered loss
    value: haircut_cycles
    cites: 802.B.7(b)
    basis: rule
    topic: recovery
    code: haircuts.run_cycles
    test: cases/recovery-tools
  pooled_losses:
    says: The uncovered losses of one cooling-off period are pooled
    cites: 802.B.7(a)
    basis: assumption
    gist: pooled losses
    topic: recovery
    code: haircuts.run_cycles
    test: test_every_dollar_is_borne_once_no_cap_is_passed_and_the_book_is_matched
  liquidation_cap:
    says: Most of the uncovered loss that the cycles admit as liquidation payments
    kind: money
    cites: 802.B.7(b)(ii)
    basis: rule
    topic: recovery
    code: haircuts.liquidation_payments
    test: test_a_cap_on_liquidation_payments_limits_what_the_cycles_admit
  liquidation_payments:
    says: The whole uncovered loss counts as liquidation payments, and what is not admitted stays owed
    cites: 802.B.7(b)(ii)
    basis: assumption
    gist: what the cap applies to
    topic: recovery
    code: haircuts.liquidation_payments
    test: test_a_cap_on_liquidation_payments_limits_what_the_cycles_admit
  variation:
    says: A cycle's variation is quantity times multiplier times the change in settlement price
    cites: '814'
    basis: rule
    topic: recovery
    code: variation.variation
    test: test_variation_is_quantity_times_multiplier_times_the_change_in_price
  funds_received:
    says: Only funds received count, and a member that does not pay is in default
    cites: 802.B.7(b)(iii)
    basis: rule
    topic: recovery
    code: settlement.not_received
    test: test_only_what_is_received_counts_and_the_non_payer_is_flagged
  remaining_collateral:
    says: A defaulter's missed pay is met first from what is left of that account's collateral, and of the house's
    cites: 802.G
    basis: rule
    topic: recovery
    code: missed_pays.meet
    test: test_a_missed_pay_is_met_from_its_own_accounts_collateral_and_the_houses_alone
  defaulters_gains:
    says: A defaulter's house gain is kept as far as its own default needs it
    cites: 802.A.5.iii
    basis: rule
    topic: recovery
    code: missed_pays.meet
    test: cases/haircut-defaulter-pay
  voluntary:
    says: Voluntary contributions meet a shortfall first
    cites: 802.B.7(b)(v)(A)
    basis: rule
    topic: recovery
    code: settlement.settle_cycle
    test: test_contributions_come_first_pro_rata_and_unused_offers_carry_on
  haircuts:
    says: The rest is cut pro rata from the cycle's collects
    cites: 802.B.7(b)(v)(B)
    basis: rule
    topic: recovery
    code: settlement.settle_cycle
    test: cases/recovery-tools
  haircut_days:
    says: Business Days of haircuts, counting that of the first cycle to need one
    value: 3
    kind: count
    range: [1, 5]
    cites: 802.B.7(b)(v)(B) and (C)
    basis: rule
    topic: recovery
    code: haircuts.last_haircut_day
    test: test_what_a_cycle_cannot_meet_is_carried_through_the_haircut_days
  pass_through:
    says: A member passes its futures haircut to its customers with gains
    cites: 802.B.7(b)(v)(B)
    basis: rule
    topic: recovery
    code: settlement.pass_through
    test: test_a_member_passes_its_futures_haircut_to_its_customers_with_gains
  cycle_surplus:
    says: A cycle's surplus repays the waterfall in reverse
    cites: 802.B.7(b)(iv)
    basis: rule
    topic: recovery
    code: settlement.repay_surplus
    test: test_a_cycles_surplus_repays_the_waterfall_in_reverse_and_no_haircut
  tear_ups:
    says: Positions are torn up to match the book
    cites: 802.B.8
    basis: rule
    topic: recovery
    code: tear_ups.tear_up_contract
    test: cases/recovery-sound-customer
  voluntary_tear_ups:
    says: Voluntary tear-ups come first
    cites: 802.B.8(a)
    basis: assumption
    gist: voluntary tear-ups first
    topic: recovery
    code: tear_ups.voluntary_tear_ups
    test: test_each_mode_of_tear_up_closes_what_it_names
  portion:
    says: In a cycle with haircuts a portion of the defaulted position may be torn up
    cites: 802.B.8(c)
    basis: rule
    topic: recovery
    code: tear_ups.tear_up_portion
    test: test_a_portion_is_torn_up_pro_rata_at_its_cycles_price_and_has_no_later_variation
  tear_up_price:
    says: A tear-up is at its cycle's settlement price
    cites: 16-354R, The Effects of Base Partial Tear-Ups
    basis: letter
    topic: recovery
    code: tear_ups.tear_up_portion
    test: test_a_portion_is_torn_up_pro_rata_at_its_cycles_price_and_has_no_later_variation
  refunds:
    says: A recovery repays contributions, haircuts, assessments, the fund, then CME
    value: [voluntary, haircuts, assessments, fund, cme_contribution]
    cites: 802.E
    basis: rule
    topic: recovery
    code: refunds.repay
    test: test_a_recovery_repays_only_what_a_surplus_has_not_and_shows_its_own_surplus
  close_out:
    says: If the clearing house fails, each member's house and customer claims are netted apart, and the house meets its customers' deficits
    cites: 818.C
    basis: rule
    topic: close_out
    code: close_out.net_claims
    test: test_close_out_nets_house_and_customers_apart_within_thirty_days
  close_out_debts:
    says: Assessments that are unpaid or not yet due, and missed pays, are netted as far as the firm's own means have not met them
    cites: 818.C.1
    basis: assumption
    gist: what is still owed at close-out
    topic: close_out
    code: close_out.unpaid_assessments
    test: test_a_house_set_holds_what_its_fund_did_not_meet_of_an_unpaid_assessment
  election_days:
    says: Business Days after its notice when an unpaid member may close out
    value: 5
    kind: count
    range: [0, 250]
    cites: 818.B
    basis: rule
    topic: election
    code: close_out.first_day_to_elect
    test: test_a_member_that_is_not_paid_closes_out_alone
  after_election:
    says: A member that has closed out alone has no deposit at stake in a later default, and is still assessed
    cites: 818.C.2
    basis: assumption
    gist: assessments after a member closes out
    topic: election
    code: defaults.CoolingOff.follow_register
    test: test_a_deposit_that_was_netted_meets_no_later_default
  close_out_days:
    says: Calendar days within which close-out values are fixed
    value: 30
    kind: count
    range: [0, 365]
    cites: 818.D
    basis: rule
    topic: close_out
    code: close_out.fix_by
    test: test_close_out_nets_house_and_customers_apart_within_thirty_days

  liquidity:
    says: Sales, lines and repos come first, and customers' collateral funds only its own class
    cites: 817; 822.A
    basis: rule
    topic: liquidity
    code: liquidity.unmet
    test: test_house_collateral_funds_a_customer_account_but_not_the_reverse
  cash_substitution:
    says: The defaulter's Treasuries replace cash in the fund, pro rata to cash
    cites: 822.A.1.a
    basis: assumption
    gist: substitution pro rata to cash
    topic: liquidity
    code: liquidity.substitute_treasuries
    test: test_treasuries_replace_cash_in_the_fund_pro_rata
  dealer_cash:
    says: Dealers replace their non-cash fund assets with cash within 60 minutes, pro rata and as far as needed
    cites: 822.A.1.b
    basis: assumption
    gist: dealers give pro rata
    topic: liquidity
    code: liquidity.non_cash
    test: test_dealers_then_replace_their_other_assets_with_cash
  dealer_variation:
    says: Dealers, each taken to be owed its balance, are paid in the defaulter's unused Treasuries and in other members' non-cash fund assets, taken to be Treasuries
    cites: 822.A.2
    basis: assumption
    gist: each dealer is owed its balance in variation, and the fund's non-cash assets are Treasuries
    topic: liquidity
    code: liquidity.raise_cash
    test: test_dealers_are_paid_only_in_treasuries_that_are_left

  cover_2:
    says: The fund's size is the largest loss of two groups in one scenario; the rule makes that only a floor
    value: affiliates_as_one
    cites: '828'
    basis: assumption
    gist: Cover 2 as the size
    topic: fund
    code: sizing.covers
    test: test_one_members_gain_offsets_nobodys_loss_and_affiliates_count_as_one
  adequacy:
    says: Funded resources must meet Cover 2, and are taken as CME's contribution and each member's deposit up to its requirement
    value: cme_and_members
    cites: '828'
    basis: assumption
    gist: what counts as funded
    topic: fund
    code: sizing.funded_resources
    test: test_funded_resources_are_tested_against_cover_2_without_assessments
  stress_netting:
    says: In a stress scenario the house's gains and spare bond help its customers, and a customer pool's help nobody else
    cites: CFTC Regulation 39.11(c)(2)
    basis: regulation
    topic: fund
    code: netting.exposures
    test: test_the_house_helps_its_customers_and_a_customer_pool_helps_nobody
  daily_cover:
    says: Each day's largest losses from one default and from two are tested against that day's funded resources
    cites: CFTC Regulations 39.33 and 39.36(a)
    basis: regulation
    topic: fund
    code: sizing.cover_on
    test: test_each_day_is_tested_against_its_own_members_and_deposits
  deposit_days:
    says: Business Days within which a deposit must be brought up to a new requirement
    value: 2
    kind: count
    range: [0, 30]
    cites: '816'
    basis: rule
    topic: fund
    code: Fund.deposits_due
    test: test_a_deposit_below_the_new_requirement_is_due_in_two_business_days_and_an_excess_may_go
  fund_buffer:
    says: Share by which the fund's size exceeds Cover 2, rounded up to the cent
    value: 0%
    kind: share
    cites: '816'
    basis: assumption
    gist: the buffer
    topic: fund
    code: sizing.add_buffer
    test: test_the_buffer_is_added_to_cover_2_and_rounded_up
  change_causes:
    says: A requirement's change is split into the fund's size, at the shares of a month before, and then the member's share
    cites: '816'
    basis: assumption
    gist: the size moves first, and then the share
    topic: fund
    code: causes.split_changes
    test: test_a_change_is_split_into_what_the_size_did_and_what_the_share_did
  product_weights:
    says: A product's weight multiplies its volume; the rule allows weights, and does not say on what
    cites: '816'
    basis: assumption
    gist: a product's weight multiplies its volume
    topic: fund
    code: sizing.weigh_volume
    test: test_a_products_weight_multiplies_its_volume_exactly
  fund_factors:
    says: Shares follow performance bond, volume and currency settlements
    value: [performance_bond, volume, fx_settlements]
    cites: '816'
    basis: rule
    topic: fund
    code: sizing.blend
    test: cases/fund-base
  fund_months:
    says: Months of activity that the shares count
    value: 3
    kind: count
    range: [1, 60]
    cites: '816'
    basis: rule
    topic: fund
    code: Fund.window
    test: cases/fund-base
  minimum_fund:
    says: Least requirement
    value: 500000
    kind: money
    cites: '816'
    basis: rule
    topic: fund
    code: sizing.requirements
    test: cases/fund-base
  minimum_fund_otc:
    says: Least requirement of an OTC member
    value: 2500000
    kind: money
    cites: '816'
    basis: rule
    topic: fund
    code: sizing.minimum_provision
    test: cases/fund-base
  minimums:
    says: Minimums can take the total above the fund's size
    value: add_to_size
    cites: '816'
    basis: rule
    topic: fund
    code: sizing.requirements
    test: cases/fund-base
  largest_assessment:
    says: The largest assessment is a multiple of the requirement
    value: multiple_of_requirement
    cites: 802.B.1.iv
    basis: rule
    topic: fund
    code: sizing.largest_assessments
    test: cases/fund-base
