# A review of the Base fund. Every firm and figure is fictional.
report: fund
title: Base fund review, third quarter of 2026
data: fictional
organisation: Example Clearing (fictional)
as_of: 2026-09-30            # the window's last day
files:
  members: inputs/drill/members.csv
sources:                     # as three systems deliver them
  margin: {file: feeds/fund/margin.csv, figures: [PB Requirement], dates: [Bus Date]}
  clearing: {file: feeds/fund/clearing.csv, figures: [Contracts, FX Settled], dates: [Trade Date]}
  risk:
    file: feeds/fund/stress.csv
    figures: [Equities up, Equities down, Rates up, Rates down, Crude oil up, Volatility down]
    dates: [Run Date]
queries:
  activity: feeds/fund/activity.sql
  stress: feeds/fund/stress.sql
values:
  stress: {account: {HOUS: proprietary, CUST: customer_futures}}
fund_buffer: 5%              # ours: by how much the fund exceeds the quarter's largest Cover 2
fund_weights:                # ours: CME's are not public. They must add up to 1.
  performance_bond: 0.85
  volume: 0.10
  fx_settlements: 0.05
prepared_by: Clearing Risk
