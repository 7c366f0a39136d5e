"""Lin's regressions in each arm: of the whole trial, or of each block."""

from functools import cached_property

import numpy as np

from slate.beyond.blocks import combine, combined_df
from slate.beyond.degrees_of_freedom import bell_mccaffrey, satterthwaite_df
from slate.beyond.guarded import fisher_terms
from slate.beyond.pooled import CommonSlopes, common_slopes, whiten_across
from slate.beyond.units import Units
from slate.estimators.estimator import Diagnostics, Estimator, Fit, Request
from slate.kernels.blocks import pick, stacks
from slate.method.regression_adjustment import adjusted_effects
from slate.numerics.least_squares import Regression, regress, whiten


class ByArm(Estimator):
    """What the two estimators below share."""

    x: np.ndarray  # whitened, with mean 0 in each block
    centre_on_block = False  # whether V⁰ measures each unit from its own block's mean

    @cached_property
    def slopes(self) -> CommonSlopes:
        """Fisher's test pools the arms, so it adjusts by common slopes."""
        return common_slopes(self.x, self.units)

    def _regress(self, responses: np.ndarray, arm: np.ndarray) -> Regression:
        """Weighted least squares on the units whose numbers are in `arm`."""
        return regress(pick(responses, arm), pick(self.x, arm), self.units.weights.take(arm))

    def _df_moments(self, regressions: list[Regression], arms: list[np.ndarray]) -> np.ndarray:
        """Bell and McCaffrey's tr P and ‖P‖², added over the two arms."""
        control, treated = (self.units.squared_weights.take(arm) for arm in arms)
        return bell_mccaffrey(regressions[0], control) + bell_mccaffrey(regressions[1], treated)

    def _fisher_terms(self, assigned: np.ndarray, responses: np.ndarray) -> np.ndarray | None:
        """The terms of V⁰, for what common slopes leave of the responses."""
        if not self.request.guarded:
            return None
        if not len(self.x):
            return fisher_terms(responses, self.units, self.centre_on_block)
        adjusted, factor = self.slopes.subtract(assigned, responses)
        terms = fisher_terms(adjusted, self.units, self.centre_on_block)
        terms *= np.sqrt(factor)[..., None, None]
        return terms

    def is_confounded(self, assigned: np.ndarray) -> bool:
        return self.slopes.is_confounded(assigned)


class OneBlock(ByArm):
    """The difference between the arms' intercepts, each from weighted least squares on x.

    The covariates x have weighted mean 0, so without any it is the difference in weighted
    means. The covariance is the sum of the arms' robust ones: see `adjusted_effects`, and the
    book's chapter on regression adjustment.
    """

    def __init__(self, units: Units, covariates: np.ndarray, request: Request) -> None:
        self.units, self.request, self.x = units, request, whiten(covariates)
        self.x -= self.x @ units.weights[:, None] / units.weights.sum()

    def fit(self, assigned: np.ndarray, responses: np.ndarray) -> Fit:
        shape = (*assigned.shape[:-1], -1)
        arms = [arm.nonzero()[-1].reshape(shape) for arm in (~assigned, assigned)]
        control, treated = regressions = [self._regress(responses, arm) for arm in arms]
        effects = adjusted_effects(control, treated, self.request.exponent)
        diagnostics = Diagnostics.of(regressions, len(self.x), self.request.exponent)
        df = (
            satterthwaite_df(*self._df_moments(regressions, arms))
            if self.request.needs_df
            else None
        )
        del control, treated, regressions  # to save memory
        return self._answer(effects, diagnostics, df, self._fisher_terms(assigned, responses))


class WithinBlocks(ByArm):
    """τ̂ = Σ s_b τ̂_b and V = Σ s_b² V_b, where s_b is block b's share of the weight.

    Each block's τ̂_b and V_b are those of `OneBlock`. Blocks with an arm of one unit have no
    V_b, and get their part of V from the spread between them: see `combine`, and the book's
    chapter on blocks and clusters.

    `x` and `ranks` are what `whiten_within` makes of the `covariates`. `pooled` says that this
    stands for the pooled ratio, as it can if each block's weights are equal.
    """

    def __init__(
        self,
        units: Units,
        covariates: np.ndarray,
        x: np.ndarray,
        ranks: np.ndarray,
        request: Request,
        pooled: bool = False,
    ) -> None:
        self.units, self.request, self.centre_on_block = units, request, not pooled
        self.covariates, self.x, self.ranks = covariates, x, ranks
        self.shares = units.blocks.totals(units.weights) / units.weights.sum()
        # Blocks of one shape are fitted together, and `order` puts them back in their places.
        self.stacks = stacks(units.blocks, units.n_treated)
        self.order = np.argsort(np.concatenate([stack.blocks for stack in self.stacks]))

    @classmethod
    def unadjusted(cls, units: Units, request: Request, pooled: bool = False) -> "WithinBlocks":
        none = np.empty((0, len(units.weights)))
        return cls(units, none, none, np.zeros(len(units.n_treated), int), request, pooled)

    @cached_property
    def slopes(self) -> CommonSlopes:
        units = self.units
        return common_slopes(whiten_across(self.covariates, units.blocks, units.weights), units)

    def _by_block(self, *by_stack: np.ndarray) -> np.ndarray:
        return np.concatenate(by_stack, axis=-1)[..., self.order]

    def fit(self, assigned: np.ndarray, responses: np.ndarray) -> Fit:
        exponent, arm_of_one = self.request.exponent, self.units.arm_of_one
        effects, diagnostics, moments, variances = [], [], [], []
        responses = np.ascontiguousarray(responses)  # or each stack would copy them
        for stack in self.stacks:
            arms = stack.arms(assigned)
            control, treated = regressions = [self._regress(responses, arm) for arm in arms]
            effects.append(adjusted_effects(control, treated, exponent))
            diagnostics.append(Diagnostics.of(regressions, self.ranks[stack.blocks], exponent))
            if self.request.needs_df:
                moments.append(self._df_moments(regressions, arms))
                variances.append(self._variance_if_independent(regressions, arms))

        combined = combine(
            effects[0].transform(self._by_block, *effects[1:]), self.shares, arm_of_one
        )
        df = None
        if self.request.needs_df:
            by_block = self._by_block(*moments), self._by_block(*variances)
            df = combined_df(*by_block, self.shares, arm_of_one)
        deficient, saturated = (self._by_block(*part) for part in zip(*diagnostics, strict=True))
        # An arm of one always has leverage 1, and its block's variance is not used.
        found = Diagnostics(deficient, np.where(arm_of_one, 0, saturated))
        return self._answer(combined, found, df, self._fisher_terms(assigned, responses))

    def _variance_if_independent(
        self, regressions: list[Regression], arms: list[np.ndarray]
    ) -> np.ndarray:
        """The variance of a block's effect, if people's errors were independent with variance 1."""
        control, treated = (
            np.vecdot((fit.omega / fit.weights) ** 2, self.units.squared_weights[arm])
            for fit, arm in zip(regressions, arms, strict=True)
        )
        return control + treated
