"""Operations that give the sources back as one table."""

from typing import BinaryIO

from flora_store._api.runner import operation
from flora_store._api.session import Session


@operation
def clean_table(
    session: Session,
    *,
    name: str | None,
    format: str,
    output: BinaryIO,
    prefer: str | None = None,
    of_class: str | None = None,
) -> None:
    """Write each thing once, as `csv`, `tsv` or `xlsx`."""
    import pyoxigraph as ox

    from flora_store._clusters.views import ClusterView
    from flora_store._formats.result_tables import write_table
    from flora_store._formats.tabular.names import own_id
    from flora_store._store.names import graph_node
    from flora_store._store.table_graphs import heading

    db, record = session.db, session.resolve_whole(name)
    place = {each: iri for iri, members in ClusterView(db, record).clusters.items() for each in members}
    things: dict[str, dict[str, str]] = {}
    ids: dict[str, set[str]] = {}
    for graph in record.graphs:
        for row, column, value, _ in db.oxigraph.quads_for_pattern(None, None, None, graph_node(graph)):
            if isinstance(row, ox.NamedNode) and isinstance(value, ox.Literal):
                thing = place.get(row.value, row.value)
                things.setdefault(thing, {}).setdefault(heading(column.value), value.value)
                ids.setdefault(thing, set()).add(own_id(row.value))
    header = sorted({column for values in things.values() for column in values})
    rows = [
        [thing, "|".join(sorted(ids[thing])), *(values.get(column, "") for column in header)]
        for thing, values in sorted(things.items())
    ]
    output.write(write_table(format, ["cluster", "ids", *header], rows))
