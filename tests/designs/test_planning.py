import numpy as np
import pytest
from power_grid import simulated, with_the_effects_spread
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


def found_and_bounded(population, rng, **design):
    """The guarded set's two rates over 2,000 trials, from a new `population()` for every ten."""
    rates = []
    for _ in range(200):
        fits = slate.replicate(population(), **design, draws=10, guarded=True, rng=rng)
        rates.append([(fits.guarded_pvalue < 0.05).mean(), (fits.guarded_length < np.inf).mean()])
    return np.mean(rates, axis=0)


def clustered_noise(clusters, icc, rng):
    shared, own = rng.normal(size=(2, len(clusters)))
    return icc**0.5 * shared[clusters] + (1 - icc) ** 0.5 * own


def population_of(y, complies, effect):
    return slate.Population((y, y + effect * complies), (0 * complies, complies))


def test_for_clusters_of_different_sizes_enter_the_size_of_the_average_persons_cluster():
    rng, sizes = np.random.default_rng(0), np.tile([7, 33], 20)  # they vary by 65%
    clusters, n = np.repeat(np.arange(40), sizes), sizes.sum()
    found, _ = found_and_bounded(
        lambda: population_of(clustered_noise(clusters, 0.1, rng), rng.random(n) < 0.7, 0.5),
        rng,
        design=slate.Clustered(clusters),
    )
    plan = {"n": n, "effect": 0.5, "compliance": 0.7, "icc": 0.1}
    assert abs(slate.power(**plan, cluster_size=sizes @ sizes / n).power - found) < 0.05
    assert slate.power(**plan, cluster_size=sizes.mean()).power > found + 0.08


@pytest.mark.parametrize("rates", [(0.1, 0.2), (0.2, 0.1)])
def test_for_a_binary_outcome_enter_the_sd_of_the_arm_whose_rate_is_nearer_a_half(rates):
    rng = np.random.default_rng(0)

    def power_of_the_plan_from(rate):
        plan = {"compliance": 1, "treated_share": 0.2, "sd": (rate * (1 - rate)) ** 0.5}
        n = slate.power(effect=0.1, power=0.8, **plan).n
        received = np.zeros(n), np.ones(n)
        return found_and_bounded(
            lambda: slate.Population(rng.random(n) < np.c_[list(rates)], received),
            rng,
            n_treated=round(n / 5),
        )[0]

    assert power_of_the_plan_from(0.2) > 0.8 > power_of_the_plan_from(0.1) + 0.08


def test_for_villages_that_comply_as_a_whole_count_each_as_one_person():
    rng, villages = np.random.default_rng(0), np.arange(600) // 30
    found, bounded = found_and_bounded(
        lambda: population_of(
            clustered_noise(villages, 0.05, rng), (rng.random(20) < 0.4)[villages], 0.5
        ),
        rng,
        design=slate.Clustered(villages),
    )
    variance = 0.05 + 0.95 / 30 + 0.5 * 0.5**2 * 0.4 * 0.6
    advised = slate.power(20, 0.5, compliance=0.4, sd=variance**0.5)
    assert abs(advised.power - found) < 0.05
    assert abs(advised.bounded - bounded) < 0.15  # rough, with 4 complying villages in an arm
    by_person = slate.power(600, 0.5, compliance=0.4, cluster_size=30, icc=0.05)
    assert by_person.power > found + 0.05 and by_person.bounded > bounded + 0.3
