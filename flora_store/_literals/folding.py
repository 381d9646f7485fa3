"""The form in which the lexical matcher compares strings."""

import re
import string
import unicodedata

from anyascii import anyascii

_APOSTROPHES = "'`´‘’ʻʼ"
_SIGNS = "+#-$%<>"
_ASCII_PUNCTUATION = "".join(set(string.punctuation) - set(_SIGNS + _APOSTROPHES))
_ASCII = bytes.maketrans(
    (string.ascii_uppercase + _ASCII_PUNCTUATION).encode(),
    (string.ascii_lowercase + " " * len(_ASCII_PUNCTUATION)).encode(),
)
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
# What is left tells C++ from C, A- from A, -5 from 5 and <5 from >5. It starts with the sign itself, by
# which it is found many times faster.
_IDLE_SIGN = re.compile(
    r"""[-+\#<>] (?:
          (?<=[+\#]) (?: (?<![^ ].) [+\#]* | (?<!\+.) (?=\w\w) )
        | (?<=-) (?: (?<![^ ].) (?!\d) | (?<=[^ ].) (?!$) | (?<=\w{4}.) )
        | (?<=[<>]) (?![ ]*\d)
    )""",
    re.VERBOSE,
)
_IDEOGRAPH = re.compile("[\u3400-\u9fff\U00020000-\U0003ffff]")
# Accents, and the vowel points of Hebrew and Arabic. Other scripts' marks are letters in their own right.
_OPTIONAL_MARK = re.compile("[\u0300-\u036f\u0591-\u05c7\u0610-\u061a\u064b-\u065f\u0670\ufe00-\ufe0f]")


class _Folds(dict[int, str]):
    """A table for `str.translate` that fills itself."""

    def __missing__(self, code: int) -> str:
        character = chr(code)
        if character in _APOSTROPHES + "™®©":
            folded = ""
        else:
            parts = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", character).casefold())
            folded = "".join(map(_fold_part, parts))
        self[code] = folded
        return folded


_FOLDS = _Folds({ord("♯"): "#", ord("−"): "-"})


def _fold_part(character: str) -> str:
    category = unicodedata.category(character)
    if character.isascii():
        return character
    if category == "Cf" or (category == "Mn" and _OPTIONAL_MARK.match(character)):
        return ""
    if category[0] in "PZC":
        return " "
    if category == "Nd" or unicodedata.name(character, "").startswith("LATIN"):
        return anyascii(character).lower()
    return character


def fold(text: str) -> str:
    """Drop case, accents and punctuation. Scripts stay apart: many names share one transliteration."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _NOT_ASCII.sub(lambda run: run[0].translate(_FOLDS), text))
    text = text.encode().translate(_ASCII, b"'`").decode()
    return " ".join(_IDLE_SIGN.sub(" ", text.strip()).split())


def romanise(folded: bytes) -> bytes:
    """Spell a folded string in ASCII, so that it can resemble one in another script."""
    return folded if folded.isascii() else fold(anyascii(folded.decode())).encode() or folded


def has_ideographs(folded: bytes) -> bool:
    return not folded.isascii() and _IDEOGRAPH.search(folded.decode()) is not None
