"""From the user's table or arrays to a checked experiment, and from that to a fit."""

from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from slate import messages
from slate.analysis import checks
from slate.analysis.missing import Losses, fill_gaps, indicate_gaps, leave_out
from slate.designs.complete import Complete
from slate.designs.design import Design, Plan, check_design, observed_plan
from slate.errors import InputError, listing, option
from slate.estimators.choice import Method
from slate.estimators.estimator import Fit
from slate.findings import Finding, collecting
from slate.inputs import options
from slate.inputs.coding import as_binary, as_numbers
from slate.inputs.columns import (
    Column,
    as_table,
    complete_rows,
    find_column,
    find_columns,
    gap_counts,
    keep_rows,
)

_FEW_GAPS = 10
# What W is. With "assignment" no treatment was named, so W = Z.
Treatment = Literal["yes or no", "dose", "assignment"]


class Experiment(NamedTuple):
    """The rows to analyse, as numbers."""

    responses: np.ndarray  # a row for Y and one for W, less `origin`, and W divided by `span`
    assigned: np.ndarray
    covariates: list[Column]
    with_gaps: list[Column]  # the covariates before any gaps were filled
    weights: np.ndarray | None  # relative to the largest; None if they are all the same
    plan: Plan
    treatment: Treatment
    names: tuple[Any, Any]  # of Y and W, where they have any
    origin: tuple[float, float]
    span: float  # the range of a dose, or 1
    losses: Losses
    findings: list[Finding]


def check_experiment(
    data: Any,
    variables: tuple[Any, Any, Any],
    covariates: Any,
    design: Design | None,
    missing: str,
    weights: Any = None,
    dose: bool = False,
) -> Experiment:
    """Check the outcome, received and assigned `variables`, and all that goes with them."""
    missing, dose = options.missing(missing), options.switch("dose", dose)
    outcome, received, assigned = variables
    if dose and received is None:
        raise InputError(f"A dose is a treatment received. Give {option('received', 'NAME')}.")
    design = Complete() if design is None else check_design(design)

    table = as_table(data)
    y = find_column(table, "outcome", outcome)
    w = None if received is None else find_column(table, "received", received)
    z = find_column(table, "assigned", assigned)
    main = [y, z] if w is None else [y, w, z]
    xs, all_design_columns = find_columns(table, "covariate", covariates), design._columns(table)
    weighting = [] if weights is None else [find_column(table, "weights", weights)]
    _require_fixed_before_assignment(xs + all_design_columns + weighting, main)

    with collecting() as findings:
        columns = main + xs + all_design_columns + weighting
        findings += [finding for column in columns for finding in column.findings]
        if missing == "indicate":
            complete_rows(columns, drop=True)  # the covariates too must line up, and be finite
            columns = main + all_design_columns + weighting
        losses = leave_out(columns, design, all_design_columns, drop=missing != "raise", dose=dose)
        findings += losses.findings
        analysed = partial(keep_rows, rows=losses.kept)
        y, w, arms = analysed(y), analysed(z if w is None else w), analysed(z)
        with_gaps, weighting = list(map(analysed, xs)), list(map(analysed, weighting))
        design_columns = list(map(analysed, all_design_columns))
        xs = _with_indicators(with_gaps, findings) if missing == "indicate" else with_gaps
        if (n := len(y.values)) < 4:
            raise InputError(
                f"There are {n} complete rows, and each arm needs at least 2 units. "
                "Check the data and its missing values."
            )
        responses = np.empty((2, n))
        responses[0], responses[1] = as_numbers(y), as_numbers(w) if dose else as_binary(w)
        is_treated = as_binary(arms)
        plan = observed_plan(design, design_columns, is_treated)

    doses = [w._replace(values=responses[1])] if dose else []
    balanced = [c for c in design_columns if c.name is None or c.name not in [x.name for x in xs]]
    findings += checks.outliers([y, *doses, *with_gaps, *balanced, *weighting], is_treated)
    findings += checks.larger_clusters(design_columns, is_treated)
    if losses.kept is None:
        findings += plan.check_assignments(is_treated[None])
    else:
        findings += checks.whole_assignment(design, all_design_columns, z)

    # Shift Y and rescale a dose: then a large mean costs no precision, and no tolerance has units.
    origin, span = (float(responses[0, 0]), 0.0), 1.0
    responses[0] -= origin[0]
    treatment: Treatment = "assignment" if received is None else "yes or no"
    if dose:
        origin, span = (origin[0], float(responses[1].min())), float(np.ptp(responses[1])) or 1.0
        responses[1], treatment = (responses[1] - origin[1]) / span, "dose"
        findings.append(messages.DOSE)
    relative = None
    if weighting:
        (column,) = weighting
        values = as_numbers(column)
        relative = values / values.max() if np.ptp(values) else None
        by = "" if column.name is None else f" by {listing([column.name])}"
        findings.append(messages.WEIGHTED.format(by=by))
        described = [y, arms] if np.array_equal(responses[1], is_treated) else [y, w, arms]
        findings += checks.whole_weights(values, [*described, *xs, *design_columns])
    return Experiment(
        responses=responses,
        assigned=is_treated,
        covariates=xs,
        with_gaps=with_gaps,
        weights=relative,
        plan=plan,
        treatment=treatment,
        names=(y.name, w.name),
        origin=origin,
        span=span,
        losses=losses,
        findings=findings,
    )


def _require_fixed_before_assignment(background: list[Column], main: list[Column]) -> None:
    for column in background:
        for other in main:
            if column.name is None or column.name != other.name:
                continue
            first, second = (pd.Series(np.asarray(c.values), dtype=object) for c in (column, other))
            if first.equals(second):
                raise InputError(
                    f"{column.label} is also the outcome, received or assigned. Use only "
                    "variables that were fixed before assignment."
                )


def _with_indicators(covariates: list[Column], findings: list[Finding]) -> list[Column]:
    if not covariates:
        raise InputError(
            f"{option('missing', 'indicate')} is for gaps in covariates, and none are given. "
            f"Give covariates, or {option('missing', 'drop')}."
        )
    if gaps := gap_counts(covariates):
        findings.append(messages.GAPS_INDICATED.format(columns=gaps))
    return indicate_gaps(covariates)


def fit_experiment(experiment: Experiment, method: Method) -> tuple[Fit, list[Finding]]:
    """The effects, and what the checks find in the method and its regressions."""
    plan, assigned = experiment.plan, experiment.assigned
    fit = method.estimator.fit(assigned, experiment.responses)
    # Covariates that tell the arms apart must be collinear inside them.
    if fit.diagnostics.rank_deficient.any() and method.estimator.is_confounded(assigned):
        raise InputError(
            "The covariates determine the assignment, so no units in different arms are "
            f"comparable. {_covariate_to_blame(experiment)}"
        )
    diagnostics, covariates = fit.diagnostics, experiment.covariates
    is_singular = diagnostics.rank_deficient.any() or diagnostics.saturated.any()
    if is_singular and any(map(_has_few_gaps, experiment.with_gaps)):
        # The indicator of a few gaps is often constant in an arm, or fits one unit exactly. That
        # is harmless, and not the user's doing, so judge the covariates without those indicators.
        filled = [fill_gaps(x) if _has_few_gaps(x) else x for x in experiment.with_gaps]
        covariates = indicate_gaps(filled)
        without = plan.method_ignoring_balance(method.request._replace(covariates=covariates))
        diagnostics = without.estimator.fit(assigned, experiment.responses).diagnostics
    about_regressions = checks.regressions(diagnostics, plan, assigned, covariates)
    return fit, [*checks.chosen_method(method), *about_regressions]


def _has_few_gaps(column: Column) -> bool:
    return bool(0 < pd.isna(column.values).sum() <= _FEW_GAPS)


def _covariate_to_blame(experiment: Experiment) -> str:
    for column in experiment.covariates:
        if column.values.ndim != 1:
            continue
        arms = pd.Series(experiment.assigned).groupby(column.values, observed=True).nunique()
        if arms.max() > 1:
            continue
        if len(arms) == 2:
            return f"Leave out {column.label}, which copies the assignment."
        if isinstance(column.values, pd.Categorical):
            return (
                f"Each value of {column.label} occurs in one arm only, like the label of a "
                "cluster. If whole groups were assigned, give it as the clusters of the design."
            )
    return "Leave out those that were recorded after assignment, or that decided it."
