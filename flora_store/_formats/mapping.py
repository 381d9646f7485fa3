"""A row of a seed, gold or decisions file, and the predicates that such files use."""

from dataclasses import dataclass
from datetime import datetime

from flora_store._results.links import ONE_TO_ONE, LinkKind
from flora_store._vocabulary import FLORA, LINK_PREDICATES, OWL, RDF, RDFS, SKOS

PREFIXES = {
    "owl": OWL,
    "rdf": RDF,
    "rdfs": RDFS,
    "skos": SKOS,
    "semapv": "https://w3id.org/semapv/vocab/",
    "sssom": "https://w3id.org/sssom/",
    "flora": FLORA,
}
"""The prefixes that a mapping file may use without declaring them."""

Meaning = tuple[LinkKind, bool]
"""A kind of link, and whether its object is inverted."""

# Tables have no blank nodes, so a link to an inverse needs a predicate that no tool takes for the plain one.
PREDICATES: dict[Meaning, str] = {
    **{(kind, False): predicate for kind, predicate in LINK_PREDICATES.items()},
    ("subPropertyOf", True): f"{FLORA}subPropertyOfInverse",
    ("equivalentProperty", True): f"{OWL}inverseOf",
}
MEANINGS: dict[str, Meaning] = {predicate: meaning for meaning, predicate in PREDICATES.items()} | {
    f"{SKOS}exactMatch": ("sameAs", False),
    "http://schema.org/sameAs": ("sameAs", False),
    "schema:sameAs": ("sameAs", False),
    "https://schema.org/sameAs": ("sameAs", False),
}


@dataclass(frozen=True, slots=True)
class Mapping:
    """Two IRIs as a file relates them, in the file's direction."""

    subject: str
    kind: LinkKind | None
    """`sameAs` where the file does not say; `None` for a relation that is no link, such as a close match."""
    object: str
    """Either end is empty where SSSOM maps a literal."""
    score: float | None = None
    inverse: bool = False
    support: int | None = None
    negated: bool = False
    time: datetime | None = None
    author: str | None = None
    comment: str | None = None

    @property
    def equates(self) -> bool:
        """It says that two entities, or two classes, are the same."""
        return self.kind in ONE_TO_ONE and not self.negated


def meaning_of(predicate: str) -> tuple[LinkKind | None, bool]:
    """Return the kind and inversion that a predicate's IRI, or its usual prefixed name, stands for."""
    prefix, _, local = predicate.partition(":")
    return MEANINGS.get(PREFIXES[prefix] + local if prefix in PREFIXES else predicate, (None, False))
