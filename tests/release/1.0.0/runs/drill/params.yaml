# This run's settings, pointed at its own copies of the inputs.
report: drill
title: Autumn 2026 default drill
data: fictional
organisation: Example Clearing (fictional)
prices: bidder_pays
prepared_by: Clearing Risk
reviewed_by: Head of Default Management
status: draft
commentary: 'The drill assumed a two-day fall in energy prices. All six lots were sold on the day after the default, and each winning price was within a tenth of the lot''s bond of our own mark.

  '
inputs: inputs
