"""Picks the leaders among an entity's candidates, without dropping any that tie for a worse one."""

import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array, with_headroom
from flora_store._arrays.kernels import subkernel

MOST_TIED = 24
"""Where more candidates tie, only this many are kept."""

_IN_CONTENTION = 0.6
"""Candidates that tie for the last place stay if they have this share of the first one's evidence."""


class Ballot(NamedTuple):
    """One thread's working space. Kernels leave `evidence` all zero."""

    evidence: Array
    """By node."""
    candidates: Array
    spare: Array


_threads = threading.local()


def ballot_for(nodes: int) -> Ballot:
    """Return this thread's ballot. It is kept, since clearing it would cost as much as the graph."""
    kept: Ballot | None = getattr(_threads, "ballot", None)
    if kept is None or len(kept.evidence) < nodes:
        evidence, candidates = np.zeros((2, with_headroom(nodes)), np.int32)
        kept = _threads.ballot = Ballot(evidence, candidates, np.zeros(256, np.int64))
    return kept


def collect(fill: Callable[[Array], int], room: int) -> Array:
    """Run a kernel that fills an array and returns the room that it needs, again if there was too little."""
    while True:
        found = np.empty(room, np.int64)
        if (room := fill(found)) <= len(found):
            return found[:room]


@subkernel
def pick_leaders(
    ballot: Ballot, met: int, digest: Array, entity: int, places: int, found: Array, count: int
) -> int:
    """Append `entity << 32 | candidate` for the best few and those that tie with them. Clear the ballot."""
    evidence, candidates, leading = ballot
    longest, size = places + MOST_TIED, 0
    for index in range(met):
        candidate = candidates[index]
        weight, evidence[candidate] = np.int64(evidence[candidate]), 0
        if weight == 0 or (size >= places and weight < leading[places - 1] >> 32):
            continue
        key, place = weight << 32 | digest[candidate], size
        while place > 0 and leading[place - 1] < key:
            leading[place], leading[128 + place] = leading[place - 1], leading[127 + place]
            place -= 1
        leading[place], leading[128 + place] = key, candidate
        size = min(size + 1, longest)
    bar = 0
    if size > places:
        last = leading[places - 1] >> 32
        is_crowded = leading[places] >> 32 == last and last < _IN_CONTENTION * (leading[0] >> 32)
        bar = last + is_crowded
    for place in range(size):
        if leading[place] >> 32 >= bar:
            if count < len(found):
                found[count] = entity << 32 | leading[128 + place]
            count += 1
    return count
