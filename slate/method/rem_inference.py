"""What rerandomization changes when there is no adjustment.

The estimates stay the differences in means. Their covariance shrinks, and the
critical value depends on R²(t), the share of V_A(t) that the covariates
explain.
"""

import numpy as np

from slate.method.effects import Covariance, Effects, difference_in_means
from slate.method.rem_quantiles import Limit
from slate.numerics.least_squares import pseudo_inverse
from slate.numerics.rounding import centre, divide


def rerandomized_effects(
    assigned: np.ndarray,
    responses: np.ndarray,
    covariates: np.ndarray,
    limit: Limit,
) -> Effects:
    """Replace Neyman's covariance by V^ReM, and add its explained part.

    The covariates have mean 0 and covariance I over all units.
    """
    with_x, explained = [], np.zeros((2, 2))
    for arm in (~assigned, assigned):
        size = arm.sum()
        shares = np.full(size, 1 / size)
        _, q = centre(responses[:, arm], shares)
        _, x = centre(covariates[:, arm], shares)
        s_qx, s_xx = q @ x.T / (size - 1), x @ x.T / (size - 1)
        with_x.append(s_qx)
        explained += s_qx @ pseudo_inverse(s_xx) @ s_qx.T / size
    # The variation among units' effects that the covariates reveal.
    d = with_x[1] - with_x[0]
    heterogeneity = d @ d.T / len(assigned)
    neyman = difference_in_means(assigned, responses)
    return neyman._replace(
        covariance=Covariance.of(neyman.covariance.matrix() - heterogeneity),
        explained=Covariance.of(explained - heterogeneity),
        limit=limit,
    )


def smallest_r2(effects: Effects) -> np.ndarray:
    """R*², the minimum of R²(t) over all t, or 0 if some V_A(t) is negative.

    In coordinates that make the total covariance I, it is the smaller
    eigenvalue of the explained covariance.
    """
    if effects.explained is None:
        return np.zeros(())
    a, b, c = standardize(effects.explained, effects.covariance)
    with np.errstate(invalid="ignore"):
        eigenvalue = (a + c) / 2 - np.hypot((a - c) / 2, b)
    return np.where(
        effects.covariance.is_valid(), np.clip(eigenvalue, 0, 1), 0.0
    )


def standardize(explained: Covariance, total: Covariance) -> Covariance:
    """Rewrite `explained` for (Y − βW, W), each scaled to total variance 1.

    With β = C_YW/V_W those two are uncorrelated, so the total covariance
    becomes I. The diagonal of the result holds their R²: that at t = β, and
    that at t = ±∞.
    """
    with np.errstate(invalid="ignore"):
        beta = divide(total.cross, total.received)
        rest = total.at(beta)
        at_beta = divide(explained.at(beta), rest)
        at_infinity = divide(explained.received, total.received)
        spread = np.sqrt(rest * total.received)
        cross = divide(explained.cross - beta * explained.received, spread)
    # If either has no variance, the other's R² holds for every t.
    return Covariance(
        np.where(rest > 0, at_beta, at_infinity),
        np.where(spread > 0, cross, 0.0),
        np.where(total.received > 0, at_infinity, at_beta),
    )
