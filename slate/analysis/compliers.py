"""Who the compliers are: the share of each type, and its means of any variables.

Each type has a variable D that assignment raises by 1 for its units and by 0 for all
others. So the effect of assignment on D is the type's share, and the LATE of D on X·D is
its mean of X. Every design applies as it stands.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from slate.analysis import checks
from slate.analysis.experiment import check_experiment
from slate.analysis.missing import GAP, indicate_gaps
from slate.analysis.result import set_columns
from slate.designs.design import Design
from slate.errors import InputError
from slate.estimators.estimator import Request
from slate.findings import warn
from slate.inputs import options
from slate.inputs.coding import as_covariates, as_groups
from slate.inputs.columns import Column, as_table, find_column
from slate.method.far import far_set
from slate.method.wald import wald_estimate, wald_std_error
from slate.numerics.confidence_set import ConfidenceSet, as_set

_MOST_LEVELS = 100


def compliers(
    data: pd.DataFrame | None = None,
    *,
    received: Any,
    assigned: Any,
    variables: Any = None,
    design: Design | None = None,
    alpha: float = 0.05,
    missing: str = "raise",
    critical: str | None = None,
    weights: Any = None,
    dose: bool = False,
) -> pd.DataFrame:
    """Estimate the share of each compliance type, and its means of any variables.

    Parameters
    ----------
    data, received, assigned, design, alpha, critical, weights
        As in `late`.
    missing : {"raise", "drop", "indicate"}
        As in `late`. With "indicate", the gaps of a variable get a row of their own, and a
        number's means are over the units that have a value.
    dose : bool
        True is refused, as units that take a dose do not fall into three types.
    variables : column names or array, optional
        What to describe the types by. A category gives a row for each level, named
        "column: level". For a variable that treatment can change, the compliers' and
        always-takers' means are those with treatment, and the never-takers' without.

    Returns
    -------
    DataFrame
        Rows are indexed by `variable`, starting with "share", and `type`: "complier",
        "always-taker", "never-taker" and, for a variable, "everyone". The columns are
        `estimate`, `std_error`, `set`, `low`, `high` and `pieces`, as in
        `LateResult.to_frame`. The sets are FAR sets, since any type may be rare. A type
        of which no unit is seen has the share 0 with no variance, and NaN for its means.

    Examples
    --------
    >>> import slate
    >>> trial = slate.datasets.improve()
    >>> table = slate.compliers(trial, received="received", assigned="assigned")
    >>> table.loc["share", "estimate"].round(3).to_dict()
    {'complier': 0.443, 'always-taker': 0.132, 'never-taker': 0.425}
    """
    if options.switch("dose", dose):
        raise InputError(
            "With a dose, units do not fall into compliers, always-takers and never-takers, so "
            "there are no profiles. Compare the arms' distributions of the dose instead."
        )
    if variables is None and options.missing(missing) == "indicate":
        raise InputError(
            'missing="indicate" is for gaps in variables, and none are given. '
            'Give variables, or missing="drop".'
        )
    alpha, table = options.share("alpha", alpha), as_table(data)
    no_outcome = np.zeros(len(find_column(table, "received", received).values))
    experiment = check_experiment(
        table, (no_outcome, received, assigned), variables, design, missing, weights
    )
    request = Request.checked([], "HC2", critical, weights=experiment.weights)
    method = experiment.plan.method(request)
    z, w = experiment.assigned, experiment.responses[1]
    types = {"complier": w, "always-taker": -w * ~z, "never-taker": (1 - w) * z}
    overall = method.estimator.fit(z, experiment.responses).effects
    findings = [*experiment.findings, *checks.chosen_method(method)]
    findings += [*checks.first_stage(overall), *checks.rem_covariance(overall)]

    def ratio(top: np.ndarray, bottom: np.ndarray, origin: float = 0.0) -> dict[str, Any]:
        effects = method.estimator.fit(z, np.array([top, bottom])).effects
        findings.extend(checks.rem_covariance(effects))
        return {
            "estimate": origin + float(wald_estimate(effects)),
            "std_error": float(wald_std_error(effects)),
            **set_columns(as_set(origin + far_set(effects, alpha))),
        }

    rows = [("share", kind, ratio(d, z)) for kind, d in types.items()]
    for name, x in _named(experiment.with_gaps):
        seen = ~np.isnan(x)
        # Measured from this, a large mean costs no precision.
        mean = float(np.average(x[seen], weights=request.weights_or_ones(len(x))[seen]))
        x = np.where(seen, x - mean, 0.0)
        rows += [(name, kind, ratio(x * d, seen * d, mean)) for kind, d in types.items()]
        known = set_columns(ConfidenceSet([(mean, mean)]))
        rows.append((name, "everyone", {"estimate": mean, "std_error": 0.0, **known}))
    warn(findings)
    # Levels in order of appearance keep the index sorted, so that looking up a row is quiet.
    (names, kinds, values), labels = zip(*rows, strict=True), ["variable", "type"]
    codes, levels = zip(*(pd.Series(part).factorize() for part in (names, kinds)), strict=True)
    return pd.DataFrame(list(values), pd.MultiIndex(levels, codes, names=labels))


def _named(columns: list[Column]) -> Iterator[tuple[str, np.ndarray]]:
    """Each numeric variable, and an indicator for each level of the others, named apart."""
    taken = {"share"}
    for column in columns:
        if isinstance(column.values, pd.Categorical):
            (column,) = indicate_gaps([column])
        numbers = as_covariates([column], _MOST_LEVELS)  # it also refuses stray words
        name = f"x{len(taken)}" if column.name is None else str(column.name)
        if isinstance(column.values, pd.Categorical):
            codes, levels = as_groups([column])
            order = column.values.categories.get_indexer(levels).argsort()
            found = [(f"{name}: {levels[k]}", 1.0 * (codes == k)) for k in order]
        elif len(numbers) > 1:
            found = [(f"x{len(taken) + k}", x) for k, x in enumerate(numbers)]
        else:
            found = [(name, numbers[0])]
        found += [(f"{label}: {GAP}", 1.0 * np.isnan(x)) for label, x in found if np.isnan(x).any()]
        for label, x in found:
            if np.isnan(x).all():
                continue
            while label in taken:
                label += " (variable)"
            taken.add(label)
            yield label, x
