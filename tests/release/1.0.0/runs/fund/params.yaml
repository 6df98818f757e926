# This run's settings, pointed at its own copies of the inputs.
report: fund
title: Base fund review, third quarter of 2026
data: fictional
organisation: Example Clearing (fictional)
as_of: '2026-09-30'
files:
  members: inputs/members/members.csv
  stress: inputs/stress/stress.csv
fund_weights:
  performance_bond: '0.85'
  volume: '0.10'
  fx_settlements: '0.05'
prepared_by: Clearing Risk
inputs: inputs
