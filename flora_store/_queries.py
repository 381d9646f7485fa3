"""Finds the files of `sparql/`, in a wheel and in a checkout."""

from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent
SPARQL_FOLDER = _PACKAGE / "sparql" if (_PACKAGE / "sparql").is_dir() else _PACKAGE.parent / "sparql"


@cache
def query_text(name: str) -> str:
    """Return a query by its path in `sparql/`, such as `extract/facts.rq`."""
    return (SPARQL_FOLDER / name).read_text(encoding="utf-8")
