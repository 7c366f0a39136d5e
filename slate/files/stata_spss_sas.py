"""Read the files of Stata, SPSS and SAS, whose variables and codes may have labels."""

import re
from collections.abc import Mapping, Sequence
from io import BytesIO
from itertools import pairwise
from typing import Any

import pandas as pd

from slate.errors import option
from slate.files import source
from slate.files.source import Source, check_cells, matching_sheets, numbered, parsing
from slate.findings import Finding, Kind
from slate.inputs.cells import tidy

_READERS = {"Stata": "dta", "SPSS": "sav", "SAS": "sas7bdat", "SAS transport": "xport"}
_MEMBER = re.compile(rb"HEADER RECORD\*{7}MEMB(?:ER|V8)  HEADER RECORD")


def open_labelled(
    content: bytes, kind: str, encoding: str | None, findings: list[Finding]
) -> Source:
    import pyreadstat

    reader = getattr(pyreadstat, f"read_{_READERS[kind]}")

    def load(**choices: Any) -> tuple[pd.DataFrame, Any]:
        choices["dates_as_pandas_datetime"] = True
        with parsing(f"{kind} file" + (f" in {encoding}" if encoding else "")):
            try:
                return reader(BytesIO(content), encoding=encoding, **choices)
            except (pyreadstat.ReadstatError, UnicodeError):
                if encoding:
                    raise
            found = reader(BytesIO(content), encoding="latin1", **choices)
        findings.append(
            Finding(
                Kind.READING,
                "Some text in the file was read as Western European.",
                f"If labels look wrong, give its code page with {option('encoding', 'NAME')}.",
            )
        )
        return found

    details = load(metadataonly=True)[1]
    names, labels = details.column_names, details.variable_value_labels

    def read(positions: Sequence[int], _: Mapping[int, str]) -> dict[int, pd.Series]:
        check_cells(details.number_rows or 0, len(positions))
        most = 0 if details.number_rows else source.MAX_CELLS // len(positions) + 1
        table = load(usecols=[names[position] for position in positions], row_limit=most)[0]
        check_cells(len(table), len(positions))  # not every file states its length
        return {position: numbered(table[names[position]]) for position in positions}

    return Source(
        names,
        read,
        value_labels={
            position: {code: tidy(label) for code, label in labels[name].items()}
            for position, name in enumerate(names)
            if name in labels
        },
        variable_labels={p: tidy(label) for p, label in enumerate(details.column_labels) if label},
    )


def open_transport(
    content: bytes, sheet: str | None, encoding: str | None, findings: list[Finding]
) -> dict[str, Source]:
    """The tables of an .xpt file. The parser would read each as more rows of the first."""
    starts = [found.start() for found in _MEMBER.finditer(content) if found.start() % 80 == 0]
    starts = starts or [0]
    members = {}
    for start, end in pairwise([*starts, len(content)]):
        # The third record of a member holds its name, which is longer in version 8.
        width = 32 if b"MEMBV8" in content[start : start + 80] else 8
        name = content[start + 168 : start + 168 + width].decode("latin1").strip()
        members[f"{name} (again)" if name in members else name] = (
            content[: starts[0]] + content[start:end]
        )
    return {
        name: open_labelled(members[name], "SAS transport", encoding, findings)
        for name in matching_sheets(members, sheet)
    }
