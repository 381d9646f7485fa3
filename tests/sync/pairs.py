"""Two small graphs in a store, written in Turtle with the prefixes `l:` and `r:`."""

import io

LEFT, RIGHT = "http://left.example.org/", "http://right.example.org/"
PREFIXES = f"""
@prefix l: <{LEFT}> . @prefix r: <{RIGHT}> . @prefix x: <http://shared.example.org/> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
@prefix obo: <http://www.geneontology.org/formats/oboInOwl#> .
"""
RIVERS = [
    "Danube",
    "Volga",
    "Mekong",
    "Zambezi",
    "Orinoco",
    "Yukon",
    "Tigris",
    "Ebro",
    "Irrawaddy",
    "Limpopo",
]


def rivers(side, predicate, count=6):
    """Entities `e0`, `e1`, … with names that both sides spell alike."""
    return "".join(f'{side}:e{n} {predicate} "{name}" .\n' for n, name in enumerate(RIVERS[:count]))


def short(iri):
    return iri.replace(LEFT, "l:").replace(RIGHT, "r:")


def full(name):
    return name.replace("l:", LEFT, 1) if name.startswith("l:") else name.replace("r:", RIGHT, 1)


class Pair:
    def __init__(self, store, left, right, **options):
        self.store = store
        self.add(left, right)
        self.first = store.sync("left", "right", **options)

    def add(self, left="", right="", **mode):
        for graph, text in (("left", left), ("right", right)):
            if text:
                self.store.load(graph, io.BytesIO((PREFIXES + text).encode()), **mode)

    def remove(self, left="", right=""):
        self.add(left, right, remove=True)

    def sync(self, **options):
        return self.store.sync(**options)

    def links(self, kind="sameAs"):
        return {
            (short(link.subject), "^" * link.inverse + short(link.object))
            for link in self.store.links()
            if link.kind == kind
        }

    def partner(self, entity):
        return dict(self.links() | self.links("equivalentClass")).get(entity)

    def explain(self, *names):
        return self.store.explain(*map(full, names))
