"""Which labels are the same, what to call a labelled code, and what a label means."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from slate.findings import Finding
from slate.inputs import messages
from slate.inputs.cells import (
    MISSING,
    RawColumn,
    as_text,
    label_key,
    name_key,
    value_key,
    without_zeros,
)

_DECIMAL = re.compile(r"[+-]?\d+(\.\d*)?([eE][+-]?\d{1,3})?")
_SHORTENED = re.compile(r"\d([.,]\d+)?[eE]\+\d\d")  # as a spreadsheet saves a long number
_MEANINGS = {
    **dict.fromkeys(["1", "yes", "treatment", "treated"], True),
    **dict.fromkeys(["0", "no", "control"], False),
}
_TRUTHS = {"yes": 1, "true": 1, "no": 0, "false": 0}
_LIKE_CONTROL = re.compile(
    r"\b(control|compar|placebo|usual|wait.?list|untreated|(no|not|non|none|never|false)\b)",
    re.IGNORECASE,
)
_LIKE_TREATMENT = re.compile(r"\b(treat|interven|(yes|true)\b)", re.IGNORECASE)
_NO_ANSWER = re.compile(
    r"\b(refus|declin|missing|unknown|skip|inapp|invalid|no (answer|response|opinion|data)|"
    r"(do ?n.?t|can ?n?.?t) (know|say|remember)|not (appl|ask|answer|know|stat|report|sure)|"
    r"prefer not|(n/?a|dk|iap)\b)",
    re.IGNORECASE,
)


def meaning(label: object) -> bool | None:
    """Whether a label says treatment or control. None if that would take a guess."""
    return _MEANINGS.get(value_key(label))


def meanings(labels: Sequence[Any]) -> list[bool] | None:
    """The `meaning` of each of a column's labels, unless one has none, or 1,000 is beside 1."""
    keys = list(map(value_key, labels))
    if len(set(keys)) < len(keys) or not set(keys) <= _MEANINGS.keys():
        return None
    return [_MEANINGS[key] for key in keys]


def is_usual_way_round(zero: str, one: str) -> bool:
    """Whether the labels of codes 0 and 1 confirm that 1 is the treatment, or the yes.

    The lists of words only spare a warning. Labels that they do not know get one.
    """
    if value_key(zero) in ("", "0") and value_key(one) in ("", "1"):  # no labels at all
        return True
    if _LIKE_CONTROL.search(one):
        return False
    return bool(
        _LIKE_CONTROL.search(zero)
        or (_LIKE_TREATMENT.search(one) and not _LIKE_TREATMENT.search(zero))
    )


def code_names(codes: Iterable[Any], value_labels: Mapping[Any, str]) -> dict[Any, str]:
    """What to call each code: its label, with the code too if the label alone could mislead."""
    labels = {as_text(code): label for code, label in value_labels.items()}
    names = {code: labels.get(as_text(code)) or as_text(code) for code in codes}
    uses = Counter(map(label_key, names.values())) + Counter(MISSING)
    return {
        code: name if uses[label_key(name)] == 1 or name == as_text(code) else f"{name} ({text})"
        for (code, name), text in zip(names.items(), map(as_text, names), strict=True)
    }


def identifier_key(label: object) -> str:
    """The form in which "LYON" is "Lyon", but "aX" is not "Ax"."""
    text = label_key(label, match_case=True)
    is_word = len(text) > 2 and text in (text.upper(), text.title(), text.capitalize())
    return text.casefold() if is_word else text


def merge_spellings(
    labels: Sequence[Any], key: Callable[[Any], str]
) -> tuple[list[Any], tuple[Any, Any] | None]:
    """Each label as first spelled among those that share its `key`, and the first pair merged."""
    first: dict[str, Any] = {}
    merged = [None if label is None else first.setdefault(key(label), label) for label in labels]
    changed = ((new, old) for new, old in zip(merged, labels, strict=True) if new is not old)
    return merged, next((pair for pair in changed if as_text(pair[0]) != as_text(pair[1])), None)


def lookalikes(labels: Iterable[Any]) -> tuple[str, str] | None:
    """Two labels that are equal as numbers, or but for their letter case, or are yes and 1."""
    first: dict[object, str] = {}
    for label in map(as_text, labels):
        word = name_key(label)
        key = Decimal(label) if _DECIMAL.fullmatch(label) else _TRUTHS.get(word, word)
        if without_zeros(first.setdefault(key, label)) != without_zeros(label):
            return first[key], label
    return None


def categories(codes: np.ndarray, labels: Iterable[Any]) -> pd.Categorical:
    """The label of each code. Equal labels merge; None, like the code −1, is missing."""
    merged, distinct = pd.factorize(pd.Series([*labels, None], dtype=object).to_numpy())
    index = pd.Index(distinct, dtype=object, tupleize_cols=False)
    return pd.Categorical.from_codes(merged.astype(np.int32)[codes], index, validate=False)


def rounding_findings(raw: RawColumn, labels: pd.Index) -> list[Finding]:
    """Warn of long identifiers that have been through a float, and lost their last digits."""
    for label in labels.tolist() if labels.dtype.kind in "fO" else ():
        is_long = isinstance(label, float) and 2**53 <= abs(label) < np.inf
        if is_long or (isinstance(label, str) and _SHORTENED.fullmatch(label)):
            return [messages.rounded_identifier(raw, label)]
    return []


def labelled_code_findings(
    raw: RawColumn, values: np.ndarray, may_be_labels: bool
) -> list[Finding]:
    """Warn if labelled codes that are read as numbers may run backwards, or hide a non-answer."""
    used = set(values[~np.isnan(values)].tolist())
    labels = {code: label for code, label in raw.value_labels.items() if code in used}
    non_answers = {code for code, label in labels.items() if _NO_ANSWER.search(label)}
    answers, findings = sorted(used - non_answers), []
    code_of = {name_key(label): code for code, label in labels.items()}
    if code_of.get("yes", np.inf) < code_of.get("no", -np.inf):
        findings.append(messages.direction_of_codes(raw, code_of["yes"], code_of["no"]))
    elif len(answers) == 2 and labels.keys() >= set(answers):
        low_is_no, high_is_no = (_LIKE_CONTROL.search(labels[code]) for code in answers)
        if high_is_no or not (low_is_no or answers == [0, 1]):
            findings.append(messages.direction_of_codes(raw, *answers))
    if non_answers or (labels.keys() - {0} and not _is_scale(raw.value_labels, used)):
        findings.append(messages.labelled_codes(raw, labels, may_be_labels))
    return findings


def _is_scale(labelled: Iterable[Any], values: set[float]) -> bool:
    """Whether the labels mark out a scale: evenly spaced codes, from below the values to above."""
    codes = np.sort([code for code in labelled if not isinstance(code, str)])
    below, above = codes[codes <= min(values)], codes[codes >= max(values)]
    if not (len(below) and len(above)):
        return values <= {0, 1}
    steps = np.diff(codes[(below[-1] <= codes) & (codes <= above[0])])
    # Where only the two ends have labels, 99 at one end is a code if the values stop at 10.
    has_leap = np.diff(sorted(values)).max(initial=0) >= steps.sum() / 2
    return len(set(steps)) <= 1 and (values <= set(codes) or not has_leap)
