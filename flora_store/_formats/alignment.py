"""The Alignment format of the OAEI."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import cast, get_args
from urllib.parse import urljoin

from flora_store._formats.mapping import Mapping, meaning_of
from flora_store._formats.streams import Chunks
from flora_store._formats.tables import number_in
from flora_store._formats.xml_events import escape, xml_events
from flora_store._results.links import Link, LinkKind
from flora_store._vocabulary import FLORA, RDF
from flora_store.errors import InputError

NAMESPACE = "http://knowledgeweb.semanticweb.org/heterogeneity/alignment"

RELATIONS: dict[str, tuple[LinkKind | None, bool, bool]] = {
    "=": ("sameAs", False, False),
    "<": ("subClassOf", False, False),
    ">": ("subClassOf", False, True),
    # The format has no sign for inverses, and other tools must not take these for plain links.
    "inverseOf": ("equivalentProperty", True, False),
    "subPropertyOfInverse": ("subPropertyOf", True, False),
    "superPropertyOfInverse": ("subPropertyOf", True, True),
    "Equivalence": ("sameAs", False, False),
    "EquivRelation": ("sameAs", False, False),
    "equivalence": ("sameAs", False, False),
    "≡": ("sameAs", False, False),
    "%": (None, False, False),
    "?": (None, False, False),
}
"""For each relation: its kind, whether it is to an inverse, and whether it runs from entity2 to entity1."""


def oriented(
    first: str, relation: str, second: str, *, score: float | None, negated: bool = False
) -> Mapping:
    """Return the mapping that a cell states. Its relation is a sign, a Java class's name or a predicate."""
    by_predicate = *meaning_of(relation.removeprefix("<").removesuffix(">")), False
    kind, inverse, backwards = RELATIONS.get(relation.rpartition(".")[2], by_predicate)
    subject, object_ = (second, first) if backwards else (first, second)
    return Mapping(subject, kind, object_, score, inverse, negated=negated)


def read_alignment(chunks: Chunks, name: str) -> Iterator[Mapping]:
    """Yield the cells. It is read as XML, since real files are often not valid RDF/XML."""
    cell: dict[str, str] | None = None
    field, base, depth, line = "", "", 0, 0
    for event in xml_events(chunks, name):
        element = event.value.rpartition(":")[2]
        attributes = {key.rpartition(":")[2]: value for key, value in event.attributes.items()}
        if cell is None:
            base = attributes.get("base", base)
            if event.kind == "start" and element == "Cell":
                cell, depth, line = attributes, 0, event.line
        elif event.kind == "text":
            if depth == 1:
                cell[field] = cell.get(field, "") + event.value
        elif event.kind == "start":
            depth += 1
            field = element if depth == 1 else field
            if depth > 2 and field.startswith("entity"):
                cell["complex"] = "yes"
            elif iri := attributes.get("resource") or attributes.get("about"):
                cell[field] = iri if ":" in iri else urljoin(base, iri)
        elif depth:
            depth -= 1
        else:
            yield _mapping({key: value.strip() for key, value in cell.items()}, f"{name}, line {line}")
            cell = None


def _mapping(cell: dict[str, str], where: str) -> Mapping:
    first, second = cell.get("entity1", ""), cell.get("entity2", "")
    if "complex" in cell:
        return Mapping(first, None, second)
    if not first or not second:
        raise InputError(f"{where}: the cell lacks entity1 or entity2. Correct or delete it.")
    mapping = oriented(first, cell.get("relation") or "=", second, score=number_in(cell.get("measure", "")))
    if mapping.kind and cell.get("kind") in get_args(LinkKind):
        mapping = replace(mapping, kind=cast(LinkKind, cell["kind"]))
    support = cell.get("support", "")
    return replace(mapping, support=int(support)) if support.isdecimal() else mapping


def write_alignment(
    links: Iterable[Link], left: str, right: str, in_left: Callable[[str], bool] | None
) -> Iterator[str]:
    """Write links as cells. Given `in_left`, entity1 is always of the left graph."""
    yield (
        '<?xml version="1.0" encoding="utf-8"?>\n'
        f'<rdf:RDF xmlns="{NAMESPACE}#"\n  xmlns:rdf="{RDF}"\n  xmlns:flora="{FLORA}">\n'
        "<Alignment>\n  <xml>yes</xml>\n  <level>0</level>\n  <type>**</type>\n"
        f'  <onto1><Ontology rdf:about="{escape(left)}"/></onto1>\n'
        f'  <onto2><Ontology rdf:about="{escape(right)}"/></onto2>\n'
    )
    for link in links:
        is_inclusion = link.kind.startswith("sub")
        backwards = is_inclusion and in_left is not None and not in_left(link.subject)
        first, second = (link.object, link.subject) if backwards else (link.subject, link.object)
        if link.inverse:
            relation = next(key for key, value in RELATIONS.items() if value == (link.kind, True, backwards))
        else:
            relation = ">" if backwards else "<" if is_inclusion else "="
        support = "" if link.support is None else f"<flora:support>{link.support}</flora:support>"
        yield (
            "  <map>\n    <Cell>\n"
            f'      <entity1 rdf:resource="{escape(first)}"/>\n'
            f'      <entity2 rdf:resource="{escape(second)}"/>\n'
            f"      <relation>{escape(relation)}</relation>\n"
            f'      <measure rdf:datatype="http://www.w3.org/2001/XMLSchema#float">{link.score}</measure>\n'
            f"      <flora:kind>{link.kind}</flora:kind>{support}\n"
            "    </Cell>\n  </map>\n"
        )
    yield "</Alignment>\n</rdf:RDF>\n"
