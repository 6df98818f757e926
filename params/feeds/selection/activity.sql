-- Margin comes by asset class and a firm's mnemonic.
-- Contracts come by product and a firm's number. Lumber is out of scope.
WITH contracts AS (
  SELECT trade_date AS date, firm_no, seg, product, buys + sells AS traded
  FROM volume
  UNION ALL BY NAME
  SELECT position_date AS date, firm_no, seg, product, longs + shorts AS held
  FROM interest
), feeds AS (
  SELECT "Bus Date" AS date, Firm AS member, left(Origin, 1) AS account,
         "Asset Class" AS category, "PB Requirement" AS bond
  FROM margin WHERE "Asset Class" IS DISTINCT FROM 'Lumber'
  UNION ALL BY NAME
  -- A left join keeps a firm or product that its list lacks, to be refused.
  SELECT date, mnemonic AS member, seg AS account, category, traded, held
  FROM contracts LEFT JOIN firms USING (firm_no) LEFT JOIN products USING (product)
  WHERE product IS DISTINCT FROM 'LBR'
)
SELECT date, member, account, category,
       coalesce(sum(bond), 0) AS performance_bond,
       coalesce(sum(traded), 0) AS volume,
       coalesce(sum(held), 0) AS open_interest
FROM feeds GROUP BY ALL ORDER BY ALL
