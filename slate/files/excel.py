"""Read Excel workbooks.

Calamine gives the values. What an .xlsx sheet declares beyond them (its extent, percentages and
formulas) is taken from its markup, since openpyxl takes ten times as long to give it.
"""

import re
import zipfile
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from io import BytesIO
from typing import Any, NamedTuple
from xml.etree import ElementTree

import pandas as pd

from slate.errors import InputError
from slate.files import source
from slate.files.source import NO_TABLE, Source, matching_sheets, parsing
from slate.files.table_bounds import EDGE, find_bounds, is_filled
from slate.inputs.cells import Percent

Grid = dict[int, list[Any]]  # the rows that are not blank, by their numbers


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


def open_workbook(content: bytes, sheet: str | None, wanted: Collection[str]) -> dict[str, Source]:
    """The table on each sheet, visible sheets first."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    tables = {}
    with parsing("Excel workbook"):
        workbook = CalamineWorkbook.from_filelike(BytesIO(content))
        sheets = [each for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        sheets.sort(key=lambda each: each.visible != SheetVisibleEnum.Visible)
        for name in matching_sheets([each.name for each in sheets], sheet):
            markup = _read_markup(content, name)
            tables[name] = _table(_grid(workbook.get_sheet_by_name(name), markup), markup, wanted)
    return tables


def _grid(sheet: Any, markup: Markup) -> Grid:
    if sheet.start is None:
        return {}
    margin = [""] * sheet.start[1]
    grid = {
        number: margin + row
        for number, row in enumerate(sheet.iter_rows(), start=1)
        if row.count("") < len(row) and any(map(is_filled, row))
    }
    for number, place in markup.percentages:
        if place < len(row := grid.get(number, [])) and type(row[place]) in (int, float):
            row[place] = Percent(row[place])
    # A merged cell is stored in its top row, and speaks for every row that it spans.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if left < len(grid.get(top + 1, ())):
            for number in grid.keys() & range(top + 2, bottom + 2):
                grid[number][left] = grid[top + 1][left]
    return grid


def _table(grid: Grid, markup: Markup, wanted: Collection[str]) -> Source:
    numbers = list(grid)
    bounds = find_bounds({n: grid[n] for n in numbers[:EDGE] + numbers[-EDGE:]}, wanted)
    if bounds is None:
        return NO_TABLE
    body = {number: row for number, row in grid.items() if bounds.first <= number <= bounds.last}
    places = [place for place, name in enumerate(bounds.header) if name]
    names = [bounds.header[place] for place in places]

    def read(positions: Sequence[int], _: Mapping[int, str]) -> dict[int, pd.Series]:
        index = pd.Index(body)
        cells = {p: [_cell(row[places[p]]) for row in body.values()] for p in positions}
        return {p: pd.Series(column, index, dtype=object) for p, column in cells.items()}

    unusable = {}
    for position, place in enumerate(places):
        stored = {body[n][place] for n in markup.formulas.get(place, ()) if n in body}
        if stored and stored <= markup.placeholders:
            unusable[position] = (
                f"Column {names[position]!r} holds formulas that were never calculated. "
                "Open the workbook in Excel, and save it again."
            )
    first_rows = list(body.values())[:EDGE]
    head = {position: [row[place] for row in first_rows] for position, place in enumerate(places)}
    return Source(names, read, head=head, unusable=unusable, findings=bounds.findings)


def _cell(value: Any) -> Any:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**63:
        return int(value)
    return pd.Timestamp(value) if isinstance(value, date) else value


def _read_markup(content: bytes, sheet: str) -> Markup:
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
