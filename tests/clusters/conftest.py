import pytest

PEOPLE = {
    "1": ("Ada Lovelace", "1815-12-10", "London"),
    "2": ("Charles Babbage", "1791-12-26", "Walworth"),
    "3": ("Grace Hopper", "1906-12-09", "New York"),
    "4": ("Alan Turing", "1912-06-23", "Maida Vale"),
    "5": ("Konrad Zuse", "1910-06-22", "Berlin"),
    "6": ("Emmy Noether", "1882-03-23", "Erlangen"),
    "7": ("Kurt Gödel", "1906-04-28", "Brno"),
    "8": ("Sofia Kovalevskaya", "1850-01-15", "Moscow"),
    "9": ("Srinivasa Ramanujan", "1887-12-22", "Erode"),
    "10": ("Hedy Lamarr", "1914-11-09", "Vienna"),
}


def row(graph, number):
    return f"urn:flora:row:{graph}:{number}"


def write_table(path, people):
    lines = ["id,name,born,town", *(",".join((key, *values)) for key, values in people.items())]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


@pytest.fixture
def tables(tmp_path):
    """Four tables of the same people under the same ids. `staff` lacks the last."""
    staff = {key: values for key, values in PEOPLE.items() if key != "10"}
    held = {"staff": staff, "guests": PEOPLE, "club": PEOPLE, "archive": PEOPLE}
    return [write_table(tmp_path / f"{name}.csv", people) for name, people in held.items()]


@pytest.fixture
def whole(store, tables):
    store.sync(*tables[:3], name="people")
    return store
