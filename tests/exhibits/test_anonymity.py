"""An anonymous edition, read as a rival would read it."""

import io
import random
import re
import zipfile
from decimal import Decimal

import drawn
import nbformat
import pypdf
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import PARAMS, ROOT, SECTIONS, as_data, clearing, one_lot, text_of, whole_report, write

import clearinglib as cl
from clearinglib import exhibits
from clearinglib.reporting import gate
from clearinglib.reporting.anonymous import aliases as names
from clearinglib.reporting.anonymous import bands
from clearinglib.reporting.anonymous.mentions import mentions_of
from clearinglib.reporting.pages.blocks import Grid, say
from clearinglib.reports.drill.auctions.results import lots as named_lots

SAMPLES = ["drill", "drill-recovery", "drill-irs", "drill-cds", "selection", "fund", "stress"]
FIRMS = ["Zorblax", "Quenthir", "Vyxmoor", "Jandrupe", "Oskvald", "Thrennik", "Ulbarrow", "Wexhollis", "Yarnquist"]
WORDS = ["Pimlowe", "Gribbet", "Snarvel", "Kwondle", "Drazzik", "Flumbry", "Hexworp", "Mizzork", "Plinthax"]
"""In turn: a customer, an agent, a group, the title, the decision, the commentary, an action, a reason and a file."""


def secret_drill(cents_more=0):
    """Nine fictional firms, each of whose amounts has digits of its own. `cents_more` is added to every one."""
    draw = random.Random(9)

    def amount(low, high):
        return f"{Decimal(draw.randrange(low * 10**8, high * 10**8) + cents_more) / 100:.2f}"

    ids = [name[:3].upper() + "9" for name in FIRMS]
    defaulter, *survivors = ids
    lots = ["Crude", "zorblaxBook", "QUE9 spreads"]
    members = [(own, f"{name} Securities", amount(20, 400), "") for own, name in zip(ids, FIRMS, strict=True)]
    members[1] = (*members[1][:3], "Snarvel Group")
    bids = [(lot, firm, "-" + amount(11, 140), "") for lot in lots for firm in survivors[:-1]]
    bids[0] = (*bids[0][:3], "Gribbet Brokers")
    marked = [(lot, "Energy", amount(90, 99), "-" + amount(5, 9)) for lot in lots]
    accounts = [
        (defaulter, "proprietary", "", amount(100, 200), amount(600, 700)),
        (defaulter, "customer_swaps", "Pimlowe Pension", amount(10, 20), amount(30, 40)),
    ]
    return {
        "members": drawn.table("member,name,fund,group", members),
        "defaults": drawn.table("defaulter,date,recovery", [(defaulter, "2026-03-02", amount(40, 50))]),
        "accounts": drawn.table("defaulter,account,customer,performance_bond,loss", accounts),
        "lots": drawn.table("lot,category,performance_bond,mark", marked),
        "bids": drawn.table("lot,bidder,price,agent", bids),
        "agents": drawn.table("member,agent", [(survivors[0], "Gribbet Brokers")]),
        "mandates": drawn.table("member,category,open_interest", [(m, "Energy", 734_219) for m in survivors]),
        "exemptions": drawn.table("member,category,status,reason", [(survivors[-1], "Energy", "denied", "Mizzork")]),
        "actions": "action,owner / Call Hexworp,Yarnquist desk",
        "Plinthax.txt": "not read",
    }  # fmt: skip


SETTINGS = {
    "prices": "bidder_pays",
    "title": "Project Kwondle",
    "decision": "approve Drazzik.",
    "commentary": "Flumbry says that Vyxmoor was slow.",
    "prepared_by": "The Zorblaxdesk",
    "organisation": "Oskvald’s clearing house",
}


def secrets_of(drill):
    """Every firm's amount that was given or computed, and the differences between bids, in cents."""
    amounts = {abs(entry.amount) for entry in drill.record.entries if entry.amount}
    for name in drill.results:
        for frame_row in drill.table(name).itertuples(index=False):
            amounts.update(int(abs(value) * 100) for value in frame_row if isinstance(value, Decimal))
    prices = [bid.price for bid in drill.setup.bids]
    amounts.update(abs(one - other) for one in prices for other in prices)
    amounts.update(member.fund for member in drill.members)
    return {amount for amount in amounts if amount > 10**7 and amount % 10**6}


def spellings(cents):
    """As a page or a cell could hold it: whole, in thousands or in millions, with or without commas."""
    value = Decimal(cents) / 100
    for scaled, places in ((value, 0), (value, 2), (value / 10**3, 1), (value / 10**6, 2), (value / 10**6, 3)):
        yield from (f"{scaled:.{places}f}", f"{scaled:,.{places}f}")
    yield from (str(cents), str(cents // 100), f"${value / 10**6:,.1f}m")


def shared_bytes(run):
    """By file, all that it holds, unpacked. The fonts and the charts' coordinates, which hold any digits, are cut."""
    html = (run / "report.html").read_text(encoding="utf-8")
    html = re.sub(r"data:font/[^)]+|<style>.*?</style>", "", html, flags=re.DOTALL)
    html = re.sub(r' (d|x|y|transform|viewBox|width|height)="[^"]*"', "", html)
    reader, archive = pypdf.PdfReader(run / "report.pdf"), zipfile.ZipFile(run / "report.xlsx")
    pdf = [page.extract_text() for page in reader.pages] + [reader.xmp_metadata.stream.get_data().decode()]
    pdf += [page.extract_text() for annex in run.glob("annex.pdf") for page in pypdf.PdfReader(annex).pages]
    raw = (run / "report.pdf").read_bytes().decode("latin-1")
    pdf += [str(reader.metadata), str(reader.outline), *re.findall(r"/(?:Alt|Title|T) ?\((.*?)\)", raw)]
    parts = [archive.read(name).decode() for name in archive.namelist() if "theme" not in name]
    return {"html": html, "pdf": " ".join(pdf), "xlsx": re.sub(r' (width|ht)="[^"]*"', "", " ".join(parts))}


def found_in(said, drill):
    figures = set(re.findall(r"\$?\d[\d,]*(?:\.\d+)?m?", said))
    figures |= {figure.strip("$m") for figure in figures}
    leaks = [text for cents in secrets_of(drill) for text in spellings(cents) if text in figures]
    words = [*FIRMS, *WORDS, *drill.firms, "734219", "734,219", *drill.inputs.digests.values()]
    return leaks + [word for word in words if word.casefold() in said.casefold()]


def run_of(folder, **settings):
    params = write(folder, secret_drill(), report="drill", **SETTINGS | settings)
    done = clearing("run", params, "--out", folder / "run")
    assert done.returncode == 0, done.stderr
    return folder / "run", cl.load(params)


@pytest.mark.parametrize("anonymize", [True, "aggregate"])
def test_no_byte_of_a_shared_file_holds_a_secret_or_what_is_derived_from_one(tmp_path, anonymize):
    run, drill = run_of(tmp_path, anonymize=anonymize)
    for file, said in shared_bytes(run).items():
        assert not found_in(said, drill), file
        assert "$100,000,000" in said or file == "xlsx"
        assert bool(re.search(r"Firm \d", said)) == (anonymize is True)


def test_the_same_search_finds_the_secrets_of_a_named_edition(tmp_path):
    run, drill = run_of(tmp_path)
    for said in shared_bytes(run).values():
        leaks = found_in(said, drill)
        assert len(leaks) > 50 and {"Zorblax", "Kwondle"} <= set(leaks)


def everything(analysis):
    return as_data(whole_report(analysis)), gate.sheets(analysis)


def test_moving_every_secret_within_its_band_changes_nothing_that_is_shown(load, monkeypatch):
    """This covers what a search cannot: the lengths of bars, sort keys and the order of rows."""
    monkeypatch.setattr(names, "aliases", lambda analysis: {firm: f"Firm {n}" for n, firm in enumerate(analysis.firms)})
    first, second = (load("drill", secret_drill(more), anonymize=True, **SETTINGS) for more in (0, 1_234_567))
    assert first.charged != second.charged and everything(first) == everything(second)


@pytest.mark.parametrize("anonymize", [True, "aggregate"])
@pytest.mark.parametrize("sample", SAMPLES)
def test_a_samples_edition_has_no_name_and_no_money_off_the_scale(sample, anonymize):
    analysis = cl.load(PARAMS / f"{sample}.yaml", anonymize=anonymize)
    said = text_of(whole_report(analysis)) + repr(gate.sheets(analysis))
    known = {*analysis.firms, *analysis.names.values(), *(member.group for member in analysis.members)} - {""}
    assert not [name for name in known if re.search(rf"(?<!\w){re.escape(name)}(?!\w)", said)]
    public = {f"${p.shown.removesuffix('.00')}" for p in analysis.rulebook.provisions.values() if p.kind == "money"}
    public |= set(re.findall(r"\$\d+m", analysis.rulebook.caveat))
    amounts = set(re.findall(r"\$\d(?:[\d,.]*\d)?(?:k|m|bn)?", said)) - public
    assert amounts or sample == "selection"
    assert not [text for text in amounts if not re.fullmatch(r"\$[125]0*(k|m|bn)?", text)]
    assert anonymize is True or not re.search(r"Firm \d", said)


def test_no_row_of_a_drill_has_both_an_alias_and_an_amount():
    drill = cl.load(PARAMS / "drill.yaml", anonymize=True)
    rows = [row for block in whole_report(drill) if isinstance(block, Grid) for row in block.rows]
    rows += [row for sheet in gate.sheets(drill) for row in sheet.rows]
    of_firms = [repr(row) for row in rows if re.search(r"Firm \d", repr(row))]
    assert of_firms and not [row for row in of_firms if re.search(r"\$|%", row)]


def test_aliases_follow_neither_id_nor_size_and_rows_follow_aliases():
    drill = cl.load(PARAMS / "drill.yaml", anonymize=True)
    order = [firm for firm in names.aliases(drill) if firm in drill.names]
    by_size = [member.member for member in sorted(drill.members, key=lambda member: member.fund)]
    assert order not in (sorted(order), by_size, by_size[::-1])
    (grid,) = exhibits.participation(drill)
    assert [row[0].text for row in grid.rows] == sorted(row[0].text for row in grid.rows)


def test_an_exhibit_that_knows_nothing_of_anonymity_is_withheld():
    def careless(drill):
        return [say(str(drill.setup.bids))]

    drill = cl.load(PARAMS / "drill.yaml")
    assert "KES" in text_of(gate.gated(careless)(drill))
    assert text_of(gate.gated(careless)(drill.what_if(anonymize=True))).count("KES") == 0
    with pytest.raises(TypeError, match="anonymous"):
        named_lots(drill.what_if(anonymize=True))


def test_every_exhibit_passes_through_the_gate():
    assert [name for name in exhibits.__all__ if not hasattr(getattr(exhibits, name), "__wrapped__")] == ["say"]
    assert set(" ".join(SECTIONS.values()).split()) <= set(exhibits.__all__)


def test_words_that_are_not_shareable_are_marked_as_withheld_and_never_replaced(load):
    said = text_of(whole_report(load("drill", secret_drill(), anonymize=True, **SETTINGS)))
    assert "Decision requested. Withheld" in said and "The committee is asked to" not in said
    assert "(title withheld)" in said and "Commentary. Withheld" in said and "Findings and actions. Withheld" in said


@pytest.mark.parametrize("anonymize", [True, "aggregate"])
def test_shareable_words_are_kept_with_aliases_for_names(load, anonymize):
    drill = load("drill", secret_drill(), anonymize=anonymize, shareable=["commentary", "title", "actions"], **SETTINGS)
    alias = names.aliases(drill) if anonymize is True else dict.fromkeys(drill.firms, "[a firm]")
    said = text_of(whole_report(drill))
    assert f"Flumbry says that {alias['VYX9']} was slow." in said and f"{alias['YAR9']} desk" in said
    assert "Project Kwondle" in said and "Drazzik" not in said


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("Société Générique and SOCIETE GENERIQUE", "Firm 1 and Firm 1"),
        ("Generique’s bid", "Firm 1’s bid"),
        ("ex-Ares, AresBook and its shares", "ex-Firm 2, Firm 2Book and its shares"),
        ("MAR01 on 31 Mar, in MARCH", "Firm 201 on 31 Mar, in MARCH"),
        ("Gén\u200bérique", "Firm 1"),
        ("RBX Capital (Europe) and RBX, with capital", "Firm 3 and Firm 3, with capital"),
        ("O’Brien Tierney, Lodz and Mueller", "Firm 5, Firm 6 and Firm 6"),
        ("三菱商事の入札", "Firm 4の入札"),
        ("A bid from 417 of $417m", "A bid from Firm 4 of $417m"),
    ],
)
def test_a_name_is_found_however_it_is_spelt_and_ordinary_words_are_left(load, written, shown):
    members = "member,name / A,Société Générique / MAR,Ares Trading / R1,RBX Capital (Europe) / 417,三菱商事"
    members += " / OB,O'Brien Tierney LLC / LM,Łódź Müller"
    analysis = load("x.ipynb", {"members": members})
    aliases = {"A": "Firm 1", "MAR": "Firm 2", "R1": "Firm 3", "417": "Firm 4", "OB": "Firm 5", "LM": "Firm 6"}
    assert mentions_of(analysis, aliases).replaced(written) == shown


def test_a_firm_named_like_one_of_our_headings_does_not_change_it(load):
    for path in (ROOT / "notebooks").glob("*.ipynb"):
        cells = nbformat.read(path, 4).cells
        headings = " ".join(cell.source for cell in cells if "shareable" in cell.metadata.get("tags", ()))
        words = sorted(set(re.findall(r"[A-Za-z]{4,}", headings)))
        members = drawn.table("member,name", [(f"M{n}", f"{word.title()} Qx LLC") for n, word in enumerate(words)])
        assert mentions_of(load("x.ipynb", {"members": members}), {}).replaced(headings) == headings


def test_an_anonymous_run_withholds_other_analyses_and_untagged_cells(tmp_path):
    sources = [
        "import clearinglib as cl\nfrom clearinglib import exhibits, show",
        "d = cl.load(cl.Settings.from_notebook(globals()))",
        "show(exhibits.summary(d), exhibits.say('Zorblax, in my words'))",
        "show(exhibits.lots(d.what_if(anonymize=False)), exhibits.members(d.what_if(tier_share=0)))",
        "d.charges",
    ]
    cells = list(map(nbformat.v4.new_code_cell, sources))
    figure = "import matplotlib.pyplot as plt\nplt.title('Quenthir');"
    cells.append(nbformat.v4.new_code_cell(figure, metadata={"tags": ["shareable"]}))
    for source in (
        "d.charges.head(3)",
        "print(d.explain('QUE9'))",
        "plt.barh(d.charges.member, 1);",
        "print('Lots:', len(d.input('lots')))",
    ):
        cells.append(nbformat.v4.new_code_cell(source, metadata={"tags": ["shareable"]}))
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "mine.ipynb")
    params = write(tmp_path, secret_drill(), report="mine.ipynb", anonymize=True, **SETTINGS)
    assert clearing("run", params, "--out", tmp_path / "run").returncode == 0
    said = shared_bytes(tmp_path / "run")
    assert not [file for file in said if found_in(said[file], cl.load(params))] and "<img" not in said["html"]
    assert "Withheld: an exhibit of another analysis" in said["html"] and "the analyst’s own cells" in said["pdf"]
    assert "Withheld: figures" in said["html"] and "Lots: 3" in said["html"]


def test_a_what_ifs_edits_name_no_firm_and_no_amount(tmp_path):
    drill = cl.load(one_lot(tmp_path, anonymize=True)).what_if(losses={"D": 777_000_000}, tier_share=0.5)
    (cover,) = exhibits.cover(drill)
    assert cover.what_if == ["The setting tier_share is 50%; it was 100%.", "1 loss is changed."]


def test_a_logo_that_names_a_firm_is_left_out(load):
    logo = b'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><title>%s</title></svg>'
    for title, kept in ((b"Ours", True), (b"For Zorblax", False)):
        tables = secret_drill() | {"logo.svg": logo % title}
        drill = load("drill", tables, anonymize=True, prices="bidder_pays", logo="inputs/logo.svg")
        assert bool(exhibits.cover(drill)[0].logo) == kept


def test_a_contribution_that_is_a_share_of_the_fund_is_only_a_band(load):
    tables = {
        "members": "member,fund,max_assessment / A,612345678,0 / B,700000000,0 / D,1,0",
        "defaults": "defaulter,date / D,2026-03-02",
        "accounts": "defaulter,account,performance_bond,loss / D,proprietary,0,900000000",
    }
    said = text_of(whole_report(load("drill", tables, rulebook="cds-2013", anonymize=True)))
    assert "CME’s contribution of $50m–$100m" in said  # 5% of the fund is $65.6m


@given(st.lists(st.integers(0, 10**12), max_size=14))
def test_a_firm_that_knows_the_total_and_its_own_amount_can_place_no_other_within_a_factor_of_two(amounts):
    by_firm = {f"M{n}": amount for n, amount in enumerate(amounts)}
    shown = bands.bands_by_firm(by_firm)
    assert all(list(shown.values()).count(band) >= 3 for band in shown.values())
    for reader in shown:
        for rival, (low, high) in shown.items():
            assert low <= by_firm[rival] and (high is None or by_firm[rival] < high)
            rest = [band for firm, band in shown.items() if firm not in (reader, rival)]
            most = sum(amounts) - by_firm[reader] - sum(band.low for band in rest)
            assert rival == reader or (min(most, high or most) >= 2 * low and any(b.high is None for b in rest))


def test_a_total_of_three_firms_is_withheld():
    assert bands.pooled([10**9, 10**9, 10**9, 0]).band is None
    assert bands.pooled([10**9] * 4).band == (2 * 10**9, 5 * 10**9)


def test_the_workbook_of_an_anonymous_run_has_no_formula_and_no_hidden_sheet(tmp_path):
    made = cl.run(cl.load(PARAMS / "selection.yaml", anonymize=True), tmp_path / "run", "xlsx")
    archive = zipfile.ZipFile(io.BytesIO((made / "report.xlsx").read_bytes()))
    assert re.findall(r'<sheet name="(\w+)"', archive.read("xl/workbook.xml").decode()) == [
        "Summary",
        "ranking",
        "seats",
    ]
    assert not [
        name for name in archive.namelist() if b"<f>" in archive.read(name) or b'"hidden"' in archive.read(name)
    ]
