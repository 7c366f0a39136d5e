"""The curve against the published tF values, and the test's level by quadrature."""

import numpy as np
import pytest
from scipy import optimize, stats

from slate import InputError
from slate.beyond.vtf import ALPHA_RANGE, vtf_curve, vtf_statistic

# Lee, McCrary, Moreira and Porter (2022), as the R package ivDiag quotes them: the 5%
# critical values at √F = 2.0, 2.1, ..., 10.2, rounded up. No other case has been held to
# published numbers.
PUBLISHED = """
18.66 9.74 7.37 6.18 5.43 4.92 4.54 4.25 4.01 3.82 3.65 3.51 3.39 3.29 3.19 3.11 3.03
2.97 2.91 2.85 2.80 2.75 2.71 2.67 2.63 2.60 2.57 2.54 2.51 2.48 2.46 2.43 2.41 2.39
2.37 2.35 2.33 2.32 2.30 2.29 2.27 2.26 2.24 2.23 2.22 2.21 2.20 2.19 2.17 2.16 2.16
2.15 2.14 2.13 2.12 2.11 2.10 2.10 2.09 2.08 2.08 2.07 2.06 2.06 2.05 2.04 2.04 2.03
2.03 2.02 2.02 2.01 2.01 2.00 2.00 1.99 1.99 1.99 1.98 1.98 1.97 1.97 1.97
"""
ALPHAS = [0.05, 0.025, 0.01, 0.001]


def rejection_rate(rejects):
    """The normal probability of the U that are rejected, with each edge found exactly."""
    grid = np.linspace(-8, 8, 3200)
    verdict = rejects(grid)
    row, cell = np.nonzero(np.diff(verdict))
    low, high = grid[cell], grid[cell + 1]
    for _ in range(30):
        middle = (low + high) / 2
        same = rejects(middle[:, None], row)[:, 0] == verdict[row, cell]
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    signed = np.where(verdict[row, cell], -1, 1) * stats.norm.sf(low)
    return verdict[:, 0] + np.bincount(row, signed, len(verdict))


def test_it_rounds_up_to_every_published_tf_value():
    published = np.array(PUBLISHED.split(), float)
    ours = 1 / vtf_curve(0.05).slope(1 / np.linspace(2, 10.2, 83))
    np.testing.assert_allclose(np.ceil(100 * ours) / 100, published, atol=1e-9)


def test_it_first_reaches_z_at_the_published_f():
    curve, z = vtf_curve(0.05), stats.norm.isf(0.025)
    f = optimize.brentq(lambda f: curve.slope(f**-0.5) - 1 / z, 50, 120)
    assert f == pytest.approx(104.67, abs=0.005)


@pytest.mark.parametrize("alpha", ALPHAS)
def test_the_level_is_alpha_given_any_q(alpha):
    q = np.concatenate([np.geomspace(1e-3, 1e5, 150), np.linspace(5.1, 30, 101), [199, 201]])

    def rejects(u, row=slice(None)):
        x = q[row, None] + u
        return abs(u * x) * vtf_curve(alpha).slope(1 / x) > q[row, None]

    np.testing.assert_allclose(rejection_rate(rejects), alpha, rtol=1e-3)


@pytest.mark.parametrize("alpha", ALPHAS)
@pytest.mark.parametrize("rho", [0, 0.05, -0.3, 0.6, 0.9, -0.99, 1])
def test_the_level_is_alpha_at_any_strength_and_correlation(alpha, rho):
    """S = μ + ρU + √(1 − ρ²)ε. This integrates over U and ε, and never forms q."""
    noise, weights = np.polynomial.hermite_e.hermegauss(20)
    strengths = np.array([0.1, 0.5, 1, 2, 3, 5, 9, 20, 300])
    rest = (strengths[:, None] + np.sqrt(1 - rho**2) * noise).reshape(-1, 1)

    def rejects(u, row=slice(None)):
        return vtf_statistic(u, rest[row] + rho * u, rho, vtf_curve(alpha)) > 1

    rates = rejection_rate(rejects).reshape(len(strengths), -1) @ weights / weights.sum()
    np.testing.assert_allclose(rates, alpha, atol=1e-4)


def test_every_alpha_in_the_range_gives_a_function():
    for alpha in np.geomspace(*ALPHA_RANGE, 15):
        curve, z = vtf_curve(alpha), stats.norm.isf(alpha / 2)
        assert (np.diff(curve.inverse_x2) > 0).all()
        assert curve.slope(1 / (z - 1e-9)) == 0 < curve.slope(1 / (z + 1e-9))
        assert curve.slope(1 / 150) == pytest.approx(1 / z, rel=0.002)


@pytest.mark.parametrize("alpha", [0.0005, 0.1, np.nan])
def test_another_alpha_is_refused(alpha):
    with pytest.raises(InputError, match="VtF needs"):
        vtf_curve(alpha)
