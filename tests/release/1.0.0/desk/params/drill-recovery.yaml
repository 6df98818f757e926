# Two defaults in one cooling-off period, ending in haircuts and a tear-up. Every firm and figure is fictional.
report: drill
title: Recovery drill with two defaults
data: fictional
organisation: Example Clearing (fictional)
inputs: inputs/drill-recovery
files:
  members: inputs/drill/members.csv
  mandates: inputs/drill/mandates.csv
prices: bidder_pays
haircut_days: 3
tear_up: line_by_line
prepared_by: Clearing Risk
