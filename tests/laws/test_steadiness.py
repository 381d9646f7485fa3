"""Law 7: a small change has a small effect, and the names of graphs and the order of sides have none."""

import pandas
import pyoxigraph as ox
import pytest

import flora_store
from tests.laws.population import draw, films, names, people
from tests.laws.syncing import Synced

DRAWS = {
    "few people": (people, 1, 25, {"noise": 0.4}),
    "people in a register": (people, 2, (40, 400), {"noise": 0.4, "copies": 0.2}),
    "films": (films, 3, 120, {"noise": 0.4, "overlap": 0.3}),
    "names with prose": (names, 4, 200, {"noise": 0.5, "overlap": 0.1, "long_text": 30}),
}


@pytest.fixture(params=DRAWS)
def drawn(request):
    *arguments, options = DRAWS[request.param]
    return draw(*arguments, **options)


def test_the_names_of_the_graphs_have_no_effect(drawn):
    first = Synced(drawn)
    assert first.links
    for graphs in (("zebra", "aardvark"), ("crm-2024", "b")):
        assert Synced(drawn, graphs).scores == first.scores


@pytest.mark.parametrize("count", [1, 2])
def test_nor_have_those_of_tables_though_their_iris_hold_them(count):
    drawn = draw(people, 5, 150, noise=0.5, copies=0.6)
    tables = [
        pandas.DataFrame({"id": row.id} | row.values for row in side).astype("string")
        for side in (drawn.right, drawn.left)
    ]

    def links(*graphs):
        with flora_store.attach(ox.Store()) as store:
            store.sync(*zip(graphs, tables[:count], strict=False))
            frame = store.links().to_frame().query("kind == 'sameAs'")
            return set(zip(frame.subject_id, frame.object_id, frame.score, strict=True))

    assert links("customers", "leads") == links("zebra", "crm-2024") != set()


def test_the_order_of_the_sides_has_no_effect(drawn):
    first, turned = Synced(drawn), Synced(drawn, turned=True)
    assert first.links
    assert turned.links == first.links, first.why(first.links ^ turned.links)
    assert turned.scores == pytest.approx(first.scores, abs=0.02)


def _drop_a_record(drawn):
    drawn.left.remove(next(record for record in drawn.left if record.thing.kind != "Artist"))


def _copy_a_record(drawn):
    drawn.add(drawn.right, drawn.right[0].thing, drawn.right[0].values)


def _add_a_remark(drawn):
    drawn.plant({"name": "Quillon Abara", "remark": "ask"}, {"name": "Jo Jinx", "remark": "ask"}, same=False)


def test_a_change_to_one_record_moves_few_links(drawn):
    before = Synced(drawn)
    assert before.links
    for change in (_drop_a_record, _copy_a_record, _add_a_remark):
        change(drawn)
        after = Synced(drawn)
        assert len(before.links ^ after.links) <= 2 + 0.02 * len(before.links), change.__name__
        moves = [abs(before.scores[pair] - after.scores[pair]) for pair in before.links & after.links]
        assert sum(moves) <= 0.03 * len(moves), change.__name__
        before = after
