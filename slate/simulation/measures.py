"""The paper's methods and measures over many assignments, with Monte Carlo errors."""

from collections.abc import Sequence
from operator import itemgetter

import numpy as np

from slate.analysis.inference import wald_and_far, why_no_vtf
from slate.beyond.guarded import Guard, guarded_set
from slate.beyond.vtf import vtf_set
from slate.estimators.estimator import Fit
from slate.inputs.options import Rule
from slate.method.two_stage import f_statistic, first_stage_test
from slate.method.wald import wald_estimate
from slate.numerics.chunks import chunks
from slate.numerics.confidence_set import as_set, covers, lengths
from slate.numerics.rounding import NEGLIGIBLE
from slate.simulation.population import Population

_MEASURES = ("median_abs_error", "coverage", "median_length", "strong_rate")
COLUMNS = (*_MEASURES, *(f"{measure}_mc_error" for measure in _MEASURES))


def target(population: Population) -> tuple[float, float]:
    """The sample LATE, and the size of the outcomes."""
    return population.late, np.abs(population.outcome).max()


def scores(
    fit: Fit, rule: Rule, truth: float, scale: float, vtf: bool, keep_sets: bool = False
) -> dict[str, np.ndarray]:
    """Whether each assignment's sets cover the truth, their lengths, and perhaps the sets.

    `scale` is the size of the outcomes.
    """
    # Without noise a set is one point, which rounding must not move off the truth.
    tolerance = NEGLIGIBLE * scale
    effects, guard = fit.effects, fit.guard
    applies = vtf and not why_no_vtf(effects, rule.alpha)
    parts = []
    for rows in chunks(len(effects.outcome), width=8):
        some = itemgetter(rows)
        sets = wald_and_far(effects.transform(some), rule)
        if applies:
            sets["vtf"] = vtf_set(effects.transform(some), rule.alpha)
        if guard:
            sets["guarded"] = guarded_set(Guard(*(t.transform(some) for t in guard)), rule.alpha)
        parts.append(
            {f"{method}_covers": covers(found, truth, tolerance) for method, found in sets.items()}
            | {f"{method}_length": lengths(found) for method, found in sets.items()}
        )
        if keep_sets:
            parts[-1] |= {m: np.fromiter(map(as_set, found), object) for m, found in sets.items()}
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def two_stage(score: dict[str, np.ndarray], strong: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Coverage and length of the rule that takes Wald where `strong`, and else FAR."""
    return (
        np.where(strong, score["wald_covers"], score["far_covers"]),
        np.where(strong, score["wald_length"], score["far_length"]),
    )


def measures(
    fit: Fit, rules: Sequence[Rule], population: Population, vtf: bool
) -> dict[str, tuple[float, ...]]:
    """`COLUMNS` for each method. The rules differ only in gamma."""
    effects, score = fit.effects, scores(fit, rules[0], *target(population), vtf)
    error = np.where(effects.received == 0, np.inf, abs(wald_estimate(effects) - population.late))
    tests = {
        f"two_stage_{rule.gamma:g}": first_stage_test(effects, rule.p_plus, rule.gamma)[2]
        for rule in rules
    }
    tests["two_stage_f10"] = passed = f_statistic(effects) > 10

    def row(
        typical_error: tuple[float, float],
        covered: np.ndarray,
        length: np.ndarray,
        strong: np.ndarray | None = None,
    ) -> tuple[float, ...]:
        values, errors = zip(
            typical_error, _rate(covered), _median(length), _rate(strong), strict=True
        )
        return values + errors

    overall = _median(error)
    rows = {
        **{m: row(overall, score[f"{m}_covers"], score[f"{m}_length"]) for m in ("wald", "far")},
        **{m: row(overall, *two_stage(score, strong), strong) for m, strong in tests.items()},
        "wald_f10": row(
            _median(error[passed]),
            score["wald_covers"][passed],
            score["wald_length"][passed],
            passed,
        ),
    }
    if "vtf_covers" in score:
        rows["vtf"] = row(overall, score["vtf_covers"], score["vtf_length"])
    elif vtf:
        rows["vtf"] = (np.nan,) * len(COLUMNS)
    if fit.guard:
        rows["guarded"] = row(overall, score["guarded_covers"], score["guarded_length"])
    return rows


def _rate(events: np.ndarray | None) -> tuple[float, float]:
    if events is None or not events.size:
        return np.nan, np.nan
    rate = np.count_nonzero(events) / events.size
    return rate, (rate * (1 - rate) / events.size) ** 0.5


def _median(values: np.ndarray) -> tuple[float, float]:
    """The median, and half the gap between the values √m/2 places to either side.

    The number of values below the true median has standard deviation √m/2, so this
    error needs no density, and works when some values are infinite.
    """
    m = values.size
    if not m:
        return np.nan, np.nan
    ordered, reach = np.sort(values), int(np.ceil(m**0.5 / 2))
    low, high = (
        ordered[max((m - 1) // 2 - reach, 0)],
        ordered[min(m // 2 + reach, m - 1)],
    )
    error = 0.0 if low == high else (high - low) / 2
    return (ordered[(m - 1) // 2] + ordered[m // 2]) / 2, error if m > 1 else np.nan
