# This run's settings, pointed at its own copies of the inputs.
report: stress
title: Stress sweep, third quarter of 2026
data: fictional
organisation: Example Clearing (fictional)
as_of: '2026-09-30'
files:
  members: inputs/members/members.csv
prepared_by: Clearing Risk
inputs: inputs
