"""What people call a property, a column or a class."""

from flora_store._formats.tabular.layout import plain_name
from flora_store._formats.tabular.names import COLUMN_PREFIX, own_name
from flora_store._store.names import stored_node
from flora_store._sync.terms.labels import Labels
from flora_store._sync.terms.terms import local_name


def property_label(labels: Labels, iri: str) -> str:
    return (
        own_name(iri) if iri.startswith(COLUMN_PREFIX) else labels.name(stored_node(iri)) or local_name(iri)
    )


def is_called(iri: str, label: str, plain: str) -> bool:
    """`plain` is a `plain_name`."""
    return bool(plain) and plain in (plain_name(label), plain_name(local_name(iri)))
