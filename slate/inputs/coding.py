"""Turn checked columns into the numbers that the estimators need."""

import numpy as np
import pandas as pd

from slate.errors import InputError, listing, option
from slate.inputs.cells import RawColumn
from slate.inputs.columns import Column, complete_rows
from slate.inputs.drawing import is_drawing
from slate.inputs.labels import meanings
from slate.inputs.numbers import is_number
from slate.inputs.reading import read_column

MOST_COVARIATES = 1000
# A fit holds up to five copies of the covariates, and should stay under 4 GB.
_MOST_COVARIATE_CELLS = 75_000_000
_MOST_CELLS_IN_A_DRAW = 250_000_000


def _levels(values: pd.Categorical) -> tuple[np.ndarray, list]:
    """Codes and labels in order of first appearance, without unused categories."""
    codes, used = pd.factorize(values.codes)
    return codes, values.categories[used].tolist()


def as_numbers(column: Column) -> np.ndarray:
    if isinstance(column.values, np.ndarray):
        return column.values
    raw = RawColumn(column.label, pd.Series(column.values), has_options=False)
    numbers = read_column(raw, "numbers").values
    complete_rows([column._replace(values=numbers)], drop=False)  # they may be infinite
    return numbers


def as_binary(column: Column) -> np.ndarray:
    """True for treatment. A coding that needs a guess is refused."""
    if isinstance(column.values, np.ndarray):
        ones = column.values == 1
        if np.count_nonzero(ones) == np.count_nonzero(column.values):
            return ones
        seen = [int(v) if v.is_integer() else v for v in np.unique(column.values).tolist()]
    else:
        codes, seen = _levels(column.values)
        if (is_treatment := meanings(seen)) is not None:
            return np.array(is_treatment, dtype=bool)[codes]
    raise InputError(
        f"{column.label} has the values {listing(seen)}. Recode it as 1 for treatment "
        "and 0 for control, or as yes/no, true/false or treatment/control."
        + (dose_hint(seen) if column.role == "received" else "")
    )


def dose_hint(values: list) -> str:
    """What to do with a treatment that has many values, if they are numbers."""
    if len(values) > 2 and all(map(is_number, values)):
        return f" If it is an amount, do not cut it in two: give {option('dose', True)}."
    return ""


def as_covariates(columns: list[Column], most_levels: int) -> np.ndarray:
    """Variables by units, with an indicator for each category but the first."""
    widths = [_width(column, most_levels) for column in columns]
    n, total = len(columns[0].values), sum(widths)
    cells = _MOST_CELLS_IN_A_DRAW if is_drawing.get() else _MOST_COVARIATE_CELLS
    most = min(MOST_COVARIATES, cells // max(n, 1))
    if total > most:
        raise InputError(
            f"The covariates make {total:,} columns, and the limit for {n:,} units is "
            f"{most:,}. Use fewer covariates, or merge categories."
        )
    parts = []
    for column, width in zip(columns, widths, strict=True):
        if isinstance(column.values, np.ndarray):
            parts.append(column.values.reshape(n, width).T)
        else:
            parts.append(_levels(column.values)[0] == np.arange(1, width + 1)[:, None])
    return parts[0].astype(float, copy=False) if len(parts) == 1 else np.vstack(parts, dtype=float)


def _width(column: Column, most_levels: int) -> int:
    if isinstance(column.values, np.ndarray):
        return column.width
    codes, levels = _levels(column.values)
    if len(levels) > most_levels:
        raise InputError(
            f"{column.label} has {len(levels):,} categories for {len(codes):,} units, too "
            "many to estimate. Leave it out if it identifies units, convert it if it "
            "holds numbers, or merge its categories."
        )
    return max(len(levels) - 1, 0)


def as_groups(columns: list[Column]) -> tuple[np.ndarray, list]:
    """Number the combinations of values in order of first appearance, and list them."""
    keys = [column.values for column in columns]
    index = pd.Index(keys[0]) if len(keys) == 1 else pd.MultiIndex.from_arrays(keys)
    codes, labels = index.factorize()
    return codes, labels.tolist()
