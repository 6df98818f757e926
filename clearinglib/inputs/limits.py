"""A stated limit on everything that is read, each well above real use."""

FILE_BYTES = 1_000_000_000  # and all of a table's parts, once unpacked
PARTS = 5_000
WORKBOOK_BYTES = 500_000_000  # once unzipped
WORKBOOK_CELLS = 20_000_000
BULK_ROWS = 12_000_000  # activity, exposures and stress
ROWS = 250_000  # any other table
MEMBERS = 1_000
SWEEP_GROUPS = 300
TEXT_LENGTH = 5_000
TITLE_ROWS = 50
FOOTNOTE_ROWS = 30
LOGO_BYTES = 2_000_000
TEMPLATE_BYTES = 50_000_000
PARAMS_BYTES = 200_000
PARAMS_DEPTH = 8
PARAMS_VALUES = 10_000
QUERY_SECONDS = 20  # and as many again for each million rows of its sources
QUERY_BYTES = 2_000_000_000  # and a quarter as many again for each million rows
