"""Clusters, and where their sources disagree."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from flora_store._results.explanations import Term
from flora_store._results.links import Link

ClusterFormat = Literal["tsv", "csv", "xlsx"]
DisagreementKind = Literal["conflict", "wording", "placeholder", "settled"]
GraphFormat = Literal["nt", "ttl", "nq", "trig", "rdfxml", "jsonld"]

_BORNE_OUT = 0.3
"""The share of a cluster's members that must have a word, for it to make a name fuller."""


@dataclass(frozen=True, kw_only=True)
class Member:
    """An entity in a cluster."""

    iri: str
    id: str
    """A row's id as its table has it, or else the IRI."""
    source: str
    """The short name of the first graph that has it."""
    label: str
    score: float
    """Of its strongest link within the cluster, or 0 where it is alone."""


@dataclass(frozen=True, kw_only=True)
class Cluster:
    """The entities that are one thing: two or more, unless all clusters were asked for."""

    iri: str
    members: tuple[Member, ...]
    """In the order of the sources. The first stands for all in the merged graph."""
    links: tuple[Link, ...]
    """Those that hold it together, strongest first."""

    @property
    def label(self) -> str:
        """The fullest of its members' names, in the spelling that most of them have."""
        words = {each.label: set(each.label.casefold().split()) for each in self.members}
        votes = Counter(word for each in self.members for word in words[each.label])
        usual = Counter(each.label for each in self.members)

        def worth(label: str) -> tuple[object, ...]:
            # A word that few have is a slip of the pen, or an aside.
            borne_out = sum(votes[word] - len(self.members) * _BORNE_OUT for word in words[label])
            return borne_out, usual[label], not (label.isupper() or label.islower()), len(label)

        return max(sorted(words), key=worth, default="")


@dataclass(frozen=True, kw_only=True)
class Statement:
    """What one member of a cluster has as its only value of a relation."""

    source: str
    entity: Term
    relation: Term
    value: Term
    incoming: bool = False
    """The source says `value relation entity`."""


@dataclass(frozen=True, kw_only=True)
class Disagreement:
    """Members of one cluster whose single values of the same relation, or of linked ones, differ."""

    cluster: str
    statements: tuple[Statement, ...]
    """In the order of the sources."""
    kind: DisagreementKind = "conflict"
    gravity: float = 0.0
    """From 0 to 1: how far apart the values are, how close the vote, and how rare in that column."""


@dataclass(frozen=True, kw_only=True)
class Settlement:
    """The value that a person chose for one thing in one column of the clean table."""

    member: str
    column: str
    value: str
    time: datetime
    author: str | None = None
    comment: str | None = None
    in_force: bool = True
    """It is not where the thing has gone, or none of the values that the person saw is left."""
