"""Find the user's columns, line them up, and deal with missing values.

The table may be of pandas, or of polars, Arrow or another library that narwhals knows.
"""

import math
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from slate.errors import InputError, counted, listing, suggestion
from slate.findings import Finding
from slate.inputs import options
from slate.inputs.cells import RawColumn
from slate.inputs.drawing import is_drawing, read_for_draw
from slate.inputs.reading import Use, read_column

# Squares and products of numbers beyond this, or its inverse, leave a float's range.
_LARGEST = 1e70
_NAME = (str, int, float, np.generic)
# What each role asks of its column. Any other is a covariate.
_USES: dict[str, Use] = {
    **dict.fromkeys(["outcome", "weights"], "numbers"),
    **dict.fromkeys(["assigned", "received"], "arms"),
    **dict.fromkeys(["blocks", "clusters"], "identifiers"),
}


class Column(NamedTuple):
    """A variable: floats of shape (n,) or (n, k), or categories."""

    role: str  # the argument that named it
    name: Any
    values: np.ndarray | pd.Categorical
    rows: pd.Index | None = None
    is_text: bool = False  # text that the user has not declared categorical
    findings: tuple[Finding, ...] = ()  # warnings about how it was read

    @property
    def width(self) -> int:
        return self.values.shape[1] if self.values.ndim == 2 else 1

    @property
    def label(self) -> str:
        if self.name is None:
            return self.role
        return f"{self.role} {listing([self.name])}"


def as_table(data: Any) -> pd.DataFrame | None:
    if data is None or isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, Mapping):
        try:
            return pd.DataFrame(data)
        except ValueError as error:
            raise InputError(f"data is not a table: {error}.") from None
    if (table := _from_other_library(data)) is not None:
        return table
    raise InputError(
        f"data is a {type(data).__name__}. Give a pandas or polars DataFrame or an Arrow table "
        "(slate.read_table reads a file), or omit data and pass arrays in place of names."
    )


def find_column(table: pd.DataFrame | None, role: str, source: Any) -> Column:
    """One variable, given by name or by its values."""
    if source is None:
        raise InputError(f"{role} is None. Give a column name or an array.")
    if isinstance(source, _NAME) or (table is not None and isinstance(source, tuple)):
        source = _look_up(table, role, source)
    found = _read(role, source)
    width = sum(column.width for column in found)
    if width != 1:
        raise InputError(f"{role} has {width} columns. Give exactly one.")
    column = found[0]
    return column._replace(values=column.values[:, 0]) if column.values.ndim == 2 else column


def find_columns(table: pd.DataFrame | None, role: str, source: Any) -> list[Column]:
    """Any number of variables, given by names, as a table, or as a matrix."""
    if source is None:
        return []
    if isinstance(source, _NAME):
        return [find_column(table, role, source)]
    if isinstance(source, Mapping):
        return _read(role, as_table(source))
    is_series_list = isinstance(source, list | tuple) and all(
        hasattr(item, "to_numpy")
        for item in source  # of pandas, polars or Arrow
    )
    if is_series_list or (table is not None and _are_names(table, source)):
        return [find_column(table, role, item) for item in source]
    return _read(role, source)


def _are_names(table: pd.DataFrame, source: Any) -> bool:
    """Whether a collection names columns, rather than giving a value for each unit."""
    if not isinstance(source, Collection) or getattr(source, "ndim", 1) != 1:
        return False
    return len(source) != len(table) or all(
        isinstance(item, str) and item in table.columns for item in source
    )


def _look_up(table: pd.DataFrame | None, role: str, name: Any) -> pd.Series:
    if table is None:
        raise InputError(
            f"{role} is the name {name!r}, but there is no data to find it in. "
            "Pass a DataFrame as the first argument, or pass the values themselves."
        )
    if name not in table.columns:
        raise InputError(
            f"{role} is {name!r}, which is not a column. {suggestion(name, table.columns)}"
        )
    series = table[name]
    if series.ndim != 1:
        raise InputError(f"{role} is {name!r}, which names several columns. Rename them.")
    return series


def _read(role: str, source: Any) -> list[Column]:
    if (converted := _from_other_library(source, series=True)) is not None:
        return [_read_series(role, series, None) for _, series in converted.items()]
    if isinstance(source, pd.DataFrame):
        return [_read_series(role, series, series.index) for _, series in source.items()]
    if isinstance(source, pd.Series):
        return [_read_series(role, source, source.index)]
    if isinstance(source, pd.api.extensions.ExtensionArray):
        return [_read_series(role, pd.Series(source), None)]
    if isinstance(source, np.ma.MaskedArray):
        source = source.tolist()  # masked entries become None
    values = options.array(role, source)
    if values.ndim not in (1, 2):
        raise InputError(f"{role} has shape {values.shape}. Give one row per unit.")
    if values.dtype.kind in "biuf" and _USES.get(role) != "identifiers":
        return [Column(role, None, values.astype(float, copy=False))]
    if values.dtype.kind == "U":  # NumPy would spell a list's NaN as text
        values = np.asarray(source, dtype=object)
    if values.ndim == 1:
        return [_read_series(role, pd.Series(values), None)]
    return [_read_series(role, series, None) for _, series in pd.DataFrame(values).items()]


def _read_series(role: str, series: pd.Series, rows: pd.Index | None) -> Column:
    series = with_plain_categories(series)
    column = Column(role, series.name, np.empty(0), rows)
    use = _USES.get(role.partition("[")[0], "covariate")
    if use == "arms" and series.dtype.kind in "biuf":
        use = "numbers"
    raw = RawColumn(column.label, series, has_options=False)
    if is_drawing.get():  # a population's covariate may yet serve as blocks, such as 1, 2 and 2b
        reading = read_for_draw(raw, use, is_balanced=role == "design covariate")
    else:
        reading = read_column(raw, use)
    values = reading.values
    is_labels = isinstance(values, pd.Categorical) and series.dtype != "category"
    if is_text := is_labels and values.categories.inferred_type == "string":
        values = values.reorder_categories(values.categories.sort_values())
    return column._replace(values=values, is_text=is_text, findings=reading.findings)


def complete_rows(
    columns: list[Column], drop: bool, remedy: str = "Fill them in."
) -> np.ndarray | None:
    """Check that the columns line up. Return the rows to keep, or None for all."""
    first = columns[0]
    indexed = [column for column in columns if column.rows is not None]
    for column in columns:
        if len(column.values) != len(first.values):
            raise InputError(
                f"{column.label} has {len(column.values):,} rows, but {first.label} has "
                f"{len(first.values):,}. Give one row per unit in each; names of "
                "columns need a DataFrame as the first argument."
            )
    for column in indexed[1:]:
        if not column.rows.equals(indexed[0].rows):  # type: ignore[union-attr]
            raise InputError(
                f"{column.label} and {indexed[0].label} have different indexes, so their "
                "rows may not be the same units. Join them in one DataFrame first."
            )
    gaps = [found for column in columns if (found := _missing(column)) is not None]
    if gaps and not drop:
        raise InputError(f"Values are missing in {gap_counts(columns)}. {remedy}")
    return ~np.logical_or.reduce(gaps) if gaps else None


def gap_counts(columns: list[Column]) -> str:
    """How many rows each column lacks, in words."""
    gaps = ((column.label, _missing(column)) for column in columns)
    found = (f"{label} ({rows.sum():,})" for label, rows in gaps if rows is not None)
    return ", ".join(dict.fromkeys(found))


def _missing(column: Column) -> np.ndarray | None:
    values = column.values
    if isinstance(values, pd.Categorical):
        rows = values.codes < 0
        return rows if rows.any() else None
    # One quick pass clears ordinary data: a NaN or an extreme value spoils this sum.
    if len(values) * column.width / _LARGEST**2 < np.vdot(values, values) < _LARGEST**2:
        return None
    peak = float(abs(values).max(initial=0))
    rows = None
    if math.isnan(peak):
        rows = np.isnan(values).reshape(len(values), -1).any(axis=1)
        peak = np.nanmax(np.abs(values), initial=0)
    if peak == np.inf:
        raise InputError(
            f"{column.label} has {counted(np.isinf(values).sum(), 'infinite value')}. "
            "Correct them, or mark them as missing."
        )
    if peak > _LARGEST or 0 < peak < 1 / _LARGEST:
        raise InputError(f"{column.label} has values of size {peak:.0e}. Rescale it.")
    return rows


def keep_rows(column: Column, rows: np.ndarray | None) -> Column:
    return column if rows is None else column._replace(values=column.values[rows])


def _from_other_library(data: Any, *, series: bool = False) -> pd.DataFrame | None:
    """The table, or with `series` also a lone column, in pandas. None if it is neither."""
    if isinstance(data, np.ndarray | pd.DataFrame | pd.Series | list | tuple):
        return None
    import narwhals.stable.v2 as nw

    table = nw.from_native(data, pass_through=True, allow_series=True)
    if isinstance(table, nw.LazyFrame):
        table = table.collect()
    elif series and isinstance(table, nw.Series):
        return _in_pandas(table).to_frame(table.name or None)
    if not isinstance(table, nw.DataFrame):
        return None
    return pd.DataFrame({name: _in_pandas(table[name]) for name in table.columns})


def with_plain_categories(cells: pd.Series) -> pd.Series:
    """A column that pandas keeps as an Arrow dictionary, as pandas' own categories."""
    if hasattr(getattr(cells.dtype, "pyarrow_dtype", None), "index_type"):
        return pd.Series(cells.tolist(), cells.index, "category", cells.name)
    return cells


def _in_pandas(column: Any) -> pd.Series:
    """Column by column, as polars converts a whole table only if pyarrow is installed."""
    import narwhals.stable.v2 as nw

    fits = column.dtype.is_integer() and column.dtype not in (nw.Int128, nw.UInt128)
    if column.dtype.is_float() or (fits and not column.null_count()):
        return pd.Series(column.to_numpy())
    is_category = column.dtype in (nw.Categorical, nw.Enum)
    # As objects, long whole numbers keep every digit beside a missing value.
    values = pd.Series(column.to_list(), dtype=object)
    return values.astype("category") if is_category else values
