"""Turns what callers pass into plain values that mean the same in the process that holds the store."""

import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO, Literal, Protocol

from pyoxigraph import DefaultGraph, NamedNode

from flora_store._api.keywords import StrPath
from flora_store._remote.locations import is_remote, shown
from flora_store._settings import DECLARED, FROM_FILES
from flora_store._sources.reading import PER_SOURCE, READING_FIELDS
from flora_store._store.names import is_name
from flora_store._store.writes import LoadMode
from flora_store.errors import FloraError, InputError, SettingsError


class HasIdentifier(Protocol):
    """An rdflib graph."""

    @property
    def identifier(self) -> object: ...


Iri = str | NamedNode | DefaultGraph | HasIdentifier


class Frame(Protocol):
    """A table of pandas, Polars or Arrow."""

    @property
    def columns(self) -> object: ...


Source = Iri | os.PathLike[str] | BinaryIO | Frame | Mapping[str, Frame] | tuple[str, "Source"]
Pairs = StrPath | Iterable[tuple[Iri, Iri]] | Frame

_COPY_FOLDER = "flora-stream-"
FRAME, FRAMES = "The frame", "The frames"


@dataclass(frozen=True)
class SourceArgument:
    """A source as the caller gave it. Only the store can tell whether `text` is one of its graphs."""

    text: str
    """A graph's name or IRI, a URL, or a path relative to `directory`."""
    kind: Literal["any", "graph", "path", "stream"]
    """`stream` is the path of a copy that lasts for this call."""
    directory: str = "/"
    name: str | None = None
    """The graph to hold it, from `NAME=SOURCE`."""
    stream_name: str = "standard input"
    """What messages call a stream."""
    relations: tuple[str, ...] = ()
    """The columns of a frame, the names of several frames, or the predicates of an rdflib graph."""

    @property
    def location(self) -> str:
        """The URL, or the absolute path."""
        return self.text if is_remote(self.text) else path(Path(self.directory, Path(self.text).expanduser()))


@dataclass(frozen=True)
class PairsArgument:
    """Seeds or gold: a file, or the pairs themselves."""

    path: str | None = None
    pairs: tuple[tuple[str, str], ...] = ()


def iri(term: object) -> str:
    """Return the bare IRI, or the short name, that a string or an RDF term stands for."""
    if isinstance(term, NamedNode):
        return term.value
    if isinstance(term, DefaultGraph):
        return "default"
    text = str(getattr(term, "identifier", term)).strip()
    if text == "urn:x-rdflib:default":
        return "default"
    return text[1:-1] if text.startswith("<") and text.endswith(">") else text


def path(given: StrPath) -> str:
    return os.path.abspath(Path(given).expanduser())  # noqa: PTH100 (`resolve` would follow a link to a dated dump)


@contextmanager
def sources(*given: Source | None) -> Iterator[list[SourceArgument]]:
    with ExitStack() as copies:
        if sum(isinstance(source, str) and source.rpartition("=")[2] == "-" for source in given) > 1:
            raise SettingsError("Standard input can be read only once. Save one of the sources to a file.")
        yield [_source(source, copies) for source in given if source is not None]


def _source(given: Any, copies: ExitStack, name: str | None = None) -> SourceArgument:
    if isinstance(given, tuple):
        if len(given) != 2 or isinstance(given[1], tuple):
            raise SettingsError("A tuple as a source is the name of its graph, and then the source.")
        named = _source(given[1], copies, iri(given[0]))
        if named.kind == "graph":
            raise SettingsError(f"{named.text} is a graph in the store, and has its name already.")
        return replace(named, name=iri(given[0]))
    if type(given) is not str and (held := _in_memory(given, copies)):
        return held
    if hasattr(given, "read"):
        return SourceArgument(copies.enter_context(_copied(given)), "stream")
    # An rdflib term is a subclass of `str`.
    if type(given) is not str and not isinstance(given, os.PathLike):
        return SourceArgument(iri(given), "graph")
    if _is_stream(given):
        return SourceArgument(copies.enter_context(readable(given)), "stream", name=name)
    if isinstance(given, os.PathLike):
        return SourceArgument(path(given), "path")
    prefix, _, rest = given.partition("=")
    names_a_graph = is_name(prefix) or re.fullmatch(r"urn:[^?#]+|<.+>", prefix)
    if name is None and rest and names_a_graph and not os.path.lexists(given):
        return _source(rest, copies, prefix)
    return SourceArgument(given, "any", str(Path.cwd()), name)


def _in_memory(given: Any, copies: ExitStack) -> SourceArgument | None:
    """Return a frame, a mapping of frames or an rdflib graph as a stream."""
    from flora_store._api import in_memory

    if in_memory.is_frame(given):
        write, file_name, called, name = in_memory.write_frame, "frame.jsonl", FRAME, None
    elif isinstance(given, Mapping):
        write, file_name, called, name = in_memory.write_frames, "frames.zip", FRAMES, None
    elif in_memory.is_loose_graph(given):
        write, file_name, called = in_memory.write_graph, "graph.nt", "The rdflib graph"
        name = in_memory.own_name(given) and iri(given)
    else:
        return None
    copy = copies.enter_context(_copy_path(file_name, called))
    with copy.open("wb") as file:
        relations = write(given, file)
    return SourceArgument(str(copy), "stream", name=name, stream_name=called, relations=tuple(relations))


def is_stream_copy(location: str) -> bool:
    """Return whether a path lasts for one call only."""
    return Path(location).parent.name.startswith(_COPY_FOLDER)


def _is_stream(given: StrPath) -> bool:
    text = os.fspath(given)
    if text in ("-", "/dev/stdin") or text.startswith(("/dev/fd/", "/proc/self/fd/")):
        return True
    return os.path.lexists(text) and Path(text).is_fifo()


@contextmanager
def readable(given: StrPath) -> Iterator[str]:
    """Give a path that any process can read, and read again. `-` is standard input."""
    if isinstance(given, str) and is_remote(given):
        raise InputError(f"{shown(given)} is a URL, where a file is needed. Download it first.")
    if not _is_stream(given):
        yield path(given)
        return
    with ExitStack() as stack:
        stream = sys.stdin.buffer if os.fspath(given) == "-" else stack.enter_context(Path(given).open("rb"))
        yield stack.enter_context(_copied(stream))


@contextmanager
def _copied(stream: BinaryIO) -> Iterator[str]:
    with _copy_path("stdin", SourceArgument.stream_name) as copy:
        with copy.open("wb") as file:
            try:
                shutil.copyfileobj(stream, file)
            except TypeError:
                raise InputError("The stream gives text. Open it in binary mode.") from None
        yield str(copy)


@contextmanager
def _copy_path(file_name: str, called: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix=_COPY_FOLDER) as folder:
        copy = Path(folder, file_name)
        try:
            yield copy
        except FloraError as error:
            raise type(error)(str(error).replace(str(copy), called)) from None


@contextmanager
def pairs(given: Pairs) -> Iterator[PairsArgument]:
    from flora_store._api import in_memory

    if isinstance(given, str | os.PathLike):
        with readable(given) as file:
            yield PairsArgument(path=file)
    elif in_memory.is_frame(given):
        with _copy_path("frame.tsv", FRAME) as copy:
            with copy.open("wb") as written:
                in_memory.write_pairs(given, written)
            yield PairsArgument(path=str(copy))
    elif isinstance(given, Iterable):
        items = given.items() if isinstance(given, Mapping) else given
        yield PairsArgument(pairs=tuple(map(_pair, items)))
    else:
        raise InputError(f"Pairs are a file, a frame or a list of pairs, and not {type(given).__name__}.")


def _pair(given: Any) -> tuple[str, str]:
    ends = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
    if len(ends) != 2:
        raise InputError(f"{str(given)[:200]!r} is not a pair. Give two IRIs or ids in each.")
    return iri(ends[0]), iri(ends[1])


def reading_options(options: Mapping[str, Any]) -> dict[str, Any]:
    return _given(options, READING_FIELDS)


def sync_options(options: Mapping[str, Any]) -> dict[str, Any]:
    given = _given(options, [*DECLARED, *READING_FIELDS])
    if "literals" in given:
        matcher = os.fspath(given["literals"])
        is_folder = matcher not in ("lexical", "exact") and Path(matcher).expanduser().is_dir()
        given["literals"] = path(matcher) if is_folder else matcher
    for key in FROM_FILES:
        # A query has braces, so a string without any names a file.
        if key in given and not (isinstance(given[key], str) and "{" in given[key]):
            with readable(given[key]) as file:
                given[key] = read_text(file)
            if not is_stream_copy(file):
                given[f"{key}_file"] = file
    return given


def _given(options: Mapping[str, Any], known: Iterable[str]) -> dict[str, Any]:
    if unknown := sorted(set(options) - set(known)):
        raise SettingsError(f"There is no option {unknown[0]!r}. The options are {', '.join(known)}.")
    given = {key: value for key, value in options.items() if value is not None}
    if "rejects" in given:
        given["rejects"] = path(given["rejects"])
    if "context" in given:
        copies = (text.rpartition("=") for text in _listed(given["context"]))
        given["context"] = {address: path(file) for address, _, file in copies}
        if "" in given["context"]:
            raise SettingsError("--context takes URL=FILE: the context's address, and a copy of it.")
    return given | {key: _listed(given[key]) for key in (*PER_SOURCE, "foreign_key") if key in given}


def _listed(value: object) -> list[str]:
    """Spell an option that can repeat as the command line does."""
    if isinstance(value, Mapping):
        return [f"{key}={each}" for key, each in value.items()]
    return list(map(str, value)) if isinstance(value, list | tuple) else [str(value)]


def read_text(file: StrPath) -> str:
    """Return the text of a query's file, as an editor may have saved it."""
    try:
        content = Path(file).read_bytes()
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}. Check the path.") from None
    except UnicodeDecodeError:
        raise InputError(f"{file} is not UTF-8 text. Save it as UTF-8.") from None
    if not text.strip():
        raise InputError(f"{file} is empty. It should hold SPARQL.")
    return text


def load_mode(*, remove: bool, replace: bool) -> LoadMode:
    if remove and replace:
        raise SettingsError("Give --remove or --replace, not both.")
    return "remove" if remove else "replace" if replace else "add"
