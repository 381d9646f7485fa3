"""Clusters and the merged graph, worked out in the plainest way."""

from itertools import combinations

from pyoxigraph import Literal, NamedNode

from flora_store._vocabulary import OWL, RDF

TYPE, SAME_AS = NamedNode(f"{RDF}type"), NamedNode(f"{OWL}sameAs")


def triples(handle, graph):
    return {tuple(quad.triple) for quad in handle.quads_for_pattern(None, None, None, NamedNode(graph))}


def merged(facts, clusters, links):
    """`clusters` are lists of IRIs, the representative first. Rules are applied until nothing is new."""
    rules = [(NamedNode(each.subject), each.kind, NamedNode(each.object), each.inverse) for each in links]
    rules += [(wide, kind, narrow, inverse) for narrow, kind, wide, inverse in rules if "equivalent" in kind]
    known, new = set(), set(facts)
    while new:
        known |= new
        implied = set()
        for s, p, o in new:
            for narrow, kind, wide, inverse in rules:
                if "Property" in kind and p == narrow:
                    implied.add((o, wide, s) if inverse else (s, wide, o))
                elif "Class" in kind and (p, o) == (TYPE, narrow):
                    implied.add((s, TYPE, wide))
        new = implied - known
    first = {NamedNode(member): NamedNode(members[0]) for members in clusters for member in members}
    renamed = {(first.get(s, s), p, first.get(o, o)) for s, p, o in known if not isinstance(s, Literal)}
    renamed |= {(head, SAME_AS, member) for member, head in first.items()}
    return {(s, p, o) for s, p, o in renamed if p != SAME_AS or s != o}


def clusters(links, source_of, duplicate_free, accepted, rejected):
    """Join (score, a, b), whose scores all differ. `source_of` gives an entity's sources."""
    groups = {end: frozenset([end]) for _, *ends in links for end in ends}
    sound = {frozenset(ends) for score, *ends in links if score >= 0.9}

    def merit(link):
        score, a, b = link
        in_triangle = any(set(map(frozenset, combinations((a, b, c), 2))) <= sound for c in groups)
        return frozenset((a, b)) not in accepted, not in_triangle, -score

    for score, a, b in sorted(links, key=merit):
        together = groups[a] | groups[b]
        pairs = list(combinations(together, 2))
        between = [ends for _, *ends in links if {groups[end] for end in ends} == {groups[a], groups[b]}]
        is_weak = score < 0.9 and frozenset((a, b)) not in accepted
        is_weak &= any(source_of(x) & source_of(y) for x in groups[a] for y in groups[b])
        if not (
            any(frozenset(pair) in rejected for pair in pairs)
            or any(source_of(x) & source_of(y) & duplicate_free for x, y in pairs)
            or (is_weak and len(between) == 1 and min(len(groups[a]), len(groups[b])) > 1)
        ):
            groups |= dict.fromkeys(together, together)
    return {group for group in groups.values() if len(group) > 1}
