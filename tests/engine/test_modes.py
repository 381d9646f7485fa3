"""A way of comparing values is one class and one line."""

import random

import numpy as np

from flora_store._engine.evidence.comparisons import MODES
from flora_store._engine.evidence.curves import LEAST, MISSING, MOST
from flora_store._engine.evidence.modes.magnitude import numbers
from flora_store._engine.evidence.modes.mode import Mode
from flora_store._engine.evidence.values import NUMBER
from tests.laws.population import draw, names
from tests.laws.syncing import Synced


class ByClock(Mode):
    title, conflicts_under = "as hours on a clock", 1

    def suits(self, one, other):
        return one.kind == other.kind == NUMBER

    def degrees(self, material, comparison, ones, others):
        gaps = (numbers(material.readings, ones) - numbers(material.readings, others)) % 12
        return np.select([np.isnan(gaps), gaps == 0], [MISSING, MOST], LEAST)


def test_a_new_mode_is_tried_weighed_and_shown(monkeypatch):
    monkeypatch.setitem(MODES, "clock", ByClock())
    drawn, chance = draw(names, 1), random.Random(1)
    hours = {}
    for side, afternoon in ((drawn.left, 0), (drawn.right, 12)):
        for record in side:
            record.values["opens"] = str(hours.setdefault(record.thing, chance.randint(1, 11)) + afternoon)
    [learnt] = (each for each in Synced(drawn).store.weights() if each.compared == ByClock.title)
    assert learnt.odds[-1] > learnt.odds[0]
