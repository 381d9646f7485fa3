"""The default method's reading of values: the usual forms of one value get one key, and stand-ins none."""

import re
from collections.abc import Callable
from urllib.parse import unquote

PLACE = b"p"

_STAND_IN = re.compile(
    r"[(\[<]?(?:#?n[/.]?a\.?|nan|null|nil|none|\\n|unk|unknown|unspecified|undefined|missing|no data|tb[acd]"
    r"|not (?:known|available|applicable|specified|given|stated|provided)|n\.d\.|s\.[dnl]\.|k\.a\."
    r"|unbekannt|inconnue?|desconocido|sconosciuto|onbekend|desconhecido"
    r"|(?:0[-/ ()]*){4,}|(?:9[-/ ()]*){7,}|(?:x[-/ ]*){3,})[)\]>]?"
)
_LONGEST_STAND_IN = 20
_STAND_IN_KEY = re.compile(
    rb"d(?:(?:0001|1753|1900|1970|9999)-01-01|1899-12-3[01]|9999-12-31)|i(?:19000101|99991231|-9{3,5})"
)

_DECIMAL = r"[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_AMOUNT = r"(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?|\d+,\d\d?"
_CURRENCY = r"[$€£¥]|us\$|usd|eur|gbp|chf|jpy|cad|aud"
_MONEY = re.compile(rf"(?:{_CURRENCY}) ?({_AMOUNT})|({_AMOUNT}) ?(?:{_CURRENCY})")
_UNITS = {
    **{"ml": 1e-3, "cl": 1e-2, "dl": 0.1, "l": 1, "litre": 1, "liter": 1},
    **{"millilitre": 1e-3, "milliliter": 1e-3},
    **{"mg": 1e-6, "g": 1e-3, "gram": 1e-3, "kg": 1, "kilogram": 1, "lb": 0.45359237, "oz": 0.028349523125},
    **{"mm": 1e-3, "cm": 1e-2, "m": 1, "metre": 1, "meter": 1, "km": 1e3, "inch": 0.0254, "ft": 0.3048},
    **{"sec": 1 / 60, "min": 1, "minute": 1, "hour": 60},
}
"""In litres, kilograms, metres and minutes."""

_MEASURE = re.compile(rf"({_AMOUNT})( ?)({'|'.join(_UNITS)})(?:e?s)?\.?")
_WKT = re.compile(rf"(?:<[^>]*> *|srid=\d+;)?point ?z? ?\( *({_DECIMAL}) +({_DECIMAL})(?: +{_DECIMAL})? *\)")
_EPSG_CODE = re.compile(r"<[^>]*epsg(?:/[^/>]*/|:(?:[\d.]*:)?)(\d+)/?>")
_EAST_FIRST = re.compile(
    r"703[4-9]|704[0-2]|708[4-7]|7133|890[12]|977[89]|978[34]|103(?:0[07]|1[12])|1067[23]"
)
"""EPSG's other systems of degrees have the latitude first. Plain WKT and PostGIS's `SRID=` never have."""
_NORTH_EAST = re.compile(
    rf"geo:({_DECIMAL}),({_DECIMAL})(?:[,;].*)?|\(?([-+]?\d+\.\d\d+)[, ] *([-+]?\d+\.\d\d+)\)?"
)
_DOI = re.compile(r"(?:doi: ?|(?:https?://)?(?:dx\.|www\.)?doi\.org/|info:doi/)?(10\.\d{4,9}(?:/|%2f)\S+)")
_ISBN = re.compile(r"(?:urn:)?(?:isbn(?:-1[03])?:? ?)?((?:\d[- ]?){9}(?:(?:\d[- ]?){3})?[\dx])")
_PHONE = re.compile(r"(?:tel:)?(\+|00)([1-9][\d ()./-]{7,20})")
_DOTTED = re.compile(r"(?:0|[1-9]\d{0,2})(?:\.(?:0|[1-9]\d{0,2})){2,3}")
_THOUSANDS = re.compile(r"\d{1,3}(?:\.\d{3})+")
_MAILBOX = r"[^\s@,;|:<>/]+@[\w-]+(?:\.[\w-]+)+"
_MAILBOXES = re.compile(rf"(?:mailto:)?{_MAILBOX}(?:[\s,;|/]+{_MAILBOX})*[,;]?")
_URL = re.compile(r"(?:https?://(?:www\.)?|www\.|mailto:|tel:)(\S+?)/?")
_LETTERS_FIRST = re.compile(
    rf"http|www\.|mailto:|tel:|doi|dx\.doi|info:|urn:|isbn|point|srid|geo:|{_CURRENCY}"
)
_HUMP = re.compile(r"(?:(?<=[A-Za-z][a-z]{2})|(?<=[A-Z]{2})|(?<=[A-Za-z]\d))(?=[A-Z][a-z]{2})")
_SERIAL = re.compile(r"[a-z]{0,4}[-_]?\d[\dx-]*")


def usual_key(text: str, plain_key: Callable[[str], bytes]) -> bytes | None:
    """Return the key of a text in a form that is known here, `b""` for a stand-in, and else `None`."""
    text = text.strip().lower()
    if len(text) <= _LONGEST_STAND_IN and _STAND_IN.fullmatch(text):
        return b""
    if "@" in text and _MAILBOXES.fullmatch(text):
        return b"c" + " ".join(sorted(re.findall(_MAILBOX, text))).encode()
    if text[:1].isalpha() and not _LETTERS_FIRST.match(text):
        return None
    if found := _MONEY.fullmatch(text):
        return plain_key(repr(_amount(found[1] or found[2])))
    # Without a space, 12g may as well be a house number.
    if (found := _MEASURE.fullmatch(text)) and (found[2] or len(found[3]) > 1 or not found[1].isdigit()):
        return plain_key(f"{_amount(found[1]) * _UNITS[found[3]]:.12g}")
    if found := _WKT.fullmatch(text):
        is_north_first = (system := _EPSG_CODE.match(text)) and not _EAST_FIRST.fullmatch(system[1])
        return place_key(*(float(found[place]) for place in ((1, 2) if is_north_first else (2, 1))))
    if found := _NORTH_EAST.fullmatch(text):
        return place_key(float(found[1] or found[3]), float(found[2] or found[4]))
    if found := _DOI.fullmatch(text):
        return b"c" + unquote(found[1]).encode()
    if isbn := isbn_in(text):
        return plain_key(isbn)
    if (found := _PHONE.fullmatch(text)) and (national := _national(found[1], found[2])):
        return plain_key(national)
    if _DOTTED.fullmatch(text) and not _THOUSANDS.fullmatch(text):
        return b"c" + text.encode()
    if found := _URL.fullmatch(text):
        return plain_key(serial_in(found[1]) or unquote(found[1]))
    return None


def without_camel_case(text: str) -> str:
    """`DimmerSwitch` and `CO2Sensor` are two words. `McDonald` and `iPhone` are one."""
    return _HUMP.sub(" ", text) if text.isalnum() else text


def is_stand_in(key: bytes) -> bool:
    return _STAND_IN_KEY.fullmatch(key) is not None


def serial_in(address: str) -> str | None:
    """Return the code at the end of an IRI, by which an authority's record is also known."""
    path, _, last = address.rstrip("/").replace("#", "/").rpartition("/" if "/" in address else ":")
    is_serial = path and _SERIAL.fullmatch(last.lower()) and len(last) > 3
    return last if is_serial else None


def place_key(north: float, east: float) -> bytes | None:
    if not (abs(north) <= 90 and abs(east) <= 360):
        return None
    return PLACE + b"%.7f %.7f" % (north, east) if north or east else b""


def _amount(text: str) -> float:
    is_decimal_comma = "," in text[-3:]
    return float(text.replace(",", "." if is_decimal_comma else ""))


def isbn_in(text: str) -> str | None:
    """The shorter form is the key, since a tenth of all numbers of ten digits pass for one."""
    if not (found := _ISBN.fullmatch(text)):
        return None
    digits = re.sub("[- ]", "", found[1])
    if len(digits) == 10 or not digits.startswith("978"):
        return digits
    from stdnum import isbn

    return str(isbn.to_isbn10(digits)) if isbn.is_valid(digits) else digits


def _national(prefix: str, number: str) -> str | None:
    """Return a phone number without its country code. Bare digits after `00` are more likely a code."""
    if (prefix == "00" and number.isdigit()) or re.fullmatch(r"\d+\.\d+|\d{4}-\d\d-\d\d", number):
        return None
    import phonenumbers

    try:
        parsed = phonenumbers.parse(f"+{number}")
    except phonenumbers.NumberParseException:
        return None
    return str(parsed.national_number) if phonenumbers.is_possible_number(parsed) else None
