"""Arithmetic that respects exact zeros, for one experiment or a batch.

Binary data produce exact zeros (no compliers, no variance, tied statistics), and the
method branches on them, so rounding must not hide them.
"""

import numpy as np

# Several hundred times the rounding error of one operation, to allow for long sums.
NEGLIGIBLE = 1e-13
# The same for a regression, which can magnify the error.
_PERFECT = 1e-11


def snap(value: np.ndarray, size: np.ndarray | float, tolerance: float = NEGLIGIBLE) -> np.ndarray:
    """Set to zero a value that is negligible beside the terms it was computed from."""
    return value * (abs(value) > tolerance * size) + 0.0  # the sum turns −0 into 0


def divide(numerator: np.ndarray, denominator: np.ndarray) -> np.ndarray:
    """Divide quietly, with 0/0 = 0 and x/0 = ±∞, as a test statistic needs."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(numerator == 0, 0.0, numerator / denominator)[()]


def snap_rows(residuals: np.ndarray, variables: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Set to zero, in place, the residuals of each variable that was fitted perfectly."""
    residuals[_mean_square(residuals, shares) <= _PERFECT**2 * _mean_square(variables, shares)] = 0
    return residuals


def weighted_means(variables: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Each row's mean, as a column. It is exact if the row is constant."""
    means = variables @ shares[..., None]
    return means + (variables - means) @ shares[..., None]  # takes back the first sum's rounding


def centre(variables: np.ndarray, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's weighted mean, and its deviations, which are exactly 0 if it is constant."""
    means = weighted_means(variables, shares)
    return means[..., 0], variables - means


def _mean_square(variables: np.ndarray, shares: np.ndarray) -> np.ndarray:
    return np.einsum("...kn,...kn,...n->...k", variables, variables, shares)
