SELECT "Firm #" AS member, "Legal Name" AS name, Requirement AS fund, Total AS deposit,
       "Parent Group" AS "group", "DM Contact" AS contact, email
FROM fund LEFT JOIN register ON "Firm #" = "Firm No."
