# This run's settings, pointed at its own copies of the inputs.
report: notebook.ipynb
prices: bidder_pays
data: fictional
inputs: inputs
analysis: drill
