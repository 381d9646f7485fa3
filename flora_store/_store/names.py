"""Names of graphs and alignments."""

import re
import unicodedata

import pyoxigraph as ox

from flora_store._vocabulary import DEFAULT_GRAPH, GRAPH_PREFIX, SYSTEM_GRAPH, is_own_graph
from flora_store.errors import ProtectedGraphError, SettingsError

GraphNode = ox.NamedNode | ox.BlankNode | ox.DefaultGraph

_LONGEST_SLUG = 60


def graph_node(iri: str) -> ox.NamedNode | ox.DefaultGraph:
    return ox.DefaultGraph() if iri == DEFAULT_GRAPH else ox.NamedNode(iri)


def stored_node(iri: str) -> ox.NamedNode:
    """Return the node of an IRI from the store, where another program may have put one that is not valid."""
    try:
        return ox.NamedNode(iri)
    except ValueError:
        [quad] = ox.parse(f"<urn:s> <{iri}> <urn:o> .", ox.RdfFormat.N_TRIPLES, lenient=True)
        node: ox.NamedNode = quad.predicate
        return node


def graph_key(node: GraphNode) -> str:
    """The inverse of `graph_node`. A graph that a blank node names gives `_:label`."""
    if isinstance(node, ox.DefaultGraph):
        return DEFAULT_GRAPH
    return node.value if isinstance(node, ox.NamedNode) else str(node)


def graph_iri(name: str) -> str:
    """Return the graph that a user means by a short name, an IRI or `default`.

    Raises:
        SettingsError: it is none of these.
    """
    if name == DEFAULT_GRAPH:
        return name
    iri = name.removeprefix("<").removesuffix(">") if ":" in name else GRAPH_PREFIX + name
    if not _is_iri(iri) or not (":" in name or is_name(name)):
        raise SettingsError(
            f"{name!r} cannot name a graph. Give an IRI, `default`, or a short name such as {slug(name)}."
        )
    return iri


def short_name(iri: str) -> str:
    """Return the shortest text that `graph_iri` turns into this graph."""
    name = iri.removeprefix(GRAPH_PREFIX)
    return name if is_name(name) and name != DEFAULT_GRAPH else iri


def is_name(text: str) -> bool:
    """Return whether a text is safe in an IRI and as a file's name."""
    return text[:1] not in ("", ".", "-") and all(map(_is_name_character, text))


def slug(text: str) -> str:
    """Make a name from any text."""
    kept = "".join(each if _is_name_character(each) else "-" for each in unicodedata.normalize("NFC", text))
    short = re.sub("-+", "-", kept).strip(".-").encode()[:_LONGEST_SLUG].decode(errors="ignore")
    return short.rstrip(".-") or "graph"


def graph_slug(iri: str) -> str:
    """Return a graph's part in the name of an alignment."""
    return slug(re.split("[/#:]", iri.rstrip("/#:"))[-1])


def check_writable(iri: str) -> None:
    """Raise ProtectedGraphError for a graph that flora-store maintains."""
    if is_own_graph(iri):
        raise ProtectedGraphError(
            f"<{iri}> is maintained by flora-store and cannot be written to. "
            "Change links with `accept` and `reject`, or remove an alignment with `drop`."
        )


def check_readable(iri: str) -> None:
    """Raise ProtectedGraphError for the system graph, whose records hold URLs and deleted triples."""
    if iri == SYSTEM_GRAPH:
        raise ProtectedGraphError(
            f"<{iri}> holds flora-store's private records. Only `flora-store query` can read it."
        )


def _is_name_character(character: str) -> bool:
    is_letter_or_digit = unicodedata.category(character)[0] in "LMN"
    return character in "._-" or (is_letter_or_digit and _is_iri(GRAPH_PREFIX + character))


def _is_iri(text: str) -> bool:
    try:
        ox.NamedNode(text)
    except ValueError:
        return False
    return True
