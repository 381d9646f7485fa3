"""The rule of RDF/XML that Oxigraph's lenient parser, which `--skip-bad` needs, does not hold."""

from collections.abc import Iterator
from urllib.parse import urldefrag, urljoin

from flora_store._formats.xml_events import XmlEvent
from flora_store._vocabulary import RDF
from flora_store.errors import InputError


def with_unique_ids(events: Iterator[XmlEvent], name: str, base: str | None) -> Iterator[XmlEvent]:
    """Pass events through, and raise `InputError` where an `rdf:ID` comes twice under one base."""
    lines: dict[tuple[str, str], int] = {}
    # For each open element: its base, its names for the RDF namespace, and whether it holds an XML literal.
    scopes: list[tuple[str, frozenset[str], bool]] = [(base or "", frozenset(), False)]
    for event in events:
        if event.kind == "end":
            scopes.pop()
        elif event.kind == "start":
            here, prefixes, is_literal = scopes[-1]
            if event.attributes and not is_literal:
                for key, value in event.attributes.items():
                    if key == "xml:base":
                        here = urldefrag(urljoin(here, value)).url
                    elif key.startswith("xmlns:"):
                        prefixes = prefixes | {key[6:]} if value == RDF else prefixes - {key[6:]}
                for prefix in prefixes:
                    parse_type = event.attributes.get(f"{prefix}:parseType", "Resource")
                    is_literal |= parse_type not in ("Resource", "Collection")
                    if (found := event.attributes.get(f"{prefix}:ID")) is None:
                        continue
                    if (here, found) in lines:
                        raise InputError(
                            f"{name}, line {event.line}: not valid RDF/XML: the rdf:ID {found!r} is on line "
                            f'{lines[here, found]} too. To say more of one thing, write rdf:about="#{found}".'
                        )
                    lines[here, found] = event.line
            scopes.append((here, prefixes, is_literal))
        yield event
