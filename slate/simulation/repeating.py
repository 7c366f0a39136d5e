"""Analyse many assignments of one fixed population (Section 7)."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from slate import messages
from slate.analysis.inference import why_no_vtf
from slate.beyond.guarded import guarded_pvalue
from slate.designs.assignment import make_plan
from slate.designs.design import Design, Plan
from slate.errors import InputError, counted
from slate.estimators.estimator import Fit, Request
from slate.findings import Finding, warn
from slate.inputs import options
from slate.inputs.columns import find_columns
from slate.method.effects import Effects
from slate.method.two_stage import f_statistic, first_stage_test
from slate.method.wald import wald_estimate, wald_std_error
from slate.numerics.chunks import in_batches
from slate.simulation.measures import COLUMNS, measures, scores, target, two_stage
from slate.simulation.population import Population, covariate_table


def simulate(
    population: Population,
    *,
    design: Design | None = None,
    adjust: bool = False,
    variance: str = "HC2",
    draws: int = 10_000,
    n_treated: int | Mapping[Any, int] | None = None,
    alpha: float = 0.05,
    gamma: float | Sequence[float] = (0.075, 0.025),
    p_plus: float = 0.01,
    far: str = "closed_form",
    assignments: ArrayLike | None = None,
    rng: options.Seed = None,
    critical: str | None = None,
    vtf: bool = False,
    guarded: bool = False,
) -> pd.DataFrame:
    """Measure how each method performs over repeated assignments of a population.

    Parameters
    ----------
    population : Population
    design : Complete, Rerandomized, Blocked or Clustered, default Complete()
        It may hold arrays, or names of the population's covariates.
    adjust : bool
        Whether to adjust for all of the population's covariates.
    draws : int
        The number of assignments. They are drawn and analysed in batches.
    n_treated : int or mapping, optional
        As in `assign`; half of the units by default.
    gamma : float or sequence of float
        Each level gives a two-stage rule.
    variance, alpha, p_plus, far, critical
        As in `late`.
    assignments : array of shape (draws, n), optional
        Analyse these assignments of the design instead of drawing any.
    rng : int or numpy.random.Generator, optional
        The source of randomness. One seed gives the assignments that `assign` gives.
    vtf : bool
        Add the row `vtf`. Where that set does not apply it is NaN, with a warning.
    guarded : bool
        Add the row `guarded`.

    Returns
    -------
    DataFrame
        The rows are `wald`, `far`, `two_stage_<gamma>` for each gamma, `two_stage_f10`
        (Wald if the first-stage F exceeds 10, else FAR) and `wald_f10` (Wald, on only
        those assignments). The columns are `median_abs_error`, `coverage`,
        `median_length` and `strong_rate`, then the Monte Carlo standard error of each,
        named with `_mc_error`. An undefined estimate has an infinite error.

    Examples
    --------
    >>> import slate
    >>> population = slate.example_population(compliance=0.5, rng=0)
    >>> table = slate.simulate(population, draws=2000, rng=0)
    >>> bool(abs(table.loc["far", "coverage"] - 0.95) < 0.02)
    True
    """
    rules = [options.rule(alpha, level, p_plus, far) for level in options.several("gamma", gamma)]
    request = population_request(population, adjust, variance, critical, guarded)
    fit, findings = _repeat(population, design, request, draws, n_treated, assignments, rng)
    warn([*findings, *_check_vtf(vtf, fit.effects, alpha)])
    rows = measures(fit, rules, population, vtf)
    return pd.DataFrame(list(rows.values()), pd.Index(rows, name="method"), COLUMNS)


def replicate(
    population: Population,
    *,
    design: Design | None = None,
    adjust: bool = False,
    variance: str = "HC2",
    draws: int = 10_000,
    n_treated: int | Mapping[Any, int] | None = None,
    alpha: float = 0.05,
    gamma: float = 0.075,
    p_plus: float = 0.01,
    far: str = "closed_form",
    assignments: ArrayLike | None = None,
    sets: bool = False,
    rng: options.Seed = None,
    critical: str | None = None,
    vtf: bool = False,
    guarded: bool = False,
) -> pd.DataFrame:
    """Do what `simulate` does, but keep a row for each assignment.

    Parameters
    ----------
    sets : bool
        Add the columns `wald`, `far` and `two_stage`, of `ConfidenceSet` objects.
    vtf : bool
        Add `vtf_covers` and `vtf_length`, and with `sets` the column `vtf`. Where that
        set does not apply they are missing values, with a warning.
    guarded : bool
        Add the same columns for `guarded`, and `guarded_pvalue`, for no effect.
    population, design, adjust, variance, draws, n_treated, assignments, rng
        As in `simulate`.
    alpha, gamma, p_plus, far, critical
        As in `late`.

    Returns
    -------
    DataFrame
        `estimate`, `std_error`, `outcome_effect` and `compliance` as in `LateResult`;
        `statistic`, `critical_value`, `strong` and `f_statistic` as in `FirstStage`;
        and `wald_covers`, `wald_length`, with the same for `far` and `two_stage`.

    Examples
    --------
    >>> import slate
    >>> fits = slate.replicate(slate.example_population(rng=0), draws=500, rng=0)
    >>> bool((fits.wald_length <= fits.far_length).all())
    True
    """
    rule = options.rule(alpha, gamma, p_plus, far)
    request = population_request(population, adjust, variance, critical, guarded)
    fit, findings = _repeat(population, design, request, draws, n_treated, assignments, rng)
    warn([*findings, *_check_vtf(vtf, fit.effects, alpha)])
    effects, score = fit.effects, scores(fit, rule, *target(population), vtf, keep_sets=sets)
    kept: dict[str, np.ndarray] = {
        name: score.pop(name) for name in ("wald", "far", "vtf", "guarded") if name in score
    }
    statistic, critical_value, strong = first_stage_test(effects, rule.p_plus, rule.gamma)
    score["two_stage_covers"], score["two_stage_length"] = two_stage(score, strong)
    table = pd.DataFrame(
        {
            "estimate": wald_estimate(effects),
            "std_error": wald_std_error(effects),
            "outcome_effect": effects.outcome,
            "compliance": effects.received,
            "statistic": statistic,
            "critical_value": critical_value,
            "strong": strong,
            "f_statistic": f_statistic(effects),
            **score,
            **kept,
        }
    )
    if vtf and "vtf_covers" not in table:
        table[["vtf_covers", "vtf_length", *(["vtf"] if sets else [])]] = np.nan
    if fit.guard:
        table["guarded_pvalue"] = np.minimum(guarded_pvalue(fit.guard, np.zeros(())), 1.0)
    if sets:
        table["two_stage"] = table["wald"].where(strong, table["far"])
    return table


def _check_vtf(vtf: bool, effects: Effects, alpha: float) -> list[Finding]:
    reason = why_no_vtf(effects, alpha) if options.switch("vtf", vtf) else None
    return [reason] if reason else []


def population_request(
    population: Population,
    adjust: bool,
    variance: str,
    critical: str | None = None,
    guarded: bool = False,
) -> Request:
    """Check what a simulation asks of its estimator."""
    if not isinstance(population, Population):
        raise InputError(f"population is a {type(population).__name__}. Give a slate.Population.")
    if options.switch("adjust", adjust) and population.covariates is None:
        raise InputError("adjust is True, but the population has no covariates. Give it some.")
    covariates = find_columns(None, "covariate", population.covariates if adjust else None)
    return Request.checked(
        covariates, variance, critical, guarded=options.switch("guarded", guarded)
    )


def _repeat(
    population: Population,
    design: Design | None,
    request: Request,
    draws: int,
    n_treated: int | Mapping[Any, int] | None,
    assignments: ArrayLike | None,
    rng: options.Seed,
) -> tuple[Fit, list[Finding]]:
    plan, findings = make_plan(covariate_table(population), population.n, design), []
    if assignments is None:
        plan.treat(n_treated)
        batches = plan.draw(options.whole("draws", draws), options.generator(rng))
    elif n_treated is not None:
        raise InputError("Both n_treated and assignments are given. Give one of them.")
    else:
        given = _given(assignments, population.n)
        plan.observe(given)
        batches, findings = in_batches(given), plan.check_assignments(given)
    fit = fit_population(population, plan, request, batches)
    if count := np.count_nonzero(fit.singular):
        findings.append(messages.SINGULAR_DRAWS.format(assignments=counted(count, "assignment")))
    is_rem = fit.effects.explained is not None
    if is_rem and (count := np.count_nonzero(~fit.effects.covariance.is_valid())):
        many = counted(count, "assignment")
        findings.append(messages.INVALID_COVARIANCE_DRAWS.format(assignments=many))
    return fit, findings


def fit_population(
    population: Population, plan: Plan, request: Request, batches: Iterable[np.ndarray]
) -> Fit:
    """The effects for each assignment, from the outcomes that it would reveal."""
    outcome = np.array(population.outcome)
    # From one of its middle values, so that a large mean costs no precision.
    outcome -= np.quantile(outcome[0], 0.5, method="lower")
    control, treated = np.stack([outcome, population.received], axis=1)
    return plan.method(request).estimator.fit_all(batches, (control, treated))


def _given(assignments: ArrayLike, n: int) -> np.ndarray:
    values = np.atleast_2d(options.array("assignments", assignments))
    if values.shape[1:] != (n,) or not values.size:
        raise InputError(
            f"assignments has shape {values.shape}. Give rows of {n:,} zeros and ones."
        )
    if (stray := ~np.isin(values, (0, 1))).any():
        raise InputError(f"assignments has the value {values[stray][0]}. Give zeros and ones.")
    return values.astype(bool)
