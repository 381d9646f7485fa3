"""A format of table is one function and one line."""

from flora_store._formats.table_formats import TABLE_FORMATS, TableFormat
from flora_store._formats.tables import Row
from flora_store._formats.tabular.grid import Grid


def read_markdown(data, name, options):
    lines = enumerate(data.decode().splitlines(), 1)
    rows = [Row(number, [cell.strip() for cell in line.split("|")[1:-1]]) for number, line in lines]
    return Grid(name, [row for row in rows if row.cells and row.cells[0] != "---"])


def test_a_listed_format_is_read_by_its_ending_and_by_its_name(store, tmp_path, monkeypatch):
    monkeypatch.setitem(TABLE_FORMATS, "md", TableFormat(f"{__name__}:read_markdown", is_text=True))
    for file, options in (("towns.md", {}), ("towns.txt", {"input_format": "md"})):
        (tmp_path / file).write_text("| id | town |\n| --- | --- |\n| 1 | Łódź |\n", encoding="utf-16")
        graph = file.replace(".", "-")
        store.load(graph, tmp_path / file, **options)
        assert store.query(f'ASK {{ <urn:flora:row:{graph}:1> <urn:flora:column:{graph}:town> "Łódź" }}')
