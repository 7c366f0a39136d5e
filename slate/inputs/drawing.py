"""How `assign` reads a design's columns: each label exactly as it is written.

A recorded seed must redraw the same assignment for ever. So the draw depends on none of the
rules by which an analysis tidies labels, and what `read_for_draw` gives must never change.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from slate.errors import InputError, listing
from slate.findings import Finding, Kind
from slate.inputs.cells import RawColumn
from slate.inputs.reading import Reading, Use, read_column

is_drawing: ContextVar[bool] = ContextVar("is_drawing", default=False)


@contextmanager
def drawing() -> Iterator[None]:
    """Within this, columns are read to draw an assignment, and not to analyse one."""
    token = is_drawing.set(True)
    try:
        yield
    finally:
        is_drawing.reset(token)


def read_for_draw(raw: RawColumn, use: Use, is_balanced: bool) -> Reading:
    """The column as written, with a warning if an analysis would read it otherwise."""
    labels = _as_written(raw.cells, use, is_balanced)
    if labels is None:
        return read_column(raw, use)
    try:
        reading = read_column(raw, use)
    except InputError as refusal:
        difference = f"refuse it: {refusal}"
    else:
        if not (difference := _difference(labels, reading.values)):
            return reading._replace(values=labels)
    note = Finding(
        Kind.READING,
        f"The draw takes each value of {raw.title} as a label, exactly as written. "
        f"An analysis would {difference}",
        "Correct the column before you draw a new trial.",
    )
    return Reading(labels, "labels", (note,))


def _as_written(cells: pd.Series, use: Use, is_balanced: bool) -> pd.Categorical | None:
    """None for numbers, and for what `read_column` has to explain, such as a word among them."""
    kind = infer_dtype(cells, skipna=True)
    with suppress(TypeError, NotImplementedError):  # the cells are lists
        if kind == "categorical" or (use == "identifiers" and kind not in ("string", "floating")):
            return pd.Categorical(cells)
        if kind in ("string", "mixed", "mixed-integer"):
            codes, levels = pd.factorize(cells)
            texts = pd.Series([text if text.strip() else None for text in map(str, levels)])
            is_word = pd.to_numeric(texts.astype(object), errors="coerce").isna().to_numpy()
            if not is_balanced or not 0 < is_word[codes[codes >= 0]].sum() < len(cells) / 2:
                return pd.Categorical(texts).take(codes, allow_fill=True)
    return None


def _difference(labels: pd.Categorical, analysed: np.ndarray | pd.Categorical) -> str:
    if isinstance(analysed, np.ndarray):
        return "read it as numbers."
    _, firsts = np.unique(labels.codes, return_index=True)
    seen: dict[int, int] = {}
    for row in np.sort(firsts[labels.codes[firsts] >= 0]).tolist():
        if (code := analysed.codes[row]) < 0:
            return f"read {listing([labels[row]])} as missing."
        if seen.setdefault(code, row) != row:
            return f"read {listing([labels[seen[code]], labels[row]])} as one label."
    return ""
