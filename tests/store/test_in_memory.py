"""Large loads into a store in memory. A deadlock there holds the GIL, so they run in a process."""

import subprocess
import sys

SYNC = """
import pyoxigraph, flora_store
with flora_store.attach(pyoxigraph.Store()) as store:
    store.sync("left.nt", "right.nt", method="paper", literals="exact")
    print(*(graph.triples for graph in store.status().graphs), len(store.links()) >= 3000)
"""


def test_two_large_sources_with_blank_nodes_are_loaded_and_aligned(tmp_path):
    for side in ("left", "right"):
        lines = (
            f'<urn:{side}:{n}> <urn:{side}:code> "c{n}" .\n<urn:{side}:{n}> <urn:{side}:part> _:b{n} .\n'
            for n in range(5000)
        )
        (tmp_path / f"{side}.nt").write_text("".join(lines))
    done = subprocess.run(
        [sys.executable, "-c", SYNC], cwd=tmp_path, capture_output=True, text=True, timeout=600, check=True
    )
    assert done.stdout == "10000 10000 True\n"
