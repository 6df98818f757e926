# A post-drill report. Every firm and figure is fictional.
report: drill
title: Autumn 2026 default drill
data: fictional              # drill (amounts are hypothetical), fictional or actual
organisation: Example Clearing (fictional)
inputs: inputs/drill         # a folder or a workbook; paths are relative to this file
prices: bidder_pays          # a positive price is paid by the bidder
prepared_by: Clearing Risk
reviewed_by: Head of Default Management
status: draft                # or final
commentary: >
  The drill assumed a two-day fall in energy prices. All six lots were sold on the day after the default,
  and each winning price was within a tenth of the lot's bond of our own mark.
# anonymize: true            # an edition that identifies no firm
# member_sheets: true        # a feedback sheet for each member
# history: [../reports/spring-drill]
