"""Reads a date in any unambiguous spelling."""

import re
from datetime import date, datetime, timedelta

from anyascii import anyascii

# English, French, German, Spanish, Italian, Portuguese and Dutch.
_MONTH_NAMES = (
    "january jan janvier janv januar janner enero gennaio janeiro januari",
    "february feb fevrier fevr februar febrero febbraio fevereiro februari",
    "march mar mars marz marzo marco maart",
    "april apr avril avr abril aprile",
    "may mai mayo maggio maio mei",
    "june jun juin juni junio giugno junho",
    "july jul juillet juil juli julio luglio julho",
    "august aug aout agosto augustus",
    "september sep sept septembre septiembre settembre setembro",
    "october oct octobre oktober okt octubre ottobre outubro",
    "november nov novembre noviembre novembro",
    "december dec decembre dezember dez diciembre dicembre dezembro",
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}

_FOUR_DIGITS = re.compile(r"\d{4}")
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?"
_NAME = r"(?P<month>[a-z]{3,10})"
_GAP = r"[-/., ]+(?:of |de )?"
_TIME = (
    r"(?:(?:t|,? (?:at )?)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?"
    r"(?: ?(?P<half>[ap])\.?m\.?)?(?: ?(?:z|utc|gmt|(?P<zone>[-+]\d\d(?::?\d\d)?)))?|z|[-+]\d\d:\d\d)?"
)
_SPELLINGS = [
    re.compile(_WEEKDAY + spelling + _TIME)
    for spelling in (
        r"(?P<year>[-+]?\d{4})(?P<gap>[-/.]|\. )(?P<month>\d\d?)(?P=gap)(?P<day>\d\d?)\.?",
        r"(?P<either>\d\d?)(?P<gap>[-/.]|\. )(?P<other>\d\d?)(?P=gap)(?P<year>\d{4})",
        rf"(?:the )?(?:{_DAY}{_GAP})?{_NAME}{_GAP}(?P<year>\d{{4}})",
        rf"{_NAME}{_GAP}{_DAY}{_GAP}(?P<year>\d{{4}})",
        rf"(?P<year>\d{{4}}){_GAP}{_NAME}{_GAP}{_DAY}",
        r"(?P<year>-?\d{4})-(?P<month>\d\d)",
        r"(?P<month>\d\d)/(?P<year>\d{4})",
    )
]
_EAST_ASIAN = re.compile(r"(\d{4}) ?[年년] ?(\d\d?) ?[月월](?: ?(\d\d?) ?[日일])?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:t(\d\d)(\d\d)(\d\d)(z?))?")
_LONGEST = 60


def canonical_date(text: str, *, declared: bool) -> str | None:
    """Return a month, a day or an instant as ISO 8601 writes it, or `None` for anything else.

    `20010105` is a number unless its datatype has `declared` it a date, and `5/1/2001`, which could be
    either of two days, keeps its order.
    """
    if len(text) > _LONGEST or not _FOUR_DIGITS.search(text):
        return None
    if found := _EAST_ASIAN.fullmatch(text):
        text = "-".join(part.zfill(2) for part in found.groups() if part)
    text = " ".join((text if text.isascii() else anyascii(text)).lower().split())
    if (found := _COMPACT.fullmatch(text)) and (declared or found[4]):
        text = found.expand(r"\1-\2-\3t\4:\5:\6" if found[4] else r"\1-\2-\3")
    for spelling in _SPELLINGS:
        if found := spelling.fullmatch(text):
            try:
                return _written_out(found.groupdict())
            except (ValueError, OverflowError):
                return None
    return None


def _written_out(parts: dict[str, str]) -> str | None:
    year = int(parts["year"])
    if "either" in parts:
        month, day = sorted((int(parts["either"]), int(parts["other"])))
        if month != day <= 12:
            return f"{parts['either']:0>2}/{parts['other']:0>2}/{year:04}" if not parts["hour"] else None
    else:
        month, day = _MONTHS.get(parts["month"]) or int(parts["month"]), int(parts.get("day") or 1)
    date(2000, month, day)  # Only checks: a leap year, since other calendars have other leap years.
    if "either" not in parts and not parts.get("day"):
        return f"{year:04}-{month:02}"
    hour, minute, second = (int(parts[name] or 0) for name in ("hour", "minute", "second"))
    if parts["half"]:
        hour = hour % 12 + 12 * (parts["half"] == "p")
    fraction = f".{parts['fraction'] or ''}".rstrip("0").rstrip(".")
    # Midnight is how a dateTime says "this day", in whatever zone.
    if not (hour or minute or second or fraction):
        return f"{year:04}-{month:02}-{day:02}"
    zone = (parts["zone"] or "+00").replace(":", "")
    offset = timedelta(hours=int(zone[:3]), minutes=int(zone[0] + (zone[3:] or "0")))
    instant = datetime(year, month, day) + timedelta(hours=hour, minutes=minute, seconds=second) - offset
    return (instant.isoformat() + fraction).removesuffix("T00:00:00")
