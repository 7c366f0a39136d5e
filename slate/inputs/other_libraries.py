"""Take tables from polars, Arrow and the other libraries that narwhals knows."""

from typing import Any

import numpy as np
import pandas as pd


def from_other_library(data: Any, *, series: bool = False) -> pd.DataFrame | None:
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
