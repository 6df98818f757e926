"""A column that is not read is refused if it would change the rows, and is otherwise named."""

import pytest
from misreads import loaded, prices
from support import flags, one_lot, refusal

import clearinglib as cl


@pytest.mark.parametrize(
    ("heading", "first", "second", "cure"),
    [
        ("Bid status", "Accepted", "Rejected", '{"Rejected": rejected, "Accepted": accepted}'),
        ("Remarks", "", "withdrawn", "{valid:"),
        ("Cancelled?", "N", "Y", '{"N": yes, "Y": no}'),
        ("Dr/Cr", "DR", "DR", "{sign:"),
        ("", "DR", "CR", "give it a heading: sign"),
        ("Type", "Bid", "Offer", '{"Bid": yes, "Offer": no}'),
        ("Auction round", "1", "2", "{include:"),
        ("% of lot", "100", "25", "part of a lot"),
        ("Scale", "k", "m", "one unit"),
    ],
)
def test_a_column_that_would_change_the_rows_meaning_is_refused_with_its_cure(tmp_path, heading, first, second, cure):
    said = refusal(one_lot(tmp_path, {"bids": f"lot,bidder,{heading},price / L1,A,{first},5 / L1,B,{second},6"}))
    assert "is not read" in said and cure in said and heading in said


@pytest.mark.parametrize(
    ("heading", "value"),
    [("Status", "Received"), ("Side", "Bid"), ("Round", "1"), ("Size", "100%"), ("Ccy", "USD"), ("Notes", "by phone")],
)
def test_any_other_column_is_named_on_page_one_until_it_is_ignored(tmp_path, heading, value):
    tables = {"bids": f"lot,bidder,price,{heading} / L1,A,5,{value} / L1,B,6,{value}"}
    assert f'1 column was not read. See "{heading}" in bids' in flags(loaded(tmp_path, tables))
    assert "not read" not in flags(loaded(tmp_path, tables, ignore={"bids": [heading.lower()]}))


def test_the_cures_work(tmp_path):
    bids = (
        "lot,bidder,price,Status,Dr/Cr,Round / L1,A,5,OK,DR,2 / L1,B,9,Rejected,CR,2 / L1,C,7,OK,CR,1 / L1,E,6,OK,DR,2"
    )
    drill = loaded(
        tmp_path,
        {"bids": bids},
        columns={"bids": {"valid": "Status", "sign": "Dr/Cr", "include": "Round"}},
        values={
            "bids": {
                "valid": {"ok": "yes", "Rejected": "no"},
                "sign": {"DR": "minus", "CR": "plus"},
                "include": {1: "no", 2: "yes"},
            }
        },
    )
    assert prices(drill) == {"A": -5, "E": -6}


def test_customers_rows_are_not_taken_as_proprietary(load):
    tables = {"members": "member / A", "categories": "category,required_bidders / Energy,1"}
    head = "date,member,category,performance_bond,volume,open_interest,Origin"
    tables["activity"] = f"{head} / 2026-06-01,A,Energy,5,1,1,H / 2026-06-01,A,Energy,7,1,1,C"
    with pytest.raises(cl.InputError, match="would be read as proprietary"):
        load("selection", tables, as_of="2026-06-01")
