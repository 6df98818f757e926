# A review of the Base fund. Every firm and figure is fictional.
report: fund
title: Base fund review, third quarter of 2026
data: fictional
organisation: Example Clearing (fictional)
as_of: 2026-09-30            # the window's last day
inputs: inputs/fund
files:
  members: inputs/drill/members.csv
  stress: inputs/stress/stress.csv
fund_weights:                # ours: CME's are not public. They must add up to 1.
  performance_bond: 0.85
  volume: 0.10
  fx_settlements: 0.05
prepared_by: Clearing Risk
