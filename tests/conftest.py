"""Fixtures for the whole suite: the example graphs, stores on disk, and the command line."""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest

import flora_store
from tests.slow import mark_slow

EXAMPLES = Path(__file__).parent.parent / "examples"

# No test may reach for a model hub. The library reads this once, when it is imported.
os.environ["HF_HUB_OFFLINE"] = "1"


@pytest.hookimpl(tryfirst=True)  # Before `-m` selects.
def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    mark_slow(items)


@pytest.fixture(autouse=True)
def _no_store_from_the_environment(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.delenv("FLORA_STORE", raising=False)


@pytest.fixture
def examples(tmp_path: Path) -> Path:
    """A copy of `examples/` that the test may change."""
    return shutil.copytree(EXAMPLES, tmp_path / "examples")


@pytest.fixture
def store(tmp_path: Path) -> Iterator[flora_store.FloraStore]:
    """An empty store in `tmp_path / "store"`."""
    with flora_store.open(tmp_path / "store") as opened:
        yield opened


@pytest.fixture
def aligned(store: flora_store.FloraStore, examples: Path) -> flora_store.FloraStore:
    """`store`, with the alignment `library-encyclopedia` of the example graphs."""
    store.sync(examples / "library.ttl", examples / "encyclopedia.ttl")
    return store


@pytest.fixture
def cli(tmp_path: Path) -> Callable[..., subprocess.CompletedProcess[str]]:
    """Run `flora-store` as a process in `tmp_path`, on the store `tmp_path / "store"`."""

    def run(*arguments: object, stdin: str = "") -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [sys.executable, "-m", "flora_store", *map(str, arguments)],
            input=stdin,
            capture_output=True,
            encoding="utf-8",
            cwd=tmp_path,
            env=os.environ | {"FLORA_STORE": str(tmp_path / "store")},
            timeout=300,
        )

    return run
