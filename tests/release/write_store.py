"""Writes the pinned store of the installed release: `python -m tests.release.write_store KIND ARCHIVE`.

KIND is `graphs` or `tables`.
The archive holds `store/`, its `sources/`, and `held.json`, which is what that release read back.
The store records the paths of its sources, in a temporary folder that is gone afterwards.
An archive is written once, by its own release, and never again.
"""

import json
import shutil
import sys
import tarfile
import tempfile
from dataclasses import asdict
from pathlib import Path

import flora_store

EXAMPLES = Path(__file__).parents[2] / "examples"
LIBRARY, ENTRY = "http://library.example.org/", "http://encyclopedia.example.org/entry/"

BLANK_NODES = """
author:1 lib:address [ lib:street "Winchester Road" ; lib:house [ lib:name "Chawton Cottage" ] ] .
"""
LATER_IN_THE_FILE = """
e:E190 a enc:Writer ; rdfs:label "Elizabeth Gaskell"@en ; enc:birthDate "29 September 1810" .
"""
PENDING = f"""
PREFIX lib: <{LIBRARY}terms/>
PREFIX enc: <http://encyclopedia.example.org/schema/>
DELETE DATA {{ GRAPH <urn:flora:graph:library> {{ <{LIBRARY}book/18> lib:title "Cranford" }} }} ;
INSERT DATA {{
    GRAPH <urn:flora:graph:library> {{
        <{LIBRARY}author/13> a lib:Author ; lib:name "Bram Stoker" ; lib:born "1847-11-08"^^xsd:date
    }}
    GRAPH <urn:flora:graph:encyclopedia> {{
        <{ENTRY}E191> a enc:Writer ; rdfs:label "Bram Stoker"@en ; enc:birthDate "8 November 1847"
    }}
}}
"""
MEMBERS = """\
name,born,town,fee
Ada Quill,1961-03-14,Leeds,12
Bert Ravel,1974-11-02,Hull,12
Ada Quill,1961-03-14,Leeds,15
Cleo Stamp,1988-07-21,York,15
Dov Tiller,1950-01-30,Hull,12
Cleo Stamp,1988-07-21,Ripon,12
"""
"""It has no id column, so the ids of its rows are made from their values."""


def append(file, text):
    with file.open("a", encoding="utf-8") as opened:
        opened.write(text)


def fill_with_graphs(store, sources):
    library, encyclopedia = (
        Path(shutil.copy(EXAMPLES / name, sources)) for name in ("library.ttl", "encyclopedia.ttl")
    )
    append(library, BLANK_NODES)
    seeds = sources / "seeds.tsv"
    append(seeds, f"{LIBRARY}place/12\t{ENTRY}E312\n")
    store.sync(library, encyclopedia, seeds=seeds, threshold=0.4, alpha=2.5, max_list=10)
    append(encyclopedia, LATER_IN_THE_FILE)
    store.sync()
    store.accept(f"{LIBRARY}author/11", f"{ENTRY}E111", author="ada", comment="The father.")
    store.reject(f"{LIBRARY}place/10", f"{ENTRY}E310", author="ada")
    store.update(PENDING)


def fill_with_tables(store, sources):
    shop, supplier, donations = (
        Path(shutil.copy(EXAMPLES / f"{name}.csv", sources)) for name in ("shop", "supplier", "donations")
    )
    store.sync(shop, supplier, donations, name="books", duplicates="donations", merge=True, ignore="note")
    store.reject("006", "d18", name="books", author="ada", comment="Another translation.")
    store.accept("010", "d11", name="books", author="ada")
    append(sources / "members.csv", MEMBERS)
    store.sync(sources / "members.csv", name="members")
    store.reject(*rows_called(store, "Ada Quill"), name="members", author="bo")
    store.accept(*rows_called(store, "Cleo Stamp"), name="members", author="bo")


def rows_called(store, name):
    return sorted(row["s"].value for row in store.query(f"SELECT DISTINCT ?s {{ ?s ?p '{name}' }}"))


def held_of_tables(store):
    status, merged = store.status(), store.query("SELECT * { ?s ?p ?o }", merged=True, name="books")
    content = {
        "graphs": [asdict(graph) for graph in status.graphs],
        "merged": sorted(" ".join(map(str, row)) for row in merged),
    }
    for alignment in status.alignments:
        content[alignment.name] = _of_alignment(store, alignment) | {
            "clusters": [asdict(cluster) for cluster in store.clusters(alignment.name)]
        }
    return _as_json(content)


def held_of_graphs(store):
    status = store.status()
    [alignment] = status.alignments
    return _as_json({"graphs": [asdict(graph) for graph in status.graphs]} | _of_alignment(store, alignment))


def _of_alignment(store, alignment):
    name = alignment.name
    return {
        "alignment": asdict(alignment),
        "links": sorted(map(asdict, store.links(name)), key=lambda link: str([*link.values()][:3])),
        "decisions": [asdict(decision) for decision in store.decisions(name)],
        "changes": [asdict(store.changes(run.id, name=name)) for run in alignment.runs],
    }


def _as_json(content):
    return json.loads(json.dumps(content, default=str))


KINDS = {"graphs": (fill_with_graphs, held_of_graphs), "tables": (fill_with_tables, held_of_tables)}


def anonymous(member):
    # RocksDB's logs are about the machine, and the store opens without them.
    if Path(member.name).name.startswith("LOG"):
        return None
    return member.replace(uid=0, gid=0, uname="", gname="", deep=False)


def main(kind, archive):
    fill, held = KINDS[kind]
    with tempfile.TemporaryDirectory(prefix="flora-release-", dir="/tmp") as name:
        folder = Path(name)
        (folder / "sources").mkdir()
        with flora_store.open(folder / "store") as store:
            fill(store, folder / "sources")
            append(folder / "held.json", json.dumps(held(store), indent=1))
        with tarfile.open(archive, "w:xz") as packed:
            for part in sorted(folder.iterdir()):
                packed.add(part, part.name, filter=anonymous)


if __name__ == "__main__":
    main(*sys.argv[1:])
