"""The service over time: fresh links, schedules, commands beside it, and its end."""

import io
import json
import shutil
import stat
from collections.abc import Callable
from pathlib import Path
from subprocess import CompletedProcess

import pytest
from prometheus_client.parser import text_string_to_metric_families

import flora_store
from flora_store.errors import NotFoundError, QueryError, StoreError
from tests.server.running import AUSTEN, RUNAWAY, Service, eventually, is_alive, needs_proc, running

Cli = Callable[..., CompletedProcess[str]]

NAME = "library-encyclopedia"
GASKELL = "http://library.example.org/author/12"
HER_ENTRY = "http://encyclopedia.example.org/entry/E199"
HER_TRIPLES = f"""<{HER_ENTRY}> <http://www.w3.org/2000/01/rdf-schema#label> "Elizabeth Gaskell"@en ;
    <http://encyclopedia.example.org/schema/birthDate> "29 September 1810" ."""
IN_GRAPH = f"{{ GRAPH <urn:flora:graph:encyclopedia> {{ {HER_TRIPLES} }} }}"


def her_link(service: Service) -> list[str]:
    return service.values(f"SELECT ?b {{ <{GASKELL}> owl:sameAs ?b }}")


def metric(service: Service, name: str, **labels: str) -> float:
    families = text_string_to_metric_families(service.http.get("/metrics").text)
    samples = [sample for family in families for sample in family.samples]
    [value] = [
        each.value for each in samples if (each.name, each.labels) == (name, {"alignment": NAME, **labels})
    ]
    return value


def test_links_follow_updates(service: Service) -> None:
    service.update(f"INSERT DATA {IN_GRAPH}").raise_for_status()
    assert eventually(lambda: her_link(service)) == [HER_ENTRY]
    assert service.values(f"SELECT ?a {{ ?a owl:sameAs <{HER_ENTRY}> ; flora:score [] }}") == [GASKELL]
    service.update(f"DELETE DATA {IN_GRAPH}").raise_for_status()
    eventually(lambda: not her_link(service))
    eventually(lambda: metric(service, "flora_runs_total", mode="warm") >= 1)


def test_metrics_show_what_waits_for_a_sync(folder: Path, cli: Cli) -> None:
    with running(folder, "--pause", "off") as service:
        links = metric(service, "flora_links", kind="entity")
        service.update(f"INSERT DATA {IN_GRAPH}")
        assert metric(service, "flora_pending_changes") == 2
        assert metric(service, "flora_lag_seconds") > 0
        assert json.loads(cli("sync", "--json").stdout)["added"] >= 1
        assert metric(service, "flora_pending_changes") == metric(service, "flora_lag_seconds") == 0
        assert metric(service, "flora_links", kind="entity") == links + 1
        assert metric(service, "flora_run_seconds_count") == 1


def test_a_broken_source_is_reported_and_retried_while_the_old_links_stay(
    aligned: flora_store.FloraStore, examples: Path, tmp_path: Path, cli: Cli
) -> None:
    aligned.close()
    source = examples / "encyclopedia.ttl"
    whole = source.read_text(encoding="utf-8")
    source.write_text(whole + "e:E199 oops", encoding="utf-8")
    with running(tmp_path / "store", "--every", "1h") as service:
        errors = eventually(lambda: service.http.get("/health").json()["errors"])
        assert "encyclopedia.ttl" in errors[NAME]
        assert "the sync failed" in service.log
        assert "encyclopedia.ttl, line" in " ".join(cli("status").stdout.split())
        assert service.values(f"SELECT ?b {{ <{AUSTEN}> owl:sameAs ?b }}")
        source.write_text(whole + HER_TRIPLES, encoding="utf-8")
        assert eventually(lambda: her_link(service)) == [HER_ENTRY]
        eventually(lambda: service.http.get("/health").json()["status"] == "ok")


def test_a_source_that_has_gone_shows_in_the_health_until_it_is_back(
    aligned: flora_store.FloraStore, examples: Path, tmp_path: Path
) -> None:
    aligned.close()
    away = (examples / "encyclopedia.ttl").rename(tmp_path / "away.ttl")
    with running(tmp_path / "store", "--every", "1h") as service:
        assert "encyclopedia.ttl" in eventually(lambda: service.http.get("/health").json()["errors"])[NAME]
        service.update(f"INSERT DATA {{ GRAPH <urn:flora:graph:encyclopedia> {{ {HER_TRIPLES} }} }}")
        assert eventually(lambda: her_link(service)) == [HER_ENTRY]
        assert service.http.get("/health").json()["status"] == "degraded"
        away.rename(examples / "encyclopedia.ttl")
        eventually(lambda: service.http.get("/health").json()["status"] == "ok")


def test_commands_print_the_same_with_and_without_the_service(folder: Path, cli: Cli) -> None:
    commands = [
        ("query", "SELECT * { ?a owl:sameAs ?b } ORDER BY ?a"),
        ("query", "SELECT nonsense"),
        ("export", "--format", "tsv"),
        ("explain", AUSTEN),
        ("load", "extra", "missing.ttl"),
    ]

    def outcomes() -> list[tuple[int, str, str]]:
        return [(done.returncode, done.stdout, done.stderr) for done in (cli(*each) for each in commands)]

    alone = outcomes()
    assert [status for status, _, _ in alone] == [0, 1, 0, 0, 1]
    with running(folder, "--pause", "off") as service:
        assert outcomes() == alone
        (folder.parent / "here.ttl").write_text("<urn:x:s> <urn:x:p> 1 .")
        assert cli("load", "extra", "here.ttl", "-", stdin="<urn:x:s> <urn:x:p> 2 .").returncode == 0
        assert service.values("SELECT ?o { GRAPH <urn:flora:graph:extra> { ?s ?p ?o } }") == ["1", "2"]
        assert "already runs" in cli("serve", "--port", "0").stderr


def test_python_reaches_a_served_store_under_a_long_path(folder: Path, tmp_path: Path) -> None:
    deep = folder.rename(tmp_path / ("long" * 50))
    with flora_store.open(deep) as store:
        alone = store.links(), store.explain(AUSTEN), store.status()
    with running(deep, "--pause", "off"), flora_store.open(deep) as store:
        assert stat.S_IMODE((deep / "flora/service").stat().st_mode) == 0o700
        assert (store.links(), store.explain(AUSTEN), store.status()) == alone
        stages: list[str] = []
        assert store.sync(full=True, progress=stages.append).mode == "cold"
        assert stages
        with pytest.raises(NotFoundError):
            store.explain("urn:x:unknown")
        with pytest.raises(QueryError):
            store.query_to(io.BytesIO(), "SELECT nonsense")
        links = set(store.links())
        store.backup(tmp_path / "copy")
    with flora_store.open(tmp_path / "copy") as copy:
        assert set(copy.links()) == links


@needs_proc
def test_sigterm_ends_it_cleanly_also_during_a_query(folder: Path) -> None:
    with running(folder) as service, flora_store.open(folder) as store:
        service.update(f"INSERT DATA {IN_GRAPH}").raise_for_status()
        with service.asking(f"SELECT * {RUNAWAY}"):
            workers = service.workers()
            service.process.terminate()
            assert service.process.wait(60) == 0
        eventually(lambda: not any(map(is_alive, workers)), patience=10)
        assert "Traceback" not in service.log
        assert not (folder / "flora/service").exists()
        with pytest.raises(StoreError, match="stopped"):
            store.links()


@needs_proc
def test_after_kill_9_no_worker_lives_and_no_write_is_lost(folder: Path, cli: Cli) -> None:
    with running(folder, "--pause", "off") as service, service.asking(f"SELECT * {RUNAWAY}"):
        workers = service.workers()
        service.update(f"INSERT DATA {IN_GRAPH}").raise_for_status()
        service.process.kill()
        service.process.wait()
    eventually(lambda: not any(map(is_alive, workers)), patience=10)
    assert (folder / "flora/service/socket").exists()
    assert "Gaskell" in cli("query", f"SELECT * {{ <{HER_ENTRY}> ?p ?o }}").stdout
    with running(folder) as service:
        assert eventually(lambda: her_link(service)) == [HER_ENTRY]


def test_the_cache_folder_may_be_deleted_under_it(folder: Path, cli: Cli) -> None:
    with running(folder, "--pause", "off") as service:
        count = "SELECT (COUNT(*) AS ?n) { ?a owl:sameAs ?b }"
        before = service.values(count)
        shutil.rmtree(folder / "flora")
        assert service.values(count) == before
        eventually((folder / "flora/service/socket").exists)
        assert cli("status").returncode == 0


def test_bad_options_fail_before_a_store_is_made(cli: Cli, tmp_path: Path, service: Service) -> None:
    for options in (("--every", "often"), ("--cron", "* *"), ("--port", service.http.base_url.port)):
        done = cli("serve", *options)
        assert (done.returncode, options[0] in done.stderr) == (1, True), done.stderr
    assert not (tmp_path / "store").exists()
