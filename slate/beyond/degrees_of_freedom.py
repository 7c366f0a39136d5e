"""Bell and McCaffrey's degrees of freedom, for Student's t.

If people's errors were independent standard normals, a variance estimate would
be a quadratic form in them, with some matrix P. A multiple of a χ² variable has
the same mean and variance if df = (tr P)²/‖P‖². No outcome enters. Over arms
and blocks, both tr P and ‖P‖² add.
"""

import numpy as np

from slate.method.regression_adjustment import one_minus_leverage
from slate.numerics.least_squares import Regression, mean_products
from slate.numerics.rounding import divide


def satterthwaite_df(trace: np.ndarray, norm: np.ndarray) -> np.ndarray:
    """(tr P)²/‖P‖², and at least 1."""
    return np.maximum(divide(trace**2, norm), 1)


def two_sample_df(n0: float, n1: float) -> np.ndarray:
    """The df of Neyman's variance, with no covariates or weights."""
    sizes = np.array([n0, n1], dtype=float)
    trace, norm = 1 / sizes, 1 / (sizes**2 * (sizes - 1))
    return satterthwaite_df(trace.sum(axis=0), norm.sum(axis=0))


def bell_mccaffrey(arm: Regression, squared_weights: np.ndarray) -> np.ndarray:
    """tr P and ‖P‖² for one arm's HC2 or CR2 variance.

    P = A(I − H)A, where H is the hat matrix, and A² has the diagonal
    ω²v/(1 − h) for a unit whose mean has variance v. That is exact unless
    people have weights of their own.
    """
    h, v = arm.leverage, squared_weights / arm.weights**2
    a2 = arm.omega**2 * v / one_minus_leverage(h)
    # H has a row for each unit, so it is never built. The trace of (A²H)² has a
    # term for the intercept, one for the slopes, and two across.
    a2_shares = a2 * arm.weights / arm.weights.sum(axis=-1, keepdims=True)
    across = arm.x @ a2_shares[..., None]
    slopes = arm.inverse @ mean_products(arm.x, arm.x, a2_shares)
    norm = (
        np.vecdot(a2**2, 1 - 2 * h)
        + a2_shares.sum(axis=-1) ** 2
        + (slopes * slopes.mT).sum(axis=(-2, -1))
        + 2 * (across.mT @ arm.inverse @ across)[..., 0, 0]
    )
    return np.array([np.vecdot(a2, 1 - h), norm])
