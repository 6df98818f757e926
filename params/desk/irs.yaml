# The IRS side of base.yaml, which runs both. Every firm and figure is fictional.
report: drill
rulebook: irs-2012
data: fictional
prices: bidder_pays
date_order: month_first

sources:
  register: raw/Membership Register Oct-2025.xlsx
  fund: {file: raw/GF Report 2025-10-31.xlsx, sheet: IRS GF, figures: [Requirement, Total]}
  margin: {file: raw/099 Acme Statement.xlsx, sheet: Margin, figures: [PB Requirement]}
  swaps: {file: raw/099 Acme Statement.xlsx, sheet: IRS, figures: [VM 11/03, VM 11/04, VM 11/05, Hedge P&L]}
  porting: {file: raw/Porting Tracker.xlsx, figures: [PB Requirement, Collateral, Liquidation P&L]}
  schedule: raw/auction_schedule.csv
  export: raw/auction_export_20251105.csv

queries:
  defaults: SELECT '099' AS defaulter, '2025-11-03' AS date
  members: |
    SELECT "Firm #" AS member, "Legal Name" AS name, Requirement AS fund,
           Total AS deposit, "Max. Assessment" AS max_assessment,
           "Parent Group" AS "group", "DM Contact" AS contact, email
    FROM fund LEFT JOIN register ON "Firm #" = "Firm No."
  accounts: |
    SELECT '099' AS defaulter, Origin AS account, "PB Requirement" AS performance_bond,
           "Collateral Value (after haircut)" AS collateral,
           (SELECT -sum("VM 11/03" + "VM 11/04" + "VM 11/05" + "Hedge P&L") FROM swaps) AS loss
    FROM margin WHERE Service = 'IRS' AND Origin = 'House'
    UNION ALL BY NAME
    SELECT '099' AS defaulter, Origin AS account, "PB Requirement" AS performance_bond,
           customer, collateral, -coalesce("Liquidation P&L", 0) AS loss, 0 AS variation
    FROM porting WHERE Origin = 'Cust Cleared Swaps'
  ports: |
    SELECT '099' AS defaulter, Origin AS account, customer,
           "Receiving FCM #" AS receiver, Status LIKE 'Ported%' AS accepted
    FROM porting WHERE Origin = 'Cust Cleared Swaps'
  lots: |
    SELECT "Auction ID" AS lot, "Asset Class" AS category, reserve,
           "Portfolio IM" AS performance_bond, "Closes (CT)" AS deadline
    FROM schedule WHERE Service = 'IRS'
  bids: |
    SELECT "Auction ID" AS lot, "Firm ID" AS bidder, "Bid Amount" AS price,
           Ccy AS currency, "Submitted (UTC)" AS time, status
    FROM export WHERE "Auction ID" IN (SELECT "Auction ID" FROM schedule WHERE Service = 'IRS')

values:
  accounts: &origin {account: {House: proprietary, Cust Cleared Swaps: customer_swaps}}
  ports: *origin
