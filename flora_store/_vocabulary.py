"""The IRIs that flora-store gives to graphs and terms, and the prefixes that it declares."""

from flora_store._results.links import LinkKind

FLORA = "urn:flora:vocab:"
OWL = "http://www.w3.org/2002/07/owl#"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
SKOS = "http://www.w3.org/2004/02/skos/core#"
XSD = "http://www.w3.org/2001/XMLSchema#"

PREFIXES = {
    "dc": "http://purl.org/dc/elements/1.1/",
    "dcterms": "http://purl.org/dc/terms/",
    "flora": FLORA,
    "foaf": "http://xmlns.com/foaf/0.1/",
    "owl": OWL,
    "rdf": RDF,
    "rdfs": RDFS,
    "schema": "http://schema.org/",
    "skos": SKOS,
    "xsd": XSD,
}

LINK_PREDICATES: dict[LinkKind, str] = {
    "sameAs": f"{OWL}sameAs",
    "equivalentClass": f"{OWL}equivalentClass",
    "subClassOf": f"{RDFS}subClassOf",
    "subPropertyOf": f"{RDFS}subPropertyOf",
    "equivalentProperty": f"{OWL}equivalentProperty",
}

DEFAULT_GRAPH = "default"
"""Stands for the default graph wherever a graph's IRI is expected. It is no valid IRI itself."""
GRAPH_PREFIX = "urn:flora:graph:"
SYSTEM_GRAPH = "urn:flora:system"


def links_graph(name: str) -> str:
    return f"urn:flora:alignment:{name}"


def scores_graph(name: str) -> str:
    return f"urn:flora:scores:{name}"


def clusters_graph(name: str) -> str:
    return f"urn:flora:clusters:{name}"


def merged_graph(name: str) -> str:
    return f"urn:flora:merged:{name}"


PART_MARK = "~"
"""An alignment NAME of three sources or more has a part NAME~LEFT~RIGHT for every two."""


def whole_of(name: str) -> str:
    """Return the alignment that a part belongs to. Any other is its own whole."""
    return name.partition(PART_MARK)[0]


def is_bookkeeping(iri: str) -> bool:
    """Return whether a query sees a graph only by `FROM`. A part's links may have been held back."""
    return iri == SYSTEM_GRAPH or (PART_MARK in iri and iri.startswith((links_graph(""), scores_graph(""))))


def is_in_union(iri: str) -> bool:
    """Return whether a graph is part of a query's default graph."""
    return not (is_bookkeeping(iri) or iri.startswith(merged_graph("")))


def is_own_graph(iri: str) -> bool:
    """Return whether only flora-store may write to a graph."""
    return iri.startswith("urn:flora:") and not iri.startswith(GRAPH_PREFIX)


LINK_KINDS = {iri: kind for kind, iri in LINK_PREDICATES.items()}

CLASS_TYPES = (f"{OWL}Class", f"{RDFS}Class")
PROPERTY_TYPES = (
    f"{RDF}Property",
    *(f"{OWL}{kind}Property" for kind in ("Object", "Datatype", "Annotation", "Functional", "Transitive")),
    *(f"{OWL}{kind}Property" for kind in ("InverseFunctional", "Symmetric", "Asymmetric")),
    *(f"{OWL}{kind}Property" for kind in ("Reflexive", "Irreflexive")),
)

OF_ANYTHING = (f"{OWL}Thing", f"{OWL}NamedIndividual", f"{RDFS}Resource")
"""Classes that say nothing of their instances."""

SAYING_SAME = (f"{OWL}sameAs", f"{SKOS}exactMatch", "http://schema.org/sameAs", "https://schema.org/sameAs")
"""Between the two graphs, these are seeds. The paper's method takes only the first."""
