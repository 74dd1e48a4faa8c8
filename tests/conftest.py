import os
import shutil
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from tests.commands import run_tbnb

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    """Each test works in an empty folder, with no data and no way out to WHO."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("TBNB_WHO_FILE", raising=False)
    monkeypatch.setenv("TBNB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("TBNB_WHO_URL", (tmp_path / "no-server").as_uri())


@pytest.fixture(scope="session")
def data():
    if not os.environ.get("TBNB_TEST_DATA"):
        pytest.skip("TBNB_TEST_DATA is not set")
    return Path(os.environ["TBNB_TEST_DATA"])


@pytest.fixture(scope="session")
def site(tmp_path_factory, worker_id):
    """The results of `tbnb run`, made once for all xdist workers. Tests only read them."""
    base = tmp_path_factory.getbasetemp()
    shared = base if worker_id == "master" else base.parent
    with FileLock(shared / "site.lock"):
        if not (shared / "printed.txt").exists():
            done = run_tbnb("run", cwd=shared)
            assert done.returncode == 0, done.stderr
            (shared / "printed.txt").write_text(done.stdout, "utf-8")
    return shared / "results"


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        stop = pytest.fail if os.environ.get("TBNB_REQUIRE_BROWSER") else pytest.skip
        stop("there is no chromium on the PATH")
    from playwright.sync_api import sync_playwright

    offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=[offline])


@pytest.fixture
def page(browser):
    with browser.new_context(viewport={"width": 1300, "height": 1000}) as context:
        yield context.new_page()
