"""A workbook: the results in full, all notes and warnings, and the table for a paper."""

import math
import re
import textwrap
from collections.abc import Iterable
from io import BytesIO
from string import ascii_uppercase
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.worksheet.worksheet import Worksheet

from slate.analysis import digits
from slate.errors import printable
from slate.files.trial import Trial
from slate.files.writing.paper_table import Fits, PaperTable, Row, cells, paper_table
from slate.files.writing.unrounded import unrounded

_KEY = (
    "The sheet Table is rounded for reading, and Results has every number. In Results, the "
    "columns that start with recommended are the set to report; pvalue, confidence_set, low and "
    "high belong to the paper's two-stage rule, whose choice is in method."
)
_BOLD, _RULE = Font(name="Calibri", size=11, bold=True), Border(bottom=Side(style="thin"))
# Widths are in characters, and heights in points.
_WIDEST, _NOTE_WIDTH, _LINE_HEIGHT = 52, 100, 15


def as_workbook(trial: Trial, fits: Fits) -> bytes:
    table = paper_table(trial, fits)
    warned = [f"{name}: {note}" for name, fit in fits.items() for note in fit.to_dict()["notes"]]
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    # Programs read the first sheet, or the active one, so that is Results.
    _results(workbook.create_sheet("Results"), unrounded(trial, fits))
    notes = workbook.create_sheet("Notes")
    notes.column_dimensions["A"].width = _NOTE_WIDTH
    _paragraphs(notes, [_KEY, *table.notes, *warned], columns=1)
    _table(workbook.create_sheet("Table"), table)
    workbook.save(stream := BytesIO())
    return stream.getvalue()


def _append(sheet: Worksheet, values: Iterable[Any]) -> tuple[Any, ...]:
    """Add a row, in which text stays text, and return its cells."""
    sheet.append(list(map(_storable, values)))
    row = sheet[sheet.max_row]
    for cell in row:
        if isinstance(cell.value, str):
            cell.data_type = "s"  # never a formula or an error
    return tuple(row)


def _storable(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value).replace("inf", "∞")
    if isinstance(value, str):
        # Excel reads _x0020_ as a space, unless its first underscore is spelled that way too.
        return re.sub("_(?=x[0-9A-Fa-f]{1,4}_)", "_x005F_", printable(value))
    return value


def _format(scale: float) -> str:
    places = digits.decimals(scale)
    return "General" if places is None else f"#,##0.{'0' * places}".rstrip(".")


def _fit_columns(sheet: Worksheet, first_row: int) -> None:
    for column in sheet.iter_cols(min_row=first_row):
        texts = (len(cell.value) + 2 for cell in column if isinstance(cell.value, str))
        sheet.column_dimensions[column[0].column_letter].width = min(max(12, *texts), _WIDEST)


def _results(sheet: Worksheet, results: pd.DataFrame) -> None:
    for cell in _append(sheet, results.columns):
        cell.font, cell.border = _BOLD, _RULE
    for values in results.to_numpy().tolist():
        for cell in _append(sheet, values):
            if isinstance(cell.value, float) and cell.value:
                cell.number_format = _format(abs(cell.value) / 50)  # four digits
    for heading, first in zip(sheet[1], sheet[2], strict=True):
        heading.alignment = Alignment(horizontal="left" if first.data_type == "s" else "right")
    _fit_columns(sheet, first_row=1)
    sheet.freeze_panes = "B2"


def _table_row(table: PaperTable, row: Row) -> list[tuple[str, Any, str]]:
    """Each cell's heading, value and number format."""
    fit = row.fit

    def with_error(heading: str, value: float, error: float, scale: float) -> list[tuple]:
        form = _format(scale)
        return [(heading, value, form), ("Standard error", error, rf"\({form}\);General")]

    error, scale = fit.outcome_std_error, digits.effect_scale(fit)
    effects = with_error("Effect of assignment", fit.outcome_effect, error, error)
    if table.has_compliers:
        effects += with_error("Effect on compliers", fit.estimate, fit.std_error, scale)
    return [
        ("Outcome", f"{row.title} {row.marks}" if row.marks else row.title, "@"),
        ("Control mean", fit.control_mean, _format(error)),
        *effects,
        (table.set_heading, " ∪ ".join(cells(fit).pieces), "@"),
        ("p", fit.pvalue(method="recommended"), '[<0.001]"< 0.001";0.000'),
        ("n", fit.n, "#,##0"),
    ]


def _table(sheet: Worksheet, table: PaperTable) -> None:
    _append(sheet, [table.caption])[0].font = _BOLD
    rows = [_table_row(table, row) for row in table.rows]
    headings = [heading for heading, _, _ in rows[0]]
    for cell in _append(sheet, headings):
        cell.font, cell.border = _BOLD, _RULE
    for row in rows:
        _, values, formats = zip(*row, strict=True)
        for cell, form in zip(_append(sheet, values), formats, strict=True):
            cell.number_format = form
    for name, *numbers in sheet.iter_rows(min_row=2):
        _wrap(sheet, name, _WIDEST)
        for cell in numbers:
            cell.alignment = Alignment(horizontal="right", vertical="top")
    for cell in sheet[sheet.max_row]:
        cell.border = _RULE
    _fit_columns(sheet, first_row=2)
    _paragraphs(sheet, table.notes, columns=len(headings))
    sheet.freeze_panes, sheet.sheet_view.showGridLines = "A3", False
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0


def _paragraphs(sheet: Worksheet, notes: Iterable[str], columns: int) -> None:
    """Wrap each note across the first columns."""
    width = sum(sheet.column_dimensions[letter].width for letter in ascii_uppercase[:columns])
    for note in notes:
        cell = _append(sheet, [note])[0]
        _wrap(sheet, cell, width)
        if columns > 1:
            sheet.merge_cells(f"A{cell.row}:{ascii_uppercase[columns - 1]}{cell.row}")


def _wrap(sheet: Worksheet, cell: Any, width: float) -> None:
    """Set the row's height too, which not every spreadsheet works out for itself."""
    cell.alignment = Alignment(vertical="top", wrap_text=True)
    lines = len(textwrap.wrap(cell.value, int(width) - 2))
    sheet.row_dimensions[cell.row].height = _LINE_HEIGHT * max(lines, 1)
