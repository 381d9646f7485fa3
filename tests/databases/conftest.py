import sqlite3
from contextlib import closing
from urllib.parse import unquote

import pytest
from pyoxigraph import NamedNode

from flora_store._formats.rdf_input import RdfInput
from flora_store._formats.read_options import ReadOptions
from flora_store._formats.tabular.use import TableUse


class Read:
    """A database as it was read, with IRIs as `TABLE:ID` and `TABLE:COLUMN`."""

    def __init__(self, source, **options):
        use = TableUse("db")
        rdf = RdfInput(source, ReadOptions(**options), table=use)
        quads = list(rdf.quads())

        def short(term):
            return unquote(term.value.split(":", 4)[4]) if isinstance(term, NamedNode) else term.value

        stated = [quad for quad in quads if quad.predicate.value.startswith("urn:")]
        self.rows = {short(quad.subject) for quad in quads}
        self.references, self.values = (
            {
                tuple(map(short, quad.triple))
                for quad in stated
                if isinstance(quad.object, NamedNode) == is_iri
            }
            for is_iri in (True, False)
        )
        self.columns = {column for _, column, _ in self.values}
        self.keys = {own: other for own, other, _ in use.layout["keys"]} if use.layout else None
        self.layout, self.warnings = use.layout, " ".join(rdf.warnings)


@pytest.fixture
def read():
    return Read


@pytest.fixture
def folder(tmp_path):
    """Write files, each given as text or as its columns. Short columns are repeated."""

    def write(files, name="db"):
        for file, content in files.items():
            if isinstance(content, dict):
                columns = [list(cells) for cells in content.values()]
                rows = ([each[row % len(each)] for each in columns] for row in range(max(map(len, columns))))
                content = "".join(",".join(map(str, row)) + "\n" for row in (content, *rows))
            path = tmp_path / name / (file if "." in file else f"{file}.csv")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(content, "utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def sqlite(tmp_path):
    def write(script, name="db.sqlite"):
        with closing(sqlite3.connect(tmp_path / name)) as connection:
            connection.executescript(script)
        return tmp_path / name

    return write
