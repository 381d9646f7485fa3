"""The manual holds together: every page is reached, no link is broken, and the layers are the real ones."""

import re
import tomllib
from pathlib import Path

PROJECT = Path(__file__).parents[2]
README, PAGES = PROJECT / "README.md", sorted((PROJECT / "docs").glob("*.md"))


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def links(page):
    """Each file that a page links to, with the anchor or an empty string."""
    found = re.findall(r"\]\(([^)#:\s]*)#?([^):]*)\)", prose(page))
    return {((page.parent / (file or page.name)).resolve(), anchor) for file, anchor in found}


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_readme_leads_to_every_page_and_recipe():
    recipes = (PROJECT / "docs/recipes.md").resolve()
    assert {page.resolve() for page in PAGES} - {file for file, _ in links(README)} == set()
    assert {anchor for file, anchor in links(README) if file == recipes} == anchors(recipes) - {"recipes"}


def test_every_link_leads_to_a_file_and_its_heading():
    broken = [
        (page.name, file.name, anchor)
        for page in [README, *PAGES]
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert broken == []


def test_the_architecture_lists_the_layers_that_the_linter_holds():
    settings = tomllib.loads((PROJECT / "pyproject.toml").read_text(encoding="utf-8"))
    layers = settings["tool"]["importlinter"]["contracts"][0]["layers"]
    table = prose(PROJECT / "docs/architecture.md").partition("| package | job |")[2].partition("\n\n")[0]
    listed = [set(re.findall(r"\w+", cell)) for cell in re.findall(r"^\| (`.*?) \|", table, re.M)]
    assert listed == [set(layer.split(" | ")) for layer in layers]
