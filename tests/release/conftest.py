"""The store that release 0.1.0 wrote."""

import tarfile
from pathlib import Path

import pytest


@pytest.fixture
def released(tmp_path: Path) -> Path:
    """A folder with `store`, `sources` and `held.json`, as `write_store.py` describes them."""
    with tarfile.open(Path(__file__).with_name("store-0.1.0.tar.xz")) as archive:
        archive.extractall(tmp_path / "released", filter="data")
    return tmp_path / "released"
