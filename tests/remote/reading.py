"""Short ways to read an endpoint, and some links to publish."""

from pyoxigraph import CanonicalizationAlgorithm, Dataset, RdfFormat, parse

from flora_store._formats.read_options import ReadOptions
from flora_store._results.links import Link
from flora_store._sources.fetch import open_source

GRAPH = "urn:flora:alignment:x"
SAME = [Link(f"a:left{n}", "sameAs", f"a:right{n}", 1.0) for n in range(5)]
INVERSE = [Link("a:wrote", "subPropertyOf", f"a:author{n}", 1.0, inverse=True) for n in range(2)]


def canonical(quads):
    dataset = Dataset(quads)
    dataset.canonicalize(CanonicalizationAlgorithm.UNSTABLE)
    return set(dataset)


def graph(turtle):
    return canonical(parse(turtle, RdfFormat.TURTLE))


def read(address, **options):
    with open_source(f"sparql+{address}", ReadOptions(**options)) as source:
        return canonical(source.rdf.quads())
