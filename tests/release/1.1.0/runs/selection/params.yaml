# This run's settings, pointed at its own copies of the inputs.
report: selection
title: Mandated members, second half of 2026
data: fictional
organisation: Example Clearing (fictional)
as_of: '2026-06-30'
inputs: inputs
files:
  activity:
  - inputs/activity/2026-01.csv
  - inputs/activity/2026-02.csv
  - inputs/activity/2026-03.csv
  - inputs/activity/2026-04.csv
  - inputs/activity/2026-05.csv
  - inputs/activity/2026-06.csv
  mandates: inputs/mandates/mandates.csv
history:
- inputs/history/1
prepared_by: Clearing Risk
reviewed_by: Head of Default Management
effective_from: '2026-08-03'
contact: the Default Management desk
