"""A real service on loopback, and a real browser."""

import os
import shutil
from collections.abc import Iterator
from pathlib import Path

import httpx
import pytest
from playwright.sync_api import Browser, Page, expect, sync_playwright

import flora_store
from tests.conftest import EXAMPLES
from tests.server.running import running

_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@pytest.fixture(scope="module")
def store_folder(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("review") / "store"
    with flora_store.open(folder) as store:
        store.sync(EXAMPLES / "library.ttl", EXAMPLES / "encyclopedia.ttl")
    return folder


@pytest.fixture(scope="module")
def url(store_folder: Path) -> Iterator[str]:
    with running(store_folder) as service:
        yield service.url


@pytest.fixture
def client(url: str) -> Iterator[httpx.Client]:
    """A client of the review routes. The decisions that a test leaves behind are undone."""
    with httpx.Client(base_url=f"{url}/review/", timeout=120, trust_env=False) as client:
        yield client
        while rows := client.get("decisions").json()["rows"]:
            ends = {"a": rows[0]["subject"]["value"], "b": rows[0]["object"]["value"]}
            client.post("undo", json=ends).raise_for_status()


@pytest.fixture(scope="module")
def browser() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        choices = (playwright.chromium.executable_path, "chromium", "chromium-browser", "google-chrome")
        program = next(filter(None, map(shutil.which, choices)), None)
        if program is None:
            required = os.environ.get("CI") or os.environ.get("FLORA_REQUIRE_BROWSER")
            (pytest.fail if required else pytest.skip)(
                "No Chromium was found. Install the package chromium, or run `playwright install chromium`."
            )
        expect.set_options(timeout=60_000)
        yield playwright.chromium.launch(executable_path=program, args=_OFFLINE)


@pytest.fixture
def page(browser: Browser) -> Iterator[Page]:
    """A tab that fails its test on a script error, a breach of the policy, or a request to elsewhere."""
    with browser.new_context() as context:
        page, problems = context.new_page(), []
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: problems.append(error.message))
        page.on("console", lambda line: "Content Security Policy" in line.text and problems.append(line.text))
        page.on("request", lambda sent: "http://127.0.0.1:" in sent.url or problems.append(sent.url))
        yield page
    assert problems == []
