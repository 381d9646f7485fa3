"""The names of classes, concepts and properties, as their authors mean them: `BoardGames` is `boardgame`."""

import re

from flora_store._literals.folding import fold

_CAMEL_CASE = re.compile(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
_BRITISH = re.compile(r"(?<=\w\w[iy])s(?=ation|e$|ed$|ing$|er$)")
_PLURAL = re.compile(r"(?<=\w\w)ies$|(?<=ss|sh|ch)es$|(?<=\wx)es$|(?<=\w\w[^siu])s$")
_ENDING = re.compile(r"(?<=\w{6})en?$|(?<=\w{3})u(?=r$)")
_FILLERS = frozenset(["a", "an", "the", "of"])
_AUXILIARIES = frozenset(["has", "have", "is", "was", "are"])


def stems(folded: str) -> list[str]:
    """Return the words in the singular and in one spelling. A last `a` is a letter, as in vitamin A."""
    words = folded.split()
    words = [word for word in words[:-1] if word not in _FILLERS] + words[-1:]
    return [_stem(word) for word in words]


def exact_name(folded: str) -> str:
    """Digits keep their gaps, or 1 12 would be 11 2."""
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(stems(folded)))


def loose_name(folded: str) -> str:
    """The order of the words aside."""
    return " ".join(sorted(stems(folded)))


def property_words(name: str) -> list[str]:
    """`hasAuthor` and `has_an_author` are `author`. `isAuthorOf` keeps the word that turns it round."""
    words = fold(_CAMEL_CASE.sub(" ", name)).split()
    return stems(" ".join(words[1:] if len(words) > 1 and words[0] in _AUXILIARIES else words))


def _stem(word: str) -> str:
    if not word.isalpha():
        return word
    word = _PLURAL.sub(lambda plural: "y" * (plural[0] == "ies"), word)
    return _ENDING.sub("", _BRITISH.sub("z", word).replace("ae", "e").replace("oe", "e"))
