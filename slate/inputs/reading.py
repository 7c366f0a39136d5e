"""Turn a column's cells into numbers or into labels, according to what the column is for.

`late` and `read_trial` both call `read_column`. Cells that disagree with one another are
refused, and whatever was in doubt draws a warning.
"""

from collections import Counter
from collections.abc import Collection, Mapping
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from slate.findings import Finding, Kind
from slate.inputs import messages
from slate.inputs.cells import (
    MISSING,
    MISSING_WORDS,
    DistinctCells,
    RawColumn,
    UnreadableColumn,
    as_text,
    label_key,
    name_key,
)
from slate.inputs.labels import (
    categories,
    code_names,
    identifier_key,
    labelled_code_findings,
    lookalikes,
    merge_spellings,
    rounding_findings,
)
from slate.inputs.numbers import OTHER_MARK, Notation, is_number, parse_number, read_numbers

Use = Literal[
    "numbers",  # an outcome, a dose or a weight
    "covariate",  # numbers or categories, whichever most of its cells are
    "categories",  # a covariate declared categorical
    "identifiers",  # blocks and clusters, in which letter case may matter
    "cased identifiers",  # those declared categorical, in which it does
    "arms",  # labels, with labelled codes left as codes; NA is never an arm
    "subgroups",  # likewise, but NA may be a subgroup
]
# What pandas' `infer_dtype` calls columns that can be read.
NUMERIC = ("integer", "floating", "mixed-integer-float", "boolean", "decimal", "empty")
TEXT = ("string", "mixed", "mixed-integer", "categorical")
_IDENTIFIER_KEYS: dict[str, Any] = {
    "identifiers": identifier_key,
    "cased identifiers": partial(label_key, match_case=True),
}


class Reading(NamedTuple):
    """A column's values, and how they were read."""

    values: Any  # an array of floats, or a Categorical
    form: str  # in words, such as "numbers" or "yes as 1 and no as 0"
    findings: tuple[Finding, ...] = ()
    declared: Mapping[str, int] = {}  # the rows that each of the user's missing codes matched
    is_binary: bool = False  # whether the cells were two answers, which became 0 and 1


def read_column(raw: RawColumn, use: Use) -> Reading:
    """Read all the cells of a column in one way, or raise an error that shows a cell."""
    stored = infer_dtype(raw.cells, skipna=True)
    if use == "identifiers" and stored == "categorical":
        return _read_labels(raw, "cased identifiers")
    if use not in ("numbers", "covariate"):
        if stored in ("integer", "floating", "boolean") and not (raw.na or raw.value_labels):
            return _numbers_as_labels(raw, stored)
        return _read_labels(raw, use)
    if stored not in NUMERIC + TEXT:
        raise UnreadableColumn(
            f"{raw.subject} holds {stored} values. Convert it to numbers or to categories."
        )
    if use == "covariate" and (stored == "categorical" or _has_a_label_for_every_code(raw)):
        return _read_labels(raw, "categories")
    if stored in NUMERIC and not raw.value_labels:
        values = raw.cells.to_numpy(dtype=float, na_value=np.nan)
        mark = raw.decimal or max(raw.decimal_marks, default=".")
        values, declared = _without_missing_codes(values, raw.na or (), mark)
        return Reading(values, "numbers", declared=declared)
    return _read_cell_by_cell(raw, use)


def _has_a_label_for_every_code(raw: RawColumn) -> bool:
    """Such a covariate is categorical, unless it is an indicator already."""
    if not raw.value_labels:
        return False
    codes = set(map(as_text, DistinctCells(raw, MISSING).counts()))
    return codes <= set(map(as_text, raw.value_labels)) and not codes <= {"0", "1"}


def _read_cell_by_cell(raw: RawColumn, use: Use) -> Reading:
    """Text or labelled codes, as numbers. A covariate that is mostly words is categories."""
    distinct = DistinctCells(raw, MISSING, name_key)  # 99.0 is matched once its mark is known
    notation = Notation(distinct.counts())
    if reading := _read_yes_and_no(distinct, notation.counts, use):
        return reading
    if not notation.is_mostly_numbers():
        # A spreadsheet makes a date of a label such as 5-9, so dates among text are labels too.
        others = [cell for cell in notation.counts if cell not in notation.parsed]
        texts = [cell for cell in others if isinstance(cell, str)]
        if use == "covariate" and texts:
            return _read_labels(raw, "categories")
        raise UnreadableColumn(
            f"{raw.subject} holds {'text' if texts else 'dates'}, such as "
            f"{distinct.show(texts or others)}. Convert it to numbers."
        )
    is_digits = all(isinstance(cell, str) and cell.isdecimal() for cell in notation.counts)
    if use == "covariate" and raw.origin == "memory" and notation.counts and is_digits:
        reading = _read_labels(raw, "categories")
        return reading._replace(findings=(*reading.findings, messages.digits_as_categories(raw)))

    by_cell, mark, unit, findings = read_numbers(distinct, notation, use)
    if strays := [cell for cell in notation.counts if cell not in by_cell]:
        raise notation.refusal(distinct, strays, mark, may_be_labels=use == "covariate")
    values, declared = _without_missing_codes(distinct.by_row(by_cell, float), raw.na or (), mark)
    if raw.value_labels:
        findings += labelled_code_findings(raw, values, may_be_labels=use == "covariate")
    form = "percentages, as shares," if unit == "%" else "numbers"
    return Reading(values, form, tuple(findings), distinct.declared + declared)


def _read_yes_and_no(distinct: DistinctCells, cells: Collection[Any], use: Use) -> Reading | None:
    """True and false as 1 and 0; and yes and no too, where numbers are needed."""
    raw = distinct.raw
    if not 0 < len(cells) < 20:
        return None
    labels = raw.value_labels if use == "numbers" else {}
    words = {cell: str(labels.get(cell, cell)).casefold() for cell in cells}
    if set(words.values()) <= {"true", "false"}:
        yes, no = "true", "false"
    elif set(words.values()) <= {"yes", "no"} and use == "numbers":
        yes, no = "yes", "no"
    else:
        return None
    values = {cell: word == yes for cell, word in words.items()}
    if labels and all(code == value for code, value in values.items()):
        return None  # the codes are 1 and 0 already
    finding = Finding(Kind.CODING, f"In {raw.title}, {yes} was read as 1 and {no} as 0.")
    findings = (finding,) if labels or yes == "yes" else ()
    form = f"{yes} as 1 and {no} as 0"
    return Reading(distinct.by_row(values, float), form, findings, distinct.declared, True)


def _without_missing_codes(
    values: np.ndarray, na: Collection[str], mark: str
) -> tuple[np.ndarray, Counter[str]]:
    """The values with NaN for each of the user's codes, and the rows that each code matched."""
    declared: Counter[str] = Counter()
    for code in na:
        parsed = parse_number(as_text(code))
        number = parsed.under(OTHER_MARK[mark] if parsed.under(mark) is None else mark)
        if number is None:
            continue
        with np.errstate(over="ignore"):  # Stata's default type keeps 999.9 as 999.900024
            is_single = np.array_equal(values, values.astype(np.float32), equal_nan=True)
            found = values == (float(np.float32(number)) if is_single and number % 1 else number)
        values = np.where(found, np.nan, values)
        declared[code] += int(found.sum())
    return values, declared


def missing_marks(raw: RawColumn, use: Use) -> Collection[str]:
    """The marks of a missing label. NA is a label if the table or the user says so."""
    is_label = raw.na is not None or raw.cells.dtype == "category" or use == "subgroups"
    if not is_label and raw.origin != "delimited":
        is_label = not any(map(is_number, DistinctCells(raw, MISSING).cells))
    return MISSING - MISSING_WORDS if is_label and use != "arms" else MISSING


def _read_labels(raw: RawColumn, use: Use) -> Reading:
    """Categories, in which a labelled code has its label and near spellings are merged."""
    distinct, findings = DistinctCells(raw, missing_marks(raw, use)), []
    is_chosen_by_name = use in ("arms", "subgroups")  # which may be a code or its label
    if raw.value_labels and not is_chosen_by_name:
        names = code_names(distinct.counts(), raw.value_labels)
        labels = [names.get(code) for code in distinct.cells]
    else:
        labels, pair = merge_spellings(distinct.cells, _IDENTIFIER_KEYS.get(use, label_key))
        if pair and use != "arms":  # whose labels the summary shows
            differ_in_case = len({label_key(label, match_case=True) for label in pair}) > 1
            can_keep_case = differ_in_case and use == "identifiers"
            findings.append(messages.labels_merged(raw, pair, can_keep_case))
    values = categories(distinct.codes, labels)

    is_declared = raw.cells.dtype == "category"
    if is_declared and labels == raw.cells.cat.categories.tolist():
        values = raw.cells.array  # untouched, so its labels keep their type
    if not (is_declared or is_chosen_by_name):
        findings += rounding_findings(raw, values.categories)
        texts = [label for label in values.categories.tolist() if isinstance(label, str)]
        if words := [text for text in texts if text.casefold() in MISSING_WORDS]:
            findings.append(messages.missing_word_as_label(raw, words[0]))
    # `read_trial` hands its categories to `late`, and only one of the two should say this.
    is_last_reading = use in _IDENTIFIER_KEYS and not raw.has_options
    is_first_reading = use == "categories" and not is_declared
    if (is_last_reading or is_first_reading) and (pair := lookalikes(values.categories.tolist())):
        findings.append(messages.labels_kept_apart(raw, *pair))
    return Reading(values, "labels", tuple(findings), distinct.declared)


def _numbers_as_labels(raw: RawColumn, stored: str) -> Reading:
    """Labels that are numbers. Whole ones never pass through floats, where long ones merge."""
    if stored != "floating":
        return Reading(pd.Categorical(raw.cells), "labels")
    # Arrow tells NaN from missing, and a gap turns whole labels into floats.
    values = pd.Categorical(raw.cells.to_numpy(dtype=float, na_value=np.nan))
    labels = values.categories.to_numpy()
    if (abs(labels) < 2**53).all() and (labels % 1 == 0).all():
        values = values.rename_categories(labels.astype(np.int64))
    return Reading(values, "labels", tuple(rounding_findings(raw, values.categories)))
