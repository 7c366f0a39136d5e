"""Numbers as people write them: 1,234.5 or 1.234,5, with a currency sign or as a percentage.

One cell may be ambiguous, as "1,234" is. So `parse_number` reads a cell under both decimal
marks, and `Notation` chooses one mark and one unit for the whole column.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from slate.errors import InputError
from slate.findings import Finding
from slate.inputs import messages
from slate.inputs.cells import (
    MISSING,
    DistinctCells,
    Percent,
    RawColumn,
    UnreadableColumn,
    as_text,
    name_key,
    tidy,
)

OTHER_MARK = {".": ",", ",": "."}
_INFINITY = re.compile(r"[+-]?inf(inity)?", re.IGNORECASE | re.ASCII)
_PLAIN = re.compile(r"-?\d+\.(?:\d\d?|\d{4,})")
_WITH_UNIT = re.compile(r"([+-]?)([$€£¥₹]) ?(.+)|(.+?) ?([$€£¥₹%])")
# A spreadsheet's accounting format writes a loss as ($364.00) or $ (364.00), and 0 as $ -.
_LOSS = re.compile(r"(?=.*[$€£¥₹.,])([$€£¥₹]?) ?\(([^()]+)\) ?([$€£¥₹%]?)")
_NIL = re.compile(r"([$€£¥₹]) ?[-–]|[-–] ?([$€£¥₹])")
# A survey tool writes two ticked options as "1,2" or "1 999".
_COMMA_TICKS = re.compile(r"([1-9]\d?),([1-9]\d?)")
_SPACE_TICKS = re.compile(r"(\d+)( \d{3})+")


def _number_pattern(mark: str, separators: str) -> re.Pattern[str]:
    # Groups are of three digits, or of two and then three as in India.
    grouped = rf"[1-9]\d{{0,2}}([{separators}])(?:\d{{3}}\1)*\d{{3}}"
    lakhs = r"|[1-9]\d?,(?:\d\d,)+\d{3}" if mark == "." else ""
    digits = rf"(?:\d+|{grouped}{lakhs})(?:[{mark}]\d*)?|[{mark}]\d+"
    return re.compile(rf"[+-]?(?:{digits})(?:[eE][+-]?\d+)?")


# By decimal mark.
_NUMBER = {".": _number_pattern(".", ", '’"), ",": _number_pattern(",", ". '’")}
_TO_PYTHON = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}


class ParsedNumber(NamedTuple):
    """The number in a cell under each decimal mark, or None where it is not one."""

    point: Any = None
    comma: Any = None
    unit: str = ""  # a currency sign or %

    @property
    def is_number(self) -> bool:
        return self.point is not None or self.comma is not None

    def under(self, mark: str) -> Any:
        return self.point if mark == "." else self.comma


def parse_number(cell: object) -> ParsedNumber:
    """Read a cell, whose text is tidy, both ways: "1,234" is 1234 or 1.234."""
    if isinstance(cell, Percent):
        return ParsedNumber(cell.share, cell.share, "%")
    if not isinstance(cell, str):
        number = cell if isinstance(cell, Real | Decimal | np.bool_) else None
        return ParsedNumber(number, number)
    if _PLAIN.fullmatch(cell):  # the usual case, and several times quicker
        return ParsedNumber(float(cell))
    text, unit = cell.replace("−", "-").replace("．", "."), ""
    if _INFINITY.fullmatch(text):
        return ParsedNumber(float(text), float(text))
    if nil := _NIL.fullmatch(text):
        return ParsedNumber(0, 0, nil[1] or nil[2])
    if loss := _LOSS.fullmatch(text):
        text = f"-{loss[1]}{loss[2].strip()}{loss[3]}"
    if parts := _WITH_UNIT.fullmatch(text):
        text, unit = parts[4] or parts[1] + parts[3], parts[5] or parts[2]
    return ParsedNumber(_number(text, ".", unit), _number(text, ",", unit), unit)


def _number(text: str, mark: str, unit: str) -> float | None:
    if not _NUMBER[mark].fullmatch(text):
        return None
    text = text.translate(_TO_PYTHON[mark])
    if unit == "%":
        return float(text) / 100
    return int(text) if text.lstrip("+-").isdigit() and len(text) < 40 else float(text)


def is_number(cell: object) -> bool:
    return parse_number(tidy(cell) if isinstance(cell, str) else cell).is_number


def is_word(cell: object) -> bool:
    """Whether a cell is text that is neither a number nor a mark of missingness."""
    return isinstance(cell, str) and name_key(cell) not in MISSING and not is_number(cell)


class Notation:
    """What a column's distinct cells show about how it writes numbers.

    `counts` has the rows that hold each cell, and `parsed` the cells that are numbers. Of those,
    `only_under[mark]` are numbers under one decimal mark alone, as "4,5" is, and `ambiguous`
    are a different number under each, as "1,234" is.
    """

    def __init__(self, counts: Mapping[Any, int]) -> None:
        self.counts = counts
        self.parsed = {cell: found for cell in counts if (found := parse_number(cell)).is_number}
        self.only_under: dict[str, list[str]] = {".": [], ",": []}
        self.ambiguous: list[str] = []
        for cell, (point, comma, _) in self.parsed.items():
            if point is None or comma is None:
                self.only_under["." if comma is None else ","].append(cell)
            elif point != comma:
                self.ambiguous.append(cell)

    def n_rows(self, cells: Iterable[Any]) -> int:
        return sum(self.counts[cell] for cell in cells)

    def is_mostly_numbers(self) -> bool:
        return 2 * self.n_rows(self.parsed) >= self.n_rows(self.counts)

    def in_thousands(self, mark: str) -> list[str]:
        """The ambiguous cells that have a thousands separator, if `mark` is the decimal mark."""
        return [cell for cell in self.ambiguous if mark not in cell]

    def has_comma_ticks(self) -> bool:
        """Whether the commas could all be those of ticked options, as in 1, 2 and 1,2."""
        commas = self.only_under[","]
        has_whole = len(self.parsed) > len(commas) + len(self.only_under["."]) + len(self.ambiguous)
        return bool(commas and has_whole) and all(
            ticks and int(ticks[1]) < int(ticks[2]) for ticks in map(_COMMA_TICKS.fullmatch, commas)
        )

    def space_ticks(self) -> list[str]:
        """Cells such as "1 999", if most begin with an option that other cells have alone."""
        texts = (cell for cell in self.parsed if isinstance(cell, str))
        spaced = {cell: parts[1] for cell in texts if (parts := _SPACE_TICKS.fullmatch(cell))}
        alone = set(map(as_text, self.parsed)) if spaced else set()
        ticks = [cell for cell, first in spaced.items() if first in alone]
        return ticks if 2 * len(ticks) >= len(spaced) else []

    def decimal_mark(self, raw: RawColumn) -> tuple[str, list[Finding]]:
        """The user's mark, or else the cells' own, or else the file's; and a warning if unsure."""
        if raw.decimal:
            return raw.decimal, []
        mark = max(".,", key=lambda mark: self.n_rows(self.only_under[mark]))
        evidence = self.only_under[mark]
        if not self.ambiguous:
            return mark, []
        if not evidence:
            mark = self._mark_of_the_file(raw)
        other, thousands = OTHER_MARK[mark], self.in_thousands(mark)
        # A few cells like 4,5 do not turn many like 5.753 into thousands. 1.234,5 does.
        is_proved = any(other in cell for cell in evidence)
        if 0 < self.n_rows(evidence) < self.n_rows(thousands) and not is_proved:
            return other, []
        if thousands:
            return mark, [messages.read_as_thousands(raw, thousands[0], other)]
        if not evidence and any(each.point == each.comma != 0 for each in self.parsed.values()):
            return mark, [messages.read_as_decimals(raw, self.ambiguous[0], other)]
        return mark, []

    def _mark_of_the_file(self, raw: RawColumn) -> str:
        with_point, with_comma = self.in_thousands(","), self.in_thousands(".")
        if with_point and with_comma:
            rarer = min(with_point, with_comma, key=self.n_rows)
            raise UnreadableColumn(messages.unknown_decimal_mark(raw, rarer[0]))
        marks = raw.decimal_marks or ({"."} if with_point else set())
        if len(marks) != 1:
            raise InputError(messages.unknown_decimal_mark(raw, self.ambiguous[0]))
        return min(marks)

    def read(self, mark: str) -> tuple[dict[Any, Any], str]:
        """The number in each cell that has this mark and the column's unit, and that unit."""
        found = {cell: each for cell, each in self.parsed.items() if each.under(mark) is not None}
        rows_by_unit: Counter[str] = Counter()
        for cell, each in found.items():
            if each.unit or each.point != 0:  # a bare 0 suits any unit
                rows_by_unit[each.unit] += self.counts[cell]
        n_bare = rows_by_unit.pop("", 0)
        unit = max(rows_by_unit, key=rows_by_unit.__getitem__, default="")
        if unit == "%" and rows_by_unit[unit] <= n_bare:
            unit = ""
        return {
            cell: each.under(mark)
            for cell, each in found.items()
            # A currency sign is decoration, but is 13 among percentages 13% or 1300%?
            if each.unit == unit or (not each.unit and (unit != "%" or each.under(mark) == 0))
        }, unit

    def refusal(
        self, distinct: DistinctCells, strays: list[Any], mark: str, may_be_labels: bool
    ) -> UnreadableColumn:
        """The error for cells that `read` left out, with the remedy that suits the first."""
        raw, first, other = distinct.raw, as_text(strays[0])[:40], OTHER_MARK[mark]
        if strays[0] not in self.only_under[other]:
            remedy = messages.remedy_for_a_cell(raw, first, strays[0] in self.parsed)
        elif self.only_under[mark]:
            remedy = ""  # other cells rule the other mark out
        else:
            remedy = f", or give {raw.option('decimal', other)} if that is the decimal mark"
        return UnreadableColumn(
            f"{raw.subject} is mostly numbers of one form, but has {distinct.show(strays)}. "
            f"Correct that{remedy}{messages.if_labels(raw, may_be_labels)}."
        )


class Numbers(NamedTuple):
    by_cell: dict[Any, Any]  # without the cells that are words, or in another notation
    mark: str
    unit: str
    findings: list[Finding]


def read_numbers(distinct: DistinctCells, notation: Notation, use: str) -> Numbers:
    """The cells that are numbers in the column's one notation, and warnings on doubtful ones."""
    raw = distinct.raw
    mark, findings = notation.decimal_mark(raw)
    by_cell, unit = notation.read(mark)
    if use != "numbers" and mark == "," and not raw.decimal and notation.has_comma_ticks():
        cell = distinct.show(notation.only_under[","][:1])
        if raw.decimal_marks != {","}:
            raise UnreadableColumn(messages.comma_ticks(raw, cell))
        findings.append(messages.comma_ticks_read_as_number(raw, cell))
    if ticks := notation.space_ticks():
        findings.append(messages.space_ticks(raw, distinct.show(ticks), use == "covariate"))
    texts = (cell for cell in notation.parsed if isinstance(cell, str))
    if losses := [c for c in texts if c[0] == "(" and notation.parsed[c].unit in ("", "%")]:
        findings.append(messages.read_as_negative(raw, distinct.show(losses[:1])))
    return Numbers(by_cell, mark, unit, findings)


def mark_shown(cells: Iterable[Any]) -> str | None:
    """The decimal mark that a column's first cells show beyond doubt, if they are numbers."""
    texts = Counter(filter(None, (tidy(cell) for cell in cells if isinstance(cell, str))))
    notation = Notation(texts)
    marks = [mark for mark, evidence in notation.only_under.items() if evidence]
    if 2 * len(notation.parsed) < len(texts) or len(marks) != 1 or notation.has_comma_ticks():
        return None
    evidence, thousands = notation.only_under[marks[0]], notation.in_thousands(marks[0])
    return marks[0] if notation.n_rows(evidence) >= notation.n_rows(thousands) else None
