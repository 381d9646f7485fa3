"""A third party's matcher, installed as the manual says."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from flora_store._literals.matchers import load_matcher
from flora_store.errors import MatcherError
from tests.literals.sides import Sides

MANUAL = (Path(__file__).parents[2] / "docs" / "literals.md").read_text(encoding="utf-8")
(EXAMPLE,) = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)
(PROJECT,) = re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL)


@pytest.fixture
def install(tmp_path, monkeypatch):
    def write(source: str) -> None:
        ((group, entries),) = tomllib.loads(PROJECT)["project"]["entry-points"].items()
        metadata = tmp_path / "site" / "initials-1.dist-info"
        metadata.mkdir(parents=True)
        (metadata / "METADATA").write_text("Name: initials\nVersion: 1\n")
        (metadata / "entry_points.txt").write_text(f"[{group}]\ninitials = {entries['initials']}\n")
        (tmp_path / "site" / "initials.py").write_text(source)
        monkeypatch.syspath_prepend(tmp_path / "site")

    yield write
    sys.modules.pop("initials", None)


def test_the_example_matches_initials_and_follows_changes(install):
    install(EXAMPLE)
    sides = Sides(load_matcher("initials", None), best=1)
    sides.hold(["J. Austen", "Charles Dickens"], ["Jane Austen", "Cassandra Austen", "C. Dickens"])
    assert sides.scores() == {("j austen", "jane austen"): 900, ("charles dickens", "c dickens"): 900}
    sides.hold(["J. Austen"], ["Jane Austen", "J Austen", "C. Dickens"])
    assert sides.scores() == {("j austen", "j austen"): 1000}


def test_the_example_links_entities(install, store, tmp_path):
    install(EXAMPLE)
    for side, names in (("left", ["J. Austen", "C. Dickens"]), ("right", ["Jane Austen", "Charles Dickens"])):
        triples = (f'<urn:{side}:{n}> <urn:p:name> "{name}" .\n' for n, name in enumerate(names))
        (tmp_path / f"{side}.nt").write_text("".join(triples))
    store.sync(tmp_path / "left.nt", tmp_path / "right.nt", literals="initials")
    links = {(link.subject, link.object) for link in store.links()}
    assert links == {("urn:left:0", "urn:right:0"), ("urn:left:1", "urn:right:1")}


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("import no_such_module", "cannot be loaded.*no_such_module"),
        ("class Initials: ...", "must have the methods"),
        (EXAMPLE.replace("0.9", "90"), r"failed in similarity.*90\.0 is not between 0 and 1"),
        (EXAMPLE.replace("[-1:]", "[7]"), "failed in keys.*IndexError"),
    ],
    ids=["import", "methods", "range", "exception"],
)
def test_a_faulty_matcher_is_named(install, source, message):
    install(source)
    with pytest.raises(MatcherError, match=f"'initials'.*{message}"):
        Sides(load_matcher("initials", None)).hold(["J. Austen"], ["Jane Austen"])


def test_checking_a_matcher_loads_no_heavy_library():
    script = (
        "import sys; from flora_store._literals.matchers import check_matcher; check_matcher('lexical'); "
        "print({'numpy', 'numba', 'torch'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
