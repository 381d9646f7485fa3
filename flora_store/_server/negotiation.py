"""Picks the media type of a reply from the caller's Accept header."""

from functools import lru_cache

# In order of preference. pyoxigraph knows which syntax each of the general types stands for.
RESULT_TYPES = (
    "application/sparql-results+json",
    "application/sparql-results+xml",
    "text/csv",
    "text/tab-separated-values",
    "application/json",
    "application/xml",
    "text/xml",
)
DATASET_TYPES = ("application/n-quads", "application/trig", "application/ld+json")
GRAPH_TYPES = (
    "application/n-triples",
    "text/turtle",
    "application/rdf+xml",
    *DATASET_TYPES,
    "text/n3",
    "application/x-turtle",
    "text/plain",
    "application/json",
    "application/xml",
)


@lru_cache(maxsize=64)
def negotiate(accept: str, offered: tuple[str, ...]) -> str | None:
    """Return the offered type with the highest quality; among equals, the most exact, then the first."""
    ranges = _ranges(accept.strip() or "*/*")

    def rank(media_type: str) -> tuple[float, int, int]:
        for vagueness, pattern in enumerate((media_type, media_type.partition("/")[0] + "/*", "*/*")):
            if pattern in ranges:
                quality, position = ranges[pattern]
                return quality, -vagueness, -position
        return 0, 0, 0

    best = max(offered, key=rank)
    return best if rank(best)[0] > 0 else None


def _ranges(accept: str) -> dict[str, tuple[float, int]]:
    ranges: dict[str, tuple[float, int]] = {}
    for position, entry in enumerate(accept.lower().split(",")):
        pattern, *parameters = (part.strip() for part in entry.split(";"))
        try:
            quality = next((float(part[2:]) for part in parameters if part.startswith("q=")), 1.0)
        except ValueError:
            continue
        ranges.setdefault(pattern, (quality, position))
    return ranges
