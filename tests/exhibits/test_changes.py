"""The tables of what changed, for every kind of column that can be compared."""

import pytest
from support import clearing, one_lot, write

import clearinglib as cl
from clearinglib.core.table import Kind, Layout
from clearinglib.reporting.compare import Change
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
