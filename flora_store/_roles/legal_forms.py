"""Takes the legal form off a firm's name, since `Ltd` and `Limited` say nothing of which firm it is."""

from flora_store._roles.lexicons import legal_forms, usual_legal_forms

_MOST_WORDS, _MOST_CHARACTERS = 7, 8
_SURELY_NO_NAME = 12
"""A shorter form in Latin letters may be the name itself where it stands in front, as in `AB Science`."""


def without_legal_form(name: str) -> str:
    """`name` is folded. Something of it is always left."""
    while (shorter := _less_one_form(name)) != name:
        name = shorter
    words = name.split()
    return " ".join(
        words[:1] + [word for word in words[1:] if len(word) < 3 or word not in usual_legal_forms()]
    )


def _less_one_form(name: str) -> str:
    forms, words = legal_forms(), name.split()
    for count in range(min(_MOST_WORDS, len(words) - 1), 0, -1):
        if " ".join(words[-count:]) in forms:
            return " ".join(words[:-count])
        front = " ".join(words[:count])
        if front in forms and (not front.isascii() or len(front) > _SURELY_NO_NAME):
            return " ".join(words[count:])
    # Chinese, Japanese and Korean leave no space around it.
    for count in (
        range(min(_MOST_CHARACTERS, len(name) - 2), 2, -1) if max(name, default="") >= "\u3000" else ()
    ):
        if name[:count] in forms:
            return name[count:].strip()
        if name[-count:] in forms and not name[-count:].isascii():
            return name[:-count].strip()
    return name
