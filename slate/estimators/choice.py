"""Which estimator analyses a design.

`prepare` works out the `Situation`, lets `choose` decide, and builds the estimator once. Each
block is analysed alone while that is nearly unbiased, and otherwise the blocks are pooled.
"""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from slate import messages
from slate.beyond.blocks import adjustment_bias
from slate.beyond.pooled import common_slopes, slopes_on_people, whiten_across
from slate.beyond.units import Units, cluster_means
from slate.errors import InputError
from slate.estimators.by_arm import OneBlock, WithinBlocks
from slate.estimators.estimator import Estimator, Request, require_units
from slate.estimators.paper import CompleteEstimator
from slate.estimators.wrappers import AfterCommonSlopes, FromClusterMeans, PooledRatio
from slate.findings import Finding
from slate.kernels.blocks import whiten_within
from slate.numerics.groups import Groups

# In standard errors, as `adjustment_bias` gives it.
_MOST_BIAS = 0.3
# From this size of a typical block's smaller arm, by Kish's count, its weighted mean is nearly
# unbiased.
_LARGE_ARM = 15


class Slopes(Enum):
    """Where the slopes on the covariates are fitted, if there are covariates."""

    OWN = auto()  # in each arm of each block: Lin's adjustment
    COMMON = auto()  # once, on all the units
    ON_PEOPLE = auto()  # once, on the people in all the clusters


class Situation(NamedTuple):
    """All that the choice depends on. None of it involves the outcomes."""

    asked: str  # the user's `slopes`: "auto", "common" or "within"
    blocked: bool
    adjusted_clusters: bool  # there are clusters and covariates
    # K covariates leave no degree of freedom: in an arm, or with blocks in the whole trial.
    few_clusters: bool
    # Some arm of a block has fewer than K + 2 units.
    too_small_for_slopes: bool = False
    # The biases of analysing each block alone add up to over `_MOST_BIAS` standard errors.
    many_blocks: bool = False
    # Weights differ, and the user asked for "within" or a typical arm reaches `_LARGE_ARM`.
    ratio_in_each_block: bool = False


class Choice(NamedTuple):
    slopes: Slopes
    pooled: bool  # whether each arm has one weighted mean over all the blocks: the pooled ratio
    why: Finding | None = None  # if it is not Lin's adjustment in each block


def choose(case: Situation) -> Choice:
    """The first row that applies, as in the table of the chapter on blocks and clusters."""
    pooled = case.blocked and not case.ratio_in_each_block
    if case.few_clusters:
        return Choice(Slopes.ON_PEOPLE, pooled, messages.ON_PEOPLE_FEW_CLUSTERS)
    if case.asked == "common" and not case.blocked and case.adjusted_clusters:
        return Choice(Slopes.ON_PEOPLE, False, messages.ON_PEOPLE_AS_ASKED)
    if case.asked == "common" and case.blocked:
        return Choice(Slopes.COMMON, True, messages.POOLED_AS_ASKED)
    if case.too_small_for_slopes:
        why = messages.POOLED_SMALL_BLOCKS if pooled else messages.ONLY_SLOPES_COMMON
        return Choice(Slopes.COMMON, pooled, why)
    if case.many_blocks and case.asked == "auto":
        why = messages.POOLED_MANY_BLOCKS if pooled else messages.ONLY_SLOPES_COMMON
        return Choice(Slopes.COMMON, pooled, why)
    return Choice(Slopes.OWN, False)


class Method(NamedTuple):
    """An estimator, with what a description of it needs."""

    estimator: Estimator
    rank: int  # the number of covariate columns that it adjusts for
    units: Units
    request: Request
    situation: Situation = Situation("auto", False, False, False)
    choice: Choice = Choice(Slopes.OWN, False)


def prepare(
    units: Units, x: np.ndarray, asked: str, request: Request, clusters: Groups | None = None
) -> Method:
    """The method for these units. `x` has people's covariates, even if the units are `clusters`."""
    blocked, weights = len(units.n_treated) > 1, request.weights_or_ones(x.shape[1])
    if clusters is not None or (blocked and units.arm_of_one.any()):
        request = request._replace(critical=request.critical or "t")
    if blocked and not request.is_hc2 and units.arm_of_one.all():
        raise InputError(
            "Matched pairs and other small blocks use the variance across blocks. Omit variance."
        )

    # Decide.
    unit_x = x if clusters is None else cluster_means(x, clusters, weights)
    situation = Situation(
        asked,
        blocked,
        adjusted_clusters=clusters is not None and len(x) > 0,
        few_clusters=clusters is not None and _too_few_clusters(units, unit_x),
    )
    if blocked:
        whitened, ranks = whiten_within(units.blocks, unit_x, units.weights)
        situation = _with_blocks(situation, units, ranks, are_people=clusters is None)
    choice = choose(situation)

    # Build, from the innermost estimator outwards.
    estimator: Estimator
    if choice.slopes is not Slopes.OWN:
        estimator, rank = _unadjusted(units, choice, request), 0
    elif blocked:
        estimator, rank = WithinBlocks(units, unit_x, whitened, ranks, request), int(ranks.max())
    else:
        is_the_papers = clusters is None and request.weights is None
        estimator = (CompleteEstimator if is_the_papers else OneBlock)(units, unit_x, request)
        rank = len(estimator.x)
        require_units(len(units.weights), units.n_treated[0], rank)
    if choice.slopes is Slopes.COMMON:
        across = whiten_across(unit_x, units.blocks, units.weights)
        if rank := len(across):
            estimator = AfterCommonSlopes(common_slopes(across, units), estimator)
    if clusters is not None:
        estimator = FromClusterMeans(clusters, weights, estimator)
        if choice.slopes is Slopes.ON_PEOPLE:
            slopes = slopes_on_people(x, weights, clusters, units)
            estimator, rank = AfterCommonSlopes(slopes, estimator), len(slopes.x)
    return Method(estimator, rank, units, request, situation, choice)


def _too_few_clusters(units: Units, means: np.ndarray) -> bool:
    rank = len(whiten_across(means, units.blocks, units.weights))
    if len(units.n_treated) > 1:  # common slopes must leave a degree of freedom
        return rank >= units.residual_df
    return bool(rank + 2 > units.smaller_arm[0])  # and Lin's must leave one in each arm


def _with_blocks(
    situation: Situation, units: Units, ranks: np.ndarray, are_people: bool
) -> Situation:
    """Add what depends on the blocks, whose covariates have these `ranks`."""
    unequal = units.unequal_weights
    # The pooled ratio counts weights for non-response twice, so large blocks of people avoid it.
    has_large_arms = bool(unequal.any()) and are_people and _typical_arm(units) >= _LARGE_ARM
    # In smaller blocks a weighted mean is a ratio, which is biased as one more slope would be.
    fitted = ranks if has_large_arms else ranks + unequal.astype(int)
    bias = adjustment_bias(fitted, units.n_treated, units.blocks.counts)
    return situation._replace(
        too_small_for_slopes=bool(((ranks > 0) & (ranks + 2 > units.smaller_arm)).any()),
        many_blocks=bias > _MOST_BIAS,
        ratio_in_each_block=has_large_arms or (bool(unequal.any()) and situation.asked == "within"),
    )


def _typical_arm(units: Units) -> float:
    """The median over blocks of Kish's size that the smaller arm can expect."""
    blocks = units.blocks
    kish = blocks.kish_sizes(units.weights)
    return float(np.median(kish * units.smaller_arm / blocks.counts))


def _unadjusted(units: Units, choice: Choice, request: Request) -> Estimator:
    """The estimator for what common slopes leave."""
    if len(units.n_treated) == 1:
        return OneBlock(units, np.empty((0, len(units.weights))), request)
    if choice.pooled and units.unequal_weights.any():
        return PooledRatio(units, request)
    # With equal weights in each block, the pooled ratio is the sum of the blocks' own.
    return WithinBlocks.unadjusted(units, request, choice.pooled)
