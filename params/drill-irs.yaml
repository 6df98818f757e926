# A drill under the historical irs-2012 rulebook. Every firm and figure is fictional.
report: drill
title: Interest rate swap drill
rulebook: irs-2012
as_of: 2026-09-30
data: fictional
organisation: Example Clearing (fictional)
inputs: inputs/drill-irs
prices: clearing_house_pays  # a positive price is paid to the bidder
prepared_by: Clearing Risk
