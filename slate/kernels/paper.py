"""The paper's three estimators, for many assignments at once.

Their plain forms are `difference_in_means`, `rerandomized_effects` and `adjusted_effects` in
`slate.method`. All start from each arm's means and sums of squares. Arrays carry the arm and the
assignment on their last two axes, so that the algebra on small matrices runs along long rows.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from slate.method.effects import Covariance, Effects, subtract_means
from slate.method.regression_adjustment import SATURATED
from slate.method.rem_quantiles import Limit
from slate.numerics.chunks import chunks
from slate.numerics.least_squares import RANK_TOLERANCE, pseudo_inverse
from slate.numerics.rounding import NEGLIGIBLE, snap

# The variables (Y, W) by unit, under control and under treatment. For observed data the
# same array serves twice, as each arm reads only its own units.
Responses = tuple[np.ndarray, np.ndarray]
# Picks the Y-Y, Y-W and W-W entries of a matrix whose last two variables are Y and W.
_TRIANGLE = (np.array([-2, -2, -1]), np.array([-2, -1, -1]))


class ArmData(NamedTuple):
    members: np.ndarray  # (arm, assignment, unit): 1 if the unit is in the arm, else 0
    columns: np.ndarray  # (arm, variable, unit): the variables 1, x, Y and W
    offset: np.ndarray  # (2, arm, 1): to add to the means of Y and W in `columns`


def split_arms(assigned: np.ndarray, covariates: np.ndarray, responses: Responses) -> ArmData:
    columns = np.empty((2, len(covariates) + 3, assigned.shape[1]))
    columns[:, 0], columns[:, 1:-2], columns[:, -2:] = 1, covariates, responses
    # Measured from one of its own values, a response that is constant is exactly zero,
    # and one with a large mean loses no precision. That value is the median, because an
    # outlier need not be in the arm.
    shift = np.sort(columns[:, -2:])[..., assigned.shape[1] // 2, None]
    columns[:, -2:] -= shift
    return ArmData(np.array([~assigned, assigned]), columns, (shift - shift[0]).transpose(1, 0, 2))


class Moments(NamedTuple):
    """The moments of the variables (x, Y, W) in each arm of each assignment."""

    size: np.ndarray
    means: np.ndarray
    scatter: np.ndarray  # centred sums of squares and products


@cache
def _pairs(size: int) -> tuple[np.ndarray, np.ndarray]:
    first, second = np.triu_indices(size)
    return first, second


def pair_products(columns: np.ndarray, assignments: int) -> np.ndarray | None:
    """Every product of two variables, if sharing them among the assignments pays."""
    p, n = columns.shape[1:]
    if assignments < p or p * p * n > 2**23:
        return None
    first, second = _pairs(p)
    return columns[:, first] * columns[:, second]


def arm_moments(data: ArmData) -> Moments:
    members, columns, offset = data
    (p, n), assignments = columns.shape[1:], members.shape[1]
    sums = np.zeros((p, p, 2, assignments))
    if (products := pair_products(columns, assignments)) is not None:
        # Each sum, for the whole batch, is one row of a matrix product.
        totals = np.empty((2, products.shape[1], assignments))
        for rows in chunks(assignments, n):
            for arm in (0, 1):
                np.matmul(
                    products[arm], members[arm, rows].astype(float).T, out=totals[arm, :, rows]
                )
        first, second = _pairs(p)
        sums[first, second] = sums[second, first] = totals.transpose(1, 0, 2)
    else:
        for units in chunks(n, p * assignments):
            part = columns[:, None, :, units]
            sums += ((part * members[:, :, None, units]) @ part.mT).transpose(2, 3, 0, 1)
    means = sums[0, 1:] / sums[0, 0]
    scatter = sums[1:, 1:] - sums[0, 1:] * means[:, None]
    varies = np.einsum("iiab->iab", scatter) > NEGLIGIBLE * sums[0, 1:] * means
    scatter *= varies & varies[:, None]
    means[-2:] += offset
    return Moments(sums[0, 0], means, scatter)


def quadratic_forms(
    matrices: np.ndarray, columns: np.ndarray, products: np.ndarray | None
) -> np.ndarray:
    """xᵀMx by (arm, assignment, unit), for symmetric (p, p, arm, assignment) matrices.

    `products` are the `pair_products` of the columns x.
    """
    if products is None:
        halves = matrices.transpose(2, 3, 0, 1) @ columns[:, None]
        return np.einsum("abin,ain->abn", halves, columns)
    first, second = _pairs(len(matrices))
    entries = matrices[first, second].transpose(1, 2, 0)
    return (entries * np.where(first == second, 1, 2)) @ products


def invert_covariates(moments: Moments) -> tuple[np.ndarray, np.ndarray]:
    """The pseudo-inverse of the covariates' scatter in each arm, and its rank."""
    covariance = moments.scatter[:-2, :-2] / moments.size
    inverse = _inverse(covariance)
    # A large entry betrays a small eigenvalue, near which elimination is not reliable.
    doubtful = ~(abs(inverse).sum(axis=(0, 1)) < 1e-3 / RANK_TOLERANCE)
    inverse[:, :, doubtful] = pseudo_inverse(covariance[:, :, doubtful].T).T
    rank = np.einsum("ijab,ijab->ab", inverse, covariance).round()
    return inverse / moments.size, rank


def _inverse(symmetric: np.ndarray) -> np.ndarray:
    """The ordinary inverses, which are huge or NaN for singular matrices."""
    size = len(symmetric)
    if size > 12 or symmetric.size < 50 * size**2:
        try:
            return np.linalg.inv(symmetric.T).T
        except np.linalg.LinAlgError:
            return np.full_like(symmetric, np.nan)
    # LAPACK takes matrices one at a time. For many small ones it is several times
    # faster to do each step of Gauss-Jordan elimination on all of them at once.
    inverse = symmetric.copy()
    with np.errstate(all="ignore"):
        for k in range(size):
            pivot, column = inverse[k, k].copy(), inverse[:, k].copy()
            inverse[:, k], inverse[k, k], column[k] = 0, 1, 0
            inverse[k] /= pivot
            inverse -= column[:, None] * inverse[k]
    return inverse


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
