"""The paper's three estimators, for many assignments at once.

Their plain forms are `difference_in_means`, `rerandomized_effects` and `adjusted_effects` in
`slate.method`.
"""

from typing import NamedTuple

import numpy as np

from slate.kernels.moments import (
    ArmData,
    Moments,
    invert_covariates,
    pair_products,
    quadratic_forms,
)
from slate.method.effects import Covariance, Effects, subtract_means
from slate.method.regression_adjustment import SATURATED
from slate.method.rem_quantiles import Limit
from slate.numerics.chunks import chunks
from slate.numerics.rounding import NEGLIGIBLE, snap

# Picks the Y-Y, Y-W and W-W entries of a matrix whose last two variables are Y and W.
_TRIANGLE = (np.array([-2, -2, -1]), np.array([-2, -1, -1]))


class Arms(NamedTuple):
    """What each arm says about the means of Y and W, had all units been in it.

    The arm, control then treatment, is the axis just before the assignments.
    """

    means: np.ndarray  # (2, arm, ...)
    covariance: np.ndarray  # (3, arm, ...), in the order of `Covariance`
    # For the classical variance: W's residual sum of squares, its degrees of freedom,
    # and the sum of squared weights that the mean puts on the units.
    residual_squares: np.ndarray
    residual_df: np.ndarray
    squared_weights: np.ndarray


def contrast(arms: Arms, size: np.ndarray | float = 0.0) -> Effects:
    """Subtract the arms' means and add their covariances."""
    covariance, squares, df, weights = (part.sum(axis=-2) for part in arms[1:])
    differences = subtract_means(arms.means[:, 0].T, arms.means[:, 1].T, size)
    return Effects(*differences, Covariance(*covariance), squares / df * weights)


def unadjusted_batch(moments: Moments, exponent: int) -> Effects:
    # Without covariates every unit has weight and leverage 1/n_z.
    size, scatter = moments.size, moments.scatter[_TRIANGLE]
    covariance = scatter / (size**2 * (1 - 1 / size) ** exponent)
    return contrast(Arms(moments.means[-2:], covariance, scatter[2], size - 1, 1 / size))


def rerandomized_batch(moments: Moments, limit: Limit) -> Effects:
    neyman = unadjusted_batch(moments, exponent=1)
    size, cross = moments.size, moments.scatter[:-2, -2:]
    with_x = cross / (size - 1)
    gap = with_x[:, :, 1] - with_x[:, :, 0]
    heterogeneity = np.einsum("ijb,ikb->jkb", gap, gap) / size.sum(axis=0)
    slopes = np.einsum("ijab,jkab->ikab", invert_covariates(moments)[0], cross)
    explained = np.einsum("ijab,ikab->jkb", with_x / size, slopes)
    return neyman._replace(
        covariance=Covariance(*(np.array(neyman.covariance) - heterogeneity[_TRIANGLE])),
        explained=Covariance(*(explained - heterogeneity)[_TRIANGLE]),
        limit=limit,
    )


def adjusted_batch(data: ArmData, moments: Moments, exponent: int) -> tuple[Effects, np.ndarray]:
    """Lin's adjustment, and whether an arm lost rank or had a unit with leverage 1."""
    centre, k = moments.means[:-2], len(moments.means) - 2
    inverse, rank = invert_covariates(moments)

    # Three linear functions of a unit's (1, x, Y, W). Two are its fitted less its actual
    # Y and W. The third is its weight in the intercept, 1/n_z − x̄ᵀG⁺(x − x̄) for the
    # scatter G, which is a fitted value with −x̄ for the cross products and mean 1/n_z.
    linear = np.zeros((k + 3, 3, *moments.size.shape))
    cross = np.concatenate([moments.scatter[:-2, -2:], -centre[:, None]], axis=1)
    linear[1:-2] = slopes = np.einsum("ijab,jkab->ikab", inverse, cross)
    linear[0, :2], linear[0, 2] = moments.means[-2:] - data.offset, 1 / moments.size
    linear[0] -= np.einsum("iab,ikab->kab", centre, slopes)
    linear[-2, 0] = linear[-1, 1] = -1
    covariance, saturated = _sandwich(data, linear, inverse, exponent)

    # A perfect fit leaves residuals of the size of rounding error; make them zero.
    totals = np.einsum("iiab->iab", moments.scatter[-2:, -2:])
    noisy = (covariance[::2] > NEGLIGIBLE**2 * totals) & (totals > 0)
    if not noisy.all():
        covariance *= [noisy[0], noisy[0] & noisy[1], noisy[1]]
    unexplained = totals[1] - np.einsum("iab,iab->ab", cross[:, 1], slopes[:, 1])
    arms = Arms(
        linear[0, :2] + data.offset,
        covariance,
        snap(unexplained, totals[1]),
        moments.size - (rank + 1),
        linear[0, 2],
    )
    singular = (k - rank + saturated).sum(axis=0) > 0
    return contrast(arms, abs(slopes[:, 0, 0]).sum(axis=0)), singular


def _sandwich(
    data: ArmData, linear: np.ndarray, inverse: np.ndarray, exponent: int
) -> tuple[np.ndarray, np.ndarray]:
    """Σ weight² · residual · residual′ / (1 − leverage)^exponent, and the units of leverage 1."""
    batch, (p, n) = data.members.shape[:2], data.columns.shape[1:]
    covariance, saturated = np.zeros((3, *batch)), np.zeros(batch, int)
    # Leverage is a quadratic form in the inverse Gram matrix of (1, x), whose first row
    # is the weight's coefficients.
    gram_inverse = np.empty((p - 2, p - 2, *batch))
    gram_inverse[0] = gram_inverse[:, 0] = linear[:-2, 2]
    gram_inverse[1:, 1:] = inverse
    linear = np.ascontiguousarray(linear.transpose(1, 2, 3, 0))
    for units in chunks(n, 2 * p):
        columns = data.columns[..., units]
        products = pair_products(columns[:, :-2], batch[1]) if exponent else None
        for rows in chunks(batch[1], 6 * columns.shape[2]):
            members = data.members[:, rows, units].astype(float, copy=False)
            terms = linear[:, :, rows] @ columns
            residuals, weight = terms[:2], terms[2]
            weight *= members
            if exponent:
                forms = quadratic_forms(gram_inverse[..., rows], columns[:, :-2], products)
                one_minus_h = 1 - members * forms
                if one_minus_h.min() < 1 - SATURATED:
                    saturated[:, rows] += (one_minus_h < 1 - SATURATED).sum(axis=2)
                    one_minus_h[one_minus_h < 1 - SATURATED] = np.inf
                weight /= np.sqrt(one_minus_h) if exponent == 1 else one_minus_h
            residuals *= weight
            covariance[::2, :, rows] += np.vecdot(residuals, residuals)
            covariance[1, :, rows] += np.vecdot(residuals[0], residuals[1])
    return covariance, saturated
