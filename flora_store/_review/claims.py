"""Works out which link a person means by two IRIs."""

from collections.abc import Iterable
from typing import NamedTuple, get_args

from flora_store._aligner import Aligner
from flora_store._results.decisions import Decision
from flora_store._results.links import OF_RELATIONS, Link, LinkKind
from flora_store._review.graphs import AlignedGraphs, Presence, TermKind
from flora_store._store import decisions
from flora_store.errors import NotFoundError, SettingsError

DIRECTED = ("subClassOf", "subPropertyOf")
EQUIVALENCE: dict[TermKind, LinkKind] = {
    "entity": "sameAs",
    "class": "equivalentClass",
    "relation": "equivalentProperty",
}


class Claim(NamedTuple):
    """A link that may or may not hold, with its ends ordered as in a `Link`."""

    subject: str
    kind: LinkKind
    object: str
    inverse: bool

    @classmethod
    def of(cls, link: "Link | Decision | Claim") -> "Claim":
        return cls(link.subject, link.kind, link.object, link.inverse)

    def __str__(self) -> str:
        return f"<{self.subject}> {self.kind} {'the inverse of ' * self.inverse}<{self.object}>"


def check_kind(kind: str | None) -> None:
    if kind not in (None, *get_args(LinkKind)):
        raise SettingsError(f"kind must be one of {', '.join(get_args(LinkKind))}, not {kind!r}.")


def find(
    graphs: AlignedGraphs,
    aligner: Aligner,
    a: str,
    b: str,
    kind: LinkKind | None,
    inverse: bool,
    known: Iterable[Claim] = (),
) -> Claim:
    """Return the link between two terms, given in either order unless `kind` has a direction.

    Without a kind, that is the first of the `known` links between them, or else their equivalence.
    """
    check_kind(kind)
    if a == b:
        raise SettingsError(
            f"<{a}> was given twice. A term is never linked to itself: name one of each graph."
        )
    left, right, of_terms = _orient(graphs, aligner, a, b)
    if inverse and of_terms != "relation":
        raise SettingsError(f"Only a relation has an inverse, and <{a}> and <{b}> are not relations.")
    if kind is None and of_terms != "entity":
        for claim in known:
            if claim.inverse or not inverse:
                return claim
    if kind is not None and (
        (kind in OF_RELATIONS) != (of_terms == "relation") or (kind, of_terms) == ("subClassOf", "entity")
    ):
        what = {"entity": "entities", "class": "classes", "relation": "relations"}[of_terms]
        raise SettingsError(
            f"<{a}> and <{b}> are {what}, so their link cannot be {kind}. Leave the kind out."
        )
    if kind in DIRECTED:
        return Claim(a, kind, b, inverse)
    return Claim(left, EQUIVALENCE[of_terms], right, inverse)


def check_publishable(graphs: AlignedGraphs, claim: Claim) -> None:
    """Raise `SettingsError` for a link that no sync would publish, though it were accepted."""
    if claim.kind not in OF_RELATIONS:
        for iri in (claim.subject, claim.object):
            if what := graphs.as_vocabulary(iri):
                raise SettingsError(
                    f"Cannot accept {claim}: <{iri}> is {what}, and no such link is published. "
                    "Links join the data's own entities, classes and relations."
                )
        return
    from flora_store._sync.schema_links.relation_links import forbidden_because  # It loads Numba.

    backwards = None if claim.kind in DIRECTED else forbidden_because(claim.object, claim.subject)
    if reason := forbidden_because(claim.subject, claim.object) or backwards:
        raise SettingsError(
            f"Cannot accept {claim}: {reason}. "
            "At most, the data's own relation can be a subPropertyOf an annotation such as rdfs:label."
        )


def likely(graphs: AlignedGraphs, a: str, b: str) -> list[Claim]:
    """Return the links between two terms: those published, equivalences first, then those decided on."""
    found = [
        Claim(subject, kind, target, inverse)
        for subject, other in ((a, b), (b, a))
        for kind, target, inverse in graphs.links_from(subject)
        if target == other
    ]
    found.sort(key=lambda each: (each.inverse, each.kind in DIRECTED))
    return [*found, *map(Claim.of, decisions.between(graphs.db, graphs.record.name, a, b))]


def _orient(graphs: AlignedGraphs, aligner: Aligner, a: str, b: str) -> tuple[str, str, TermKind]:
    """Return the left term, the right term, and what they are."""
    record = graphs.record
    if record.settings.left_query or record.settings.right_query:
        # Only the aligner knows which terms a user's query picks out or makes up.
        with aligner.reader(record.name) as reader:
            seen = reader.explain(a, b)
        assert seen.left and seen.right
        return seen.left.value, seen.right.value, seen.kind

    in_left, in_right = (
        {iri: graphs.presence(iri, graph) for iri in (a, b)} for graph in (graphs.left, graphs.right)
    )
    for iri in (a, b):
        if in_left[iri] == in_right[iri] == Presence.ABSENT:
            raise NotFoundError(f"Neither graph of {record.name} has <{iri}>. Check its spelling.")
    # Where both graphs have both terms, the order is one that does not depend on how they were given.
    left, right = max(
        ((a, b), (b, a)),
        key=lambda pair: (
            in_left[pair[0]] * in_right[pair[1]],
            pair in graphs.equivalences(*pair),
            pair[0] < pair[1],
        ),
    )
    if not (in_left[left] and in_right[right]):
        side = "left" if in_left[a] else "right"
        if getattr(record, side) in record.settings.duplicates:
            return min(a, b), max(a, b), "entity"
        raise NotFoundError(
            f"<{a}> and <{b}> are both in the {side} graph of {record.name}. Name one of each graph."
        )
    kinds = {left: graphs.kind_of(left, graphs.left), right: graphs.kind_of(right, graphs.right)}
    if kinds[left] == kinds[right]:
        return left, right, kinds[left]
    for iri, kind in kinds.items():
        if kind == "relation":
            raise SettingsError(f"<{iri}> is a relation, and can be linked only to a relation.")
    return left, right, "entity"
