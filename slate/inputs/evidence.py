"""Put a misreading in plain sight: say what a column holds, and which values lie far out."""

import math

import numpy as np
import pandas as pd

from slate.errors import counted, listing, option
from slate.inputs.cells import as_text
from slate.inputs.columns import Column

# Up to this many distinct values are far out, if they are this many ranges from the rest.
_FEW, _FAR = 3, 3
_LEAST_REST = 10  # rows; fewer bunch together by chance
_SAMPLE = 24
# Weights are often a few values, one to a stratum, so a far one must be this multiple too.
_FAR_WEIGHT = 10
# Surveys mark gaps by these, which need not be far from ages or earnings.
_CODES = {-int(digit * length) for digit in "6789" for length in range(2, 7)}


def describe(name: str, values: pd.Series, form: str) -> str:
    """A line on a column: what it was read as, its range or its labels, and its gaps."""
    present = values.dropna() if values.hasnans else values
    if present.empty:
        found = "no values"
    elif values.dtype == "category":
        levels = present.unique().tolist()
        found = f"{counted(len(levels), 'label')} ({listing(levels, most=4)})"
    elif form.startswith(("numbers", "percentages")):
        found = f"{form} from {present.min():zg} to {present.max():zg}"
    else:
        ones = int(present.sum())
        found = f"{form} ({counted(ones, 'one')}, {counted(len(present) - ones, 'zero')})"
    gaps = len(values) - len(present)
    return f"{name!r}: {found}; {f'{gaps:,}' if gaps else 'none'} missing"


def far_value_notes(column: Column) -> list[str]:
    """A warning for each variable in which a few values look like codes or slips."""
    if not isinstance(column.values, np.ndarray) or not len(column.values):
        return []
    values, notes = column.values.reshape(len(column.values), -1), []
    samples = values[:: max(1, len(values) // _SAMPLE)].T.tolist()
    # Reductions down a tall matrix are slow, so first try the extremes of the whole of it.
    least, most = float(values.min()), float(values.max())
    if column.role == "weights" and len(set(values[values > most / _FAR_WEIGHT][:99])) > _FEW:
        return []
    for k, sample in enumerate(samples):
        codes = _negative_codes(values[:, k], sample) if least < 0 else []
        if not (choices := [codes] if codes else _far_values(values[:, k], sample, least, most)):
            continue
        # Where each of two bunches is far from the other, the smaller is the odd one.
        rows = [np.isin(values[:, k], far).sum() for far in choices]
        far = choices[rows.index(min(rows))]
        is_far = np.isin(values[:, k], far)
        rest = values[~is_far & ~np.isnan(values[:, k]), k]
        if len(rest) >= _LEAST_REST and (
            column.role != "weights" or max(far) >= _FAR_WEIGHT * rest.max()
        ):
            place = f" {k}" if column.values.ndim == 2 else ""
            shown = ", ".join(f"{value:zg}" if value % 1 else as_text(value) for value in far)
            notes.append(
                f"In {column.label}{place}, {shown} (in {counted(is_far.sum(), 'row')}) "
                f"{'lie' if far[1:] else 'lies'} far from the other values, which run from "
                f"{rest.min():zg} to {rest.max():zg}. Correct any slip, and mark any code as "
                f"missing ({option('na', as_text(far[0]))} when reading a file)."
            )
    return notes


def _negative_codes(values: np.ndarray, sample: list[float]) -> list[float]:
    """The negative values, if all of them are codes such as −99."""
    if any(value < 0 and value not in _CODES for value in sample):
        return []
    negative = np.unique(values[values < 0]).tolist()
    return negative if _CODES.issuperset(negative) else []


def _far_values(values: np.ndarray, sample: list[float], least: float, most: float) -> list[list]:
    """Each set of values that is far from the rest. `least` and `most` need not be tight."""
    seen = sorted({value for value in sample if not math.isnan(value)})
    if len(seen) >= 2 * _FEW + 2:
        # The rest surely includes this stretch, so most variables are cleared without a sort.
        low, high = seen[_FEW], seen[-1 - _FEW]
        reach = _FAR * (high - low)
        if low - reach <= least and most <= high + reach:
            return []
        values = np.concatenate([values[(values < low) | (values > high)], [low, high]])
    distinct = np.sort(pd.unique(values))
    distinct = distinct[: np.searchsorted(distinct, np.inf)]  # without NaN
    if len(distinct) > 2 * _FEW + 2:
        distinct = np.concatenate([distinct[: _FEW + 1], distinct[-1 - _FEW :]])
    ends, choices = distinct.tolist(), []
    for count in range(min(_FEW, len(ends) - 2), 0, -1):
        for below in range(count + 1):
            above = len(ends) - (count - below)
            low, high = ends[below], ends[above - 1]
            far = ends[:below] + ends[above:]
            if all(max(low - value, value - high) > _FAR * (high - low) for value in far):
                choices.append(far)
    # With 0, 1, 99 and 9999, name both codes.
    return [far for far in choices if not any(set(far) < set(more) for more in choices)]
