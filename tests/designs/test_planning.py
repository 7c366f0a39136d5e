import numpy as np
import pytest
from power_grid import (
    binary_outcome,
    simulated,
    unequal_clusters,
    whole_villages,
    with_the_effects_spread,
)
from scipy import stats
from statsmodels.stats.power import TTestIndPower

import slate


@pytest.mark.parametrize("alpha", [0.05, 0.01])
@pytest.mark.parametrize(("n", "compliance"), [(40, 1), (400, 0.5), (5000, 0.1)])
def test_each_unknown_agrees_with_statsmodels(n, compliance, alpha):
    given, theirs = {"compliance": compliance, "sd": 2, "alpha": alpha}, TTestIndPower()
    gap = 1.2 * compliance / 2
    assert slate.power(n, 1.2, **given).power == pytest.approx(theirs.power(gap, n / 2, alpha))
    needed = 2 * theirs.solve_power(gap, None, alpha, 0.8)
    assert slate.power(None, -1.2, power=0.8, **given).n == np.ceil(needed)
    found = slate.power(n, power=0.8, **given).effect * compliance / 2
    assert theirs.power(found, n / 2, alpha) == pytest.approx(0.8)


def test_clusters_covariates_and_the_split_agree_with_a_t_test_on_the_clusters_means():
    plan = {"compliance": 0.5, "r2": 0.36, "cluster_size": 20, "icc": 0.1, "treated_share": 0.25}
    spread = 0.8 * (0.1 + 0.9 / 20) ** 0.5
    df = (1 / 10 + 1 / 30) ** 2 / (1 / (100 * 9) + 1 / (900 * 29))  # Welch's
    expected = TTestIndPower().power(0.25 / spread, 10, 0.05, ratio=3, df=df)
    assert slate.power(800, 0.5, **plan).power == pytest.approx(expected)
    solved = slate.power(None, 0.5, power=0.8, **plan)
    assert solved.n % 20 == 0
    assert slate.power(solved.n - 20, 0.5, **plan).power < 0.8 <= solved.power


def test_the_extremes_have_answers():
    assert slate.power(100, 0, compliance=0.5).power == pytest.approx(0.05)
    assert slate.power(10**9, 5, compliance=1) == slate.Power(10**9, 5, 1, 1)
    assert slate.power(None, 100, compliance=1, power=0.8).n == 5


@pytest.mark.slow
@pytest.mark.parametrize(
    "plan",
    [
        {"compliance": 0.5, "treated_share": 0.3, "r2": 0.5},
        {"compliance": 0.7, "cluster_size": 10, "icc": 0.1},
    ],
)
def test_power_is_the_guarded_sets_rate_of_rejection(plan):
    effect = slate.power(400, power=0.8, **plan).effect
    planned = slate.power(400, effect, **with_the_effects_spread(effect, plan)).power
    assert (
        abs(simulated(400, effect, np.random.default_rng(0), 100, 40, **plan)[0] - planned) < 0.03
    )


@pytest.mark.slow
def test_bounded_is_the_guarded_sets_rate_of_being_bounded():
    plan = {"compliance": 0.1, "always_takers": 0.3}
    found = simulated(400, 1, np.random.default_rng(0), 400, 10, **plan)[1]
    assert abs(found - slate.power(400, 1, **plan).bounded) < 0.03


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"n": 100}, "Give two of"),
        ({"power": None}, "Give two of"),
        ({"compliance": 0}, "compliance is 0"),
        ({"compliance": 40}, "compliance is 40"),
        ({"power": 0.04}, "more than alpha"),
        ({"power": 1}, "power is 1"),
        ({"effect": 0}, "No trial has power"),
        ({"effect": np.nan}, "finite number"),
        ({"sd": 0}, "positive"),
        ({"r2": 1}, "r2 is 1"),
        ({"icc": 0.1}, "cluster_size"),
        ({"cluster_size": 0.5}, "cluster_size"),
        ({"always_takers": 0.7}, "more than 1"),
        ({"n": 60, "power": None, "cluster_size": 20}, "Give 100 or more"),
        ({"n": 10.5, "power": None}, "whole number"),
    ],
)
def test_an_impossible_plan_is_refused(change, message):
    with pytest.raises(slate.InputError, match=message):
        slate.power(**{"effect": 0.3, "compliance": 0.4, "power": 0.8} | change)


@pytest.mark.slow
def test_with_six_clusters_power_allows_for_fishers_test():
    plan = {"compliance": 1, "cluster_size": 30, "icc": 0.05}
    found = simulated(180, 1, np.random.default_rng(0), 600, 4, **plan)[0]
    assert abs(found - slate.power(180, 1, **plan).power) < 0.03


def test_with_six_clusters_power_is_the_chance_that_students_and_fishers_tests_both_reject():
    means = np.random.default_rng(0).normal(0, (0.05 + 0.95 / 30) ** 0.5, (100_000, 6))
    means[:, :3] += 0.88
    gap = means[:, :3].mean(axis=1) - means[:, 3:].mean(axis=1)
    student = stats.ttest_ind(means[:, :3], means[:, 3:], axis=1).pvalue < 0.05
    fisher = gap**2 > 1.96**2 * means.var(axis=1, ddof=1) * (1 / 3 + 1 / 3)
    planned = slate.power(180, 0.88, compliance=1, cluster_size=30, icc=0.05).power
    assert planned == pytest.approx((student & fisher).mean(), abs=0.01)
    assert student.mean() > planned + 0.15


def test_for_clusters_of_different_sizes_enter_the_size_of_the_average_persons_cluster():
    rates = unequal_clusters()
    assert abs(rates["advised"] - rates["simulated"]) < 0.05
    assert rates["obvious"] > rates["simulated"] + 0.08


@pytest.mark.parametrize("by_arm", [(0.1, 0.2), (0.2, 0.1)])
def test_for_a_binary_outcome_enter_the_sd_of_the_arm_whose_rate_is_nearer_a_half(by_arm):
    rates = binary_outcome(by_arm)
    assert rates["advised"] < rates["simulated"] < rates["obvious"] - 0.05


def test_for_villages_that_comply_as_a_whole_count_each_as_one_person():
    found, bounded = whole_villages()
    assert abs(found["advised"] - found["simulated"]) < 0.05
    assert found["obvious"] > found["simulated"] + 0.05
    assert abs(bounded["advised"] - bounded["simulated"]) < 0.15  # rough: 4 comply in an arm
    assert bounded["obvious"] > bounded["simulated"] + 0.3
