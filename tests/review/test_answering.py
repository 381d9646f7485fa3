"""Answering on the page: the records come first, ties take one step, and nothing waits."""

from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import urlencode

import httpx
from playwright.sync_api import Page, expect

from tests.review import terms
from tests.review.terms import AUSTEN, DUMAS, DUMAS_FATHER, DUMAS_SON, TWAIN
from tests.review.test_page import link, visit

TIE = "queue?" + urlencode({"a": DUMAS, "b": DUMAS_FATHER})


def made(client: httpx.Client) -> set[tuple[str, str, str]]:
    decisions = (row["decision"] for row in client.get("decisions").json()["rows"])
    return {(each["verdict"], each["subject"], each["object"]) for each in decisions}


@contextmanager
def held_up(page: Page, pattern: str) -> Iterator[None]:
    """Keep these requests from the service until the block ends."""
    held, is_over = [], False
    page.route(pattern, lambda route: route.continue_() if is_over else held.append(route))
    yield
    is_over = True
    for route in held:
        route.continue_()


def test_the_records_and_the_buttons_are_on_the_first_screen(page: Page, url: str) -> None:
    for width in (1240, 390):
        page.set_viewport_size({"width": width, "height": 700})
        visit(page, url, link(*TWAIN))
        names = page.locator(".records tbody tr").first.locator("td")
        expect(names).to_contain_text(["Mark Twain", "Samuel Clemens"])
        left, right = (each.bounding_box() for each in names.all())
        assert left["y"] == right["y"] < 350
        expect(page.get_by_role("button", name="Accept")).to_be_in_viewport()


def test_linked_relations_share_a_row_and_what_agrees_is_marked(page: Page, url: str) -> None:
    visit(page, url, link(*AUSTEN))
    books = page.locator(".records tr", has_text="writtenBy")
    expect(books.locator("th")).to_contain_text("created")
    expect(books.locator("mark", has_text="Emma")).to_have_count(2)
    expect(books).to_contain_text("Mansfield Park")
    expect(books.locator("mark", has_text="Mansfield")).to_have_count(0)


def test_one_of_rivals_that_tie_is_chosen_in_one_step(page: Page, url: str, client: httpx.Client) -> None:
    visit(page, url, TIE)
    expect(page.locator(".ends .identifier")).to_have_text([DUMAS, DUMAS_FATHER, DUMAS_SON])
    page.keyboard.press("s")
    expect(page.locator(".outcome")).to_contain_text("other link")
    assert made(client) == {("accept", DUMAS, DUMAS_SON)}
    expect(page.locator(".ends", has_text=DUMAS)).to_have_count(0)


def test_all_rivals_are_rejected_and_brought_back_together(
    page: Page, url: str, client: httpx.Client
) -> None:
    visit(page, url, TIE)
    page.get_by_role("button", name="None of these").click()
    expect(page.locator(".outcome")).to_contain_text("other link")
    assert made(client) == {("reject", DUMAS, DUMAS_FATHER), ("reject", DUMAS, DUMAS_SON)}
    page.keyboard.press("u")
    expect(page.locator(".ends .identifier")).to_have_text([DUMAS, DUMAS_FATHER, DUMAS_SON])
    assert made(client) == set()


def test_the_next_pair_comes_before_the_service_has_answered(
    page: Page, url: str, client: httpx.Client
) -> None:
    visit(page, url, "queue")
    expect(page.locator(".up-next li").nth(1)).to_be_visible()
    with held_up(page, "**/review/**"):
        for _ in range(2):
            before = page.locator(".ends").inner_text()
            page.keyboard.press("a")
            expect(page.locator(".ends")).not_to_have_text(before, use_inner_text=True)
        expect(page.locator(".outcome")).to_have_text("Saving…")
        assert made(client) == set()
    expect(page.locator(".outcome")).to_contain_text("The last 2 answers changed")
    assert len(made(client)) == 2


def test_an_answer_that_is_refused_in_the_background_is_reported(
    page: Page, url: str, client: httpx.Client
) -> None:
    visit(page, url, TIE)
    client.post("accept", json={"a": DUMAS, "b": DUMAS_SON})
    page.keyboard.press("a")
    expect(page.locator("#notice")).to_contain_text(f"<{DUMAS_SON}> was accepted")
    expect(page.get_by_role("button", name="Undo last")).to_be_disabled()


def test_the_other_links_that_changed_are_counted(page: Page, url: str, client: httpx.Client) -> None:
    def published() -> set[tuple[str, str, str]]:
        query = "SELECT ?a ?kind ?b { GRAPH <urn:flora:alignment:library-encyclopedia> { ?a ?kind ?b } }"
        rows = client.get(f"{url}/sparql", params={"query": query}).json()["results"]["bindings"]
        ends = (row for row in rows if row["a"]["type"] == row["b"]["type"] == "uri")
        return {(row["a"]["value"], row["kind"]["value"], row["b"]["value"]) for row in ends}

    before = published()
    visit(page, url, link(AUSTEN[0], terms.DICKENS[1]))
    page.keyboard.press("a")
    expect(page.locator("#notice")).to_contain_text("other link")
    others = {each for each in before ^ published() if each[::2] != (AUSTEN[0], terms.DICKENS[1])}
    assert len(others) >= 2
    expect(page.locator("#notice a")).to_have_text(f"{len(others)} other links")


def test_a_view_that_is_loading_says_so(page: Page, url: str) -> None:
    visit(page, url, "overview")
    loading = page.get_by_text("Loading…")
    expect(loading).to_be_hidden()
    for act in (
        page.get_by_role("link", name="Links", exact=True).click,
        lambda: page.get_by_label("Search").fill("x"),
    ):
        with held_up(page, "**/review/links*"):
            act()
            expect(loading).to_be_visible()
        expect(loading).to_be_hidden()


def test_no_question_is_about_what_a_decision_has_settled(client: httpx.Client) -> None:
    def asked() -> list[str]:
        questions = client.post("questions", json={"limit": 50}).json()["questions"]
        return [
            record["term"]["value"] for each in questions for record in each["pair"]["records"]["records"]
        ]

    assert DUMAS in (entities := asked())
    assert len(entities) == len(set(entities))
    client.post("accept", json={"a": DUMAS, "b": DUMAS_SON, "sync": False})
    assert DUMAS not in asked()
