"""An anonymous run is refused if a finished file names a firm, and otherwise gathers its reports in `share/`."""

import json
import os
from dataclasses import replace

import docx
import pptx
import pytest
from support import PARAMS, clearing, one_lot, write

import clearinglib as cl
from clearinglib.catalog import resolve
from clearinglib.render.document import assemble
from clearinglib.render.formats import FORMATS
from clearinglib.reporting.anonymous.mentions import everyone_in
from clearinglib.reporting.pages.blocks import Contents, Cover, Heading, Picture, Span, Text, say
from clearinglib.reporting.pages.sheets import Workbook
from clearinglib.runs.leaks import refuse_named_firms
from clearinglib.runs.verify import verify_run

NAMES = ["Wolvenhurst Kapital", "Wolvenhurst", "WVK", "Prime Clearing"]
DOT = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAIAAACQd1PeAAAADElEQVR4nGP4z8AAAAMBAQDJ/pLvAAAAAElFTkSuQmCC"


def render(format, *blocks, title="Drill"):
    document = assemble(Cover(title), [*blocks, Contents(), Heading("Result")])
    document = replace(document, workbook=Workbook(list(blocks), [], "USD", []))
    return {FORMATS[format].file: resolve(FORMATS[format].renderer)(document).data}


def search(files, names=NAMES):
    """Return the refusal's message, which is empty if the files pass."""
    try:
        refuse_named_firms(files, dict.fromkeys(names, "[a firm]"), "USD", ())
    except cl.InputError as error:
        return str(error)
    return ""


@pytest.mark.parametrize("format", FORMATS)
def test_a_name_is_found_across_runs_and_an_id_in_a_title(format):
    split = Text([Span("Won by Wolven"), Span("hurst", "strong")])
    assert f"report.{format}, " in search(render(format, split))
    assert '"WVK"' in search(render(format, say("All is well."), title="Default of WVK"))
    assert not search(render(format, say("All is well.")))


@pytest.mark.parametrize("format", ["html", "pdf", "docx"])
@pytest.mark.parametrize(
    "block",
    [Text([Span("See here", "", "https://wolvenhurstbank.example")]), Picture("image/png", DOT, alt="Wolvenhurst")],
    ids=["link", "alternative text"],
)
def test_a_name_is_found_where_the_page_does_not_show_it(format, block):
    assert "wolvenhurst" in search(render(format, block)).lower()


def test_a_name_made_of_ordinary_words_is_found_and_so_is_an_id_that_spells_one():
    assert '"WIN"' in search(render("docx", say("Default of WIN.")), ["WIN"])
    assert '"Prime Clearing"' in search(render("docx", say("Prime Clearing won.")))


@pytest.mark.parametrize("format", FORMATS)
def test_markup_fonts_and_parts_of_words_are_not_taken_for_names(format):
    names = ["Calibri", "Source Sans", "xmlns", "RP", "A1", "AAAA", "STAN", "Fifth", "Excel"]
    assert not search(render(format, say("Stanzas are well."), Picture("image/png", DOT)), names)


@pytest.mark.parametrize("sample", ["drill", "selection", "fund", "stress"])
def test_no_name_of_a_samples_firm_passes_for_our_own_wording(sample):
    analysis = cl.load(PARAMS / f"{sample}.yaml")
    names = everyone_in(analysis).stand_ins
    for name in analysis.names.values():
        assert search({"report.html": f"<p>Won by {name}.</p>".encode()}, names), name


def write_drill(folder, members, **settings):
    """The first of the members, which are pairs of an id and a name, defaults."""
    defaulter = members[0][0]
    rows = [f"{firm},{name},{60 + place}000000" for place, (firm, name) in enumerate(members)]
    tables = {
        "members": " / ".join(["member,name,fund", *rows]),
        "defaults": f"defaulter,date / {defaulter},2026-05-04",
        "accounts": f"defaulter,account,performance_bond,loss / {defaulter},proprietary,100000000,400000000",
    }
    return write(folder, tables, report="drill", anonymize=True, **settings)


def test_firms_named_like_our_own_words_still_get_an_anonymous_edition(tmp_path):
    ids = ["A", "007", "MAR", "USD", "CME", "B", "802", "PDF", "2026", "THE", "1"]
    names = ["Firm 01", "May", "Base", "Energy", "Firm A", "Fifth Third Bank", "Total", "Page", "Draft", "Member 2", ""]
    params = write_drill(tmp_path, list(zip(ids, names, strict=True)))
    done = clearing("run", params, "--format", ",".join(FORMATS), "--out", tmp_path / "run")
    assert done.returncode == 0, done.stderr


def test_a_name_in_a_templates_design_refuses_the_run_and_says_where(tmp_path):
    report, deck = docx.Document(), pptx.Presentation()
    report.sections[0].header.paragraphs[0].add_run("Winner: Wolven")
    report.sections[0].header.paragraphs[0].add_run("hurst")
    report.save(tmp_path / "house.docx")
    deck.slide_master.shapes[0].text = "Default of TKV"
    deck.save(tmp_path / "house.pptx")
    members = [("TKV", "Tarkovane Futures"), ("WVK", "Wolvenhurst Kapital"), ("JJN", "Jinjolari Nominees")]
    params = write_drill(tmp_path, members, word_template="house.docx", slide_template="house.pptx")
    done = clearing("run", params, "--format", "docx,pptx", "--out", tmp_path / "reports" / "run")
    assert done.returncode == 2 and not done.stdout and not (tmp_path / "reports").exists()
    assert 'report.docx, word/header1.xml: It holds "Wolvenhurst"' in done.stderr
    assert 'report.pptx, ppt/slideMasters/slideMaster1.xml: It holds "TKV"' in done.stderr
    assert "run without `word_template`" in done.stderr


def test_share_holds_copies_of_the_anonymous_reports_and_nothing_else(tmp_path):
    run = tmp_path / "run"
    done = clearing("run", one_lot(tmp_path, anonymize=True, member_sheets=True), "--format", "html,xlsx", "--out", run)
    assert done.stdout == f"{run}\n" and f"may be shared are in {run / 'share'}" in done.stderr
    shareable = json.loads((run / "manifest.json").read_bytes())["shareable"]
    assert sorted(os.listdir(run / "share")) == shareable == ["report.html", "report.xlsx"]
    assert all((run / "share" / name).read_bytes() == (run / name).read_bytes() for name in shareable)
    assert "share/" in (run / "README.txt").read_text(encoding="utf-8") and verify_run(run) == []
    (run / "share" / "aliases.csv").write_bytes((run / "aliases.csv").read_bytes())
    assert verify_run(run) == ["share/aliases.csv is not part of the run."]


@pytest.mark.parametrize("anonymize", [True, False])
def test_python_makes_and_names_share_for_an_anonymous_run_alone(tmp_path, capsys, anonymize):
    run = cl.run(cl.load(one_lot(tmp_path, anonymize=anonymize)), tmp_path / "run", "html")
    assert (run / "share").exists() == (str(run / "share") in capsys.readouterr().err) == anonymize
