"""Terms of the example graphs. A pair is (library, encyclopedia)."""

from flora_store import FloraStore

_LIBRARY, _ENCYCLOPEDIA = "http://library.example.org/", "http://encyclopedia.example.org/"

AUSTEN = f"{_LIBRARY}author/1", f"{_ENCYCLOPEDIA}entry/E101"
DICKENS = f"{_LIBRARY}author/2", f"{_ENCYCLOPEDIA}entry/E102"
TWAIN = f"{_LIBRARY}author/10", f"{_ENCYCLOPEDIA}entry/E110"
DUMAS = f"{_LIBRARY}author/11"
DUMAS_FATHER, DUMAS_SON = f"{_ENCYCLOPEDIA}entry/E111", f"{_ENCYCLOPEDIA}entry/E112"

AUTHOR = f"{_LIBRARY}terms/Author", f"{_ENCYCLOPEDIA}schema/Writer"
NOVEL, WORK = f"{_LIBRARY}terms/Novel", f"{_ENCYCLOPEDIA}schema/Work"
BORN_IN, LIVED_IN = f"{_LIBRARY}terms/bornIn", f"{_ENCYCLOPEDIA}schema/livedIn"
WRITTEN_BY, CREATED = f"{_LIBRARY}terms/writtenBy", f"{_ENCYCLOPEDIA}schema/created"


def published(store: FloraStore) -> set[tuple[str, str, str]]:
    return {(link.subject, link.kind, link.object) for link in store.links()}
