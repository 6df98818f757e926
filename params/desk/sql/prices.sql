-- The statement has a column for each day's price, with the day in its heading.
WITH quoted AS (
  FROM held UNPIVOT (price FOR heading IN (COLUMNS('^(Settle|Auction Mark)')))
  UNION ALL BY NAME
  FROM hedges UNPIVOT (price FOR heading IN (COLUMNS('^Auction Mark')))
)
SELECT DISTINCT right(heading, 5) || '/2025' AS date, contract, price, multiplier
FROM quoted ORDER BY ALL
