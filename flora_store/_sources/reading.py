"""How each source of a sync or a load is read."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from pathlib import Path, PurePath
from typing import Any

from flora_store._formats.containers import source_stem
from flora_store._formats.read_options import DETECT, ReadOptions, character_named
from flora_store._store.database import Database
from flora_store._store.names import graph_slug, is_name, short_name, slug
from flora_store.errors import SettingsError

READING_FIELDS = {
    "input_format": "format",
    "encoding": "encoding",
    "base": "base",
    "from_graph": "graph",
    "skip_bad": "skip_bad",
    "rejects": "rejects",
    "context": "contexts",
    "foreign_key": "foreign_keys",
    **{key: key for key in ("id_column", "delimiter", "decimal", "header_line", "sheet")},
}
"""The field of `ReadOptions` that each option sets."""

PER_SOURCE = tuple(
    key for key in READING_FIELDS if key not in ("skip_bad", "rejects", "context", "foreign_key")
)
"""These come as a list of `VALUE` and `GRAPH=VALUE`."""


def names_of(text: str, graph: str | None) -> tuple[str, ...]:
    """Return what `GRAPH=` may call a source that was given as this text, the surest name first."""
    own = (short_name(graph), graph) if graph else ("", "")
    return (*own, text, PurePath(text).name, slug(source_stem(text)) if text else "")


def for_each_source(
    given: Mapping[str, Any], names: Sequence[tuple[str, ...]], *, strict: bool = True
) -> list[dict[str, Any]]:
    """Share out the options. One bare value is for all sources, and several are for one each, in order.

    Raises `SettingsError`, if `strict`, for a `GRAPH=` that names none of them.
    """
    shares = [{key: given[key] for key in given if key not in PER_SOURCE} for _ in names]
    for key in filter(given.__contains__, PER_SOURCE):
        flag, bare = f"--{key.replace('_', '-')}", []
        own: dict[int, str] = {}
        for text in given[key]:
            name, _, value = text.partition("=")
            if places := _called(name, names) if name and value else []:
                # Each table of a database has its own ids.
                is_more = key == "id_column" and "." in value and "." in own.get(places[0], "")
                own |= dict.fromkeys(places, f"{own[places[0]]},{value}" if is_more else value)
            elif not (value and is_name(name)):
                bare.append(text)
            elif strict:
                raise _no_source(flag, text, names)
        if len(set(bare)) > 1 and len(bare) != len(names):
            raise SettingsError(f"{flag} has {len(bare)} values for {len(names)} sources. Write GRAPH=VALUE.")
        for place, value in ({**dict(zip(range(len(names)), cycle(bare), strict=False)), **own}).items():
            shares[place][key] = value
    for share in shares if "foreign_key" in given else ():
        share["foreign_key"] = {}
    for text in given.get("foreign_key", ()):
        name, column, target = foreign_key_in(text)
        places = _called(name, names) if name else list(range(len(names)))
        if strict and not places:
            raise _no_source("--foreign-key", text, names)
        for place in places:
            shares[place]["foreign_key"][column] = target
    return shares


def foreign_key_in(text: str) -> tuple[str, str, str]:
    """Split `[GRAPH=]TABLE.COLUMN=TABLE`. Raises `SettingsError`."""
    rest, _, target = text.rpartition("=")
    name, _, column = rest.rpartition("=")
    if "." not in column or not target.strip():
        raise SettingsError(
            f"--foreign-key takes TABLE.COLUMN=TABLE, or TABLE.COLUMN=none, and not {text!r}."
        )
    return name.strip(), column.strip(), target.strip()


def _no_source(flag: str, text: str, names: Sequence[tuple[str, ...]]) -> SettingsError:
    known = ", ".join(dict.fromkeys(next(filter(None, each)) for each in names))
    return SettingsError(f"{flag} {text} names no source. The sources are: {known or 'none'}.")


def for_other_files(given: Mapping[str, Any], key: str) -> str | None:
    """Return an option's value for a file that is no source, such as the seeds."""
    bare = {text for text in given.get(key, ()) if "=" not in text}
    return bare.pop() if len(bare) == 1 else None


def _called(name: str, names: Sequence[tuple[str, ...]]) -> list[int]:
    for equally_sure in zip(*names, strict=True):
        if name in equally_sure:
            return [place for place, each in enumerate(equally_sure) if each == name]
    return []


def _value(key: str, given: Any) -> Any:
    if key == "header_line":
        if not given.isdecimal():
            raise SettingsError(
                f"--header-line takes a line's number, or 0 for no header, and not {given!r}."
            )
        return int(given)
    return character_named(given) if key in ("delimiter", "decimal") else given


def stated_options(given: Mapping[str, Any]) -> ReadOptions:
    """Return the options of a file that is read once, and is no source."""
    return ReadOptions(**_fields(given))


def _fields(given: Mapping[str, Any]) -> dict[str, Any]:
    return {field: _value(key, given[key]) for key, field in READING_FIELDS.items() if key in given}


def read_options(
    db: Database,
    graph: str,
    given: Mapping[str, Any],
    place: int,
    before: ReadOptions = DETECT,
    reset: Sequence[str] = (),
) -> ReadOptions:
    """Return a source's options with those given now. `place` counts the call's sources from 0."""
    forgotten = (READING_FIELDS[key] for key in reset if key in READING_FIELDS)
    changes = {field: getattr(DETECT, field) for field in forgotten}
    changes |= _fields(given)
    if "context" in given and "context" not in reset:
        changes["contexts"] = before.contexts | given["context"]
    if "foreign_key" in given and "foreign_key" not in reset:
        kept = {own: other for own, other in before.foreign_keys.items() if own not in given["foreign_key"]}
        changes["foreign_keys"] = kept | given["foreign_key"]
    options = replace(before, **changes)
    if "rejects" in given:
        if not options.skip_bad:
            raise SettingsError("--rejects goes with --skip-bad.")
        rejects = Path(given["rejects"])
    elif options.skip_bad and options.rejects is None and db.cache_dir:
        rejects = db.cache_dir / "rejects" / f"{graph_slug(graph)}.txt"
    else:
        return options
    # One source's rejects must not overwrite another's.
    return replace(
        options, rejects=str(rejects.with_stem(f"{rejects.stem}-{place + 1}") if place else rejects)
    )
