"""The keys that a `datapackage.json` or CSVW metadata declares. Nothing that they point to is fetched."""

import json
import posixpath
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any, NamedTuple
from urllib.parse import unquote

from flora_store._formats.containers import Member, unpacked_name
from flora_store._formats.encodings import as_utf8, text_of
from flora_store._formats.read_options import ReadOptions
from flora_store.errors import InputError

DATA_PACKAGE = "datapackage.json"
OF_FRAMES = "flora-store-frames"
"""The profile of a package that is a database whatever its tables look like."""

_CSVW = "http://www.w3.org/ns/csvw"


class FileKey(NamedTuple):
    """A foreign key between files, which are named as their members are."""

    file: str
    columns: tuple[str, ...]
    target: str
    target_columns: tuple[str, ...]


@dataclass
class Descriptions:
    primary_keys: dict[str, tuple[str, ...]] = field(default_factory=dict)
    foreign_keys: list[FileKey] = field(default_factory=list)
    is_of_frames: bool = False

    def read(self, member: Member) -> None:
        """Take in one descriptor. Raises `InputError`."""
        try:
            top = json.loads(text_of(as_utf8(member.chunks, member.name, None), member.name))
            folder = posixpath.dirname(member.name)
            tables = _of_csvw(top, folder) if "@context" in top else _of_package(top, folder)
            for file, primary, foreign in tables:
                self.primary_keys[file] = primary
                self.foreign_keys += foreign
            self.is_of_frames |= top.get("profile") == OF_FRAMES
        except json.JSONDecodeError as error:
            raise InputError(
                f"{member.name}, line {error.lineno}: the JSON is malformed ({error.msg}). Correct it."
            ) from None
        except (AttributeError, KeyError, TypeError, IndexError, RecursionError) as error:
            cause = f"{error} is missing" if isinstance(error, KeyError) else "a value is of the wrong kind"
            raise InputError(
                f"{member.name} is not as its standard asks: {cause}. Correct or remove it."
            ) from None


_Described = tuple[str, tuple[str, ...], list[FileKey]]


def is_descriptor(member: Member, head: bytes, options: ReadOptions) -> bool:
    """With a copy of its context, CSVW metadata is meant as JSON-LD."""
    if not (member.among_others and member.suffix in (".json", ".jsonld")):
        return False
    is_csvw = f'{_CSVW}"'.encode() in head.replace(b"\\/", b"/") and _CSVW not in options.contexts
    return is_csvw or PurePosixPath(member.name).name.lower() == DATA_PACKAGE


def _of_package(top: Any, folder: str) -> Iterator[_Described]:
    local = [each for each in top.get("resources", []) if each.get("path")]
    files = {each.get("name"): _file(folder, _names(each["path"])[0]) for each in local}
    for resource in local:
        file, schema = _file(folder, _names(resource["path"])[0]), _inline(resource.get("schema"))
        keys = [
            FileKey(
                file,
                _names(key["fields"]),
                files.get(target, target) if (target := key["reference"].get("resource")) else file,
                _names(key["reference"].get("fields")),
            )
            for key in schema.get("foreignKeys", [])
        ]
        yield file, _names(schema.get("primaryKey")), keys


def _of_csvw(top: Any, folder: str) -> Iterator[_Described]:
    schemas = {
        _file(folder, unquote(each["url"])): _inline(each.get("tableSchema", top.get("tableSchema")))
        for each in top.get("tables", [top] * ("url" in top))
    }
    by_id = {schema["@id"]: file for file, schema in schemas.items() if "@id" in schema}

    def headings(file: str, names: object) -> tuple[str, ...]:
        """Keys use a column's `name`, and the file has one of its `titles`."""
        columns = schemas.get(file, {}).get("columns", [])
        titles = {each.get("name"): _names(each.get("titles")) for each in columns}
        return tuple((titles.get(name) or [unquote(name)])[0] for name in _names(names))

    for file, schema in schemas.items():
        keys = []
        for key in schema.get("foreignKeys", []):
            to = key["reference"]
            named = to.get("schemaReference")
            target = by_id.get(named, named) if named else _file(folder, unquote(to["resource"]))
            own, other = headings(file, key["columnReference"]), headings(target, to["columnReference"])
            keys.append(FileKey(file, own, target, other))
        yield file, headings(file, schema.get("primaryKey")), keys


def _inline(schema: object) -> Any:
    """A schema that is only named declares nothing here."""
    return schema if isinstance(schema, dict) else {}


def _file(folder: str, path: str) -> str:
    name = PurePosixPath(path).name if "://" in path else path
    return unpacked_name(posixpath.normpath(posixpath.join(folder, name)))


def _names(given: Any) -> tuple[str, ...]:
    """Return the texts of one text, a list, or a map of languages."""
    if isinstance(given, str):
        return (given,)
    members = given.values() if isinstance(given, dict) else given or ()
    return tuple(name for each in members for name in _names(each))
