# This run's settings, pointed at its own copies of the inputs.
report: selection
title: Mandated members, second half of 2026
data: fictional
organisation: Example Clearing (fictional)
as_of: '2026-06-30'
files:
  members: inputs/members/members.csv
margin_weight: '0.5'
prepared_by: Clearing Risk
reviewed_by: Head of Default Management
inputs: inputs
