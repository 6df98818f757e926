"""The tables of what changed, for every kind of column that can be compared."""

from datetime import UTC, date, datetime
from fractions import Fraction
from functools import cache

import pytest
from support import PARAMS, clearing, one_lot, text_of, write

import clearinglib as cl
from clearinglib.core.table import Kind, Layout
from clearinglib.inputs.tables.changed_rows import changed_values
from clearinglib.reporting.compare import Change, compare_stored
from clearinglib.reporting.exhibits.changes import before_and_after
from clearinglib.reporting.pages.edition import Edition

STORED_AND_SHOWN = {
    Kind.WORD: ("non_competitive", "Non-competitive"),
    Kind.LABEL: ("Crude", "Crude"),
    Kind.FIRM: ("A", "A"),
    Kind.FIRMS: ("A; B", "A and B"),
    Kind.TEXT: ("'=late", "=late"),
    Kind.MONEY: ("1250000.50", "1,250,000.50"),
    Kind.COUNT: ("1200", "1,200"),
    Kind.SHARE: ("0.125000000000", "12.5%"),
    Kind.FACTOR: ("1.250", "1.250×"),
    Kind.PRICE: ("101.125", "101.125"),
    Kind.DATE: ("2026-03-02", "2 Mar 2026"),
    Kind.TIME: ("2026-03-02T14:30:00-06:00", "2 Mar 14:30"),
    Kind.FLAG: ("yes", "Yes"),
}


@pytest.mark.parametrize("kind", Kind)
def test_a_change_in_any_kind_of_column_is_shown(tmp_path, kind):
    stored, shown = STORED_AND_SHOWN[kind]
    layout = Layout("example", "every lot", 1, {"lot": Kind.LABEL, "value": kind}, headline=("value",))
    change = Change(layout, ("Crude",), "value", "", stored)
    (grid,) = before_and_after(Edition(cl.load(one_lot(tmp_path))), [change], 8, "clearing diff")
    assert [cell.text for cell in grid.rows[0][:3]] == ["Crude", "", shown]


def test_a_revised_edition_shows_a_port_that_is_no_longer_accepted(tmp_path):
    tables = {
        "members": "member,fund / Ash,300000000 / Birch,100000000 / Cedar,60000000",
        "defaults": "defaulter,date / Cedar,2026-03-02",
        "accounts": "defaulter,account,performance_bond,loss,variation / Cedar,proprietary,100000000,300000000,0"
        " / Cedar,customer_futures,50000000,70000000,0",
    }
    port = "defaulter,account,receiver,accepted / Cedar,customer_futures,Ash,"
    params = write(tmp_path, tables | {"ports": port + "yes"}, report="drill")
    assert clearing("run", params, "--format", "html", "--out", tmp_path / "first").returncode == 0
    write(tmp_path, {"ports": port + "no"}, report="drill", supersedes="first", revision_reason="Ash declined.")
    done = clearing("run", params, "--format", "html", "--out", tmp_path / "second")
    assert done.returncode == 0, done.stderr
    assert "porting result changes" in (tmp_path / "second" / "report.html").read_text(encoding="utf-8")


TWO_VALUES = dict.fromkeys((Kind.WORD, Kind.LABEL, Kind.FIRM, Kind.TEXT), ("one", "two")) | {
    Kind.FIRMS: (["one"], ["one", "two"]),
    Kind.MONEY: (100_00, 123_456_789_01),
    Kind.COUNT: (1, 2),
    Kind.SHARE: (Fraction(1, 4), Fraction(1, 2)),
    Kind.FACTOR: (Fraction(1), Fraction(2)),
    Kind.PRICE: (Fraction(1), Fraction(2)),
    Kind.DATE: (date(2026, 3, 2), date(2026, 3, 3)),
    Kind.TIME: (datetime(2026, 3, 2, tzinfo=UTC), datetime(2026, 3, 3, tzinfo=UTC)),
    Kind.FLAG: (False, True),
}
EVERY_TABLE = [
    (report.kind, name) for report in (cl.Drill, cl.Selection, cl.Fund, cl.Stress) for name in report.results
]


@cache
def sample_twice(kind):
    before = cl.load(PARAMS / f"{kind}.yaml")
    after = before.rerun()
    assert not after.compare(before).changes
    return before, after


def one_row(layout, changed=""):
    return layout.fill([tuple(TWO_VALUES[kind][name == changed] for name, kind in layout.columns.items())])


@pytest.mark.parametrize(("kind", "name"), EVERY_TABLE)
def test_a_change_in_any_column_of_any_table_is_compared_diffed_and_shown(kind, name, monkeypatch):
    before, after = sample_twice(kind)
    layout = before.results[name].layout
    for column in list(layout.columns)[layout.keys :]:
        old = one_row(layout)
        new = one_row(layout, changed=column)
        monkeypatch.setitem(before._tables, name, old)
        monkeypatch.setitem(after._tables, name, new)
        compared = after.compare(before).changes
        assert [(change.layout.name, change.column) for change in compared] == [(name, column)]
        assert compare_stored(kind, {name: old.text_rows()}, {name: new.text_rows()}).changes == compared
        (grid,) = before_and_after(Edition(after), compared, 8, "clearing diff")
        assert len(grid.rows) == 1
        assert layout.columns[column] is not Kind.MONEY or "123,456,789.01" in text_of([grid])


@pytest.mark.parametrize(("kind", "name"), EVERY_TABLE)
def test_a_row_that_comes_or_goes_is_a_change(kind, name):
    rows = one_row(sample_twice(kind)[0].results[name].layout).text_rows()
    assert compare_stored(kind, {name: []}, {name: rows}).changes
    assert compare_stored(kind, {name: rows}, {name: []}).changes


def test_a_larger_need_for_cash_is_diffed_and_revised_though_no_charge_moves(tmp_path):
    tables = {
        "members": "member,fund,fund_cash / Ash,300000000,0 / Cedar,60000000,0",
        "defaults": "defaulter,date / Cedar,2026-03-02",
        "accounts": "defaulter,account,performance_bond,loss / Cedar,proprietary,100000000,300000000",
    }
    needs = "defaulter,account,facilities,need / Cedar,proprietary,900000000,"
    params = write(tmp_path, tables | {"liquidity_needs": needs + "200000000"}, report="drill")
    assert clearing("run", params, "--format", "html", "--out", tmp_path / "first").returncode == 0
    write(
        tmp_path, {"liquidity_needs": needs + "300000000"}, report="drill", supersedes="first", revision_reason="More."
    )
    assert clearing("run", params, "--format", "html", "--out", tmp_path / "second").returncode == 0

    said = clearing("diff", tmp_path / "first", tmp_path / "second").stdout
    assert "facilities: amount 200,000,000.00 -> 300,000,000.00 (+100,000,000.00)" in said
    page = (tmp_path / "second" / "report.html").read_text(encoding="utf-8")
    assert "One figure changes" in page and "No outcome, seat or amount differs" not in page


def test_only_the_entry_of_a_nested_setting_that_differs_is_named():
    before = {"queries": {"members": "FROM firms", "bids": "FROM export"}}
    after = {"queries": {"members": "FROM firms", "bids": "FROM export\nWHERE live"}}
    assert list(changed_values(before, after, "not set")) == ["queries.bids: FROM export -> FROM export WHERE live"]
