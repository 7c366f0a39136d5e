"""Least squares on an intercept and covariates, whether or not some of those are redundant.

A table has a row per variable and a column per unit. Tables may be stacked, to fit many at
once, which is why `.mT` stands for the transpose and `...` for the stack. Covariates are
whitened first, so that no tolerance depends on their units.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from slate.numerics.chunks import CHUNK_CELLS, chunks
from slate.numerics.rounding import centre, snap_rows

# A direction in which standardized variables have less variance than this does not vary.
RANK_TOLERANCE = 1e-11
_EPSILON = np.finfo(float).eps


class Regression(NamedTuple):
    """A fit of each response. Constant responses and perfect fits leave exact zeros."""

    intercepts: np.ndarray
    slopes: np.ndarray
    residuals: np.ndarray
    omega: np.ndarray  # an intercept is the sum of ωᵢ times the responses
    leverage: np.ndarray  # h: how far a response moves its own fitted value
    weights: np.ndarray
    x: np.ndarray  # the covariates, less their mean
    inverse: np.ndarray  # of their covariance

    @property
    def residual_squares(self) -> np.ndarray:
        return np.vecdot(self.residuals * self.weights[..., None, :], self.residuals)

    @property
    def residual_df(self) -> np.ndarray:
        """Units less coefficients. The leverages add up to the number of coefficients."""
        return self.leverage.shape[-1] - self.leverage.sum(axis=-1)

    @property
    def unscaled_variance(self) -> np.ndarray:
        """The intercept's entry of (X′X)⁻¹, which the classical variance multiplies by σ²."""
        return np.vecdot(self.omega / self.weights, self.omega)


def regress(responses: np.ndarray, covariates: np.ndarray, weights: np.ndarray) -> Regression:
    """Weighted least squares of each response on an intercept and the whitened covariates."""
    shares = weights / weights.sum(axis=-1, keepdims=True)
    q_mean, q = centre(responses, shares)
    if not covariates.shape[-2]:  # the formulas below would give the same, more slowly
        none = np.empty((*shares.shape[:-1], 0, 0))
        return Regression(q_mean, q[..., :0], q, shares, shares, weights, covariates, none)
    x_mean = covariates @ shares[..., None]
    x = covariates - x_mean
    inverse = pseudo_inverse(mean_products(x, x, shares))
    slopes = mean_products(q, x, shares) @ inverse
    return Regression(
        intercepts=q_mean - (slopes @ x_mean)[..., 0],
        slopes=slopes,
        residuals=snap_rows(q - slopes @ x, q, shares),
        omega=shares * (1 - x_mean.mT @ inverse @ x)[..., 0, :],
        leverage=shares * (1 + quadratic_form(inverse, x)),  # xᵢ′ inverse xᵢ
        weights=weights,
        x=x,
        inverse=inverse,
    )


def whiten(covariates: np.ndarray) -> np.ndarray:
    """Rewrite variables-by-units to have mean 0 and covariance I.

    The result has one row per dimension that the covariates span, and does not depend
    on their units or coding, up to a rotation. In a stack of tables, one that spans
    fewer dimensions than another is filled up with rows of zeros.
    """
    k, n = covariates.shape[-2:]
    centred, first, parts = np.empty(covariates.shape), covariates[..., :1], list(chunks(n, k))
    for units in parts:  # shifting by one unit's values makes a constant exactly zero
        np.subtract(covariates[..., units], first, out=centred[..., units])
    centred -= centred.sum(axis=-1, keepdims=True) / n
    covariance = centred @ centred.mT / (n - 1)
    spread = np.sqrt(covariance.diagonal(0, -2, -1))[..., None]
    # An infinite spread removes a covariate that varies only by rounding.
    spread[spread <= 4 * _EPSILON * abs(first)] = np.inf
    values, vectors = _spectrum(covariance / (spread * spread.mT))
    rotation = (vectors / (spread * np.sqrt(values))).mT
    for units in parts:  # in place, to save memory
        centred[..., units] = rotation @ centred[..., units]
    # The directions are sorted by their variance, so those that have none come first.
    return centred[..., np.isinf(values).sum(axis=-1).min(initial=k) :, :]


def pseudo_inverse(covariance: np.ndarray) -> np.ndarray:
    """Invert a covariance of whitened covariates in the directions in which they vary."""
    values, vectors = _spectrum(covariance)
    return vectors / values @ vectors.mT


def _spectrum(covariance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A row of eigenvalues, infinite where negligible so as to divide to 0, and the vectors."""
    values, vectors = np.linalg.eigh(covariance)
    values[values <= RANK_TOLERANCE] = np.inf
    return values[..., None, :], vectors


def mean_products(a: np.ndarray, b: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The weighted mean over units of aᵢbᵢ′, a few units at a time to save memory."""
    if a.size + b.size <= CHUNK_CELLS:
        return (a * shares[..., None, :]) @ b.mT
    parts = chunks(a.shape[-1], a.shape[-2] + b.shape[-2])
    return reduce(np.add, ((a[..., i] * shares[..., None, i]) @ b[..., i].mT for i in parts))


def quadratic_form(matrix: np.ndarray, x: np.ndarray) -> np.ndarray:
    """xᵢ′Mxᵢ for each unit."""
    if x.size <= CHUNK_CELLS:
        return (matrix @ x * x).sum(axis=-2)
    parts = [x[..., i] for i in chunks(x.shape[-1], x.shape[-2])]
    return np.concatenate(
        [np.einsum("...ki,...ki->...i", matrix @ part, part) for part in parts], axis=-1
    )
