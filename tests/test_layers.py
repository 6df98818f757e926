"""The shape of the package: imports point down, and everything imported is declared."""

import ast
import graphlib
import re
import sys
import tomllib
from functools import cache
from importlib.metadata import packages_distributions

import pytest
from support import ROOT

LAYERS = [
    "calculators",
    "cli",
    "runs",
    "render",
    "exhibits",
    "reports",
    "reporting",
    "inputs",
    "solvers",
    "rules",
    "core",
    "catalog",
    "version",
]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


@cache
def imports(path):
    found = []
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            found += [f"{node.module}.{alias.name}" for alias in node.names]
    return found


def files(layer):
    return list((ROOT / "clearinglib" / layer).rglob("*.py")) or [ROOT / "clearinglib" / f"{layer}.py"]


def canonical(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_down(layer):
    used = {name.split(".")[1] for path in files(layer) for name in imports(path) if name.startswith("clearinglib.")}
    assert used <= set(LAYERS[LAYERS.index(layer) :])


def modules():
    """Each of our modules, with those of ours that it imports, even inside a function or for a type checker."""
    paths = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for layer in LAYERS for path in files(layer)}
    paths = {name.removesuffix(".__init__"): path for name, path in paths.items()}
    graph = {}
    for name, path in paths.items():
        found = (own if own in paths else own.rpartition(".")[0] for own in imports(path))
        graph[name] = {own for own in found if own in paths and own != name}
    return graph


def test_no_import_goes_in_a_circle():
    graph = modules()
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph) > 100


def test_anonymous_exhibits_can_reach_no_analysis_and_no_input():
    shared = {f"clearinglib.reporting.anonymous.{name}" for name in ("bands", "disclosed", "exhibits", "listing")}
    graph = modules()
    anonymous = shared | {name for name in graph if re.fullmatch(r"clearinglib\.reports\.\w+\.anonymous\w*", name)}
    allowed = ("reporting.pages", "reporting.charts", "reports.drill.words", "core", "rules.layers")
    assert len(anonymous) > len(shared)
    for name in anonymous:
        assert all(used.removeprefix("clearinglib.").startswith(allowed) for used in graph[name] - anonymous), name
        assert "clearinglib.reporting.pages.edition" not in graph[name]


def test_only_the_gate_and_the_disclosures_ask_whether_an_edition_is_anonymous():
    paths = files("reports") + files("reporting")
    asking = {path.name for path in paths if ".anonymize" in path.read_text(encoding="utf-8")}
    assert asking == {"gate.py", "disclosure.py", "aliases.py", "edition.py"}  # an Edition only refuses one


def test_no_function_rebinds_a_module_global():
    for layer in LAYERS:
        for path in files(layer):
            assert not any(isinstance(node, ast.Global) for node in ast.walk(ast.parse(path.read_bytes()))), path


def test_the_rules_import_no_pandas():
    assert not [name for path in files("rules") for name in imports(path) if name.startswith("pandas")]


def test_every_imported_library_is_declared_and_locked():
    declared = set(map(canonical, PROJECT["dependencies"]))
    modules = {name.split(".")[0] for layer in LAYERS for path in files(layer) for name in imports(path)}
    distributions = packages_distributions()
    for module in modules - sys.stdlib_module_names - {"clearinglib"}:
        assert declared & set(map(canonical, distributions[module])), module
    assert declared <= set(map(canonical, (ROOT / "lock" / "requirements.txt").read_text().splitlines()))
