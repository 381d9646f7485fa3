"""When scheduled runs are due: durations and cron lines as APScheduler triggers."""

import io
import os
import re
import struct
from contextlib import suppress
from datetime import UTC, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo

from apscheduler.triggers.base import BaseTrigger
from apscheduler.triggers.interval import IntervalTrigger
from cronsim import CronSim, CronSimError
from tzlocal import get_localzone

from flora_store.errors import SettingsError

_SECONDS = {"ms": 0.001, "s": 1, "m": 60, "h": 3600, "d": 86400, "w": 604800}
_NEXT_UNIT = {"": "s", "m": "s", "h": "m", "d": "h", "w": "d"}
_PART = r"(\d+(?:\.\d+)?) ?(ms|[smhdw]) ?"
_TEN_YEARS = 3650 * 86400
_NICKNAMES = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@midnight": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
    "@annually": "0 0 1 1 *",
}


def seconds(text: str, option: str) -> float:
    """Read a duration such as `30s`, `10m` or `1h30m`. A bare number is seconds, and `1h30` is `1h30m`."""
    spelled = text.strip()
    if spelled[-1:].isdigit():
        last_unit = "".join(re.findall("[a-z]+", spelled)[-1:])
        spelled += _NEXT_UNIT.get(last_unit, "")
    if re.fullmatch(f"(?:{_PART})+", spelled):
        total = sum(float(number) * _SECONDS[unit] for number, unit in re.findall(_PART, spelled))
        if 0.001 <= total <= _TEN_YEARS:
            return total
    raise SettingsError(f"{option} takes a duration above zero, such as 30s, 10m, 1h30m or 7d, not {text!r}.")


def interval(length: float, last_run: datetime) -> BaseTrigger:
    """Return a trigger that fires every `length` seconds, counted from the last run."""
    return IntervalTrigger(seconds=length, start_date=last_run + timedelta(seconds=length), timezone=UTC)


class Cron(BaseTrigger):  # type: ignore[misc]
    """A crontab line in local time, with cron's meaning.

    APScheduler's own trigger counts weekdays from Monday, and asks for both the day of the month
    and the weekday where cron takes either.
    """

    def __init__(self, line: str, option: str = "--cron") -> None:
        self.line = _NICKNAMES.get(line.strip().lower(), line)
        self._zone = _local_zone(option)
        advice = "It takes minute, hour, day, month and weekday, as in '0 3 * * 1' for Mondays at 03:00."
        if len(self.line.split()) != 5:
            raise SettingsError(f"{option} {line!r} does not have five fields. {advice}")
        try:
            first = self.get_next_fire_time(None, datetime.now(UTC))
        except CronSimError as error:
            raise SettingsError(f"{option} {line!r}: {str(error).lower()}. {advice}") from None
        if first is None:
            raise SettingsError(f"{option} {line!r} names a day that never comes. {advice}")

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime | None:
        return next(CronSim(self.line, (previous_fire_time or now).astimezone(self._zone)), None)


def _local_zone(option: str) -> tzinfo:
    """`TZ` may also be a rule, such as `UTC0` or `CET-1CEST,M3.5.0,M10.5.0/3`, unknown to tzlocal."""
    with suppress(LookupError, ValueError, OSError):
        return get_localzone()
    rule = os.environ.get("TZ", "")
    # A zone's file (RFC 8536) with no transitions, so that its closing rule always holds.
    block = b"TZif2" + bytes(15) + struct.pack(">6l", 0, 0, 0, 0, 1, 1) + bytes(7)
    with suppress(ValueError):
        if re.search(r"\d", rule):
            return ZoneInfo.from_file(io.BytesIO(2 * block + f"\n{rule}\n".encode()))
    raise SettingsError(
        f"{option} is in local time, but the time zone {rule!r} is not known. Set TZ to a name such as "
        "Europe/Paris or UTC."
    )
