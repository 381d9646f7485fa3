"""The pairs that decisions have settled, whether or not a sync has taken those in."""

from collections import defaultdict

from flora_store._results.links import ONE_TO_ONE
from flora_store._review.graphs import AlignedGraphs
from flora_store._store import decisions


class DecidedPairs:
    def __init__(self, graphs: AlignedGraphs) -> None:
        self._graphs = graphs
        made = [each for each in decisions.read(graphs.db, graphs.record.name) if each.kind in ONE_TO_ONE]
        self._decided = {frozenset((each.subject, each.object)) for each in made}
        self._partners: dict[str, list[str]] = defaultdict(list)
        for each in made:
            if each.verdict == "accept":
                self._partners[each.subject].append(each.object)
                self._partners[each.object].append(each.subject)

    def holds(self, left: str, right: str) -> bool:
        """Whether the pair was decided on, or an end has accepted another, where it can have but one."""
        return (
            frozenset((left, right)) in self._decided
            or any(self._is_only(each, right, 1) for each in self._partners.get(left, ()))
            or any(self._is_only(each, left, 0) for each in self._partners.get(right, ()))
        )

    def _is_only(self, partner: str, rival: str, side: int) -> bool:
        record = self._graphs.record
        one, other = (
            self._graphs.homes(each, None)[0] if record.is_whole else (record.left, record.right)[side]
            for each in (partner, rival)
        )
        return one == other and one not in record.settings.duplicates
