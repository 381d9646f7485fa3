"""IRIs of the example graphs."""

LIBRARY, ENCYCLOPEDIA = "http://library.example.org/", "http://encyclopedia.example.org/"
ELIOT, EVANS = f"{LIBRARY}author/9", f"{ENCYCLOPEDIA}entry/E109"
DUMAS, DUMAS_FATHER, DUMAS_SON = (
    f"{LIBRARY}author/11",
    f"{ENCYCLOPEDIA}entry/E111",
    f"{ENCYCLOPEDIA}entry/E112",
)
GASKELL, GASKELL_ENTRY = f"{LIBRARY}author/12", f"{ENCYCLOPEDIA}entry/E113"
GASKELL_FACTS = (
    f'<{GASKELL_ENTRY}> <http://www.w3.org/2000/01/rdf-schema#label> "Elizabeth Gaskell" .\n'
    f'<{GASKELL_ENTRY}> <{ENCYCLOPEDIA}schema/birthDate> "29 September 1810" .\n'
    f"<{GASKELL_ENTRY}> <{ENCYCLOPEDIA}schema/livedIn> <{ENCYCLOPEDIA}entry/E303> .\n"
)
"""What the encyclopedia would need for her to be linked."""


def pairs(links):
    return {(link.subject, link.object) for link in links if link.kind in ("sameAs", "equivalentClass")}
