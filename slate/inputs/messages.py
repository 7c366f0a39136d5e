"""The words for what the reading of a column finds. A `Finding` warns, and plain text refuses."""

from collections.abc import Mapping
from typing import Any

from slate.errors import listing, option
from slate.findings import Finding, Kind
from slate.inputs.cells import RawColumn, as_text

_MOST_LABELS_SHOWN = 20


def _make_categorical(raw: RawColumn) -> str:
    if raw.has_options:
        return f"give {raw.option('categorical', raw.cells.name)}"
    return "declare the column categorical"


def if_labels(raw: RawColumn, may_be_labels: bool = True) -> str:
    return f"; if its values are labels, {_make_categorical(raw)}" if may_be_labels else ""


# Numbers


def unknown_decimal_mark(raw: RawColumn, cell: str) -> str:
    return (
        f"In {raw.title}, {cell!r} could have a decimal mark or a thousands separator. Give the "
        f"decimal mark, as {raw.option('decimal', '.')} or {raw.option('decimal', ',')}."
    )


def read_as_thousands(raw: RawColumn, cell: str, other_mark: str) -> Finding:
    return Finding(
        Kind.READING,
        f"In {raw.title}, {cell!r} was read as having a thousands separator.",
        f"If not, give {raw.option('decimal', other_mark)}.",
    )


def read_as_decimals(raw: RawColumn, cell: str, other_mark: str) -> Finding:
    return Finding(
        Kind.READING,
        f"In {raw.title}, {cell!r}, among whole numbers, was read as having a decimal mark.",
        f"If not, give {raw.option('decimal', other_mark)}.",
    )


def read_as_negative(raw: RawColumn, shown: str) -> Finding:
    return Finding(Kind.READING, f"In {raw.title}, {shown} was read as negative, as in accounts.")


def comma_ticks(raw: RawColumn, shown: str) -> str:
    return (
        f"In {raw.title}, {shown} could be two ticked options. "
        f"If it is a number, give {raw.option('decimal', ',')}{if_labels(raw)}."
    )


def comma_ticks_read_as_number(raw: RawColumn, shown: str) -> Finding:
    return Finding(
        Kind.READING, f"{comma_ticks(raw, shown)} It was read as a number, like others in the file."
    )


def space_ticks(raw: RawColumn, shown: str, may_be_labels: bool) -> Finding:
    return Finding(
        Kind.READING,
        f"In {raw.title}, {shown} was read as one number, but could be two ticked options.",
        f"If so, {_make_categorical(raw)}." if may_be_labels else "",
    )


def remedy_for_a_cell(raw: RawColumn, cell: str, is_number: bool) -> str:
    """What follows "Correct that". Marking "(364)" or "<5" missing would drop the low values."""
    if not is_number and any(map(str.isdigit, cell)):
        return ": write a plain number, with any minus sign in front"
    zero = ": write 0 if it means zero, as in accounts" if cell in ("-", "–") else ""
    return f"{zero}, or give {raw.option('na', cell)} if it means missing"


def numbers_merged(raw: RawColumn, one: str, other: str) -> Finding:
    return Finding(
        Kind.READING,
        f"In {raw.title}, {one!r} and {other!r} were read as one number.",
        f"If they are labels, read that column with {option('verbatim', True)}.",
    )


# Labelled codes that are read as numbers


def direction_of_codes(raw: RawColumn, low: Any, high: Any) -> Finding:
    labels = raw.value_labels
    return Finding(
        Kind.CODING,
        f"{raw.subject} is read as its codes, in which {labels[low]!r} is {as_text(low)} and "
        f"{labels[high]!r} is {as_text(high)}, so an increase means more of {labels[high]!r}.",
    )


def labelled_codes(raw: RawColumn, labels: Mapping[Any, str], may_be_labels: bool) -> Finding:
    shown = [f"{as_text(code)} {label!r}" for code, label in labels.items()]
    more = " and more" if len(shown) > _MOST_LABELS_SHOWN else ""
    return Finding(
        Kind.VALUES,
        f"{raw.subject} is read as numbers, including the labelled codes "
        f"{', '.join(shown[:_MOST_LABELS_SHOWN])}{more}.",
        f"If one of them means missing, give {raw.option('na', f'{raw.cells.name}=CODE')}"
        f"{if_labels(raw, may_be_labels)}.",
    )


# Labels


def digits_as_categories(raw: RawColumn) -> Finding:
    return Finding(
        Kind.READING,
        f"{raw.subject} holds whole numbers as text, so they were read as categories.",
        f"If they are amounts, convert it or give {raw.option('numeric', raw.cells.name)}; "
        "if not, declare it categorical.",
    )


def labels_merged(raw: RawColumn, pair: tuple[Any, Any], can_keep_case: bool = False) -> Finding:
    return Finding(
        Kind.READING,
        f"In {raw.title}, labels spelled nearly alike, such as {listing(map(as_text, pair))}, "
        "were read as one.",
        f"To keep letter case apart, {_make_categorical(raw)}." if can_keep_case else "",
    )


def labels_kept_apart(raw: RawColumn, one: str, other: str) -> Finding:
    return Finding(Kind.READING, f"In {raw.title}, {one!r} and {other!r} are read as two labels.")


def missing_word_as_label(raw: RawColumn, word: str) -> Finding:
    return Finding(
        Kind.READING,
        f"In {raw.title}, {word!r} is read as a label.",
        f"If it marks a missing value, give {raw.option('na', word)}.",
    )


def rounded_identifier(raw: RawColumn, label: object) -> Finding:
    return Finding(
        Kind.READING,
        f"In {raw.title}, {label} looks like a long identifier that was rounded, so different "
        "ones may have become one.",
        "Store the column as text from the start.",
    )
