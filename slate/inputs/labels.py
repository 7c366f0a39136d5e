"""Which labels are the same, what to call a labelled code, and what a label means."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from slate.errors import listing
from slate.findings import Finding, Kind
from slate.inputs.cells import (
    MISSING,
    as_text,
    cased_key,
    label_key,
    spelling_key,
    value_key,
    without_zeros,
)

_DECIMAL = re.compile(r"[+-]?\d+(\.\d*)?([eE][+-]?\d{1,3})?")
_MEANINGS = {
    **dict.fromkeys(["1", "yes", "treatment", "treated"], True),
    **dict.fromkeys(["0", "no", "control"], False),
}
_TRUTHS = {"yes": 1, "true": 1, "no": 0, "false": 0}
_LIKE_0 = re.compile(
    r"\b(control|compar|placebo|usual|wait.?list|untreated|(no|not|non|none|never|false)\b)"
)
_LIKE_1 = re.compile(r"\b(treat|interven|(yes|true)\b)", re.IGNORECASE)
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


def means_no(label: str) -> bool:
    return bool(_LIKE_0.search(label.casefold()))


def means_no_answer(label: str) -> bool:
    return bool(_NO_ANSWER.search(label))


def is_usual_way_round(zero: str, one: str) -> bool:
    """Whether the labels of codes 0 and 1 confirm that 1 is the treatment, or the yes.

    The lists of words only spare a warning. Labels that they do not know get one.
    """
    if value_key(zero) in ("", "0") and value_key(one) in ("", "1"):  # no labels at all
        return True
    if means_no(one):
        return False
    return means_no(zero) or bool(_LIKE_1.search(one) and not _LIKE_1.search(zero))


def code_names(codes: Iterable[Any], value_labels: Mapping[Any, str]) -> dict[Any, str]:
    """What to call each code: its label, with the code too if the label alone could mislead."""
    labels = {as_text(code): label for code, label in value_labels.items()}
    names = {code: labels.get(as_text(code)) or as_text(code) for code in codes}
    uses = Counter(map(spelling_key, names.values())) + Counter(MISSING)
    return {
        code: name if uses[spelling_key(name)] == 1 or name == as_text(code) else f"{name} ({text})"
        for (code, name), text in zip(names.items(), map(as_text, names), strict=True)
    }


def identifier_key(label: object) -> str:
    """The form in which "LYON" is "Lyon", but "aX" is not "Ax"."""
    text = cased_key(label)
    is_word = len(text) > 2 and text in (text.upper(), text.title(), text.capitalize())
    return text.casefold() if is_word else text


def merge_spellings(labels: Sequence[Any], key: Callable[[Any], str] = spelling_key) -> list[Any]:
    """Each label as first spelled, among those that share its `key`."""
    first: dict[str, Any] = {}
    return [None if label is None else first.setdefault(key(label), label) for label in labels]


def spelling_notes(
    title: str, labels: Sequence[Any], merged: Sequence[Any], remedy: str = ""
) -> list[Finding]:
    """A warning if labels merged, with the `remedy` if they differ in letter case."""
    for label, kept in zip(labels, merged, strict=True):
        if label is not kept and as_text(label) != as_text(kept):
            pair = listing(map(as_text, (kept, label)))
            note = f"In {title}, labels spelled nearly alike, such as {pair}, were read as one."
            return [
                Finding(Kind.READING, note, remedy if cased_key(label) != cased_key(kept) else "")
            ]
    return []


def lookalikes(labels: Iterable[Any]) -> tuple[str, str] | None:
    """Two labels that are equal as numbers, or but for their letter case, or are yes and 1."""
    first: dict[object, str] = {}
    for label in map(as_text, labels):
        word = label_key(label)
        key = Decimal(label) if _DECIMAL.fullmatch(label) else _TRUTHS.get(word, word)
        if without_zeros(first.setdefault(key, label)) != without_zeros(label):
            return first[key], label
    return None


def categories(codes: np.ndarray, labels: Iterable[Any]) -> pd.Categorical:
    """The label of each code. Equal labels merge; None, like the code −1, is missing."""
    merged, distinct = pd.factorize(pd.Series([*labels, None], dtype=object).to_numpy())
    index = pd.Index(distinct, dtype=object, tupleize_cols=False)
    return pd.Categorical.from_codes(merged.astype(np.int32)[codes], index, validate=False)
