# Each provision gives its paragraph and basis: rule (rulebook text), letter (a filing's cover letter) or
# assumption (the public text is silent). One with a `kind` is a setting, which a run can override.
# One with a value and no kind names a strategy. `topic` decides which reports rest on it.
title: Base Guaranty Fund
text: CME Rulebook Chapter 8, with Rules 914 and 8F014 from filing 24-346
provisions:
  selection_months:
    {topic: selection, kind: count, value: 6, range: [1, 60], cites: 914.A and B, basis: assumption,
     says: Months of activity that the score counts}
  margin_weight:
    {topic: selection, kind: share, value: 50%, cites: 914.A and B, basis: assumption,
     says: "Weight of margin share in the score; volume share takes the rest"}
  eligibility_months:
    {topic: selection, kind: count, value: 6, range: [1, 60], cites: 24-346 section B, basis: letter,
     says: Months within which a firm must have held proprietary open interest}
  unassessed_firms:
    {topic: selection, kind: choice, value: pass, choices: [pass, fail], cites: 914.C, basis: assumption,
     says: How the capability gate treats a firm with no assessment}
  review_months:
    {topic: selection, kind: count, value: 6, range: [1, 60], cites: 24-346 section B, basis: letter,
     says: Months until the next review}
  capability: {topic: selection, cites: 914.C, basis: assumption, says: "Capability is a gate, not a part of the score"}
  seats:
    {topic: selection, cites: "914", basis: assumption,
     says: "Seats are required bidders less volunteers, filled by score, then margin share, then id"}
  exemption: {topic: selection, cites: "914", basis: rule, says: The clearing house may exempt a firm}
  otc_mandate:
    {topic: selection, cites: 8F014, basis: rule, says: Every OTC member with open interest in an OTC category must bid}
  committee_override:
    {topic: selection, cites: "914", basis: assumption,
     says: "A removal seats the next reserve, and an addition unseats nobody"}

  standing_bid:
    {topic: auction, cites: 802.B.6, basis: assumption, says: A bidder's last valid bid by the deadline stands}
  agent: {topic: auction, cites: "914.1", basis: rule, says: A notified agent's bid counts as the member's}
  designated_winner: {topic: auction, cites: 802.B.6, basis: rule, says: The clearing house may designate the winner}
  best_price:
    {topic: auction, cites: 802.B.6, basis: assumption, says: "Otherwise the best price wins, then the earlier bid"}
  competitive_band:
    {topic: auction, kind: share, value: 50%, cites: 24-346 note 3, basis: letter,
     says: Share of a lot's performance bond by which a bid must trail the winner to be non-competitive}
  no_benchmark:
    {topic: auction, cites: 24-346 note 3, basis: assumption,
     says: "A bid better than the winner's, or on a failed lot, is competitive"}
  duty_to_bid: {topic: auction, cites: "914.2", basis: rule, says: A mandated member must bid for each lot in its category}
  excuse: {topic: auction, cites: "914", basis: rule, says: "An exempt member, or one with no open interest, is excused"}
  proportionality_threshold:
    {topic: auction, kind: share, value: 0%, cites: "914", basis: assumption,
     says: Share of the defaulter's open interest below which a mandated member is excused}
  tier_limit:
    {topic: auction, value: lesser_of_funds, cites: "802.B.1.iii; 24-346 section C", basis: letter,
     says: The most that bidding can move is the lesser of the member's fund and the defaulter's}
  tier_share:
    {topic: auction, kind: share, value: 100%, cites: 802.B.1.iii, basis: assumption,
     says: Share of that maximum which is subordinated or seniorized}
  tier_cap:
    {topic: auction, kind: choice, value: per_default, choices: [per_default, per_lot], cites: 802.B.1.iii,
     basis: assumption, says: "Whether one maximum is split over a default's lots, or each lot has its own"}

  account_loss:
    {topic: waterfall, cites: 802.A.2, basis: rule, says: An account's loss includes what its lots cost at auction}
  bulk_lot: {topic: waterfall, cites: 802.B.6, basis: rule, says: Customers share a bulk lot by performance bond}
  default_cycle:
    {topic: waterfall, cites: 802.A.5.ii, basis: rule, says: Unassigned assets first pay the default cycle's variation}
  swaps_customers:
    {topic: waterfall, value: apart, cites: 802.G, basis: rule,
     says: "Each customer pool meets its own loss, and each swaps customer stands alone"}
  transfer:
    {topic: waterfall, cites: 802.G.6, basis: rule,
     says: What the proprietary side has left goes to short customer classes by performance bond}
  irs_surplus: {topic: waterfall, cites: 802.D.1, basis: rule, says: A proprietary surplus may meet the firm's IRS loss}
  defaulter: {topic: waterfall, cites: 802.A, basis: rule, says: The defaulter's own resources are used first}
  cme_contribution:
    {topic: waterfall, kind: money, value: 100000000, cites: 802.B.1.i, basis: rule,
     says: CME's contribution for one cooling-off period}
  subordinated:
    {topic: waterfall, cites: 802.B.1.iii.a, basis: assumption,
     says: "Subordinated amounts are used first; the rule sets their order and only a maximum for their size"}
  maintained:
    {topic: waterfall, cites: 802.B.1.iii.b, basis: assumption,
     says: "The rest of the fund is used next; 802.B.1.ii and iii name one fund, which is used once"}
  seniorized: {topic: waterfall, cites: 802.B.1.iii.c, basis: assumption, says: Winners' seniorized amounts are used last}
  assessments:
    {topic: waterfall, value: by_authority, cites: 802.B.1.iv, basis: rule,
     says: "Assessments are shared by remaining authority, whatever the bidding"}
  single_default_assessment:
    {topic: waterfall, kind: multiple, value: 275%, cites: 802.B.1.iv, basis: rule,
     says: "Largest assessment for one default, as a share of the requirement"}
  uncovered: {topic: waterfall, cites: 802.B.7, basis: rule, says: What the waterfall cannot meet is uncovered}

  cooling_off_days:
    {topic: period, kind: count, value: 5, range: [0, 250], cites: 802.H, basis: rule,
     says: Business Days from the last default to the end of a cooling-off period}
  period_assessment:
    {topic: period, kind: multiple, value: 550%, cites: "802.B.1.iv; 802.H", basis: assumption,
     says: "Most that a member bears in a period beyond its requirement, restoration included"}
  restoration:
    {topic: period, kind: flag, value: "yes", cites: 802.F, basis: assumption,
     says: Whether balances are restored before a later default in the period}
  same_day_order:
    {topic: period, kind: choice, value: smaller_first, choices: [smaller_first, larger_first], cites: 802.H,
     basis: assumption, says: Which mutualized loss goes first among defaults on one date}
  non_payment: {topic: period, cites: 802.B.5, basis: rule, says: An unpaid assessment is a new default by the non-payer}
  withdrawal: {topic: period, cites: 802.B.5, basis: rule, says: A withdrawn member is liable only to the period's end}
  fedwire_close:
    {topic: period, kind: clock, value: "19:00", cites: 802.B.5, basis: assumption,
     says: "Fedwire's close in New York, by which an assessment is due"}
  fedwire_open:
    {topic: period, kind: clock, value: "21:00", cites: 802.B.5, basis: assumption,
     says: "Fedwire's opening in New York, on the evening before a Business Day"}
  fedwire_minutes:
    {topic: period, kind: count, value: 60, range: [0, 600], cites: 802.B.5, basis: rule,
     says: A call this close to Fedwire's close is due this long after it next opens}

  end_of_waterfall:
    {topic: recovery, value: haircut_cycles, cites: 802.B.7(b), basis: rule,
     says: Settlement cycles meet an uncovered loss}
  pooled_losses: {topic: recovery, cites: 802.B.7(a), basis: assumption, says: Several defaults' uncovered losses are pooled}
  liquidation_cap:
    {topic: recovery, kind: money, cites: 802.B.7(b)(ii), basis: rule,
     says: Most of the uncovered loss that the cycles admit as liquidation payments}
  voluntary: {topic: recovery, cites: 802.B.7(b)(v)(A), basis: rule, says: Voluntary contributions meet a shortfall first}
  haircuts: {topic: recovery, cites: 802.B.7(b)(v)(B), basis: rule, says: The rest is cut pro rata from the cycle's collects}
  haircut_days:
    {topic: recovery, kind: count, value: 3, range: [1, 5], cites: 802.B.7(b)(v)(B) and (C), basis: rule,
     says: "Business Days of haircuts, counting the first cycle's"}
  pass_through:
    {topic: recovery, cites: 802.B.7(b)(v)(B), basis: rule,
     says: A member passes its futures haircut to its customers with gains}
  cycle_surplus:
    {topic: recovery, cites: 802.B.7(b)(iv), basis: rule, says: A cycle's surplus repays the waterfall in reverse}
  tear_ups: {topic: recovery, cites: 802.B.8, basis: rule, says: Positions are torn up to match the book}
  voluntary_tear_ups: {topic: recovery, cites: 802.B.8(a), basis: assumption, says: Voluntary tear-ups come first}
  refunds:
    {topic: recovery, value: [voluntary, haircuts, assessments, fund, cme_contribution], cites: 802.E, basis: rule,
     says: "A recovery repays contributions, haircuts, assessments, the fund, then CME"}

  cover_2:
    {topic: fund, value: affiliates_as_one, cites: "828", basis: assumption,
     says: "The fund's size is the largest loss of two groups in one scenario; the rule makes that only a floor"}
  fund_factors:
    {topic: fund, value: [performance_bond, volume, fx_settlements], cites: "816", basis: rule,
     says: "Shares follow performance bond, volume and currency settlements"}
  fund_months:
    {topic: fund, kind: count, value: 3, range: [1, 60], cites: "816", basis: rule,
     says: Months of activity that the shares count}
  minimum_fund: {topic: fund, kind: money, value: 500000, cites: "816", basis: rule, says: Least requirement}
  minimum_fund_otc:
    {topic: fund, kind: money, value: 2500000, cites: "816", basis: rule, says: Least requirement of an OTC member}
  minimums: {topic: fund, value: add_to_size, cites: "816", basis: rule, says: Minimums can take the total above the fund's size}
  largest_assessment:
    {topic: fund, value: multiple_of_requirement, cites: 802.B.1.iv, basis: rule,
     says: The largest assessment is a multiple of the requirement}
