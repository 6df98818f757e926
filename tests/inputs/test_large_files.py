"""DuckDB reads large text files and Parquet files, and gives the answers and errors of the reader of small ones."""

import io
import random
from datetime import UTC, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet
from support import load_accepting, refusal, write

import clearinglib as cl
from clearinglib.inputs import engine, limits
from clearinglib.inputs.files import columns, large_text, text_files
from clearinglib.inputs.files import parquet as parquet_files
from clearinglib.inputs.files.sheet import Cells, Request, ValidFigures

MONEY = ValidFigures(100, -(10**15), 10**15)
draw = random.Random(3)
HEAD = ["date", "member", "category", "performance_bond", "volume", "open_interest", "fx_settlements", "note"]
DATE, MEMBER, BOND, VOLUME, NOTE = map(HEAD.index, ["date", "member", "performance_bond", "volume", "note"])
MEMBERS = ["007", "NA", "Crédit"]
ROWS = [
    [
        f"2026-06-{draw.randint(1, 30):02}",
        draw.choice(MEMBERS),
        "FX",
        f"{draw.randint(0, 10**10) / 100:.2f}",
        str(draw.randint(0, 9999)),
        "5",
        draw.choice(["", "7"]),
        "",
    ]
    for _ in range(600)
]


def cents(written):
    return int(Decimal(written) * 100)


def margin_of(member):
    return sum(cents(row[BOND]) for row in ROWS if row[MEMBER] == member)


MARGINS = {member: margin_of(member) for member in MEMBERS}


@pytest.fixture(autouse=True)
def every_file_is_large(monkeypatch):
    monkeypatch.setattr(text_files, "LARGE", 1000)
    monkeypatch.setattr(columns, "SAMPLE_ROWS", 10)
    monkeypatch.setattr(engine, "FEW_ROWS", 10)


@pytest.fixture(params=["small", "large"])
def either_way(request, monkeypatch, every_file_is_large):
    if request.param == "small":
        monkeypatch.setattr(text_files, "LARGE", 10**9)
        monkeypatch.setattr(engine, "FEW_ROWS", 10**9)


def case(folder, data, name="activity.csv", **settings):
    tables = {"members": "member / 007 / NA / Crédit", "categories": "category,required_bidders / FX,1", name: data}
    return write(folder, tables, report="selection", as_of="2026-06-30", **settings)


def text(rows, separator=",", end="\n"):
    return end.join(separator.join(row) for row in rows) + end


def margins(params):
    return {member: own.margin for member, own in load_accepting(params).activity["FX"].items()}


def changed(column, change):
    """The headings and a copy of the rows, with one column rewritten."""
    rows = [list(row) for row in ROWS]
    for row in rows:
        row[column] = change(row[column])
    return [HEAD, *rows]


def european(value):
    return f"{Decimal(value):,}".translate(str.maketrans(",.", ".,"))


TOTAL = ["Total", "", "", f"{sum(MARGINS.values()) / 100:.2f}", "", "", "", ""]
FORMS = {
    "clean": text([HEAD, *ROWS]).encode(),
    "titles, blank rows and a total": text(
        [["Extract"], [""], HEAD, *ROWS[:300], [""], *ROWS[300:], TOTAL], end="\r\n"
    ).encode("utf-8-sig"),
    "european": text(changed(BOND, lambda value: value.replace(".", ",")), ";").encode("cp1252"),
    "european, grouped": text(changed(BOND, european), ";").encode(),
    "grouped": text(changed(BOND, lambda value: f'"{Decimal(value):,}"')).encode(),
    "accounting": text(changed(BOND, lambda value: f'"${Decimal(value):,}"')).encode(),
    "lines within quotes": text(changed(NOTE, lambda _: '"a, b\nc"')).encode(),
    "trailing commas": text([HEAD, *([*row, ""] for row in ROWS)]).encode(),
    "no cell for an empty note": text([HEAD, *(row[:NOTE] for row in ROWS)]).encode(),
    "returns alone": text([HEAD, *ROWS], end="\r").encode(),
    "utf-16": text([HEAD, *ROWS], "\t").encode("utf-16"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_large_file_sums_exactly_however_it_is_saved(tmp_path, monkeypatch, form):
    if form != "lines within quotes":  # No other form may need the slow route.
        monkeypatch.delattr(large_text, "_read_rewritten")
    assert margins(case(tmp_path, FORMS[form])) == MARGINS


def test_a_large_file_keeps_to_its_decimal_comma(tmp_path):
    rows = changed(BOND, european)
    row = rows[500]
    expected = MARGINS[row[MEMBER]] - cents(ROWS[499][BOND]) + cents("1250")
    row[BOND] = "1.250"
    assert margins(case(tmp_path / "a", text(rows, ";").encode()))[row[MEMBER]] == expected
    row[BOND] = "12.50"
    said = refusal(case(tmp_path / "b", text(rows, ";").encode()))
    assert said.startswith("1 problem")
    assert "row 501, performance_bond" in said
    assert "decimal comma" in said


@pytest.mark.parametrize("kind", [float, Decimal, str])
def test_parquet_sums_exactly(tmp_path, kind):
    frame = pd.DataFrame(ROWS, columns=HEAD)
    out = io.BytesIO()
    frame.assign(
        performance_bond=frame.performance_bond.map(kind),
        date=pd.to_datetime(frame.date),
        volume=frame.volume.astype(int),
    ).to_parquet(out)
    assert margins(case(tmp_path, out.getvalue(), "activity.parquet")) == MARGINS


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        (BOND, "", "blank is not zero"),
        (BOND, "1.0055", "fraction of a cent"),
        (BOND, "-5.00", '"-5.00" is not allowed'),
        (BOND, "1.005", "fraction of a cent"),
        (BOND, "inf", "not a number"),
        (VOLUME, "0x10", "not a number"),
        (VOLUME, "1.5", "not a whole number"),
        (DATE, "2026-06-31", "not a date"),
        (MEMBER, "7", "not in members"),
    ],
)
def test_an_error_deep_in_a_large_file_names_its_row(tmp_path, column, cell, message):
    rows = [list(row) for row in ROWS]
    rows[555][column] = cell
    said = refusal(case(tmp_path, text([HEAD, *rows[:9], [""], *rows[9:]]).encode()))
    assert said.startswith("1 problem")
    assert f"activity.csv, row 558, {HEAD[column]}" in said
    assert message in said


def opened(data):
    return text_files.open_text("a.csv", data.encode(), "", lambda rows: len(rows[0]))


def column_of(cells):
    return [cells[row] for row in range(len(cells.codes))]


def amounts(written, separator=","):
    """Return one column of money, from a file in which these cells come many times over."""
    sheet = opened(text([["a", "b", "c"], *(["x", "y", f'"{cell}"'] for cell in written * 200)], separator))
    return sheet.columns(Request(0, {2: MONEY}, 10_000))[2]


@pytest.mark.parametrize(
    ("written", "expected", "currency", "mark"),
    [
        (["1250.05", "7", "+0.5", "12.3400", "-3"], [125005, 700, 50, 1234, -300], "", "point"),
        (["$1,250.05", " $ 7 ", "($0.50)", "$-1,250", "$3-"], [125005, 700, -50, -125000, -300], "$", "point"),
        (["1.250,05 €", "1250,5 €", "1.250 €"], [125005, 125050, 125000], "€", "comma"),
        (["1\xa0250,05", "7"], [125005, 700], "", "comma"),
        (["USD 5", "6 USD"], [500, 600], "USD", ""),
    ],
)
def test_figures_in_any_usual_style_become_cents_without_the_ordinary_parser(written, expected, currency, mark):
    cells = amounts(written, ";")
    assert (column_of(cells)[10:], cells.currency, cells.mark) == ((expected * 200)[10:], currency, mark)


def test_figures_in_a_second_currency_or_in_none_stay_text():
    cells = amounts(["€3.00", "$1.00", "$2.00", "4.00"])
    assert (column_of(cells)[-4:], cells.currency) == (["€3.00", 100, 200, "4.00"], "$")


@pytest.mark.parametrize(
    "cell", ["nan", "inf", "1e5", "1e005", ".5", "5.", "0x10", "1_000", "012,345.00", "1.005", "1" * 30, "５"]
)
def test_a_figure_that_is_not_plain_reaches_the_ordinary_parser_as_it_was_written(cell):
    assert column_of(amounts(["1.25", "2.25", cell]))[-3:] == [125, 225, cell]


def test_a_point_that_could_group_thousands_is_not_settled_by_guessing():
    assert column_of(amounts(["5.000", "7"], ";"))[-2:] == ["5.000", 700]
    assert column_of(amounts(["1,25", "5.000", "7"], ";"))[-2:] == [500_000, 700]


@pytest.mark.usefixtures("either_way")
def test_first_rows_in_the_wrong_decimal_mark_are_the_ones_refused(tmp_path):
    rows = changed(BOND, european)
    for row in rows[1:11]:
        row[BOND] = "12.50"
    said = refusal(case(tmp_path, text(rows, ";").encode()))
    assert said.startswith("1 problem")
    assert "decimal comma (10 rows, the first is row 2)" in said


@pytest.mark.usefixtures("either_way")
def test_a_figure_that_is_one_of_the_users_codes_is_read_as_that_code(tmp_path):
    data = text(changed(BOND, lambda _: "999")).encode()
    params = case(tmp_path, data, values={"activity": {"performance_bond": {"999": "1"}}})
    assert sum(margins(params).values()) == 100 * len(ROWS)


@pytest.mark.usefixtures("either_way")
def test_a_repeated_row_is_paired_with_the_first_like_it_and_a_blank_is_not_zero():
    figures = Cells(np.array([0] * 11 + [1], np.int32), [None, None], np.array([0, 1, 2, 1, 4, 5, 1, 7, 8, 9, 2, 0]))
    later, earlier = engine.find_repeated_rows([figures.identities(), np.zeros(12, np.int32)])
    assert (later.tolist(), earlier.tolist()) == ([3, 6, 10], [1, 1, 2])


@pytest.mark.usefixtures("either_way")
def test_a_digest_ignores_the_order_of_rows_but_not_which_row_has_which_figure():
    names = np.arange(20)
    figures = np.arange(20) * 100
    assert engine.digest_rows([names, figures]) == engine.digest_rows([names[::-1], figures[::-1]])
    swapped = figures[[1, 0, *range(2, 20)]]
    assert engine.digest_rows([names, figures]) != engine.digest_rows([names, swapped])


def test_a_total_past_64_bits_is_exact():
    rows = 20_000
    groups = engine.sum_by([np.zeros(rows, np.int32)], [np.full(rows, 10**15 - 1)], np.ones(rows, bool))
    assert groups.totals[0].tolist() == [rows * (10**15 - 1)]


@pytest.mark.usefixtures("either_way")
def test_rows_that_spill_are_one_problem_for_each_fault_with_a_count(tmp_path):
    headings = ["date", "member", "category", "volume", "open_interest", "performance_bond", "note"]
    rows = [["2026-06-01", "NA", "FX", "1", "1", str(number), ""] for number in range(3000)]
    for row in rows[12:1252]:
        row[-2:] = ["5", "000"]
    rows[2000].append("more")
    said = refusal(case(tmp_path, text([headings, *rows]).encode()))
    assert said.startswith("2 problems")
    assert 'activity.csv: "000" is under no heading of its own (1,240 rows, the first is row 14). Put quotes' in said
    assert 'activity.csv, row 2002: "more" is under no heading of its own. Put quotes' in said


@pytest.mark.usefixtures("either_way")
def test_a_last_row_may_stop_before_columns_that_are_not_read():
    sheet = opened("member,fund,note\n" + "A,5,x\n" * 500 + "B,5\n")
    found = sheet.columns(Request(0, {0: None, 1: MONEY, 2: None, 6: None}, 1000, unread={2, 6}))
    assert column_of(found[2]) == ["x"] * 500 + [""]
    assert column_of(found[6]) == [""] * 501


WANTED = Request(0, {DATE: None, MEMBER: None, BOND: MONEY, VOLUME: ValidFigures(1, 0, 10**15)}, 1000)


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("end", ["", "\n"])
@pytest.mark.parametrize(
    "footer", ["Prepared by Risk,30 June 2026", "TRAILER,600", "* Provisional, and unaudited", "(600 rows affected)"]
)
def test_a_short_footer_reaches_the_reader_as_a_row(footer, end):
    sheet = opened(text([HEAD, *ROWS]) + footer + end)
    cells = [cell.strip() for cell in footer.split(",")]
    assert column_of(sheet.columns(WANTED)[DATE])[-2:] == [ROWS[-1][DATE], cells[0]]
    assert sheet.tail == [*enumerate([HEAD, *ROWS]), (601, cells)][-limits.FOOTNOTE_ROWS :]


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("last", ["2026-06", "2026-06-30,NA", "2026-06-30,NA,FX,12\n"])
def test_a_last_row_that_stops_short_is_a_file_cut_off(last):
    with pytest.raises(cl.InputError, match=r"row 602: .* may be cut off"):
        opened(text([HEAD, *ROWS]) + last).columns(WANTED)


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("line", ["\n", "x\r", ' "x"\r\n'])
def test_a_file_with_too_many_lines_is_refused_before_any_is_parsed(line):
    sheet = opened(text([HEAD, *ROWS]) + line * (2**20 + 1) + 'never,"closed\n' + text(ROWS))
    with pytest.raises(cl.InputError, match="more rows than the limit of 1,000"):
        sheet.columns(WANTED)


def parquet_column(values, valid=None, most_rows=1000, **options):
    """Return some values as they are read from far down a Parquet file in which they come many times over."""
    out = io.BytesIO()
    parquet.write_table(pa.concat_tables([pa.table({"a": values})] * 20), out, **options)
    sheet = parquet_files.open_parquet("a.parquet", out.getvalue())
    return column_of(sheet.columns(Request(0, {0: valid}, most_rows))[0])[-len(values) :]


def test_a_time_that_spark_wrote_is_in_utc():
    times = [datetime(2026, 7, 1, 2, 30), None, datetime(9999, 12, 31)]
    read = parquet_column(times, use_deprecated_int96_timestamps=True, store_schema=False)
    assert read == [datetime(2026, 7, 1, 2, 30, tzinfo=UTC), "", datetime(9999, 12, 31, tzinfo=UTC)]


@pytest.mark.parametrize("unit", ["ms", "ns"])
@pytest.mark.parametrize("zone", [None, "America/Chicago", "UTC"])
def test_any_other_time_in_parquet_has_a_zone_only_if_it_was_given_one(unit, zone):
    moment = datetime(2026, 6, 30, 21, 30, tzinfo=zone and ZoneInfo(zone))
    (read,) = parquet_column(pa.array([moment], pa.timestamp(unit, zone)))
    assert (type(read), read, read.utcoffset()) == (datetime, moment, moment.utcoffset())


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([1.25, None, 0.005, float("inf"), 2.0], [125, "", 0.005, float("inf"), 200]),
        ([Decimal("1.250"), None, Decimal("0.005")], [125, "", Decimal("0.005")]),
        (pa.array([Decimal("1.25"), Decimal("-7")], pa.decimal128(38, 18)), [125, -700]),
        (["$1.25", None, "n/a", "$1.25", None], [125, "", "n/a", 125, ""]),
        (pa.array([None, None], pa.string()), ["", ""]),
    ],
)
def test_a_parquet_figure_that_is_not_whole_cents_reaches_the_ordinary_parser(values, expected):
    assert parquet_column(values, valid=MONEY, row_group_size=2) == expected


def test_a_parquet_file_past_a_limit_is_refused_unread(monkeypatch):
    monkeypatch.delattr(parquet_files, "read_columns")
    with pytest.raises(cl.InputError, match="more rows than the limit of 5"):
        parquet_column([1] * 6, most_rows=5)
    monkeypatch.setattr(limits, "FILE_BYTES", 50_000)
    with pytest.raises(cl.InputError, match="once unpacked, and the limit is 50,000"):
        parquet_column(["x" * 1000] * 5, use_dictionary=False, compression="zstd")


def test_parquet_columns_keep_their_names_beside_nested_ones_and_namesakes():
    out = io.BytesIO()
    table = pa.table({"tags": [[{"a": 1, "b": 2}]], "Volume": [1], "volume": [2]})
    parquet.write_table(table, out)
    sheet = parquet_files.open_parquet("a.parquet", out.getvalue())
    assert (sheet.head, sheet.nested_columns) == ([["tags", "Volume", "volume"]], {0})
    assert column_of(sheet.columns(Request(0, {2: None}, 10))[2]) == [2]


@pytest.mark.parametrize("share_wanted", [0, 0.5, 1])
def test_few_rows_and_many_are_grouped_and_summed_alike(monkeypatch, share_wanted):
    draw = np.random.default_rng(0)
    keys = [draw.integers(-2, 3, 200, np.int32), draw.integers(0, 4, 200)]
    amounts = [draw.integers(-(2**31), 2**31, 200, np.int32), draw.integers(0, 2**62, 200)]
    among = draw.random(200) < share_wanted

    def summed():
        found = engine.sum_by(keys, amounts, among)
        return [column.tolist() for column in (*found.keys, *found.totals, *found[2:])]

    monkeypatch.setattr(engine, "FEW_ROWS", 10**9)
    few = summed()
    monkeypatch.setattr(engine, "FEW_ROWS", 10)
    assert summed() == few and sum(few[3]) == sum(amounts[1][among].tolist())


def test_a_pnl_of_zero_beside_a_loss_is_refused(tmp_path):
    rows = [f"s{number},A,5,-5" for number in range(200)]
    stress = " / ".join(["scenario,member,loss,pnl", *rows, "last,A,5,0"])
    params = write(tmp_path, {"members": "member,fund / A,100 / B,100", "stress": stress}, report="stress")
    assert "row 202, pnl: This is not `loss` with its sign turned" in refusal(params)
