"""The manual's examples run as they are written, and what it says of the code is so.

A `console` block needs tools or a desk of its own, so only its `clearing run` commands are run.
"""

import re
import runpy
import shlex

import pytest
from support import ROOT, assert_is_a_sound_run, clearing, examples, run_examples

import clearinglib as cl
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


def save_first_drill(folder):
    """Save the files that the README's table lists for a first drill."""
    page = (ROOT / "README.md").read_text(encoding="utf-8")
    names, _, contents = re.search(r"\| `members.csv` .*\n.*\n.*", page)[0].replace("`", "").splitlines()
    folder.mkdir()
    for name, text in zip(names.strip("| ").split(" | "), contents.strip("| ").split(" | "), strict=True):
        (folder / name).write_text(text.replace("<br>", "\n"))


def test_the_readmes_first_drill_gives_the_charges_that_it_says(tmp_path):
    save_first_drill(tmp_path / "first")
    drill = cl.load(tmp_path / "first" / "drill.yaml")
    assert list(drill.charges.total) == [30_000_000, 10_000_000] and not drill.flags


def console_runs():
    """Return the arguments of each distinct `clearing run` command in a `console` block."""
    commands = set()
    for page in PAGES:
        for block in re.findall(r"```console\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL):
            for arguments in re.findall(r"\bclearing (run .*)", block):
                commands.add(tuple(shlex.split(arguments, comments=True)))
    assert commands
    return sorted(commands)


@pytest.mark.usefixtures("cold_kernels")
@pytest.mark.parametrize("arguments", console_runs(), ids=" ".join)
def test_a_run_in_a_console_block_makes_its_report(arguments, tmp_path):
    copy_starter(tmp_path)
    save_first_drill(tmp_path / "first")
    done = clearing(*arguments, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert_is_a_sound_run(tmp_path / done.stdout.strip())
