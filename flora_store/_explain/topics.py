"""The default method's general premises, in the groups in which a user is told of them."""

from typing import NamedTuple


class Topic(NamedTuple):
    premises: tuple[str, ...]
    """Their names in the engine. The first names the topic."""
    title: str
    """In the list of weights."""
    finding: str
    """In the explanation of a pair."""


TOPICS = (
    Topic(
        ("spelling", "words", "contained"),
        "likeness of all their text",
        "their text as a whole is {likeness} alike",
    ),
    Topic(("own text",), "text that only these two have", "they share text that hardly any other entity has"),
    Topic(("values", "best value"), "rare values in common", "they share values that few others have"),
    Topic(
        ("neighbours", "share of neighbours"),
        "linked neighbours in common",
        "their neighbours are linked to each other",
    ),
    Topic(
        ("unmet",), "linked neighbours that only one has", "each has linked neighbours that the other lacks"
    ),
    Topic(
        ("conflict",), "single values that differ", "they differ where each has just one value or neighbour"
    ),
    Topic(("profile",), "kinds of facts that only one has", "they do not have the same kinds of facts"),
    Topic(("kinds",), "classes that are seldom linked", "entities of their classes are seldom linked"),
)
