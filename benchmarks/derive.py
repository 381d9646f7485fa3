"""Makes a pair from another, for a benchmark of size, of warm syncs, of strangers or of sub-properties."""

import argparse
import random
import string
import unicodedata
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

from pairs import SIDES, Fact, Graph, Node, Pair, n_triples, tsv, without
from pyoxigraph import BlankNode, Literal, NamedNode

LABEL = NamedNode("http://www.w3.org/2000/01/rdf-schema#label")
TEXT = NamedNode("http://www.w3.org/2001/XMLSchema#string")
KEPT_IN_A_VIEW, INVERTED = 0.8, 0.25
FACTS_TO_JUDGE_BY = 30


def times(pair: Pair, chance: random.Random, copies: float = 10) -> Pair:
    """So many disjoint copies. Each has its own alphabet, so texts are as alike within it as they were."""
    left, right, gold, seeds = [], [], set(), set()
    for number in range(int(copies)):
        alphabet = _alphabet(chance) if number else {}
        for copy, graph in ((left, pair.left), (right, pair.right)):
            copy += (Fact(_copied(s, number, alphabet), p, _copied(o, number, alphabet)) for s, p, o in graph)
        for copy, links in ((gold, pair.gold), (seeds, pair.seeds)):
            copy.update((f"{one}/{number}", f"{other}/{number}") for one, other in links)
    return Pair(left, right, gold, pair.complete, seeds)


def _alphabet(chance: random.Random) -> dict[int, int]:
    letters, digits = list(string.ascii_lowercase), list(string.digits)
    chance.shuffle(letters)
    chance.shuffle(digits)
    shuffled = "".join([*letters, *map(str.upper, letters), *digits])
    return str.maketrans(string.ascii_letters + string.digits, shuffled)


def _copied(term: Node | Literal, number: int, alphabet: dict[int, int]) -> Node | Literal:
    if isinstance(term, NamedNode):
        return NamedNode(f"{term.value}/{number}")
    if isinstance(term, BlankNode):
        return BlankNode(f"{term.value}x{number}")
    if term.datatype != TEXT and not term.language:
        return term
    # Taken apart, an accented letter changes as its base does.
    text = unicodedata.normalize("NFD", term.value).translate(alphabet)
    return Literal(unicodedata.normalize("NFC", text), language=term.language)


def split(pair: Pair, chance: random.Random, share: float = 0.1) -> Pair:
    """A share of the triples moves to `SIDE-rest.nt`. Blank nodes stay, since no other file can name them."""
    base: dict[str, Graph] = {side: [] for side in SIDES}
    rest: dict[str, Graph] = {side: [] for side in SIDES}
    for side in SIDES:
        for fact in getattr(pair, side):
            moves = chance.random() < share and not any(isinstance(term, BlankNode) for term in fact)
            (rest if moves else base)[side].append(fact)
    return replace(pair, **base, other_files={f"{side}-rest.nt": n_triples(rest[side]) for side in SIDES})


def dangling(pair: Pair, chance: random.Random, share: float = 0.25) -> Pair:
    """Each side loses its end of another share of the gold's links, so the other ends have no partner."""
    count = int(share * len(pair.gold))
    broken = chance.sample(sorted(pair.gold), 2 * count)
    left = without(pair.left, [one for one, _ in broken[:count]])
    right = without(pair.right, [other for _, other in broken[count:]])
    return Pair(left, right, pair.gold - set(broken), complete=True)


def relations(pair: Pair, chance: random.Random) -> Pair:
    """Two partial views of the right graph. One merges and inverts relations, as `relations.tsv` tells."""
    labels = [fact for fact in pair.right if fact.predicate == LABEL]
    facts = [fact for fact in pair.right if fact.predicate != LABEL and not isinstance(fact.object, Literal)]
    nodes = sorted({fact.subject for fact in pair.right} | {fact.object for fact in facts}, key=str)
    commonest = [predicate for predicate, _ in Counter(fact.predicate for fact in facts).most_common()]
    whole, views, names = [], [], []
    for side, sizes, inverted in (("left", [1], 0), ("right", [1, 1, 2, 3], INVERTED)):
        named, merged = _anonymous(nodes, f"{side}.example.org/entity", chance), {}
        fresh, waiting = (
            iter(_anonymous(commonest, f"{side}.example.org/relation", chance).values()),
            commonest,
        )
        while waiting:
            size = chance.choice(sizes)
            merged |= dict.fromkeys(waiting[:size], (next(fresh), chance.random() < inverted))
            waiting = waiting[size:]
        turned = [Fact(o, merged[p][0], s) if merged[p][1] else Fact(s, merged[p][0], o) for s, p, o in facts]
        view = (Fact(named[s], p, named.get(o, o)) for s, p, o in turned + labels)
        whole.append(turned)
        views.append([fact for fact in view if chance.random() < KEPT_IN_A_VIEW])
        names.append([named[node].value for node in nodes])
    shares = [*_containments(*whole), *_containments(*whole[::-1])]
    return Pair(*views, set(zip(*names, strict=True)), other_files={"relations.tsv": tsv(shares)})


def _anonymous(terms: list, place: str, chance: random.Random) -> dict:
    numbers = chance.sample(range(10**8), len(terms))
    return {term: NamedNode(f"http://{place}/{number}") for term, number in zip(terms, numbers, strict=True)}


def _containments(narrow: Graph, wide: Graph) -> list[tuple[str, str, str]]:
    """Return the share of each relation's facts that each relation of the other view has, or its inverse."""
    between = defaultdict(set)
    for subject, predicate, target in wide:
        between[subject, target].add(predicate.value)
        between[target, subject].add(f"^{predicate.value}")
    facts = set(narrow)
    sizes = Counter(predicate.value for _, predicate, _ in facts)
    within = Counter((p.value, wider) for s, p, o in facts for wider in between[s, o])
    return [
        (narrower, wider, f"{count / sizes[narrower]:.3f}")
        for (narrower, wider), count in within.items()
        if sizes[narrower] >= FACTS_TO_JUDGE_BY
    ]


def main() -> None:
    kinds = {each.__name__: each for each in (times, split, dangling, relations)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "kind", choices=kinds, help="\n".join(f"{name}: {kinds[name].__doc__}" for name in kinds)
    )
    parser.add_argument("pair", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("amount", type=float, nargs="*", help="the copies, or the share")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    kinds[given.kind](Pair.read(given.pair), random.Random(given.seed), *given.amount).write(given.output)


if __name__ == "__main__":
    main()
