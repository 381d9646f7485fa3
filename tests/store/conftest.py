"""A database on disk, closed after the test."""

from collections.abc import Iterator
from pathlib import Path

import pytest

from flora_store._store.database import Database
from flora_store._store.opening import open_database


@pytest.fixture
def db(tmp_path: Path) -> Iterator[Database]:
    with open_database(tmp_path / "store") as opened:
        yield opened
