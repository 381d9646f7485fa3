"""Lists of names, legal forms and street types in many languages. Each is loaded when it is first needed."""

import importlib
import pkgutil
import re
from collections.abc import Iterator
from functools import cache

from flora_store._literals.folding import fold, romanise

_WORD = re.compile(r"[a-z0-9]+")

_MALE = "m male man mr sir herr h homme sr hombre masculino masculin mannlich maschio muzh muzhskoy nan nam"
_FEMALE = (
    "f w v female woman mrs ms miss lady frau femme mme sra mujer femenino feminino feminin weiblich femmina "
    "vrouw zh zhen zhenskiy nu yeo"
)
SEXES = dict.fromkeys(_MALE.split(), "m") | dict.fromkeys(_FEMALE.split(), "f")
"""Romanised words and titles."""

_TITLES = "mr mrs ms miss mx sir dame lady lord dr prof rev herr frau mme mlle sr sra srta"
TITLES = frozenset(_TITLES.split())

GENERATIONS = (
    dict.fromkeys(("jr", "jnr", "junior", "ii"), "jr")
    | dict.fromkeys(("sr", "snr", "senior"), "sr")
    | {"iii": "iii"}
)

_SHORT_STREET_TYPES = ("st", "rd", "ave", "av", "dr", "ln", "ct", "blvd", "str", "ul", "c", "pl")

_MORE_LEGAL_FORMS = """
    limited liability company, limited liability partnership, limited partnership,
    public limited company, proprietary, pty, pvt, joint stock company, jsc,
    gesellschaft mit beschränkter haftung, aktiengesellschaft, kommanditgesellschaft,
    offene handelsgesellschaft, eingetragener verein, ug, se, société anonyme,
    société à responsabilité limitée, société par actions simplifiée, sociedad anónima,
    sociedad limitada, sociedad de responsabilidad limitada, sl, sociedade anônima, limitada,
    società per azioni, spa, società a responsabilità limitata, besloten vennootschap, bv,
    naamloze vennootschap, aktiebolag, aksjeselskap, aktieselskab, osakeyhtiö,
    spółka z ograniczoną odpowiedzialnością, spółka akcyjna, společnost s ručením omezeným,
    akciová společnost, anonim şirketi, limited şirketi, ltd şti,
    общество с ограниченной ответственностью, акционерное общество,
    открытое акционерное общество, закрытое акционерное общество,
    публичное акционерное общество, индивидуальный предприниматель, ао, зао, ип,
    товариство з обмеженою відповідальністю, тов, 株式会社, 有限会社, 合同会社, 株, 有,
    有限公司, 股份有限公司, 有限责任公司, 주식회사, 유한회사, 주, 유
"""
"""cleanco lists the abbreviations in Latin letters, and few of the forms in full."""


def words_of(text: str) -> list[str]:
    """`text` is folded."""
    return _WORD.findall(text if text.isascii() else romanise(text.encode()).decode(errors="ignore"))


@cache
def given_names() -> frozenset[str]:
    return _first_words("person", "first_name", "first_romanized_name")


@cache
def family_names() -> frozenset[str]:
    return _first_words("person", "last_name", "last_romanized_name")


@cache
def street_types() -> frozenset[str]:
    return _first_words("address", "street_suffix", "street_prefix").union(_SHORT_STREET_TYPES)


@cache
def colours() -> frozenset[str]:
    return _first_words("color", "all_colors", "safe_colors")


def full_forms_of(given_name: str) -> list[str]:
    """Return the English names for which this one is short."""
    return sorted(_nicknames().get(given_name, ()))


@cache
def _nicknames() -> dict[str, set[str]]:
    from nicknames import name_triplets

    found: dict[str, set[str]] = {}
    for name, relationship, other in name_triplets():
        if relationship == "has_nickname":
            found.setdefault(other, set()).add(name)
    return found


@cache
def usual_legal_forms() -> frozenset[str]:
    from cleanco.termdata import terms_by_country, terms_by_type

    return frozenset(
        fold(term) for each in (terms_by_country, terms_by_type) for terms in each.values() for term in terms
    )


@cache
def legal_forms() -> frozenset[str]:
    """Return them folded, long and short."""
    return usual_legal_forms() | {fold(" ".join(form.split())) for form in _MORE_LEGAL_FORMS.split(",")}


def _first_words(provider: str, *parts: str) -> frozenset[str]:
    texts = set(_listed(provider, parts))
    # Half are one plain word, and folding is slow.
    plain = {text for text in texts if text.isascii() and text.isalpha()}
    return frozenset(map(str.lower, plain)).union(*(words_of(fold(text))[:1] for text in texts - plain))


def _listed(provider: str, parts: tuple[str, ...]) -> Iterator[str]:
    """Go through Faker's lists of all locales, whose names have one of these parts."""
    package = importlib.import_module(f"faker.providers.{provider}")
    for locale in (each for each in pkgutil.iter_modules(package.__path__) if each.ispkg):
        lists = vars(importlib.import_module(f"{package.__name__}.{locale.name}").Provider)
        for name, texts in lists.items():
            if any(part in name for part in parts) and isinstance(texts, tuple | list | dict):
                yield from (text for text in texts if isinstance(text, str))
