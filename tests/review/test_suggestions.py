"""Doubtful class and property links wait in the queue, with their kind, direction and reason."""

from pathlib import Path

import httpx
import pytest
from playwright.sync_api import Page, expect

import flora_store
from tests.conftest import EXAMPLES
from tests.review import terms
from tests.review.test_page import visit


@pytest.fixture(scope="module")
def store_folder(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """No link that facts or instances bear out is sure enough for this threshold."""
    folder = tmp_path_factory.mktemp("suggestions") / "store"
    with flora_store.open(folder) as store:
        store.sync(EXAMPLES / "library.ttl", EXAMPLES / "encyclopedia.ttl", schema_threshold=0.98)
    return folder


def suggested(client: httpx.Client) -> list[tuple[str, str, str, bool]]:
    links = (row["link"] for row in client.get("queue").json()["rows"] if row["link"])
    return [(link["subject"], link["kind"], link["object"], link["inverse"]) for link in links]


@pytest.mark.parametrize(
    ("claim", "words", "key"),
    [
        ((terms.BORN_IN, "subPropertyOf", terms.LIVED_IN, False), "bornIn is a subproperty of livedIn", "a"),
        ((terms.NOVEL, "subClassOf", terms.WORK, False), "Novel is a subclass of Literary work", "a"),
        ((terms.WRITTEN_BY, "equivalentProperty", terms.CREATED, True), "the inverse of created", "r"),
    ],
)
def test_a_suggestion_is_decided_as_it_was_made(
    page: Page, url: str, client: httpx.Client, claim: tuple, words: str, key: str
) -> None:
    visit(page, url, "queue")
    while words not in (before := page.locator(".pair").inner_text()):
        page.get_by_role("button", name="Skip", exact=True).click()
        expect(page.locator(".pair")).not_to_have_text(before, use_inner_text=True)
    expect(page.locator(".reason")).to_contain_text("is not over 0.98")
    page.keyboard.press(key)
    expect(page.locator(".heading")).to_contain_text("1 decision made")
    [made] = [row["decision"] for row in client.get("decisions").json()["rows"]]
    assert (made["subject"], made["kind"], made["object"], made["inverse"]) == claim
    assert claim not in suggested(client)


def test_explain_lists_the_suggestions_of_a_class(store_folder: Path, client: httpx.Client) -> None:
    with flora_store.open(store_folder) as store:
        links = [each.link for each in store.explain(terms.WORK).suggestions]
    assert (terms.NOVEL, "subClassOf") in [(link.subject, link.kind) for link in links]
