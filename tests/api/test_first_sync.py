"""The first sync after installing compiles, and a program is told why it waits."""

import os
import subprocess
import sys

import pytest

PROGRAM = "import sys, flora_store; flora_store.open(sys.argv[1]).sync(*sys.argv[2:])"


@pytest.mark.parametrize("count", [1, 3])
def test_compiling_is_told_of_where_no_progress_is_asked_for(tmp_path, examples, count):
    sources = [examples / name for name in ("shop.csv", "library.ttl", "encyclopedia.ttl")[:count]]
    command = [sys.executable, "-c", PROGRAM, tmp_path / "store", *sources]
    fresh = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "no kernels")}
    with subprocess.Popen(command, env=fresh, stderr=subprocess.PIPE, text=True) as process:
        said = process.stderr.readline()
        process.kill()
    assert said.startswith("flora-store is compiling")
