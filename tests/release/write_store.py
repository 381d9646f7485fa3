"""Writes the pinned store of the installed release: `python tests/release/write_store.py ARCHIVE`.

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


def append(file, text):
    with file.open("a", encoding="utf-8") as opened:
        opened.write(text)


def fill(store, sources):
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


def held(store):
    """Return all that the store holds, as JSON has it."""
    status = store.status()
    [alignment] = status.alignments
    content = {
        "graphs": [asdict(graph) for graph in status.graphs],
        "alignment": asdict(alignment),
        "links": sorted((asdict(link) for link in store.links()), key=lambda link: str([*link.values()][:3])),
        "decisions": [asdict(decision) for decision in store.decisions()],
        "changes": [asdict(store.changes(run.id)) for run in alignment.runs],
    }
    return json.loads(json.dumps(content, default=str))


def anonymous(member):
    # RocksDB's logs are about the machine, and the store opens without them.
    if Path(member.name).name.startswith("LOG"):
        return None
    return member.replace(uid=0, gid=0, uname="", gname="", deep=False)


def main(archive):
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
    main(sys.argv[1])
