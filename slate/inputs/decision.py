"""The one decision about a column: numbers or labels, and which.

`late`, `read_trial` and `read_table` all come here. Cells that disagree with one another are
refused, and whatever was in doubt is said.
"""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype, is_string_dtype

from slate.errors import option
from slate.findings import Finding, Kind
from slate.inputs.cells import (
    MISSING,
    MISSING_WORDS,
    Percent,
    as_text,
    cased_key,
    is_number,
    label_key,
    spelling_key,
)
from slate.inputs.distinct import Distinct
from slate.inputs.labels import (
    categories,
    code_names,
    identifier_key,
    lookalikes,
    means_no,
    means_no_answer,
    merge_spellings,
    spelling_notes,
)
from slate.inputs.notation import Notation, number_typed
from slate.inputs.raw import Disagreement, Raw

Want = Literal[
    "numbers",  # an outcome, a dose or a weight
    "either",  # a covariate
    "labels",  # a covariate declared categorical
    "identifiers",  # blocks and clusters, in which letter case may matter
    "cased identifiers",  # those declared categorical, in which it does
    "arms",  # labels, with labelled codes left as codes; NA is never an arm
    "subgroups",  # likewise, but NA may be a subgroup
    "cells",  # no role yet: numbers become numbers, and all else stays as it is
]
_LOGICAL, _ANSWERS = {"true": True, "false": False}, {"yes": 1, "no": 0}
_NUMERIC = ("integer", "floating", "mixed-integer-float", "boolean", "decimal", "empty")
_TEXT = ("string", "mixed", "mixed-integer", "categorical")
_SPELLINGS = {"identifiers": identifier_key, "cased identifiers": cased_key}
_BRACKETED = re.compile(r"\([\d ]+%?\)")
_SHORTENED = re.compile(r"\d([.,]\d+)?[eE]\+\d\d")  # as a spreadsheet saves a long number


class Reading(NamedTuple):
    """A column's values, and the evidence on how they were read."""

    values: Any  # floats or a Categorical; for "cells", a Series
    form: str
    findings: tuple[Finding, ...] = ()
    declared: Mapping[str, int] = {}  # the rows that each of the user's missing codes matched


def read_column(raw: Raw, want: Want) -> Reading:
    """Read all the cells of a column in one way, or raise an error that shows a cell."""
    kind = infer_dtype(raw.cells, skipna=True)
    if want == "identifiers" and kind == "categorical":
        want = "cased identifiers"
    if want not in ("numbers", "either", "cells"):
        if kind in ("integer", "floating", "boolean") and not (raw.na or raw.value_labels):
            values = _numbered_labels(raw.cells, kind)
            return Reading(values, "labels", tuple(_rounding_notes(raw, values.categories)))
        return _labels(raw, want)
    if want == "cells" and kind in _NUMERIC + _TEXT and is_string_dtype(raw.cells.dtype):
        return _by_majority(raw, want)  # the dtype may be object, as for integers with gaps
    if want == "cells":
        return Reading(raw.cells.infer_objects(), "as stored")
    if kind not in _NUMERIC + _TEXT:
        raise Disagreement(
            f"{raw.subject} holds {kind} values. Convert it to numbers or to categories."
        )
    if want == "either" and (kind == "categorical" or _is_all_labelled(raw)):
        return _labels(raw, "labels")
    if kind in _NUMERIC and not raw.value_labels:
        numbers = raw.cells.to_numpy(dtype=float, na_value=np.nan)
        return _checked(raw, want, Reading(numbers, "numbers"))
    return _by_majority(raw, want)


def _is_all_labelled(raw: Raw) -> bool:
    if not raw.value_labels:
        return False
    codes = set(map(as_text, Distinct(raw, MISSING).counts()))
    return codes <= set(map(as_text, raw.value_labels)) and not codes <= {"0", "1"}


def _by_majority(raw: Raw, want: Want) -> Reading:
    """Numbers, or for a covariate labels, if that is what most of the cells are."""
    distinct = Distinct(raw, MISSING, label_key)  # 99.0 is matched once its mark is known
    rows = distinct.counts()
    words = {cell: str(cell).casefold() for cell in rows} if len(rows) < 20 else {}
    if want == "numbers" and raw.value_labels:
        words = {cell: raw.value_labels.get(cell, word).casefold() for cell, word in words.items()}
    for truth in (_LOGICAL, _ANSWERS) if want == "numbers" else (_LOGICAL,):
        if words and set(words.values()) <= truth.keys():
            values = {cell: truth[word] for cell, word in words.items()}
            if not raw.value_labels or any(code != value for code, value in values.items()):
                return _truths(distinct, values, want)

    notation = Notation(rows)
    if 2 * notation.count(notation.numbers) < rows.total():
        others = [cell for cell in rows if cell not in notation.numbers]
        if want == "cells":
            return _as_they_are(Distinct(raw, _marks(raw, want)))
        # A spreadsheet makes a date of a label such as 5-9, so dates among text are labels too.
        texts = [cell for cell in others if isinstance(cell, str)]
        if want == "either" and texts:
            return _labels(raw, "labels")
        raise Disagreement(
            f"{raw.subject} holds {'text' if texts else 'dates'}, such as "
            f"{distinct.show(texts or others)}. Convert it to numbers."
        )
    if want == "either" and raw.origin == "memory" and _is_digits(rows):
        labels = _labels(raw, "labels")
        note = Finding(
            Kind.READING,
            f"{raw.subject} holds whole numbers as text, so they were read as categories.",
            f"If they are amounts, convert it or give {raw.option('numeric', str(raw.name))}; "
            "if not, declare it categorical.",
        )
        return labels._replace(findings=(*labels.findings, note))
    return _in_one_notation(distinct, notation, want)


def _in_one_notation(distinct: Distinct, notation: Notation, want: Want) -> Reading:
    raw = distinct.raw
    mark, findings = notation.decimal_mark(raw)
    numbers, unit = notation.read(mark)
    if want != "numbers" and mark == "," and not raw.decimal and notation.could_be_ticks:
        doubt = (
            f"In {raw.title}, {distinct.show(notation.only[','][:1])} could be two ticked options. "
            f"If it is a number, give {raw.option('decimal', ',')}{_or_categories(raw)}."
        )
        if raw.marks != {","}:
            raise Disagreement(doubt)
        findings.append(
            Finding(Kind.READING, f"{doubt} It was read as a number, like others in the file.")
        )
    if spaced := notation.spaced_ticks:
        text = (
            f"In {raw.title}, {distinct.show(spaced)} was read as one number, but could be "
            "two ticked options."
        )
        findings.append(
            Finding(Kind.READING, text, f"If so, {_declaring(raw)}." if want == "either" else "")
        )
    if losses := [
        cell
        for cell, found in notation.numbers.items()
        if str(cell)[0] == "(" and found.unit in ("", "%")
    ]:
        text = f"In {raw.title}, {distinct.show(losses[:1])} was read as negative, as in accounts."
        findings.append(Finding(Kind.READING, text))
    strays = [cell for cell in notation.rows if cell not in numbers]
    if want == "cells" and not any(map(is_number, strays)):
        if any(isinstance(cell, str) for cell in numbers) and (pair := lookalikes(numbers)):
            findings.append(
                Finding(
                    Kind.READING,
                    f"In {raw.title}, {pair[0]!r} and {pair[1]!r} were read as one number.",
                    f"If they are labels, read that column with {option('verbatim', True)}.",
                )
            )
        return _as_they_are(distinct, numbers)._replace(findings=tuple(findings))
    if strays:
        first = as_text(strays[0])[:40]
        remedy = f", or give {raw.option('na', first)} if it means missing"
        if _BRACKETED.fullmatch(first):
            remedy = ": if brackets mean a negative number, write a minus sign"
        elif first in ("-", "–"):
            remedy = f": write 0 if it means zero, as in accounts{remedy}"
        elif strays[0] in notation.only[other := "." if mark == "," else ","]:
            remedy = f", or give {raw.option('decimal', other)} if that is the decimal mark"
            remedy *= not notation.only[mark]  # or else other cells rule it out
        raise Disagreement(
            f"{raw.subject} is mostly numbers of one form, but has {distinct.show(strays)}. "
            f"Correct that{remedy}{_or_categories(raw) * (want != 'numbers')}."
        )
    form = "percentages, as shares," if unit == "%" else "numbers"
    reading = Reading(distinct.spread(numbers, float), form, tuple(findings), distinct.declared)
    return _checked(raw, want, reading, mark)


def _is_digits(cells: Collection[Any]) -> bool:
    return bool(cells) and all(isinstance(cell, str) and cell.isdecimal() for cell in cells)


def _declaring(raw: Raw) -> str:
    if raw.has_options:
        return f"give {raw.option('categorical', str(raw.name))}"
    return "declare the column categorical"


def _or_categories(raw: Raw) -> str:
    return f"; if its values are labels, {_declaring(raw)}"


def _truths(distinct: Distinct, values: Mapping[Any, int], want: Want) -> Reading:
    if want == "cells":
        return _as_they_are(distinct, values)
    is_logical = all(isinstance(value, bool) for value in values.values())
    form = "true as 1 and false as 0" if is_logical else "yes as 1 and no as 0"
    yes, no = ("true", "false") if is_logical else ("yes", "no")
    said = f"In {distinct.raw.title}, {yes} was read as 1 and {no} as 0."
    findings = () if is_logical and not distinct.raw.value_labels else (Finding(Kind.CODING, said),)
    return Reading(distinct.spread(values, float), form, findings, distinct.declared)


def _as_they_are(distinct: Distinct, numbers: Mapping[Any, Any] | None = None) -> Reading:
    values = {c: str(c) if isinstance(c, Percent) else c for c in distinct.cells if c is not None}
    values |= numbers or {}
    cells = pd.Series(distinct.spread(values, object))
    # Beside a gap, long whole numbers would become floats and merge.
    is_long = any(isinstance(value, int) and abs(value) > 2**53 for value in values.values())
    return Reading(cells if is_long and cells.hasnans else cells.infer_objects(), "as stored")


def unread(raw: Raw) -> pd.Series:
    """The tidy cells of a column that `read_column` refused."""
    try:
        return _as_they_are(Distinct(raw, MISSING)).values
    except Disagreement:
        return raw.cells


def _checked(raw: Raw, want: Want, reading: Reading, mark: str | None = None) -> Reading:
    """Take the user's missing codes out of numbers, and point out the file's labelled ones."""
    values, declared, findings = reading.values, Counter(reading.declared), list(reading.findings)
    mark = mark or raw.decimal or max(raw.marks, default=".")
    for code in raw.na or ():
        if (number := number_typed(code, mark)) is None:
            continue
        with np.errstate(over="ignore"):  # Stata's default type keeps 999.9 as 999.900024
            is_single = np.array_equal(values, values.astype(np.float32), equal_nan=True)
            found = values == (float(np.float32(number)) if is_single and number % 1 else number)
        if found.any():
            values = np.where(found, np.nan, values)
            declared[code] += int(found.sum())
    if raw.value_labels:
        findings += _labelled_code_findings(
            raw, want, pd.unique(values[~np.isnan(values)]).tolist()
        )
    return Reading(values, reading.form, tuple(findings), declared)


def _labelled_code_findings(raw: Raw, want: Want, values: list[float]) -> list[Finding]:
    """Warn if labelled codes that are read as numbers may run backwards, or hide a non-answer."""
    labels = {code: label for code, label in raw.value_labels.items() if code in values}
    shown = {code: f"{as_text(code)} {label!r}" for code, label in labels.items()}
    answers = sorted(code for code in labels if not means_no_answer(labels[code]))
    findings = []
    if len(answers) == 2 == len(values) - len(labels) + len(answers):
        low, high = answers
        if means_no(labels[high]) or not (answers == [0, 1] or means_no(labels[low])):
            text = (
                f"{raw.subject} is read as its codes, {shown[low]} and {shown[high]}, so an "
                f"increase means more of {labels[high]!r}."
            )
            findings.append(Finding(Kind.CODING, text))
    if len(answers) < len(labels) or (labels.keys() - {0} and not _is_scale(raw, values)):
        more = " and more" if len(shown) > 20 else ""
        findings.append(
            Finding(
                Kind.VALUES,
                f"{raw.subject} is read as numbers, including the labelled codes "
                f"{', '.join(list(shown.values())[:20])}{more}.",
                f"If one of them means missing, give {raw.option('na', f'{raw.name}=CODE')}"
                f"{_or_categories(raw) if want == 'either' else ''}.",
            )
        )
    return findings


def _is_scale(raw: Raw, values: list[float]) -> bool:
    """Whether the labels mark out a scale: evenly spaced codes, from below the values to above."""
    codes = np.sort([code for code in raw.value_labels if not isinstance(code, str)])
    below, above = codes[codes <= min(values)], codes[codes >= max(values)]
    if not (len(below) and len(above)):
        return set(values) <= {0, 1}
    steps = np.diff(codes[(below[-1] <= codes) & (codes <= above[0])])
    # Where only the two ends have labels, 99 at one end is a code if the values stop at 10.
    has_leap = np.diff(np.sort(values)).max(initial=0) >= steps.sum() / 2
    return len(set(steps)) <= 1 and (set(values) <= set(codes) or not has_leap)


def _marks(raw: Raw, want: Want) -> Collection[str]:
    """The marks of a missing label. NA is a label if the table or the user says so."""
    is_meant = raw.na is not None or raw.cells.dtype == "category" or want == "subgroups"
    if not is_meant and raw.origin != "delimited":
        cells = Distinct(raw, MISSING).cells
        is_meant = not any(map(is_number, cells))
    return MISSING - MISSING_WORDS if is_meant and want != "arms" else MISSING


def _labels(raw: Raw, want: Want) -> Reading:
    distinct = Distinct(raw, _marks(raw, want))
    labels, findings = distinct.cells, []
    if raw.value_labels and want not in ("arms", "subgroups"):
        names = code_names(distinct.counts(), raw.value_labels)
        labels = [names.get(code) for code in labels]
    else:
        labels = merge_spellings(labels, _SPELLINGS.get(want, spelling_key))
        remedy = f"To keep letter case apart, {_declaring(raw)}." * (want == "identifiers")
        if want != "arms":  # whose labels the summary shows
            findings = spelling_notes(raw.title, distinct.cells, labels, remedy)
    values = categories(distinct.codes, labels)
    if is_declared := raw.cells.dtype == "category":  # if untouched, its labels keep their type
        if labels == raw.cells.cat.categories.tolist():
            values = raw.cells.array
    elif want not in ("arms", "subgroups"):
        texts = [label for label in values.categories.tolist() if isinstance(label, str)]
        findings += _rounding_notes(raw, values.categories)
        if words := [text for text in texts if text.casefold() in MISSING_WORDS]:
            findings.append(
                Finding(
                    Kind.READING,
                    f"In {raw.title}, {words[0]!r} is read as a label.",
                    f"If it marks a missing value, give {raw.option('na', words[0])}.",
                )
            )
    # `read_trial` hands `late` categories, so of blocks and clusters only `late` says this.
    is_due = not raw.has_options if want in _SPELLINGS else want == "labels" and not is_declared
    if is_due and (pair := lookalikes(values.categories.tolist())):
        findings.append(
            Finding(
                Kind.READING, f"In {raw.title}, {pair[0]!r} and {pair[1]!r} are read as two labels."
            )
        )
    return Reading(values, "labels", tuple(findings), distinct.declared)


def _rounding_notes(raw: Raw, labels: pd.Index) -> list[Finding]:
    """Long identifiers that have been through a float have lost their last digits."""
    for label in labels.tolist() if labels.dtype.kind in "fO" else ():
        is_long = isinstance(label, float) and 2**53 <= abs(label) < np.inf
        if is_long or (isinstance(label, str) and _SHORTENED.fullmatch(label)):
            note = Finding(
                Kind.READING,
                f"In {raw.title}, {label} looks like a long identifier that was rounded, so "
                "different ones may have become one.",
                "Store the column as text from the start.",
            )
            return [note]
    return []


def _numbered_labels(cells: pd.Series, kind: str) -> pd.Categorical:
    """Labels that are numbers. Whole ones never pass through floats, where long ones merge."""
    if kind != "floating":
        return pd.Categorical(cells)
    # Arrow tells NaN from missing, and a gap turns whole labels into floats.
    values = pd.Categorical(cells.to_numpy(dtype=float, na_value=np.nan))
    labels = values.categories.to_numpy()
    if (abs(labels) < 2**53).all() and (labels % 1 == 0).all():
        return values.rename_categories(labels.astype(np.int64))
    return values
