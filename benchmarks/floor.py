"""The least that any aligner on Oxigraph pays: a pair is loaded to disk, and read back with SPARQL.

Its time as a whole process is one *floor*. It imports nothing of flora-store.
"""

import gzip
import sys
import tempfile
from pathlib import Path

from pyoxigraph import NamedNode, QueryResultsFormat, RdfFormat, Store


def load_and_read(pair: Path, folder: str) -> None:
    store = Store(folder)
    for side in ("left", "right"):
        graph = NamedNode(f"urn:flora:graph:{side}")
        with gzip.open(pair / f"{side}.nt.gz") as triples:
            store.bulk_load(triples, RdfFormat.N_TRIPLES, to_graph=graph)
        solutions = store.query("SELECT * WHERE { ?s ?p ?o }", default_graph=graph)
        lines = solutions.serialize(format=QueryResultsFormat.TSV).count(b"\n")
        print(side, lines - 1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        load_and_read(Path(sys.argv[1]), scratch)
