"""Turns text in any marked or named encoding into UTF-8."""

import codecs
import itertools
import re

from flora_store._formats.streams import Chunks, peek
from flora_store.errors import InputError

ENCODING_ADVICE = "Save the file as UTF-8, or name its encoding, as in --encoding windows-1252."

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
]
# Every format read here starts with ASCII, whose zero bytes give a wide encoding away.
_WIDE_STARTS = [
    (rb"[^\0]\0\0\0", "utf-32-le"),
    (rb"\0\0\0[^\0]", "utf-32-be"),
    (rb"[^\0]\0[^\0]\0", "utf-16-le"),
    (rb"\0[^\0]\0[^\0]", "utf-16-be"),
]
_CODE_PAGES = (
    *(f"windows-{number}" for number in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257)),
    *("mac-roman", "cp850", "koi8-r", "cp874", "cp932", "euc-jp", "gb18030", "big5", "cp949"),
)
"""Those that people's files come in, the more usual first."""
_SAMPLE_BYTES = 1 << 16
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")


def as_utf8(chunks: Chunks, name: str, encoding: str | None) -> Chunks:
    """Return the stream as UTF-8 with no byte-order mark. UTF-8 passes through unchecked."""
    head, chunks = peek(chunks, 1024)
    for mark, marked in _MARKS:
        if head.startswith(mark):
            first = next(chunks)
            while first.startswith(mark):
                first = first[len(mark) :]
            chunks, encoding = itertools.chain([first], chunks), marked
            break
    else:
        wide = next((wide for start, wide in _WIDE_STARTS if re.match(start, head)), None)
        encoding = wide or encoding or _declared(head, name)
    return chunks if codecs.lookup(encoding).name == "utf-8" else _transcode(chunks, name, encoding)


def text_of(chunks: Chunks, name: str) -> str:
    """Return a whole UTF-8 stream as text."""
    data = b"".join(chunks)
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        line = len(data[: error.start + 1].splitlines())
        raise InputError(f"{name}, line {line}: the text is not UTF-8. {encoding_advice(data)}") from None


def encoding_advice(data: bytes) -> str:
    """Name the encoding that text is likely in, and show a word as read in it."""
    lines = [line for line in data.splitlines() if not line.isascii()]
    broken = [line for line in lines if "\ufffd" in line.decode(errors="replace")]
    if broken and 2 * len(broken) <= len(lines):
        return "Other lines are, so correct this one."
    # Where few words are not ASCII, the others would drown them.
    cells = re.split(rb'[,;\t"\n]', b"\n".join(broken)[: _SAMPLE_BYTES * 16])
    sample = b" ".join(cell for cell in cells if not cell.isascii())[:_SAMPLE_BYTES]
    if not (encoding := _likely_encoding(sample)):
        return ENCODING_ADVICE
    text = sample.decode(encoding, "replace")
    word = word_around(text, next((place for place, each in enumerate(text) if not each.isascii()), 0))
    return (
        f"It is likely {encoding}, which gives {word!r}. If that is right, give --encoding {encoding}; "
        "or save the file as UTF-8."
    )


def word_around(text: str, place: int) -> str:
    before = re.search(r"\w*\Z", text[max(place - 20, 0) : place])
    after = re.match(r".\w{0,20}", text[place : place + 21], re.DOTALL)
    return "".join(part[0] for part in (before, after) if part)


def _likely_encoding(sample: bytes) -> str | None:
    import chardet

    found = chardet.detect_all(sample, ignore_threshold=True, include_encodings=_CODE_PAGES)
    if not (sample and (best := found[0]["encoding"])):
        return None
    text = sample.decode(best, "replace")
    return next((each for each in _CODE_PAGES if sample.decode(each, "replace") == text), best.lower())


def _declared(head: bytes, name: str) -> str:
    declaration = _XML_DECLARATION.match(head)
    if not declaration:
        return "utf-8"
    encoding = declaration[1].decode()
    try:
        # A declaration that could be read as ASCII is not in UTF-16, whatever it says.
        return encoding if "<".encode(encoding) == b"<" else "utf-8"
    except (LookupError, ValueError):
        raise InputError(f"{name}, line 1: unknown encoding {encoding!r}. {ENCODING_ADVICE}") from None


def _transcode(chunks: Chunks, name: str, encoding: str) -> Chunks:
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    try:
        for chunk in chunks:
            text = decoder.decode(chunk)
            line += text.count("\n")
            yield text.encode()
        yield decoder.decode(b"", final=True).encode()
    except UnicodeError as error:
        if isinstance(error, UnicodeDecodeError):
            line += error.object[: error.start].decode(encoding, "replace").count("\n")
        raise InputError(
            f"{name}, line {line}: the text is cut off, or is not {encoding}. {ENCODING_ADVICE}"
        ) from None
