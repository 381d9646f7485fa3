"""A register of people: only loaded, aligned with a second table, and served."""

import pytest

import flora_store
from tests.conftest import EXAMPLES
from tests.lookup.people import REGISTER, misspelt, renamed, table
from tests.review.conftest import browser  # noqa: F401
from tests.server.running import running

MARKUP = "<script>alert(1)</script><b>Bold</b>"
REFINE = "http://127.0.0.1:3333"


def align_with_a_second_table(store, folder):
    second = [
        renamed(misspelt(row)) | {"id": f"c-{row['id']}", "account": f"A{number}x"}
        for number, row in enumerate(REGISTER[:100])
    ]
    store.sync(table(folder / "crm.csv", second), table(folder / "people.csv", REGISTER))


@pytest.fixture
def loaded(store, tmp_path):
    store.load("people", table(tmp_path / "people.csv", REGISTER))
    return store


@pytest.fixture
def learnt(store, tmp_path):
    align_with_a_second_table(store, tmp_path)
    return store


@pytest.fixture(params=["loaded", "learnt"])
def either(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    """The alignment `crm-people`, and the loaded graphs `library` and `odd`."""
    folder = tmp_path_factory.mktemp("lookup")
    with flora_store.open(folder / "store") as store:
        align_with_a_second_table(store, folder)
        store.load("library", EXAMPLES / "library.ttl")
        store.load("odd", table(folder / "odd.csv", [{"id": "a+b&c", "name": MARKUP, MARKUP: "1"}]))
    with running(folder / "store", "--pause", "off", "--allow-origin", REFINE) as service:
        yield service
