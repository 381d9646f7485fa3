"""Seeded changes to facts, links and decisions, after which both layers equal a plain oracle.

The links are made up and written as a run would write them, so that they tangle far more than found ones do.
"""

import random
from dataclasses import replace
from datetime import UTC, datetime

import pytest
from pyoxigraph import BlankNode, Literal, NamedNode, Quad, Store, Triple

from flora_store import Decision, Link, Settings, SyncReport
from flora_store._clusters import held_back
from flora_store._clusters.membership import Membership
from flora_store._layers import Layers, are_pending, counts
from flora_store._progress import silent
from flora_store._store import catalog, decisions, derived, journal, layers, links, writes
from flora_store._store.opening import attach_database
from flora_store._sync.publishing.publication import LinkDifference
from flora_store._sync.reading.shared_reading import SharedReading
from flora_store._vocabulary import XSD, merged_graph
from tests.clusters import oracle

GRAPHS = [f"urn:flora:graph:{letter}" for letter in "abcd"]
NUMBERS = [Literal(-7), Literal(True), Literal(1e30), Literal("1.5", datatype=NamedNode(f"{XSD}decimal"))]
REPORT = SyncReport(name="all", mode="warm", reason="test", started=datetime.now(UTC), seconds=0)


class World:
    def __init__(self, seed, sources, duplicates):
        self.random, self.graphs = random.Random(seed), GRAPHS[:sources]
        self.db = attach_database(Store(), all_writes_through_us=True)
        record = catalog.AlignmentRecord(
            name="all", left=GRAPHS[0], right=GRAPHS[1], settings=Settings(merge=True, duplicates=duplicates)
        )
        self.record = record.with_sources(self.graphs) if sources > 2 else record
        catalog.save(self.db, self.record)
        self.parts = catalog.parts(self.db, self.record)
        self.links = {part.name: {} for part in self.parts}
        self.scores = [number / 1000 for number in self.random.sample(range(500, 1000), 500)]

    def term(self, graph, kind="e", count=7):
        return f"urn:x:{graph[-1]}:{kind}{self.random.randrange(count)}"

    def change_facts(self):
        choose, graph = self.random.choice, self.random.choice(self.graphs)
        held = sorted(self.db.oxigraph.quads_for_pattern(None, None, None, NamedNode(graph)), key=str)
        if held and self.random.random() < 0.4:
            return writes.change(self.db, removed=[choose(held)])
        entity, blank = NamedNode(self.term(graph)), BlankNode(f"{graph[-1]}{self.random.randrange(2)}")
        values = [
            Literal('<a\t"b" .\n c\x0c\r'),
            choose(NUMBERS),
            blank,
            Triple(entity, entity, Literal(1.5)),
        ]
        predicate, value = choose(
            [
                (NamedNode(self.term(graph, "p", 3)), choose(values)),
                *[(NamedNode(self.term(graph, "p", 3)), NamedNode(self.term(graph)))] * 3,
                (oracle.TYPE, NamedNode(self.term(graph, "C", 3))),
                (oracle.SAME_AS, NamedNode(self.term(choose(self.graphs)))),
            ]
        )
        writes.change(
            self.db, added=[Quad(choose([entity] * 5 + [blank]), predicate, value, NamedNode(graph))]
        )

    def change_links(self):
        part = self.random.choice(self.parts)
        held, kind = self.links[part.name], self.random.choice("eeeeepC")
        if held and self.random.random() < 0.3:
            del held[self.random.choice(sorted(held))]
            return
        a, b = (self.term(graph, kind, 7 if kind == "e" else 3) for graph in (part.left, part.right))
        if kind == "e":
            for x, y in list(held):
                if (x == a and part.right not in part.settings.duplicates) or y == b:
                    del held[x, y]
            held[a, b] = Link(a, "sameAs", b, self.scores.pop())
        elif kind == "p":
            link_kind = self.random.choice(["subPropertyOf", "equivalentProperty"])
            a, b = self.random.sample([a, b], 2)
            held[a, b] = Link(a, link_kind, b, 0.7, self.random.random() < 0.4, 3)
        else:
            a, b = self.random.sample([a, b], 2)
            held[a, b] = Link(a, "subClassOf", b, 0.7, support=3)

    def change_decisions(self):
        made = decisions.read(self.db, "all")
        if made and self.random.random() < 0.4:
            return decisions.write(self.db, "all", remove=[self.random.choice(made)])
        a, b = map(self.term, sorted(self.random.sample(self.graphs, 2)))
        verdict = self.random.choice(["accept", "reject", "reject"])
        decision = Decision(subject=a, kind="sameAs", object=b, verdict=verdict, time=datetime.now(UTC))
        decisions.write(self.db, "all", add=[decision])

    def publish(self, run):
        for part in self.parts:
            difference = LinkDifference.between(
                links.read(self.db, part.name), self.links[part.name].values()
            )
            position, report = journal.position(self.db), replace(REPORT, name=part.name)
            state = {"token": str(run)}
            links.commit(
                self.db, part.name, **difference._asdict(), position=position, state=state, report=report
            )

    def follow(self):
        with SharedReading(self.db) as reading:
            Layers(self.db, "all", silent, full=False).follow(REPORT, reading)

    def check(self):
        published = [link for held in self.links.values() for link in held.values()]
        same = [(link.score, link.subject, link.object) for link in published if link.kind == "sameAs"]
        made = {"accept": set(), "reject": set()}
        for each in () if self.record.is_one_to_one else decisions.read(self.db, "all"):
            made[each.verdict].add(frozenset((each.subject, each.object)))
        once = {graph[-1] for graph in self.graphs if graph not in self.record.settings.duplicates}
        wanted = oracle.clusters(same, lambda iri: {iri[6]}, once, made["accept"], made["reject"])
        stored = Membership(self.db.oxigraph, "all").everything()
        assert sorted(stored.values()) == sorted(map(sorted, wanted))

        apart = {(a, b) for _, a, b in same if not any({a, b} <= cluster for cluster in wanted)}
        assert {(each.link.subject, each.link.object) for each in held_back.read(self.db, "all")} == apart
        record = catalog.get(self.db, "all")
        if record.is_whole:
            assert set(links.read(self.db, "all")) == {
                x for x in published if (x.subject, x.object) not in apart
            }
            assert record.state["counts"][0] == len(same) - len(apart)
            assert counts(self.db, record) == (len(wanted), len(apart))

        facts = set().union(*(oracle.triples(self.db.oxigraph, graph) for graph in self.graphs))
        schema = [link for link in published if link.kind != "sameAs"]
        expected = oracle.merged(facts, list(stored.values()), schema)
        expected = {triple for triple in expected if not isinstance(triple[0], Triple)}
        assert oracle.triples(self.db.oxigraph, merged_graph("all")) == expected
        assert not are_pending(self.db, record)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("sources", "duplicates"), [(2, ()), (2, GRAPHS[1:2]), (4, ()), (3, GRAPHS[2:3])])
def test_both_layers_equal_the_oracle_after_every_change(seed, sources, duplicates, monkeypatch):
    if seed == 5:  # The ways of large changes.
        monkeypatch.setattr(derived, "MOST_IN_A_TRANSACTION", 3)
        monkeypatch.setattr(layers, "MOST_IN_A_BACKLOG", 6)
    world = World(seed, sources, duplicates)
    changes = [world.change_facts] * 5 + [world.change_links] * 4 + [world.change_decisions]
    for step in range(30):
        for _ in range(world.random.choice([1, 3, 12]) if step else 40):
            world.random.choice(changes)()
        world.publish(step)
        if world.random.random() < 0.8:  # Otherwise the sync ends here, as if it were killed.
            world.follow()
            world.check()


def test_a_cluster_keeps_its_iri_as_members_come_and_go_and_the_larger_keeps_it_in_a_merge_or_split():
    world = World(0, 4, ())

    def clusters_with(*pairs):
        world.links = {part.name: {} for part in world.parts}
        for a, b in pairs:
            world.links[f"all~{a}~{b}"][a, b] = Link(f"urn:x:{a}:1", "sameAs", f"urn:x:{b}:1", 0.95)
        world.publish(pairs)
        world.follow()
        stored = Membership(world.db.oxigraph, "all").everything()
        return {"".join(member[6] for member in members): iri for iri, members in stored.items()}

    iri = clusters_with("ab")["ab"]
    assert clusters_with("ab", "bc") == {"abc": iri}
    assert clusters_with("bc") == {"bc": iri}
    split = clusters_with("bc", "ad")
    assert split["bc"] == iri != split["ad"]
    merged = clusters_with("bc", "ad", "ab")["abcd"]
    assert merged == split["ad"]
    assert clusters_with("bc", "cd") == {"bcd": merged}


@pytest.mark.parametrize(
    ("of_three", "of_the_fourth", "wanted"),
    [
        ({"a1 b1": 0.99, "b1 c1": 0.6}, {"c1 d1": 0.99}, "a1 b1 c1 d1"),
        ({"a1 b1": 0.97, "b1 c1": 0.96, "a1 c1": 0.95}, {"a1 d1": 0.99, "c1 d2": 0.98}, "a1 b1 c1 d1"),
    ],
    ids=["a chain", "a triangle"],
)
def test_a_fourth_source_splits_no_sound_cluster_of_three(of_three, of_the_fourth, wanted):
    world = World(0, 4, ())
    for found in (of_three, of_the_fourth):
        for ends, score in found.items():
            a, b = ends.split()
            world.links[f"all~{a[0]}~{b[0]}"][a, b] = Link(f"urn:x:{a}", "sameAs", f"urn:x:{b}", score)
        world.publish(found)
        world.follow()
    [members] = Membership(world.db.oxigraph, "all").everything().values()
    assert members == [f"urn:x:{each}" for each in wanted.split()]
