import os
import shutil

import pytest
from hypothesis import HealthCheck, settings
from support import PARAMS, clearing, write

import clearinglib as cl

os.environ["MPLBACKEND"] = "agg"  # the docs' examples must open no window

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def load(tmp_path_factory):
    """`load("drill", {"members": "member,fund / A,100"}, tier_share=0.5)`"""
    return lambda report, tables, **given: cl.load(
        write(tmp_path_factory.mktemp("case"), tables, report=report, **given)
    )


@pytest.fixture(scope="session")
def sample_run(tmp_path_factory):
    """The sample drill, through the real command. Tests that change it work on a copy."""
    folder = tmp_path_factory.mktemp("sample") / "run"
    done = clearing("run", PARAMS / "drill.yaml", "--out", folder)
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture(scope="module")
def browser():
    """An installed Chromium, Chrome or Edge. CI must have one; elsewhere its tests are skipped without."""
    from playwright.sync_api import Error, sync_playwright

    paths = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    choices = [*({"executable_path": path} for path in paths), {"channel": "chrome"}, {"channel": "msedge"}]
    with sync_playwright() as playwright:
        for choice in choices:
            try:
                launched = playwright.chromium.launch(**choice)
            except Error:
                continue
            yield launched
            launched.close()
            return
    (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium, Chrome or Edge is installed")
