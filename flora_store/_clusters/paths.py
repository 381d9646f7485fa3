"""How two members of a cluster are connected."""

import heapq
from collections import defaultdict
from collections.abc import Iterable

from flora_store._results.links import Link


def strongest_path(links: Iterable[Link], start: str, end: str) -> list[Link]:
    """Return the direct link, or else the chain whose scores have the highest product. It may be empty."""
    around = defaultdict(list)
    for link in links:
        if {link.subject, link.object} == {start, end}:
            return [link]
        around[link.subject].append((link.object, link))
        around[link.object].append((link.subject, link))
    came_by: dict[str, tuple[str, int] | None] = {}
    waiting: list[tuple[float, int, str, tuple[str, int] | None]] = [(-1.0, 0, start, None)]
    while waiting and end not in came_by:
        strength, steps, entity, last = heapq.heappop(waiting)
        if entity not in came_by:
            came_by[entity] = last
            for place, (other, link) in enumerate(around[entity]):
                heapq.heappush(waiting, (strength * link.score, steps + 1, other, (entity, place)))
    path = []
    while step := came_by.get(end):
        end = step[0]
        path.append(around[end][step[1]][1])
    return path[::-1]
