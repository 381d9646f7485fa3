"""Small random pairs of graphs, and an engine loaded with them."""

import random
from dataclasses import dataclass, field

import numpy as np

from flora_store._arrays.bag import Arrays
from flora_store._arrays.executor import ThreadExecutor
from flora_store._engine.core.engine import Given
from flora_store._engine.core.graph import Facts, Graph
from flora_store._engine.paper.paper_rounds import PaperEngine

ENTITIES, LITERALS, PREDICATES = 14, 12, 3
NODES_A_SIDE = ENTITIES + LITERALS


def entity(side, number):
    return 1 + side * NODES_A_SIDE + number


def literal(side, number):
    return entity(side, ENTITIES + number)


def relation(side, number):
    return 2 * (1 + side * PREDICATES + number)


def is_entity(node):
    return (node - 1) % NODES_A_SIDE < ENTITIES


def side_of(node):
    return (node - 1) // NODES_A_SIDE


def digest(number):
    return number * 2654435761 % 2**30 * 2


@dataclass
class World:
    facts: set = field(default_factory=set)
    """(head, forward relation, tail)"""
    matches: dict = field(default_factory=dict)
    """(left literal, right literal) → thousandths"""
    seeds: set = field(default_factory=set)
    forbidden: set = field(default_factory=set)


def random_fact(rng, side):
    tail = (
        literal(side, rng.randrange(LITERALS))
        if rng.random() < 0.4
        else entity(side, rng.randrange(ENTITIES))
    )
    return entity(side, rng.randrange(ENTITIES)), relation(side, rng.randrange(PREDICATES)), tail


def random_match(rng):
    return (literal(0, rng.randrange(LITERALS)), literal(1, rng.randrange(LITERALS))), rng.randint(500, 1000)


def random_world(seed):
    """Two noisy views of one graph. The right one inverts a relation."""
    rng, world = random.Random(seed), World()
    for _ in range(rng.randint(15, 55)):
        head, forward, tail = random_fact(rng, 0)
        if rng.random() < 0.85:
            world.facts.add((head, forward, tail))
        head, other, tail = head + NODES_A_SIDE, forward + 2 * PREDICATES, tail + NODES_A_SIDE
        if forward == relation(0, 0) and is_entity(tail):
            head, tail = tail, head
        if rng.random() < 0.85:
            world.facts.add((head, other, tail))
    world.facts |= {random_fact(rng, rng.randrange(2)) for _ in range(4)}
    world.matches = {
        (literal(0, n), literal(1, n)): rng.choice([1000, 1000, 870]) for n in range(LITERALS - 2)
    }
    world.matches.update(random_match(rng) for _ in range(3))
    world.seeds = {(entity(0, n), entity(1, n)) for n in rng.sample(range(ENTITIES), rng.randrange(3))}
    return world


def disturbed(world, rng):
    """Return the world after a few changes of any kind."""
    new = World(set(world.facts), dict(world.matches), set(world.seeds), set(world.forbidden))
    for _ in range(rng.randint(1, 3)):
        kind, number = rng.random(), rng.randrange(ENTITIES)
        if kind < 0.35:
            new.facts.add(random_fact(rng, rng.randrange(2)))
        elif kind < 0.7 and new.facts:
            new.facts.remove(rng.choice(sorted(new.facts)))
        elif kind < 0.78:
            new.matches.update([random_match(rng)])
        elif kind < 0.86 and new.matches:
            del new.matches[rng.choice(sorted(new.matches))]
        elif kind < 0.93:
            new.seeds ^= {(entity(0, number), entity(1, number))}
        else:
            new.forbidden ^= {(entity(0, number), entity(1, number))}
    new.seeds -= new.forbidden
    return new


def new_engine(parameters):
    engine = PaperEngine(Arrays(), Graph(Arrays()), parameters, ThreadExecutor(1))
    nodes, predicates = np.arange(1, 2 * NODES_A_SIDE + 1), np.arange(1, 2 * PREDICATES + 1)
    engine.graph.add_nodes(nodes, side_of(nodes), entities=is_entity(nodes), digests=digest(nodes))
    engine.graph.add_predicates(predicates, digest(predicates))
    return engine


def run(engine, world, before=None):
    """Take the engine from the world `before`, or from nothing, to this one."""
    before = before or World()
    engine.change_facts(_facts(world.facts - before.facts), _facts(before.facts - world.facts))
    rematched = sorted({node for pair, _ in world.matches.items() ^ before.matches.items() for node in pair})
    rows = [
        sorted(sum(pair) - node << 32 | score for pair, score in world.matches.items() if node in pair)
        for node in rematched
    ]
    engine.change_matches(_array(rematched), _array(map(len, rows)), _array(v for row in rows for v in row))
    partners = {a: b for pair in world.seeds for a, b in (pair, pair[::-1])}
    refixed = sorted({node for pair in world.seeds ^ before.seeds for node in pair})
    forbidden = _array(a << 32 | b for a, b in world.forbidden)
    engine.run(Given(_array(refixed), _array(partners.get(node, 0) for node in refixed), forbidden))
    return engine


def links_after(engine, number):
    links = engine.layer(number).links
    lefts = (entity(0, n) for n in range(ENTITIES))
    return {(a, int(links.partner[a])): int(links.score[a]) for a in lefts if links.partner[a]}


def _array(values):
    return np.fromiter(values, np.int64)


def _facts(triples):
    return Facts(*(_array(triple[column] for triple in sorted(triples)) for column in range(3)))
