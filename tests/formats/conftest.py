from urllib.parse import unquote

import pytest

from flora_store._formats.rdf_input import RdfInput
from flora_store._formats.read_options import ReadOptions
from flora_store._formats.tabular.use import TableUse


@pytest.fixture
def read(tmp_path):
    """Read a table as a set of id, column and value. `read.warnings` then has what was said."""

    def read(content, name="shop.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        rdf = RdfInput(tmp_path / name, ReadOptions(**options), table=TableUse("shop"))
        facts = {
            (
                *(unquote(term.value.rpartition(":")[2]) for term in (quad.subject, quad.predicate)),
                quad.object.value,
            )
            for quad in rdf.quads()
        }
        read.warnings = " ".join(rdf.warnings)
        return facts

    return read


@pytest.fixture
def column(read):
    """Read a table, and give the sorted values of one column."""
    return lambda heading, *table, **options: sorted(
        value for _, each, value in read(*table, **options) if each == heading
    )
