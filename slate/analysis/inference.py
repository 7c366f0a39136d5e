"""From a fit to its sets and p-values: the numbers that `LateResult` documents and displays."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from slate import messages
from slate.analysis import checks
from slate.analysis.experiment import Treatment
from slate.beyond.far_direct import direct_far_pvalue, direct_far_set
from slate.beyond.guarded import Guard, guarded_pvalue, guarded_set, needs_guard
from slate.beyond.vtf import ALPHA_RANGE, vtf_set
from slate.errors import InputError
from slate.findings import Finding, Severity, texts
from slate.inputs import options
from slate.method.effects import Effects
from slate.method.far import far_pvalue, far_set
from slate.method.two_stage import f_statistic, first_stage_test
from slate.method.wald import (
    wald_critical_value,
    wald_estimate,
    wald_interval,
    wald_pvalue,
    wald_std_error,
)
from slate.numerics.confidence_set import ConfidenceSet, as_set
from slate.numerics.rounding import divide

METHODS = ("wald", "far", "two_stage")


def wald_and_far(effects: Effects, rule: options.Rule) -> dict[str, np.ndarray]:
    """The pieces of the two sets, for one fit or a whole simulation."""
    far = direct_far_set if rule.direct else far_set
    return {"wald": wald_interval(effects, rule.alpha), "far": far(effects, rule.alpha)}


def robust_f(effects: Effects) -> np.ndarray:
    """τ̂_W²/V_W."""
    return divide(effects.received**2, np.maximum(effects.covariance.received, 0))


def why_no_vtf(effects: Effects, alpha: float) -> Finding | None:
    """The reason, if the VtF set does not apply."""
    low, high = ALPHA_RANGE
    if not effects.limit.is_normal:
        return messages.NO_VTF.format(what="a normal limit, which ReM has only with adjustment")
    if effects.df is not None:
        return messages.NO_VTF.format(what="normal critical values, not Student's t")
    if not low <= alpha <= high:
        return messages.NO_VTF.format(what=f"an alpha from {low:g} to {high:g}")
    if not effects.covariance.is_valid().all():
        return messages.NO_VTF.format(what="a positive semi-definite covariance")
    return None


@dataclass(frozen=True)
class FirstStage:
    r"""The test of the null hypothesis that compliance is at most `p_plus`.

    Attributes
    ----------
    statistic : float
        :math:`T = (\hat\tau_W - p_+)/\sqrt{V_W}`.
    critical_value : float
        :math:`z_\gamma`, or :math:`\lambda_\gamma(R^2_W)` under unadjusted ReM, or
        the quantile of Student's t where the sets use that.
    strong : bool
        Whether the statistic exceeds the critical value.
    f_statistic : float
        The squared classical t statistic of Z in the regression of W, as the F > 10
        rule uses it. It ignores rerandomization, is pooled over any blocks, and takes
        any clusters as weighted units.
    robust_f : float
        :math:`\hat\tau_W^2/V_W`, with the design's own variance. FAR is bounded when this
        exceeds its squared critical value.
    """

    statistic: float
    critical_value: float
    strong: bool
    f_statistic: float
    robust_f: float = math.nan


class Arm(NamedTuple):
    """The means are unadjusted, and weigh the blocks as the estimate does."""

    n: int
    n_clusters: int | None
    mean_outcome: float
    take_up: float
    share_lost: float


class Sample(NamedTuple):
    """What a result keeps about its data, and about how they were analysed."""

    outcome: Any  # the names of Y and W, or None
    received: Any
    treatment: Treatment
    outcome_gap: float | None  # between the outcome's values, if it has just two
    control: Arm
    treated: Arm
    pooled: bool
    design: str  # a noun phrase, as are the next two
    adjustment: str
    variance: str


class Details(NamedTuple):
    """All that lies behind a result. The last three need the data, so a summary has none."""

    effects: Effects
    rule: options.Rule
    findings: tuple[Finding, ...]
    guard: Guard | None = None
    effective_size: float | None = None
    sample: Sample | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Inference:
    """The numbers of a result. `LateResult` documents the fields, and displays them."""

    estimate: float
    std_error: float
    critical_value: float
    outcome_effect: float
    compliance: float
    wald: ConfidenceSet
    far: ConfidenceSet
    first_stage: FirstStage
    n: int | None
    n_dropped: int
    notes: tuple[str, ...]
    _details: Details = field(kw_only=True)

    @property
    def recommended(self) -> ConfidenceSet:
        """The set to report, unless you registered another.

        It is `confidence_set` if the robust F exceeds 104.7 and `effective_size` is at least
        20, and otherwise `guarded`. From `late_from_summary` it is always `confidence_set`.
        """
        guarded = self.guarded if recommended_method(self) == "guarded" else None
        return self.confidence_set if guarded is None else guarded

    @property
    def effective_size(self) -> float | None:
        """The smaller arm's size over the kurtosis of Y − τ̂W, allowing for the design.

        That is a third of the arm for a normal outcome, and for a rare event the number that
        the arm can expect. It is 0 if the estimate is undefined or has no variance, and None
        from `late_from_summary`.
        """
        return self._details.effective_size

    @property
    def confidence_set(self) -> ConfidenceSet:
        """The paper's two-stage set, which is `wald` if the first stage is strong, else `far`."""
        return self.wald if self.first_stage.strong else self.far

    @cached_property
    def guarded(self) -> ConfidenceSet | None:
        """Every effect that FAR's test accepts under either Neyman's or Fisher's variance.

        It contains `far`. It needs the data, so from `late_from_summary` it is None.
        """
        guard, alpha = self._details.guard, self._details.rule.alpha
        return None if guard is None else as_set(guarded_set(guard, alpha))

    @property
    def guarded_df(self) -> float | None:
        """The degrees of freedom of the guarded set's first test; None under unadjusted ReM."""
        guard = self._details.guard
        return None if guard is None or guard.neyman.df is None else float(guard.neyman.df)

    @property
    def fisher_covariance(self) -> np.ndarray | None:
        """V⁰, which takes the place of `covariance` in the guarded set's second test."""
        guard = self._details.guard
        return None if guard is None else guard.fisher.covariance.matrix()

    @cached_property
    def vtf(self) -> ConfidenceSet | None:
        """The VtF set, valid at any strength in the normal limit, and usually shorter than `far`.

        It is computed when first asked for. It is None under unadjusted rerandomization,
        with Student's t, and for an alpha outside 0.001 to 0.05.
        """
        effects, alpha = self._details.effects, self._details.rule.alpha
        return None if why_no_vtf(effects, alpha) else as_set(vtf_set(effects, alpha))

    @property
    def cautions(self) -> tuple[str, ...]:
        """Sentences on sound input that needs care, such as few events or sets that disagree."""
        return texts(findings(self), Severity.CAUTION)

    @property
    def pooled(self) -> bool:
        """Whether each arm has one mean over all the blocks. Common slopes alone do not count."""
        return self._details.sample is not None and self._details.sample.pooled

    @property
    def control_mean(self) -> float | None:
        """The control arm's unadjusted mean outcome, with the weights of the estimate."""
        sample = self._details.sample
        return None if sample is None else sample.control.mean_outcome

    @property
    def take_up(self) -> tuple[float, float] | None:
        """The same mean of treatment received, in the control arm and in the treatment arm."""
        sample = self._details.sample
        return None if sample is None else (sample.control.take_up, sample.treated.take_up)

    @property
    def df(self) -> float | None:
        """The degrees of freedom, if the critical values are Student's; else None."""
        df = self._details.effects.df
        return None if df is None else float(df)

    @property
    def outcome_std_error(self) -> float:
        """The standard error of `outcome_effect`."""
        return max(float(self._details.effects.covariance.outcome), 0.0) ** 0.5

    @property
    def compliance_std_error(self) -> float:
        """The standard error of `compliance`."""
        return max(float(self._details.effects.covariance.received), 0.0) ** 0.5

    @property
    def covariance(self) -> np.ndarray:
        """The estimated 2×2 covariance of `outcome_effect` and `compliance`."""
        return self._details.effects.covariance.matrix()

    @property
    def explained_covariance(self) -> np.ndarray | None:
        """Under unadjusted ReM, the part of `covariance` due to covariates; else None."""
        explained = self._details.effects.explained
        return None if explained is None else explained.matrix()

    def pvalue(self, null: ArrayLike = 0.0, method: str = "two_stage") -> Any:
        """The two-sided p-value for an effect, which is alpha at the ends of the set.

        Parameters
        ----------
        null : float or array
            The effect, or effects, to test.
        method : {"two_stage", "wald", "far", "guarded", "recommended"}
        """
        method = options.choice("method", method, (*METHODS, "guarded", "recommended"))
        t = np.asarray(null)
        if t.dtype.kind not in "iuf" or not (abs(t) < 1e100).all():
            raise InputError(f"null is {null!r}. Give a number below 1e100 in size, or an array.")
        effects, rule, guard = self._details.effects, self._details.rule, self._details.guard
        if method == "recommended":
            method = recommended_method(self)
        if method == "two_stage":
            method = "wald" if self.first_stage.strong else "far"
        if method != "guarded":
            far = direct_far_pvalue if rule.direct else far_pvalue
            p = (wald_pvalue if method == "wald" else far)(effects, t.astype(float))
        elif guard is None:
            raise InputError("The guarded test needs the data, not a summary. Use slate.late.")
        else:
            p = guarded_pvalue(guard, t.astype(float))
        return np.minimum(p, 1.0) if t.ndim else min(float(p), 1.0)


# The library's own modules read a result through these, which are no part of its interface.

Result = TypeVar("Result", bound=Inference)


def conclude(
    kind: type[Result], found: Details, n: int | None, n_dropped: int = 0, span: float = 1.0
) -> Result:
    """Apply the paper's procedure to one experiment's effects. p₊ is a share of W's `span`."""
    effects, rule = found.effects, found.rule
    sets = wald_and_far(effects, rule)
    statistic, threshold, strong = first_stage_test(effects, rule.p_plus * span, rule.gamma)
    strengths = float(f_statistic(effects)), float(robust_f(effects))
    return kind(
        estimate=float(wald_estimate(effects)),
        std_error=float(wald_std_error(effects)),
        critical_value=float(wald_critical_value(effects, rule.alpha)),
        outcome_effect=float(effects.outcome),
        compliance=float(effects.received),
        wald=as_set(sets["wald"]),
        far=as_set(sets["far"]),
        first_stage=FirstStage(float(statistic), float(threshold), bool(strong), *strengths),
        n=n,
        n_dropped=n_dropped,
        notes=texts(found.findings),
        _details=found,
    )


def details(fit: Inference) -> Details:
    """What lies behind a result."""
    return fit._details


def sample_of(fit: Inference) -> Sample:
    """For a result that is known to come from data."""
    assert fit._details.sample is not None
    return fit._details.sample


def findings(fit: Inference) -> tuple[Finding, ...]:
    """Those of the analysis, and those about its sets, which are worked out only when needed."""
    sample = fit._details.sample
    return (
        *checks.confidence_sets(fit.wald, fit.far, fit.guarded),
        *checks.impossible_set(fit.recommended, None if sample is None else sample.outcome_gap),
        *fit._details.findings,
    )


def with_findings(fit: Result, earlier: Iterable[Finding]) -> Result:
    """The same result, with what was found while its file was read."""
    merged = (*earlier, *fit._details.findings)
    return replace(fit, notes=texts(merged), _details=fit._details._replace(findings=merged))


def recommended_method(fit: Inference) -> str:
    """Which set to report: "guarded" or "two_stage"."""
    size = fit.effective_size
    is_guarded = size is not None and needs_guard(fit.first_stage.robust_f, size)
    return "guarded" if is_guarded else "two_stage"
