"""OpenDocument spreadsheets, as LibreOffice writes them."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from xml.etree.ElementTree import Element, fromstring

from flora_store._formats.tabular.grid import Grid, filled_out
from flora_store._formats.tabular.sheets import Sheet, sheet_text
from flora_store.errors import InputError

MAX_REPEATED_CELLS = 5_000_000

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{each}:1.0}}" for each in ("office", "style", "table", "text")
)
_PADDED_CODE = re.compile(r"\D*0\d[\d ()-]*|\D*0[\d ()-]*\d|\d+(?:-\d+)+")
_MOST_SPACES = 1000
_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")


def sheets_in(content: bytes) -> list[Sheet]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        document = fromstring(archive.read("content.xml"))
    hidden = {
        style.get(f"{_STYLE}name")
        for style in document.iter(f"{_STYLE}style")
        if any(each.get(f"{_TABLE}display") == "false" for each in style)
    }
    return [
        Sheet(
            each.get(f"{_TABLE}name", ""), each.get(f"{_TABLE}style-name") not in hidden, partial(_grid, each)
        )
        for each in document.iterfind(f".//{_OFFICE}spreadsheet/{_TABLE}table")
    ]


def _grid(table: Element, name: str) -> Grid:
    grid, line, repeated = Grid(name, []), 1, 0
    rows: list[tuple[int, dict[int, str]]] = []
    for row in table.iter(f"{_TABLE}table-row"):
        cells: dict[int, str] = {}
        column, height = 0, _count(row, "rows-repeated")
        for cell in row:
            width = _count(cell, "columns-repeated")
            if text := _text(cell):
                if (repeated := repeated + width * height - 1) > MAX_REPEATED_CELLS:
                    raise InputError(
                        f"{name}, line {line}: values are repeated over more than {MAX_REPEATED_CELLS:,} "
                        "cells, which is the limit. Save it as CSV."
                    )
                cells |= dict.fromkeys(range(column, column + width), text)
            if (span := _count(cell, "rows-spanned")) > 1:
                grid.merged_down_to = max(grid.merged_down_to, line + span - 1)
            column += width
        if cells:
            rows += [(each, cells) for each in range(line, line + height)]
        line += height
    grid.rows = filled_out(name, rows)
    return grid


def _count(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _text(cell: Element) -> str:
    shown = "\n".join("".join(_pieces(each)) for each in cell.iterfind(f"{_TEXT}p"))
    kind = cell.get(f"{_OFFICE}value-type")
    with suppress(KeyError, ValueError, OverflowError):
        if kind in ("float", "percentage", "currency"):
            number = sheet_text(float(cell.attrib[f"{_OFFICE}value"]))
            is_code = _PADDED_CODE.fullmatch(shown[:99]) and re.sub(r"\D", "", shown).lstrip("0") == number
            return shown if is_code else number
        if kind == "date":
            return sheet_text(datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"]))
        if kind == "boolean":
            return cell.attrib[f"{_OFFICE}boolean-value"]
        if kind == "time" and (parts := _DURATION.fullmatch(cell.attrib[f"{_OFFICE}time-value"])):
            span = timedelta(hours=int(parts[1]), minutes=int(parts[2]), seconds=float(parts[3]))
            return sheet_text(span if span.days else (datetime.min + span).time())
    return sheet_text(shown or cell.get(f"{_OFFICE}string-value"))


def _pieces(element: Element) -> Iterator[str]:
    yield element.text or ""
    for child in element:
        if child.tag == f"{_TEXT}s":
            yield " " * min(int(child.get(f"{_TEXT}c", 1)), _MOST_SPACES)
        else:
            yield {f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}.get(child.tag, "")
            yield from _pieces(child)
        yield child.tail or ""
