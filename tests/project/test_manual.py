"""The README leads to every page of the manual, and no link is broken."""

import re
from pathlib import Path

PROJECT = Path(__file__).parents[2]
README, PAGES = PROJECT / "README.md", sorted((PROJECT / "docs").glob("*.md"))


def linked_files(page):
    targets = re.findall(r"\]\(([^)#:\s]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8"))
    return {(page.parent / target).resolve() for target in targets}


def test_the_readme_lists_every_page():
    assert {page.resolve() for page in PAGES} - linked_files(README) == set()


def test_every_link_leads_to_a_file():
    assert {file for page in [README, *PAGES] for file in linked_files(page) if not file.exists()} == set()
