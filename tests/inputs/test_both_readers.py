"""Messy files, made from a seed, are read both as small and as large, and must come out the same."""

import random
import re

import pytest
from support import write

import clearinglib as cl
from clearinglib.inputs import engine
from clearinglib.inputs.files import columns as large_columns
from clearinglib.inputs.files import text_files
from clearinglib.inputs.files.sheet import Request

COLUMNS = ["date", "member", "category", "performance_bond", "volume", "open_interest", "fx_settlements", "note"]
FIGURES = COLUMNS[3:7]
COMMA_FOR_POINT = str.maketrans(",.", ".,")
DRESSES = ["{}", "{}", "{}", "${}", " $ {} ", "{} €", "USD {}", "+{}"]
ODD_FIGURES = [
    *("nan", "NaN", "inf", "-Infinity", "1e5", "1E+3", "1e005", "1e-400", "0x10", "1_000", "1d3", "５", "5²", "TRUE"),
    *("+5", ".5", "5.", ",5", "-0", "-0.00", "007", " 5", "5 ", "\t5", "1 250", "1'250.50", "--5", "(5)", "5-", "(-5)"),
    *("5.000", "5,000", "0,250", "0.250", "012,345.00", "1,25", "1.25", "1.250,00", "1,250.00", "12,34,567.00"),
    *("1.005", "12.3400", "0.30000000000000004", "5.0000000000000000000001", "9999999999999", "10000000000001"),
    *(
        "",
        " ",
        "-",
        "$ -",
        "£5",
        "US$5",
        "$5$",
        "5 USD",
        "−5",
        "1\xa0250,00",
        "#N/A",
        "9" * 25,
        " " * 130 + "5",
        "0" * 20 + "5",
    ),
]
ODD_TEXTS = [
    "000",
    "000.50",
    "250",
    '12" pipe',
    "a\nb",
    "a\r\nb",
    "a\rb",
    "a, b",
    " x",
    "\0",
    "\ufeffx",
    'say "x"',
    "é",
    '  "x"',
]
ODD_LINES = [
    "",
    " ",
    "Total",
    "Source: risk",
    "Prepared by Risk|today",
    "|||",
    '"open',
    'shut"',
    ' "a"| "b"',
    '"a"b|c',
    'a|  "b|c"',
    '"a" "b"|c',
]


def figure(draw, decimals, style):
    written = f"{draw.randint(0, 10 ** draw.randint(1, 9)) / 10**decimals:{style['group']}.{decimals}f}"
    if style["comma"]:
        return written.translate(COMMA_FOR_POINT)
    return written


def data_row(draw, style):
    return {
        "date": f"2026-06-{draw.randint(1, 30):02}",
        "member": draw.choice(["007", "NA", "Crédit"]),
        "category": "FX",
        "performance_bond": style["dress"].format(figure(draw, style["decimals"], style)),
        "volume": figure(draw, 0, style),
        "open_interest": str(draw.randint(0, 99)),
        "fx_settlements": draw.choice(["", "7"]),
        "note": "",
    }


def line(cells, separator, quote_all):
    written = []
    for cell in cells:
        if quote_all or re.search(f"[{separator}\r\n]", cell):
            cell = '"' + cell.replace('"', '""') + '"'
        written.append(cell)
    return separator.join(written)


def spoil_cells(draw, rows, style):
    for row in draw.sample(rows, draw.choice([0, 1, 1, 3])):
        row[draw.choice(FIGURES)] = draw.choice(ODD_FIGURES)
    for row in draw.sample(rows, draw.choice([0, 0, 1, 3])):
        row["note"] = draw.choice(ODD_TEXTS)
    if draw.random() < 0.1:  # two files joined, each with its own decimal mark
        for row in rows[draw.randrange(len(rows)) :]:
            row.update(data_row(draw, style | {"comma": not style["comma"]}))


def spoil_lines(draw, lines, separator):
    for _ in range(draw.choice([0, 0, 0, 1, 2])):
        place = draw.choice([draw.randrange(1, len(lines)), len(lines) - 1])
        whole = lines[place]
        lines[place : place + 1] = draw.choice(
            [
                [whole, draw.choice(ODD_LINES).replace("|", separator)],
                [whole, lines[0]],
                [whole + separator + draw.choice(["", " ", "000", "x"])],
                [whole.rstrip(separator)],
                [whole.replace('"', "")],
                [whole.replace(separator, separator + " ")],
                [whole[: draw.randrange(len(whole) + 1)]],
            ]
        )


def messy_file(draw):
    style = {
        "comma": draw.random() < 0.3,
        "group": draw.choice(["", "", ","]),
        "dress": draw.choice(DRESSES),
        "decimals": draw.choice([2, 2, 2, 1, 0]),
    }
    rows = [data_row(draw, style) for _ in range(draw.randint(60, 120))]
    spoil_cells(draw, rows, style)
    columns = draw.choice([COLUMNS, draw.sample(COLUMNS, len(COLUMNS))])
    separator, quote_all = draw.choice(",,,;\t|"), draw.random() < 0.15
    after_headings, after_rows = draw.choice([("", "")] * 4 + [("", separator), (separator, separator)])
    lines = [line(columns, separator, quote_all) + after_headings]
    for row in rows:
        lines.append(line([row[name] for name in columns], separator, quote_all) + after_rows)
    spoil_lines(draw, lines, separator)
    titles = draw.choice([[], [], ["Extract", ""], ['"Daily\nextract"']])
    end = draw.choice(["\n", "\n", "\n", "\r\n", "\r\n", "\r", "\r\r\n"])
    content = end.join(titles + lines) + draw.choice([end, end, end * 3, ""])
    return content.encode(draw.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16"]))


def outcome(params):
    """Every value with its row and all that was noted, or else every problem."""
    try:
        table = cl.load(params).inputs.tables["activity"]
    except cl.InputError as error:
        return sorted(map(str, error.problems))
    return list(table.rows()), table.notes, table.warnings


def last_rows(data):
    try:
        sheet = text_files.open_text("a.csv", data, "", lambda rows: sum("date" in row for row in rows) * 3)
        header_row = next(place for place, row in enumerate(sheet.head) if "date" in row)
        sheet.columns(Request(header_row, {0: None}, 1000))
    except cl.InputError as error:
        return str(error)
    return sheet.tail


@pytest.mark.parametrize("seed", range(30))
def test_a_messy_file_reads_the_same_whether_it_is_small_or_large(tmp_path, monkeypatch, seed):
    draw = random.Random(seed)
    data = messy_file(draw)
    tables = {"members": "member / 007 / NA / Crédit", "categories": "category,required_bidders / FX,1"}
    tables["fx"] = "currency,rate / EUR,1.25"
    settings = draw.choice([{}, {}, {"decimal_mark": "point"}, {"decimal_mark": "comma"}])
    params = write(tmp_path, tables | {"activity.csv": data}, report="selection", as_of="2026-06-30", **settings)
    as_small = outcome(params), last_rows(data)

    monkeypatch.setattr(text_files, "LARGE", 1000)
    monkeypatch.setattr(large_columns, "SAMPLE_ROWS", draw.choice([1, 5, 30]))
    monkeypatch.setattr("clearinglib.inputs.files.large_text.BLOCK_BYTES", draw.choice([1_000, 1_000_000]))
    monkeypatch.setattr(engine, "FEW_ROWS", 10)
    assert (outcome(params), last_rows(data)) == as_small
