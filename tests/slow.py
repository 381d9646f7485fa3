"""Which tests are slow. `make test` leaves them out, and `make test TESTS=all` does not."""

from pathlib import Path

import pytest

TESTS = Path(__file__).parent

SLOW = (
    # Other programs, a language model, and building the wheel.
    "literals/test_cluster.py",
    "literals/test_embeddings.py",
    "lookup/test_openrefine.py",
    "project/test_wheel.py",
    "remote/test_real_servers.py",
    # Processes that are killed, compile the kernels, or wait for the clock or for each other.
    "api/test_first_sync.py",
    "cli/test_process.py",
    "cli/test_quality.py",
    "cli/test_recipes.py",
    "server/test_flushing.py",
    "server/test_guards.py",
    "server/test_operation.py",
    "server/test_sharing.py",
    "store/test_crashes.py",
    "store/test_in_memory.py",
    "store/test_long_sparql.py",
    "sync/test_processes.py",
    # Long seeded walks.
    "api/test_warm_like_cold.py",
    "laws/test_answers.py",
    "laws/test_steadiness.py",
    "sync/test_warm_sync.py",
    # Many syncs in each test.
    "api/test_sources.py",
    "clusters/test_many_sources.py",
    "clusters/test_merged.py",
    "databases/test_decisions.py",
    "lookup/test_json_api.py",
    "review/test_answering.py",
    "review/test_decisions.py",
    "review/test_following.py",
    "review/test_queue.py",
    "review/test_routes.py",
    "roles/test_people.py",
    "sync/test_hard_cases.py",
    "sync/test_hints.py",
    "sync/test_known.py",
    "sync/test_learning.py",
    "sync/test_schema_links.py",
    "tables/test_disagreements.py",
)
"""Folders, files, or single tests as `FILE::NAME`."""

SLOW_BUT_FOR_ONE_CASE = (
    "api",
    "cli",
    "clusters",
    "databases/test_combinations.py",
    "databases/test_syncing.py",
    "engine/test_against_oracle.py",
    "engine/test_warm_runs.py",
    "laws",
    "lookup",
    "review",
    "roles",
    "sync",
    "tables",
)
"""Here each case of a test takes a sync of its own, so only its first case counts as quick."""

SLOW_FIXTURES = {"browser"}


def mark_slow(items: list[pytest.Item]) -> None:
    for entry in (*SLOW, *SLOW_BUT_FOR_ONE_CASE):
        if not (TESTS / entry.partition("::")[0]).exists():
            raise pytest.UsageError(f"tests/slow.py lists {entry}, which does not exist.")
    seen = set()
    for item in items:
        file = item.path.relative_to(TESTS)
        test = f"{file.as_posix()}::{item.originalname}"
        names = {file.parent.as_posix(), file.as_posix(), test}
        is_further_case = test in seen and names.intersection(SLOW_BUT_FOR_ONE_CASE)
        if is_further_case or names.intersection(SLOW) or SLOW_FIXTURES.intersection(item.fixturenames):
            item.add_marker(pytest.mark.slow)
        seen.add(test)
