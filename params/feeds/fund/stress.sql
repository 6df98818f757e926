-- The risk engine gives a column for each scenario, in thousands.
-- Each account's bond comes from the margin system.
WITH results AS (
  FROM risk UNPIVOT INCLUDE NULLS
    (result FOR scenario IN (COLUMNS(* EXCLUDE ("Run Date", Firm, Origin))))
)
SELECT "Run Date" AS date, scenario, r.Firm AS member, r.Origin AS account,
       result * 1000 AS pnl, "PB Requirement" AS performance_bond
FROM results AS r LEFT JOIN margin AS m
  ON "Bus Date" = "Run Date" AND m.Firm = r.Firm AND m.Origin = r.Origin
ORDER BY ALL
