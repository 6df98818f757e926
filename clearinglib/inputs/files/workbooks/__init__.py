"""Reading xlsx workbooks. Calamine gives the values, and openpyxl gives what a sheet shows and hides."""
