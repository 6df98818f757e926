# This run's settings, pointed at its own copies of the inputs.
report: drill
title: Autumn 2026 default drill
data: fictional
organisation: Example Clearing (fictional)
as_of: '2026-10-30'
inputs: inputs
prices: bidder_pays
share_prices: whole_lot
later_bids: replace
scope: 'The Base default plan, from declaration to members'' charges, with every mandated firm and invited volunteers. Porting and liquidity were not tested.

  '
scenario: 'Energy prices fall for two days, and a member with a large energy book misses its morning settlement.

  '
commentary: 'The first round for natural gas closed below our reserve. We sent bidders a breakdown by delivery month, and the second round cleared four hours later.

  '
prepared_by: Clearing Risk
reviewed_by: Head of Default Management
status: draft
contact: the Default Management desk
reply_by: '2026-11-13'
