"""Money, pro rata, the calendar, citations and result tables: what every other layer builds on."""
