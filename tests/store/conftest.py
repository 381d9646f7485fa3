"""A database on disk, closed after the test."""

from collections.abc import Iterator
from pathlib import Path

import pytest

from flora_store._store.database import Database


@pytest.fixture
def db(tmp_path: Path) -> Iterator[Database]:
    with Database.open(tmp_path / "store") as opened:
        yield opened
