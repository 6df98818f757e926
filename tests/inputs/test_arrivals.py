"""Tables as systems deliver them: in parts, in archives, as grids, under names and codes, and on returned forms."""

import gzip
import io
import json
import shutil
import zipfile
from decimal import Decimal

import openpyxl
import pandas as pd
import pytest
from support import PARAMS, clearing, flags, load_accepting, one_lot, refusal, text_of, values, write

import clearinglib as cl
from clearinglib.inputs import limits
from clearinglib.inputs.stored import digest
from clearinglib.runs.diff import diff_runs
from clearinglib.runs.manifest import serialise
from clearinglib.runs.verify import verify_run

HEAD = "date,member,category,performance_bond,volume,open_interest"
MAY, JUNE = f"{HEAD}\n2026-05-01,A,Energy,10,1,1\n2026-05-01,B,Energy,20,1,1\n", f"{HEAD}\n2026-06-01,A,Energy,70,2,1\n"
OTHERS = {"members": "member / A / B", "categories": "category,required_bidders / Energy,1"}


def zipped(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


def parquet(text, without=()):
    return pd.read_csv(io.StringIO(text)).drop(columns=list(without)).to_parquet()


def selection(folder, files, activity=None):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    given = {"files": {"activity": activity}} if activity else {}
    return write(folder, OTHERS, report="selection", as_of="2026-06-30", **given)


ARRIVALS = {
    "pattern": ({"x/may.csv": MAY, "x/june.csv": JUNE, "x/other.txt": "no"}, "x/*.csv"),
    "list": ({"a/part.csv": MAY, "b/part.csv": JUNE.replace(",", ";")}, ["a/part.csv", "b/part.csv"]),
    "folder": (
        {"x/may.csv": MAY, "x/q2/june.csv.gz": gzip.compress(JUNE.encode()), "x/.DS_Store": "", "x/~$a.xlsx": ""},
        "x",
    ),
    "zip": ({"x.zip": zipped({"q/may.csv": MAY, "q/june.csv": JUNE, "__MACOSX/q/._may.csv": "x", "q/": ""})}, "x.zip"),
    "in inputs": ({"inputs/activity/may.csv": MAY, "inputs/activity/june.csv": JUNE}, None),
    "zip in inputs": ({"inputs/Activity.zip": zipped({"may.csv": MAY, "june.csv": JUNE})}, None),
    "parquet": (
        {
            "x.parquet/date=2026-05-01/part-0.parquet": parquet(MAY, ["date"]),
            "x.parquet/date=2026-06-01/part-0.parquet": parquet(JUNE, ["date"]),
            "x.parquet/_SUCCESS": "",
        },
        "x.parquet",
    ),
}


@pytest.mark.parametrize("form", ARRIVALS)
def test_the_parts_add_up_and_each_is_counted_and_hashed(tmp_path, form):
    analysis = load_accepting(selection(tmp_path / "a [1]", *ARRIVALS[form]))
    assert values(analysis, "ranking", "member", "margin_share") == {"A": Decimal("0.8"), "B": Decimal("0.2")}
    parts = analysis.inputs.parts(analysis.inputs.tables["activity"])
    assert sorted(part.rows for part in parts) == [1, 2] and len({part.name for part in parts}) == 2
    assert form in ("list", "parquet") or {part.digest for part in parts} == {
        digest(MAY.encode()),
        digest(JUNE.encode()),
    }
    assert all(part.name in str(analysis.explain("A")) for part in parts)
    assert all(part.digest in text_of(cl.exhibits.appendix(analysis)) for part in parts)


@pytest.mark.parametrize("form", ["list", "zip", "parquet"])
def test_a_run_keeps_the_parts_and_verifies_without_the_originals(tmp_path, form):
    run = cl.run(load_accepting(selection(tmp_path / "desk", *ARRIVALS[form])), tmp_path / "run", "html")
    shutil.rmtree(tmp_path / "desk")
    recorded = json.loads((run / "manifest.json").read_bytes())["inputs"]["activity"]
    assert verify_run(run) == [] and recorded["rows"] == sum(part["rows"] for part in recorded["parts"]) == 3


def test_errors_name_their_part_and_one_parts_do_not_hide_anothers(tmp_path):
    files = {"x.zip": zipped({"may.csv": MAY.replace("20,", "x,"), "june.csv": JUNE.replace(",A,", ",Z,")})}
    said = refusal(selection(tmp_path, files, "x.zip"))
    assert "x.zip/may.csv, row 3, performance_bond" in said
    assert 'x/june.csv, row 2, member: "Z"' in refusal(
        selection(tmp_path, {"y/x/june.csv": JUNE.replace(",A,", ",Z,"), "y/may.csv": MAY}, "y")
    )


@pytest.mark.parametrize(
    "again",
    [{"x/may (1).csv": MAY}, {"x/may.parquet": parquet(MAY)}, {"x/ytd.csv": MAY + JUNE.partition("\n")[2]}],
    ids=["a copy", "in another format", "within a longer one"],
)
def test_a_part_that_repeats_another_is_refused(tmp_path, again):
    assert "It repeats" in refusal(selection(tmp_path, {"x/may.csv": MAY} | again, "x"))


def test_a_folder_that_partitions_by_a_word_loses_no_row_and_is_checked_as_a_column(tmp_path):
    files = {"x/month=May/0.parquet": parquet(MAY), "x/month=June/0.parquet": parquet(JUNE)}
    assert load_accepting(selection(tmp_path, files, "x")).input("activity").performance_bond.sum() == 100
    assert "may say that some rows do not count" in refusal(
        selection(tmp_path, {"y/status=rejected/0.parquet": parquet(MAY)}, "y")
    )


def test_a_restated_month_and_a_continuation_file_are_doubts(tmp_path):
    files = {"x/may.csv": MAY, "x/may v2.csv": MAY.replace("0,1,1", "1,1,1"), "inputs/members (2).csv": "member\nC"}
    said = flags(load_accepting(selection(tmp_path, files, "x")))
    assert "repeat the key of another" in said and "more of members is not read. See members (2).csv" in said


def test_parts_that_overlap_and_a_document_among_them_are_doubts(tmp_path):
    june = JUNE.replace("interest", "interest,account").replace(
        ",2,1", ",2,1,customer_futures\n2026-05-01,A,Energy,10,1,1,"
    )
    said = flags(load_accepting(selection(tmp_path, {"x/may.csv": MAY, "x/june.csv": june, "x/cover.pdf": "x"}, "x")))
    assert "repeat the key of another" in said and "cover.pdf" in said


@pytest.mark.parametrize(
    ("files", "activity", "message"),
    [
        ({"x.zip": zipped({"../may.csv": MAY})}, "x.zip", "leads outside it"),
        ({"x.zip": zipped({"C:\\may.csv": MAY})}, "x.zip", "leads outside it"),
        ({"x.zip": zipped({"in.zip": zipped({"may.csv": MAY})})}, "x.zip", "a zip within a zip"),
        ({"x.zip": zipped({})}, "x.zip", "holds no CSV"),
        ({"x.zip": "text"}, "x.zip", "not a zip file"),
        ({"x.csv.gz": gzip.compress(MAY.encode())[:-9]}, "x.csv.gz", "not a gzip file"),
        ({"x/may.csv": MAY}, "x/*.xlsx", "There is no file in"),
        ({"x/may.csv": MAY, "x/june.xls": b"\xd0\xcf\x11\xe0"}, "x", "june.xls: It is not an xlsx"),
    ],
)
def test_an_arrival_that_cannot_be_read_is_refused(tmp_path, files, activity, message):
    assert message in refusal(selection(tmp_path, files, activity))


@pytest.mark.parametrize("name", ["x.zip", "x.csv.gz"])
def test_the_limit_applies_to_the_unpacked_size(tmp_path, monkeypatch, name):
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    text = MAY + "\n" * 200_000
    packed = zipped({"may.csv": text}) if name == "x.zip" else gzip.compress(text.encode())
    assert "Unpacked, the table is above the limit" in refusal(selection(tmp_path, {name: packed}, name))


@pytest.mark.parametrize(
    "grid",
    [
        "bidder,L1,L2,Total / A,-5,,-5 / B,Pass,-7,-7 / C,-9,-8,-17 / Total,-14,-15,-29",
        "bidder,L1 (USD),L2 ($000) / A,-5, / B,Pass,-0.007 / C,-9,-0.008",
        "lot;A;B;C / L1;-5;Pass;-9 / L2;;-7;-8",
    ],
)
def test_in_a_grid_of_bids_a_blank_is_no_bid(tmp_path, grid):
    lots = "lot,category,performance_bond / L1,Energy,100 / L2,Energy,100"
    drill = load_accepting(one_lot(tmp_path, {"bids": grid, "lots": lots}))
    assert values(drill, "outcomes", "lot bidder", "price") == {
        ("L1", "A"): -5,
        ("L1", "C"): -9,
        ("L2", "B"): -7,
        ("L2", "C"): -8,
    }
    assert list(drill.bid_fates.query("fate == 'declined'").bidder) == ["B"]


def test_in_a_grid_of_losses_a_blank_is_not_zero(load):
    members = {"members": "member,name,fund / A,Alder Bank,1 / B,,1"}
    swept = load("stress", members | {"stress": "scenario,Alder Bank,B / Up,5,-7 / Down,0,2"})
    assert swept.input("stress").set_index(["scenario", "member"]).loss.to_dict() == {
        ("Up", "A"): 5, ("Up", "B"): -7, ("Down", "A"): 0, ("Down", "B"): 2,
    }  # fmt: skip
    with pytest.raises(cl.InputError, match="row 3, loss for B: This is blank"):
        load("stress", members | {"stress": "scenario,A,B / Up,5,-7 / Down,0,"})


def test_a_list_with_headings_of_its_own_is_not_taken_for_a_grid(tmp_path):
    assert 'The column "price" is missing' in refusal(one_lot(tmp_path, {"bids": "bidder,Portfolio,Amount / A,L1,5"}))


def test_a_firms_name_stands_for_its_id_wherever_it_is_unique(tmp_path):
    tables = {
        "members": "member,name,fund / A,Alder & Co.,1 / B,Twin,1 / C,Twin,1 / D,Dunlin Futures,1 / E,,1",
        "defaults": "defaulter,date / Dunlin Futures,2026-03-02",
        "volunteers": "category,bidder / Energy,Alder & Co.",
        "bids": "lot,bidder,price / L1,ALDER & CO,5",
    }
    drill = load_accepting(one_lot(tmp_path, tables))
    assert values(drill, "outcomes", "bidder", "price") == {"A": 5} and drill.firms == list("ABCDE")
    assert 'could be "B" or "C"' in refusal(one_lot(tmp_path, tables | {"bids": "lot,bidder,price / L1,Twin,5"}))


def test_forms_go_out_come_back_and_the_report_says_who_returned_none(tmp_path):
    params = one_lot(
        tmp_path, {"bids": None, "volunteers": "category,bidder / Energy,=Out/side"}, files={"bids": "back"}
    )
    done = clearing("forms", params, "--out", tmp_path / "sent")
    assert sorted(path.name for path in (tmp_path / "sent").iterdir()) == [
        "A.xlsx",
        "B.xlsx",
        "E.xlsx",
        "Out-side.xlsx",
    ], done.stderr
    (tmp_path / "back").mkdir()
    for name, price in (("A", None), ("B", -40), ("Out-side", -50)):
        form = openpyxl.load_workbook(tmp_path / "sent" / f"{name}.xlsx")
        form["bids"]["C7"] = price
        form.save(tmp_path / "back" / f"{name}.xlsx")
    drill = load_accepting(params)
    assert values(drill, "outcomes", "bidder", "price") == {"B": -40, "=Out/side": -50}
    assert "1 firm returned no bid form. See E." in flags(drill) and "not read" not in flags(drill)
    again = clearing("forms", params, "--out", tmp_path / "back")
    assert (
        again.returncode == 2
        and "nothing is ever replaced" in again.stderr
        and not (tmp_path / "back" / "E.xlsx").exists()
    )


def test_a_form_lists_only_its_firms_lots(tmp_path):
    assert clearing("forms", PARAMS / "drill.yaml", "--out", tmp_path).returncode == 0
    drill = load_accepting(PARAMS / "drill.yaml")
    categories = set(drill.input("mandates").query("member == 'KES'").category)
    categories |= set(drill.input("volunteers").query("bidder == 'KES'").category)
    listed = [
        row[0] for row in openpyxl.load_workbook(tmp_path / "KES.xlsx")["bids"].iter_rows(min_row=8, values_only=True)
    ]
    assert (
        listed == [lot.lot for lot in drill.setup.lots if lot.category in categories]
        and not (tmp_path / "HAR.xlsx").exists()
    )


def test_a_stored_run_whose_inputs_are_now_refused_still_serves_diff_and_history(sample_run, tmp_path):
    run = shutil.copytree(sample_run, tmp_path / "old")
    head, *rows = (run / "inputs" / "bids.csv").read_text(encoding="utf-8").splitlines()
    data = "\n".join([f"{head},Dr/Cr", *(f"{row},DR" for row in rows)]).encode()
    (run / "inputs" / "bids.csv").write_bytes(data)
    manifest = json.loads((run / "manifest.json").read_bytes())
    manifest["files"]["inputs/bids.csv"] = digest(data)
    (run / "manifest.json").write_bytes(serialise(manifest))
    why, fault = verify_run(run)
    assert "files are intact" in why and "Dr/Cr" in fault
    assert "inputs/bids.csv differs" in diff_runs(run, sample_run) and "No outcome" in diff_runs(run, sample_run)
    assert len(load_accepting(PARAMS / "drill.yaml", history=run).inputs.history) == 1


def test_forms_with_different_columns_raise_nothing_but_a_share_with_no_price_does(tmp_path):
    tables = {
        "bids": None,
        "lots": "lot,category,performance_bond,pricing / L1,Energy,100, / L2,Rates,100,uniform",
        "mandates": "member,category / A,Energy / B,Rates",
    }
    params = one_lot(tmp_path, tables, files={"bids": "forms"}, share_prices="whole_lot")
    assert clearing("forms", params, "--out", tmp_path / "forms").returncode == 0
    for name, cells in (("A", {"C7": -5}), ("B", {"C8": 0.5, "D8": -5, "C9": 0.5})):
        form = openpyxl.load_workbook(tmp_path / "forms" / f"{name}.xlsx")
        for place, value in cells.items():
            form["bids"][place] = value
        form.save(tmp_path / "forms" / f"{name}.xlsx")
    said = flags(load_accepting(params))
    assert "gives a share but no price, so it is no bid. See B.xlsx, sheet bids row 9" in said
    assert "had no share column" not in said
