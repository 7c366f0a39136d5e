"""The result of an analysis, and its forms as a table, a dict, a plot and a summary."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from slate.analysis import wording
from slate.analysis.inference import METHODS, Inference, details, recommended_method
from slate.analysis.plots import plot_sets
from slate.analysis.summary import summary_html, summary_text
from slate.errors import InputError
from slate.estimators.estimator import ARMS
from slate.findings import Severity, texts
from slate.numerics.confidence_set import ConfidenceSet
from slate.printing import encodable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class LateResult(Inference):
    r"""What `late` returns. Print it, or show it in a notebook, for a summary.

    The set to report is `recommended`. Without `received`, the estimate and the sets are those
    of the effect of assignment, and `compliance` is 1.

    Attributes
    ----------
    estimate : float
        :math:`\hat\tau_Y/\hat\tau_W`; NaN if estimated compliance is 0.
    std_error : float
        :math:`\sqrt{V_A(\hat\tau)}/|\hat\tau_W|`; infinite if estimated compliance is 0.
    critical_value : float
        What the Wald interval multiplies `std_error` by: z, t, or λ under unadjusted ReM.
    outcome_effect : float
        :math:`\hat\tau_Y`, the estimated effect of assignment on the outcome.
    compliance : float
        :math:`\hat\tau_W`, the estimated share of compliers, or the effect on a dose.
    wald : ConfidenceSet
        The Wald interval.
    far : ConfidenceSet
        The FAR set.
    first_stage : FirstStage
        The test that chooses between them.
    n : int
        The number of units analysed.
    n_dropped : int
        The number of rows dropped for missing values, or with a block that has an empty arm,
        or for a weight of 0.
    notes : tuple of str
        The warnings that the analysis raised.
    """

    def to_frame(self, *, guarded: bool = False) -> pd.DataFrame:
        """One row per method, with its set and its p-value for no effect.

        `low` and `high` are the outer ends. Where `pieces` is more than 1 the set has a
        gap between them, which `set` shows. `guarded` adds a row for that set.
        """
        sets: dict[str, Any] = dict(
            zip(METHODS, (self.wald, self.far, self.confidence_set), strict=True)
        )
        if guarded:
            sets["guarded"] = self.guarded
        pvalues = {method: self.pvalue(0.0, method) for method in sets}
        rows = [
            {
                "estimate": self.estimate,
                "std_error": self.std_error,
                **set_columns(found),
                "length": found.length,
                "pvalue": pvalues[method],
            }
            for method, found in sets.items()
        ]
        return pd.DataFrame(rows, index=pd.Index(list(sets), name="method"))

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON types, with None for what is infinite or undefined.

        Its "notes" are `notes` followed by `cautions`.
        """

        def finite(value: float | None) -> float | None:
            return value if value is not None and math.isfinite(value) else None

        def ends(found: ConfidenceSet | None) -> list | None:
            return None if found is None else [list(map(finite, e)) for e in found.intervals]

        stage, sample, rule = self.first_stage, details(self).sample, details(self).rule
        arms = (
            {} if sample is None else dict(zip(ARMS, (sample.control, sample.treated), strict=True))
        )
        numbers = ["estimate", "std_error", "outcome_effect", "compliance"]
        numbers += ["outcome_std_error", "compliance_std_error", "df", "control_mean"]
        numbers += ["effective_size"]
        return {
            "recommended": ends(self.recommended),
            "recommended_pvalue": self.pvalue(method="recommended"),
            "recommended_method": recommended_method(self),
            "recommended_reason": wording.reason(self),
            **{name: finite(getattr(self, name)) for name in numbers},
            "arms": {name: arm._asdict() for name, arm in arms.items()} or None,
            "guarded": ends(self.guarded),
            "guarded_pvalue": None if self.guarded is None else self.pvalue(method="guarded"),
            "take_up": {name: arm.take_up for name, arm in arms.items()} or None,
            "pooled": self.pooled,
            "n": self.n,
            "n_dropped": self.n_dropped,
            "share_lost": {name: arms[name].share_lost if arms else 0.0 for name in ARMS},
            "strong": stage.strong,
            **{
                name: ends(getattr(self, name)) for name in ("wald", "far", "vtf", "confidence_set")
            },
            "pvalue": self.pvalue(),
            "first_stage": {
                name: finite(getattr(stage, name))
                for name in ("statistic", "critical_value", "f_statistic", "robust_f")
            },
            **{name: getattr(rule, name) for name in ("alpha", "gamma", "p_plus")},
            "details": list(texts(details(self).findings, Severity.DETAIL)),
            "notes": [*self.notes, *self.cautions],
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the estimate and the sets, the recommended one first. This needs matplotlib."""
        sets = {"Two-stage": self.confidence_set, "Wald": self.wald, "FAR": self.far}
        if self.guarded is not None:
            sets["Guarded"] = self.guarded
        first = "Guarded" if recommended_method(self) == "guarded" else "Two-stage"
        ax = plot_sets({f"{first} (report)": sets.pop(first)} | sets, estimate=self.estimate, ax=ax)
        ax.set(title=f"{wording.level(self)} confidence sets", xlabel=wording.estimand(self))
        return ax

    def __repr__(self) -> str:
        return encodable(summary_text(self))

    def _repr_html_(self) -> str:
        return summary_html(self)


def set_columns(found: ConfidenceSet) -> dict[str, Any]:
    """A set as columns of a table: itself, its outer ends and its number of pieces."""
    ends = [end for piece in found.intervals for end in piece] or [math.nan]
    return {"set": found, "low": ends[0], "high": ends[-1], "pieces": len(found.intervals)}


def compare(fits: Mapping[Any, LateResult], *, guarded: bool = False) -> pd.DataFrame:
    """Line up several results in a table of plain numbers and text.

    Parameters
    ----------
    fits : dict
        Results of `late`, each under the name for its row.
    guarded : bool
        Add the columns `guarded`, as text, `guarded_low`, `guarded_high` and `guarded_pvalue`.

    Returns
    -------
    DataFrame
        A row for each fit. `confidence_set` is the two-stage set as text, `method` names
        its choice, and `pvalue` is its p-value for no effect. `low` and `high` are its outer
        ends, so they hide any gap. `wald`, `far` and `vtf` are text too; the last is empty
        where it does not apply. `level` is 1 − alpha, and the other columns are the
        attributes of `LateResult` that have their names.

    Examples
    --------
    >>> import slate
    >>> covariance = [[0.01, 0.0], [0.0, 0.01]]
    >>> table = slate.compare({
    ...     "Strong": slate.late_from_summary(0.3, 0.6, covariance),
    ...     "Weak": slate.late_from_summary(0.3, 0.1, covariance),
    ... })
    >>> table[["estimate", "method", "confidence_set"]]
            estimate method             confidence_set
    Strong       0.5   Wald           [0.1348, 0.8652]
    Weak         3.0    FAR  (-∞, -2.768] ∪ [0.656, ∞)
    """
    if not (isinstance(fits, Mapping) and fits):
        raise InputError('Give a dict of results, as in compare({"Reading": fit}).')
    for name, fit in fits.items():
        if not isinstance(fit, LateResult):
            raise InputError(f"{name!r} is a {type(fit).__name__}. Give a result of slate.late.")
    rows = [_row(fit) | (_guarded(fit) if guarded else {}) for fit in fits.values()]
    return pd.DataFrame(rows, index=pd.Index(list(fits)))


def _guarded(fit: LateResult) -> dict[str, Any]:
    pvalue = fit.pvalue(method="guarded")  # which refuses a fit from a summary
    assert fit.guarded is not None
    ends = {f"guarded_{end}": set_columns(fit.guarded)[end] for end in ("low", "high")}
    return {"guarded": str(fit.guarded), **ends, "guarded_pvalue": pvalue}


def _row(fit: LateResult) -> dict[str, Any]:
    ends = set_columns(fit.confidence_set)
    effects = ("outcome_effect", "outcome_std_error", "compliance", "compliance_std_error")
    return {
        "estimate": fit.estimate,
        "std_error": fit.std_error,
        "pvalue": fit.pvalue(),
        "level": 1 - details(fit).rule.alpha,
        "method": "Wald" if fit.first_stage.strong else "FAR",
        "confidence_set": str(fit.confidence_set),
        "low": ends["low"],
        "high": ends["high"],
        "wald": str(fit.wald),
        "far": str(fit.far),
        "vtf": "" if fit.vtf is None else str(fit.vtf),
        **{name: getattr(fit, name) for name in effects},
        "df": math.nan if fit.df is None else fit.df,
        "n": fit.n,
        "n_dropped": fit.n_dropped,
    }
