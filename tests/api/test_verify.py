"""`verify` holds the stored scores, too, against a cold run."""

import json

import pyoxigraph

import flora_store
from tests.api.names import ELIOT

LOWER_A_SCORE = f"""
PREFIX flora: <urn:flora:vocab:>
WITH <urn:flora:scores:library-encyclopedia>
DELETE {{ <{ELIOT}> flora:score ?score }} INSERT {{ <{ELIOT}> flora:score ?lower }}
WHERE {{ <{ELIOT}> flora:score ?score BIND(?score - %s AS ?lower) }}
"""


def lower_a_score(store, folder, by):
    store.close()
    pyoxigraph.Store(folder).update(LOWER_A_SCORE % by)


def test_a_wrong_score_fails_the_command_until_a_sync(aligned, tmp_path, cli):
    lower_a_score(aligned, tmp_path / "store", 0.3)
    failed = cli("verify")
    assert failed.returncode == 1
    assert "agreement 1.0000" in failed.stdout and ELIOT in failed.stdout.partition("Scores:")[2]
    with flora_store.open(tmp_path / "store") as store:
        assert store.sync().rescored == 1
        assert (store.verify().score_agreement, store.verify().rescored) == (1, ())


def test_a_slight_difference_is_listed_and_passes(aligned, tmp_path, cli):
    lower_a_score(aligned, tmp_path / "store", 0.01)
    passed = cli("verify", "--json")
    [[stored, cold]] = json.loads(passed.stdout)["rescored"]
    assert (passed.returncode, stored["subject"]) == (0, ELIOT)
    assert round(cold["score"] - stored["score"], 3) == 0.01
