"""What each predicate is for, as far as its IRI tells."""

import re
from enum import IntFlag, auto

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._sync.terms.derived_predicates import NAME_IN_IRI, UNQUALIFIED_NAME, is_derived
from flora_store._sync.terms.labels import Naming, naming_of
from flora_store._sync.terms.node_types import SAME_AS, TO_A_NAME_NODE, TYPE
from flora_store._sync.terms.numbering import Numbering
from flora_store._sync.terms.terms import local_name
from flora_store._vocabulary import OWL, RDF, RDFS, SAYING_SAME

DIFFERENT_FROM = f"{OWL}differentFrom"

_LATITUDE = re.compile(r"(?:^|[-_ .]|(?<=[a-z])(?=L))[Ll](?i:at(?:itude)?(?:[-_ ]?(?:deg|dd))?)$")
_LONGITUDE = re.compile(r"(?:^|[-_ .]|(?<=[a-z])(?=L))[Ll](?i:(?:on|ong|ng|ongitude)(?:[-_ ]?(?:deg|dd))?)$")
_OCCASION = re.compile(
    r"(?!.*(?:birth|geburt|death|born|creat|updat|modif))"
    r"(?:.*(?:date|datum|day|kickoff|timestamp).*|year|season|when|(?:played|held|start).?(?:at|on|time)?)"
)


class Use(IntFlag):
    DERIVED = auto()
    LABEL = auto()
    NAME = auto()
    """A label, a synonym, or a name read from an IRI."""
    UNQUALIFIED = auto()
    TYPE = auto()
    SCHEMA = auto()
    """Any of RDF, RDFS and OWL whose object is not a value."""
    CROSS_REFERENCE = auto()
    LATITUDE = auto()
    LONGITUDE = auto()
    FIRST = auto()
    REST = auto()
    OCCASION = auto()
    """When something took place."""


class Predicates:
    def __init__(self, arrays: Arrays, numbering: Numbering) -> None:
        self._arrays, self._numbering = arrays, numbering

    def are(self, use: Use, relations: Array) -> Array:
        return self._uses[relations >> 1] & use > 0

    def all_for(self, use: Use, side: int) -> Array:
        """Return the forward relations of a side that have this use."""
        relations = 2 * np.flatnonzero(self._uses & use)
        return relations[self._numbering.relation_sides(relations) == side]

    @property
    def _uses(self) -> Array:
        known, count = self._arrays.value("count", 1), len(self._numbering.predicates)
        uses = self._arrays.reserve("uses", count, np.int32)
        if count > known:
            uses[known:count] = list(
                map(_use_of, self._numbering.predicate_iris(2 * np.arange(known, count)))
            )
            self._arrays.set_value("count", count)
        return uses


def _use_of(iri: str) -> Use:
    if iri == UNQUALIFIED_NAME:
        return Use.UNQUALIFIED
    if is_derived(iri):
        return Use.DERIVED | Use.NAME if iri == NAME_IN_IRI else Use.DERIVED
    name, is_reference = local_name(iri), iri in (*SAYING_SAME, DIFFERENT_FROM, f"{RDFS}seeAlso")
    is_label = naming_of(iri) != Naming.NONE
    uses = {
        Use.LABEL: is_label,
        Use.NAME: is_label or iri in TO_A_NAME_NODE,
        Use.TYPE: iri == TYPE,
        Use.SCHEMA: iri.startswith((RDF, RDFS, OWL))
        and iri not in (SAME_AS, f"{RDFS}seeAlso", f"{RDF}value"),
        Use.CROSS_REFERENCE: is_reference,
        Use.LATITUDE: _LATITUDE.search(name),
        Use.LONGITUDE: _LONGITUDE.search(name),
        Use.FIRST: iri == f"{RDF}first",
        Use.REST: iri == f"{RDF}rest",
        Use.OCCASION: _OCCASION.fullmatch(name.casefold()),
    }
    return Use(sum(use for use, holds in uses.items() if holds))
