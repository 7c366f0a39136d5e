"""Read delimited text: find the separator, trim the title and the footer, and parse the rest."""

import csv
import re
import warnings
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from io import BytesIO
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from slate.errors import InputError, counted
from slate.files.lines import Lines, split_lines
from slate.files.source import NO_TABLE, Source, check_cells, parsing
from slate.files.table_bounds import EDGE, find_bounds, is_comment
from slate.findings import Finding, Kind
from slate.inputs.cells import MISSING, is_number, label_key

# On a tie the earlier wins: commas and spaces also occur inside numbers and names.
_SEPARATORS = "\t;|, "
_SEPARATOR_NAMES = {"tab": "\t", r"\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_MISSING_SPELLINGS = sorted({"NaN", *MISSING, *map(str.upper, MISSING)})
_MOST_COLUMNS = 20_000
# Before version 3, pandas counts these zeros among the 17 digits that it keeps.
_PADDED = re.compile(r"\s*[+-]?[0.,]{9}")


def open_text(content: bytes, separator: str | None, wanted: Collection[str]) -> Source:
    """The table in UTF-8 text, whose header is likely to hold the `wanted` names."""
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    content += b"" if content.endswith(b"\n") else b"\n"
    start = content[:1_000_000].decode(errors="ignore").split("\n")[:EDGE]
    separator = _given(separator) if separator is not None else _detected(start, wanted)
    # A spreadsheet that expects semicolons adds them to each line of a comma file.
    if separator == "," and all(line.endswith(";") for line in start[:-1] if line):
        content = re.sub(rb"(?<!;);++\n", b"\n", content)
    lines = split_lines(content, separator)
    used = np.flatnonzero(lines.filled)
    if len(used) < 2:
        return NO_TABLE
    edges = _cells(lines, np.union1d(used[:EDGE], used[-EDGE:]))
    if (bounds := find_bounds(edges, wanted)) is None:
        return NO_TABLE
    body = used[(used >= bounds.first - 1) & (used < bounds.last)]
    header, findings = bounds.header, bounds.findings
    if _has_row_names(lines, body, len(header)):
        findings.append(
            Finding(
                Kind.READING,
                "Each row has one cell more than the header, so its first was taken for a row "
                f"name, as R writes them: in line {bounds.first}, {header[0]!r} is "
                f"{edges[bounds.first][1]!r}.",
                "If it is the last column that lacks a name, give it one.",
            )
        )
        header = ["", *header]
    places = [place for place, name in enumerate(header) if name]
    findings += _check_widths(lines, body, len(header), places[-1] + 1, aligned=separator != " ")
    rows = [edges[line + 1] for line in body[:EDGE] if line + 1 in edges]
    head = {p: [row[place] for row in rows if place < len(row)] for p, place in enumerate(places)}

    def read(positions: Sequence[int], plain: Mapping[int, str]) -> dict[int, pd.Series]:
        check_cells(len(body), len(positions))
        mark = next(iter(plain.values()), ".")
        quick = [
            places[p]
            for p in plain
            if plain[p] == mark != separator and not any(map(_is_padded, head[p]))
        ]
        table = _parse(lines, body, [places[p] for p in positions], quick, mark)
        # Where some cell is not a plain number, the decision needs the text of them all.
        if again := [place for place in quick if table[place].dtype != float]:
            table[again] = _parse(lines, body, again)[again]  # pandas keeps the file's order
        return {position: table[places[position]] for position in positions}

    names = [header[place] for place in places]
    return Source(names, read, "delimited", head, separator, findings=findings)


def _is_padded(cell: str) -> bool:
    return bool(_PADDED.match(cell) and cell.strip(" +-0.,"))


def _given(separator: str) -> str:
    mark = _SEPARATOR_NAMES.get(separator.casefold(), separator)
    if len(mark) != 1 or mark in '"\r\n\0' or mark.isalnum():
        raise InputError(f"separator is {separator!r}. Give one character, or 'tab' or 'space'.")
    return mark


def _detected(start: list[str], wanted: Collection[str]) -> str:
    """Of the marks that split most lines alike, the one that frees the names and most numbers."""
    keys, scores = set(map(label_key, wanted)), {}
    for mark in _SEPARATORS:
        lines = (line.replace("\t", " ").strip() if mark == " " else line for line in start)
        reader = csv.reader(
            (line[:100_000] for line in lines), delimiter=mark, skipinitialspace=True
        )
        rows: list[list[str]] = []
        with suppress(csv.Error):  # reported, with its line, by the full read
            rows.extend(row for row in reader if row and not is_comment(row))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        scores[mark] = (
            any(keys <= set(map(label_key, row)) for row in islice(rows, 50)),
            sum(is_number(cell) for row in rows[-20:] for cell in row),
            max(widths.values(), default=0) / max(len(rows), 1),
        )
    most = max(alike for *_, alike in scores.values())
    return max(_SEPARATORS, key=lambda mark: (scores[mark][-1] >= 0.75 * most, scores[mark]))


def _parse(
    lines: Lines,
    chosen: np.ndarray,
    places: list[int],
    quick: Collection[int] = (),
    mark: str = ".",
) -> pd.DataFrame:
    """The cells at these places of the chosen lines: text, or in `quick` perhaps floats."""
    # Under a header of our own, which is long enough, short rows are completed.
    names = [str(place) for place in range(max(places) + 1)]
    header = lines.separator.join(name.encode() for name in names) + b"\n"
    types: dict[str, Any] = {names[place]: object for place in places if place not in quick}
    with (
        parsing("table"),
        warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning),
    ):
        table = pd.read_csv(
            BytesIO(b"".join([header, *lines.joined(chosen)])),
            sep=lines.separator.decode(),
            index_col=False,
            usecols=[names[place] for place in places],
            dtype=types,
            decimal=mark,
            na_values={names[place]: _MISSING_SPELLINGS for place in quick},
            keep_default_na=False,
            skip_blank_lines=False,
        )
        return table.rename(columns=int).set_axis(chosen + 1)


def _cells(lines: Lines, chosen: np.ndarray) -> dict[int, list[str]]:
    """All the cells of a few lines, by line number."""
    widths = lines.widths[chosen]
    if (widest := int(lines.filled[chosen].max())) > _MOST_COLUMNS:
        raise InputError(f"The file is over the limit of {_MOST_COLUMNS:,} columns.")
    table = _parse(lines, chosen, list(range(min(widths.max(), widest + 1))))
    rows = table.fillna("").to_numpy().tolist()
    return {int(n): row[:width] for n, row, width in zip(table.index, rows, widths, strict=True)}


def _has_row_names(lines: Lines, body: np.ndarray, n_names: int) -> bool:
    """R's write.table starts each row with a unique name that has no heading."""
    return bool(
        (lines.widths[body] == n_names + 1).all()
        and (lines.filled[body] > n_names).any()
        and _parse(lines, body, [0])[0].is_unique
    )


def _check_widths(
    lines: Lines, body: np.ndarray, width: int, needed: int, aligned: bool
) -> list[Finding]:
    """A row of another length may have its values under the wrong names.

    Between spaces, where cells are not `aligned`, an empty one does not keep its place.
    """
    widths = lines.widths[body]
    is_short, overflows = widths < needed, (widths > width) & (lines.filled[body] > needed)
    if (is_wrong := overflows | (is_short & (not aligned))).any():
        row = is_wrong.argmax()
        raise InputError(
            f"Line {body[row] + 1} has {widths[row]} cells but the header has {width}. Put "
            "quotes around values that contain the separator, and NA for missing ones."
        )
    if not is_short.any():
        return []
    note = (
        f"In {counted(is_short.sum(), 'row')}, from line {body[is_short.argmax()] + 1}, there are "
        "fewer cells than in the header. The last columns were read as missing."
    )
    return [Finding(Kind.READING, note)]
