"""The formats of table that are read, each under its usual ending."""

from typing import NamedTuple


class TableFormat(NamedTuple):
    reader: str
    """`MODULE:FUNCTION`. From a file's bytes, its name and the `ReadOptions`, it returns a `Grid`."""
    also_called: tuple[str, ...] = ()
    """Other endings, which `--input-format` takes too."""
    is_text: bool = False
    """The reader gets UTF-8, whatever the file's encoding."""
    is_sniffed: bool = False
    """`table_kind` knows it by its content, and may overrule a file's ending."""


_HERE = "flora_store._formats.tabular"

TABLE_FORMATS = {
    "csv": TableFormat(f"{_HERE}.delimited:read_csv", ("psv",), is_text=True, is_sniffed=True),
    "tsv": TableFormat(f"{_HERE}.delimited:read_tsv", ("tab",), is_text=True, is_sniffed=True),
    "xlsx": TableFormat(f"{_HERE}.workbooks:read_sheet", ("xlsm", "xls", "ods", "excel"), is_sniffed=True),
    "jsonl": TableFormat(
        f"{_HERE}.records:read_json", ("ndjson", "jsonlines"), is_text=True, is_sniffed=True
    ),
    "parquet": TableFormat(f"{_HERE}.arrow:read_parquet", ("pq",), is_sniffed=True),
}
