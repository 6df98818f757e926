"""What a type checker and completion see of the public API."""

import re

import pytest
from IPython.core.completer import provisionalcompleter
from IPython.core.interactiveshell import InteractiveShell
from mypy import api
from support import PARAMS, ROOT

import clearinglib as cl

SOUND = """\
import clearinglib as cl
drill = cl.Drill.load("drill.yaml", tier_share=0.5)
drill.what_if(tier_share=1, losses={"D": 1}, tables={"bids": drill.input("bids")}).charges
cl.show(cl.exhibits.lots(drill), cl.exhibits.cover(cl.load("any.yaml")))
cl.run(drill, out="run", formats=["html"]).name
cl.load("any.yaml").ranking, drill.rulebook.competitive_band
"""
SLIPS = [
    "drill.chargez",
    "cl.Dril",
    "drill.what_if(tier_shar=1)",
    'cl.load("any.yaml").chargez',
    'cl.load("any.yaml").what_if(tier_shar=1)',
    'cl.load("any.yaml", titel="x")',
    "drill.rulebook.competitive_bandd",
    "cl.exhibits.lotz",
    'cl.exhibits.lots(cl.Selection.load("any.yaml"))',
]


def test_mypy_refuses_each_slip_and_nothing_else(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    (tmp_path / "program.py").write_text(SOUND + "\n".join(SLIPS))
    said, _, _ = api.run([str(tmp_path / "program.py")])
    first = len(SOUND.splitlines()) + 1
    assert {int(line) for line in re.findall(r"program\.py:(\d+): error", said)} == set(
        range(first, first + len(SLIPS))
    )


@pytest.mark.parametrize("sample", ["drill", "selection", "fund", "stress"])
def test_each_result_table_is_an_attribute(sample):
    analysis = cl.load(PARAMS / f"{sample}.yaml")
    assert analysis.results
    assert all(getattr(analysis, name).equals(analysis.table(name)) for name in analysis.results)


@pytest.mark.parametrize("jedi", [False, True])
def test_ipython_completes_the_result_tables(jedi):
    drill = cl.load(PARAMS / "drill.yaml")
    shell = InteractiveShell(user_ns={"drill": drill})
    shell.Completer.use_jedi = jedi
    shell.Completer.jedi_compute_type_timeout = 0
    with provisionalcompleter():
        offered = {found.text.rpartition(".")[2] for found in shell.Completer.completions("drill.", 6)}
    assert offered >= {*drill.results, "what_if", "explain"}
