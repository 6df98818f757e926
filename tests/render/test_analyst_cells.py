"""What the analyst adds to a notebook reaches the report, or leaves a marked gap."""

import base64
import io
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
import openpyxl
import pandas as pd
import pytest
from PIL import Image
from support import CASES, ROOT, clearing, first_page, flags, pdf_pages, text_of, with_notebook

import clearinglib as cl
from clearinglib import exhibits
from clearinglib.core import scratch
from clearinglib.render import html, pdf
from clearinglib.render.analyst_cells.html import from_html
from clearinglib.render.analyst_cells.markdown import from_markdown
from clearinglib.render.analyst_cells.outputs import from_output
from clearinglib.render.document import assemble
from clearinglib.render.notebook import from_notebook
from clearinglib.render.office import word
from clearinglib.reporting.pages.blocks import Cell, Cover, Grid, Head, Picture
from clearinglib.runs.notebook import check_typed_settings, refuse_idle_extras


def styled(source, style):
    return [span.text for block in from_markdown(source) for span in block.spans if span.style == style]


def displayed(**data):
    return list(from_output({"output_type": "display_data", "data": data}))


@pytest.mark.parametrize(
    "source", ["$5m or $6m", "$5m-$6m", "$5m in US$ terms", r"\$a\$", "from $1,000 to $2,000.", "$ x $"]
)
def test_money_is_no_formula(source):
    assert not styled(source, "math") and text_of(from_markdown(source)).count("$") == 2


def test_formulas_footnotes_and_strike_through_reach_every_edition():
    source = "Pay $5m, as $c = L*f_i*w$ and $0.5\\,m$ ~~not~~ A&notes.[^1]\n\n$$\\frac{a}{b}$$\n\n[^1]: Our own."
    assert styled(source, "math") == ["c = L*f_i*w", "0.5\\,m", "\\frac{a}{b}"]
    assert (styled(source, "strike"), styled(source, "raised")) == (["not"], ["1", "1"])
    document = assemble(Cover("Own"), from_markdown(source))
    page = html.render(document).data.decode()
    printed = first_page(pdf.render(document).data)
    assert page.count("<img alt=") == 3 and "<s>not</s>" in page and "A&amp;notes" in page
    assert "Our own." in printed and "frac" not in printed and word.render(document).data


def test_a_formula_that_cannot_be_set_is_shown_as_typed_with_a_warning():
    document = assemble(Cover("Own"), displayed(**{"text/latex": r"$\begin{cases} a \end{cases}$"}))
    assert r"\begin{cases}" in text_of(placed.block for placed in document.blocks) and "as typed" in document.gaps[0]


def test_a_list_whose_formulas_can_be_set_has_no_warning():
    assert not assemble(Cover("Own"), from_markdown("1. first $x^2$\n   - plain")).gaps


def test_mixed_html_keeps_its_order():
    table = "<table><tr><th>charge</th></tr><tr><td>{}</td></tr></table>".format
    said = text_of(from_html(f"<div><h3>Before</h3>{table(111)}then <b>this</b><h3>After</h3>{table(222)}</div>"))
    places = [said.index(word) for word in ("Before", "111", "then this", "After", "222")]
    assert places == sorted(places)


def test_a_stylers_colours_survive_and_nothing_else_of_its_css():
    styler = pd.DataFrame({"a": [1, 2]}).style.highlight_max(color="yellow")
    (grid,) = from_html(styler.highlight_min(props="color: url(http://example.invalid/x)").to_html())
    assert [row[1].colours for row in grid.rows] == [(), ("#ffff00", "")]
    document = assemble(Cover("Own"), [grid])
    assert b"background:#ffff00" in html.render(document).data and pdf.render(document).data


def test_a_spanning_cell_is_shown_once():
    (grid,) = from_html(
        "<table><thead><tr><td colspan=2>Who pays</td></tr><tr><th>firm</th><th>paid</th></tr></thead>"
        "<tbody><tr><th colspan=2>Energy</th></tr><tr><td>004</td><td>6</td></tr></tbody>"
        "<tfoot><tr><td colspan=2>Desk records</td></tr></tfoot></table>"
    )
    assert (grid.title, grid.note, [head.align for head in grid.heads]) == (
        "Who pays",
        "Desk records",
        ["left", "right"],
    )
    assert pdf_pages(pdf.render(assemble(Cover("Own"), [grid])).data)[0].count("Energy") == 1


@pytest.mark.parametrize(
    "data",
    [
        {"application/vnd.plotly.v1+json": {}},
        {"application/vnd.jupyter.widget-view+json": {}, "text/plain": "Output()"},
        {"text/html": "<div id=chart></div><script>draw()</script>"},
        {"text/html": "<img src='https://example.invalid/a.png'>"},
        {"text/markdown": "![](not-there.png)"},
        {"application/pdf": "", "text/plain": "<Figure size 640x480>"},
    ],
)
def test_an_output_that_cannot_be_shown_leaves_a_gap_and_a_warning(data):
    (warning,) = assemble(Cover("Own"), displayed(**data)).gaps
    assert warning.startswith("Not shown:")


def test_long_output_is_cut_with_a_note_and_a_long_line_stays_on_the_page():
    printed = [nbformat.v4.new_output("stream", text="0123456789" * 30 + "END\n")] * 40_000
    hidden = nbformat.v4.new_code_cell(outputs=[nbformat.v4.new_output("stream", text="scratch")])
    hidden.metadata["tags"] = ["remove-output"]
    document = from_notebook(
        {"cells": [{"cell_type": "code", "metadata": {}, "outputs": printed}, hidden]}, None, Path()
    )
    pages = pdf_pages(pdf.render(document).data)
    assert len(pages) < 8 and "END" in pages[0] and "characters of this output" in pages[-1]
    assert "scratch" not in "".join(pages) and len(document.gaps) == 1


def test_tables_share_an_allowance_of_cells():
    grid = Grid("", [Head("a")] * 10, [[Cell("1")] * 10] * 5000)
    grids = [placed.block for placed in assemble(Cover("Own"), [grid] * 8).blocks if isinstance(placed.block, Grid)]
    assert len(grids[0].rows) == 5000 and sum(len(shown.rows) for shown in grids) < 12_500
    assert "of 5,000 rows" in grids[-1].note


def test_a_jpeg_for_print_is_converted_for_the_pdf():
    file = io.BytesIO()
    Image.new("CMYK", (9, 9)).save(file, "JPEG")
    picture = Picture("image/jpeg", base64.b64encode(file.getvalue()).decode())
    assert pdf.render(assemble(Cover("Own"), [picture])).data.startswith(b"%PDF")


def test_commentary_quotes_figures_by_name_and_an_anonymous_edition_withholds_them(load):
    tables = {
        "members": "member,fund / A,300000000 / B,100000000 / D,0",
        "defaults": "defaulter,date / D,2026-03-02",
        "accounts": "defaulter,account,performance_bond,loss / D,proprietary,0,140000000",
    }
    words = "Of {loss}, {charges.A.total:exact} falls on one of {charges.rows}. {charges.Z.total} {ABC}"
    drill = load("drill", tables, commentary=words)
    assert "Of $140.0m, $30,000,000.00 falls on one of 2. {charges.Z.total} {ABC}" in text_of(exhibits.actions(drill))
    assert "See {charges.Z.total}." in flags(drill)
    said = text_of(exhibits.actions(load("drill", tables, commentary=words, anonymize=True, shareable=["commentary"])))
    assert "Of [figure withheld], [figure withheld] falls" in said


@pytest.mark.parametrize(
    ("sources", "said"),
    [
        (["print(1)"], "No cell"),
        (["%time 1\nlimit = 10", "print(limit)"], "a value of its own"),
        (["limit = float(limit)"], ""),
        (["limit = 10  # tagged", "print(limit)"], ""),
        (["def f():\n    limit = 1\nprint(limit)"], ""),
    ],
)
def test_an_extra_must_be_used_as_it_was_given(sources, said):
    cells = [
        nbformat.v4.new_code_cell(source, metadata={"tags": ["parameters"] * ("tagged" in source)})
        for source in sources
    ]
    settings = cl.load(CASES / "one-lot" / "params.yaml", extra={"limit": "25"}).settings
    try:
        refuse_idle_extras(nbformat.v4.new_notebook(cells=cells), settings, "mine.ipynb")
    except cl.InputError as error:
        assert said and said in str(error)
    else:
        assert not said


def test_a_value_typed_in_the_parameters_cell_is_never_replaced_without_a_word():
    def check(source, settings):
        cell = nbformat.v4.new_code_cell(source, metadata={"tags": ["parameters"]})
        return check_typed_settings(nbformat.v4.new_notebook(cells=[cell]), settings)

    settings = cl.Settings.of({"title": "Filed", "commentary": "Filed", "member": "A"}, origin="run.yaml")
    assert check("title = 'Filed'\ncommentary = None", settings) == []
    for name in ("title", "commentary"):
        with pytest.raises(cl.InputError, match=f"parameters cell, {name}: This differs"):
            check(f"{name} = 'Typed'", settings)
    assert "took `member` from run.yaml" in check("member = 'B'", settings)[0]
    assert "took `title` from run.yaml" in check("title = f'Drill {year}'", settings)[0]
    assert "took `title` from -p" in check("title = 'Typed'", settings.passing("-p", title="Passed"))[0]


@pytest.mark.parametrize(
    ("report", "params", "said"),
    [
        ("drill", "fund.yaml", "notebooks/fund.ipynb"),
        ("stress", "fund.yaml", "notebooks/fund.ipynb"),
        ("selection", "investigation.yaml", "notebooks/drill.ipynb"),
        ("investigation", "stress.yaml", "notebooks/stress.ipynb"),
        ("fund", "lost.yaml", f"no file at {ROOT / 'params' / 'lost.yaml'}"),
    ],
)
def test_a_failed_load_says_where_to_turn_and_forgets_the_last_analysis(report, params, said, monkeypatch):
    monkeypatch.chdir(ROOT / "notebooks")
    name = "case" if report == "investigation" else report
    namespace = {"params": f"../params/{params}", name: "the last analysis"}
    with pytest.raises(cl.InputError) as refusal:
        exec(nbformat.read(f"{report}.ipynb", 4).cells[2].source, namespace)
    assert said in str(refusal.value)
    assert name not in namespace


def test_a_line_that_rewrites_itself_shows_its_last_state():
    printed = {"output_type": "stream", "name": "stdout", "text": "Start\r\n\rStep 10\rStep 9\r\x1b[0m\nEnd"}
    assert [block.text for block in from_output(printed)] == ["Start\nStep 9\nEnd"]


def test_modules_beside_the_notebook_import_and_are_kept_and_their_table_reaches_the_workbook(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    (tmp_path / "house").mkdir()
    (tmp_path / "house" / "limits.py").write_text("LIMIT = 7.5\n")
    (tmp_path / "desk.py").write_text("from house.limits import LIMIT\n")
    (tmp_path / "unused.py").write_text("")
    params = with_notebook(tmp_path, "import desk, pandas\npandas.DataFrame({'limit': [desk.LIMIT], 'note': ['=1+1']})")
    done = clearing("run", params, "--out", tmp_path / "run", "--format", "xlsx")
    assert done.returncode == 0, done.stderr
    assert sorted(path.name for path in (tmp_path / "run").rglob("*.py")) == ["desk.py", "limits.py"]
    (tmp_path / "desk.py").unlink()
    assert clearing("run", tmp_path / "run", "--out", tmp_path / "again", "--format", "xlsx").returncode == 0
    assert clearing("verify", tmp_path / "run").returncode == 0
    limit, note = openpyxl.load_workbook(tmp_path / "again" / "report.xlsx")["own_1"][2]
    assert (limit.value, note.value, note.data_type) == (7.5, "=1+1", "s")


def test_a_wrong_magic_is_named(tmp_path):
    done = clearing("run", with_notebook(tmp_path, "%matplotlibb inline"), "--out", tmp_path / "run")
    assert done.returncode and "`%matplotlibb` not found" in done.stderr


def test_only_stale_temporary_folders_of_ours_are_swept(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    living = scratch.new_scratch()
    old = scratch.new_scratch()
    users = tmp_path / "clearing-notes"
    users.mkdir()
    for path in (users, *old.iterdir()):
        os.utime(path, (0, 0))
    if os.name == "posix":
        killed = "from clearinglib.core.scratch import new_scratch; new_scratch()"
        subprocess.run([sys.executable, "-c", killed], env=os.environ | {"TMPDIR": str(tmp_path)}, check=True)
    scratch.sweep()
    assert set(tmp_path.iterdir()) == {living, users}
