"""Which alignment the sources of a sync mean, and which of its graphs an option names."""

from collections.abc import Sequence
from dataclasses import replace

from flora_store._store import catalog
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.names import graph_slug, short_name
from flora_store.errors import ConflictError, SettingsError

_LONGEST_USUAL_NAME = 80


def record_for(db: Database, name: str | None, graphs: Sequence[str]) -> AlignmentRecord:
    """Return the alignment of these graphs as it is about to be. Nothing is saved.

    Raises:
        ConflictError: the name is that of an alignment of other graphs.
        SettingsError.
    """
    if len(graphs) > 2 and (twice := next((each for each in graphs if graphs.count(each) > 1), None)):
        raise SettingsError(f"The graph {short_name(twice)} is given twice. Give each source once.")
    is_named = name is not None
    name = name if name is not None else _meant(catalog.list(db), graphs) or _usual_name(graphs)
    catalog.check_name(name)
    record = catalog.find(db, name)
    if record is None:
        record = AlignmentRecord(name=name, left=graphs[0], right=graphs[-1])
        if len(graphs) == 1:
            return replace(record, settings=replace(record.settings, duplicates=tuple(graphs)))
        return record.with_sources(graphs) if len(graphs) > 2 else record
    if _is_of(record, graphs):
        return record
    kept = [each for each in record.graphs if each in graphs]
    new = [each for each in graphs if each not in record.graphs]
    if is_named and len(graphs) == 1 and len(record.graphs) > 1 and (new or record.is_whole):
        return record.with_sources([*record.graphs, *new])
    if (len(kept) > 1 and (record.is_whole or new)) or (record.is_within_one_graph and kept and graphs[2:]):
        return record.with_sources([*kept, *new])
    raise ConflictError(
        f"The alignment {name} is of {listed(record.graphs)}, not of {listed(graphs)}. Give another --name, "
        f"drop it first, or give one of its graphs a new source, as in {short_name(record.left)}=FILE."
    )


def listed(graphs: Sequence[str]) -> str:
    *others, last = map(short_name, graphs)
    return f"{', '.join(others)} and {last}" if others else last


def graphs_named(
    record: AlignmentRecord, texts: Sequence[str], names: dict[str, tuple[str, ...]]
) -> tuple[str, ...]:
    """Return the graphs that `--duplicates` means. `names` has what each may be called, the surest first."""
    sides = {} if record.is_whole else {"left": record.left, "right": record.right}
    meant = set()
    for text in (each.strip().removeprefix("<").removesuffix(">") for each in texts):
        places = {graph: own.index(text) for graph, own in names.items() if text and text in own}
        found = [graph for graph, place in places.items() if place == min(places.values())]
        found = found or [sides[text]] if text in sides else found
        if len(found) != 1:
            raise SettingsError(
                f"--duplicates {text} names {'several graphs' if found else 'no graph'} of {record.name}. "
                f"Give one of {', '.join(map(short_name, record.graphs))}."
            )
        meant.add(found[0])
    return tuple(graph for graph in record.graphs if graph in meant)


def _is_of(record: AlignmentRecord, graphs: Sequence[str]) -> bool:
    if record.is_whole:
        return set(record.graphs) == set(graphs)
    if len(graphs) == 1:
        return record.is_within_one_graph and record.left == graphs[0]
    return [record.left, record.right] == list(graphs)


def _meant(records: list[AlignmentRecord], graphs: Sequence[str]) -> str | None:
    """Find the alignment of just these graphs, or else the one that they add to or take from."""
    own = [record.name for record in records if _is_of(record, graphs)]
    if not own and len(graphs) > 2:
        given = set(graphs)
        own = [
            record.name
            for record in records
            if len(record.graphs) > 1
            and not (record.settings.left_query or record.settings.right_query)
            and (given > set(record.graphs) or given < set(record.graphs))
        ]
    return own[0] if len(own) == 1 else None


def _usual_name(graphs: Sequence[str]) -> str:
    slugs = list(map(graph_slug, graphs))
    if len(slugs) == 1:
        return f"{slugs[0]}-duplicates"
    name = "-".join(slugs)
    return name if len(slugs) == 2 or len(name.encode()) <= _LONGEST_USUAL_NAME else f"{slugs[0]}-and-others"
