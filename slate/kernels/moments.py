"""Each arm's means and sums of squares, for many assignments at once.

Results carry the arm and the assignment on their last two axes, so that the algebra on
small matrices runs along long contiguous rows.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from slate.numerics.chunks import chunks
from slate.numerics.least_squares import RANK_TOLERANCE, pseudo_inverse
from slate.numerics.rounding import NEGLIGIBLE

# The variables (Y, W) by unit, under control and under treatment. For observed data the
# same array serves twice, as each arm reads only its own units.
Responses = tuple[np.ndarray, np.ndarray]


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
