"""The roles that there are, and which of them a column has."""

import re

from flora_store._roles import lexicons, tokens
from flora_store._roles.columns import Column
from flora_store._roles.legal_forms import without_legal_form
from flora_store._roles.role import Role

_MOST = 0.7
_A_GENERATION = 20
"""Births spread over at least so many years, and the events of a ledger over fewer."""


def _are_dates(column: Column) -> bool:
    return len(column.years) > _MOST * len(column.keys)


def _are_dates_or_years(column: Column) -> bool:
    return _are_dates(column) or column.share_like(r"i[12]\d{3}|d.*") > _MOST


def _are_births(column: Column) -> bool:
    years, tenth = column.years, len(column.years) // 10
    return _are_dates(column) and years[-1 - tenth] - years[tenth] >= _A_GENERATION


def _are_sexes(column: Column) -> bool:
    return column.share_of(lambda words: len(words) == 1 and words[0] in lexicons.SEXES) > _MOST


def _are_sizes(column: Column) -> bool:
    return column.share_like(r"s(?:\d?x*[sl]|m|small|medium|(?:x |extra )?large)") > _MOST and not _are_sexes(
        column
    )


def _are_colours(column: Column) -> bool:
    return (
        column.is_text
        and column.uniqueness < 0.3
        and column.length < 2
        and column.share_of(lambda words: words[-1] in lexicons.colours()) > _MOST
    )


def _are_codes(column: Column) -> bool:
    return (
        column.uniqueness > 0.5
        and column.share_like(r"[sic](?=.{6,24}$)(?:[a-z]{0,4} ?\d+ ?)+[a-z]?") > _MOST
        and column.share_like(r".*\d{4}.*") > _MOST
    )


def _are_streets(column: Column) -> bool:
    if not column.is_text or not 1.5 < column.length < 12 or column.uniqueness < 0.1:
        return False
    is_numbered = column.share_of(lambda words: any(map(tokens.HOUSE_NUMBER.fullmatch, words))) > _MOST
    if is_numbered:
        return (
            column.share_of(
                lambda words: _has_street_type(words) or any(map(_STREET_ENDING.fullmatch, words))
            )
            > 0.5
        )
    # A shop or a station may be named after its street.
    return not column.is_label and (
        column.share_of(
            lambda words: len(words) > 1 and not _PLAIN_STREET_TYPES.isdisjoint((words[0], words[-1]))
        )
        > 0.3
    )


_STREET_ENDING = re.compile(r".*(?:str|strasse|weg|gasse|platz|allee|straat|laan|gatan|vagen|vej|gade|katu)")
_PLAIN_STREET_TYPES = frozenset(
    ["street", "road", "avenue", "lane", "rue", "calle", "avenida", "via", "rua", "ulitsa"]
)


def _has_street_type(words: list[str]) -> bool:
    return not lexicons.street_types().isdisjoint(words)


def _are_firms(column: Column) -> bool:
    if not column.is_text or column.length > 8:
        return False
    names = [(key[1:], without_legal_form(key[1:])) for key in column.keys.values()]
    forms = [
        len("".join(whole.split()).encode()) - len("".join(bare.split()).encode()) for whole, bare in names
    ]
    # Two letters may as well be a state or a country.
    return sum(size > 2 for size in forms) > 0.2 * len(forms)


def _are_words(column: Column) -> bool:
    return column.is_text and column.length < 4


BOOKKEEPING = Role(
    "bookkeeping",
    headings=r"(?:created|updated|modified|imported|loaded|inserted|edited)(?: at| on| by)?$|(?:import"
    r"|load|creation|update|modification) (?:date|time|id)|source file|file ?name|batch|etl",
    allows=lambda column: not column.is_label or "file" in column.title,
    shows=lambda column: column.share_like(r"s.* (?:xlsx?|csv|json|xml|txt)") > _MOST,
)
EMAIL = Role(
    "email",
    tokens.mailboxes,
    shows=lambda column: column.share_like(r"c.*@.*") > 0.5,
    is_personal=True,
    is_contact=True,
    is_one_column=True,
    is_never_zero=True,
)
SEX = Role(
    "sex",
    tokens.sex,
    r"sex[eo]?|gender|geschlecht|genero|geslacht|pol",
    lambda column: column.variety < 8,
    _are_sexes,
    is_one_column=True,
)
BIRTH_DATE = Role(
    "birth-date",
    tokens.birth,
    r"dob|born|b ?day|birth\w*|geb\w*|\w*naissance|nac|nacimiento|nascita|nascimento"
    r"|rozhdeniya|saengnyeon\w*|sheng nian yue ri",
    _are_dates_or_years,
    _are_births,
    is_personal=True,
    is_one_column=True,
    is_never_zero=True,
)
DEATH_DATE = Role(
    "death-date",
    tokens.death,
    r"dod|died|death\w*|gestorben|sterbe\w*|deces|muerte|morte",
    _are_dates_or_years,
    is_one_column=True,
    is_never_zero=True,
)
AGE = Role(
    "age",
    tokens.age,
    r"age|alter|edad|eta|idade|leeftijd|vozrast",
    lambda column: column.share_like(r"i\d\d?") > _MOST,
)
DATE = Role(
    "date",
    tokens.circumstance,
    r"start\w*|end|join\w*|hire\w*|regist\w*|found\w*|publi\w*|releas\w*|issued?|since|posted|paid",
    _are_dates,
    _are_dates,
    is_never_zero=True,
)
PHONE = Role(
    "phone",
    tokens.phones,
    r"\w*phone\w*|tel|tele?f\w*|mobile?|cell|fax|handy|movil",
    lambda column: column.share_like(r"[ic]\d{6,}|s[\d ]{7,}.*") > _MOST,
    lambda column: column.share_like(r"i\d{9,12}") > _MOST,
    is_personal=True,
    is_contact=True,
    is_one_column=True,
    is_code=True,
    is_never_zero=True,
)
HOUSE_NUMBER = Role(
    "house-number",
    tokens.address,
    r"(?:street|house|flat|unit|apt|apartment) ?(?:number|no|nr|num)|hausn\w+|huisnummer"
    r"|^(?:flat|apt|apartment|suite)$",
    lambda column: column.length < 3,
    is_code=True,
)
PLACE = Role(
    "place",
    tokens.place,
    r"city|town|suburb|locality|village|state|county|region|province|country|\w*place|zip\w*"
    r"|post ?code|postal\w*|plz|ort|stadt|ville|cp|localidad|ciudad|citta|gorod|\w*plaats",
    lambda column: column.length < 4,
    lambda column: column.share_like(r"s[a-z]{1,2}\d[a-z\d]? ?\d[a-z]{1,2}\d?") > _MOST,
    is_code=True,
    is_never_zero=True,
)
ADDRESS = Role(
    "address",
    tokens.address,
    r"addr\w*|adres\w*|street|strasse|anschrift|rue|direccion|calle|indirizzo|endereco|straat|ulitsa",
    lambda column: (
        column.is_text and column.length > 1.3 and not re.search(r"\b(?:ip|web|e?mail|mac)\b", column.title)
    ),
    _are_streets,
    is_personal=True,
    is_contact=True,
    is_never_zero=True,
)
IDENTIFIER = Role(
    "identifier",
    tokens.code,
    r"ssn|soc sec|social security|passport|nhs|nino|dni|nif|cpf|bsn|orcid|id|identifier",
    lambda column: column.uniqueness > 0.5 and column.length < 5 and not column.is_counter,
    _are_codes,
    is_personal=True,
    is_code=True,
    is_never_zero=True,
)
AMOUNT = Role(
    "amount",
    tokens.circumstance,
    r"amount|price|total|sum|paid|debit|credit|betrag|preis|montant|prix|importe|precio|importo|bedrag|summa",
    lambda column: column.share_like(r"[if].*") > _MOST,
    lambda column: column.share_like(r"[if].*") > _MOST and column.share_like(r"f-?\d+\.\d\d?") > 0.3,
)
SIZE = Role(
    "size",
    tokens.circumstance,
    r"^(?:\w+ )?(?:size|grosse|taille|talla|taglia|maat|razmer)$",
    lambda column: column.uniqueness < 0.5 and (column.is_text or " " not in column.title),
    _are_sizes,
    marks_variants=True,
)
COLOUR = Role(
    "colour",
    tokens.circumstance,
    r"colou?r|farbe|couleur|colore|kleur|tsvet",
    lambda column: column.is_text,
    _are_colours,
    marks_variants=True,
)
GIVEN_NAME = Role(
    "given-name",
    tokens.given_name,
    r"^(?:\w+ )?(?:(?:first|given|fore|f|christian) ?names?)$|^(?:first|given|vorname|prenom|voornaam|imya)$",
    _are_words,
    is_one_column=True,
)
MIDDLE_NAME = Role(
    "middle-name",
    tokens.middle_name,
    r"mid(?:dle|l) ?(?:names?|initial)|^middle$|patronym\w*|otchestvo",
    _are_words,
    is_one_column=True,
)
FAMILY_NAME = Role(
    "family-name",
    tokens.family_name,
    r"^(?:(?!and )\w+ )?(?:(?:last|family|sur|l|maiden) ?names?)$|^(?:last|nachname"
    r"|familienname|nom de famille|apellidos?\w*(?: \w+)?|cognome|sobrenome|achternaam|familiya)$",
    _are_words,
    is_one_column=True,
)
ORGANISATION_NAME = Role(
    "organisation-name",
    tokens.circumstance,
    r"^(?:company|organi[sz]ation|firm|firma|employer|business|empresa|entreprise|societe"
    r"|unternehmen)(?: name)?$",
    lambda column: column.is_text,
    _are_firms,
    is_one_column=True,
)
PERSON_NAME = Role("person-name", is_one_column=True)
"""Its tokens depend on the order of its words."""
NAME = Role("name", is_one_column=True)
DESCRIPTION = Role("description")
DISTINCT = Role("distinct", is_code=True)
OTHER = Role("other", tokens.circumstance)

_LISTED = (
    NAME,
    PERSON_NAME,
    DESCRIPTION,
    BOOKKEEPING,
    EMAIL,
    SEX,
    BIRTH_DATE,
    DEATH_DATE,
    AGE,
    DATE,
    PHONE,
    HOUSE_NUMBER,
    PLACE,
    ADDRESS,
    IDENTIFIER,
    AMOUNT,
    SIZE,
    COLOUR,
    GIVEN_NAME,
    MIDDLE_NAME,
    FAMILY_NAME,
    ORGANISATION_NAME,
    DISTINCT,
    OTHER,
)
"""A column gets the first that fits."""

ROLES = {role.name: role for role in _LISTED}


def role_of(column: Column) -> Role:
    """A heading counts only where the values bear it out."""
    if found := next((role for role in ROLES.values() if role.is_suggested_by(column)), None):
        return found
    if column.is_counter and not _are_dates(column):
        return BOOKKEEPING
    return next((role for role in ROLES.values() if role.shows(column)), OTHER)
