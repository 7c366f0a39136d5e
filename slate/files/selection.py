"""Pick an experiment's columns by the names and labels that a person types."""

from collections.abc import Iterable, Mapping

import pandas as pd

from slate.errors import InputError, listing
from slate.findings import Finding, warn
from slate.inputs.cells import label_key
from slate.inputs.labels import merge_spellings, spelling_notes
from slate.inputs.names import find_name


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
    keys = {value: label_key(value) for value in values}
    if label_key(treated) not in keys.values():
        raise InputError(f"No row of {name!r} has the value {treated!r}. It has {listing(values)}.")
    # A third value may be a typing slip or another arm; neither is a control.
    if len(set(keys.values())) > 2:
        raise InputError(
            f"{name!r} must have two values, but has {listing(values)}. "
            "Correct the others, or remove their rows."
        )
    codes = {value: key == label_key(treated) for value, key in keys.items()}
    return column.astype(object).map(codes).astype(float)


def _merge_spellings(name: str, column: pd.Series, findings: list[Finding]) -> pd.Series:
    labels = [label for label in column.dropna().unique() if isinstance(label, str)]
    kept = merge_spellings(labels, label_key)
    if kept == labels:
        return column
    findings += spelling_notes(f"column {name!r}", labels, kept)
    respelled = dict(zip(labels, kept, strict=True))
    merged = column.astype(object).map(lambda value: respelled.get(value, value))
    return merged.astype("category") if column.dtype == "category" else merged
