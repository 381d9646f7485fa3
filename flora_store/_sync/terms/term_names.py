"""The names of classes, concepts and properties, as their authors mean them: `BoardGames` is `boardgame`."""

import re

from flora_store._literals.folding import fold

_CAMEL_CASE = re.compile(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
_BRITISH = re.compile(r"(?<=\w\w[iy])s(?=ation|e$|ed$|ing$|er$)")
_PLURAL = re.compile(r"(?<=\w\w)ies$|(?<=ss|sh|ch)es$|(?<=\wx)es$|(?<=\w\w[^siu])s$")
_ENDING = re.compile(r"(?<=\w{6})en?$|(?<=\w{3})u(?=r$)")
_DERIVATION = re.compile(r"(?<=[a-z]{3})(?:ical|[ei]?al|ic|ary?|[ei]?ous|[ei]?u[ms]?|is?|[ei]?a|e|y)$")
_FILLERS = frozenset(["an", "the", "of"])
_BEFORE_AN_ARTICLE = frozenset(["", "of", "in", "on", "at", "to", "for", "with", "by", "is", "has"])
_AUXILIARIES = frozenset(["has", "have", "is", "was", "are"])


def stems(folded: str) -> list[str]:
    """Return the words in the singular and in one spelling. After a noun, `a` is a letter: vitamin A."""
    words = folded.split()
    kept = [
        word
        for word, before in zip(words[:-1], ["", *words], strict=False)
        if word not in _FILLERS and not (word == "a" and before in _BEFORE_AN_ARTICLE)
    ]
    return list(map(_stem, kept + words[-1:]))


def exact_name(folded: str) -> str:
    """Digits keep their gaps, or 1 12 would be 11 2."""
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(stems(folded)))


def loose_name(folded: str) -> str:
    """Word order aside, and in a phrase the part of speech: `polar region` is `region of the pole`."""
    words = stems(folded)
    return " ".join(
        sorted(_DERIVATION.sub("", word).replace("ee", "e") for word in words) if words[1:] else words
    )


def property_words(name: str) -> list[str]:
    """`hasAuthor` and `has_an_author` are `author`. `isAuthorOf` keeps the word that turns it round."""
    words = fold(_CAMEL_CASE.sub(" ", name)).split()
    return stems(" ".join(words[1:] if len(words) > 1 and words[0] in _AUXILIARIES else words))


def _stem(word: str) -> str:
    if not word.isalpha():
        return word
    word = _PLURAL.sub(lambda plural: "y" * (plural[0] == "ies"), word)
    return _ENDING.sub("", _BRITISH.sub("z", word).replace("ae", "e").replace("oe", "e"))
