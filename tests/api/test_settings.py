"""One declaration makes a setting."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import flora_store
from flora_store._settings import DECLARED
from flora_store.errors import SettingsError

PROJECT = Path(__file__).parents[2]
LATER_SETTINGS = """
    tags: Annotated[tuple[str, ...], About("A tag.", flags=("--tag",), metavar="T")] = ()
    gloss: Annotated[int, About("A gloss.", within=(0, 9), warm="the gloss changed")] = 1

    def __post_init__"""


def test_type_checkers_know_every_setting():
    assert set(flora_store.SettingOptions.__annotations__) == set(DECLARED)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"method": "other"}, "method must be default or paper, not 'other'."),
        ({"threshold": 2}, "threshold must be a number from 0 to 1, not 2."),
        ({"alpha": None}, "alpha must be a number of at least 1, not None."),
        ({"max_list": 1.5}, "max-list must be a whole number from 1 to 1000, not 1.5."),
    ],
)
def test_a_refusal_names_what_the_setting_takes(given, message):
    with pytest.raises(SettingsError) as refusal:
        flora_store.Settings(**given)
    assert str(refusal.value) == message


def test_a_new_declaration_is_a_whole_setting_and_sends_no_store_cold(aligned, tmp_path):
    aligned.close()
    # The copy keeps the files' times, and with them the compiled kernels.
    later = shutil.copytree(PROJECT / "flora_store", tmp_path / "later" / "flora_store")
    shutil.copytree(PROJECT / "sparql", later / "sparql")
    settings = later / "_settings.py"
    settings.write_text(settings.read_text().replace("\n    def __post_init__", LATER_SETTINGS))

    def run(*arguments):
        command = [sys.executable, "-m", "flora_store", "--store", tmp_path / "store", *arguments]
        done = subprocess.run(command, cwd=later.parent, capture_output=True, text=True)
        return done.stdout + done.stderr

    assert '"mode": "unchanged"' in run("sync", "--json")
    assert '"mode": "warm", "reason": "the gloss changed"' in run("sync", "--json", "--gloss", "2")
    assert '"mode": "cold"' in run("sync", "--json", "--tag", "a", "--tag", "b")
    assert '"mode": "unchanged"' in run("sync", "--json")
    assert "tag a, tag b, gloss 2" in run("status")
    assert "gloss must be a whole number from 0 to 9" in run("sync", "--gloss", "10")
    assert '"mode": "cold"' in run("sync", "--json", "--reset", "tag")
    assert "tag a" not in run("status")
