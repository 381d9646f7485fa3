"""What `status`, `changes`, `decisions` and `drop` say."""

import re
from dataclasses import replace

import flora_store
from flora_store._store import links
from tests.clusters.conftest import PEOPLE, write_table


def test_a_run_has_one_time_in_its_report_and_in_the_history(aligned, examples):
    first = aligned.status().alignments[0].runs[0]
    report = aligned.sync(full=True, merge=True)
    assert aligned.sync().mode == "unchanged"
    run, earlier = aligned.status().alignments[0].runs
    assert (run.started, run.seconds, run.report.stages) == (report.started, report.seconds, report.stages)
    assert earlier == first


def test_changes_lists_no_score_as_changed_to_itself(run, examples):
    run("sync", "library.ttl", "encyclopedia.ttl", "--store", "kept")
    with flora_store.open(examples / "kept") as store:
        report = store.sync()
        entity = replace(next(each for each in store.links() if each.kind == "sameAs"), score=0.851)
        relation = next(each for each in store.links() if each.support)
        rescored = [(entity, replace(entity, score=0.853)), (relation, replace(relation, support=999))]
        db = store._runner.db
        report = links.commit(
            db, report.name, added=[], removed=[], rescored=rescored, position=0, state={}, report=report
        )
        assert report.rescored == 1 and rescored[1][1] in store.links()
    [_, listed] = run("changes", "--store", "kept").stdout.splitlines()
    assert re.fullmatch(r"rescored +0\.853 .* was 0\.851", listed)


def test_drop_counts_the_links_that_go_and_the_decisions_on_its_rows_are_marked(run, examples):
    run("sync", *(write_table(examples / f"{name}.csv", PEOPLE) for name in "abc"), "--no-schema-links")
    run("accept", "a:1", "c:1")
    said = run("drop", "c", stdin="y\n")
    assert "the graph c, with its 30 triples and its 20 links to other sources" in said.stdout
    assert "1, of which 1 set aside" in run("status").stdout
    assert "accept (set aside)" in run("decisions").stdout
