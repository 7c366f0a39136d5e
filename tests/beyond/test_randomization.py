from fractions import Fraction

import numpy as np
import pytest
from oracles import COLUMNS, all_assignments, distance, finite_ends, lin_summary, trial
from scipy import stats

import slate

two_values = pytest.mark.filterwarnings("ignore:The outcome has two values")


def brute_force_pvalues(summaries, observed, taus):
    direction = np.array([np.ones_like(taus), -taus])

    def squared(effects, covariance):
        return (effects @ direction) ** 2 / (direction * (covariance @ direction)).sum(axis=0)

    return np.mean([squared(*s) >= squared(*observed) * (1 - 1e-12) for s in summaries], axis=0)


@pytest.mark.parametrize("setting", ["complete", "adjusted", "rerandomized", "blocked"])
@pytest.mark.parametrize("seed", range(3))
def test_agrees_with_brute_force(setting, seed):
    y, w, z, x = trial(seed, n=9, k=1, compliance=0.6)
    allowed, options = all_assignments(9, 5), {}
    groups = [np.ones(9, bool)]
    if setting == "adjusted":
        options = {"covariates": x}
    if setting == "rerandomized":
        threshold = max(distance(z, x), 0.5) + 1e-6
        allowed = [a for a in allowed if distance(a, x) <= threshold]
        options = {"design": slate.Rerandomized(x, threshold=threshold)}
    if setting == "blocked":
        first = np.isin(range(9), [*np.flatnonzero(z)[:2], *np.flatnonzero(1 - z)[:2]])
        allowed, groups = [a for a in allowed if a[first].sum() == 2], [first, ~first]
        options = {"design": slate.Blocked(first)}

    def summary(a):
        covariates = options.get("covariates")
        parts = [(g.mean(), lin_summary(y[g], w[g], a[g], covariates)) for g in groups]
        return sum(s * p[0] for s, p in parts), sum(s * s * p[1] for s, p in parts)

    found = slate.randomization_set(outcome=y, received=w, assigned=z, alpha=0.2, **options)
    ends = np.array(finite_ends(found))
    taus = np.r_[np.tan(np.linspace(-1.57, 1.57, 1000)), ends - 1e-6, ends + 1e-6]
    expected = brute_force_pvalues([summary(a) for a in allowed], summary(z), taus) > 0.2
    assert [tau in found for tau in taus] == expected.tolist()


@pytest.mark.parametrize("seed", range(40))
@two_values
def test_ties_in_binary_data_agree_with_exact_arithmetic(seed):
    rng = np.random.default_rng(seed)
    n_treated = 4 - seed % 2
    everyone = all_assignments(8, n_treated)
    z, y = everyone[0], rng.integers(2, size=8)
    w = np.where(rng.random(8) < 0.7, z, rng.integers(2, size=8))
    found = slate.randomization_set(outcome=y, received=w, assigned=z, alpha=0.25)

    for tau in [*(Fraction(k, 6) for k in range(-12, 13)), Fraction(10**6), Fraction(-(10**6))]:
        a = y * tau.denominator - tau.numerator * w  # whole numbers, so nothing rounds
        parts = []
        for assigned in everyone:
            arms = [a[assigned == arm].tolist() for arm in (0, 1)]
            gap = Fraction(sum(arms[1]), len(arms[1])) - Fraction(sum(arms[0]), len(arms[0]))
            variance = sum(
                Fraction(len(v) * sum(i * i for i in v) - sum(v) ** 2, len(v) ** 2 * (len(v) - 1))
                for v in arms
            )
            parts.append((gap**2, variance))
        extreme = sum(top * parts[0][1] >= parts[0][0] * bottom for top, bottom in parts)
        assert (float(tau) in found) == (4 * extreme > len(everyone)), tau


@pytest.mark.parametrize("adjust", [False, True])
def test_coverage_over_all_assignments_is_exact(adjust):
    population = slate.example_population(9, 0.25, selection=5, n_covariates=1, rng=0)
    covered = [
        population.late
        in slate.randomization_set(
            population.observe(z), **COLUMNS, alpha=0.1, covariates="x1" if adjust else None
        )
        for z in all_assignments(9, 4)
    ]
    assert (len(covered), covered.count(False)) == (126, 12)  # 12/126 ≤ 0.1 < 13/126


def test_coverage_with_few_draws_counts_the_observed_assignment():
    population = slate.example_population(30, 0.2, selection=5, rng=0)
    covered = [
        population.late
        in slate.randomization_set(population.observe(z), **COLUMNS, alpha=0.25, draws=3, rng=i)
        for i, z in enumerate(slate.assign(30, size=400, rng=999))
    ]
    assert stats.binomtest(sum(covered), 400, 0.75).pvalue > 0.001


@two_values
def test_a_large_experiment_approaches_far():
    data = slate.datasets.improve()
    found = slate.randomization_set(data, **COLUMNS, rng=0)
    assert finite_ends(found) == pytest.approx(
        finite_ends(slate.late(data, **COLUMNS).far), abs=0.01
    )


@pytest.mark.parametrize(("scale", "effect"), [(1e-9, 0), (1e9, 0), (1, 1e6)])
def test_follows_the_units_of_the_outcome(scale, effect):
    y, w, z, _ = trial(compliance=0.7)
    plain, moved = (
        finite_ends(slate.randomization_set(outcome=v, received=w, assigned=z, draws=499, rng=0))
        for v in (y, scale * y + effect * w)
    )
    assert (np.array(moved) - effect) / scale == pytest.approx(plain, abs=1e-6)


@two_values
def test_a_draw_with_no_difference_and_no_variance_is_not_extreme():
    # Two of the 36 assignments are as extreme as this; two others have a statistic of 0/0.
    z, design = np.array([0, 1, 1, 0, 0, 1, 1, 0]), slate.Blocked([0] * 4 + [1] * 4)
    found = slate.randomization_set(outcome=2 * z, received=z, assigned=z, design=design, alpha=0.1)
    assert np.ravel(found.intervals) == pytest.approx([2, 2])


def test_too_few_assignments_give_the_whole_line_and_say_so():
    z = [0, 0, 1, 1]
    with pytest.warns(slate.SlateWarning, match="6 assignment"):
        found = slate.randomization_set(outcome=[1, 2, 8, 9], received=z, assigned=z)
    assert found.intervals == ((-np.inf, np.inf),)


def test_a_yes_or_no_outcome_draws_a_warning():
    with pytest.warns(slate.SlateWarning, match="two values.*recommended set"):
        slate.randomization_set(slate.datasets.improve(), **COLUMNS, draws=99, rng=0)


def test_the_mirror_image_counts_against_the_smallest_pvalue():
    z = [0, 0, 0, 1, 1, 1]  # 1/20 would do, but 2/20 does not
    with pytest.warns(slate.SlateWarning, match="20 assignments"):
        found = slate.randomization_set(outcome=[1, 2, 3, 7, 8, 9], received=z, assigned=z)
    assert found.intervals == ((-np.inf, np.inf),)
