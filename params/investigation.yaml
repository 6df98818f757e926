# An investigation of the sample drill. Every firm and figure is fictional.
# To open a selection instead, copy the inputs, files and as_of settings from selection.yaml.
report: investigation
title: Why Galloway Thorne pays what it does
as_of: 2026-10-30
data: fictional
organisation: Example Clearing (fictional)
inputs: inputs/drill
prices: bidder_pays
share_prices: whole_lot
later_bids: replace
member: GAL                  # by default, the firm that bears most
prepared_by: Clearing Risk
