"""How many people a trial needs, what effect it can find, or its chance of finding one."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from slate.beyond.degrees_of_freedom import two_sample_df
from slate.errors import InputError
from slate.inputs import options


@dataclass(frozen=True)
class Power:
    """What `power` returns.

    Attributes
    ----------
    n : int
        The people in both arms together. If solved for, it fills whole clusters.
    effect : float
        The average effect on compliers.
    power : float
        The chance that the confidence set leaves out zero.
    bounded : float
        The chance that the set is bounded. It is rough with under 10 compliers in an arm.
    """

    n: int
    effect: float
    power: float
    bounded: float


def _chance_of_rejecting(units: float, share: float, gap: float, alpha: float) -> float:
    """For Student's test on so many units, and a `gap` between the arms in standard deviations."""
    df = float(two_sample_df(units * (1 - share), units * share))
    limit = -special.stdtrit(df, alpha / 2)
    # Fisher's test must reject too. On Student's scale its limit is much higher for few units.
    if units < (z2 := special.ndtri(alpha / 2) ** 2) + 6:
        limit = max(limit, math.sqrt(z2 * (units - 2) / (units - 1 - z2)))
    shift = abs(gap) * math.sqrt(units * share * (1 - share))
    # The distribution function gives NaN where a tail is too small for a float.
    upper, lower = np.nan_to_num(special.nctdtr(df, shift, [limit, -limit]))
    return float(1 - upper + lower)


def power(
    n: int | None = None,
    effect: float | None = None,
    *,
    compliance: float,
    power: float | None = None,
    sd: float = 1.0,
    treated_share: float = 0.5,
    r2: float = 0.0,
    cluster_size: float = 1,
    icc: float = 0.0,
    always_takers: float = 0.0,
    alpha: float = 0.05,
) -> Power:
    r"""Solve for whichever of `n`, `effect` and `power` is None.

    The FAR and guarded sets leave out zero when the arms' mean outcomes differ
    significantly. So the power is that of Student's test for a difference of effect ×
    compliance, with variance :math:`\sigma^2(1 - R^2)\{1 + (m - 1)\,\mathrm{ICC}\}\,n/(n_1n_0)`.
    The same test for treatment received gives the chance of a bounded set.

    Parameters
    ----------
    n, effect, power : optional
        The number of people, the effect on compliers, and the chance of finding it.
    compliance : float
        The share of compliers.
    sd : float
        The outcome's standard deviation within an arm. The effect adds to that in the treatment
        arm, so the control arm's alone overstates the power if the effect is near its size.
    treated_share : float
        The share assigned to treatment.
    r2 : float
        The share of the estimate's variance that adjusting for covariates removes.
    cluster_size, icc : float
        The people in each cluster, and the share of the variance that they have in common.
        See the notes if the sizes differ.
    always_takers : float
        The share who take the treatment in either arm. It affects only `bounded`.
    alpha : float
        The set has level 1 − alpha.

    Returns
    -------
    Power

    Notes
    -----
    Three kinds of trial need care over what is entered, or the power is overstated.

    *Clusters of different sizes.* For `cluster_size` enter the size of the average person's
    cluster, :math:`\sum m_c^2 / \sum m_c`, which is more than the mean size.

    *A 0/1 outcome.* Work out the rate p that you expect in each arm, take the one nearer to
    a half, and enter :math:`\sqrt{p(1 - p)}` for `sd`. That errs on the safe side. The other
    arm's rate can promise far too much, above all when the arms differ in size.

    *Clusters that take the treatment as a whole.* The formulas assume that people comply
    independently. Instead count each cluster as one person: `n` is the number of clusters, and
    `cluster_size` and `icc` are left out. If the clusters' means have the variance v without
    treatment, and there are no always-takers, enter for `sd` the square root of
    v + (1 − treated_share) × effect² × compliance × (1 − compliance).

    Examples
    --------
    >>> import slate
    >>> slate.power(effect=0.3, compliance=0.4, power=0.8).n
    2183
    """
    from scipy.optimize import brentq  # here, as it would slow `import slate`

    if sum(value is None for value in (n, effect, power)) != 1:
        raise InputError("Give two of n, effect and power, and leave the third as None.")
    rate = options.share("compliance", compliance, one=True)
    p = options.share("treated_share", treated_share)
    alpha, icc = options.share("alpha", alpha), options.share("icc", icc, zero=True, one=True)
    if options.number("sd", sd) <= 0:
        raise InputError(f"sd is {sd!r}. Give a positive number.")
    if (size := options.number("cluster_size", cluster_size)) < 1:
        raise InputError(f"cluster_size is {cluster_size!r}. Give 1 or more.")
    if size == 1 and icc:
        raise InputError("icc is about people in clusters. Give their cluster_size too.")
    if power is not None and options.share("power", power) <= alpha:
        raise InputError(f"power is {power!r}, which even no effect gives. Give more than alpha.")
    noise = sd * math.sqrt(1 - options.share("r2", r2, zero=True))
    if (always := options.share("always_takers", always_takers, zero=True)) + rate > 1 + 1e-12:
        raise InputError("compliance and always_takers add up to more than 1. Lower one.")
    # An arm needs two clusters or people, and Fisher's statistic is at most √(their total − 1).
    fewest = size * max(2 / min(p, 1 - p), math.floor(special.ndtri(alpha / 2) ** 2) + 2)

    def chance(people: float, gap: float, spread: float) -> float:
        of_cluster = spread * math.sqrt(icc + (1 - icc) / size)  # the spread of its mean
        return _chance_of_rejecting(people / size, p, gap / of_cluster, alpha)

    def solve(shortfall: Callable[[float], float], low: float, step: float) -> float:
        while shortfall(low + step) > 0:
            if (step := 2 * step) > 1e15:
                raise InputError(f"No trial has power {power!r} for effect {effect!r}. Raise it.")
        return low if shortfall(low) <= 0 else brentq(shortfall, low, low + step)

    if effect is not None:
        effect = options.number("effect", effect)
    if n is None:
        assert effect is not None and power is not None
        gap, wanted = effect * rate, power
        needed = solve(lambda people: wanted - chance(people, gap, noise), fewest, fewest)
        n = math.ceil(math.ceil(round(needed / size, 9)) * size)
    elif (n := options.whole("n", n)) < round(fewest, 9):
        raise InputError(f"n is {n:,}, too few for any test. Give {math.ceil(fewest):,} or more.")
    if effect is None:
        assert power is not None
        people, wanted = n, power
        effect = noise / rate * solve(lambda gap: wanted - chance(people, gap, 1.0), 0.0, 1.0)

    # Neyman's variance for W, or Fisher's if that is larger: both tests must reject.
    control, treated, overall = always, always + rate, always + rate * p
    neyman = p * control * (1 - control) + (1 - p) * treated * max(1 - treated, 0)
    spread = math.sqrt(max(neyman, overall * (1 - overall)))
    return Power(n, effect, chance(n, effect * rate, noise), chance(n, rate, spread))
