"""Matching by a real sentence-transformers model, and searching among vectors."""

import zlib

import numpy as np
import pytest

import flora_store
from flora_store._arrays.executor import ThreadExecutor
from flora_store._literals.matchers import load_matcher
from flora_store.errors import MatcherError
from tests.literals.sides import Sides, model_folder, scores

pytest.importorskip("usearch", reason="needs the extra [embeddings]")

LEFT, RIGHT = ["physician", "automobile", "Paris"], ["car", "doctor", "Paris", "volcano"]


@pytest.fixture
def model() -> str:
    return model_folder()


@pytest.fixture
def encoded(model, monkeypatch) -> list[str]:
    """The strings that reach the model."""
    from sentence_transformers import SentenceTransformer

    load_matcher(model, None)
    seen, encode = [], SentenceTransformer.encode
    monkeypatch.setattr(
        SentenceTransformer,
        "encode",
        lambda self, texts, **options: seen.extend(texts) or encode(self, texts, **options),
    )
    return seen


def test_a_model_matches_by_meaning(model):
    found = scores(LEFT, RIGHT, matcher=load_matcher(model, None), best=1, floor=0.7)
    assert found.keys() == {("physician", "doctor"), ("automobile", "car"), ("Paris", "Paris")}
    assert found["Paris", "Paris"] == 1000 > found["automobile", "car"]


def test_a_string_is_encoded_once_also_across_cold_runs(model, encoded, tmp_path):
    first = scores(LEFT, RIGHT, matcher=load_matcher(model, tmp_path))
    assert scores(LEFT, RIGHT, matcher=load_matcher(model, tmp_path)) == first
    scores([*LEFT, "lava", "1900-01-01", "12"], RIGHT, matcher=load_matcher(model, tmp_path))
    assert sorted(encoded) == sorted({*LEFT, *RIGHT, "lava"})


@pytest.mark.parametrize("damage", ["overwritten", "cut short", "one vector"])
def test_a_damaged_cache_is_rebuilt(model, encoded, tmp_path, damage):
    matcher = load_matcher(model, tmp_path)
    first, vector = scores(LEFT, RIGHT, matcher=matcher), matcher.embed([b"car"], ThreadExecutor(1)).tobytes()
    (file,) = (tmp_path / "embeddings").iterdir()
    content = file.read_bytes()
    damaged = {
        "overwritten": b"?" * 9000,
        "cut short": content[:5000],
        "one vector": content.replace(vector, vector[::-1]),
    }
    file.write_bytes(damaged[damage])
    encoded.clear()
    assert scores(LEFT, RIGHT, matcher=matcher).keys() == first.keys()
    assert "car" in encoded
    encoded.clear()
    scores(LEFT, RIGHT, matcher=matcher)
    assert encoded == []


@pytest.mark.usefixtures("model")
def test_a_model_that_cannot_be_loaded_is_named(tmp_path):
    with pytest.raises(MatcherError, match="no model folder"):
        load_matcher(str(tmp_path / "missing"), None)
    with pytest.raises(MatcherError, match="holds no model"):
        load_matcher(str(tmp_path), None)
    (tmp_path / "config.json").write_text("{")
    with pytest.raises(MatcherError, match="cannot be loaded"):
        load_matcher(str(tmp_path), None)
    with pytest.raises(MatcherError, match=r"lexcal cannot be loaded: it is not on this machine.*lexical"):
        load_matcher("lexcal", None)


def test_a_warm_sync_with_a_model_encodes_only_new_strings(model, encoded, tmp_path, monkeypatch):
    monkeypatch.setattr("flora_store._literals.vector_search.MOST_RECENT", 5)
    names = [f"{colour} {thing}" for colour in ("red", "green", "blue") for thing in ("door", "fish", "lamp")]

    def write(side, names):
        triples = (f'<urn:{side}:{n}> <urn:p:name> "{name}" .\n' for n, name in enumerate(names))
        (tmp_path / f"{side}.nt").write_text("".join(triples))
        return tmp_path / f"{side}.nt"

    with flora_store.open(tmp_path / "store") as store:
        store.sync(write("left", names), write("right", names), literals=model)
    encoded.clear()
    with flora_store.open(tmp_path / "store") as store:
        write("left", [*names, "automobile"])
        write("right", [*names, "car"])
        assert store.sync().mode == "warm"
        assert ("urn:left:9", "urn:right:9") in {(link.subject, link.object) for link in store.links()}
    assert sorted(encoded) == ["automobile", "car"]


class NoisyVectors:
    """Gives `a 17` and `b 17` close vectors: thousands of strings at no cost."""

    def normalise(self, text):
        return text

    def search(self, workspace):
        from flora_store._literals.vector_search import VectorSearch

        return VectorSearch(workspace, 32, lambda texts: np.array([self._vector(text) for text in texts]))

    def _vector(self, text):
        meaning, noise = (np.random.default_rng(zlib.crc32(part)) for part in (text.split()[1], text))
        return (meaning.integers(-90, 90, 32) + noise.integers(-20, 20, 32)).astype(np.int8)


@pytest.fixture
def small_graphs(monkeypatch):
    monkeypatch.setattr("flora_store._literals.vector_search.MOST_RECENT", 100)


def _names(letter, numbers):
    return [f"{letter} {number}" for number in numbers]


@pytest.mark.usefixtures("small_graphs")
def test_the_graph_follows_additions_and_removals():
    sides = Sides(NoisyVectors(), best=1, floor=0.8)
    for left, right in [(600, 600), (601, 650), (900, 640), (900, 1000), (890, 300), (50, 900), (900, 900)]:
        sides.hold(_names("a", range(left)), _names("b", range(right)))
        assert sides.scores().keys() == {(f"a {number}", f"b {number}") for number in range(min(left, right))}
    assert len(sides.arrays["strings.0.graph"]) > 0


@pytest.mark.usefixtures("small_graphs")
def test_the_graph_depends_on_neither_order_nor_threads():
    left, right = _names("a", range(1500)), _names("b", range(1500))
    first = scores(left, right, matcher=NoisyVectors(), best=8)
    assert first == scores(
        left[::-1], right[::-1], matcher=NoisyVectors(), best=8, executor=ThreadExecutor(3)
    )
