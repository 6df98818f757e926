"""Sources as they are delivered, and the queries that make our tables of them."""

import io
import re
import sqlite3
from contextlib import closing
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from support import PARAMS, ROOT, M, doubts, flags, one_lot, refusal, text_of, values, write

import clearinglib as cl
from clearinglib.inputs import limits
from clearinglib.runs.manifest import parameters

FIRMS = "Firm #,Firm,Requirement / A,Ash,100000000 / B,Birch,200000000 / C,Cedar,300000000 / D,Dogwood,60000000"
MEMBERS = 'SELECT "Firm #" AS member, Firm AS name, Requirement AS fund FROM firms'
MANDATES = "member,category / A,Energy"
BIDS = "lot,bidder,price / L1,A,-10000000"
FUNDS = {"A": 100 * M, "B": 200 * M, "C": 300 * M, "D": 60 * M}


def desk(folder, sql=MEMBERS, firms=FIRMS, tables=None, sources=None, **settings):
    """The one-lot drill, whose members come from a query."""
    sources = {"firms": {"file": "inputs/firms.csv", "figures": ["Requirement"]}} | (sources or {})
    tables = {"members": None, "mandates": MANDATES, "bids": BIDS, "firms": firms} | (tables or {})
    return one_lot(folder, tables, sources=sources, queries={"members": sql}, **settings)


def funds(analysis):
    return dict(analysis.input("members")[["member", "fund"]].itertuples(index=False))


def rows_of(folder, text, sql="FROM feed", name="feed.csv", **options):
    params = one_lot(folder, {name: text}, sources={"feed": {"file": f"inputs/{name}", **options}})
    return cl.query(params, sql).astype(object).where(lambda frame: frame.notna(), None).to_dict("records")


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def test_a_query_makes_a_table_and_the_trace_says_so(tmp_path):
    drill = cl.load(desk(tmp_path))
    assert funds(drill) == FUNDS
    assert "the members query row" in repr(drill.explain("B"))
    assert not drill.inputs.ignored
    assert list(drill.source("firms").Requirement) == [Decimal(fund) for fund in FUNDS.values()]
    appendix = text_of(cl.exhibits.appendix(drill))
    assert "660,000,000" in appendix and MEMBERS in appendix


@pytest.mark.parametrize(
    "text",
    [
        "id,day,amount / 007,2026-03-02,1250.5 / 8,2026-03-03,",
        'Desk report / As of:,2026-03-03 /  / id,day,amount / 007,2-Mar-26,"$1,250.50" / 8,20260303, / Total,,1250.50',
        "id;day;amount / 007;02.03.2026;1.250,50 / 8;03.03.2026; /  / Source: the margin system",
        'id\tday\tamount / ="007"\t2026-03-02\t1250.50 / id\tday\tamount / 8\t2026-03-03\t / 2 rows',
    ],
)
def test_a_source_is_read_as_any_table_is(tmp_path, text):
    assert rows_of(tmp_path, text, figures=["amount"], dates=["day"]) == [
        {"id": "007", "day": date(2026, 3, 2), "amount": Decimal("1250.50")},
        {"id": "8", "day": date(2026, 3, 3), "amount": None},
    ]


@pytest.mark.parametrize(
    ("text", "headings", "count"),
    [
        ("Product master / code,class / CL,Energy / TR,S&P Total", ["code", "class"], 2),
        ("Run date,2026-03-02 /  / code,class / CL,Energy / GC,Metals", ["code", "class"], 2),
        (
            "Firm,House,,Customer, / ,Long,Short,Long,Short / A,1,2,3,4",
            ["Firm", "House Long", "House Short", "Customer Long", "Customer Short"],
            1,
        ),
        (",005,042 / Crash,1,2 / Rally,3,4 / Total,4,6", ["column 1", "005", "042"], 2),
        (
            "finding,owner,due / Contact list stale,Membership,March / Notes were lost,,April",
            ["finding", "owner", "due"],
            2,
        ),
        ("firm / A / B", ["firm"], 2),
    ],
)
def test_a_source_that_names_no_column_has_its_headings_and_rows_found(tmp_path, text, headings, count):
    rows = rows_of(tmp_path, text)
    assert (list(rows[0]), len(rows)) == (headings, count)


@pytest.mark.parametrize("rate", ["0.125", "12.5%", "1.25e-1"])
def test_a_total_row_need_not_add_up_a_column_of_rates(tmp_path, rate):
    text = f"firm,amount,rate / A,10.50,{rate} / B,20,0.25 / Total,30.50,0.2"
    rows = rows_of(tmp_path, text, figures=["amount", "rate"])
    assert [row["rate"] for row in rows] == [Decimal("0.125"), Decimal("0.25")]


def test_figures_are_exact_to_their_last_place(tmp_path):
    text = "price,haircut,basis / 112.671875,4.5%,Net / 0.1,0.2,Net / 112.771875,0.245,Net"
    sql = "SELECT sum(price * (1 - haircut)) AS value FROM feed"
    expected = Decimal("112.671875") * Decimal("0.955") + Decimal("0.08") + Decimal("112.771875") * Decimal("0.755")
    assert rows_of(tmp_path, text, sql, figures=["price", "haircut"]) == [{"value": expected}]


def test_columns_with_different_places_are_stacked_exactly_or_else_refused(tmp_path):
    stacked = "SELECT fine AS price FROM feed UNION ALL SELECT coarse FROM feed"
    rows = rows_of(tmp_path, "fine,coarse / 112.671875,6874", stacked, figures=["fine", "coarse"])
    assert [row["price"] for row in rows] == [Decimal("112.671875"), 6874]
    sums = "SELECT 'A' AS member, sum(Requirement * 0.00000000001) AS fund FROM firms"
    assert "DuckDB rounds" in refusal(desk(tmp_path, f"{sums} UNION ALL SELECT 'D', sum(Requirement) FROM firms"))


def test_a_large_source_gives_what_a_small_one_does(tmp_path):
    lines = ["firm,day,amount", *(f'F{n % 7},2026-03-02,"{n:,}.25"' for n in range(50_000)), "F0,2026-03-02,0.125"]
    sql = "SELECT count(*) AS rows, sum(amount) AS total FROM feed"
    total = 49_999 * 25_000 + 12_500 + Decimal("0.125")
    assert rows_of(tmp_path, " / ".join(lines), sql, figures=["amount"]) == [{"rows": 50_001, "total": total}]


@pytest.mark.parametrize(
    ("firms", "message"),
    [
        (FIRMS.replace("200000000", "2OO"), 'firms.csv, row 3, Requirement: "2OO" is not a number'),
        (FIRMS + " / Total,,700000000", "firms.csv, row 6, Requirement: The total is 700,000,000.00"),
        (FIRMS.replace("Requirement", "Requirment"), 'Did you mean "Requirment"?'),
        (FIRMS.replace("200000000", "132'205"), "may be a price in 32nds"),
        (FIRMS.replace("Birch", "#N/A"), "firms.csv, row 3, Firm: The cell holds #N/A"),
        (FIRMS.replace("200000000", ""), "the members query, row 3, fund: This is blank"),
        (FIRMS.replace("200000000", "0.1234"), "has a fraction of a cent"),
    ],
)
def test_a_fault_in_a_source_names_its_file_and_row(tmp_path, firms, message):
    assert message in refusal(desk(tmp_path, firms=firms))


@pytest.mark.parametrize(
    ("sql", "message"),
    [
        (
            "SELECT 'é' AS member,\n  Requirment AS fund\nFROM firms",
            'members.sql, line 2: Binder Error: Referenced column "Requirment"',
        ),
        ("SELECT *\nFROM firms\nWHER x y", "members.sql, line 3: Parser Error: syntax error"),
        ("SELECT 1,\nFirm::INTEGER FROM firms", "members.sql, line 2: Conversion Error"),
        ("SELECT sum(Firm) FROM firms", "text unless the source lists it under `figures`"),
        ("FROM frims", "A query sees only the sources: firms."),
        ("FROM read_csv('inputs/bids.csv')", "it cannot call read_csv"),
        ("FROM 'inputs/bids.csv'", "A query sees only the sources"),
        ("FROM duckdb_settings()", "it cannot call duckdb_settings"),
        ("COPY firms TO 'stolen.csv'", "A query is one SELECT"),
        (MEMBERS + "; DROP TABLE firms", "A query is one SELECT"),
        ("INSTALL httpfs", "A query is one SELECT"),
        ("-- nothing yet", "A query is one SELECT"),
        (MEMBERS + " WHERE current_date > DATE '2020-01-01'", "current_date would give another answer"),
        (MEMBERS + " ORDER BY random()", "random would give another answer"),
        ("SELECT Firm AS member, 1 AS fund, 2 AS fund FROM firms", 'two columns called "fund"'),
        (
            "SELECT i::VARCHAR AS member, 1 AS fund FROM range(1e12::BIGINT) AS t(i)",
            "more rows than the limit of 1,000",
        ),
        (MEMBERS + " WHERE false", "Check its joins and conditions"),
        (MEMBERS.replace("Requirement", "Requirement / 7"), "has a fraction of a cent"),
    ],
)
def test_a_bad_query_is_refused_with_its_place(tmp_path, sql, message):
    assert message in refusal(desk(tmp_path, "inputs/members.sql", tables={"members.sql": sql.encode()}))
    assert not list(tmp_path.rglob("stolen.csv"))


def test_a_query_that_passes_a_limit_is_stopped_and_the_next_one_runs(tmp_path, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(limits, "QUERY_SECONDS", 0.2)
        endless = "SELECT sum(a.range + b.range) AS fund FROM range(10000000) a, range(10000000) b"
        assert "past its limit of 0.2 seconds" in refusal(desk(tmp_path, endless))
    with monkeypatch.context() as patched:
        patched.setattr(limits, "QUERY_BYTES", 300_000_000)
        assert "more memory than its limit of 300 MB" in refusal(desk(tmp_path, "SELECT range(100000000) AS fund"))
    assert funds(cl.load(desk(tmp_path, f"-- é\n{MEMBERS}; -- done"))) == FUNDS


PARTS = "firm,desk,amount / A,x,100000000 / B,x,200000000 / C,x,300000000 / D,y,60000000"
SUMMED = "SELECT firm AS member, sum(amount) AS fund FROM {} GROUP BY ALL"


def summed(folder, rows=PARTS, tables=None, source="parts", **settings):
    sources = {"parts": {"file": "inputs/parts.csv", "figures": ["amount"]}, "desks": "inputs/desks.csv"}
    tables = {"parts": rows, "desks": "desk,head / x,P / x,Q / y,R"} | (tables or {})
    return desk(folder, SUMMED.format(source), tables=tables, sources=sources, **settings)


def test_a_join_that_multiplies_rows_is_doubted_even_under_a_sum(tmp_path):
    assert list(doubts(summed(tmp_path, source="parts JOIN desks USING (desk)"))) == ["members.join: desk = desk"]
    assert funds(cl.load(summed(tmp_path, source="parts JOIN (SELECT DISTINCT desk FROM desks) USING (desk)"))) == FUNDS


def test_a_repeated_row_of_a_source_is_doubted_only_if_it_counts(tmp_path):
    twice = PARTS + " / B,x,200000000"
    assert "parts.csv, row 6 repeats row 3" in "".join(doubts(summed(tmp_path, twice)).values())
    assert funds(cl.load(summed(tmp_path, twice, source="(SELECT DISTINCT * FROM parts)"))) == FUNDS


def test_a_blank_that_a_sum_passes_over_is_doubted(tmp_path):
    assert list(doubts(summed(tmp_path, PARTS + " / B,z,"))) == ["sources.parts.blank: amount in parts.csv, row 6"]
    settled = "(SELECT firm, coalesce(amount, 0) AS amount FROM parts)"
    assert funds(cl.load(summed(tmp_path, PARTS + " / B,z,", source=settled))) == FUNDS


def test_a_look_up_that_loses_rows_is_an_exception(tmp_path):
    rows = PARTS + "".join(f" / A,z{number},5" for number in range(16))
    tables = {"desks": "desk,head / x,P / y,R"}
    drill = cl.load(summed(tmp_path, rows, tables, source="parts JOIN desks USING (desk)"))
    assert "finds no match for 16 of 20 rows" in flags(drill)
    assert "no match" not in flags(cl.load(summed(tmp_path, rows, tables, source="parts SEMI JOIN desks USING (desk)")))


def test_a_join_that_takes_one_of_two_tied_rows_or_matches_nothing_is_doubted(tmp_path):
    sources = {"held": {"file": "inputs/held.csv", "figures": ["cash"]}}
    tables = {"held": "firm,asset,cash / A,USD,90000000 / A,EUR,10000000"}
    joined = MEMBERS.replace("FROM firms", ', cash AS fund_cash FROM firms LEFT JOIN ({}) ON id = "Firm #"').format
    tied = joined("SELECT firm AS id, any_value(cash) AS cash FROM held GROUP BY ALL")
    assert list(doubts(desk(tmp_path, tied, tables=tables, sources=sources))) == ["members.ties: firms; held"]
    unmatched = joined("SELECT '0' || firm AS id, cash FROM held").replace("fund_cash", "deposit")
    assert list(doubts(desk(tmp_path, unmatched, tables=tables, sources=sources))) == [
        "members.deposit: blank in every row"
    ]


def test_a_loss_that_is_taken_from_profit_and_loss_is_doubted(tmp_path):
    sql = "SELECT 'D' AS defaulter, 'proprietary' AS account, 100000000 AS performance_bond, {} AS loss FROM risk"
    tables = {"accounts": None, "risk": "P&L / -300000000"}
    sources = {"risk": {"file": "inputs/risk.csv", "figures": ["P&L"]}}
    params = one_lot(tmp_path, tables, sources=sources)
    assert "accounts.loss: P&L in sources.risk" in doubts(params, queries={"accounts": sql.format('"P&L"')})
    assert not doubts(params, queries={"accounts": sql.format('-"P&L"')})


def test_a_unit_or_currency_that_a_query_passes_over_is_doubted(tmp_path):
    in_thousands = "Amounts in $000 / " + FIRMS.replace("000 /", " /").removesuffix("000")
    assert "suggests thousands" in "".join(doubts(desk(tmp_path, firms=in_thousands)).values())
    assert funds(cl.load(desk(tmp_path, MEMBERS.replace("Requirement", "Requirement * 1000"), in_thousands))) == FUNDS
    assert funds(cl.load(desk(tmp_path, firms=in_thousands, units={"members": "thousands"}))) == FUNDS
    assert "suggests EUR" in "".join(doubts(desk(tmp_path, firms=FIRMS.replace(",2", ",€2"))).values())


def database(path):
    connection = sqlite3.connect(path)
    connection.executescript(
        """
        PRAGMA journal_mode = WAL;
        CREATE TABLE "fund requirements" (firm TEXT, amount REAL);
        INSERT INTO "fund requirements" VALUES ('A', 1e8), ('B', 2e8), ('C', 3e8), ('D', 6e7);
        """
    )
    return connection


def test_a_database_is_read_once_its_journal_is_saved(tmp_path):
    source = {"file": "desk.db", "table": "Fund Requirements", "figures": "amount"}
    params = desk(tmp_path, SUMMED.format("held"), sources={"held": source})
    with closing(database(tmp_path / "desk.db")):
        assert "still in a journal" in refusal(params)
    assert funds(cl.load(params)) == FUNDS
    assert "Give `table` as one of: fund requirements." in refusal(desk(tmp_path, sources={"held": "desk.db"}))


def test_a_stored_run_repeats_its_queries_on_its_own_copies(tmp_path):
    book = workbook(
        Firms=[row.split(",") for row in FIRMS.split(" / ")], Duty=[["member", "category"], ["A", "Energy"]]
    )
    sources = {"firms": {"file": "inputs/book.xlsx", "sheet": "firms", "figures": ["Requirement"]}}
    tables = {"book.xlsx": book, "members.sql": MEMBERS.encode(), "mandates": None, "firms": None}
    files = {"mandates": {"file": "inputs/book.xlsx", "sheet": "Duty"}}
    drill = cl.load(desk(tmp_path / "desk", "inputs/members.sql", tables=tables, sources=sources, files=files))
    run = tmp_path / "run"
    for name, data in (drill.inputs.kept | {"params.yaml": parameters(drill, drill.settings)}).items():
        (run / name).parent.mkdir(parents=True, exist_ok=True)
        (run / name).write_bytes(data)
    assert len(list(run.rglob("*.xlsx"))) == 1
    assert cl.load(run / "params.yaml").provenance == drill.provenance


def test_a_query_in_double_quotes_keeps_its_escapes(tmp_path):
    assert funds(cl.load(desk(tmp_path, MEMBERS.replace(" FROM", " \nFROM")))) == FUNDS


def test_a_what_if_replaces_a_table_that_a_query_made(tmp_path):
    drill = cl.load(desk(tmp_path))
    members = drill.input("members")
    members.loc[0, "fund"] = 150 * M
    changed = drill.what_if(tables={"members": members})
    assert funds(changed) == FUNDS | {"A": 150 * M}
    assert b"queries" not in parameters(changed, drill.settings)


def test_two_headings_that_differ_by_a_number_sign_are_two(tmp_path):
    columns = {"members": {"member": "Firm #", "name": "Firm", "fund": "Requirement"}}
    drill = cl.load(one_lot(tmp_path, {"members": FIRMS, "mandates": MANDATES, "bids": BIDS}, columns=columns))
    assert drill.names["A"] == "Ash" and values(drill, "charges", "member", "total").keys() <= FUNDS.keys()


def test_a_fault_in_a_nested_setting_names_its_table_and_column(tmp_path):
    assert "columns, members, fund: Text is needed" in refusal(one_lot(tmp_path, columns={"members": {"fund": ["x"]}}))
    assert 'columns, members: "fnd" is not known' in refusal(one_lot(tmp_path, columns={"members": {"fnd": "x"}}))
    both = desk(tmp_path, files={"members": "inputs/firms.csv"})
    assert "queries, members: `files` gives this table too" in refusal(both)


RECIPE_SOURCES = {
    "margin": ("date,member,bond / 2026-03-02,A,10 / 2026-03-10,A,20", ["bond"]),
    "trades": ("date,member,product,buys,sells / 2026-03-02,A,CL,1,2 / 2026-03-03,A,XX,3,4", ["buys", "sells"]),
    "weekly": ("date,member,held / 2026-02-27,A,5 / 2026-03-06,A,6 / 2026-03-13,A,7", ["held"]),
    "products": ("product,category / CL,Energy", []),
    "grid": ("member,Crash,Rally / A,8,", ["Crash", "Rally"]),
    "register": ("firm_no,service / 5,Base / 1042,IRS", []),
}
RECIPE_RESULTS = [
    ["2026-03-02 A 10 1", "2026-03-03 A 0 3", "2026-03-10 A 20 0"],
    ["2026-03-02 A Energy 3", "2026-03-03 A - 7"],
    ["A Crash 8", "A Rally -"],
    ["005", "1042"],
    ["2026-03-02 A 5", "2026-03-10 A 6"],
    ["5"],
]


def test_each_recipe_in_the_manual_does_what_it_says(tmp_path):
    sources = {}
    for name, (text, figures) in RECIPE_SOURCES.items():
        sources[name] = {"file": f"inputs/{name}.csv", "figures": figures, "dates": ["date"] * ("date" in text)}
    params = write(tmp_path, {name: text for name, (text, _) in RECIPE_SOURCES.items()}, sources=sources)
    recipes = re.findall(r"```sql\n(.*?)```", (ROOT / "docs" / "queries.md").read_text(encoding="utf-8"), re.DOTALL)
    for sql, expected in zip(recipes, RECIPE_RESULTS, strict=True):
        rows = cl.query(params, sql).fillna("-").itertuples(index=False)
        assert sorted(" ".join(map(str, row)).replace(".00", "") for row in rows) == expected


def test_the_samples_feeds_rank_firms_as_its_ready_made_extracts_do():
    from_feeds = cl.load(PARAMS / "selection.yaml")
    files = {"activity": "inputs/selection/extracts/*.csv", "mandates": "inputs/review-2025-12/tables/mandates.csv"}
    from_extracts = cl.load(PARAMS / "selection.yaml", sources=None, queries=None, files=files)
    assert from_feeds.result("ranking").rows == from_extracts.result("ranking").rows


@pytest.mark.parametrize(
    ("title", "heading", "taken", "fate"),
    [
        ("", "Sent (PT)", '"Sent (PT)" AS time', None),
        ("All times are Pacific Time / ", "Sent", "Sent AS time", None),
        ("", "Sent (PT)", '"Sent (PT)" AS "time (PT)"', "late"),
        ("", "Sent (PT)", "\"Sent (PT)\" || ' PT' AS time", "late"),
        ("", "Sent (CT)", '"Sent (CT)" AS time', "standing"),
    ],
)
def test_a_query_cannot_drop_the_zone_of_its_sources_times(tmp_path, title, heading, taken, fate):
    # 08:04 in California is 10:04 in Chicago, which is past the deadline.
    rows = "L1,A,-10000000,2026-03-04 07:30 / L1,B,-9000000,2026-03-04 08:04"
    tables = {
        "bids": None,
        "export": f"{title}lot,bidder,price,{heading} / {rows}",
        "mandates": MANDATES,
        "defaults": "defaulter,date / D,2026-03-02",
        "lots": "lot,category,performance_bond,deadline / L1,Energy,100000000,2026-03-04 10:00",
    }
    queries = {"bids": f"SELECT lot, bidder, price, {taken} FROM export"}
    params = one_lot(tmp_path, tables, sources={"export": "inputs/export.csv"}, queries=queries)
    if fate is None:
        assert list(doubts(params)) == [f"bids.zone: {heading} in sources.export"]
    else:
        assert values(cl.load(params), "bid_fates", "bidder", "fate")["B"] == fate


def test_a_figure_whose_format_prints_an_apostrophe_is_read_as_the_number_that_it_holds(tmp_path):
    book = openpyxl.Workbook()
    for row in (["firm", "amount"], ["A", 1_250_000]):
        book.active.append(row)
    book.active["B2"].number_format = "0\\'000\\'000"
    saved = io.BytesIO()
    book.save(saved)
    rows = rows_of(tmp_path, saved.getvalue(), name="feed.xlsx", figures=["amount"])
    assert rows == [{"firm": "A", "amount": 1_250_000}]
