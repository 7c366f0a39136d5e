"""Estimators that transform the data, and hand them to another estimator.

`choice.py` nests those that it needs. From the outside in, they are slopes fitted on people,
cluster means, slopes fitted on the units, and the pooled ratio.
The formulas are in `beyond/pooled.py`, and in the book's chapter on blocks and clusters.
"""

import numpy as np

from slate.beyond.guarded import fisher_terms
from slate.beyond.pooled import (
    CONFOUNDED,
    CommonSlopes,
    arm_shares,
    double_counting,
    linearized_outcomes,
    ratio_df,
)
from slate.beyond.units import Units, cluster_means
from slate.errors import InputError, option
from slate.estimators.by_arm import WithinBlocks
from slate.estimators.estimator import Diagnostics, Estimator, Fit, Request
from slate.kernels.paper import Responses
from slate.method.effects import Effects, subtract_means
from slate.numerics.groups import Groups
from slate.numerics.rounding import centre

# Weights that were fixed before assignment reach this statistic about once in 4,000 trials.
_DOUBLE_COUNTED = 3.5


class AfterCommonSlopes(Estimator):
    """The `inner` estimator, without covariates, applied to Y − β̂′(x − x̄_b), and likewise W.

    x̄_b is the weighted mean in the unit's block, and β̂ the slopes of `CommonSlopes`.
    The covariance is multiplied by ν/{(ν − K)(1 − R²)} and its df by (ν − K)/ν, for K slopes on
    ν residual degrees of freedom, and the R² of Z on x within blocks.
    """

    def __init__(self, slopes: CommonSlopes, inner: Estimator) -> None:
        self.slopes, self.inner = slopes, inner

    def fit(self, assigned: np.ndarray, responses: np.ndarray) -> Fit:
        adjusted, factor = self.slopes.subtract(assigned, responses)
        fit = self.inner.fit(assigned, adjusted)

        def inflated(effects: Effects) -> Effects:
            df = None if effects.df is None else np.maximum(effects.df * self.slopes.df_ratio, 1)
            return effects._replace(
                covariance=effects.covariance.times(factor),
                classical_variance=effects.classical_variance * factor,
                df=df,
            )

        return fit._replace(
            neyman=inflated(fit.neyman),
            fisher=None if fit.fisher is None else inflated(fit.fisher),
            diagnostics=Diagnostics.where(factor > CONFOUNDED),
        )

    def is_confounded(self, assigned: np.ndarray) -> bool:
        return self.slopes.is_confounded(assigned)


class FromClusterMeans(Estimator):
    """The `inner` estimator, applied to the clusters' weighted means of Y and W.

    Each cluster weighs as much as its people together, which makes HC2 the CR2 variance.
    """

    def __init__(self, clusters: Groups, weights: np.ndarray, inner: Estimator) -> None:
        self.clusters, self.weights, self.inner = clusters, weights, inner

    def _means(self, responses: np.ndarray) -> np.ndarray:
        if responses.ndim > 2:  # each assignment has its own, after slopes fitted on people
            return self.clusters.means(responses, self.weights)
        return cluster_means(responses, self.clusters, self.weights)

    def fit(self, assigned: np.ndarray, responses: np.ndarray) -> Fit:
        return self.inner.fit(assigned[..., self.clusters.member], self._means(responses))

    def fit_batch(self, assigned: np.ndarray, responses: Responses) -> Fit:
        control, treated = map(self._means, responses)
        return self.inner.fit_batch(assigned[:, self.clusters.member], (control, treated))

    def is_confounded(self, assigned: np.ndarray) -> bool:
        return self.inner.is_confounded(assigned[self.clusters.member])


class PooledRatio(Estimator):
    """The difference between the arms' means Σ(m/π)Y / Σ(m/π), each over all the blocks.

    A unit has weight m, and had the chance π of the arm that it is in. The covariance is the
    one that `WithinBlocks` gives, without weights, for the `linearized_outcomes`.
    """

    def __init__(self, units: Units, request: Request) -> None:
        self.units, self.request = units, request
        covariance_only = request._replace(critical="normal", guarded=False)
        self.inner = WithinBlocks.unadjusted(units.unweighted(), covariance_only)

    def fit(self, assigned: np.ndarray, responses: np.ndarray) -> Fit:
        units, request = self.units, self.request
        if assigned.ndim == 1 and double_counting(assigned, units) > _DOUBLE_COUNTED:
            raise InputError(
                "The weights are larger in whichever arm of a block is smaller, as inverse chances "
                "of assignment or response are. Pooling the blocks would count those chances "
                f"twice. Give the design {option('slopes', 'within')}, or omit the weights."
            )
        arms = arm_shares(assigned, units.weights, units.chances)
        (control, from_control), (treated, from_treated) = (centre(responses, a) for a in arms)
        deviations = np.where(assigned[..., None, :], from_treated, from_control)
        shares = arms[0] + arms[1]
        linearized = linearized_outcomes(assigned, deviations, shares, units, request.exponent)
        fit = self.inner.fit(assigned, linearized)
        outcome, received = subtract_means(control, treated)
        return self._answer(
            fit.neyman._replace(outcome=outcome, received=received),
            fit.diagnostics,
            ratio_df(assigned, shares, units) if request.needs_df else None,
            fisher_terms(responses, units) if request.guarded else None,
        )
