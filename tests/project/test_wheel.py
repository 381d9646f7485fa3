"""What an installation gets."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2]
FOLDERS = {"flora_store": "flora_store", "plugins": "flora_store/plugins", "sparql": "flora_store/sparql"}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """The wheel, built in a copy so that nothing is left in the checkout."""
    source = tmp_path_factory.mktemp("source")
    for folder in FOLDERS:
        shutil.copytree(PROJECT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "README.md"):
        shutil.copy(PROJECT / file, source)
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    built = subprocess.run([sys.executable, "-c", build], cwd=source, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    with zipfile.ZipFile(next((source / "dist").iterdir())) as archive:
        yield archive


def test_it_carries_every_module_query_plugin_and_page_file_inside_the_one_package(wheel):
    expected = {
        f"{place}/{file.relative_to(PROJECT / folder).as_posix()}"
        for folder, place in FOLDERS.items()
        for file in (PROJECT / folder).rglob("*")
        if file.is_file() and "__pycache__" not in file.parts
    }
    assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected


def test_it_works_away_from_the_checkout(wheel, tmp_path):
    wheel.extractall(tmp_path / "site")
    script = (
        "import rdflib, flora_store._queries as queries;"
        "print(queries.SPARQL_FOLDER, rdflib.Graph(store='Flora').query('ASK {}').askAnswer)"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    printed = subprocess.check_output(
        [sys.executable, "-c", script], cwd=tmp_path, env=environment, text=True
    )
    assert printed == f"{tmp_path / 'site/flora_store/sparql'} True\n"
