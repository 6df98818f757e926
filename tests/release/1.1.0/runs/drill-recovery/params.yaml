# This run's settings, pointed at its own copies of the inputs.
report: drill
title: Recovery drill with two defaults
data: fictional
organisation: Example Clearing (fictional)
inputs: inputs
files:
  mandates: inputs/mandates/mandates.csv
prices: bidder_pays
haircut_days: '3'
tear_up: line_by_line
close_out_date: '2026-11-20'
prepared_by: Clearing Risk
