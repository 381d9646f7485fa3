"""After any changes to small graphs, their seeds and their decisions, a warm sync equals a cold one."""

import io
import random
import re
from contextlib import suppress

import pyoxigraph as ox
import pytest

import flora_store
from flora_store import errors
from tests.sync.pairs import PREFIXES, RIVERS, Pair, full, rivers

both_methods = pytest.mark.parametrize("method", ["default", "paper"])

ENTITIES = 14
CLASSES = ["Lake", "Stream", "Water", "Town"]
MORE_PREFIXES = "@prefix skos: <http://www.w3.org/2004/02/skos/core#> ."


def plain_fact(rng):
    """`{0}` stands for the graph's own prefix."""
    n, m = rng.randrange(ENTITIES), rng.randrange(ENTITIES)
    return f"{{0}}:e{n} " + rng.choice(
        [
            f'{{0}}:name "{RIVERS[n % len(RIVERS)]}{rng.choice(["", "", " River", f" {n}"])}"',
            f'rdfs:label "{RIVERS[rng.choice([n, n, m]) % len(RIVERS)]}"',
            f"{{0}}:p{rng.randrange(2)} {{0}}:e{m}",
            f"{{0}}:p{rng.randrange(3)} {{0}}:e{m}",
            f"a {{0}}:{CLASSES[rng.choice([n, n, m]) % len(CLASSES)]}",
            f"{{0}}:year {1900 + n}",
            f"{{0}}:length {10.5 * (n + 1) + rng.choice([0, 0, 0.1])}",
            f'{{0}}:opened "19{10 + n}-03-{10 + m}"^^xsd:date',
        ]
    )


def schema_fact(rng):
    one, other = (f"{{0}}:{name}" for name in rng.sample(CLASSES, 2))
    relation, restriction = f"{{0}}:p{rng.randrange(3)}", rng.choice(["{0}:only", "_:{0}only"])
    return rng.choice(
        [
            f"{one} rdfs:subClassOf {other}",
            f"{one} owl:disjointWith {other}",
            f"{one} owl:equivalentClass {other}",
            f"{one} owl:hasKey _:{{0}}key . _:{{0}}key rdf:first {{0}}:year ; rdf:rest rdf:nil",
            f"{rng.choice(['{0}:year', '{0}:length', 'rdfs:label'])} a owl:InverseFunctionalProperty",
            f"{rng.choice(['{0}:year', '{0}:name'])} a owl:{rng.choice(['Datatype', 'Functional'])}Property",
            f"{one} a {rng.choice(['owl:Class', 'skos:Concept'])}",
            f'{one} rdfs:label "{rng.choice(CLASSES)}{rng.choice(["", " (place)"])}"',
            f"{one} rdfs:subClassOf {restriction}",
            f"{restriction} owl:onProperty {relation}",
            f"{restriction} owl:someValuesFrom {other}",
            f"{relation} a owl:{rng.choice(['Object', 'Functional', 'Transitive'])}Property",
            f"{relation} rdfs:{rng.choice(['domain', 'range'])} {one}",
            f"{relation} {rng.choice(['rdfs:subPropertyOf', 'owl:inverseOf'])} {{0}}:p{rng.randrange(3)}",
        ]
    )


def indirect_fact(rng):
    """One that says something through another node, or about the other graph, whose prefix is `{1}`."""
    n, few = rng.randrange(ENTITIES), rng.randrange(2)
    entity, part = f"{{0}}:e{n}", rng.choice([f"{{0}}:part{few}", f"_:{{0}}part{few}"])
    return rng.choice(
        [
            f"{entity} {{0}}:has {part}",
            f"{part} {{0}}:year {1900 + n}",
            f'{part} {rng.choice(["rdfs:label", "rdf:first"])} "{rng.choice(RIVERS)}"',
            f"{entity} obo:hasExactSynonym {part}",
            f"{entity} {{0}}:in x:c{n % 5}",
            f"{entity} {{0}}:lat {40 + n}.5 ; {{0}}:long {few * n}",
            f"{entity} {rng.choice(['owl:sameAs', 'owl:differentFrom', 'skos:exactMatch'])} {{1}}:e{n + few}",
            f"{entity} {{0}}:p0 {{1}}:e{n}",
            f"x:c{n % 5} {{0}}:year {1900 + n}",
        ]
    )


def any_fact(rng):
    return rng.choice([plain_fact, schema_fact, indirect_fact])(rng)


class Walk:
    """Random changes to an alignment, through the public API."""

    def __init__(self, store, seed, sources=("left", "right"), **options):
        self.store, self.rng = store, random.Random(seed)
        self.held, self.seeds = {"l": [], "r": []}, []
        self.graphs = {"l": sources[0], "r": sources[-1]}
        facts = [plain_fact(self.rng) for _ in range(60)] + [any_fact(self.rng) for _ in range(45)]
        if "duplicates" in options:
            # The first four entities are held twice, the second time as the last four.
            facts += [re.sub(r":e([0-3])\b", r":e1\1", fact) for fact in facts]
        for side in "lr":
            self.add(side, [fact for fact in facts if self.rng.random() < 0.85])
        store.sync(*sources, **options)

    def steps(self, rounds):
        """Return the changes for each sync. A round has every kind of change, in a random order."""
        # First come a seed and a decision, so that there is something to exchange and to undo.
        steps = [[self.exchange_a_seed, self.decide]]
        for _ in range(rounds):
            changes = [self.add_one, self.add_one, self.add_to_both, self.remove_one, self.remove_one]
            changes += [
                self.remove_a_subject,
                self.exchange_a_seed,
                self.decide,
                self.undo,
                self.move_threshold,
            ]
            self.rng.shuffle(changes)
            while changes:
                size = self.rng.randint(1, 4)
                steps.append(changes[:size])
                del changes[:size]
        return steps

    def take(self, changes):
        self.options = {}
        for change in changes:
            change(self.rng.choice("lr"))
        return self.store.sync(**self.options)

    def add(self, side, facts):
        text = "".join(f"{fact} .\n" for fact in facts).format(side, "lr".replace(side, ""))
        triples = [
            str(quad.triple) for quad in ox.parse(PREFIXES + MORE_PREFIXES + text, ox.RdfFormat.TURTLE)
        ]
        self.held[side] += triples
        self.patch(side, "A", triples)

    def remove(self, side, triples):
        self.held[side] = [triple for triple in self.held[side] if triple not in triples]
        self.patch(side, "D", triples)

    def patch(self, side, verb, triples):
        """In a patch, blank nodes keep their labels."""
        rows = "".join(f"{verb} {triple} .\n" for triple in triples)
        self.store.patch(self.graphs[side], io.BytesIO(f"TX .\n{rows}TC .\n".encode()))

    def add_one(self, side):
        self.add(side, [any_fact(self.rng)])

    def add_to_both(self, _):
        fact = any_fact(self.rng)
        for side in "lr":
            self.add(side, [fact])

    def remove_one(self, side):
        self.remove(side, [self.rng.choice(self.held[side])])

    def remove_a_subject(self, side):
        subject = self.rng.choice(self.held[side]).split()[0]
        self.remove(side, [triple for triple in self.held[side] if subject in triple.split()])

    def exchange_a_seed(self, _):
        left, right = (
            [f"e{n}" for n in range(ENTITIES) if f"<{full(f'{side}:e{n}')}>" in " ".join(self.held[side])]
            for side in "lr"
        )
        pair = self.pair([name for name in left if name in right])
        self.options["seeds"] = self.seeds = [*self.seeds[-1:], pair]

    def decide(self, _):
        entities = [f"e{n}" for n in range(ENTITIES)]
        # Chance also draws terms that have gone, and pairs that an earlier decision rules out.
        for _ in range(20):
            pair = self.pair(self.rng.choice([entities, entities, CLASSES, ["p0", "p1", "name", "year"]]))
            with suppress(errors.NotFoundError, errors.ConflictError, errors.SettingsError):
                self.rng.choice([self.store.accept, self.store.reject])(*pair, sync=False)
                return

    def undo(self, side):
        if made := sorted((each.subject, each.object) for each in self.store.decisions()):
            self.store.undo(*self.rng.choice(made), sync=False)
            if side == "l":
                self.decide(side)

    def move_threshold(self, _):
        self.options["threshold"] = self.rng.choice([0.2, 0.5, 0.8])

    def pair(self, names):
        one = self.rng.choice(names)
        return full(f"l:{one}"), full(f"r:{self.rng.choice([one, self.rng.choice(names)])}")


def differences(store):
    found = store.verify()
    assert found.clusters in (None, 1)
    return [*found.missing, *found.extra, *found.rescored]


OPTIONS = {
    "paper": {"method": "paper"},
    "default": {},
    "key": {"key": f"{full('l:year')}={full('r:year')}"},
    "narrowed": {"ignore": full("l:p1"), "only_class": full("l:Lake")},
    "duplicates": {"duplicates": "right"},
    "one graph": {"sources": ["left"]},
}
# The default method learns anew at each step, which takes ten times as long, so it gets one short walk for
# each choice of options. What the methods share, such as reading changes, gets more with the paper's.
WALKS = [("paper", seed, 2) for seed in range(8)]
WALKS += [(name, seed, 1) for seed, name in enumerate(OPTIONS) if name != "paper"]


@pytest.mark.parametrize(("options", "seed", "rounds"), WALKS)
def test_every_warm_sync_gives_the_links_and_scores_of_a_cold_one(options, seed, rounds):
    with flora_store.attach(ox.Store(), all_writes_through_us=True) as store:
        walk, changed = Walk(store, seed, **OPTIONS[options]), 0
        for number, changes in enumerate(walk.steps(rounds)):
            report = walk.take(changes)
            assert report.mode != "cold"
            assert not differences(store), f"at step {number}"
            changed += report.added + report.removed + report.rescored
        assert changed


@both_methods
def test_so_does_one_that_resumes_from_the_cache_on_disk(tmp_path, method):
    with flora_store.open(tmp_path / "store") as store:
        walk = Walk(store, seed=100, method=method)
    for changes in walk.steps(rounds=1):
        with flora_store.open(tmp_path / "store") as walk.store:
            assert walk.take(changes).mode != "cold"
            assert not differences(walk.store)


def with_two_unknowns(side):
    return rivers(side, f"{side}:name") + f"{side}:a {side}:{side} {side}:b ."


@both_methods
def test_a_seed_can_be_exchanged_for_another(store, method):
    seeds = [(full("l:e0"), full("r:a"))]
    pair = Pair(store, with_two_unknowns("l"), with_two_unknowns("r"), method=method, seeds=seeds)
    assert pair.sync(seeds=[(full("l:e1"), full("r:b"))]).mode == "warm"
    assert (pair.partner("l:e0"), pair.partner("l:e1")) == ("r:e0", "r:b")
    assert not differences(store)


@both_methods
def test_an_accepted_link_can_be_exchanged_for_another(store, method):
    pair = Pair(store, with_two_unknowns("l"), with_two_unknowns("r"), method=method)
    store.accept(full("l:e0"), full("r:a"))
    store.undo(full("l:e0"), full("r:a"), sync=False)
    store.accept(full("l:e1"), full("r:b"))
    assert (pair.partner("l:e0"), pair.partner("l:e1")) == ("r:e0", "r:b")
    assert not differences(store)


@pytest.mark.parametrize("sources", [("left", "right"), ("left",)])
def test_a_new_seed_is_learnt_from_where_graphs_hold_duplicates(store, sources):
    walk = Walk(store, seed=1, sources=sources, duplicates=sources[-1])
    assert walk.take([walk.exchange_a_seed]).mode == "warm"
    assert not differences(store)


def test_a_declared_key_takes_in_a_new_subclass_of_its_class(store):
    key = "x:Water owl:hasKey (x:code) ."
    left = rivers("l", "l:name") + key + "l:e0 a x:Lake ; x:code 7 . l:e1 a x:Water ."
    pair = Pair(store, left, rivers("r", "r:name") + "r:e5 a x:Water ; x:code 7 .")
    assert pair.partner("l:e0") == "r:e0"
    pair.add("x:Lake rdfs:subClassOf x:Water .")
    assert pair.sync().mode == "warm"
    assert pair.partner("l:e0") == "r:e5"
    assert not differences(store)


RESTRICTION = [
    "l:Aorta rdfs:subClassOf l:only .",
    "l:only owl:onProperty l:partOf .",
    "l:only owl:someValuesFrom l:Heart .",
]


@pytest.mark.parametrize("late", RESTRICTION)
def test_a_restriction_with_an_iri_counts_whichever_of_its_triples_comes_last(store, late):
    early = "".join(triple for triple in RESTRICTION if triple != late)
    pair = Pair(store, rivers("l", "l:name") + "l:Aorta a owl:Class ." + early, rivers("r", "r:name"))
    pair.add(late)
    assert pair.sync().reason == "2 facts came", "the triple, and that the aorta is part of the heart"
    pair.remove(late)
    assert pair.sync().reason == "2 facts went"


def test_a_mentioned_entity_that_gains_a_link_has_its_facts_counted_once(store):
    left = rivers("l", "l:name", 10) + "".join(f"l:e{n} l:feeds r:e{n + 1} ." for n in range(9))
    right = rivers("r", "r:name", 10) + "".join(f"r:e{n} r:feeds r:e{n + 1} ." for n in range(9))
    pair = Pair(store, left, right + 'r:spare r:name "Nile" .')
    assert pair.links("subPropertyOf") >= {("l:feeds", "r:feeds")}
    pair.sync(seeds=[(full("r:e5"), full("r:spare"))])
    assert not differences(store)
