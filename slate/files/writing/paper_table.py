"""What a table of results says, in any format: a row for each outcome, and the notes."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from slate.analysis import digits, wording
from slate.analysis.inference import findings, recommended_method, sample_of
from slate.analysis.result import LateResult
from slate.files.trial import Trial
from slate.findings import UNPUBLISHED, Finding

Fits = Mapping[str, LateResult]

_SOURCES = {
    "two_stage": "The two-stage set is that of Zhong, Johansson and Zhang (2024).",
    "guarded": "A guarded set inverts the Anderson-Rubin test, under the larger of Neyman's and "
    "Fisher's margins of error.",
}
_MARKS = "†‡§¶"
_NUMBER = re.compile(r"(?<![\w.])([−-]?\d+(?:,\d{3})*(?:\.\d+)?(?:e[+−-]\d+)?%?)")


class Row(NamedTuple):
    title: str
    marks: str  # of the notes that are not true of every row
    fit: LateResult


class PaperTable(NamedTuple):
    caption: str
    rows: list[Row]
    has_compliers: bool  # if not, the estimate is the effect of assignment, and is shown once
    set_heading: str
    notes: list[str]  # the first is about every row, and each of the others starts with its mark


class Cells(NamedTuple):
    """A row's numbers, rounded."""

    control_mean: str
    treatment_mean: str
    assignment: tuple[str, str]  # with its standard error in parentheses, as is the next
    effect: tuple[str, str]
    pieces: list[str]
    pvalue: str
    n: str


def cells(fit: LateResult) -> Cells:
    sample, error, scale = sample_of(fit), fit.outcome_std_error, digits.effect_scale(fit)
    return Cells(
        digits.number(sample.control.mean_outcome, error),
        digits.number(sample.treated.mean_outcome, error),
        (digits.number(fit.outcome_effect, error), f"({digits.number(error, error)})"),
        (digits.number(fit.estimate, scale), f"({digits.number(fit.std_error, scale)})"),
        digits.pieces(fit.recommended, scale),
        digits.pvalue(fit.pvalue(method="recommended")),
        f"{fit.n:,}",
    )


def titles(trial: Trial, names: Iterable[str]) -> list[str]:
    """Each column's variable label, or its name. A label that is shared gets the name too."""
    labels = {name: " ".join(trial.labels.get(name, "").split()) or name for name in names}
    taken = list(labels.values())
    return [
        label if taken.count(label) == 1 or label == name else f"{label} ({name})"
        for name, label in labels.items()
    ]


def methods(trial: Trial, fit: LateResult) -> list[str]:
    """The arms, the take-up, the design and the analysis, as a paper must state them."""
    roles = {
        "Clusters are defined by": trial.clusters,
        "Blocks are defined by": trial.blocks,
        "Rerandomization balanced": trial.rerandomized,
    }
    take_up = [wording.take_up(fit, *titles(trial, [trial.received]))] if trial.received else []
    return [
        wording.arm_sizes(fit),
        *take_up,
        wording.assignment(fit),
        *(f"{role} {wording.in_a_list(titles(trial, n))}." for role, n in roles.items() if n),
        wording.adjustment(fit, titles(trial, trial.covariates)),
        *wording.student(fit),
    ]


def published(fit: LateResult) -> list[Finding]:
    """The findings that the reader of a paper needs, in the order of their kinds."""
    chosen = [found for found in findings(fit) if found.kind not in UNPUBLISHED]
    return sorted(chosen, key=lambda found: found.kind.value)


def _published_texts(fit: LateResult) -> list[str]:
    """Each once, and without the advice to the analyst."""
    return list(dict.fromkeys(found.text for found in published(fit)))


def paper_table(
    trial: Trial,
    fits: Fits,
    findings_of: Callable[[LateResult], Sequence[str]] = _published_texts,
) -> PaperTable:
    results, has_compliers = list(fits.values()), trial.received is not None
    caption, key = "Effects of assignment", ["Standard errors are in parentheses."]
    if has_compliers:
        caption += ", and of treatment on compliers"
        key.insert(0, "The effect on compliers is the sample LATE.")
    key.append("Means are unadjusted, and p is the set's p-value for no effect.")
    key.append("The effective size is the smaller arm's size over the kurtosis of the residuals.")
    key += [_SOURCES[method] for method in sorted(set(map(recommended_method, results)))]

    reasons = [[wording.reason(fit)] for fit in results]
    unguarded = [k for k, fit in enumerate(results) if recommended_method(fit) != "guarded"]
    if 0 < len(unguarded) < len(results):  # only the guarded rows are marked
        usual = " ".join(_said_once([reasons[k] for k in unguarded]).values())
        key.append(f"Unless a row's note says otherwise, {usual[0].lower()}{usual[1:]}")
        reasons = [[] if k in unguarded else reason for k, reason in enumerate(reasons)]
    said = [[*reason, *methods(trial, fit)] for reason, fit in zip(reasons, results, strict=True)]
    n_rows = len(trial.data) + sum(trial.left_out.values())
    any_left_out = bool(trial.left_out) or any(fit.n_dropped for fit in results)
    any_lost = any(map(wording.has_losses, results))
    for sentences, fit in zip(said, results, strict=True):
        if any_left_out:
            sentences.append(f"The data have {n_rows:,} rows.")
        if any_lost:
            sentences.append(wording.losses(fit))
        sentences += findings_of(fit)

    notes = _said_once(said)
    merged = " ".join(notes.values())
    if any(sentence not in merged for sentences in said for sentence in sentences):
        key.append("A range in these notes is over the outcomes.")
    key.append(notes.pop(tuple(range(len(fits))), ""))
    marks = {rows: _MARKS[k % 4] * (k // 4 + 1) for k, rows in enumerate(notes)}
    marked = [",".join(marks[rows] for rows in marks if k in rows) for k in range(len(fits))]
    return PaperTable(
        caption,
        list(map(Row, titles(trial, fits), marked, results)),
        has_compliers,
        f"{wording.level(results[0])} set",
        [" ".join(key), *(f"{marks[rows]} {note}" for rows, note in notes.items())],
    )


def _said_once(said: Sequence[Sequence[str]]) -> dict[tuple[int, ...], str]:
    """Gather each row's sentences under the rows that they are true of.

    Sentences that differ only in their numbers become one, with ranges.
    """
    by_words: dict[tuple[str, ...], dict[int, list[str]]] = defaultdict(dict)
    for row, sentences in enumerate(said):
        for sentence in sentences:
            parts = _NUMBER.split(sentence)
            words = tuple(parts[::2])
            while row in by_words[words]:  # a row's own sentences are never merged
                words += ("",)
            by_words[words][row] = parts
    notes = defaultdict(list)
    for rows in by_words.values():
        notes[tuple(rows)].append("".join(map(_span, zip(*rows.values(), strict=True))))
    return {rows: " ".join(sentences) for rows, sentences in notes.items()}


def _span(texts: Sequence[str]) -> str:
    """The one text, or the range of several numbers."""
    if len(set(texts)) == 1:
        return texts[0]
    low, *_, high = sorted(texts, key=lambda t: float(re.sub("[,%]", "", t).replace("−", "-")))
    return f"{low} to {high}"
