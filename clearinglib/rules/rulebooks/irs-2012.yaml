# Filing 12-061RR holds only Rules 8G07.1 and 8G802.B.1. Elsewhere the Base rule stands in, as an assumption.
extends: base
title: IRS Guaranty Fund, 2012 text
text: Rules 8G07.1 and 8G802.B as in filing 12-061RR
caveat: >-
  This is the historical text of 2012. CME's website now gives a $150m contribution and a $15m minimum.
inherited_basis: assumption
without: [selection, irs_surplus, single_default_assessment, period_assessment, fund_months, minimum_fund_otc]
provisions:
  duty_to_bid:
    {cites: 12-061RR section 3, basis: letter, says: A member with open interest in a currency must bid for its lots}
  competitive_band: {cites: 8G802.B.1, says: "Stands in for the confidential Bid Ratio, as a share of a lot's bond"}
  tier_limit: {value: whole_balance, cites: 8G802.B.1(ii), says: Bidding can move a member's whole balance}
  tier_share: {cites: 8G802.B.1(ii)}
  tier_cap: {cites: 8G802.B.1(ii)}
  defaulter: {cites: 8G802.B.1, basis: rule}
  cme_contribution: {cites: 8G802.B.1(i), basis: rule}
  subordinated: {cites: 8G802.B.1(ii)(a), says: "Subordinated amounts are used first; their size is confidential"}
  maintained: {cites: 8G802.B.1(ii)(b), says: The rest of the fund is used next}
  seniorized: {cites: 8G802.B.1(ii)(c)}
  assessments:
    {value: by_requirement, cites: 8G802.B.1(iii), basis: rule,
     says: "Assessments are shared by requirement, up to each member's largest assessment"}
  reassessment:
    {topic: waterfall, cites: 8G802.B.1(iii), basis: assumption,
     says: What a capped member cannot pay is shared again among the others}
  cooling_off_days: {value: 25, cites: 8G802.H}
  cover_2:
    {value: members_apart, cites: 8G07.1(i)(a), basis: rule,
     says: The fund's size is the largest loss of two members in one scenario}
  fund_factors:
    {value: [residual_loss, notional], cites: 8G07.1(ii)(a), basis: rule, says: Shares follow residual loss and notional}
  fund_days:
    {topic: fund, kind: count, value: 30, range: [1, 2000], cites: 8G07.1(ii)(a), basis: rule,
     says: Calendar days of exposures that the shares count}
  minimum_fund: {value: 50000000, cites: 8G07.1(ii)(b), basis: rule}
  minimum_fund_affiliated:
    {topic: fund, kind: money, value: 25000000, cites: 8G07.1(ii)(b), basis: rule,
     says: Least requirement of an affiliated member}
  minimums:
    {value: keep_size, cites: 12-061RR section 2,
     says: Members above their minimum are scaled down to keep the total at the fund's size}
  largest_assessment:
    {value: next_cover_2, cites: 8G07.1(i)(b), basis: rule,
     says: "Assessments cover the next two members' losses, shared by requirement"}
