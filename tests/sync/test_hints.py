"""What a sync says when it has found little."""

import re
from pathlib import Path

import pytest

from tests.sync.pairs import LEFT, RIGHT, Pair
from tests.sync.records import like, records, written

SHIP = '@:name "{name}" ; @:berth "{street}" ; @:launched "{day}"^^xsd:date ; @:code "{code}"'
FLEET, STRANGERS = records(80), records(80, seed=1)


def synced(store, lefts, rights, template=SHIP, **options):
    return Pair(store, written("l", template, lefts), written("r", template, rights), **options)


def copies(rows):
    return [like(row, f"{row.n}x") for row in rows]


def unlinked(report, side):
    return report.coverage[side].entities - report.coverage[side].linked


def counted(hint):
    return int(re.search(r"([\d,]+) entities", hint)[1].replace(",", ""))


@pytest.mark.parametrize(("side", "name"), [(0, "left"), (1, "right")])
def test_the_side_that_holds_copies_is_named(store, side, name):
    sides = [FLEET + copies(FLEET[:30]), FLEET]
    report = synced(store, *(sides[::-1] if side else sides)).first
    [hint] = report.hints
    assert hint.endswith(f"--duplicates {name}.")
    assert counted(hint) == unlinked(report, side)


def test_entities_without_a_counterpart_are_not_taken_for_copies(store):
    extra = [like(row, f"s{row.n}") for row in STRANGERS]
    assert synced(store, FLEET, FLEET + extra).first.hints == ()


def test_the_count_follows_warm_syncs(store):
    fleet = records(600)
    pair = synced(store, fleet, fleet + copies(fleet[:50]))
    assert counted(pair.first.hints[0]) == unlinked(pair.first, 1) == 100
    pair.remove(right=written("r", SHIP, copies(fleet[:2])))
    report = pair.sync()
    assert report.mode == "warm"
    assert counted(report.hints[0]) == unlinked(report, 1) == 96
    pair.remove(right=written("r", SHIP, copies(fleet[2:50])))
    assert pair.sync().hints == ()


def test_a_count_from_a_sample_is_called_an_estimate(store):
    fleet = records(500)
    report = synced(store, fleet, fleet + copies(fleet[:333])).first
    [hint] = report.hints
    assert hint.startswith("About ")
    assert 0.8 * unlinked(report, 1) <= counted(hint) <= unlinked(report, 1)


def test_copies_in_a_register_are_seen_from_a_short_list(store):
    register = records(3000)
    [hint] = synced(store, register[:4], register + copies(register[:4])).first.hints
    assert hint.startswith("At least 8 entities of right")


def test_sources_whose_entities_are_all_linked_get_no_hint_on_copies(store):
    examples = Path(__file__).parents[2] / "examples"
    report = store.sync(examples / "inventory", examples / "audit")
    assert report.entity_links
    assert not any("--duplicates" in hint for hint in report.hints)


def test_strangers_may_not_overlap(store):
    [hint] = synced(store, FLEET, STRANGERS, SHIP + ' ; @:flag "Malta"').first.hints
    assert hint.endswith("The graphs may not overlap.")


def test_two_scripts_are_not_said_to_be_apart_although_their_dates_match(store):
    script = {ord("a") + place: 0x4E00 + 37 * place for place in range(26)}
    rows = [like(row, row.n, name=row.name.lower().translate(script)) for row in FLEET]
    template = '@:name "{name}" ; @:built "1900-01-02"^^xsd:date'
    [hint] = synced(store, FLEET, rows, template).first.hints
    assert "--literals labse" in hint
    assert "overlap" not in hint


def test_a_row_with_two_equal_candidates_names_the_side_that_has_them(store):
    [hint] = synced(store, FLEET[:1], FLEET + copies(FLEET[:1])).first.hints
    assert hint.startswith("2 entities of right")


def test_namesakes_that_conflict_are_a_sign_of_overlap(store):
    namesakes = [like(other, row.n, name=row.name) for row, other in zip(FLEET, STRANGERS, strict=True)]
    report = synced(store, FLEET, namesakes, key=f"{LEFT}code={RIGHT}code").first
    assert report.entity_links == 0
    [hint] = report.hints
    assert "a key or their classes rule the pair out" in hint
    assert "overlap" not in hint


def test_a_high_threshold_is_named(store):
    [hint] = synced(store, FLEET, FLEET, threshold=0.995).first.hints
    assert "--threshold" in hint
    assert "overlap" not in hint


def test_rivals_on_both_sides_blame_neither(store):
    [hint] = synced(store, FLEET + copies(FLEET), FLEET + copies(FLEET)).first.hints
    assert "but so does a rival" in hint
    assert "overlap" not in hint
