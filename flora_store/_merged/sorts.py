"""Which things belong in one table: those of a class, and of the other sources' classes that match it."""

from collections import Counter, defaultdict
from collections.abc import Collection
from itertools import product

from flora_store._closure import closure
from flora_store._merged.things import Record, Thing, Things
from flora_store._store.names import graph_node, stored_node
from flora_store._vocabulary import RDFS

Kind = tuple[str, str]
"""A graph and one of its classes. Its records without a class have the empty one."""

_NEARLY_ALL = 0.9


def by_sort(things: Things) -> list[list[Thing]]:
    """Group the things, so that each class is with the one that most of its links lead to."""
    sizes = Counter(kind for thing in things.all for record in thing.records for kind in _kinds(record))

    def main_kind(record: Record) -> Kind:
        return max(_kinds(record), key=sizes.__getitem__)

    partners: dict[tuple[Kind, str], Counter[Kind]] = defaultdict(Counter)
    for thing in things.all:
        for one, other in product(dict.fromkeys(map(main_kind, thing.records)), repeat=2):
            if one[0] != other[0]:
                partners[one, other[0]][other] += 1
    together: dict[Kind, set[Kind]] = defaultdict(set)
    for (one, _), counts in partners.items():
        [(other, _)] = counts.most_common(1)
        together[one].add(other)
        together[other].add(one)
    leaders: dict[Kind, Kind] = {}
    found = defaultdict(list)
    for thing in things.all:
        if (kind := main_kind(thing.records[0])) not in leaders:
            leaders |= dict.fromkeys({kind, *closure([kind], together)}, kind)
        found[leaders[kind]].append(thing)
    return list(found.values())


def of_classes(things: Things, classes: Collection[str]) -> list[Thing]:
    """Return the things that some source puts into one of these classes, or into a narrower one.

    Another source's class counts as narrower where a link says so, or nearly all its links lead there.
    """
    narrower: dict[str, set[str]] = defaultdict(set)
    for subject, kind, target, _ in things.schema_links:
        if "Class" in kind:
            narrower[target].add(subject)
        if kind == "equivalentClass":
            narrower[subject].add(target)
    for graph in map(graph_node, things.alignment.graphs):
        for quad in things.db.oxigraph.quads_for_pattern(None, stored_node(f"{RDFS}subClassOf"), None, graph):
            narrower[str(quad.object)[1:-1]].add(str(quad.subject)[1:-1])
    wanted = {*classes, *closure(classes, narrower)}

    def is_stated(thing: Thing) -> bool:
        return any(wanted.intersection(record.classes) for record in thing.records)

    stating = {
        each.graph for thing in things.all for each in thing.records if wanted.intersection(each.classes)
    }
    linked, within = Counter[Kind](), Counter[Kind]()
    for thing in things.all:
        if stating.intersection(record.graph for record in thing.records):
            kinds = {
                kind for record in thing.records if record.graph not in stating for kind in _kinds(record)
            }
            linked.update(kinds)
            within.update(kinds if is_stated(thing) else ())
    matching = {kind for kind in within if within[kind] >= _NEARLY_ALL * linked[kind]}
    return [
        thing
        for thing in things.all
        if is_stated(thing) or all(matching.intersection(_kinds(record)) for record in thing.records)
    ]


def _kinds(record: Record) -> list[Kind]:
    return [(record.graph, each) for each in record.classes or [""]]
