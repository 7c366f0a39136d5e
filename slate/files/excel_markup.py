"""What an .xlsx sheet declares beyond its values: its extent, percentages and formulas.

Calamine gives values only, and openpyxl takes ten times as long to give the rest.
"""

import re
import zipfile
from collections import defaultdict
from collections.abc import Collection, Mapping
from io import BytesIO
from typing import Any, NamedTuple
from xml.etree import ElementTree

from slate.errors import InputError
from slate.files import source

# A cell that is not empty: its attributes, any formula, and any stored value after that.
_CELL = re.compile(
    rb"<(?:\w+:)?c ([^>]*+)(?<!/)>\s*+"
    rb"(<(?:\w+:)?f\b[^>]*+>(?:[^<]*+</(?:\w+:)?f>)?\s*+(<(?:\w+:)?v\b)?)?"
)
_ERROR_OR_TEXT = re.compile(rb'\bt="(e|str)"')
_PLACE = re.compile(rb'\br="([A-Z]+)(\d+)"')
_STYLE = re.compile(rb'\bs="(\d+)"')
_BUILT_IN_PERCENTAGES = {"9", "10"}


class Markup(NamedTuple):
    percentages: Collection[tuple[int, int]] = ()  # each cell's row, from 1, and column, from 0
    formulas: Mapping[int, Collection[int]] = {}  # the rows that have one, by column
    placeholders: frozenset[Any] = frozenset()  # the values of formulas never calculated


def read_markup(content: bytes, sheet: str) -> Markup:
    """Refuse a sheet that spans too much, since calamine would make room for all of it."""
    if not content.startswith(b"PK"):
        return Markup()
    archive = zipfile.ZipFile(BytesIO(content))
    if "xl/workbook.xml" not in archive.namelist():
        return Markup()
    from openpyxl.utils import column_index_from_string, get_column_letter

    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    styles = _percentage_styles(archive)
    percentages, formulas, height, width = [], defaultdict(list), 0, 0
    for cell in _CELL.finditer(archive.read(_part(archive, book, sheet))):
        if place := _PLACE.search(cell[1]):
            row, column = int(place[2]), column_index_from_string(place[1].decode())
            height, width = max(height, row), max(width, column)
            # =NA() and ="" are calculated, although their values reach us as empty.
            if cell[2] and not (cell[3] and _ERROR_OR_TEXT.search(cell[1])):
                formulas[column - 1].append(row)
            if styles and (style := _STYLE.search(cell[1])) and int(style[1]) in styles:
                percentages.append((row, column - 1))
    if height * width > source.MAX_CELLS:
        raise InputError(
            f"The sheet {sheet!r} reaches row {height:,} and column {get_column_letter(width)}, "
            f"which is over the limit of {source.MAX_CELLS:,} cells. Delete any stray cells."
        )
    # Some programs store no value. Others store 0, and ask for a calculation on opening.
    asks = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr"))
    return Markup(percentages, formulas, frozenset({"", 0} if asks else {""}))


def _part(archive: zipfile.ZipFile, book: ElementTree.Element, sheet: str) -> str:
    entry = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == sheet)
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _percentage_styles(archive: zipfile.ZipFile) -> set[int]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = _BUILT_IN_PERCENTAGES | {
        each.get("numFmtId")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in re.sub(r'"[^"]*"|\\.', "", each.get("formatCode", ""))  # not a quoted one
    }
    cells = styles.iterfind("{*}cellXfs/{*}xf")
    return {number for number, each in enumerate(cells) if each.get("numFmtId") in formats}
