"""Published changes: RDF Patch, and DBpedia Live's files of added and removed triples."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from pyoxigraph import Quad, RdfFormat, Triple, parse

from flora_store._formats.containers import Member, files_in, members_at, unpacked_name
from flora_store._formats.encodings import as_utf8, text_of
from flora_store._formats.nesting import limit_triple_terms
from flora_store._formats.rdf_input import RdfInput, of_one_graph, some_of
from flora_store._formats.read_options import DETECT, ReadOptions, syntax_named
from flora_store._formats.rejects import Rejects, reason_of
from flora_store._formats.relational.sqlite_files import is_in_use
from flora_store._formats.streams import peek
from flora_store._formats.syntax import NoTriplesError, refuse_non_data
from flora_store.errors import InputError

_STEPS = ("removed", "clear", "added", "reinserted")
"""The files of one change set, in the order in which they apply."""
_STEP_NAME = re.compile(rf"(.*?)[._-]?({'|'.join(_STEPS)})(\.\w+)?")
_NUMBERED = re.compile(rf"\d+\.({'|'.join(_STEPS)})\.nt")
_PATCH_START = re.compile(rb"(?:\s|#[^\r\n]*)*+(?:TX\s*\.|TX\s|H\s+\w+\s+[<\"]|P[AD]\s|[AD]\s+(?:<|_:))")
_ROW = re.compile(r"\s*(?:(TX|TC|TA|PA|PD|H|A|D)\b\s*(.*)|#.*|)", re.DOTALL)
_PREFIX = re.compile(r'"?([\w.-]*?):?"?\s+[<"]([^<>"\s]*)[>"]')
_BRACKETED_BLANK_NODE = re.compile(r'"(?:[^"\\]|\\.)*"|<(_:[^>]+)>')

Edit = tuple[bool, Quad]
"""Whether a statement is added, and the statement."""


@dataclass(frozen=True)
class ChangeSet:
    """The net effect of a series of changes. No triple is in both lists."""

    added: list[Triple]
    removed: list[Triple]
    warnings: list[str] = field(default_factory=list)


def is_change_set(*paths: Path) -> bool:
    """Whether files and folders hold changes: RDF Patch, or files named as in `000001.removed.nt.gz`.

    No other name, such as `removed.nt` or `2023_removed.ttl`, makes one: a user may want to load it back.
    Raises `InputError` where changes that remove triples are among plain data.
    """
    files = [file for path in paths for file in files_in(path)]
    changes = [
        file
        for file in files
        if _NUMBERED.fullmatch(unpacked_name(file.name))
        or (file.is_file() and not is_in_use(file) and _is_patch(file))
    ]
    others = [file for file in sorted({*files} - {*changes}) if file in paths or _is_named_as_data(file)]
    removing = [file for file in changes if not re.search(r"\.(added|reinserted)\.nt", file.name)]
    if others and removing:
        raise InputError(
            f"{removing[0]} holds changes, and {others[0]} plain data. Load the data, and then apply the "
            "changes with `flora-store patch`."
        )
    return bool(changes) and not others


def read_changes(paths: Iterable[Path], options: ReadOptions = DETECT) -> ChangeSet:
    """Read patches and change sets in the order given, a folder's by name, removals before additions.

    Raises `InputError`, with file and line, for one that is malformed or cut off.
    """
    groups: dict[Path, list[tuple[int, Path]]] = {}
    passed_over = []
    for path in paths:
        for file in sorted(files_in(path), key=_natural_order):
            if _is_patch(file):
                groups[file] = [(-1, file)]
            elif named := _step_of(file):
                groups.setdefault(file.parent / named[0], []).append((_STEPS.index(named[1]), file))
            elif file == path:
                raise InputError(
                    f"{file} is neither RDF Patch, nor named like 000001.added.nt or 000001.removed.nt."
                )
            elif _is_named_as_data(file):
                passed_over.append(str(file))
    if not groups:
        raise InputError("There is no RDF Patch, and no file named like 000001.added.nt, at the paths given.")
    steps = [
        (_STEPS[step] if step >= 0 else "patch", file)
        for group in groups.values()
        for step, file in sorted(group)
    ]
    changes = _net_effect(steps, options)
    if passed_over:
        changes.warnings.append(f"Passed over what is not named as a change: {some_of(passed_over)}.")
    return changes


def read_change_pair(added: Path, removed: Path, options: ReadOptions = DETECT) -> ChangeSet:
    """Read two RDF files of any name, either of which may be empty. A triple that is in both stays."""
    return _net_effect([("removed", removed), ("added", added)], options)


def _step_of(file: Path) -> tuple[str, str] | None:
    named = _STEP_NAME.fullmatch(unpacked_name(file.name))
    return (named[1], named[2]) if named else None


def _is_named_as_data(file: Path) -> bool:
    """A folder of changes may also hold notes, such as `lastPublishedFile.txt`."""
    suffix = Path(unpacked_name(file.name)).suffix.lower()
    is_archive = bool(file.suffix) and not suffix
    return is_archive or syntax_named(suffix) is not None


def _natural_order(file: Path) -> str:
    return re.sub(r"\d+", lambda number: number[0].zfill(20), str(file))


def _is_patch(file: Path) -> bool:
    if unpacked_name(file.name).endswith((".rdfp", ".rdfpatch")):
        return True
    for member in members_at(file):
        with suppress(InputError):
            return bool(_PATCH_START.match(peek(as_utf8(member.chunks, member.name, None))[0]))
    return False


def _net_effect(steps: list[tuple[str, Path]], options: ReadOptions) -> ChangeSet:
    present: dict[Triple, bool] = {}
    warnings: list[str] = []
    rejects = Rejects(options.rejects, [file for _, file in steps])
    try:
        for step, file in steps:
            if step == "patch":
                for member in members_at(file):
                    edits = list(_edits(member, options, rejects))
                    chosen = set(of_one_graph((quad for _, quad in edits), member.name, options.graph))
                    present |= {quad.triple: is_added for is_added, quad in edits if quad in chosen}
                continue
            with suppress(NoTriplesError):
                triples = RdfInput(file, options, rejects=rejects)
                for quad in triples.quads(keep_labels=True):
                    if step == "clear":
                        raise InputError(
                            f"{file} asks to clear whole resources, which a list of triples cannot say. "
                            "Delete them with `update`, and apply the other files without this one."
                        )
                    present[quad.triple] = step != "removed"
                warnings += triples.warnings
    finally:
        rejects.close()
    return ChangeSet(
        added=[triple for triple, is_present in present.items() if is_present],
        removed=[triple for triple, is_present in present.items() if not is_present],
        warnings=[*warnings, rejects.summary()] if rejects.count else warnings,
    )


def _edits(member: Member, options: ReadOptions, rejects: Rejects) -> Iterator[Edit]:
    """Yield the edits of a patch, without those of aborted transactions."""
    head, chunks = peek(as_utf8(member.chunks, member.name, options.encoding))
    refuse_non_data(head, member.name)
    text = text_of(limit_triple_terms(chunks, member.name), member.name)
    prefixes: dict[str, str] = {}
    pending: list[Edit] = []
    opened_at = None
    for number, line in enumerate(lines := re.split(r"\r\n?|\n", text), 1):
        where = f"{member.name}, line {number}"
        if not (row := _ROW.fullmatch(line)):
            raise InputError(
                f"{where}: this is not a row of RDF Patch, which starts with A, D or TX. Correct it."
            )
        if row[1] in ("A", "D"):
            try:
                pending += [(row[1] == "A", quad) for quad in _statement(row[2], prefixes, options.base)]
            except SyntaxError as error:
                if not options.skip_bad or number == len(lines):
                    raise InputError(
                        f"{where}: the row is cut off or malformed: {reason_of(error)}. Correct it, or pass "
                        "--skip-bad to apply the rest."
                    ) from None
                rejects.add(where, reason_of(error), line.encode())
        elif row[1] == "PA" and (declared := _PREFIX.match(row[2])):
            prefixes[declared[1]] = declared[2]
        elif row[1] in ("TX", "TC", "TA"):
            if (row[1] == "TX") == (opened_at is not None):
                raise InputError(f"{where}: {row[1]} does not match the TX, TC and TA before it. Correct it.")
            if row[1] != "TA":
                yield from pending
            pending, opened_at = [], number if row[1] == "TX" else None
    if opened_at:
        raise InputError(
            f"{member.name}, line {opened_at}: the transaction never ends, so the patch is cut off. "
            "Get a whole copy."
        )
    yield from pending


def _statement(text: str, prefixes: dict[str, str], base: str | None) -> list[Quad]:
    text = _BRACKETED_BLANK_NODE.sub(lambda found: found[1] or found[0], text)
    try:
        quads = list(parse(text, RdfFormat.N_QUADS))
    except SyntaxError:
        # Writers also use Turtle's short forms of terms.
        declarations = "".join(f"@prefix {prefix}: <{iri}> . " for prefix, iri in prefixes.items())
        quads = list(parse(declarations + text, RdfFormat.TURTLE, base_iri=base))
    if not quads:
        raise SyntaxError("it holds no statement")
    return quads
