"""The manual's examples run, and what it says of the code is so. `console` blocks need tools or a desk of their own."""

import re
import runpy
from functools import reduce
from importlib import import_module

import pytest
from support import ROOT, examples, run_examples

import clearinglib as cl
from clearinglib.rules import rulebook
from clearinglib.runs.starter import copy_starter

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.stem)
def test_a_pages_examples_run(page, tmp_path, monkeypatch):
    copy_starter(tmp_path)
    monkeypatch.chdir(tmp_path)
    assert run_examples(page) > 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists()
        heading = f"# {anchor.replace('-', ' ')}\n"
        assert not anchor or heading in path.read_text(encoding="utf-8").lower().replace("?", "")


def test_generated_files_are_up_to_date(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tools")
    files = runpy.run_path(str(ROOT / "tools" / "generate.py"))["generated"]()
    assert len(files) > 3 and not [path for path, text in files.items() if path.read_text(encoding="utf-8") != text]


def test_the_api_page_names_every_export():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert not [
        name for name in {*cl.__all__, *cl.exhibits.__all__} - {"__version__"} if not re.search(rf"[`.]{name}\b", page)
    ]


def test_the_auditors_page_has_every_provision_with_a_real_function_and_test():
    page = (ROOT / "docs" / "rules.md").read_text(encoding="utf-8")
    rows = [line.strip("| ").split(" | ") for line in page.splitlines() if line.count(" | ") == 5 and "`" in line]
    provisions = [p for name in rulebook.NAMES for p in rulebook.load(name).provisions.values()]
    listed = {tuple(row[:3]) for row in rows}
    assert listed <= {(p.cites, p.basis, p.says) for p in provisions}
    assert {p.name for p in provisions if (p.cites, p.basis, p.says) in listed} == {p.name for p in provisions}
    tests = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tests" / "rules").glob("*.py"))
    for function, test in ((row[4].strip("`"), row[5].strip("`")) for row in rows):
        home, *names = function.split(".")
        if home.istitle():
            owner = getattr(cl, home)
        elif home == "sweep":
            owner = import_module("clearinglib.solvers.sweep")
        else:
            owner = import_module(f"clearinglib.rules.{home}")
        assert reduce(getattr, names, owner)
        assert f"def {test}(" in tests or (ROOT / "tests" / test / "expected").is_dir()


def test_the_readmes_first_drill_gives_the_charges_that_it_says(tmp_path):
    page = (ROOT / "README.md").read_text(encoding="utf-8")
    names, _, contents = re.search(r"\| `members.csv` .*\n.*\n.*", page)[0].replace("`", "").splitlines()
    for name, text in zip(names.strip("| ").split(" | "), contents.strip("| ").split(" | "), strict=True):
        (tmp_path / name).write_text(text.replace("<br>", "\n"))
    drill = cl.load(tmp_path / "drill.yaml")
    assert list(drill.charges.total) == [30_000_000, 10_000_000] and not drill.flags
