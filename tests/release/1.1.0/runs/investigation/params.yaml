# This run's settings, pointed at its own copies of the inputs.
report: investigation
title: Why Galloway Thorne pays what it does
data: fictional
organisation: Example Clearing (fictional)
inputs: inputs
prices: bidder_pays
share_prices: whole_lot
later_bids: replace
member: GAL
prepared_by: Clearing Risk
analysis: drill
