"""Read Excel workbooks."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from io import BytesIO
from typing import Any

import pandas as pd

from slate.files.excel_markup import Markup, read_markup
from slate.files.source import NO_TABLE, Source, matching_sheets, parsing
from slate.files.table_bounds import EDGE, find_bounds, is_filled
from slate.inputs.cells import Percent

Grid = dict[int, list[Any]]  # the rows that are not blank, by their numbers


def open_workbook(content: bytes, sheet: str | None, wanted: Collection[str]) -> dict[str, Source]:
    """The table on each sheet, visible sheets first."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    tables = {}
    with parsing("Excel workbook"):
        workbook = CalamineWorkbook.from_filelike(BytesIO(content))
        sheets = [each for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        sheets.sort(key=lambda each: each.visible != SheetVisibleEnum.Visible)
        for name in matching_sheets([each.name for each in sheets], sheet):
            markup = read_markup(content, name)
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

    faults = {}
    for position, place in enumerate(places):
        stored = {body[n][place] for n in markup.formulas.get(place, ()) if n in body}
        if stored and stored <= markup.placeholders:
            faults[position] = (
                f"Column {names[position]!r} holds formulas that were never calculated. "
                "Open the workbook in Excel, and save it again."
            )
    first_rows = list(body.values())[:EDGE]
    head = {position: [row[place] for row in first_rows] for position, place in enumerate(places)}
    return Source(names, read, head=head, faults=faults, findings=bounds.findings)


def _cell(value: Any) -> Any:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**63:
        return int(value)
    return pd.Timestamp(value) if isinstance(value, date) else value
