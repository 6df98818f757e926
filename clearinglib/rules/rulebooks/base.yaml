# Each provision gives its paragraph and basis: rule (rulebook text), letter (a filing's cover letter) or
# assumption (the public text is silent). One with a `kind` is a setting, which a run can override.
# One with a value and no kind names a strategy of strategies.py, or lists layers or factors. `topic` decides which
# reports rest on it, and `gist` names an assumption in the note under an exhibit.
title: Base Guaranty Fund
text: CME Rulebook Chapter 8, with Rules 914 and 8F014 from filing 24-346
provisions:
  selection_months:
    says: Months of activity that the score counts
    value: 6
    kind: count
    range: [1, 60]
    cites: 914.A and B
    basis: assumption
    gist: the window
    topic: selection
  margin_weight:
    says: Weight of margin share in the score; volume share takes the rest
    value: 50%
    kind: share
    cites: 914.A and B
    basis: assumption
    gist: the score's formula
    topic: selection
  factors:
    says: The score's factors, each with its weight and measure
    kind: factors
    cites: 914.A and B
    basis: assumption
    gist: the score's formula
    topic: selection
  scores:
    says: The desk computes each score in its own way
    cites: the scores table
    basis: guidelines
    topic: selection
  eligibility_months:
    says: Months within which a firm must have held proprietary open interest
    value: 6
    kind: count
    range: [1, 60]
    cites: 24-346 section B
    basis: letter
    topic: selection
  unassessed_firms:
    says: How the capability gate treats a firm with no assessment
    value: pass
    kind: choice
    cites: 914.C
    basis: assumption
    gist: unassessed firms
    topic: selection
  review_months:
    says: Months until the next review
    value: 6
    kind: count
    range: [1, 60]
    cites: 24-346 section B
    basis: letter
    topic: selection
  capability:
    says: Capability is a gate, not a part of the score
    cites: 914.C
    basis: assumption
    gist: capability as a gate
    topic: selection
  seats:
    says: Seats are required bidders less capable volunteers, filled by score, then margin share, then id
    cites: '914'
    basis: assumption
    gist: how seats are filled
    topic: selection
  incumbent_buffer:
    says: Places past the cut within which a holder keeps its mandate
    value: 0
    kind: count
    range: [0, 1000]
    cites: '914'
    basis: assumption
    gist: the buffer for holders
    topic: selection
  seats_per_group:
    says: Most mandates that one group may have in a category
    kind: count
    range: [1, 1000]
    cites: '914'
    basis: assumption
    gist: the limit for a group
    topic: selection
  mandate_above:
    says: Score at which a firm is mandated even with no seat left
    kind: score
    cites: '914'
    basis: assumption
    gist: the threshold
    topic: selection
  succession:
    says: A merged firm's activity and mandates count as its successor's
    cites: '914'
    basis: assumption
    gist: what passes to a successor
    topic: selection
  leavers:
    says: A firm that has given notice of withdrawal is ineligible
    cites: '914'
    basis: assumption
    gist: the effect of withdrawal
    topic: selection
  exemption:
    says: The clearing house may exempt a firm
    cites: '914'
    basis: rule
    topic: selection
  otc_mandate:
    says: Every OTC member with open interest in an OTC category must bid
    cites: 8F014
    basis: rule
    topic: selection
  otc_day:
    says: That open interest is taken on the category's last day with rows
    cites: 8F014
    basis: assumption
    gist: the day of OTC open interest
    topic: selection
  committee_override:
    says: A removal seats the next reserve, and an addition unseats nobody
    cites: '914'
    basis: assumption
    gist: the effect of an override
    topic: selection

  standing_bid:
    says: A bidder's last valid bid by the deadline stands
    cites: 802.B.6
    basis: assumption
    gist: which bid stands
    topic: auction
  agent:
    says: The bid of an agent that was notified beforehand counts as the member's
    cites: '914.1'
    basis: rule
    topic: auction
  designated_winner:
    says: The clearing house may designate the winner
    cites: 802.B.6
    basis: rule
    topic: auction
  best_price:
    says: Unless a winner is designated, the best price wins, then the earlier bid
    cites: 802.B.6
    basis: assumption
    gist: the best price wins
    topic: auction
  two_way:
    says: Where the clearing house buys, the offer counts; where it limits the spread, both sides must be within it
    cites: 802.B.6
    basis: assumption
    gist: two-way quotes
    topic: auction
  reserve:
    says: A bid past the reserve cannot win, and where nothing sells bids are judged against the reserve
    cites: 802.B.6
    basis: assumption
    gist: the reserve
    topic: auction
  rounds:
    says: A round that another replaces keeps its outcomes, and moves no money
    cites: 802.B.6
    basis: assumption
    gist: only the last round moves money
    topic: auction
  parts:
    says: A lot in parts is filled best first, and bids at the clearing price share what is left pro rata
    cites: 802.B.6
    basis: assumption
    gist: how a lot in parts is filled
    topic: auction
  ladder:
    says: A firm's standing shares are cut at the whole lot, worst rows first
    cites: 802.B.6
    basis: assumption
    gist: where a ladder is cut
    topic: auction
  unsold:
    says: What is left unsold of a lot is carried in the loss at that share of its mark
    cites: 802.B.6
    basis: assumption
    gist: unsold lots at their marks
    topic: auction
  minimum_share:
    says: A mandated member that bids for less than its minimum share has failed to bid, and keeps any award
    cites: '914.2'
    basis: assumption
    gist: minimum shares
    topic: auction
  competitive_band:
    says: Share of a lot's performance bond by which a bid must trail the winner to be non-competitive
    value: 50%
    kind: share
    cites: 24-346 note 3
    basis: letter
    topic: auction
  no_benchmark:
    says: A bid better than the winner's, or on a failed lot with no reserve, is competitive
    cites: 24-346 note 3
    basis: assumption
    gist: bids with no better winner pass
    topic: auction
  duty_to_bid:
    says: A mandated member must bid for each lot in its category
    value: mandated_members
    cites: '914.2'
    basis: rule
    topic: auction
  excuse:
    says: An exempt member, or one with no open interest, is excused
    cites: '914'
    basis: rule
    topic: auction
  proportionality_threshold:
    says: Share of the defaulter's open interest below which a mandated member is excused
    value: 0%
    kind: share
    cites: '914'
    basis: assumption
    gist: the proportionality test
    topic: auction
  subordination_limit:
    says: The most that bidding can subordinate is the lesser of the member's fund and the defaulter's
    cites: 802.B.1.iii
    basis: rule
    topic: auction
  tier_limit:
    says: The most that winning can seniorize is the lesser of the member's fund and the defaulter's
    value: lesser_of_funds
    cites: 24-346 section C
    basis: letter
    topic: auction
  tier_share:
    says: Share of that maximum which is subordinated or seniorized
    value: 100%
    kind: share
    cites: 802.B.1.iii
    basis: assumption
    gist: tier amounts
    topic: auction
  tier_cap:
    says: Whether one maximum is split over a default's lots, or each lot has its own
    value: per_default
    kind: choice
    cites: 802.B.1.iii
    basis: assumption
    gist: the split over lots
    topic: auction
  tier_amounts:
    says: The desk's own table gives the amounts that are subordinated and seniorized
    cites: 802.B.1.iii
    basis: guidelines
    topic: auction

  porting:
    says: A customer account that owes no variation may port to a member that accepts it
    cites: 802.G
    basis: rule
    topic: waterfall
  porting_collateral:
    says: To port, its collateral must also cover its bond
    cites: 802.G
    basis: rule
    topic: waterfall
  account_loss:
    says: An account's loss includes what its lots cost at auction
    cites: 802.A.2
    basis: rule
    topic: waterfall
  bulk_lot:
    says: Customers share a bulk lot by performance bond
    cites: 802.B.6
    basis: rule
    topic: waterfall
  default_cycle:
    says: Unassigned assets first pay the default cycle's variation
    cites: 802.A.5.ii
    basis: rule
    topic: waterfall
  later_cycles:
    says: Later gains add to the defaulter's collateral, and losses draw on it, customers' first
    cites: 802.A.5.iii
    basis: rule
    topic: waterfall
  swaps_customers:
    says: Each customer pool meets its own loss, and each swaps customer stands alone
    value: apart
    cites: 802.G
    basis: rule
    topic: waterfall
  transfer:
    says: What the proprietary side has left goes to short customer classes by performance bond
    cites: 802.G.6
    basis: rule
    topic: waterfall
  transfer_again:
    says: What a filled customer class does not need is spread again
    cites: 802.G.6
    basis: assumption
    gist: spreading a surplus again
    topic: waterfall
  irs_surplus:
    says: A proprietary surplus may meet the firm's IRS loss
    cites: 802.D.1
    basis: rule
    topic: waterfall
  defaulter:
    says: The defaulter's own resources are used first
    cites: 802.A
    basis: rule
    topic: waterfall
  fund_balance:
    says: The fund is made up of members' required contributions
    cites: 802.A.4
    basis: rule
    topic: waterfall
  cme_contribution:
    says: CME's contribution for one cooling-off period
    value: 100000000
    kind: money
    cites: 802.B.1.i
    basis: rule
    topic: waterfall
  subordinated:
    says: Subordinated amounts are used first; the rule sets their order and only a maximum for their size
    cites: 802.B.1.iii.a
    basis: rule
    topic: waterfall
  maintained:
    says: The rest of the fund is used next
    cites: 802.B.1.iii.b
    basis: rule
    topic: waterfall
  seniorized:
    says: Winners' seniorized amounts are used last
    cites: 802.B.1.iii.c
    basis: rule
    topic: waterfall
  whole_fund:
    says: With no bids, the whole fund is used pro rata
    cites: 802.B.1.iii.b
    basis: rule
    topic: waterfall
  one_fund:
    says: 802.B.1.ii and iii name one fund, which is used once
    cites: 802.B.1.ii
    basis: assumption
    gist: the fund is used once
    topic: waterfall
  assessments:
    says: Assessments are shared by remaining authority, whatever the bidding
    value: by_authority
    cites: 802.B.1.iv
    basis: rule
    topic: waterfall
  single_default_assessment:
    says: Largest assessment for one default, as a share of the requirement
    value: 275%
    kind: multiple
    cites: 802.B.1.iv
    basis: rule
    topic: waterfall
  recharge:
    says: A member passes its assessment on to the members that it carries, by the weights given
    cites: 802.B.5
    basis: assumption
    gist: the weights for passing on
    topic: waterfall
  uncovered:
    says: What the waterfall cannot meet is uncovered
    cites: 802.B.7
    basis: rule
    topic: waterfall

  cooling_off_days:
    says: Business Days from the last default to the end of a cooling-off period
    value: 5
    kind: count
    range: [0, 250]
    cites: 802.H
    basis: rule
    topic: period
  period_assessment:
    says: Most that a member bears in a period beyond its requirement, restoration included
    value: 550%
    kind: multiple
    cites: 802.B.1.iv; 802.H
    basis: assumption
    gist: the period's ceiling
    topic: period
  restoration_days:
    says: Business Days within which a member must restore its deposit
    value: 1
    kind: count
    range: [0, 30]
    cites: 802.F
    basis: rule
    topic: period
  restoration:
    says: Whether a call to restore the fund is paid before a later default in the period
    value: 'yes'
    kind: flag
    cites: 802.F
    basis: assumption
    gist: the timing of restoration
    topic: period
  same_day_order:
    says: Which mutualized loss goes first among defaults on one date
    value: smaller_first
    kind: choice
    cites: 802.H
    basis: assumption
    gist: the order within a day
    topic: period
  non_payment:
    says: An unpaid assessment is a new default by the non-payer
    cites: 802.B.5
    basis: rule
    topic: period
  withdrawal:
    says: Notice within a cooling-off period releases a member from later ones
    cites: 802.B.5
    basis: rule
    topic: period
  fedwire_close:
    says: Fedwire's close in New York, by which an assessment is due
    value: '19:00'
    kind: clock
    cites: 802.B.5
    basis: assumption
    gist: Fedwire's hours
    topic: period
  fedwire_open:
    says: Fedwire's opening in New York, on the evening before a Business Day
    value: '21:00'
    kind: clock
    cites: 802.B.5
    basis: assumption
    gist: Fedwire's hours
    topic: period
  fedwire_minutes:
    says: A call this close to Fedwire's close is due this long after it next opens
    value: 60
    kind: count
    range: [0, 600]
    cites: 802.B.5
    basis: rule
    topic: period

  end_of_waterfall:
    says: Settlement cycles meet an uncovered loss
    value: haircut_cycles
    cites: 802.B.7(b)
    basis: rule
    topic: recovery
  pooled_losses:
    says: The uncovered losses of one cooling-off period are pooled
    cites: 802.B.7(a)
    basis: assumption
    gist: pooled losses
    topic: recovery
  liquidation_cap:
    says: Most of the uncovered loss that the cycles admit as liquidation payments
    kind: money
    cites: 802.B.7(b)(ii)
    basis: rule
    topic: recovery
  liquidation_payments:
    says: The whole uncovered loss counts as liquidation payments, and what is not admitted stays owed
    cites: 802.B.7(b)(ii)
    basis: assumption
    gist: what the cap applies to
    topic: recovery
  variation:
    says: A cycle's variation is quantity times multiplier times the change in settlement price
    cites: '814'
    basis: rule
    topic: recovery
  funds_received:
    says: Only funds received count, and a member that does not pay is in default
    cites: 802.B.7(b)(iii)
    basis: rule
    topic: recovery
  defaulters_gains:
    says: A defaulter's own collect is kept to meet what is owed
    cites: 802.A.5.iii
    basis: rule
    topic: recovery
  voluntary:
    says: Voluntary contributions meet a shortfall first
    cites: 802.B.7(b)(v)(A)
    basis: rule
    topic: recovery
  haircuts:
    says: The rest is cut pro rata from the cycle's collects
    cites: 802.B.7(b)(v)(B)
    basis: rule
    topic: recovery
  haircut_days:
    says: Business Days of haircuts, counting that of the first cycle to need one
    value: 3
    kind: count
    range: [1, 5]
    cites: 802.B.7(b)(v)(B) and (C)
    basis: rule
    topic: recovery
  pass_through:
    says: A member passes its futures haircut to its customers with gains
    cites: 802.B.7(b)(v)(B)
    basis: rule
    topic: recovery
  cycle_surplus:
    says: A cycle's surplus repays the waterfall in reverse
    cites: 802.B.7(b)(iv)
    basis: rule
    topic: recovery
  tear_ups:
    says: Positions are torn up to match the book
    cites: 802.B.8
    basis: rule
    topic: recovery
  voluntary_tear_ups:
    says: Voluntary tear-ups come first
    cites: 802.B.8(a)
    basis: assumption
    gist: voluntary tear-ups first
    topic: recovery
  portion:
    says: In a haircut cycle a portion of the defaulted position may be torn up
    cites: 802.B.8(c)
    basis: rule
    topic: recovery
  tear_up_price:
    says: A tear-up is at its cycle's settlement price
    cites: 16-354R, The Effects of Base Partial Tear-Ups
    basis: letter
    topic: recovery
  refunds:
    says: A recovery repays contributions, haircuts, assessments, the fund, then CME
    value: [voluntary, haircuts, assessments, fund, cme_contribution]
    cites: 802.E
    basis: rule
    topic: recovery
  close_out:
    says: If the clearing house fails, each member's house and customer claims are netted apart
    cites: 818.C
    basis: rule
    topic: close_out
  close_out_days:
    says: Calendar days within which close-out values are fixed
    value: 30
    kind: count
    range: [0, 365]
    cites: 818.D
    basis: rule
    topic: close_out

  liquidity:
    says: Sales, lines and repos come first, and customers' collateral funds only its own class
    cites: 817; 822.A
    basis: rule
    topic: liquidity
  cash_substitution:
    says: The defaulter's Treasuries replace cash in the fund, pro rata to cash
    cites: 822.A.1.a
    basis: assumption
    gist: substitution pro rata to cash
    topic: liquidity
  dealer_cash:
    says: Dealers replace their non-cash fund assets with cash within 60 minutes, pro rata and as far as needed
    cites: 822.A.1.b
    basis: assumption
    gist: dealers give pro rata
    topic: liquidity
  dealer_variation:
    says: Dealers are paid variation in Treasuries up to their fund, each being taken to be owed that much
    cites: 822.A.2
    basis: assumption
    gist: each dealer is owed its fund in variation
    topic: liquidity

  cover_2:
    says: The fund's size is the largest loss of two groups in one scenario; the rule makes that only a floor
    value: affiliates_as_one
    cites: '828'
    basis: assumption
    gist: Cover 2 as the size
    topic: fund
  adequacy:
    says: Funded resources must meet Cover 2, and are taken as CME's contribution and members' deposits
    cites: '828'
    basis: assumption
    gist: what counts as funded
    topic: fund
  deposit_days:
    says: Business Days within which a deposit must be brought up to a new requirement
    value: 2
    kind: count
    range: [0, 30]
    cites: '816'
    basis: rule
    topic: fund
  fund_factors:
    says: Shares follow performance bond, volume and currency settlements
    value: [performance_bond, volume, fx_settlements]
    cites: '816'
    basis: rule
    topic: fund
  fund_months:
    says: Months of activity that the shares count
    value: 3
    kind: count
    range: [1, 60]
    cites: '816'
    basis: rule
    topic: fund
  minimum_fund:
    says: Least requirement
    value: 500000
    kind: money
    cites: '816'
    basis: rule
    topic: fund
  minimum_fund_otc:
    says: Least requirement of an OTC member
    value: 2500000
    kind: money
    cites: '816'
    basis: rule
    topic: fund
  minimums:
    says: Minimums can take the total above the fund's size
    value: add_to_size
    cites: '816'
    basis: rule
    topic: fund
  largest_assessment:
    says: The largest assessment is a multiple of the requirement
    value: multiple_of_requirement
    cites: 802.B.1.iv
    basis: rule
    topic: fund
