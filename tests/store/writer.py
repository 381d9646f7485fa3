"""A process that keeps writing to a store, for tests that kill it or fill its disk.

Step N makes the graph hold the subjects of version N, or the alignment its links.
"""

import itertools
import resource
import sys
from pathlib import Path

from flora_store._formats.rdf_input import RdfInput
from flora_store._sources import registry
from flora_store._sparql.updates import update
from flora_store._store import catalog, dropping, edits, links, writes
from flora_store._store.opening import open_database
from flora_store.errors import StoreError
from tests.store.shorthand import EX, LEFT, align, commit, ntriples, refresh, same_as

SIZE = 3000


def version(step):
    return range(step * 1000, step * 1000 + SIZE)


def write(db, kind, step):
    if kind == "source":
        path = db.path.parent / "left.nt"
        path.write_text(ntriples(version(step)))
        refresh(db, path)
    elif kind == "load":
        if step % 2:
            registry.drop_graph(db, LEFT)
        writes.load(db, LEFT, [RdfInput(ntriples(version(step)).encode())], "replace")
    elif kind == "update":
        values = " ".join(f"<{EX}{number}>" for number in version(step))
        insert = f"INSERT {{ ?s <{EX}p> 'x' }} WHERE {{ VALUES ?s {{ {values} }} }}"
        update(db, f"DELETE WHERE {{ GRAPH <{LEFT}> {{ ?s ?p ?o }} }} ; WITH <{LEFT}> {insert}")
    else:
        if step % 2 and catalog.find(db, "pair"):
            dropping.drop_alignment(db, "pair")
        align(db)
        old, new = set(links.read(db, "pair")), set(map(same_as, version(step)))
        commit(db, list(new - old), list(old - new), state={"step": step})


def main(path, kind, first, file_limit=None):
    edits.MOST_IN_A_TRANSACTION = 100
    with open_database(Path(path)) as db:
        if file_limit:
            resource.setrlimit(resource.RLIMIT_FSIZE, (int(file_limit), int(file_limit)))
        for step in itertools.count(int(first)):
            print(step, flush=True)
            try:
                write(db, kind, step)
            except StoreError as error:
                sys.exit(str(error))


if __name__ == "__main__":
    main(*sys.argv[1:])
