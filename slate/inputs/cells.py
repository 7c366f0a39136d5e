"""A column before it is read: its cells, their tidy text, and which of them are missing."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from string import ascii_lowercase
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from slate.errors import InputError, listing, option

# These mark a missing value, but could also be the label of a region or a person.
MISSING_WORDS = frozenset({"na", "nan", "null"})
MISSING = MISSING_WORDS.union(
    {"", ".", "n/a", "<na>"},
    {"#n/a", "#div/0!", "#name?", "#null!", "#num!", "#ref!", "#value!", "#calc!", "#spill!"},
    {"#error!"},  # Google Sheets'
    {f".{letter}" for letter in ascii_lowercase},  # Stata's and SAS's
)
_INVISIBLE = re.compile("[\u200b\u200e\u200f\ufeff]")
_WHOLE = re.compile(r"(?![+-]?[1-9]\d{0,2}[.,]000$)([+-]?\d+)[.,]0+")  # 7.0, but not 7,000

# In delimited text every cell is text, so being text says nothing. In memory it was meant.
Origin = Literal["delimited", "typed file", "memory"]


class RawColumn(NamedTuple):
    """A column's cells as they are stored, and what its table and the user say about them."""

    title: str  # for messages, such as "column 'age'"
    cells: pd.Series  # named after the column, and indexed by row
    origin: Origin = "memory"
    value_labels: Mapping[Any, str] = {}
    decimal_marks: frozenset[str] = frozenset()  # those that the rest of its file allows
    decimal: str | None = None  # as the user gave it
    na: Sequence[str] | None = None  # the values that the user declared missing
    has_options: bool = True  # whether the function called takes the options of `read_trial`

    @property
    def subject(self) -> str:
        """The title, to begin a sentence. An argument's name keeps its small letter."""
        return self.title[0].upper() + self.title[1:] if self.has_options else self.title

    def option(self, name: str, value: object) -> str:
        """An option of `read_trial`, for a message about this column."""
        return option(name, str(value)) + ("" if self.has_options else " to slate.read_trial")


class UnreadableColumn(InputError):
    """A column's cells cannot all be read in one way."""


@dataclass(frozen=True)
class Percent:
    """A share that a workbook shows as a percentage."""

    share: float

    def __str__(self) -> str:
        return f"{100 * self.share:.12g}%"


def tidy(text: str) -> str:
    """Remove the differences that a reader cannot see."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def as_text(cell: object) -> str:
    """A cell as a person sees it: 2.0 is "2", and Stata's 1.10000002 is "1.1"."""
    if isinstance(cell, float | np.floating):
        number = float(cell)
        if number.is_integer():
            return str(int(number))
        if abs(number) < 2**24 and float(np.float32(number)) == number:
            return str(np.float32(number))
    return tidy(str(cell))


def without_zeros(text: str) -> str:
    """7 for 7.0, which is how programs write a whole number in a column with gaps."""
    return whole[1] if (whole := _WHOLE.fullmatch(text)) else text


# Two texts count as the same if they have the same key. Each key below forgives more than the last.


def name_key(name: object) -> str:
    """For the names of columns and sheets: spacing and letter case do not matter."""
    return as_text(name).casefold()


def label_key(label: object, match_case: bool = False) -> str:
    """For the labels in a column: also, 7.0 is 7 and TRUE is 1. But 1.10 is not 1.1."""
    text = without_zeros(as_text(label))
    return {"true": "1", "false": "0"}.get(text.casefold(), text if match_case else text.casefold())


def value_key(value: object) -> str:
    """For a value that the user types: also, 1 finds 1.000, which might have been a thousand."""
    return re.sub(r"^([+-]?\d)[.,]000$", r"\1", label_key(value))


class DistinctCells:
    """A column's distinct cells, so that each is looked at once however many rows have it.

    Row i holds `cells[codes[i]]`, or nothing if its code is −1. Text is tidied. A cell becomes
    None if it is one of the `missing` marks, or has the same `key` as a value that the user
    declared missing. `declared` counts the rows that each of those values matched.
    """

    def __init__(
        self, raw: RawColumn, missing: Collection[str], key: Callable[[Any], str] = value_key
    ) -> None:
        self.raw = raw
        if raw.cells.dtype == "category":
            self.codes, cells = raw.cells.cat.codes.to_numpy(), raw.cells.cat.categories
        else:
            try:
                self.codes, cells = pd.factorize(raw.cells)
            except (TypeError, NotImplementedError):
                raise UnreadableColumn(
                    f"{raw.subject} holds lists. Give one value a row."
                ) from None
        self.n_rows = np.bincount(self.codes + np.intp(1), minlength=len(cells) + 1)[1:].tolist()
        self.cells = [_tidy_or_none(cell, missing) for cell in cells.tolist()]
        self.declared: Counter[str] = Counter()
        if raw.na:
            self._remove_declared(raw.na, key)

    def _remove_declared(self, values: Sequence[str], key: Callable[[Any], str]) -> None:
        """The user may name a labelled code by its number or by its label."""
        if key is value_key and len(set(map(key, self.cells))) < len(
            set(map(label_key, self.cells))
        ):
            key = label_key  # the column has both 9 and 9,000
        na = {key(value): value for value in values}
        labels = {as_text(code): label for code, label in self.raw.value_labels.items()}
        for k, cell in enumerate(self.cells):
            label = labels.get(as_text(cell), cell)
            if cell is not None and (value := na.get(key(cell), na.get(key(label)))) is not None:
                self.declared[value] += self.n_rows[k]
                self.cells[k] = None

    def counts(self) -> Counter[Any]:
        """How many rows hold each cell that is not missing."""
        found: Counter[Any] = Counter()
        for cell, n_rows in zip(self.cells, self.n_rows, strict=True):
            if cell is not None and n_rows:
                found[cell] = found.get(cell, 0) + n_rows
        return found

    def show(self, cells: list[Any]) -> str:
        """Some cells for a message, and the row of the first."""
        codes = [k for k, cell in enumerate(self.cells) if cell == cells[0]]
        row = self.raw.cells.index[np.isin(self.codes, codes).argmax()]
        first, *others = map(as_text, cells)
        return f"{listing([first])} in row {row}" + (f" (also {listing(others)})" if others else "")

    def by_row(self, values: Mapping[Any, Any], dtype: type) -> np.ndarray:
        """Each row's value, given that of each cell. It is NaN for a cell that has none."""
        by_code = [*(values.get(cell, np.nan) for cell in self.cells), np.nan]
        return pd.Series(by_code, dtype=dtype).to_numpy()[self.codes]


def _tidy_or_none(cell: Any, missing: Collection[str]) -> Any:
    if isinstance(cell, str):
        return None if (text := tidy(cell)).casefold() in missing else text
    # Arrow's NaN is not its missing value.
    return None if isinstance(cell, float) and np.isnan(cell) else cell
