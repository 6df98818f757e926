# This run's settings, pointed at its own copies of the inputs.
report: drill
rulebook: cds-2013
inputs: inputs
