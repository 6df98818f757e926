# A drill under the historical cds-2013 rulebook. Every firm and figure is fictional.
report: drill
title: Credit default swap drill
rulebook: cds-2013
as_of: 2026-09-30
data: fictional
organisation: Example Clearing (fictional)
inputs: inputs/drill-cds
prices: clearing_house_pays  # a positive price is paid to the bidder
prepared_by: Clearing Risk
