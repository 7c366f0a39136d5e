"""Every number of every fit, for a program to read. New columns go at the end."""

from typing import Any

import pandas as pd

from slate.analysis.inference import recommended_method, sample_of
from slate.analysis.result import LateResult, compare, set_columns
from slate.errors import printable
from slate.files.trial import Trial
from slate.files.writing.paper_table import Fits, titles


def unrounded(trial: Trial, fits: Fits) -> pd.DataFrame:
    """`compare`, after the outcome's name and before what else a paper's table needs."""
    rows = [_more(trial, *pair) for pair in zip(titles(trial, fits), fits.values(), strict=True)]
    more = pd.DataFrame(rows, index=list(fits))
    return compare(fits, guarded=True).join(more).reset_index(names="outcome")


def _more(trial: Trial, label: str, fit: LateResult) -> dict[str, Any]:
    control, treated = sample_of(fit).control, sample_of(fit).treated
    ends = set_columns(fit.recommended)
    return {
        "control_mean": control.mean_outcome,
        "take_up_control": control.take_up,
        "take_up_treatment": treated.take_up,
        "robust_f": fit.first_stage.robust_f,
        "lost_control": control.share_lost,
        "lost_treatment": treated.share_lost,
        "label": label,
        "covariates": ", ".join(trial.covariates),
        "notes": " ".join([*fit.notes, *fit.cautions]),
        "recommended": str(fit.recommended),
        "recommended_low": ends["low"],
        "recommended_high": ends["high"],
        "recommended_pvalue": fit.pvalue(method="recommended"),
        "recommended_method": recommended_method(fit),
        "effective_size": fit.effective_size,
        "treatment_mean": treated.mean_outcome,
        "n_control": control.n,
        "n_treatment": treated.n,
    }


def as_csv(trial: Trial, fits: Fits) -> bytes:
    def without_formula(words: str) -> str:
        # A spreadsheet would run these as formulas. The apostrophe is its own mark for text.
        is_formula = words.lstrip().startswith(tuple("=+-@"))
        return f"'{printable(words)}" if is_formula else printable(words)

    table = unrounded(trial, fits)
    for column in ("outcome", "label", "covariates", "notes"):
        table[column] = table[column].map(without_formula)
    # The byte-order mark tells Excel that ∞ and ∪ are UTF-8.
    return table.to_csv(index=False, lineterminator="\n").encode("utf-8-sig")
