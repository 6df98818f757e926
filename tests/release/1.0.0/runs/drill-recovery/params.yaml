# This run's settings, pointed at its own copies of the inputs.
report: drill
title: Recovery drill with two defaults
data: fictional
organisation: Example Clearing (fictional)
files:
  members: inputs/members/members.csv
  mandates: inputs/mandates/mandates.csv
prices: bidder_pays
haircut_days: '3'
tear_up: line_by_line
prepared_by: Clearing Risk
inputs: inputs
