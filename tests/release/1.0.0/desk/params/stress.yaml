# A stress sweep of the sample membership. Every firm and figure is fictional.
report: stress
title: Stress sweep, third quarter of 2026
data: fictional
organisation: Example Clearing (fictional)
as_of: 2026-09-30
inputs: inputs/stress
files:
  members: inputs/drill/members.csv
prepared_by: Clearing Risk
