"""Read delimited text: decode it, find its separator, split it into rows, and find the table.

The rows are put in one plain form, without quotation marks, in which their cells can be counted.
Then pandas parses the columns in use, once.
"""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from io import BytesIO, TextIOWrapper
from itertools import compress

import numpy as np
import pandas as pd

from slate.errors import InputError, counted, option
from slate.files.source import NO_TABLE, Source, check_cells, parsing
from slate.files.table_bounds import EDGE, find_bounds, is_comment
from slate.findings import Finding, Kind
from slate.inputs.cells import MISSING, name_key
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
_BETWEEN = b"\x1f"  # ASCII's own separator, which stands between the cells of a plain row
_PADDING = _BETWEEN + b" \t"
_MISSING_SPELLINGS = sorted({"NaN", *MISSING, *map(str.upper, MISSING)})
# Before version 3, pandas counts leading zeros among the 17 digits that it keeps.
_ZERO_PADDED = re.compile(r"\s*[+-]?[0.,]{9,}[1-9]")


def open_text(content: bytes, separator: str | None, wanted: Collection[str]) -> Source:
    """The table in UTF-8 text, whose header is likely to hold the `wanted` names."""
    content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    content += b"" if content.endswith(b"\n") else b"\n"
    start = content[:1_000_000].decode(errors="ignore").split("\n")[:EDGE]
    separator = _detect_separator(start, wanted) if separator is None else _named(separator)
    # A spreadsheet that expects semicolons adds them to each line of a comma file.
    if separator == "," and all(line.endswith(";") for line in start[:-1] if line):
        content = re.sub(rb"(?<!;);++\n", b"\n", content)
    rows = _plain_rows(content, separator)

    # Each row's cells, and its cells up to the last that is not empty. Row k is line k + 1.
    widths = np.array([row.count(_BETWEEN) + 1 for row in rows])
    trimmed = (row.rstrip(_PADDING) for row in rows)
    filled = np.array([row.count(_BETWEEN) + 1 if row else 0 for row in trimmed])
    _join_broken_cells(rows, widths, separator)
    _check_columns(widest := filled.max())

    # The rows at the two ends show where the table lies.
    used = np.flatnonzero(filled)
    edges = {
        k + 1: [cell.decode() for cell in rows[k].split(_BETWEEN, widest + 1)[: widest + 1]]
        for k in np.union1d(used[:EDGE], used[-EDGE:]).tolist()
    }
    if (bounds := find_bounds(edges, wanted)) is None:
        return NO_TABLE
    header, findings = bounds.header, bounds.findings
    lines = np.arange(1, len(rows) + 1)
    is_unit = (filled > 0) & (bounds.first <= lines) & (lines <= bounds.last)
    rows = list(compress(rows, is_unit))
    lines, widths, filled = lines[is_unit], widths[is_unit], filled[is_unit]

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

    head = {
        position: [edges[n][place] for n in lines[:EDGE] if place < len(edges.get(n, ()))]
        for position, place in enumerate(places)
    }

    def read(positions: Sequence[int], marks: Mapping[int, str]) -> dict[int, pd.Series]:
        check_cells(len(rows), len(positions))
        mark = next(iter(marks.values()), ".")  # pandas takes one for all its columns
        plain = [p for p in marks if marks[p] == mark and not any(map(_ZERO_PADDED.match, head[p]))]
        table = _parse(rows, [places[p] for p in positions], [places[p] for p in plain], mark)
        return {position: table[str(places[position])].set_axis(lines) for position in positions}

    names = [header[place] for place in places]
    return Source(names, read, "delimited", head, separator, findings=findings)


def _parse(rows: list[bytes], places: list[int], numeric: list[int], mark: str) -> pd.DataFrame:
    """The cells at these places in the plain rows, in columns that are named by their places.

    They are text, except that a `numeric` column is floats if it has only decimals and gaps.
    """
    # Under a header of our own, which is long enough, short rows are completed.
    header = _BETWEEN.join(b"%d" % place for place in range(max(places) + 1))
    with parsing("table"):
        return pd.read_csv(
            BytesIO(b"\n".join([header, *rows])),
            sep=_BETWEEN.decode(),
            quoting=csv.QUOTE_NONE,
            index_col=False,
            usecols=list(map(str, places)),
            dtype={str(place): object for place in places if place not in numeric},
            decimal=mark,
            na_values={str(place): _MISSING_SPELLINGS for place in numeric},
            keep_default_na=False,
            skip_blank_lines=False,
            low_memory=False,  # or else a column could be floats in some rows and text in others
        )


def _plain_rows(content: bytes, separator: str) -> list[bytes]:
    """Every row of the text, blank ones too, with `_BETWEEN` between its cells."""
    mark, n_lines = separator.encode(), content.count(b"\n")
    check_cells(n_lines, 3)  # a trial has about three columns, at the least
    _check_columns(content.count(mark) // n_lines)
    text = content if mark == _BETWEEN else content.replace(_BETWEEN, b" ")
    if separator != " " and b'"' not in text:
        return text.replace(mark, _BETWEEN).split(b"\n")
    if separator != " " and (b' "' in text or b'" ' in text):
        # The csv module allows no spaces around a quoted cell.
        padded = rb'(?<![^%b\n]) *+("(?:[^"]++|"")*+") *+' % re.escape(mark)
        text = re.sub(padded, rb"\1", text)
    rows: list[bytes] = []
    between, limit = _BETWEEN.decode(), csv.field_size_limit(len(text))
    try:
        for cells in _split(TextIOWrapper(BytesIO(text), "utf-8"), separator, strict=True):
            rows.append(between.join(cells).encode())
    except csv.Error:
        if rb"\"" in content:  # as R's write.table escapes a quotation mark
            return _plain_rows(content.replace(rb"\"", b"'"), separator)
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
        with suppress(csv.Error):  # reported, with its line, by `_plain_rows`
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


def _join_broken_cells(rows: list[bytes], widths: np.ndarray, separator: str) -> None:
    """Put each quoted cell of several lines on one line, unless it looks like rows of the table.

    Two stray quotation marks make one cell of the rows between them. A cell is taken for that if
    every other line of it has a row's worth of separators.
    """
    in_a_row = max(int(np.median(widths)) - 1, 1)
    separators = re.compile(re.escape(separator.encode()) + rb"(?! \D)")  # in prose, a word follows
    for line, row in enumerate(rows, start=1):
        if b"\n" not in row:
            continue
        rows[line - 1] = row.replace(b"\n", b" ")
        for cell in row.split(_BETWEEN):
            breaks = len(re.findall(rb"\n+", cell))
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
