import csv
import io

import pytest

from tests.cli.conftest import run as run


def written(store, **choices):
    """Return the rows of an export as CSV."""
    output = io.BytesIO()
    store.export(output, **choices)
    return list(csv.DictReader(io.StringIO(output.getvalue().decode("utf-8-sig"), newline="")))


def write_csv(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, dict.fromkeys(key for row in rows for key in row))
        writer.writeheader()
        writer.writerows(rows)
    return path


@pytest.fixture
def copies(store, tmp_path):
    """Sync a table in which a key makes the given rows one thing, and return that thing's clean row."""

    def clean_row(*rows, others=(), **options):
        table = [{"id": number, "code": "K-1"} | row for number, row in enumerate(rows, 1)]
        table += [{"id": number, "code": f"K-{number}"} | row for number, row in enumerate(others, 100)]
        store.sync(write_csv(tmp_path / "list.csv", table), key=["code"], **options)
        found = written(store, clean=True)[0]
        assert found["ids"] == "|".join(map(str, range(1, len(rows) + 1)))
        return found

    return clean_row


@pytest.fixture
def shops(store, examples):
    """`shop` and `supplier`, which differ in two prices and in the wording of a title."""
    supplier = examples / "supplier.csv"
    text = supplier.read_text(encoding="utf-8")
    for old, new in (
        ("1871;10,99", "1871;11,49"),
        ("1885;9,25", "1885;19,25"),
        ("Bovary;", "Bovary, a novel;"),
    ):
        text = text.replace(old, new)
    supplier.write_text(text, encoding="utf-8")
    store.sync(examples / "shop.csv", supplier, id_column={"supplier": "Article"})
    return store
