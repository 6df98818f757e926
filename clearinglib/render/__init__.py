"""Report blocks to a notebook display, HTML, PDF or a workbook. Nothing here does arithmetic on money."""
