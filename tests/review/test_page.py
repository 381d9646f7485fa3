"""The page, in a real browser."""

import json
from pathlib import Path
from urllib.parse import urlencode

import httpx
import pytest
from playwright.sync_api import Page, expect

import flora_store
from tests.review import terms
from tests.review.terms import AUSTEN, TWAIN
from tests.server.running import running


def link(a: str, b: str) -> str:
    return f"link?{urlencode({'a': a, 'b': b})}"


def visit(page: Page, url: str, view: str) -> None:
    page.goto("about:blank")
    page.goto(f"{url}/#/{view}")
    settled(page)


def settled(page: Page) -> None:
    page.wait_for_selector("main:not([aria-busy]) :is(h1, h2)", state="attached")


def test_a_link_is_found_and_opened_without_a_mouse(page: Page, url: str) -> None:
    visit(page, url, "")
    page.keyboard.press("2")
    expect(page.get_by_role("heading", name="Links", exact=True)).to_be_visible()
    page.keyboard.press("/")
    page.keyboard.type("Clemens\n")
    expect(page.locator(".row-link")).to_have_text(["Mark Twain"])
    expect(page.locator(".row-link")).to_be_focused()
    shared = page.url
    page.keyboard.press("Enter")
    expect(page.locator(".ends .title")).to_have_text(["Mark Twain", "Samuel Clemens"])

    visit(page, url, shared.partition("#/")[2])
    expect(page.get_by_label("Search")).to_have_value("Clemens")
    expect(page.locator(".row-link")).to_have_text(["Mark Twain"])


def test_a_bar_of_the_histogram_lists_its_links(page: Page, url: str) -> None:
    visit(page, url, "overview")
    bar = page.locator(".histogram a:has(small:first-child:not(:empty))").first
    links = int(bar.locator("small").first.inner_text())
    bar.click()
    expect(page.locator(".pager")).to_contain_text(f"of {links}")


def test_the_overview_counts_by_class_and_the_links_are_filtered_by_one(page: Page, url: str) -> None:
    visit(page, url, "overview")
    expect(page.locator(".coverage tr", has_text="Novel (12)")).to_contain_text("Literary work201785%")
    page.get_by_role("link", name="Play", exact=True).click()
    expect(page.locator("tbody .classes")).to_have_text(["Play", "Literary work"] * 5)
    page.get_by_label("Class").first.select_option(label="Settlement (encyclopedia)")
    expect(page.locator("tbody .classes")).to_have_text(["Town", "Settlement"] * 13)


def test_evidence_shows_its_values_and_leads_on_to_neighbours_and_weights(page: Page, url: str) -> None:
    visit(page, url, link(*TWAIN))
    expect(page.locator(".findings.against")).to_contain_text("Samuel Clemens")
    expect(page.locator(".findings.against b").first).to_contain_text("÷")
    page.locator(".findings.for a[aria-label*=Adventures]").first.click()
    expect(page.locator(".ends .left")).to_contain_text("Adventures")
    page.get_by_role("link", name="learnt from these graphs").click()
    row = page.locator(".weights tr", has_text="birthDate")
    expect(row).to_contain_text("as births")
    against, in_favour = (row.locator(side).bounding_box() for side in (".against", ".for"))
    assert against["x"] + against["width"] == pytest.approx(in_favour["x"], abs=1)


def test_the_papers_premises_lead_back_to_the_literals(
    page: Page, aligned: flora_store.FloraStore, tmp_path: Path
) -> None:
    aligned.sync(method="paper")
    aligned.close()
    with running(tmp_path / "store") as service:
        visit(page, service.url, link(*TWAIN))
        expect(page.locator(".premises .decisive")).to_have_count(1)
        page.locator(".rule a[aria-label*=Adventures]").first.click()
        expect(page.locator(".ends .left")).to_contain_text("Adventures")
        expect(page.locator(".rule .box.literal").first).to_be_visible()
        visit(page, service.url, "weights")
        expect(page.get_by_text("No weights")).to_be_visible()


def test_the_queue_is_worked_from_the_keyboard(page: Page, url: str, client: httpx.Client) -> None:
    visit(page, url, "queue")
    first = page.url
    page.keyboard.press("j")
    expect(page.get_by_role("button", name="Back")).to_be_enabled()
    assert page.url != first
    page.keyboard.press("k")
    expect(page.get_by_role("button", name="Back")).to_be_disabled()
    assert page.url == first

    page.keyboard.type("cnot a pair\nr")
    expect(page.locator(".heading")).to_contain_text("1 decision made")
    made = [each["decision"] for each in client.get("decisions").json()["rows"]]
    assert {(each["verdict"], each["comment"]) for each in made} == {("reject", "not a pair")}
    assert page.url != first

    page.keyboard.press("u")
    expect(page.locator(".heading")).to_contain_text("0 decisions made")
    assert (page.url, client.get("decisions").json()["total"]) == (first, 0)


def test_a_refused_decision_says_what_is_in_the_way(page: Page, url: str, client: httpx.Client) -> None:
    client.post("accept", json={"a": terms.DUMAS, "b": terms.DUMAS_SON})
    visit(page, url, link(terms.DUMAS, terms.DUMAS_FATHER))
    page.keyboard.press("a")
    expect(page.locator("#notice")).to_contain_text(f"<{terms.DUMAS_SON}> was accepted")


def test_decisions_are_exported_undone_and_imported(page: Page, url: str, client: httpx.Client) -> None:
    visit(page, url, "schema?search=bornIn")
    page.locator(".row-link").click()
    page.locator(".controls").get_by_role("button", name="Reject").click()
    expect(page.locator(".verdict")).to_contain_text("not linked")
    page.get_by_role("link", name="Decisions").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Export SSSOM").click()
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_text("No decisions yet")).to_be_visible()
    page.locator("input[type=file]").set_input_files(download.value.path())
    expect(page.locator("tbody tr")).to_contain_text(["is a subproperty of"])


def test_the_sparql_box_runs_every_form_and_every_ready_query(page: Page, url: str) -> None:
    visit(page, url, "sparql")
    results, titles = page.locator("main > .card").last, page.locator("main option").all_inner_texts()[1:]
    assert len(titles) >= 3
    expect(page.get_by_role("switch")).to_be_disabled()
    for title in titles:
        page.get_by_label("Ready queries").select_option(label=title)
        page.get_by_role("button", name="Run").click()
        expect(results.locator("[role=status], .empty")).to_be_visible()
    for query, shown in (
        ("ASK { ?a owl:sameAs ?b }", "true"),
        ("CONSTRUCT WHERE { ?a owl:sameAs ?b }", AUSTEN[1]),
        ("SELECT * { ?a ?b ?c . ?d owl:sameAs ?e }", "The first 500 rows"),
        ("SELECT * { ?a <urn:none> ?b }", "No results"),
    ):
        page.locator("textarea").fill(query)
        page.keyboard.press("Control+Enter")
        expect(results).to_contain_text(shown)
    page.locator("textarea").fill("SELEKT")
    page.keyboard.press("Control+Enter")
    expect(results.get_by_role("alert")).to_be_visible()


def test_no_view_is_wider_than_a_narrow_screen(page: Page, url: str, client: httpx.Client) -> None:
    client.post("accept", json={"a": AUSTEN[0], "b": AUSTEN[1], "comment": "long" * 40})
    page.set_viewport_size({"width": 320, "height": 700})
    pairs = (link(*TWAIN), link(terms.BORN_IN, terms.LIVED_IN), link(terms.NOVEL, terms.WORK))
    for view in (
        "overview",
        "run?id=1",
        "links",
        "schema",
        "queue",
        "decisions",
        "sparql",
        "weights",
        "disagreements",
        "clean",
        *pairs,
    ):
        visit(page, url, view)
        expect(page.get_by_role("alert")).to_have_count(0)
        assert page.evaluate("document.documentElement.scrollWidth") <= 320, view


def test_an_address_that_leads_nowhere_says_so(page: Page, url: str) -> None:
    visit(page, url, link(AUSTEN[0], "http://example.org/nobody"))
    expect(page.get_by_role("alert")).to_contain_text("http://example.org/nobody")
    visit(page, url, "constructor")
    expect(page.get_by_text("There is no such view")).to_be_visible()


def test_the_token_and_read_only_are_honoured(
    page: Page, aligned: flora_store.FloraStore, tmp_path: Path
) -> None:
    aligned.close()
    with running(tmp_path / "store", "--read-only", env={"FLORA_TOKEN": "the-right-token"}) as service:
        visit(page, service.url, link(*AUSTEN))
        page.keyboard.type("a-wrong-token\n")
        expect(page.get_by_role("alert")).to_contain_text("did not accept")
        page.keyboard.type("the-right-token\n")
        expect(page.locator(".controls")).to_contain_text("read-only")
        expect(page.get_by_role("button", name="Accept")).to_have_count(0)
        assert "token" not in page.url
        for path in ("accept", "reject", "undo", "take-out", "sssom", "catch-up", "settle", "unsettle"):
            body, headers = {"a": AUSTEN[0], "b": AUSTEN[1]}, {"Authorization": "Bearer the-right-token"}
            assert page.request.post(f"{service.url}/review/{path}", data=body, headers=headers).status == 403


def test_an_empty_store_says_how_to_begin_and_data_is_only_ever_text(
    page: Page, examples: Path, tmp_path: Path
) -> None:
    markup, iri = '<img src=x onerror="document.title=1"><b>Austen</b>', "javascript:document.title=1"
    for file, name in (
        (examples / "library.ttl", '"Jane Austen"'),
        (examples / "encyclopedia.ttl", '"Jane Austen"@en'),
    ):
        text = file.read_text(encoding="utf-8").replace(name, json.dumps(markup))
        file.write_text(text.replace("author:1 ", f"<{iri}> "), encoding="utf-8")
    flora_store.open(tmp_path / "store").close()
    with running(tmp_path / "store") as service:
        visit(page, service.url, "")
        expect(page.get_by_text("Nothing is aligned yet")).to_be_visible()
        with flora_store.open(tmp_path / "store") as store:
            store.sync(examples / "library.ttl", examples / "encyclopedia.ttl")
            store.accept(iri, AUSTEN[1], author=markup, comment=markup)
        for view in ("links", "run?id=1", "decisions", link(iri, AUSTEN[1])):
            visit(page, service.url, view)
            expect(page.locator("main")).to_contain_text(markup)
            expect(page.locator("main")).to_contain_text(iri)
            expect(page.locator("main img, a:not([href^='#/'])")).to_have_count(0)
        assert "script-src 'self';" in page.request.get(service.url).headers["content-security-policy"]
