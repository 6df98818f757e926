SELECT date, member,
       coalesce(sum(bond), 0) AS performance_bond,
       coalesce(sum(traded), 0) AS volume,
       coalesce(sum(settled), 0) AS fx_settlements
FROM (
  SELECT "Bus Date" AS date, Firm AS member, "PB Requirement" AS bond FROM margin
  UNION ALL BY NAME
  SELECT "Trade Date" AS date, Firm AS member,
         Contracts AS traded, "FX Settled" AS settled
  FROM clearing
)
GROUP BY ALL ORDER BY ALL
