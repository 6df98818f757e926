# Chapter 8H has no test of bids, so the Base auction rules stand in, as assumptions, and move no money.
extends: base
title: CDS Guaranty Fund, 2013 text
text: Chapter 8H as in filing 13-001
caveat: This is the historical text of 2013. CME announced its exit from CDS clearing in 2017.
inherited_basis: assumption
without:
  [selection, tier_share, tier_cap, irs_surplus, single_default_assessment, period_assessment, liquidation_cap,
   voluntary, haircut_days, pass_through, voluntary_tear_ups, fund_months, minimum_fund_otc]
provisions:
  duty_to_bid:
    {value: every_member, cites: "8H, Mitigation of CDS Loss", basis: rule, says: Every member must bid}
  tier_limit: {value: none, cites: 8H802.B.1, basis: rule, says: Bidding moves no money}
  account_loss: {cites: 8H802.A, basis: rule}
  swaps_customers: {value: pooled, cites: 8H802.G, basis: rule, says: Swaps customers are one pool}
  defaulter: {cites: 8H802.A, basis: rule}
  cme_contribution: {value: null, cites: 8H802.B.1, basis: rule}
  cme_share:
    {topic: waterfall, kind: share, value: 5%, cites: 8H802.B.1, basis: rule,
     says: CME's contribution as a share of the whole fund}
  cme_least: {topic: waterfall, kind: money, value: 50000000, cites: 8H802.B.1, basis: rule, says: CME's least contribution}
  cme_most: {topic: waterfall, kind: money, value: 100000000, cites: 8H802.B.1, basis: rule, says: CME's largest contribution}
  subordinated: {cites: 8H802.B.1, basis: rule, says: Nothing is subordinated}
  maintained: {cites: 8H802.B.1, basis: rule, says: The whole fund is used pro rata}
  seniorized: {cites: 8H802.B.1, basis: rule, says: Nothing is seniorized}
  assessments:
    {value: by_requirement, cites: 8H802.B.1, basis: rule,
     says: "Assessments are shared by requirement, up to each member's largest assessment"}
  reassessment:
    {topic: waterfall, cites: 8H802.B.1, basis: assumption,
     says: What a capped member cannot pay is shared again among the others}
  advance_trigger:
    {topic: waterfall, kind: share, value: 50%, cites: 8H802.C, basis: rule,
     says: Share of the defaulter's bond below which funded resources allow an advance assessment}
  uncovered: {cites: 8H802.B.2, basis: rule}
  cooling_off_days: {value: 25, cites: 8H802.H, basis: rule}
  restoration: {cites: 8H802.F}
  same_day_order: {cites: 8H802.H}
  non_payment: {cites: 8H802.B.5, basis: rule}
  withdrawal: {cites: 8H913}
  fedwire_close: {cites: 8H802.B.5}
  fedwire_open: {cites: 8H802.B.5}
  fedwire_minutes: {cites: 8H802.B.5, basis: rule}
  end_of_waterfall:
    {value: termination, cites: 8H802.B.3, basis: rule, says: All contracts are terminated in one close-out cycle}
  pooled_losses: {cites: 8H802.B.3}
  haircuts: {cites: 8H802.B.3(iv), basis: rule, says: The shortfall is cut pro rata from all collects}
  cycle_surplus: {cites: 8H802.B.3(iii), basis: rule}
  tear_ups: {cites: 8H802.B.3, basis: rule, says: Termination closes every position}
  refunds: {value: [assessments, fund], cites: 8H802.E, basis: rule, says: "A recovery repays assessments, then the fund"}
  cover_2:
    {value: members_apart, cites: 8H07.1(i)(a), basis: rule,
     says: The fund's size is the largest loss of two members in one scenario}
  fund_factors:
    {value: [residual_loss, notional], cites: 8H07.1(ii)(a), basis: rule, says: Shares follow residual loss and notional}
  fund_days:
    {topic: fund, kind: count, value: 90, range: [1, 2000], cites: 8H07.1(ii)(a), basis: rule,
     says: Calendar days of exposures that the shares count}
  minimum_fund: {value: 50000000, cites: 8H07.1(ii)(b), basis: rule}
  minimums: {cites: 8H07.1(i)(a), basis: rule}
  largest_assessment:
    {value: next_cover_2, cites: 8H07.1(i)(b), basis: rule,
     says: "Assessments cover the next two members' losses, shared by requirement"}
