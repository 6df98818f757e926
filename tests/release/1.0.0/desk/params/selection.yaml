# A semi-annual selection. Every firm and figure is fictional.
report: selection
title: Mandated members, second half of 2026
data: fictional
organisation: Example Clearing (fictional)
as_of: 2026-06-30            # the window's last day
inputs: inputs/selection     # paths are relative to this file
files:
  members: inputs/drill/members.csv
margin_weight: 0.5           # our assumption: Rule 914 gives no formula
prepared_by: Clearing Risk
reviewed_by: Head of Default Management
# member_sheets: true        # a notice for each affected member
# history: [../reports/last-review, ../reports/last-drill]
