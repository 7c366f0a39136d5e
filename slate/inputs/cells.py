"""One cell: its tidy text, whether it marks a missing value, and the number that it spells."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from string import ascii_lowercase
from typing import Any, NamedTuple

import numpy as np

# These mark a missing value, but could also be the label of a region or a person.
MISSING_WORDS = frozenset({"na", "nan", "null"})
MISSING = MISSING_WORDS | {"", ".", "n/a", "<na>"}
MISSING |= {"#n/a", "#div/0!", "#name?", "#null!", "#num!", "#ref!", "#value!"}
MISSING |= {"#calc!", "#spill!", "#error!"}  # the last is that of Google Sheets
MISSING |= {f".{letter}" for letter in ascii_lowercase}  # Stata's and SAS's

_INVISIBLE = re.compile("[\u200b\u200e\u200f\ufeff]")
_WHOLE = re.compile(r"(?![+-]?[1-9]\d{0,2}[.,]000$)([+-]?\d+)[.,]0+")  # 7.0, but not 7,000
_THREE_ZEROS = re.compile(r"([+-]?\d)[.,]000")
_LOGICAL = {"true": "1", "false": "0"}
_INFINITY = re.compile(r"[+-]?inf(inity)?", re.IGNORECASE | re.ASCII)
_PLAIN = re.compile(r"-?\d+\.(?:\d\d?|\d{4,})")
# A spreadsheet's accounting format writes a loss as ($364.00) or $ (364.00), and 0 as $ -.
_LOSS = re.compile(r"(?=.*[$€£¥₹.,])([$€£¥₹]?) ?\(([^()]+)\) ?([$€£¥₹%]?)")
_NIL = re.compile(r"([$€£¥₹]) ?[-–]|[-–] ?([$€£¥₹])")
_WITH_UNIT = re.compile(r"([+-]?)([$€£¥₹]) ?(.+)|(.+?) ?([$€£¥₹%])")


def _number_pattern(mark: str, separators: str) -> re.Pattern[str]:
    # Groups are of three digits, or of two and then three as in India.
    grouped = rf"[1-9]\d{{0,2}}([{separators}])(?:\d{{3}}\1)*\d{{3}}"
    lakhs = r"|[1-9]\d?,(?:\d\d,)+\d{3}" if mark == "." else ""
    digits = rf"(?:\d+|{grouped}{lakhs})(?:[{mark}]\d*)?|[{mark}]\d+"
    return re.compile(rf"[+-]?(?:{digits})(?:[eE][+-]?\d+)?")


# By decimal mark.
_NUMBER = {".": _number_pattern(".", ", '’"), ",": _number_pattern(",", ". '’")}
_TO_PYTHON = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}


@dataclass(frozen=True)
class Percent:
    """A share that a workbook shows as a percentage."""

    share: float

    def __str__(self) -> str:
        return f"{100 * self.share:.12g}%"


class Spelled(NamedTuple):
    """The number in a cell under each decimal mark, or None where it is not one."""

    point: Any = None
    comma: Any = None
    unit: str = ""  # a currency sign or %

    @property
    def is_number(self) -> bool:
        return self.point is not None or self.comma is not None

    def under(self, mark: str) -> Any:
        return self.point if mark == "." else self.comma


def spelled(cell: object) -> Spelled:
    """Read a cell, whose text is tidy, both ways: "1,234" is 1234 or 1.234."""
    if isinstance(cell, Percent):
        return Spelled(cell.share, cell.share, "%")
    if not isinstance(cell, str):
        return Spelled(cell, cell) if isinstance(cell, Real | Decimal | np.bool_) else Spelled()
    if _PLAIN.fullmatch(cell):  # the usual case, and several times quicker
        return Spelled(float(cell))
    text, unit = cell.replace("−", "-").replace("．", "."), ""
    if _INFINITY.fullmatch(text):
        return Spelled(float(text), float(text))
    if nil := _NIL.fullmatch(text):
        return Spelled(0, 0, nil[1] or nil[2])
    if loss := _LOSS.fullmatch(text):
        text = f"-{loss[1]}{loss[2].strip()}{loss[3]}"
    if parts := _WITH_UNIT.fullmatch(text):
        text, unit = parts[4] or parts[1] + parts[3], parts[5] or parts[2]
    return Spelled(_number(text, ".", unit), _number(text, ",", unit), unit)


def _number(text: str, mark: str, unit: str) -> float | None:
    if not _NUMBER[mark].fullmatch(text):
        return None
    text = text.translate(_TO_PYTHON[mark])
    if unit == "%":
        return float(text) / 100
    return int(text) if text.lstrip("+-").isdigit() and len(text) < 40 else float(text)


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


def label_key(value: object) -> str:
    """The form in which names are compared."""
    return as_text(value).casefold()


def without_zeros(text: str) -> str:
    """7 for 7.0, which is how programs write a whole number in a column with gaps."""
    return whole[1] if (whole := _WHOLE.fullmatch(text)) else text


def cased_key(label: object) -> str:
    """The form in which 7.0 is 7 and TRUE is 1, but 1.10 is not 1.1, nor 5,000 5."""
    text = without_zeros(as_text(label))
    return _LOGICAL.get(text.casefold(), text)


def spelling_key(label: object) -> str:
    """The form in which a column's labels are compared: `cased_key`, in any letter case."""
    return cased_key(label).casefold()


def value_key(value: object) -> str:
    """The form in which a typed value is matched to cells. Here 1.000 may be 1, too."""
    key = spelling_key(value)
    return whole[1] if (whole := _THREE_ZEROS.fullmatch(key)) else key


def is_number(cell: object) -> bool:
    return spelled(tidy(cell) if isinstance(cell, str) else cell).is_number


def is_word(cell: object) -> bool:
    """Whether a cell is text that is neither a number nor a mark of missingness."""
    return isinstance(cell, str) and label_key(cell) not in MISSING and not is_number(cell)
