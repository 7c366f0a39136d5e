"""The one way in which a column writes its numbers: its decimal mark and its unit."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from slate.errors import InputError
from slate.findings import Finding, Kind
from slate.inputs.cells import Spelled, as_text, spelled, tidy
from slate.inputs.raw import Disagreement, Raw

_OTHER = {".": ",", ",": "."}
_SPACED = re.compile(r"(\d+)( \d{3})+")
_TICKS = re.compile(r"([1-9]\d?),([1-9]\d?)")


class Notation:
    """What the numbers among a column's distinct cells show. `rows` counts each cell."""

    def __init__(self, rows: Mapping[Any, int]) -> None:
        self.rows = rows
        self.numbers = {cell: found for cell in rows if (found := spelled(cell)).is_number}
        # The cells that are numbers under one mark only, and those that differ under the two.
        self.only: dict[str, list[str]] = {".": [], ",": []}
        self.ambiguous: list[str] = []
        for cell, (point, comma, _) in self.numbers.items():
            if point is None or comma is None:
                self.only["." if comma is None else ","].append(cell)
            elif point != comma:
                self.ambiguous.append(cell)

    def count(self, cells: Iterable[Any]) -> int:
        return sum(map(self.rows.__getitem__, cells))

    @property
    def could_be_ticks(self) -> bool:
        """Whether the commas could all be those of ticked options, as in 1, 2 and 1,2."""
        commas = self.only[","]
        has_single = len(self.numbers) > len(commas) + len(self.only["."]) + len(self.ambiguous)
        return bool(commas and has_single) and all(
            (ticks := _TICKS.fullmatch(cell)) and int(ticks[1]) < int(ticks[2]) for cell in commas
        )

    @property
    def spaced_ticks(self) -> list[str]:
        """Cells such as "1 999", if each begins with an option that other cells have alone."""
        spaced = {
            cell: ticks[1]
            for cell in self.numbers
            if isinstance(cell, str) and (ticks := _SPACED.fullmatch(cell))
        }
        alone = set(map(as_text, self.numbers)) if spaced else set()
        return list(spaced) if alone.issuperset(spaced.values()) else []

    @property
    def shown(self) -> str | None:
        """The mark that the cells show beyond doubt."""
        marks = [mark for mark, cells in self.only.items() if cells]
        if len(marks) != 1 or self.could_be_ticks:
            return None
        (mark,) = marks
        return mark if self.count(self.only[mark]) >= self.count(self._grouped(mark)) else None

    def _grouped(self, mark: str) -> list[str]:
        return [cell for cell in self.ambiguous if mark not in cell]

    def decimal_mark(self, raw: Raw) -> tuple[str, list[Finding]]:
        """The user's mark, or else the cells' own, or else the file's; and any doubt about it."""
        if raw.decimal:
            return raw.decimal, []
        mark = max(".,", key=lambda mark: self.count(self.only[mark]))
        witnesses = self.only[mark]
        if not self.ambiguous:
            return mark, []
        if not witnesses:
            mark = self._mark_of_the_file(raw)
        other, grouped = _OTHER[mark], self._grouped(mark)
        # A few cells like 4,5 do not turn many like 5.753 into thousands. 1.234,5 does.
        is_proved = any(other in cell for cell in witnesses)
        if 0 < self.count(witnesses) < self.count(grouped) and not is_proved:
            return other, []
        if grouped:
            doubt = f"{grouped[0]!r} was read as having a thousands separator"
        elif not witnesses and any(n.point == n.comma != 0 for n in self.numbers.values()):
            doubt = f"{self.ambiguous[0]!r}, among whole numbers, was read as having a decimal mark"
        else:
            return mark, []
        return mark, [
            Finding(
                Kind.READING,
                f"In {raw.title}, {doubt}.",
                f"If not, give {raw.option('decimal', other)}.",
            )
        ]

    def _mark_of_the_file(self, raw: Raw) -> str:
        points, commas = self._grouped(","), self._grouped(".")
        if points and commas:
            raise Disagreement(_either_mark(raw, min(points, commas, key=self.count)[0]))
        marks = raw.marks or ({"."} if points else set())
        if len(marks) != 1:
            raise InputError(_either_mark(raw, self.ambiguous[0]))
        return min(marks)

    def read(self, mark: str) -> tuple[dict[Any, Any], str]:
        """The number in each cell that has this mark and the column's unit, and that unit."""
        found = {cell: each for cell, each in self.numbers.items() if each.under(mark) is not None}
        units = {each.unit for each in found.values()}
        unit = self._unit(found) if units - {""} else ""
        return {
            cell: each.under(mark)
            for cell, each in found.items()
            # A currency sign is decoration, but is 13 among percentages 13% or 1300%?
            if each.unit == unit or (not each.unit and (unit != "%" or each.under(mark) == 0))
        }, unit

    def _unit(self, found: Mapping[Any, Spelled]) -> str:
        rows: Counter[str] = Counter()
        for cell, each in found.items():
            if each.unit or each.point != 0:
                rows[each.unit] += self.rows[cell]
        plain = rows.pop("", 0)
        unit = max(rows, key=rows.__getitem__)
        return "" if unit == "%" and rows[unit] <= plain else unit


def _either_mark(raw: Raw, cell: str) -> str:
    return (
        f"In {raw.title}, {cell!r} could have a decimal mark or a thousands separator. Give the "
        f"decimal mark, as {raw.option('decimal', '.')} or {raw.option('decimal', ',')}."
    )


def mark_shown(cells: Iterable[Any]) -> str | None:
    """The decimal mark that a column's first cells show, if they are mostly numbers."""
    texts = Counter(filter(None, (tidy(cell) for cell in cells if isinstance(cell, str))))
    notation = Notation(texts)
    return notation.shown if 2 * len(notation.numbers) >= len(texts) else None


def number_typed(text: str, mark: str) -> Any:
    """A number that the user typed, in a column's notation if it can be that."""
    found = spelled(as_text(text))
    return found.under(_OTHER[mark]) if found.under(mark) is None else found.under(mark)
