"""A doubt stops a run until it is accepted with a reason, and sound data raises none."""

import io
import pickle
import shutil

import pandas as pd
import pyarrow as pa
import pytest
import yaml
from pyarrow import parquet
from support import PARAMS, ROOT, clearing, doubts, flags, one_lot, refusal, text_of, write

import clearinglib as cl
from clearinglib import exhibits

MEMBERS = "member,fund / Ash,300e6 / Birch,100e6 / Cedar,60e6"
ACCOUNTS = "defaulter,account,performance_bond,loss"
FIRST = {
    "members": MEMBERS,
    "defaults": "defaulter,date / Cedar,2026-03-02",
    "accounts": f"{ACCOUNTS} / Cedar,proprietary,100e6,300e6",
}
IN_MILLIONS = {"members": "member,fund / Ash,300 / Birch,100e6 / Cedar,60e6"}
ASH = "members.fund: Ash"
LOT = "lot,category,performance_bond"
SOLD = {"lots": f"{LOT} / Oil,Energy,100e6", "bids": "lot,bidder,price / Oil,Ash,-40e6 / Oil,Birch,-45e6"}
SETTLED = "date,member,account,amount / 2026-03-03,Ash,proprietary,5e6 / 2026-03-03,Birch,proprietary,-5e6"
PORTED = {
    "accounts": f"{FIRST['accounts']} / Cedar,customer_futures,50e6,250e6",
    "ports": "defaulter,account,receiver,accepted / Cedar,customer_futures,Ash,yes",
}


def drill(folder, tables=None, **settings):
    return write(folder, FIRST | (tables or {}), **{"report": "drill", "prices": "bidder_pays"} | settings)


def test_check_describes_every_doubt_and_prints_only_the_block_that_accepts_them(tmp_path):
    params = drill(tmp_path, {"members": 'member,fund / "Ash ""A"": #1 𠮷",300 / Birch,100 / Cedar,0'})
    done = clearing("check", params)
    assert done.returncode == 2 and "2 doubts" in done.stderr and "below the rulebook's minimum" in done.stderr
    assert yaml.safe_load(done.stdout) == {"accept": {'members.fund: Ash "A": #1 𠮷': "", "members.fund: Birch": ""}}

    settings = params.read_text(encoding="utf-8")
    params.write_text(settings + done.stdout, encoding="utf-8")
    assert "have no reason" in refusal(params)
    params.write_text(settings + done.stdout.replace(': ""', ": Checked with Treasury"), encoding="utf-8")
    assert clearing("check", params).returncode == 0


@pytest.mark.parametrize("accept", ["all", True, [ASH], {ASH: " "}, {ASH: None}, {ASH: "-"}])
def test_nothing_accepts_everything_and_a_reason_is_needed(tmp_path, accept):
    assert "the call, accept" in refusal(drill(tmp_path, IN_MILLIONS), accept=accept)


def test_an_id_covers_only_what_it_names_and_one_that_names_nothing_is_noted(tmp_path):
    accept = {"members.fund: Birch": "Right", "members.fund": "Right", "*": "Right"}
    assert list(doubts(drill(tmp_path, IN_MILLIONS), accept=accept)) == [ASH]
    sound = cl.load(drill(tmp_path), accept=accept)
    assert not sound.flags and "names no doubt" in str(sound.notes[0])


def test_page_one_prints_every_accepted_doubt_with_its_reason(tmp_path):
    firms = [f"F{letter}" for letter in "ABCDEFGH"]
    members = " / ".join(
        [MEMBERS, *(f"{firm},{400_000 + 7**place % 1000 * 11}" for place, firm in enumerate(firms[:7]))]
    )
    accept = {f"members.fund: {firm}": f"Reason for {firm}" for firm in firms[:7]}
    opened = cl.load(drill(tmp_path, {"members": members}), accept=accept)
    said = text_of(exhibits.summary(opened))
    assert all(f"Accepted: “{reason}”" in said for reason in accept.values()) and not opened.edits
    anonymous = opened.what_if(anonymize=True)
    said = text_of([*exhibits.summary(anonymous), *exhibits.appendix(anonymous)])
    assert "This was accepted" in said and "Reason for" not in said and "members.fund" not in said


def test_a_what_if_inherits_what_was_accepted_and_its_own_edits_raise_no_doubt(tmp_path):
    opened = cl.load(drill(tmp_path, IN_MILLIONS | SOLD), accept={ASH: "A new member"})
    after = opened.what_if(fund={"Birch": 1}, bids={("Oil", "Birch"): 40e6}, currency="EUR")
    assert "A new member" in flags(after) and list(after.awards.bidder) == ["Birch"]
    replaced = opened.what_if(
        tables={"members": pd.DataFrame({"member": ["Ash", "Birch", "Cedar"], "fund": [3, 1, 0]})}
    )
    assert list(replaced.charges.member) == ["Ash", "Birch"]


def test_frames_raise_the_same_doubts_and_the_error_survives_pickling():
    tables = {name: pd.read_csv(io.StringIO(text.replace(" / ", "\n"))) for name, text in (FIRST | IN_MILLIONS).items()}
    with pytest.raises(cl.InputError) as refused:
        cl.Drill.from_frames(tables)
    assert [problem.place for problem in refused.value.problems] == [f'"{ASH}"']
    assert str(pickle.loads(pickle.dumps(refused.value))) == str(refused.value)
    assert cl.Drill.from_frames(tables, accept={ASH: "Right"}).checks


def test_a_stored_run_opens_with_its_doubts_accepted_but_with_no_others(tmp_path):
    stored = shutil.copytree(ROOT / "tests" / "release" / "1.1.0" / "doubtful" / "subtotal-members", tmp_path / "run")
    assert clearing("verify", stored).returncode == 0
    assert flags(cl.load(stored)).count("The stored run was made with it, by clearinglib 1.1.0") == 2
    assert list(doubts(stored, currency="JPY")) == ["rulebook.cme_contribution: JPY"]
    with (stored / "inputs" / "members.csv").open("a") as members:
        members.write("Fir,70000000\n")
    assert "members.subtotal: Banks" in doubts(stored / "params.yaml")


def test_a_run_keeps_its_reasons_and_diff_shows_them(tmp_path):
    params = drill(tmp_path, IN_MILLIONS, accept={ASH: "Confirmed by Treasury"})
    assert clearing("run", params, "--out", tmp_path / "run", "--format", "html").returncode == 0
    assert "Confirmed by Treasury" in (tmp_path / "run" / "report.html").read_text(encoding="utf-8")
    assert clearing("verify", tmp_path / "run").returncode == 0
    stored = ROOT / "tests" / "release" / "1.1.0" / "doubtful" / "subtotal-members"
    assert f'"{ASH}", in the later run: Confirmed by Treasury' in clearing("diff", stored, tmp_path / "run").stdout


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"members": "member,fund / Ash,300e9 / Birch,100e6 / Cedar,60e6"}, [ASH]),
        ({"members": f"{MEMBERS} / ASH,300e6"}, ["members.twice: ASH; Ash"]),
        ({"members": f"{MEMBERS} / 007,2e6 / 7,3e6"}, ["members.twice: 007; 7"]),
        ({"members": "member,fund / Banks,400e6 / Ash,300e6 / Birch,100e6 / Cedar,60e6"}, ["members.subtotal: Banks"]),
        (
            {"members": "member,fund / Ash,3e8 / Birch,1e8 / US,4e8 / Elm,5e7 / Cedar,6e7 / EU,11e7"},
            ["members.subtotal: EU", "members.subtotal: US"],
        ),
        ({"accounts": f"{ACCOUNTS} / Cedar,proprietary,100e6,-300e6"}, ["accounts.loss: Cedar"]),
        (
            {"accounts": f"{ACCOUNTS},Collateral held / Cedar,proprietary,1e8,3e8,2e8"},
            ["accounts.collateral: Collateral held"],
        ),
        ({"lots": SOLD["lots"]}, ["bids.missing: Oil"]),
        ({"lots": SOLD["lots"], "bids": "lot,bidder,price"}, ["bids.missing: Oil"]),
        (SOLD | {"Copy of bids.csv": SOLD["bids"]}, ["bids.unread: Copy of bids.csv"]),
        (SOLD | {"from Birch.csv": SOLD["bids"]}, ["bids.unread: from Birch.csv"]),
        (SOLD | {"bids": "lot,bidder,price / Oil,Ash,-40 / Oil,Birch,-45"}, ["bids.price: Ash on Oil, at -40.00"]),
        (SOLD | {"lots": f"{LOT},mark / Oil,Energy,100e6,42e6"}, ["bids.price: Ash on Oil, at -40,000,000.00"]),
        (SOLD | {"lots": f"{LOT},side / Oil,Energy,100e6,buy"}, ["lots.side: Oil"]),
        (SOLD | {"lots": f"{LOT},deadline / Oil,Energy,100e6,2026-02-03 11:00"}, ["lots.deadline: Oil"]),
        (SOLD | {"bids": "lot,bidder,price,Note / Oil,Ash,-40e6,Bid withdrawn"}, ["bids.include: Note"]),
        (SOLD | {"bids": "lot,bidder,price,reason / Oil,Ash,-40e6,Unsigned"}, ["bids.reason: Ash on Oil"]),
        (SOLD | {"volunteers": "category,bidder / Energy,Birchh"}, ["volunteers.bidder: Birchh"]),
        (
            {
                "lots": f"{LOT},mark / Oil,Energy,100e6,-40e6 / Oil again,Energy,100e6,-40e6",
                "bids": "lot,bidder,price / Oil again,Ash,-45e6",
            },
            ["lots.mark: Oil, beside Oil again"],
        ),
        (
            SOLD | {"bids": f"{SOLD['bids']} / Oil,Elm,99e6", "volunteers": "category,bidder / Energy,Elm"},
            ["bids.price: Elm on Oil, at 99,000,000.00"],
        ),
        (SOLD | {"bids": "lot,bidder,price / Oil,Ash,0 / Oil,Birch,-45e6"}, ["bids.price: Ash on Oil, at 0.00"]),
        (SOLD | {"lots": f"{LOT},reserve / Oil,Energy,100e6,42e6"}, ["lots.reserve: Oil"]),
        (SOLD | {"lots": f"{LOT},winner,mark / Oil,Energy,100e6,none,-42e9"}, ["lots.mark: Oil"]),
        (
            {
                "lots": f"{LOT},deadline / Oil,Energy,100e6,2026-03-03 11:00",
                "bids": "lot,bidder,price,time / Oil,Ash,-4e7,2026-03-03 16:50 / Oil,Birch,-5e7,2026-03-03 16:55",
            },
            ["bids.time: late for Oil"],
        ),
        ({"accounts": f"{ACCOUNTS} / Cedar,proprietary,100e6,300e3"}, ["accounts.loss: Cedar, proprietary"]),
        ({"accounts": f"{ACCOUNTS} / Cedar,proprietary,100,300"}, ["accounts.performance_bond: Cedar"]),
        ({"members": f"{MEMBERS} / Other banks,12e6"}, ["members.memo: Other banks"]),
        (PORTED, ["ports.variation: Cedar, customer futures"]),
        ({"fx": "currency,rate / JPY,150 / GBP,1.25 / EUR,0.95"}, ["fx.rate: JPY"]),
        (
            {"settlements": f"{SETTLED} / 2026-03-03,Ash,proprietary,5000001"},
            ["settlements.repeated: 1 row of 2026-03-03, Ash, proprietary"],
        ),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_a_drill_is_refused_for(tmp_path, tables, expected):
    assert sorted(doubts(drill(tmp_path, tables))) == expected


@pytest.mark.parametrize(
    "tables",
    [
        {"members": "member,fund / Ash,100e6 / Birch,200e6 / Elm,300e6 / Cedar,60e6 / Douglas Fir,0"},
        {"members": "member,fund / " + " / ".join(f"F{n},500000" for n in range(5)) + " / Ash,2500000 / Cedar,60e6"},
        {"members": "member,fund,Net capital,Parent group / Ash,300e6,5e9,G / Birch,100e6,2e9,G / Cedar,60e6,1e9,"},
        {"accounts": f"{ACCOUNTS},Collateral type / Cedar,proprietary,100e6,300e6,Treasuries"},
        SOLD | {"lots": f"{LOT},Remarks,Market / Oil,Energy,100e6,Not cancelled,NYMEX"},
        SOLD | {"lots": f"{LOT},mark / Oil,Energy,100e6,-50000"},
        SOLD | {"bids notes.txt": "Ring Ash about its bid", "bids.pdf": "x", "bids-2026.yaml": "a: b"},
        SOLD | {"mandates": "member,category / Ash,Energy / Ash,Interest rates USD / Birch,Interest rates EUR"},
        PORTED | {"accounts": f"{ACCOUNTS},variation / Cedar,proprietary,1e8,3e8, / Cedar,customer_futures,5e7,4e7,0"},
        {"settlements": SETTLED},
        {"lots": f"{LOT},mark / Oil,Energy,60e6,3.2e6", "bids": "lot,bidder,price / Oil,Ash,-3.5e6 / Oil,Birch,-24e6"},
        SOLD | {"bids": "lot,bidder,price / Oil,Ash,17.2e6 / Oil,Birch,20000"},
        {"members": "member,fund,Note / Ash,3e8,Withdrawn its request in 2025 / Birch,1e8, / Cedar,6e7,"},
    ],
)
def test_sound_data_raises_none(tmp_path, tables):
    assert doubts(drill(tmp_path, tables)) == {}


@pytest.mark.parametrize("sample", sorted(PARAMS.glob("*.yaml")), ids=lambda path: path.stem)
def test_nor_does_a_sample(sample):
    assert doubts(sample) == {}


def test_a_file_that_a_path_or_a_pattern_just_misses_is_a_doubt(tmp_path):
    tables = SOLD | {"bids": None, "sent.csv": SOLD["bids"], "sent (2).csv": SOLD["bids"], "sent 2025.csv": "x"}
    assert list(doubts(drill(tmp_path, tables, files={"bids": "inputs/sent.csv"}))) == ["bids.unread: sent (2).csv"]
    tables = {"sent (2).csv": None, "sent 2025.csv": None, "sent late.xlsx": "x"}
    assert list(doubts(drill(tmp_path, tables, files={"bids": "inputs/sent*.csv"}))) == ["bids.unread: sent late.xlsx"]


def test_parts_that_differ_in_their_columns_are_a_doubt_unless_every_row_is_mended(tmp_path):
    (tmp_path / "inputs" / "bids").mkdir(parents=True)
    parts = {"bids/a.csv": "lot,bidder,price,valid / L1,A,-4e7,yes", "bids/b.csv": "lot,bidder,price / L1,B,-5e7"}
    assert list(doubts(one_lot(tmp_path, parts | {"bids": None}))) == ["bids.valid: not in b.csv"]


STRESS = "scenario,member,loss / Up,Ash,4e8 / Up,Birch,3e8 / Up,Cedar,5e7 / Down,Ash,-1e7 / Down,Cedar,2e7"


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (f"{STRESS} / Down,Birch,0", []),
        (STRESS, ["stress.missing: Birch, Down"]),
        (f"{STRESS} / Down,Birch,3e11", ["stress.loss: Birch"]),
        ("scenario,member,loss / Up,Ash,4e5 / Up,Birch,3e8 / Up,Cedar,5e7", ["stress.loss: Ash"]),
        ("scenario,member,loss / Up,Ash,4e5 / Up,Birch,3e5 / Up,Cedar,5e4", ["stress.loss: no losses"]),
        ("scenario,member,loss / Up,Ash,-4e8 / Up,Birch,-3e8 / Up,Cedar,0", ["stress.loss: no losses"]),
    ],
)
def test_stress_losses_that_are_missing_or_in_another_sign_or_unit_are_doubts(tmp_path, rows, expected):
    assert list(doubts(write(tmp_path, {"members": MEMBERS, "stress": rows}, report="stress"))) == expected


def test_a_column_of_profit_and_loss_is_a_doubt_as_a_loss(tmp_path):
    tables = {"members": MEMBERS, "stress": f"{STRESS} / Down,Birch,0".replace("loss", "Stress P&L")}
    params = write(tmp_path, tables, report="stress", columns={"stress": {"loss": "Stress P&L"}})
    assert list(doubts(params)) == ["stress.loss: Stress P&L in stress.csv"]


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_the_whole_of_an_unread_column_is_looked_at_in_a_large_table(tmp_path, suffix):
    count = 12_000
    columns = {
        "scenario": [
            f"A scenario with a long enough name to fill a megabyte, number {row // 3}" for row in range(count)
        ],
        "member": ["Ash", "Birch", "Cedar"] * (count // 3),
        "loss": [1_000_000] * count,
        "Note": [*(f"Ticket {row}" for row in range(count - 1)), "Void - sent twice"],
    }
    data = io.BytesIO()
    if suffix == "csv":
        pd.DataFrame(columns).to_csv(data, index=False)
    else:
        parquet.write_table(pa.table(columns | {"Tags": [["a"]] * count}), data)
    params = write(tmp_path, {"members": MEMBERS, f"stress.{suffix}": data.getvalue()}, report="stress")
    assert "Void - sent twice" in doubts(params)["stress.include: Note"]


def test_repeats_keeps_the_last_row_of_a_key_in_any_table(tmp_path):
    params = drill(tmp_path, {"members": f"{MEMBERS} / Ash,100e6"})
    assert "already in row 2" in refusal(params)
    opened = cl.load(params, repeats={"members": "last"})
    assert list(opened.charges.total) == [20_000_000, 20_000_000]
    assert "members.csv row 5" in str(opened.explain("Ash"))
