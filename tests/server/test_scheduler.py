"""When the scheduler asks for runs. The runs here only record that they were asked for."""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from flora_store._server import scheduler, timetable
from flora_store._server.configuration import Schedule
from flora_store._server.scheduler import Depth, Scheduler
from flora_store.errors import InputError, SettingsError
from tests.server.running import eventually

Start = Callable[..., tuple[Scheduler, list[Depth]]]
NEW_YEAR = "0 0 1 1 *"


@pytest.fixture
def start(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Iterator[Start]:
    monkeypatch.setattr(scheduler, "FIRST_RETRY_SECONDS", 0.01)
    started: list[Scheduler] = []

    def start_one(schedule: Schedule, run: Callable[[Depth], bool] = bool) -> tuple[Scheduler, list[Depth]]:
        runs: list[Depth] = []

        def sync(name: str, depth: Depth) -> bool:
            runs.append(depth)
            return run(depth)

        memory = tmp_path / "schedule.json"
        started.append(Scheduler(schedule, memory, alignments=lambda: ["a-b"], pending=bool, sync=sync))
        started[-1].start()
        return started[-1], runs

    yield start_one
    assert all(each.stop(60) for each in started)


def test_all_wishes_during_a_run_come_to_one_run_after_it(start: Start) -> None:
    may_end = threading.Event()
    running, runs = start(Schedule(pause=0.01), lambda depth: may_end.wait(60))
    eventually(lambda: runs)
    for _ in range(5):
        running.note_write()
        running.request(Depth.REFRESH)
    assert runs == [Depth.WARM]
    may_end.set()
    eventually(lambda: len(runs) > 1)
    running.request(Depth.COLD)
    eventually(lambda: Depth.COLD in runs)
    assert runs == [Depth.WARM, Depth.REFRESH, Depth.COLD]


def test_a_steady_stream_of_writes_cannot_put_a_run_off_for_ever(start: Start) -> None:
    running, runs = start(Schedule(pause=0.2))
    assert eventually(lambda: running.note_write() or len(runs) >= 2, patience=30)


def test_an_interval_refreshes_again_and_again(start: Start) -> None:
    _, runs = start(Schedule(pause=None, every=0.02))
    eventually(lambda: len(runs) >= 3)
    assert set(runs) == {Depth.REFRESH}


def test_a_failed_refresh_is_retried_and_does_not_hold_back_writes(start: Start) -> None:
    mended = threading.Event()

    def run(depth: Depth) -> bool:
        if depth is Depth.REFRESH and not mended.is_set():
            raise InputError("left.ttl is malformed")
        return True

    running, runs = start(Schedule(pause=0.01, every=3600), run)
    eventually(lambda: runs.count(Depth.REFRESH) >= 2 and Depth.WARM in runs)
    assert running.failing() == {"a-b": "left.ttl is malformed"}
    mended.set()
    eventually(lambda: not running.failing())


def test_a_source_left_for_later_is_tried_again_without_being_a_failure(start: Start) -> None:
    running, runs = start(Schedule(pause=None, every=3600), lambda depth: False)
    eventually(lambda: len(runs) >= 3)
    assert not running.failing()


@pytest.mark.parametrize(("days_ago", "first"), [(1000, Depth.COLD), (0, Depth.WARM)])
def test_runs_missed_while_stopped_are_made_up_once(
    start: Start, tmp_path: Path, days_ago: int, first: Depth
) -> None:
    last = datetime.now(UTC) - timedelta(days=days_ago)
    (tmp_path / "schedule.json").write_text(json.dumps({"COLD": last.isoformat()}))
    running, runs = start(Schedule(pause=0.01, full_cron=NEW_YEAR))
    eventually(lambda: runs)
    running.note_write()
    eventually(lambda: len(runs) > 1)
    assert runs == [first, Depth.WARM]
    _, runs_after_restart = start(Schedule(pause=0.01, full_cron=NEW_YEAR))
    assert eventually(lambda: runs_after_restart) == [Depth.WARM]


@pytest.mark.parametrize(
    ("line", "days"),
    [
        ("0 3 * * 1", [2, 9, 16]),
        ("0 3 * * 0", [8, 15, 22]),
        ("0 3 * * 7", [8, 15, 22]),
        ("0 3 * * fri-sat", [6, 7, 13]),
        ("0 3 4 * 1", [2, 4, 9]),
        ("0 3 */2 * 1", [9, 23, 13]),
        ("@weekly", [8, 15, 22]),
    ],
)
def test_cron_lines_mean_what_they_mean_to_cron(
    line: str, days: list[int], monkeypatch: pytest.MonkeyPatch
) -> None:
    berlin = ZoneInfo("Europe/Berlin")
    monkeypatch.setattr(timetable, "get_localzone", lambda: berlin)
    sunday_noon, moment, found = datetime(2026, 3, 1, 12, tzinfo=UTC), None, []
    for _ in days:
        moment = timetable.Cron(line).get_next_fire_time(moment, sunday_noon)
        assert moment and moment.tzinfo is berlin
        found.append(moment.day)
    assert found == days


@pytest.mark.parametrize("line", ["", "* * * *", "* * * * * *", "61 * * * *", "0 0 31 2 *", "0 0 * * 8"])
def test_a_bad_cron_line_is_refused(line: str) -> None:
    with pytest.raises(SettingsError, match="--cron"):
        timetable.Cron(line)


def test_durations() -> None:
    assert [timetable.seconds(text, "") for text in ("30", "250ms", "1h30m", "1.5d")] == [
        30,
        0.25,
        5400,
        129600,
    ]
    for text in ("", "0s", "-1s", "soon", "10 parsecs", "1e99"):
        with pytest.raises(SettingsError, match="--every"):
            timetable.seconds(text, "--every")


def test_a_last_number_has_the_next_smaller_unit() -> None:
    assert [timetable.seconds(text, "") for text in ("1h30", "1m 30", "1d12", "1d1h5")] == [
        5400,
        90,
        129600,
        90300,
    ]
    with pytest.raises(SettingsError):
        timetable.seconds("1s500", "--every")


@pytest.mark.parametrize(
    ("zone", "hours"),
    [
        ("UTC0", "3 3"),
        ("<+05>-5", "22 22"),
        ("CET-1CEST,M3.5.0,M10.5.0/3", "2 1"),
        ("Nowhere/Land", "not known"),
    ],
)
def test_the_time_zone_may_be_a_rule(zone: str, hours: str) -> None:
    code = """from datetime import UTC, datetime
from flora_store._server.timetable import Cron
print(*(Cron("0 3 * * *").get_next_fire_time(None, datetime(2026, n, 1, tzinfo=UTC)).utctimetuple()[3]
    for n in (1, 7)))"""
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | {"TZ": zone}, capture_output=True, text=True
    )
    assert done.stdout.strip() == hours or (hours == "not known" and hours in done.stderr)


def test_a_gone_source_is_looked_for_again_without_repeating_a_cold_run(start: Start) -> None:
    def run(depth: Depth) -> bool:
        raise scheduler.SourceGoneError("left.ttl")

    running, runs = start(Schedule(pause=None), run)
    running.request(Depth.COLD)
    eventually(lambda: Depth.REFRESH in runs)
    assert runs.count(Depth.COLD) == 1
