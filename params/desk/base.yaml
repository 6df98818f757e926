# A drill in two services, made from the files in raw/ as they reached the desk. Every firm and figure is fictional.
report: drill
title: Default drill, November 2025
data: fictional
organisation: Lakeshore Clearing (fictional)
as_of: 2025-11-14
services: [irs.yaml]
prices: bidder_pays
date_order: month_first
prepared_by: Clearing Risk
contact: the Default Management desk

sources:
  register: raw/Membership Register Oct-2025.xlsx
  fund: {file: raw/GF Report 2025-10-31.xlsx, sheet: Base GF, figures: [Requirement, Total]}
  margin: {file: raw/099 Acme Statement.xlsx, sheet: Margin, figures: [PB Requirement]}
  held:
    file: raw/099 Acme Statement.xlsx
    sheet: Positions
    figures: [Net Qty, Multiplier, Settle 10/31, Settle 11/03, Settle 11/04, Auction Mark 11/05]
  hedges:
    file: raw/099 Acme Statement.xlsx
    sheet: Hedges
    figures: [Qty, Multiplier, Trade Price, Auction Mark 11/05, Broker Fee]
  assets: {file: raw/099 Acme Statement.xlsx, sheet: Collateral, figures: [Par, Price 10/31, Haircut, Sale Price 11/04]}
  costs: {file: raw/099 Acme Statement.xlsx, sheet: Costs, figures: [Amount]}
  porting: {file: raw/Porting Tracker.xlsx, figures: [PB Requirement, Collateral, Liquidation P&L]}
  schedule: raw/auction_schedule.csv
  export: raw/auction_export_20251105.csv

queries:
  # What no file holds.
  defaults: SELECT '099' AS defaulter, '2025-11-03' AS date
  exemptions: SELECT '950' AS member, 'Energy' AS category, 'granted' AS status
  agents: SELECT '320' AS member, '050' AS agent
  volunteers: FROM (VALUES ('794', 'Equity Index'), ('053', 'Energy')) AS typed (bidder, category)
  findings: SELECT 'A2-EQ' AS lot, '327' AS bidder, 'waived' AS status, 'The platform was down' AS reason

  # The membership, and who must bid.
  members: sql/members.sql
  mandates: |
    SELECT "Firm No." AS member, replace(heading, 'Mandated: ', '') AS category
    FROM register UNPIVOT (mark FOR heading IN (COLUMNS('Mandated: .*'))) WHERE mark = 'Y'

  # The defaulter's accounts. The house has no loss here, since its book gives it.
  accounts: |
    SELECT '099' AS defaulter, Origin AS account, "PB Requirement" AS performance_bond
    FROM margin WHERE Service = 'Base' AND Origin = 'House'
    UNION ALL BY NAME
    SELECT '099' AS defaulter, Origin AS account, "PB Requirement" AS performance_bond,
           customer, collateral, -coalesce("Liquidation P&L", 0) AS loss, 0 AS variation
    FROM porting WHERE Origin <> 'Cust Cleared Swaps'
  ports: |
    SELECT '099' AS defaulter, Origin AS account, customer,
           "Receiving FCM #" AS receiver, Status LIKE 'Ported%' AS accepted
    FROM porting WHERE Origin <> 'Cust Cleared Swaps'
  collateral: |
    SELECT '099' AS defaulter, Origin AS account, asset, haircut,
           Par * "Price 10/31" * 0.01 AS market_value,
           Par * "Sale Price 11/04" * 0.01 AS proceeds
    FROM assets WHERE Service = 'Base' AND Origin = 'House'

  # The book.
  positions: |
    SELECT '099' AS member, Origin AS account, contract, "Net Qty" AS quantity FROM held
  settlement_prices: sql/prices.sql
  fills: |
    SELECT '099' AS defaulter, left("Trade Time (CT)", 10) AS date, 'House' AS account,
           contract, Qty AS quantity, "Trade Price" AS price
    FROM hedges
  expenses: |
    SELECT '099' AS defaulter, "Broker Fee" AS amount, 'Fee on ' || Contract AS reason
    FROM hedges
    UNION ALL
    SELECT '099', Amount, Item FROM costs

  # The auctions.
  lots: |
    SELECT "Auction ID" AS lot, "Asset Class" AS category, reserve,
           "Portfolio IM" AS performance_bond, "Closes (CT)" AS deadline
    FROM schedule WHERE Service = 'Base'
  bids: |
    SELECT "Auction ID" AS lot, coalesce("On Behalf Of", "Firm ID") AS bidder,
           CASE WHEN "On Behalf Of" IS NOT NULL THEN "Firm ID" END AS agent,
           CASE WHEN Status = 'Pass' THEN 'Pass' ELSE "Bid Amount" END AS price,
           Ccy AS currency, "Submitted (UTC)" AS time, status
    FROM export WHERE "Auction ID" IN (SELECT "Auction ID" FROM schedule WHERE Service = 'Base')

files:
  objectives: raw/objectives.csv
  milestones: raw/timetable.csv
  actions: raw/2024 Drill Actions.xlsx
ignore:
  actions: [Ref, Closed On]
values:
  accounts: &origin {account: {House: proprietary, Cust Seg 4d: customer_futures, Cust 30.7: customer_foreign}}
  ports: *origin
  collateral: *origin
  positions: *origin
  fills: *origin
  bids: {status: {Late: accepted, Pass: accepted}}   # the time and the price say so already
