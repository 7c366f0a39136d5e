"""The pooled analysis of blocks, which fits nothing in any one block.

Its two steps are independent.

*Common slopes* are those on x in the regression on x, Z and an indicator for
each block. Both arms and all blocks share them.

*The pooled ratio* is one weighted mean for each arm over all blocks, in which a
unit counts 1/π times, where π is the chance of the arm that it is in. It is for
units of unequal weight. A weighted mean in each small block favours the light
units, and over many blocks that bias outgrows the standard error.
"""

from typing import NamedTuple

import numpy as np

from slate.beyond.degrees_of_freedom import satterthwaite_df
from slate.beyond.units import Units
from slate.errors import InputError, counted
from slate.method.regression_adjustment import one_minus_leverage
from slate.numerics.groups import Groups
from slate.numerics.least_squares import (
    RANK_TOLERANCE,
    mean_products,
    pseudo_inverse,
    whiten,
)
from slate.numerics.rounding import divide, snap, snap_rows

# Covariates that inflate the variance this much determine the assignment.
CONFOUNDED = 1e9


class CommonSlopes(NamedTuple):
    """Covariates that are ready to be regressed on, for any assignment."""

    x: np.ndarray  # whitened, with mean 0 in each block
    inverse: np.ndarray  # of Σ weight · xx′
    blocks: Groups
    weights: np.ndarray
    df_ratio: float  # (ν − K)/ν, if K slopes are fitted on ν residual df

    def subtract(
        self, assigned: np.ndarray, responses: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The responses less β̂′x, and the factor for their covariance.

        With q for the responses less their block means, β̂ = b_qx − τ̂·b_zx
        (Frisch and Waugh). The b are slopes on x alone, and τ̂ is the
        coefficient of Z given x. Names like `zx` are weighted sums of products.

        The factor is ν/(ν − K) for the fitting, times 1/(1 − R²), with the R²
        of Z on x.
        """
        x, blocks, weights = self.x, self.blocks, self.weights
        means = blocks.by_unit(blocks.means(responses, weights))
        q = responses - means
        z = blocks.demean(assigned[..., None, :] * 1.0, weights)
        # Take x out of Z and of the responses, then regress one on the other.
        weighted = z * weights
        zz, zx, qx = weighted @ z.mT, weighted @ x.T, (q * weights) @ x.T
        z_on_x, q_on_x = zx @ self.inverse, qx @ self.inverse
        zz_given_x = np.maximum(zz - zx @ z_on_x.mT, RANK_TOLERANCE * zz)
        through_z = (q @ weighted.mT - qx @ z_on_x.mT) / zz_given_x * z_on_x
        slopes = snap(q_on_x - through_z, abs(through_z))
        adjusted = snap_rows(q - slopes @ x, q, weights)
        adjusted += means
        return adjusted, (zz / zz_given_x)[..., 0, 0] / self.df_ratio

    def is_confounded(self, assigned: np.ndarray) -> bool:
        """Whether x and the blocks determine this assignment."""
        _, factor = self.subtract(assigned, np.zeros((2, len(assigned))))
        return bool(factor > CONFOUNDED)


def whiten_across(
    covariates: np.ndarray, blocks: Groups, weights: np.ndarray
) -> np.ndarray:
    """The covariates less their block means, whitened over all the blocks."""
    return blocks.demean(whiten(blocks.demean(covariates, weights)), weights)


def common_slopes(x: np.ndarray, units: Units) -> CommonSlopes:
    """For the units' own whitened covariates, each of which uses one df."""
    inverse, df_ratio = _inverse(x, units.weights), _df_ratio(len(x), x, units)
    return CommonSlopes(x, inverse, units.blocks, units.weights, df_ratio)


def slopes_on_people(
    covariates: np.ndarray, weights: np.ndarray, clusters: Groups, units: Units
) -> CommonSlopes:
    """For people's own covariates, when the units are their clusters.

    They use tr(BT⁻¹) of the clusters' df, where B and T are x's sums of squares
    between the clusters and in all. For covariates of the clusters themselves,
    that is their number.
    """
    blocks = Groups(units.blocks.codes[clusters.codes])
    x = whiten_across(covariates, blocks, weights)
    inverse, means = _inverse(x, weights), clusters.means(x, weights)
    between = means * clusters.totals(weights) @ means.T
    df_ratio = _df_ratio(float(np.vdot(between, inverse)), x, units)
    return CommonSlopes(x, inverse, blocks, weights, df_ratio)


def _inverse(x: np.ndarray, weights: np.ndarray) -> np.ndarray:
    total = weights.sum()
    return pseudo_inverse(mean_products(x, x, weights) / total) / total


def _df_ratio(df_used: float, x: np.ndarray, units: Units) -> float:
    if round(df_used, 6) >= units.residual_df:
        raise InputError(
            f"The design leaves {counted(units.residual_df, 'degree')} of "
            "freedom, too few to adjust for "
            f"{counted(len(x), 'covariate column')}. Use fewer covariates."
        )
    return 1 - df_used / units.residual_df


def arm_shares(
    assigned: np.ndarray, weights: np.ndarray, chances: np.ndarray
) -> list[np.ndarray]:
    """Each unit's share m/(πN) of control and of treatment, with N = Σ m/π."""
    arms = (
        ~assigned * (weights / (1 - chances)),
        assigned * (weights / chances),
    )
    for arm in arms:
        arm /= arm.sum(axis=-1, keepdims=True)
    return list(arms)


def linearized_outcomes(
    assigned: np.ndarray,
    deviations: np.ndarray,
    shares: np.ndarray,
    units: Units,
    exponent: int,
) -> np.ndarray:
    """Outcomes whose unweighted variance estimate is that of the pooled ratio.

    A unit's influence on its arm's ratio is h·e, for its share h of the arm and
    its deviation e from the ratio. Without weights its share would be h₀, so
    its outcome is taken as (h/h₀)·e. The share is also its leverage, for which
    HC2 multiplies by √((1 − h₀)/(1 − h)).
    """
    chance = np.where(assigned, units.chances, 1 - units.chances)
    h0 = 1 / (chance * len(units.weights))  # its share without weights
    correction = ((1 - h0) / one_minus_leverage(shares)) ** (exponent / 2)
    return deviations * (shares / h0 * correction)[..., None, :]


def double_counting(assigned: np.ndarray, units: Units) -> float:
    """A z statistic for people's weights that hold the factor 1/π already.

    Weights fixed beforehand differ between a block's arms only by chance. With
    1/π in them, the gap in their logarithms is the block's log odds of control.
    The statistic sums the treated units' centred log weights times those log
    odds, and divides by the sum's standard deviation under randomization.
    """
    blocks, n1, ones = units.blocks, units.n_treated, np.ones(len(assigned))
    n, n0 = blocks.counts, blocks.counts - n1
    person_weight = units.squared_weights / units.weights  # typical, in a unit
    # No logarithm of a float exceeds 1e3, so that bounds their rounding error.
    logs = snap(blocks.demean(np.log(person_weight), ones), 1e3)
    odds, spread = np.log(n0 / n1), n0 * n1 / n
    odds = snap(odds - np.average(odds, weights=spread), 1.0)
    variances = spread * blocks.totals(logs**2) / (n - 1)
    total = odds @ blocks.totals(logs * assigned)
    return float(divide(total, np.sqrt(odds**2 @ variances)))


def ratio_df(
    assigned: np.ndarray, shares: np.ndarray, units: Units
) -> np.ndarray:
    """The pooled ratio's df, if people's errors were independent and alike.

    With s for the variance of a unit's term, it is (Σ s)²/Σ q, over the blocks.
    q adds k/(k − 1) Σ s² over a block's two arms of k units. In a block with an
    arm of one, it is (Σ s)²/(1 − n_b/n).
    """
    blocks, k = units.blocks, units.n_treated
    s = shares**2 * units.squared_weights / units.weights**2
    large = sum(
        blocks.totals(s**2 * arm) * size / np.maximum(size - 1, 1)
        for arm, size in ((assigned, k), (~assigned, blocks.counts - k))
    )
    small = blocks.totals(s) ** 2 / (1 - blocks.counts / len(units.weights))
    norm = np.where(units.arm_of_one, small, large).sum(axis=-1)
    return satterthwaite_df(s.sum(axis=-1), norm)
