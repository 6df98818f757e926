"""The manual's lists of paragraphs and provisions agree with the rulebooks, the code and the tests."""

import re
from functools import cache
from importlib import import_module
from pkgutil import resolve_name

import pytest
from support import ROOT

from clearinglib.rules import rulebook

TESTS = ROOT / "tests"


@pytest.fixture
def paragraphs(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tools")
    return import_module("paragraphs")


@cache
def names_of_tests():
    files = [*TESTS.glob("test_*.py"), *TESTS.glob("*/test_*.py")]
    return {name for path in files for name in re.findall(r"^def (test_\w+)", path.read_text(encoding="utf-8"), re.M)}


def assert_both_exist(function, test):
    home = function.split(".")[0]
    packages = {"sweep": "clearinglib.solvers", "calculators": "clearinglib", "currencies": "clearinglib.inputs.tables"}
    package = packages.get(home, "clearinglib.rules")
    assert resolve_name(f"clearinglib:{function}" if home.istitle() else f"{package}.{function}")
    assert test in names_of_tests() or (TESTS / test / "expected").is_dir()


@pytest.mark.parametrize("name", rulebook.NAMES)
def test_every_provision_names_a_real_function_and_test(name):
    for provision in rulebook.load(name).provisions.values():
        assert provision.code and provision.test, f"Give {provision.name} its `code` and `test` in the rulebook."
        assert_both_exist(provision.code, provision.test)


def test_every_paragraph_names_real_functions_and_tests(paragraphs):
    named = [pair for rows in paragraphs.read_rows().values() for row in rows for pair in row.tests.items()]
    assert ("refunds.borne_by_holders", "test_a_defaulter_is_repaid_the_haircut_of_its_sound_customer") in named
    for function, test in named:
        assert_both_exist(function, test)


def test_every_paragraph_has_a_function_or_a_reason_and_every_citation_has_a_row(paragraphs):
    assert list(paragraphs.find_faults(paragraphs.read_rows())) == []


@pytest.mark.parametrize(
    ("paragraph", "field", "value", "fault"),
    [
        ("802.E", "tests", {}, "802.E of 8 has no function"),
        ("802.E", "status", "not modelled", "802.E of 8 has a function"),
        ("802.E", "paragraph", "802.Z", "refunds of base cites 802.E"),
        ("802.G.6", "paragraph", "802.G.7", "transfer of base cites 802.G.6"),  # 802.G's own row does not stand in
        ("801", "note", "", "801 of 8 has no reason"),
        ("802.B.8", "tests", {}, "points to 802.B.8"),
    ],
)
def test_a_list_that_is_out_of_step_is_at_fault(paragraphs, paragraph, field, value, fault):
    texts = paragraphs.read_rows()
    setattr(paragraphs.find_row(paragraph, texts["8"]), field, value)
    assert fault in "\n".join(paragraphs.find_faults(texts))


@pytest.mark.parametrize(
    ("cites", "in_full"),
    [
        ("802.G.3 and 4", ["802.G.3", "802.G.4"]),
        ("802.B.7(b)(v)(B) and (C)", ["802.B.7(b)(v)(B)", "802.B.7(b)(v)(C)"]),
        ("802.A.2; 820", ["802.A.2", "820"]),
        ("810 and 811", ["810", "811"]),
        ("8H, Mitigation of CDS Loss", ["8H, Mitigation of CDS Loss"]),
    ],
)
def test_a_citation_is_split_into_whole_paragraphs(paragraphs, cites, in_full):
    assert list(paragraphs.split_citation(cites)) == in_full
