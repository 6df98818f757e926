# Two defaults, from porting through haircuts and tear-ups to close-out. Every firm and figure is fictional.
report: drill
title: Recovery drill with two defaults
as_of: 2026-11-27
data: fictional
organisation: Example Clearing (fictional)
inputs: inputs/drill-recovery
files:
  mandates: inputs/drill/mandates.csv
prices: bidder_pays
haircut_days: 3
tear_up: line_by_line
close_out_date: 2026-11-20   # the drill ends with the clearing house's own failure
prepared_by: Clearing Risk
