"""`read_table`: every column of a file, converted by its look."""

import os
from collections.abc import Mapping
from typing import Any

import pandas as pd

from slate.errors import listing
from slate.files.formats import open_data
from slate.findings import Finding, Kind, collecting, warn
from slate.inputs import options
from slate.inputs.decision import read_column, unread
from slate.inputs.labels import code_names, is_usual_way_round
from slate.inputs.raw import Disagreement, Raw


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
            Finding(Kind.READING, f"{fault} It was left out.") for fault in source.faults.values()
        ]
        names = {p: name for p, name in enumerate(source.names) if p not in source.faults}
        stored = source.columns(names, decimal).values()
        if options.switch("verbatim", verbatim):
            columns = [raw.cells for raw in stored]
        else:
            columns = [_read(raw, findings) for raw in stored]
            if doubts := [doubt for raw in stored if (doubt := _doubt_on_codes(raw))]:
                findings.append(
                    Finding(
                        Kind.CODING, f"These are read as their codes, 0 and 1: {'; '.join(doubts)}."
                    )
                )
    warn(findings)
    table = pd.DataFrame({k: column.reset_index(drop=True) for k, column in enumerate(columns)})
    return table.set_axis(list(names.values()), axis="columns")


def _read(raw: Raw, findings: list[Finding]) -> pd.Series:
    if raw.value_labels:
        return _labelled(raw.cells.infer_objects(), raw.value_labels)
    try:
        reading = read_column(raw, "cells")
    except Disagreement as refusal:
        findings.append(Finding(Kind.READING, f"{refusal} It was left as it is."))
        return unread(raw)
    findings += reading.findings
    return reading.values


def _labelled(cells: pd.Series, labels: Mapping[Any, str]) -> pd.Series:
    codes = set(cells.dropna().unique().tolist())
    names = code_names(codes & labels.keys(), labels)
    if codes <= {0, 1} or not names:
        return cells
    if codes <= labels.keys():
        return cells.map(names).astype("category")
    # Such as 99 for "refused" among ages: it must not pass for a number.
    return cells.astype(object).map(lambda code: names.get(code, code))


def _doubt_on_codes(raw: Raw) -> str:
    """The labels of a 0/1 variable, unless they confirm that 1 could mean treatment."""
    zero, one = (raw.value_labels.get(code, "") for code in (0, 1))
    if is_usual_way_round(zero, one) or not raw.cells.dropna().isin([0, 1]).all():
        return ""
    return f"{raw.name!r}, where 1 is labelled {listing([one])} and 0 {listing([zero])}"
