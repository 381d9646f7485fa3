"""Tells a heading from a value by its words, where its place in the table does not."""

import re
from collections.abc import Sequence
from pathlib import PurePath

_WORD = re.compile(r"[A-Z]?[a-z]+(?![^\W\d_])|[A-Z]?[a-z]+(?=[A-Z])|[^\W\d_]+")
_LAST_WORDS = re.compile(
    "id|name|title|number|nr|code|key|address|email|mail|url|label|date|type|description|category"
    "|.+(?:nummer|bezeichnung)|(?:vor|nach|firmen|sur|first|last|full|user|file|nick)name"
)
"""These end a heading, whatever comes before them."""
_WORDS = re.compile(
    "full|first|last|given|family|middle|legal|e|of|or|and|list|birth|born|dob|no|n|index|value|text|term|word"
    "|entry|item|product|article|brand|model|book|film|movie|song|album|drug|gene|specie|entity|label|keyword"
    "|company|firm|organi[sz]ation|institution|business|employer|manufacturer|publisher|school|university|team"
    "|customer|client|supplier|vendor|partner|account|contact|member|employee|staff|person|people|user|student"
    "|patient|author|artist|owner|donor|guest|player|attendee|participant|department|role|job|group|status"
    "|street|town|city|state|county|region|country|place|location|zip|postcode|phone|telephone|mobile|website"
    "|price|amount|cost|quantity|count|size|colou?r|age|year|sex|gender|note|comment|isbn|doi|sku|ean|uri|iri"
    "|firm[ae]n?|unternehmen|kunden?|lieferant(?:en)?|namen|titel|artikel|produkt|ort|stadt|land|stra(?:ss|ß)e"
    "|adresse|plz|nom|prénom|titre|société|entreprise|ville|pay|produit|nombre|apellido|empresa|cliente|ciudad"
    "|país|título|nome|cognome|azienda|città|cidade|naam|bedrijf|klant|plaat|namn|navn|nazwa|nazwisko"
    "|имя|фамилия|фио|название|наименование|город|адрес|姓名|名称|名字|公司|氏名|名前|会社名|이름"
)


def words_of(text: str) -> list[str]:
    return [word.casefold() for word in _WORD.findall(text[:200])]


def is_usual_heading(text: str) -> bool:
    """Whether text is one that often heads a column, such as `Company` or `Product no.`."""
    words = words_of(text)
    if not 0 < len(words) < 5 or re.search(r"[@/]|\d\d", text):
        return False
    return _is_among(words[-1], _LAST_WORDS) or all(
        _is_among(word, _WORDS) or _is_among(word, _LAST_WORDS) for word in words
    )


def heads_a_list(top: str, below: Sequence[str], file_name: str) -> bool:
    """Whether the first cell of a lone column is its heading, and not just the first of its values."""
    words = words_of(top)
    file_words = words_of(PurePath(file_name).stem)
    if is_usual_heading(top) or (len(words) == 1 and {words[0], f"{words[0]}s"} & {*file_words}):
        return True
    # A heading is plainer than what it heads: it lacks a trait that every value has.
    traits = (r"\d", "@", "/", ",", "[A-Z]", "[a-z]", r"\A[^_]*\Z", r"[^:]\Z")
    return bool(words and below) and any(
        not re.search(trait, top) and all(re.search(trait, cell) for cell in below) for trait in traits
    )


def _is_among(word: str, words: re.Pattern[str]) -> bool:
    singulars = (word, word.removesuffix("s"), word.removesuffix("es"), re.sub("ies$", "y", word))
    return any(map(words.fullmatch, singulars))
