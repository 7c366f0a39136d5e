"""Blocked designs: analyse each block on its own, then combine by weight.

A block is *small* if an arm has a single unit, and so no variance of its own.
The blocks are on the last axis of every array, and `shares` add up to 1.
"""

import numpy as np

from slate.beyond.degrees_of_freedom import satterthwaite_df
from slate.method.effects import Covariance, Effects
from slate.numerics.rounding import snap


def combine(
    by_block: Effects, shares: np.ndarray, small: np.ndarray
) -> Effects:
    """Weight the blocks' effects by share, and covariances by its square."""
    effects = np.stack([by_block.outcome, by_block.received], axis=-2)
    outcome, received = snap(effects @ shares, abs(effects) @ shares).T
    squares = shares**2 * ~small
    across = small_block_covariance(effects, shares, small)
    covariance = np.array(by_block.covariance) @ squares + across
    classical = by_block.classical_variance @ squares + across.received
    return Effects(outcome, received, Covariance(*covariance), classical)


def small_block_covariance(
    effects: np.ndarray, shares: np.ndarray, small: np.ndarray
) -> Covariance:
    """The small blocks' part of the covariance, from their spread."""
    a, c = small_block_weights(shares, small)
    mean = effects @ c[:, None]
    deviations = snap(effects - mean, abs(mean))
    return Covariance.of(a * deviations @ deviations.mT)


def small_block_weights(
    shares: np.ndarray, small: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The a and c for which Σ aₖ(eₖ − Σ cⱼeⱼ)² is a conservative variance.

    The small blocks have shares s that add up to S. Pashley and Miratrix (2021)
    take c = s/S and a = S²r/(S + Σ r), with r = s²/(S − 2s); for two equal
    blocks a is 2s². If one block has half of S or more, each is measured from
    the overall estimate instead, with a = {s/(1 − s)}².
    """
    s = np.where(small, shares, 0.0)
    total = s.sum()
    denominator = snap(total - 2 * s, total)
    if small.sum() == 2 and not denominator[small].any():  # two equal blocks
        return 2 * s**2, s / total
    if (denominator <= 0).any():
        return (s / (1 - s)) ** 2, shares
    ratios = s**2 / denominator
    return total**2 * ratios / (total + ratios.sum()), s / total


def combined_df(
    moments: np.ndarray,
    variances: np.ndarray,
    shares: np.ndarray,
    small: np.ndarray,
) -> np.ndarray:
    """Bell and McCaffrey's degrees of freedom for the combined covariance.

    `moments` holds each block's tr P and ‖P‖². `variances` holds the variance
    of its effect under the same independent errors.
    """
    squares = shares**2 * ~small
    # Σ aₖ(eₖ − c′e)² is the quadratic form with matrix diag a + cu′ + uc′, for
    # this u. The small blocks' P is that times diag v, expanded below.
    (a, c), v = small_block_weights(shares, small), variances
    u = a.sum() * c / 2 - a
    trace = v @ (a + 2 * c * u)
    norm = (
        v**2 @ (a * a + 4 * a * c * u)
        + 2 * (v @ (c * u)) ** 2
        + 2 * (v @ c**2) * (v @ u**2)
    )
    return satterthwaite_df(
        moments[0] @ squares + trace, moments[1] @ squares**2 + norm
    )


def adjustment_bias(
    fitted: np.ndarray, n_treated: np.ndarray, counts: np.ndarray
) -> float:
    """A rough bound on the bias of analysing blocks alone, in standard errors.

    Each coefficient `fitted` in an arm biases its mean by the order of
    (1/n_z − 1/n_b) times the noise. Combining shrinks the noise but not that.
    For f coefficients and odds o = n₁/n₀ in each block, the result is
    Σ f(o + 1/o)/√Σ n_b(2 + o + 1/o). With equal arms that is Σ f/√n.
    """
    odds = n_treated / (counts - n_treated)
    bias = fitted @ (odds + 1 / odds)  # both are n times their true size
    variance = counts @ (2 + odds + 1 / odds)
    return float(bias / np.sqrt(variance))
