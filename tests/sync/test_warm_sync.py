import random
import shutil

import pytest

import flora_store
from tests.sync.pairs import RIVERS, Pair, rivers

both_methods = pytest.mark.parametrize("method", ["default", "paper"])


def chain(side):
    return rivers(side, f"{side}:name") + "".join(
        f"{side}:e{n} {side}:next {side}:e{n + 1} ." for n in range(5)
    )


@both_methods
def test_links_that_hold_each_other_up_go_with_their_evidence(store, method):
    cycle = '{0}:a1 {0}:name "Nile" ; {0}:next {0}:a2 . {0}:a2 {0}:next {0}:a3 . {0}:a3 {0}:next {0}:a1 .'
    pair = Pair(store, chain("l") + cycle.format("l"), chain("r") + cycle.format("r"), method=method)
    assert pair.partner("l:a3") == "r:a3"
    pair.remove('l:a1 l:name "Nile" .')
    report = pair.sync()
    assert (report.mode, report.removed) == ("warm", 3)
    assert [pair.partner(f"l:a{n}") for n in (1, 2, 3)] == [None] * 3


@both_methods
def test_a_new_namesake_removes_a_link_and_a_better_partner_takes_it(store, method):
    pair = Pair(
        store, chain("l") + 'l:a1 l:name "Nile" .', chain("r") + 'r:a1 r:name "Nile" .', method=method
    )
    pair.add(right='r:a2 r:name "Nile" .')
    pair.sync()
    assert pair.partner("l:a1") is None
    pair.add("l:e5 l:next l:a1 .", "r:e5 r:next r:a2 .")
    assert pair.sync().mode == "warm"
    assert pair.partner("l:a1") == "r:a2"


@both_methods
def test_both_halves_of_a_pair_may_arrive_in_one_batch(store, method):
    pair = Pair(store, chain("l"), chain("r"), method=method)
    pair.add('l:a1 l:name "Nile" .', 'r:a1 r:name "The Nile" .')
    report = pair.sync()
    assert (report.mode, report.added, report.reason) == ("warm", 1, "2 facts came")
    assert pair.partner("l:a1") == "r:a1"


def test_the_mode_says_how_a_run_started(store):
    pair = Pair(store, chain("l"), chain("r"))
    assert pair.first.mode == "cold"
    assert pair.sync().mode == "unchanged"
    assert pair.sync(full=True).mode == "cold"
    assert pair.sync(alpha=2).reason == "the settings changed"
    report = pair.sync(threshold=0.995)
    assert (report.mode, report.entity_links) == ("warm", 0)


def random_triple(rng, side):
    subject, number = f"{side}:e{rng.randrange(12)}", rng.randrange(12)
    return rng.choice(
        [
            f'{subject} {side}:name "{rng.choice(RIVERS)}{rng.choice(["", "", " River"])}" .',
            f"{subject} {side}:p{rng.randrange(2)} {side}:e{number} .",
            f"{subject} {side}:p{rng.randrange(2)} {side}:e{number} .",
            f"{subject} a {side}:{rng.choice(['Lake', 'Stream'])} .",
            f"{subject} {side}:year {1900 + number} .",
            f"{subject} {side}:in x:c{number} .",
            f"{subject} owl:sameAs {'r' if side == 'l' else 'l'}:e{number} ."
            if number < 3
            else f"{subject} a x:Thing .",
            f"{subject} obo:hasExactSynonym {side}:s{number} ."
            f' {side}:s{number} rdfs:label "{rng.choice(RIVERS)}" .',
        ]
    )


@both_methods
@pytest.mark.parametrize("seed", range(4))
def test_any_sequence_of_changes_and_syncs_ends_in_the_cold_links(store, method, seed):
    rng = random.Random(seed)
    held = {side: [random_triple(random.Random(100 * seed + n), side) for n in range(45)] for side in "lr"}
    pair = Pair(store, *("".join(held[side]) for side in "lr"), method=method)
    assert pair.links()
    for _ in range(10):
        for side, graph in rng.choices([("l", "left"), ("r", "right")], k=rng.randint(1, 4)):
            if rng.random() < 0.5:
                pair.remove(**{graph: held[side].pop(rng.randrange(len(held[side])))})
            else:
                held[side].append(random_triple(rng, side))
                pair.add(**{graph: held[side][-1]})
        assert pair.sync().mode != "cold"
        assert store.verify().agreement == 1
    report = pair.sync(full=True)
    assert (report.added, report.removed, report.rescored) == (0, 0, 0)


def overwrite_the_middle(file):
    content = bytearray(file.read_bytes())
    content[len(content) // 3 : len(content) // 2] = b"\xff" * (len(content) // 2 - len(content) // 3)
    file.write_bytes(content)


DAMAGES = {
    "deleted": lambda file: file.unlink(),
    "cut off": lambda file: file.write_bytes(file.read_bytes()[:100]),
    "emptied": lambda file: file.write_bytes(b""),
    "overwritten": overwrite_the_middle,
}


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("file", ["arrays.bin", "manifest.json"])
def test_a_damaged_cache_is_rebuilt(tmp_path, damage, file):
    with flora_store.open(tmp_path / "store") as store:
        before = Pair(store, chain("l"), chain("r")).store.links()
    DAMAGES[damage](next((tmp_path / "store" / "flora").rglob(file)))
    with flora_store.open(tmp_path / "store") as store:
        assert store.explain(before[0].subject).linked
        report = store.sync()
        assert (report.mode, report.reason) == ("cold", "the cache was missing, stale or damaged")
        assert store.links() == before


def test_a_new_process_resumes_from_the_cache_but_not_from_an_older_one(tmp_path):
    path, alignments = tmp_path / "store", tmp_path / "store" / "flora" / "alignments"
    with flora_store.open(path) as store:
        pair = Pair(store, chain("l"), chain("r"))
    shutil.copytree(alignments, tmp_path / "older")
    for name, mode in (("Nile", "warm"), ("Congo", "cold")):
        with flora_store.open(path) as pair.store:
            pair.add(*(f'{side}:{name} {side}:name "{name}" .' for side in "lr"))
            assert pair.sync().mode == mode
            assert pair.partner(f"l:{name}") == f"r:{name}"
        shutil.copytree(tmp_path / "older", alignments, dirs_exist_ok=True)


def test_a_run_that_is_interrupted_changes_no_link_and_the_next_finishes_the_work(store):
    def interrupt(stage):
        if stage == "choosing links":
            raise KeyboardInterrupt

    pair = Pair(store, chain("l"), chain("r"))
    pair.add('l:a1 l:name "Nile" .', 'r:a1 r:name "Nile" .')
    with pytest.raises(KeyboardInterrupt):
        pair.sync(progress=interrupt)
    assert pair.partner("l:a1") is None
    pair.sync()
    assert pair.partner("l:a1") == "r:a1"


@both_methods
def test_small_changes_to_larger_graphs_do_not_drift_from_the_cold_links(store, method):
    rng = random.Random(0)
    facts = [(rng.randrange(800), rng.randrange(4), int(800 * rng.random() ** 3)) for _ in range(3500)]
    lines = [
        [f"{side}:e{s} {side}:p{p} {side}:e{o} ." for s, p, o in facts if rng.random() < 0.8]
        + [f"{side}:e{n} {side}:code {n} ." for n in range(0, 800, 2)]
        for side in "lr"
    ]
    pair = Pair(store, *map("".join, lines), method=method)
    first = pair.links()
    for _ in range(15):
        pair.remove(*("".join(side.pop(rng.randrange(len(side))) for _ in range(50)) for side in lines))
        assert pair.sync().mode == "warm"
    verification = store.verify()
    assert len(verification.missing) + len(verification.extra) < len(first ^ pair.links()) / 4
    assert verification.agreement > 0.99
