"""Which relation links the facts between linked entities bear out.

The α-mean serves the loop as a similarity. It is no ground for `rdfs:subPropertyOf`, since it puts a
relation under any other that covers a third of it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW
from flora_store._engine.subrelations import ANY, SOME
from flora_store._results.decisions import Decision
from flora_store._results.links import Link
from flora_store._sync.derived_predicates import is_derived
from flora_store._sync.knowledge import RELATION_KINDS
from flora_store._sync.numbering import LEFT, SIDES
from flora_store._sync.roles import BUILT_IN, TO_A_NAME_NODE
from flora_store._sync.snapshot import Snapshot
from flora_store._vocabulary import RDFS

CONTAINED = 0.8
"""The share of a relation's facts that must coincide, of those that the other graph can be expected to
state."""

LEAST_COMPLETENESS = 0.7
"""However little the other graph seems to state, no more allowance than this is made for it."""

SUFFICIENT = 0.55
"""The least share that must remain, were two more facts to disagree. It rules out a few coincidences."""

_ANNOTATIONS = tuple(f"{RDFS}{name}" for name in ("label", "comment", "seeAlso", "isDefinedBy"))


class Containments(NamedTuple):
    """For each `sub << 32 | super` that has a fact in common: how far the facts bear out `sub ⊆ super`."""

    pairs: Array
    support: Array
    possible: Array
    """The facts of `sub` between linked entities."""
    share: Array
    completeness: Array
    """How much of what `sub`'s graph states between linked entities the other graph states at all."""

    @property
    def coverage(self) -> Array:
        return np.minimum(self.share / self.completeness, 1)

    @property
    def sufficiency(self) -> Array:
        return self.support / (self.possible + 2)

    @property
    def holds(self) -> Array:
        return (self.coverage >= CONTAINED) & (self.sufficiency >= SUFFICIENT)

    @property
    def scores(self) -> Array:
        return np.round(np.minimum(self.coverage, self.sufficiency), 2)


def containments(snapshot: Snapshot) -> Containments:
    tally = snapshot.engine.published.tally
    relations, others = tally.pairs >> 32, tally.pairs & LOW
    sides, real = snapshot.numbering.relation_sides(relations), others > SOME
    stated, possible = (np.bincount(sides, tally.scores * (others == row), len(SIDES)) for row in (SOME, ANY))
    completeness = np.maximum(stated / np.maximum(possible, 1), LEAST_COMPLETENESS)
    totals = tally.rows_of(relations[real], ANY)
    share = tally.scores[real] / tally.scores[totals]
    return Containments(
        tally.pairs[real], tally.facts[real], tally.facts[totals], share, completeness[sides[real]]
    )


def relation_links(snapshot: Snapshot, decisions: Sequence[Decision]) -> list[Link]:
    """Return the `subPropertyOf` and `equivalentProperty` links, with people's decisions applied."""
    numbering, found = snapshot.numbering, containments(snapshot)
    verdicts = _verdicts(decisions)
    chosen = np.flatnonzero(found.holds)
    # Where both graphs use both predicates, the same link comes twice. The better supported stays.
    chosen = chosen[np.lexsort((found.scores[chosen], found.support[chosen]))]
    subs, supers = found.pairs[chosen] >> 32, found.pairs[chosen] & LOW
    keys = zip(
        numbering.predicate_iris(subs),
        numbering.predicate_iris(supers),
        (supers & 1 > 0).tolist(),
        strict=True,
    )
    measured = dict(
        zip(
            keys, zip(found.scores[chosen].tolist(), found.support[chosen].tolist(), strict=True), strict=True
        )
    )
    held = {key: figures for key, figures in measured.items() if verdicts.get(key) != "reject"}
    held |= {
        key: (1.0, measured.get(key, (0, 0))[1]) for key, verdict in verdicts.items() if verdict == "accept"
    }
    held = {key: figures for key, figures in held.items() if forbidden_because(*key[:2]) is None}

    links = [
        Link(sub, "subPropertyOf", sup, score, inverse, n) for (sub, sup, inverse), (score, n) in held.items()
    ]
    mutual = [key for key in held if (key[1], key[0], key[2]) in held]
    in_left = snapshot.graph.fact_counts[numbering.relations(LEFT, (key[0] for key in mutual))] > 0
    is_left = dict(zip((key[0] for key in mutual), in_left.tolist(), strict=True))
    for one, other, inverse in mutual:
        if (not is_left[one], one) < (not is_left[other], other):
            score, support = map(min, held[one, other, inverse], held[other, one, inverse])
            links.append(Link(one, "equivalentProperty", other, score, inverse, int(support)))
    return links


def forbidden_because(sub: str, sup: str) -> str | None:
    """Say why no facts could make this link fit to publish."""
    if sub == sup:
        return "it is one and the same predicate"
    if is_derived(sub) or is_derived(sup):
        return "one of them was worked out from the data, and is no predicate of it"
    if sub in TO_A_NAME_NODE or sup in TO_A_NAME_NODE:
        return "a predicate that leads to a name node holds no names itself"
    if sub.startswith(BUILT_IN) or (sup.startswith(BUILT_IN) and sup not in _ANNOTATIONS):
        return "the link would redefine a term of RDF, RDFS or OWL"
    return None


def _verdicts(decisions: Sequence[Decision]) -> dict[tuple[str, str, bool], str]:
    """Return the verdict on each direction. A decision on one direction outranks one on both."""
    verdicts = {}
    for kind in reversed(RELATION_KINDS):
        for each in (each for each in decisions if each.kind == kind):
            verdicts[each.subject, each.object, each.inverse] = str(each.verdict)
            if kind == "equivalentProperty":
                verdicts[each.object, each.subject, each.inverse] = each.verdict
    return verdicts
