"""Read delimited text: decode it, find its separator, split it into rows, and find the table.

Python's `csv` module parses the text, once. Every cell stays text until its column is read.
"""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from io import BytesIO, TextIOWrapper

import numpy as np
import pandas as pd

from slate.errors import InputError, counted, option
from slate.files.source import NO_TABLE, Source, check_cells
from slate.files.table_bounds import EDGE, find_bounds, is_comment
from slate.findings import Finding, Kind
from slate.inputs.cells import name_key
from slate.inputs.numbers import is_number

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Each byte that is not UTF-8, as "surrogateescape" marks it, and its Windows letter.
_WESTERN = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
# On a tie the earlier wins: commas and spaces also occur inside numbers and names.
_SEPARATORS = "\t;|, "
_SEPARATOR_NAMES = {"tab": "\t", r"\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_MOST_COLUMNS = 20_000
# A row is kept as one string, since a string for each cell would take ten times the room.
# This stands between its cells, and `as_utf8` has removed it from the text.
_BETWEEN = "\0"
_PADDING = _BETWEEN + " \t"
_CELLS_AT_ONCE = 50_000


def open_text(content: bytes, separator: str | None, wanted: Collection[str]) -> Source:
    """The table in UTF-8 text, whose header is likely to hold the `wanted` names."""
    content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    content += b"" if content.endswith(b"\n") else b"\n"
    start = content[:1_000_000].decode(errors="ignore").split("\n")[:EDGE]
    separator = _detect_separator(start, wanted) if separator is None else _named(separator)
    # A spreadsheet that expects semicolons adds them to each line of a comma file.
    if separator == "," and all(line.endswith(";") for line in start[:-1] if line):
        content = re.sub(rb"(?<!;);++\n", b"\n", content)
    rows = _parse(content, separator)

    # Each row's cells, and its cells up to the last that is not empty. Row k is line k + 1.
    widths = np.array([row.count(_BETWEEN) + 1 for row in rows])
    trimmed = (row.rstrip(_PADDING) for row in rows)
    filled = np.array([row.count(_BETWEEN) + 1 if row else 0 for row in trimmed])
    _check_quotes(rows, widths, separator)
    _check_columns(widest := filled.max())
    used = np.flatnonzero(filled)
    edges = {
        k + 1: rows[k].split(_BETWEEN, widest + 1)[: widest + 1]
        for k in np.union1d(used[:EDGE], used[-EDGE:]).tolist()
    }
    if (bounds := find_bounds(edges, wanted)) is None:
        return NO_TABLE
    header, findings = bounds.header, bounds.findings
    body = used[(used >= bounds.first - 1) & (used < bounds.last)]
    rows, lines, widths, filled = [rows[k] for k in body], body + 1, widths[body], filled[body]

    # R's write.table starts each row with a unique name that has no heading.
    has_one_more = (widths == len(header) + 1).all() and (filled > len(header)).any()
    if has_one_more and len({row.partition(_BETWEEN)[0] for row in rows}) == len(rows):
        text = (
            "Each row has one cell more than the header, so its first was taken for a row name, as "
            f"R writes them: in line {bounds.first}, {header[0]!r} is {edges[bounds.first][1]!r}."
        )
        advice = "If it is the last column that lacks a name, give it one."
        findings.append(Finding(Kind.READING, text, advice))
        header = ["", *header]
    places = [place for place, name in enumerate(header) if name]
    findings += _check_widths(lines, widths, filled, header, places[-1] + 1, separator)

    def read(positions: Sequence[int]) -> dict[int, pd.Series]:
        check_cells(len(rows), len(positions))
        columns = _columns(rows, [places[position] for position in positions])
        return {
            position: pd.Series(cells, lines, dtype=object, copy=False)
            for position, cells in zip(positions, columns, strict=True)
        }

    head = dict(enumerate(_columns(rows[:EDGE], places)))
    names = [header[place] for place in places]
    return Source(names, read, "delimited", head, separator, findings=findings)


def _parse(content: bytes, separator: str) -> list[str]:
    """Every row of the text, blank ones too, with `_BETWEEN` between its cells."""
    check_cells(content.count(b"\n"), 3)  # a trial has at least three columns
    _check_columns(content.count(separator.encode()) // content.count(b"\n"))
    text = content
    if separator != " " and (b' "' in content or b'" ' in content):
        # The csv module allows no spaces around a quoted cell.
        padded = rb'(?<![^%b\n]) *+("(?:[^"]++|"")*+") *+' % re.escape(separator.encode())
        text = re.sub(padded, rb"\1", content)
    rows: list[str] = []
    limit = csv.field_size_limit(len(content))
    try:
        for cells in _split(TextIOWrapper(BytesIO(text), "utf-8"), separator, strict=True):
            rows.append(_BETWEEN.join(cells))
    except csv.Error:
        if rb"\"" in content:  # as R's write.table escapes a quotation mark
            return _parse(content.replace(rb"\"", b"'"), separator)
        raise _unmatched_quote(len(rows) + 1) from None
    finally:
        csv.field_size_limit(limit)
    return rows


def _split(lines: Iterable[str], separator: str, **dialect: bool) -> Iterable[list[str]]:
    """The cells of each row. If spaces separate them, so does any run of spaces and tabs."""
    if separator == " ":
        lines = (line.replace("\t", " ").strip(" \n") + "\n" for line in lines)
        dialect["skipinitialspace"] = True
    return csv.reader(lines, delimiter=separator, **dialect)  # type: ignore[arg-type]


def _columns(rows: Sequence[str], places: list[int]) -> list[np.ndarray]:
    """The cells at each of these places in the rows. A short row is completed with blanks."""
    columns = [np.empty(len(rows), object) for _ in places]
    width = max(places) + 1
    step, blanks = max(_CELLS_AT_ONCE // width, 1), _BETWEEN * width
    for start in range(0, len(rows), step):
        some = [(row + blanks).split(_BETWEEN, width)[:width] for row in rows[start : start + step]]
        cells = np.array(some, object)[:, places].T
        # Equal cells then share one string, which keeps the largest files within memory.
        codes, distinct = pd.factorize(cells.ravel())
        for column, part in zip(columns, distinct[codes].reshape(cells.shape), strict=True):
            column[start : start + step] = part
    return columns


def _named(separator: str) -> str:
    """The character that the user gave, or named."""
    mark = _SEPARATOR_NAMES.get(separator.casefold(), separator)
    if len(mark) != 1 or mark in '"\r\n\0' or mark.isalnum():
        raise InputError(f"separator is {separator!r}. Give one character, or 'tab' or 'space'.")
    return mark


def _detect_separator(start: list[str], wanted: Collection[str]) -> str:
    """Of the marks that split most lines alike, the one that frees the names and most numbers."""
    keys, scores = set(map(name_key, wanted)), {}
    for mark in _SEPARATORS:
        rows: list[list[str]] = []
        with suppress(csv.Error):  # reported, with its line, by `_parse`
            split = _split((line[:100_000] for line in start), mark, skipinitialspace=True)
            rows.extend(row for row in split if row and not is_comment(row))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        scores[mark] = (
            any(keys <= set(map(name_key, row)) for row in rows[:50]),
            sum(is_number(cell) for row in rows[-20:] for cell in row),
            max(widths.values(), default=0) / max(len(rows), 1),
        )
    most = max(alike for *_, alike in scores.values())
    return max(_SEPARATORS, key=lambda mark: (scores[mark][-1] >= 0.75 * most, scores[mark]))


def _check_columns(count: int) -> None:
    if count > _MOST_COLUMNS:
        raise InputError(f"The file is over the limit of {_MOST_COLUMNS:,} columns.")


def _check_quotes(rows: list[str], widths: np.ndarray, separator: str) -> None:
    """Two stray quotation marks make one cell of the rows between them.

    A cell of several lines is taken for that if every other line has a row's worth of separators.
    """
    in_a_row = max(int(np.median(widths)) - 1, 1)
    separators = re.compile(rf"{re.escape(separator)}(?! \D)")  # in prose, a word follows
    for line, row in enumerate(rows, start=1):
        for cell in row.split(_BETWEEN) if "\n" in row else ():
            breaks = len(re.findall(r"\n+", cell))
            if breaks and len(separators.findall(cell)) >= in_a_row * max(breaks / 2, 1):
                raise _unmatched_quote(line)


def _unmatched_quote(line: int) -> InputError:
    return InputError(
        f"Line {line} has an unmatched quotation mark. "
        "Correct that line, or save the file again from a spreadsheet."
    )


def _check_widths(
    lines: np.ndarray,
    widths: np.ndarray,
    filled: np.ndarray,
    header: list[str],
    needed: int,
    separator: str,
) -> list[Finding]:
    """A row of another length may have its values under the wrong names.

    It takes `needed` cells to reach the last name. A shorter row only draws a warning, unless
    spaces separate the cells, since an empty one then does not keep its place.
    """
    is_short, is_wrong = widths < needed, (widths > len(header)) & (filled > needed)
    if separator == " ":
        is_wrong |= is_short
    if is_wrong.any():
        row = is_wrong.argmax()
        raise InputError(
            f"Line {lines[row]} has {widths[row]} cells but the header has {len(header)}. Put "
            "quotes around values that contain the separator, and NA for missing ones."
        )
    if not is_short.any():
        return []
    text = (
        f"In {counted(is_short.sum(), 'row')}, from line {lines[is_short.argmax()]}, there are "
        "fewer cells than in the header. The last columns were read as missing."
    )
    return [Finding(Kind.READING, text)]


def as_utf8(content: bytes, encoding: str | None, findings: list[Finding]) -> bytes:
    """Decode as told, or else as the file itself shows."""
    encoding = encoding or _wide_encoding(content)
    if encoding or not content.isascii():
        content = _decode(content, encoding, findings).removeprefix("\ufeff").encode()
    if len(re.findall(b"[\x01-\x08]", content[:2000])) > 2:
        raise InputError("The file is not text, or in a format that Slate reads. Save it as CSV.")
    return content.replace(b"\0", b"").rstrip(b"\x1a")


def _decode(content: bytes, encoding: str | None, findings: list[Finding]) -> str:
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"Unknown encoding {encoding!r}. Try 'cp1252'.") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"The file is not valid {encoding}. Save it again as UTF-8.") from None
        # A wrong code page garbles labels but no number, so a warning is enough.
        text = content.decode("utf-8", "surrogateescape").translate(_WESTERN)
        findings.append(
            Finding(
                Kind.READING,
                "The file is not UTF-8, so it was read as Western European (cp1252).",
                f"If names look wrong, give its code page with {option('encoding', 'NAME')}.",
            )
        )
    return text


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    start = content[:2000]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 4 > 4 * start[1 - offset :: 2].count(0):
            return encoding
    return None
