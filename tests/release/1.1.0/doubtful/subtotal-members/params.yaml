# This run's settings, pointed at its own copies of the inputs.
report: drill
inputs: inputs
