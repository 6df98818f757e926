import compileall
import os
import shutil
import sys
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, settings
from jupyter_client import launch_kernel
from support import PARAMS, ROOT, in_own_process, load_accepting, skip_outside_ci, write
from warm_kernels import Launcher

from clearinglib.cli import tune_for_a_short_life

os.environ["MPLBACKEND"] = "agg"  # the docs' examples must open no window
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # nothing uses its threads, which each kernel would spend time starting

LAUNCHER = "jupyter_client.provisioning.local_provisioner.launch_kernel"
SLOWEST = ("test_docs", "test_release", "test_commands", "test_model", "test_sentences", "test_editions", "test_typing")

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_configure(config):
    """Python may have been told to write no bytecode, and then every kernel would compile the library again."""
    if not hasattr(config, "workerinput"):
        compileall.compile_dir(ROOT / "clearinglib", quiet=2)
    tune_for_a_short_life()


def pytest_collection_modifyitems(items):
    """Each worker takes the next file when it is free, so they finish together if the slowest files come first."""
    places = {name: place for place, name in enumerate(SLOWEST)}
    items.sort(key=lambda item: places.get(item.path.stem, len(places)))


@pytest.fixture(scope="session", autouse=True)
def warm_kernels():
    """A run in this process gets a kernel whose libraries are already imported. Only on Linux is a fork safe."""
    launcher = Launcher()
    with pytest.MonkeyPatch.context() as patch:
        if sys.platform == "linux":
            patch.setattr(LAUNCHER, launcher)
        yield
    launcher.close()


@pytest.fixture
def cold_kernels(monkeypatch):
    """Each kernel is a new Python, as a user's is."""
    monkeypatch.setattr(LAUNCHER, launch_kernel)


@pytest.fixture
def load(tmp_path_factory):
    """`load("drill", {"members": "member,fund / A,100"}, tier_share=0.5)`"""
    return lambda report, tables, **given: load_accepting(
        write(tmp_path_factory.mktemp("case"), tables, report=report, **given)
    )


@pytest.fixture(scope="session")
def sample_run(tmp_path_factory, worker_id):
    """The sample drill, through the real command, for all the workers. Tests that change it work on a copy."""
    own = tmp_path_factory.getbasetemp()
    shared = (own.parent if worker_id != "master" else own) / "sample-run"
    if not shared.exists():
        folder = tmp_path_factory.mktemp("sample") / "run"
        done = in_own_process("run", PARAMS / "drill.yaml", "--out", folder)
        assert done.returncode == 0, done.stderr
        with suppress(OSError):  # another worker has made it meanwhile
            folder.rename(shared)
    return shared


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
    skip_outside_ci("no Chromium, Chrome or Edge is installed")
