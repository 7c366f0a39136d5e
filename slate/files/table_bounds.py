"""Find the table among a sheet's titles, blank rows and footnotes."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import islice
from statistics import mode
from typing import Any, NamedTuple

from slate.findings import Finding, Kind
from slate.inputs.cells import as_text, name_key
from slate.inputs.numbers import is_number, is_word

EDGE = 120  # the rows at each end that settle a table's bounds and show its decimal mark
_HEADER_WITHIN = 50  # rows
_MOST_SUBHEADINGS = 2  # survey tools put a question and an identifier below each name
_TOTAL = re.compile(r"(grand )?totals?:?")


class Bounds(NamedTuple):
    header: list[str]  # with "" over a column that has no name
    first: int  # the lines of the first and the last unit
    last: int
    findings: list[Finding]


def find_bounds(rows: Mapping[int, Sequence[Any]], wanted: Collection[str]) -> Bounds | None:
    """The table's bounds, from its first and last rows that are not blank, by line number.

    `wanted` are names that the header should have.
    """
    if len(rows) < 2:
        return None
    width, keys = mode(map(len, reversed(list(rows.values())))), set(map(name_key, wanted))

    def header_score(line: int) -> tuple[bool, bool, float]:
        # Titles have fewer words than the header, or overflow; units have numbers.
        row = rows[line]
        words = list(filter(is_word, set(row[:width])))
        has_names = keys <= set(map(name_key, set(row)))
        return has_names, not is_comment(row), len(words) - (len(row) > width) / 2

    lines = list(islice(rows, _HEADER_WITHIN))
    start = max(lines, key=header_score)
    if keys and (best := header_score(start))[0]:  # then a later row of the names is no better
        start = next(line for line in lines if header_score(line)[:2] == best[:2])
    else:
        # Where names are years, a unit whose score is "absent" has more words than the header.
        size = max(_size(rows[start]), mode(map(_size, rows.values())))
        above = _full_rows_above(start, rows, size, width)
        is_inside = {start - 2, start - 1} <= set(above)
        if above and (is_inside or _size(rows[start]) < size or _is_like_a_unit(start, rows)):
            start = above[0]
    header = list(map(as_text, rows[start]))
    findings = [
        Finding(Kind.READING, f"Left out line {line}, above the column names in line {start}.")
        for line in _full_rows_above(start, rows, _size(rows[start]), width)
    ]
    body = {line: row for line, row in rows.items() if line > start}
    findings += _drop_subheadings(body) + _drop_footer(body)
    if sum(map(bool, header)) < 2 or not body:
        return None
    return Bounds(header, min(body), max(body), findings)


def _is_like_a_unit(line: int, rows: Mapping[int, Sequence[Any]]) -> bool:
    """Whether a row has a cell that is not a word, or a word that the rows have again."""
    uses = Counter(cell for row in rows.values() for cell in row)
    return any(not is_word(cell) or uses[cell] > 1 for cell in filter(is_filled, rows[line]))


def _size(row: Sequence[Any]) -> int:
    """The cells that a row fills. Its first always counts, since row names have no heading."""
    return 1 + sum(map(is_filled, row[1:]))


def _full_rows_above(
    start: int, rows: Mapping[int, Sequence[Any]], size: int, width: int
) -> list[int]:
    """The lines before `start` that fill `size` cells and fit the table, as titles seldom do."""
    return [
        line
        for line, row in rows.items()
        if line < start and _size(row) >= size and len(row) <= width and not is_comment(row)
    ]


def is_filled(cell: object) -> bool:
    return not isinstance(cell, str) or bool(cell.strip())


def is_comment(row: Sequence[Any]) -> bool:
    """A line such as "# Source: survey", but not a header that begins with "#" or "# of kids"."""
    first = row[0] if len(row) else ""
    return isinstance(first, str) and first.startswith("#") and sum(map(is_filled, row)) < 3


def _drop_subheadings(body: dict[int, Sequence[Any]]) -> list[Finding]:
    """Remove first rows that have only words, some above columns of numbers, saying so."""
    lines, rows = list(islice(body, 20)), list(islice(body.values(), 20))
    count = next((i for i, row in enumerate(rows) if any(map(is_number, row))), 0)
    columns = list(zip(*rows, strict=False))
    # A unit that was absent throughout shares its arm, or its site, with later ones.
    if any(is_word(cell) and cell in cells[count:] for cells in columns for cell in cells[:count]):
        return []
    if not 0 < count <= _MOST_SUBHEADINGS or not any(
        all(map(is_word, cells[:count]))
        and any(map(is_number, cells[count:]))
        and not any(map(is_word, cells[count:]))
        for cells in columns
    ):
        return []
    for line in lines[:count]:
        del body[line]
    return [
        Finding(Kind.READING, f"Left out line {n}, which seems to give units or descriptions.")
        for n in lines[:count]
    ]


def _drop_footer(body: dict[int, Sequence[Any]]) -> list[Finding]:
    """Remove totals and remarks from the end, saying so."""
    findings, width = [], mode(map(len, body.values())) if body else 0
    while body:
        row = body[line := next(reversed(body))]
        first, *rest = list(filter(is_filled, row)) or [""]
        if not is_word(first):
            break
        # A comma splits a sentence, but into fewer cells than a unit has.
        is_remark = not rest or (len(row) < width and len(first.split()) > 1 and len(rest) < 3)
        is_total = _TOTAL.fullmatch(name_key(first)) and sum(first in r for r in body.values()) < 2
        if not (is_remark or is_total):
            break
        findings.append(
            Finding(
                Kind.READING, f"Left out line {line} ({first[:40]!r}) as a total or a footnote."
            )
        )
        del body[line]
    return findings
