"""The page, on one table with duplicates."""

import csv
from pathlib import Path
from urllib.parse import urlencode

import httpx
import pytest
from playwright.sync_api import Page, expect

import flora_store
from tests.clusters.conftest import PEOPLE, row, write_table
from tests.review.test_page import link, visit

ADA, ALAN, ZUSE = PEOPLE["1"], PEOPLE["4"], PEOPLE["5"]
COPIES = {f"ada{n}": ADA for n in range(6)} | {f"zuse{n}": ZUSE for n in range(2)} | {"alan0": ALAN}


@pytest.fixture(scope="module")
def store_folder(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("duplicates")
    with flora_store.open(folder / "store") as store:
        store.sync(write_table(folder / "staff.csv", PEOPLE | COPIES))
    return folder / "store"


def cluster(client: httpx.Client, member: str) -> set[str]:
    found = client.get("cluster", params={"of": member}).json()["found"]
    return {each["iri"] for each in found["cluster"]["members"]} if found else {member}


def test_clusters_are_sorted_and_searched(page: Page, url: str) -> None:
    visit(page, url, "clusters")
    names = page.locator(".row-link")
    expect(names).to_have_text([ADA[0], ZUSE[0], ALAN[0]])
    expect(page.locator("tbody tr").first).to_contain_text("and 2 more")
    page.get_by_label("Order").select_option(label="Smallest first")
    expect(names).to_have_text([ALAN[0], ZUSE[0], ADA[0]])
    page.get_by_label("Order").select_option(label="By name")
    expect(names).to_have_text(sorted([ADA[0], ZUSE[0], ALAN[0]]))
    for search, found in ((f"{ZUSE[2].upper()} konrad", [ZUSE[0]]), ("ada5", [ADA[0]]), ("nobody", [])):
        page.get_by_label("Search").fill(search)
        expect(names).to_have_text(found)


def test_a_phone_shows_each_value_of_a_cluster_once(page: Page, url: str) -> None:
    page.set_viewport_size({"width": 320, "height": 700})
    for view in ("clusters", "cluster?" + urlencode({"of": row("staff", 1)})):
        visit(page, url, view)
        assert page.evaluate("document.documentElement.scrollWidth") <= 320, view
    assert sorted(page.locator(".records tbody td:visible").all_inner_texts()) == sorted(ADA)


def test_a_pair_stands_for_two_clusters(page: Page, url: str, client: httpx.Client) -> None:
    ends = row("staff", "alan0"), row("staff", "zuse1")
    visit(page, url, "queue?" + urlencode({"a": ends[0], "b": ends[1]}))
    expect(page.locator(".records tfoot td a")).to_have_text(["1 other member", "2 other members"])
    expect(page.locator(".reason")).to_contain_text("are all 5 one thing")
    page.keyboard.press("a")
    expect(page.locator(".outcome")).to_contain_text("other link")
    assert len(cluster(client, ends[0])) == 5


def test_a_pair_stands_for_two_parts_of_one_cluster(page: Page, url: str, client: httpx.Client) -> None:
    links = client.get("cluster", params={"of": row("staff", 1)}).json()["found"]["cluster"]["links"]
    direct, members = (
        [{each["subject"], each["object"]} for each in links],
        sorted(cluster(client, row("staff", 1))),
    )
    a, b = next((a, b) for a in members for b in members if a < b and {a, b} not in direct)
    visit(page, url, link(a, b))
    expect(page.locator(".verdict")).to_contain_text("one cluster")
    expect(page.locator(".reason")).to_contain_text("splits this cluster of 7")
    expect(page.get_by_role("heading", name="The links between them")).to_be_visible()
    page.keyboard.press("r")
    expect(page.locator(".controls")).to_contain_text("rejected")
    assert b not in cluster(client, a)


def test_the_clean_table_is_downloaded(page: Page, url: str) -> None:
    visit(page, url, "clusters")
    page.get_by_role("link", name="Clean table").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    assert download.value.suggested_filename.endswith("-clean.csv")
    rows = csv.DictReader(download.value.path().read_text(encoding="utf-8-sig").splitlines())
    assert sorted(each["name"] for each in rows) == sorted(name for name, *_ in PEOPLE.values())
    page.get_by_label("Format").select_option("xlsx")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    assert download.value.path().read_bytes().startswith(b"PK")
