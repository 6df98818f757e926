# A semi-annual selection. Every firm and figure is fictional.
report: selection
title: Mandated members, second half of 2026
data: fictional
organisation: Example Clearing (fictional)
as_of: 2026-06-30            # the window's last day
inputs: inputs/selection     # paths are relative to this file
sources:                     # as three systems deliver them
  margin: {file: feeds/selection/margin.csv, figures: [PB Requirement], dates: [Bus Date]}
  volume: {file: feeds/selection/warehouse.db, table: cleared_volume, figures: [buys, sells], dates: [trade_date]}
  interest: {file: feeds/selection/warehouse.db, table: open_interest, figures: [longs, shorts], dates: [position_date]}
  firms: {file: feeds/selection/warehouse.db, table: firms}
  products: inputs/selection/products.csv
queries:
  activity: feeds/selection/activity.sql
values:
  activity: {account: {H: proprietary, C: customer_futures}}
files:
  mandates: inputs/review-2025-12/tables/mandates.csv
history: [inputs/review-2025-12]   # the last review's run folder, of which only what is read is kept here
prepared_by: Clearing Risk
reviewed_by: Head of Default Management

# Rule 914 gives no formula. Ours weighs margin and volume equally. Give your own as one of these, or as a scores table:
# margin_weight: 60%
# factors: {performance_bond: {weight: 60%, measure: peak}, volume: {weight: 40%}}

# member_sheets: true        # a notice for each affected member
effective_from: 2026-08-03
contact: the Default Management desk
