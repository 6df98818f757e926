# A post-drill report. Every firm and figure is fictional.
report: drill
title: Autumn 2026 default drill
data: fictional              # drill (amounts are hypothetical), fictional or actual
organisation: Example Clearing (fictional)
as_of: 2026-10-30            # the report's date
inputs: inputs/drill         # a folder or a workbook; paths are relative to this file
prices: bidder_pays          # a positive price is paid by the bidder
share_prices: whole_lot      # a bid for a share is quoted as if for the whole lot
later_bids: replace          # on a lot in parts, a firm's last rows replace its earlier ones
scope: >
  The Base default plan, from declaration to members' charges, with every mandated firm and invited volunteers.
  Porting and liquidity were not tested.
scenario: >
  Energy prices fall for two days, and a member with a large energy book misses its morning settlement.
commentary: >
  The first round for natural gas closed below our reserve. We sent bidders a breakdown by delivery month, and the
  second round cleared four hours later.
prepared_by: Clearing Risk
reviewed_by: Head of Default Management
status: draft                # or final
contact: the Default Management desk
reply_by: 2026-11-13
# member_sheets: true        # a letter for each member and outside bidder
# anonymize: true            # an edition that identifies no firm
# history: [../reports/spring-drill]
