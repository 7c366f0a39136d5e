"""The paper's own estimators, for people of equal weight. Simulations run their kernels."""

from functools import cached_property

import numpy as np

from slate.beyond.degrees_of_freedom import two_sample_df
from slate.beyond.guarded import fisher_terms
from slate.beyond.pooled import CommonSlopes
from slate.beyond.units import Units
from slate.estimators.by_arm import OneBlock
from slate.estimators.estimator import Diagnostics, Estimator, Fit, Request, observed
from slate.kernels.paper import (
    Responses,
    adjusted_batch,
    arm_moments,
    rerandomized_batch,
    split_arms,
    unadjusted_batch,
)
from slate.method.effects import Covariance, Effects, difference_in_means
from slate.method.rem_inference import rerandomized_effects
from slate.method.rem_quantiles import Limit


class CompleteEstimator(OneBlock):
    """The difference in means with Neyman's covariance, or with covariates Lin's adjustment.

    See `difference_in_means` and `adjusted_effects`. The numbers are those of `OneBlock`.
    """

    def fit(self, assigned: np.ndarray, responses: np.ndarray) -> Fit:
        if len(self.x) or not self.request.is_hc2:
            return super().fit(assigned, responses)
        effects = difference_in_means(assigned, responses)
        return self._unadjusted(effects, self._fisher_terms(assigned, responses))

    def fit_batch(self, assigned: np.ndarray, responses: Responses) -> Fit:
        if len(self.x) and self.request.needs_df:  # which the kernel does not work out
            return self.fit(assigned, observed(assigned, responses))
        data = split_arms(assigned, self.x, responses)
        if not len(self.x):
            effects, terms = unadjusted_batch(arm_moments(data), self.request.exponent), None
            if self.request.guarded:
                terms = fisher_terms(observed(assigned, responses), self.units)
            return self._unadjusted(effects, terms)
        effects, singular = adjusted_batch(data, arm_moments(data), self.request.exponent)
        return self._answer(effects, Diagnostics.where(singular), df=None, terms=None)

    @cached_property
    def slopes(self) -> CommonSlopes:
        (k, n), units = self.x.shape, self.units
        inverse = np.eye(k) / (n - 1)  # as x is whitened
        return CommonSlopes(self.x, inverse, units.blocks, units.weights, 1 - k / units.residual_df)

    def _unadjusted(self, effects: Effects, terms: np.ndarray | None) -> Fit:
        (n,), (n1,) = self.units.blocks.counts, self.units.n_treated
        df = np.full(np.shape(effects.outcome), two_sample_df(n - n1, n1))
        return self._answer(effects, _none_singular(effects), df, terms)


class RerandomizedEstimator(Estimator):
    """The difference in means under ReM, with the covariance of `rerandomized_effects`.

    Both tests of the guarded set take λ in place of a normal quantile. Fisher's has the R² of
    the regression of (Y, W) on the covariates `x` over both arms.
    """

    def __init__(self, units: Units, x: np.ndarray, limit: Limit, request: Request) -> None:
        self.units, self.x, self.limit, self.request = units, x, limit, request

    def fit(self, assigned: np.ndarray, responses: np.ndarray) -> Fit:
        effects = rerandomized_effects(assigned, responses, self.x, self.limit)
        return self._finish(effects, responses if self.request.guarded else None)

    def fit_batch(self, assigned: np.ndarray, responses: Responses) -> Fit:
        moments = arm_moments(split_arms(assigned, self.x, responses))
        seen = observed(assigned, responses) if self.request.guarded else None
        return self._finish(rerandomized_batch(moments, self.limit), seen)

    def _finish(self, effects: Effects, responses: np.ndarray | None) -> Fit:
        """Add Fisher's covariance and its explained part, if there are `responses` for them."""
        if responses is None:
            return self._answer(effects, _none_singular(effects), df=None, terms=None)
        terms, x_terms = fisher_terms(responses, self.units), fisher_terms(self.x, self.units)
        cross = terms @ x_terms.T
        explained = cross @ np.linalg.inv(x_terms @ x_terms.T) @ cross.mT
        fit = self._answer(effects, _none_singular(effects), df=None, terms=terms)
        assert fit.fisher is not None
        return fit._replace(fisher=fit.fisher._replace(explained=Covariance.of(explained)))


def _none_singular(effects: Effects) -> Diagnostics:
    return Diagnostics.where(np.zeros(np.shape(effects.outcome), bool))
