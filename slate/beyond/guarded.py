"""The guarded set: reject a candidate effect only if two tests both do.

Both are FAR's test, about the same estimates. Neyman's takes the design's own
covariance, with Student's t. Fisher's takes V⁰, the covariance that the
estimates would have if assignment changed nobody's Y or W. That pools the arms,
so an arm that happens to show little spread cannot hide the other's.

The guard costs length even where it is not needed. So the *recommended* set is
the paper's where the first stage is very strong and the trial is large, and
the guarded set elsewhere.
"""

from typing import NamedTuple

import numpy as np

from slate.beyond.units import Units
from slate.method.effects import Effects
from slate.method.far import far_pvalue, far_set
from slate.method.regression_adjustment import one_minus_leverage
from slate.method.wald import wald_estimate
from slate.numerics.confidence_set import union
from slate.numerics.groups import OneGroup
from slate.numerics.rounding import divide, snap

# Above this F, 1.96 is a valid critical value for Wald's test (Lee, McCrary,
# Moreira and Porter, 2022). It is derived for the 5% level, and kept at others.
STRONG_F = 104.7
# Ours, chosen by simulation: with 10, a few trials covered only 90%.
LARGE_SIZE = 20


class Guard(NamedTuple):
    """The same estimates, with each of the two covariances."""

    neyman: Effects
    fisher: Effects


def guarded_set(guard: Guard, alpha: float) -> np.ndarray:
    """The union of the two FAR sets."""
    return union(far_set(guard.neyman, alpha), far_set(guard.fisher, alpha))


def guarded_pvalue(guard: Guard, t: np.ndarray) -> np.ndarray:
    """The larger of the two p-values."""
    return np.maximum(far_pvalue(guard.neyman, t), far_pvalue(guard.fisher, t))


def fisher_covariance(variables: np.ndarray, units: Units) -> np.ndarray:
    """V⁰ as a matrix. For one block and equal weights it is S² n/(n₁n₀)."""
    terms = fisher_terms(variables, units)
    return terms @ terms.mT


def fisher_terms(
    variables: np.ndarray, units: Units, centre_on_block: bool = False
) -> np.ndarray:
    """A column for each unit, whose squares and products add up to V⁰.

    V⁰ = Σ n³/(n₁n₀) Σ rr′/(n − 1), over the blocks and their n units. r is a
    unit's share of all the weight, times its deviation from the weighted mean,
    enlarged for its leverage h as in HC2. That mean and h are those of the
    whole trial, or with `centre_on_block` those of the unit's own block.
    """
    blocks, weights = units.blocks, units.weights
    groups = blocks if centre_on_block else OneGroup(len(weights))
    h = weights / groups.by_unit(groups.totals(weights))
    h_if_equal = groups.by_unit(1 / groups.counts)
    enlarged = np.sqrt((1 - h_if_equal) / one_minus_leverage(h))
    r = groups.demean(variables, weights)
    r *= weights / weights.sum() * enlarged
    if not centre_on_block:  # assignment varies only inside the blocks
        r -= blocks.by_unit(blocks.means(r, np.ones(len(weights))))
    n, n1 = blocks.counts.astype(float), units.n_treated
    r *= blocks.by_unit(np.sqrt(n**3 / (n1 * (n - n1)) / (n - 1)))
    return r


def effective_size(
    terms: np.ndarray, effects: Effects, units: Units
) -> np.ndarray:
    """m = (Σ a)²/Σ (a²/s), from `fisher_terms`. It is 0 if nothing varies.

    Fisher's variance of Y − τ̂W is Σ a, with a term for each unit, and s is the
    share of the unit's block that is in the smaller arm. For one block and
    equal weights, m is the smaller arm's size over the kurtosis of Y − τ̂W.
    """
    y, w = terms[..., 0, :], terms[..., 1, :]
    a = (y - wald_estimate(effects)[..., None] * w) ** 2
    total = snap(a.sum(axis=-1), np.vecdot(y, y))
    a /= np.where(total > 0, total, np.inf)[..., None]  # so a² cannot overflow
    s = units.blocks.by_unit(units.smaller_arm / units.blocks.counts)
    size = np.where(total > 0, divide(np.ones(()), np.vecdot(a, a / s)), 0.0)
    return size.round(9)  # counts can give exactly the bar of 20


def needs_guard(
    robust_f: np.ndarray | float, size: np.ndarray | float
) -> np.ndarray:
    """Whether the recommended set is the guarded set, and not the paper's."""
    return np.logical_not((robust_f > STRONG_F) & (size >= LARGE_SIZE))
