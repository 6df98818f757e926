"""Building inputs in a line or two, and reading results back."""

import csv
import io
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from decimal import Decimal
from pathlib import Path
from unittest.mock import patch

import pypdf
import pytest
import yaml

import clearinglib as cl
from clearinglib import cli, exhibits
from clearinglib.core.doubts import DoubtError

ROOT = Path(__file__).parents[1]
CASES, MESSY, PARAMS = ROOT / "tests" / "cases", ROOT / "tests" / "messy", ROOT / "params"
M = 1_000_000
LIBREOFFICE_PARTS = {".xlsx": "calc", ".docx": "writer", ".pptx": "impress"}


def write(folder, tables, **settings):
    """A parameter file and its inputs. A table is CSV text in which ` / ` separates rows, or a file's bytes."""
    (folder / "inputs").mkdir(parents=True, exist_ok=True)
    for name, content in tables.items():
        path = folder / "inputs" / (name if "." in name else f"{name}.csv")
        if content is None:
            path.unlink(missing_ok=True)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.replace(" / ", "\n").encode())
    settings = {"inputs": "inputs"} | settings
    (folder / "params.yaml").write_text(yaml.safe_dump(settings, allow_unicode=True), encoding="utf-8")
    return folder / "params.yaml"


def one_lot(folder, tables=None, **settings):
    """The one-lot case, with some tables or settings replaced."""
    shutil.copytree(CASES / "one-lot" / "inputs", folder / "inputs", dirs_exist_ok=True)
    return write(folder, tables or {}, **{"report": "drill", "prices": "bidder_pays"} | settings)


def with_notebook(folder, *sources, **settings):
    """The one-lot case, reported by a notebook of these cells."""
    import nbformat  # slow to import, and most tests need none

    nbformat.write(nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources))), folder / "mine.ipynb")
    return one_lot(folder, report="mine.ipynb", **settings)


def accepting(open_analysis, *arguments, **settings):
    """Open an analysis with each of its doubts accepted, for a test of arithmetic on unrealistic data."""
    try:
        return open_analysis(*arguments, **settings)
    except DoubtError as error:
        return open_analysis(*arguments, **settings, accept={doubt.id: "Test data" for doubt in error.doubts})


def load_accepting(source, **settings):
    return accepting(cl.load, source, **settings)


def doubts(source, **settings):
    """Return, by id, the description of each doubt for which some inputs are refused."""
    try:
        cl.load(source, **settings)
    except DoubtError as error:
        return {doubt.id: doubt.problem.message for doubt in error.doubts}
    return {}


def refusal(params, **settings):
    try:
        cl.load(params, **settings)
    except cl.InputError as error:
        return str(error)
    raise AssertionError("the input was accepted")


def values(analysis, table, keys, column):
    """One column of a result table by its keys, without the zeros."""
    rows, keys = analysis.table(table).to_dict("records"), keys.split()
    return {row[keys[0]] if len(keys) == 1 else tuple(row[k] for k in keys): row[column] for row in rows if row[column]}


def millions(**amounts):
    return {name: Decimal(str(amount)) * M for name, amount in amounts.items()}


def rows_of(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def flags(analysis):
    return "\n".join(map(str, analysis.flags))


def as_data(blocks):
    """Blocks as they would be read back from JSON."""
    return json.loads(json.dumps([block.data() for block in blocks]))


def text_of(blocks):
    """Every string in some blocks, a line each, with the spans of a paragraph joined."""

    def strings(value):
        if isinstance(value, dict):
            if "spans" in value:
                return ["".join(span[0] for span in value["spans"])]
            return [text for item in value.values() for text in strings(item)]
        return [text for item in value for text in strings(item)] if isinstance(value, list) else [str(value)]

    return "\n".join(strings(as_data(blocks)))


SECTIONS = {
    "drill": "summary objectives participation lots accounts waterfall members recovery services trend actions "
    "drill_detail appendix",
    "selection": "summary seats changes categories stability close_calls exemptions completeness "
    "selection_detail appendix",
    "fund": "summary size requirements concentration completeness fund_detail appendix",
    "stress": "summary worst_scenarios worst_charges reverse_stress stress_detail appendix",
}


def whole_report(analysis):
    """The blocks that the analysis's notebook shows, with no kernel."""
    names = ["cover", *SECTIONS[analysis.kind].split()]
    return [block for name in names for block in getattr(exhibits, name)(analysis)]


def pdf_pages(data):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(data)).pages]


def first_page(data):
    """The text of a PDF's first page. Extracting every page of a report takes a second or more."""
    return " ".join(pypdf.PdfReader(io.BytesIO(data)).pages[0].extract_text().split())


def skip_outside_ci(reason):
    """CI installs every program that a test needs, so there a missing one is a failure."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def convert_in_libreoffice(files, kind, folder):
    """Open the files and save them in `folder`. Linux installs each part of LibreOffice apart, with its own command."""
    for part in {LIBREOFFICE_PARTS[file.suffix] for file in files}:
        if not (shutil.which(f"lo{part}") or shutil.which(f"s{part}")):
            skip_outside_ci(f"LibreOffice {part.title()} is not installed")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    arguments = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", folder, *files]
    subprocess.run(arguments, check=True, capture_output=True, timeout=120)


def command(*arguments):
    return [sys.executable, "-m", "clearinglib", *map(str, arguments)]


def in_own_process(*arguments, **options):
    return subprocess.run(
        command(*arguments), capture_output=True, encoding="utf-8", errors="replace", timeout=300, **options
    )


def clearing(*arguments, cwd="."):
    """The command in this process, which spares its start-up. Where the process matters, use `in_own_process`."""
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    with (
        chdir(cwd),
        redirect_stdout(out),
        redirect_stderr(err),
        patch("clearinglib.core.console.stop_as_if_interrupted"),
    ):
        try:
            status = cli.main(list(map(str, arguments)))
        except SystemExit as leaving:
            status = leaving.code
    said = [stream.buffer.getvalue().decode().replace("\r\n", "\n") for stream in (out, err)]
    return subprocess.CompletedProcess(arguments, status, *said)


def examples(page):
    return re.findall(r"```(sh|python|yaml)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def run_examples(page, adapt=lambda arguments: arguments):
    """Run a page's examples in the current folder, which holds the samples, and return how many there were.

    Each `clearing` command is run with the arguments that `adapt` returns for it.
    """
    namespace = {}
    for language, text in examples(page):
        if language == "python":
            exec(text, namespace)
        elif language == "yaml" and text.startswith("extends:"):
            Path("params", "desk.yaml").write_text(text)
            assert cl.load("params/drill.yaml", rulebook="desk.yaml").checks
        elif language == "yaml":
            Path("params", "example.yaml").write_text(text)
            assert cl.load("params/example.yaml").checks
        else:
            for program, *arguments in map(shlex.split, text.splitlines()):
                done = clearing(*adapt(arguments))
                assert program == "clearing" and done.returncode == 0, done.stderr
                if done.args[0] == "run":
                    assert_is_a_sound_run(done.stdout.strip())
    return len(examples(page))


def assert_is_a_sound_run(folder):
    """A folder that `clearing run` printed holds a report, and verifies."""
    assert {path.suffix for path in Path(folder).glob("report.*")} > {".ipynb"}
    if (pdf := Path(folder, "report.pdf")).exists():
        assert "The committee is asked to" in first_page(pdf.read_bytes())
    if (page := Path(folder, "report.html")).exists():
        html = page.read_text(encoding="utf-8")
        assert "Signature and date" in html and "VBox" not in html
        assert not re.search(r'</h2>\s*(<h2|<p class="absent)', html), "a section is empty"
    verified = clearing("verify", folder)
    assert verified.returncode == 0, verified.stderr
