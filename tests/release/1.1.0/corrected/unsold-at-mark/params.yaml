# This run's settings, pointed at its own copies of the inputs.
inputs: inputs
report: drill
prices: bidder_pays
share_prices: whole_lot
