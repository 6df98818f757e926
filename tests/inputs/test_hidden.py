"""What Excel hides or only shows never changes a result unnoticed."""

from misreads import FUNDS, book, funds, loaded, members_book
from support import flags, one_lot, refusal


def test_a_hidden_row_is_a_doubt_until_the_setting_decides(tmp_path):
    def fill(sheet, _):
        sheet.write_row(6, 0, ["F", 9])
        sheet.set_row(6, None, None, {"hidden": True})
        sheet.write_row(7, 0, ["Total", 465])  # as SUBTOTAL gives it

    tables = members_book(fill)
    assert "they may be meant as deleted. See members.xlsx, sheet Data row 7" in flags(loaded(tmp_path, tables))
    used, skipped = (loaded(tmp_path, tables, hidden_rows=choice) for choice in ("use", "skip"))
    assert funds(used) == FUNDS | {"F": 9} and funds(skipped) == FUNDS and "hidden" not in flags(used) + flags(skipped)


def test_a_struck_row_is_refused_until_the_setting_decides(tmp_path):
    tables = members_book(
        lambda sheet, made: sheet.write_row(6, 0, ["F", 9], made.add_format({"font_strikeout": True}))
    )
    assert "row 7: This is struck through" in refusal(one_lot(tmp_path, tables))
    assert funds(loaded(tmp_path, tables, hidden_rows="skip")) == FUNDS


def test_a_hidden_sheet_never_wins_even_by_its_name(tmp_path):
    def fill(_, made):
        old = made.add_worksheet("members")
        old.write_row(0, 0, ["member", "name", "fund"])
        old.hide()

    assert funds(loaded(tmp_path, members_book(fill))) == FUNDS
    assert "This sheet is hidden" in refusal(one_lot(tmp_path, book("members", [["Cover page"]], fill)))


def test_an_id_is_read_as_it_is_shown_and_is_still_found_without_its_zeros(tmp_path):
    tables = book("members", [("member", "fund"), (4, 1), (12, 1)], formats={0: "000"})
    tables |= {"defaults": "defaulter,date / 004,2026-03-02", "lots": None, "bids": None, "mandates": None}
    tables["accounts"] = "defaulter,account,performance_bond,loss / 4,proprietary,0,0"
    assert list(loaded(tmp_path, tables).names) == ["004", "012"]
