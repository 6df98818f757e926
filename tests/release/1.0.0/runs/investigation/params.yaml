# This run's settings, pointed at its own copies of the inputs.
report: investigation
title: Why Galloway Thorne pays what it does
data: fictional
organisation: Example Clearing (fictional)
prices: bidder_pays
member: GAL
prepared_by: Clearing Risk
inputs: inputs
