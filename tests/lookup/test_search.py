"""Search forgives a slip in each word, and finds what has no link."""

import pytest
from playwright.sync_api import expect

from flora_store.errors import NotFoundError
from tests.lookup.people import REGISTER
from tests.review.conftest import page  # noqa: F401


@pytest.mark.parametrize(
    "typed", ["Colgat", "colgte", "Colgaate", "Colgote", "Clogate", "Kolgate", "colgate jet"]
)
def test_a_slip_is_forgiven(served, typed):
    found = served.http.get("/review/links", params={"search": typed}).json()
    assert [row["right"]["label"] for row in found["rows"]] == ["Jet Colgate"]


def test_what_is_like_nothing_finds_nothing(served):
    found = served.http.get("/review/links", params={"search": "Cxlgxte"}).json()
    assert found["rows"] == found["unlinked"] == []


def test_the_page_finds_an_entity_without_a_link(served, page):  # noqa: F811
    name = REGISTER[-1]["name"]
    page.goto(f"{served.url}/#/links")
    page.get_by_label("Search").fill(name[:2] + name[3:])
    expect(page.locator(".unlinked .row-link")).to_have_text([name])
    page.locator(".unlinked .row-link").click()
    expect(page.locator(".ends")).to_contain_text(name)


def test_explain_offers_the_nearest_names(learnt):
    with pytest.raises(NotFoundError, match=r"(?s)These are close.*people:jet\b.*Jet Colgate"):
        learnt.explain("jett colgat")
