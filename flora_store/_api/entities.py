"""Finds the entity that an application asks for, and describes it."""

from flora_store._api import row_ids
from flora_store._api.session import Session
from flora_store._clusters.network import describes
from flora_store._formats.tabular.names import qualified_id
from flora_store._lookup.describing import Describer, Entity
from flora_store._store import graphs
from flora_store._store.names import graph_iri, short_name
from flora_store.errors import NotFoundError


def entity(session: Session, text: str, graph: str | None, name: str | None) -> Entity:
    """`text` is an IRI or a row's id. Raises `NotFoundError`."""
    db = session.db
    if graph is not None:
        session.registers.alignments(graph := graph_iri(graph), name)
    sources = [graph] if graph else session.resolve_whole(name).graphs if name else graphs.user_graphs(db)
    found: dict[str, str] = {}
    for source in sources:
        if iri := row_ids.side(db, source).find(text):
            found.setdefault(iri, source)
    if not found:
        raise NotFoundError(f"No source has {text}. Check its spelling.")
    if len(found) > 1:
        choices = (qualified_id(short_name(source), iri) for iri, source in found.items())
        raise NotFoundError(f"Several sources have {text}. Write one of {', '.join(choices)}.")
    [iri] = found
    source = next((each for each in sources if describes(db, each, iri)), found[iri])
    return Describer(db, source, session.registers.alignments(source, name)).entity(iri)
