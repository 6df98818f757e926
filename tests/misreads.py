"""Small tables and workbooks for the tests of what could be misread."""

import io
from decimal import Decimal

import xlsxwriter
from support import load_accepting, one_lot, values

FIRMS = "A,101 / B,202 / C,53 / D,64 / E,45"
FUNDS = {"A": 101, "B": 202, "C": 53, "D": 64, "E": 45}  # 465 in all


def loaded(folder, tables, **settings):
    return load_accepting(one_lot(folder, tables, **settings))


def funds(drill):
    return {member.member: Decimal(member.fund) / 100 for member in drill.members}


def prices(drill):
    return values(drill, "outcomes", "bidder", "price")


def book(table, rows, fill=lambda sheet, style: None, formats=None):
    """A table as a workbook. `formats` gives a column's number format, and `fill` may do more."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as made:
        sheet = made.add_worksheet("Data")
        for top, row in enumerate(rows):
            for left, cell in enumerate(row):
                sheet.write(top, left, cell, made.add_format({"num_format": (formats or {}).get(left, "General")}))
        fill(sheet, made)
    return {table: None, f"{table}.xlsx": out.getvalue()}


def members_book(fill=lambda sheet, made: None, heading="fund", formats=None):
    return book("members", [("member", heading), *FUNDS.items()], fill, formats)
