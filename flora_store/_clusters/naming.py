"""Gives clusters their IRIs, so that each keeps the one that it had."""

import hashlib
from collections import Counter
from collections.abc import Callable
from itertools import count

from flora_store._clusters.membership import Clusters


def named(name: str, found: list[list[str]], earlier: Clusters, is_taken: Callable[[str], bool]) -> Clusters:
    """Each earlier IRI goes to the cluster with most of its members. Its representative breaks a tie."""
    old_iris = {member: iri for iri, members in earlier.items() for member in members}
    claims = []
    for members in found if earlier else ():
        shares = Counter(old_iris[member] for member in members if member in old_iris)
        for iri, share in shares.items():
            leader = earlier[iri][0]
            claims.append((-share, leader != members[0], leader not in members, iri, members))
    clusters, placed = {}, set()
    for *_, iri, members in sorted(claims):
        if iri not in clusters and members[0] not in placed:
            clusters[iri] = members
            placed.add(members[0])
    for members in found:
        if members[0] not in placed:
            for attempt in count():
                digest = hashlib.blake2b(f"{attempt} {members[0]}".encode(), digest_size=8).hexdigest()
                iri = f"urn:flora:cluster:{name}:{digest}"
                if iri not in clusters and iri not in earlier and not is_taken(iri):
                    clusters[iri] = members
                    break
    return clusters
