"""`read_table`, which converts every column of a file by its look, and `select_columns`."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd
from pandas.api.types import infer_dtype, is_string_dtype

from slate.errors import InputError, listing
from slate.files.formats import open_data
from slate.findings import Finding, Kind, collecting, warn
from slate.inputs import messages, options
from slate.inputs.cells import (
    MISSING,
    DistinctCells,
    Percent,
    RawColumn,
    UnreadableColumn,
    name_key,
)
from slate.inputs.labels import code_names, is_usual_way_round, lookalikes, merge_spellings
from slate.inputs.numbers import Notation, is_number, read_numbers
from slate.inputs.reading import NUMERIC, TEXT, missing_marks
from slate.inputs.roles import find_name


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    verbatim: bool = False,
) -> pd.DataFrame:
    """Read every column of a data file of up to 200 MB.

    The format, the separator, the header row and the way numbers are written are
    detected. Empty cells, ``NA`` and ``.`` are missing. A stray word among numbers is
    kept as it is, so that `slate.late` can name it. A column whose numbers are written in
    two ways is left as text, with a warning.

    Whatever looks like a number becomes one, so the labels ``1.1`` and ``1.10`` merge,
    with a warning. To analyse a file use `read_trial`, which knows what each column is for.

    Parameters
    ----------
    path : str or path
        Delimited text, a workbook, or a Stata, SPSS, SAS, R or Parquet file.
    sheet : str, optional
        The name of a workbook's sheet, or of a data frame in an R file. By default,
        the first that is visible and holds a table.
    encoding : str, optional
        The code page of a file that is not Unicode, such as ``"cp1251"``.
    decimal : {".", ","}, optional
        The decimal mark, for a file that leaves ``1,234`` ambiguous.
    separator : str, optional
        The character between the cells of a text file, or ``"tab"`` or ``"space"``.
    verbatim : bool
        Convert nothing: give each cell as the file stores it, which in a text file is
        text. ``007`` and ``NA`` stay as they are, and labelled variables give their codes.

    Returns
    -------
    DataFrame
        A row per unit. Labelled variables give their codes if these are 0
        and 1, and their labels otherwise.

    Raises
    ------
    InputError
        If the file is unreadable, too large or ambiguous.

    Examples
    --------
    >>> import slate
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "trial.csv")
    ...     _ = path.write_text("Pilot study\\narm;pay\\n1;1.250,5\\n0;NA\\n")
    ...     slate.read_table(path)
       arm     pay
    0    1  1250.5
    1    0     NaN
    """
    with collecting() as findings:
        source = open_data(
            path, (), findings, sheet=sheet, encoding=encoding, separator=separator, decimal=decimal
        )
        findings += [
            Finding(Kind.READING, f"{reason} It was left out.")
            for reason in source.unusable.values()
        ]
        names = {p: name for p, name in enumerate(source.names) if p not in source.unusable}
        stored = source.columns(names, decimal).values()
        if options.switch("verbatim", verbatim):
            columns = [raw.cells for raw in stored]
        else:
            columns = [_converted(raw, findings) for raw in stored]
            if unclear := list(filter(None, map(_unclear_codes, stored))):
                findings.append(
                    Finding(
                        Kind.CODING,
                        f"These are read as their codes, 0 and 1: {'; '.join(unclear)}.",
                    )
                )
    warn(findings)
    table = pd.DataFrame({k: column.reset_index(drop=True) for k, column in enumerate(columns)})
    return table.set_axis(list(names.values()), axis="columns")


def _converted(raw: RawColumn, findings: list[Finding]) -> pd.Series:
    """Numbers where the cells look like numbers, and otherwise the cells as they are."""
    if raw.value_labels:
        return _labelled(raw.cells.infer_objects(), raw.value_labels)
    # The dtype may be object without any text, as for integers with gaps.
    if not is_string_dtype(raw.cells.dtype) or infer_dtype(raw.cells) not in NUMERIC + TEXT:
        return raw.cells.infer_objects()
    distinct = None
    try:
        distinct = DistinctCells(raw, MISSING)
        return _converted_text(distinct, findings)
    except UnreadableColumn as refusal:
        findings.append(Finding(Kind.READING, f"{refusal} It was left as it is."))
        return raw.cells if distinct is None else _with_values(distinct, {})


def _converted_text(distinct: DistinctCells, findings: list[Finding]) -> pd.Series:
    """A word among numbers is kept, but numbers in two notations are refused."""
    raw, notation = distinct.raw, Notation(distinct.counts())
    if all(str(cell).casefold() in ("true", "false") for cell in notation.counts):
        return _with_values(distinct, {c: str(c).casefold() == "true" for c in notation.counts})
    if not notation.is_mostly_numbers():
        return _with_values(DistinctCells(raw, missing_marks(raw, "categories")), {})
    by_cell, mark, _, doubtful = read_numbers(distinct, notation, use="unknown")
    strays = [cell for cell in notation.counts if cell not in by_cell]
    if any(map(is_number, strays)):
        raise notation.refusal(distinct, strays, mark, may_be_labels=True)
    findings += doubtful
    if any(isinstance(cell, str) for cell in by_cell) and (pair := lookalikes(by_cell)):
        findings.append(messages.numbers_merged(raw, *pair))
    return _with_values(distinct, by_cell)


def _with_values(distinct: DistinctCells, converted: Mapping[Any, Any]) -> pd.Series:
    """The column's tidy cells, with those that were `converted` in their place."""
    values = {c: str(c) if isinstance(c, Percent) else c for c in distinct.cells if c is not None}
    values |= converted
    cells = pd.Series(distinct.by_row(values, object))
    # Beside a gap, long whole numbers would become floats and merge.
    is_long = any(isinstance(value, int) and abs(value) > 2**53 for value in values.values())
    return cells if is_long and cells.hasnans else cells.infer_objects()


def _labelled(cells: pd.Series, labels: Mapping[Any, str]) -> pd.Series:
    codes = set(cells.dropna().unique().tolist())
    names = code_names(codes & labels.keys(), labels)
    if codes <= {0, 1} or not names:
        return cells
    if codes <= labels.keys():
        return cells.map(names).astype("category")
    # Such as 99 for "refused" among ages: it must not pass for a number.
    return cells.astype(object).map(lambda code: names.get(code, code))


def _unclear_codes(raw: RawColumn) -> str:
    """The labels of a 0/1 variable, unless they confirm that 1 could mean treatment."""
    zero, one = (raw.value_labels.get(code, "") for code in (0, 1))
    if is_usual_way_round(zero, one) or not raw.cells.dropna().isin([0, 1]).all():
        return ""
    return f"{raw.cells.name!r}, where 1 is labelled {listing([one])} and 0 {listing([zero])}"


def select_columns(
    table: pd.DataFrame,
    names: Iterable[str],
    *,
    treated: Mapping[str, object] | None = None,
    categorical: Iterable[str] = (),
) -> pd.DataFrame:
    """Pick columns for `slate.late`, ignoring stray spaces and letter case.

    Labels in a column that differ only in letter case are merged, with a warning.

    Parameters
    ----------
    table : DataFrame
        Usually from `read_table`. It is not changed.
    names : list of str
        The columns to keep. The result spells them as they are given here.
    treated : dict, optional
        For a column with two labels, the one that means treatment. It becomes 1
        and the other 0. A label of None leaves its column as it is.
    categorical : list of str, optional
        Columns whose values are categories although they look like numbers.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> import slate
    >>> table = pd.DataFrame({"Arm ": ["Drug", "Placebo"], "Score": [7, 4]})
    >>> slate.select_columns(table, ["arm", "score"], treated={"arm": "drug"})
       arm  score
    0  1.0      7
    1  0.0      4
    """
    chosen = {name: find_name(name, table.columns) for name in _as_list(names)}
    keys = list(chosen)
    labels = {keys[find_name(name, keys)]: v for name, v in (treated or {}).items()}
    categories = {keys[find_name(name, keys)] for name in _as_list(categorical)}
    findings: list[Finding] = []
    columns = {}
    for name, position in chosen.items():
        column = table.iloc[:, position]
        if labels.get(name) is not None:
            column = _indicator(name, column, labels[name])
        elif not pd.api.types.is_numeric_dtype(column):
            column = _merge_spellings(name, column, findings)
        columns[name] = column.astype("category") if name in categories else column
    warn(findings)
    return pd.DataFrame(columns)


def _as_list(names: Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _indicator(name: str, column: pd.Series, treated: object) -> pd.Series:
    values = column.dropna().unique().tolist()
    keys = {value: name_key(value) for value in values}
    if name_key(treated) not in keys.values():
        raise InputError(f"No row of {name!r} has the value {treated!r}. It has {listing(values)}.")
    # A third value may be a typing slip or another arm; neither is a control.
    if len(set(keys.values())) > 2:
        raise InputError(
            f"{name!r} must have two values, but has {listing(values)}. "
            "Correct the others, or remove their rows."
        )
    codes = {value: key == name_key(treated) for value, key in keys.items()}
    return column.astype(object).map(codes).astype(float)


def _merge_spellings(name: str, column: pd.Series, findings: list[Finding]) -> pd.Series:
    labels = [label for label in column.dropna().unique() if isinstance(label, str)]
    kept, pair = merge_spellings(labels, name_key)
    if kept == labels:
        return column
    if pair:
        findings.append(messages.labels_merged(RawColumn(f"column {name!r}", column), pair))
    respelled = dict(zip(labels, kept, strict=True))
    merged = column.astype(object).map(lambda value: respelled.get(value, value))
    return merged.astype("category") if column.dtype == "category" else merged
