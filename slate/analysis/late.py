"""Analyse one experiment, from its data or from a summary of it."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from slate.analysis import checks, wording
from slate.analysis.experiment import Experiment, check_experiment, fit_experiment
from slate.analysis.inference import Arm, Details, Sample, conclude
from slate.analysis.result import LateResult
from slate.beyond.guarded import Guard
from slate.beyond.pooled import arm_shares
from slate.designs.design import Design
from slate.designs.rerandomized import balance_limit
from slate.errors import InputError
from slate.estimators.choice import Method
from slate.estimators.estimator import Request
from slate.findings import collecting, warn
from slate.inputs import options
from slate.method.effects import Covariance, Effects


def late(
    data: pd.DataFrame | None = None,
    *,
    outcome: Any,
    received: Any = None,
    assigned: Any,
    covariates: Any = None,
    design: Design | None = None,
    variance: str = "HC2",
    alpha: float = 0.05,
    gamma: float = 0.075,
    p_plus: float = 0.01,
    far: str = "closed_form",
    missing: str = "raise",
    critical: str | None = None,
    weights: Any = None,
    dose: bool = False,
) -> LateResult:
    r"""Infer the average effect of treatment on the compliers in an experiment.

    The estimate is :math:`\hat\tau = \hat\tau_Y/\hat\tau_W`. With
    :math:`V_A(t) = V_Y - 2tC_{YW} + t^2V_W` and a critical value :math:`c`,
    the Wald interval is :math:`\hat\tau \pm c\sqrt{V_A(\hat\tau)}/|\hat\tau_W|` and the
    FAR set is :math:`\{t : (\hat\tau_Y - t\hat\tau_W)^2 \le c^2 V_A(t)\}`. The
    two-stage set is the first if a test rejects :math:`\tau_W \le p_+`, else the second.
    The guarded set widens FAR to cover a second variance. Report `recommended`, which is the
    two-stage set if the first stage is very strong and the trial large, else the guarded set.

    Parameters
    ----------
    data : DataFrame, optional
        One row per unit, from pandas, polars or Arrow. Omit it to pass arrays or Series
        in place of names below.
    outcome : column name or array
        The outcome Y, as numbers.
    received, assigned : column name or array
        The treatment received W and the treatment assigned Z, as 0/1, yes/no,
        true/false or treatment/treated/control. With `dose`, W is any number. Without
        `received`, the result is the effect of assignment itself (intention to treat).
    covariates : column names or array, optional
        Adjust for these by Lin's regression; with blocks, see `Blocked`. Text and
        categorical columns become indicators.
    design : Complete, Rerandomized, Blocked or Clustered, default Complete()
        How treatment was assigned.
    variance : {"HC2", "EHW", "HC3"}
        The robust variance; "HC0" means "EHW". Without covariates HC2 is Neyman's.
        With clusters they are CR2, CR0 and CR3, and those names work too. Unadjusted
        rerandomization and matched pairs have their own, and refuse another.
    alpha : float
        The sets have level 1 − alpha.
    gamma : float
        The level of the first-stage test.
    p_plus : float
        The largest compliance rate that counts as weak; for a dose, a share of its range.
    far : {"closed_form", "direct"}
        Under rerandomization without adjustment, whether the FAR set uses the minimum
        of R²(t), as the paper does, or R²(t) itself. Elsewhere the two are the same.
        The guarded set always uses the minimum, and so holds both.
    missing : {"raise", "drop", "indicate"}
        Refuse missing values, or drop their rows before anything else is done. "drop"
        also leaves out each block or pair that has an empty arm. "indicate" keeps the rows
        that lack only covariates, and adjusts for an indicator of each one's gaps too. A
        design's own columns cannot have gaps.
    critical : {"normal", "t"}, optional
        The distribution behind Wald, FAR, their p-values and the first-stage test. By default
        it is Student's t with clusters, pairs or other blocks that have an arm of one, and
        else the normal. Unadjusted rerandomization has its own, and refuses another.
    weights : column name or array, optional
        Estimate the weighted average effect over compliers. The weights are fixed before
        assignment, or are inverse chances of assignment or response, taken as known. Their
        scale does not matter, and rows of weight 0 are left out. Pooled blocks allow for their
        treated shares themselves, so with inverse chances give the design ``slopes="within"``.
        A row is one unit, and its weight is not a count.
    dose : bool
        Whether `received` is an amount, which assignment moves in one direction only. The
        estimand is then the average effect of one unit of it, over the units that were moved.

    Returns
    -------
    LateResult

    Examples
    --------
    >>> import slate
    >>> fit = slate.late(
    ...     slate.datasets.improve(),
    ...     outcome="outcome", received="received", assigned="assigned",
    ... )
    >>> f"{fit.estimate:.3f} {fit.recommended:.3f}"
    '0.079 [-0.108, 0.267]'
    """
    rule = options.rule(alpha, gamma, p_plus, far)
    variables = (outcome, received, assigned)
    experiment = check_experiment(data, variables, covariates, design, missing, weights, dose)
    request = Request.checked(
        experiment.covariates, variance, critical, weights=experiment.weights, guarded=True
    )
    with collecting() as findings:
        findings += experiment.findings
        method = experiment.plan.method(request)
        fit, about_the_fit = fit_experiment(experiment, method)
    assert fit.guard is not None and fit.effective_size is not None
    effects = _unscale_dose(fit.effects, experiment.span)
    guard = Guard(*(_unscale_dose(test, experiment.span) for test in fit.guard))

    findings += [
        *about_the_fit,
        *checks.first_stage(effects, dose),
        *checks.rem_covariance(effects),
    ]
    findings += checks.few_events(experiment.responses[0])
    clustered = experiment.plan.clusters is not None
    if clustered or request.weights is not None:
        findings += checks.few_units(method.units.weights, clustered)
    warn(findings)

    size, sample = float(fit.effective_size), _sample(experiment, method)
    details = Details(effects, rule, tuple(findings), guard, size, sample)
    n, kept = experiment.plan.n, experiment.losses.kept
    return conclude(LateResult, details, n, 0 if kept is None else len(kept) - n, experiment.span)


def _unscale_dose(effects: Effects, span: float) -> Effects:
    """Undo the division of a dose by its range."""
    if span == 1:
        return effects

    def stretched(v: Covariance) -> Covariance:
        return Covariance(v.outcome, v.cross * span, v.received * span**2)

    return effects._replace(
        received=effects.received * span,
        covariance=stretched(effects.covariance),
        classical_variance=effects.classical_variance * span**2,
        explained=None if effects.explained is None else stretched(effects.explained),
    )


def _sample(experiment: Experiment, method: Method) -> Sample:
    """Describe each arm, and how the two were compared."""
    plan, assigned, pooled = experiment.plan, experiment.assigned, method.choice.pooled
    weights = method.request.weights_or_ones(plan.n)
    # The arms' means weigh the blocks as the estimator does: by the chance of treatment if they
    # are pooled, and otherwise by the share of each block's weight that was treated.
    units, clusters = method.units, plan.clusters
    treated = units.weights * (assigned if clusters is None else assigned[clusters.member])
    own = units.blocks.by_unit(units.blocks.totals(treated) / units.blocks.totals(units.weights))
    chances = units.chances if pooled else own
    if clusters is not None:
        chances = clusters.by_unit(chances)
    arms = []
    for z, shares in enumerate(arm_shares(assigned, weights, chances)):
        members = assigned == z
        n_clusters = None if clusters is None else int(members[clusters.member].sum())
        y, w = (experiment.responses @ shares * (1, experiment.span) + experiment.origin).tolist()
        arms.append(
            Arm(int(np.count_nonzero(members)), n_clusters, y, w, experiment.losses.lost_shares[z])
        )
    return Sample(
        *experiment.names,
        experiment.treatment,
        outcome_gap=_outcome_gap(experiment),
        control=arms[0],
        treated=arms[1],
        pooled=pooled,
        design=plan.describe(),
        adjustment=wording.name_adjustment(method),
        variance=wording.name_variance(method, clustered=plan.clusters is not None),
    )


def _outcome_gap(experiment: Experiment) -> float | None:
    """The gap between the outcome's two values. None if it has more, or W is not yes or no."""
    y = experiment.responses[0]  # whose first value is 0
    if experiment.treatment != "yes or no" or len(set(y[:20].tolist())) > 2:  # a shortcut
        return None
    return float(np.ptp(y)) if len(pd.unique(y)) == 2 else None


def late_from_summary(
    outcome_effect: float,
    compliance: float,
    covariance: ArrayLike,
    *,
    n: int | None = None,
    explained_covariance: ArrayLike | None = None,
    n_covariates: int | None = None,
    acceptance: float | None = None,
    threshold: float | None = None,
    alpha: float = 0.05,
    gamma: float = 0.075,
    p_plus: float = 0.01,
    far: str = "closed_form",
    df: float | None = None,
) -> LateResult:
    r"""Do what `late` does from two estimated effects and their covariance.

    Parameters
    ----------
    outcome_effect, compliance : float
        The estimated effects of assignment, :math:`\hat\tau_Y` and :math:`\hat\tau_W`.
    covariance : array of shape (2, 2)
        ``[[V_Y, C_YW], [C_YW, V_W]]``: squared standard errors on the diagonal.
    n : int, optional
        The number of units, only for the record.
    explained_covariance : array of shape (2, 2), optional
        Under rerandomization without adjustment, the part of `covariance` that the
        covariates explain. It needs `n_covariates`, and `acceptance` or `threshold`.
    n_covariates, acceptance, threshold : optional
        That design. They mean what they do in `rem_distribution`, but have no defaults.
    alpha, gamma, p_plus, far
        As in `late`.
    df : float, optional
        The degrees of freedom of `covariance`, to use Student's t in place of the normal.

    Returns
    -------
    LateResult
        Its `guarded` and `effective_size` are None and its classical first-stage F is NaN, since
        those need the data. Its `recommended` set is therefore the two-stage set.

    Examples
    --------
    >>> import slate
    >>> fit = slate.late_from_summary(0.3, 0.1, [[0.01, 0.0], [0.0, 0.01]])
    >>> fit.first_stage.strong, f"{fit.confidence_set:.2f}"
    (False, '(-∞, -2.77] ∪ [0.66, ∞)')
    """
    rule = options.rule(alpha, gamma, p_plus, far)
    effects = Effects(
        np.array(options.number("outcome_effect", outcome_effect))[()],
        np.array(options.number("compliance", compliance))[()],
        _covariance("covariance", covariance),
        np.array(np.nan),
    )
    # Adjustment can push an estimate a little past 1, but not this far.
    if abs(compliance) > 1.5:
        raise InputError(f"compliance is {compliance!r}. Give a proportion, not a percentage.")
    if any(v is not None for v in (explained_covariance, n_covariates, acceptance, threshold)):
        effects = effects._replace(
            explained=_covariance("explained_covariance", explained_covariance),
            limit=balance_limit(options.whole("n_covariates", n_covariates), acceptance, threshold),
        )
    elif not effects.covariance.is_valid():
        raise InputError(
            "covariance is not positive semi-definite. Put squared standard errors on "
            "its diagonal, and off it their product times a correlation in [-1, 1]."
        )
    if df is not None and not np.array_equal(df, np.inf):
        if options.number("df", df) < 1 or effects.explained is not None:
            raise InputError(
                f"df is {df!r}. Give 1 or more, or omit it. Rerandomization without "
                "adjustment has its own critical value."
            )
        effects = effects._replace(df=np.array(float(df)))
    findings = (
        *checks.explained_part(effects),
        *checks.first_stage(effects),
        *checks.rem_covariance(effects),
    )
    warn(findings)
    size = None if n is None else options.whole("n", n)
    return conclude(LateResult, Details(effects, rule, findings), size)


def _covariance(name: str, matrix: Any) -> Covariance:
    try:
        values = np.array(matrix, dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if not (
        values.shape == (2, 2)
        and np.isfinite(values).all()
        and np.isclose(values[0, 1], values[1, 0], rtol=1e-8, atol=0)
    ):
        raise InputError(
            f"{name} is not a symmetric 2×2 matrix of finite numbers. "
            "Give [[V_Y, C_YW], [C_YW, V_W]]."
        )
    return Covariance(values[0, 0], values[0, 1], values[1, 1])
