"""Lin's adjustment: the regression on Z, x and Zx, with a robust variance.

That regression is two separate ones, one in each arm. The covariates have mean
0 over all units, so an arm's intercept estimates the mean had every unit been
in that arm. In each, row 0 is about Y and row 1 about W.
"""

import numpy as np

from slate.method.effects import Covariance, Effects, subtract_means
from slate.numerics.least_squares import Regression

# Each estimator divides a squared residual by 1 − leverage, to this exponent.
LEVERAGE_EXPONENT = {"EHW": 0, "HC0": 0, "HC2": 1, "HC3": 2}
# A leverage above this is 1: the regression passes through that unit, whatever
# its Y.
SATURATED = 1 - 1e-9


def adjusted_effects(
    control: Regression, treated: Regression, exponent: int
) -> Effects:
    """Subtract the arms' intercepts, and add their covariances."""
    # The covariates have variance 1, so the slopes say how large rounding is.
    size = abs(control.slopes[..., 0, :]).sum(axis=-1)
    effects = subtract_means(control.intercepts, treated.intercepts, size)
    v0, v1 = (robust_covariance(arm, exponent) for arm in (control, treated))
    classical = classical_variance(control, treated)
    return Effects(*effects, Covariance.of(v0 + v1), classical)


def robust_covariance(arm: Regression, exponent: int) -> np.ndarray:
    """The sum over units of ω² · residual · residual′ / (1 − h)^exponent."""
    factors = arm.omega / one_minus_leverage(arm.leverage) ** (exponent / 2)
    influence = arm.residuals * factors[..., None, :]
    return influence @ influence.mT


def one_minus_leverage(leverage: np.ndarray) -> np.ndarray:
    """1 − h. Where that is 0 it is infinite, so that the unit's term is 0."""
    left = 1 - leverage
    left[leverage >= SATURATED] = np.inf
    return left


def classical_variance(control: Regression, treated: Regression) -> np.ndarray:
    """The variance of τ̂_W if all errors had one variance, as F assumes."""
    squares = (control.residual_squares + treated.residual_squares)[..., 1]
    sigma2 = squares / np.maximum(control.residual_df + treated.residual_df, 1)
    return sigma2 * (control.unscaled_variance + treated.unscaled_variance)
