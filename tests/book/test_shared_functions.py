"""Chapters 2 to 8 show one implementation of the paper, and it gives the library's sets."""

from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest
from rerun_checks import cell_functions, code_cells
from scipy import stats

import slate
from slate.method.rem_quantiles import mahalanobis

pytestmark = pytest.mark.filterwarnings("ignore::slate.SlateWarning")

CORE = [
    "wald",
    "far",
    "two_stage",
    "compliers",
    "rem_quantiles",
    "rem_inference",
    "regression_adjustment",
]


LISTING = max(code_cells("regression_adjustment"), key=lambda code: len(cell_functions(code)))


@pytest.fixture(scope="module")
def book():
    """The listing, run alone, as a reader who copies it would run it."""
    names = {}
    exec(LISTING, names)  # noqa: S102 (our own chapter)
    return SimpleNamespace(**names)


@pytest.mark.parametrize("name", cell_functions(LISTING))
def test_a_function_of_the_listing_is_taught_first_and_never_changes(name):
    copies = [
        (chapter, found[name])
        for chapter in CORE
        for code in code_cells(chapter)
        if code != LISTING and name in (found := cell_functions(code))
    ]
    assert copies
    for chapter, text in copies:
        assert text == cell_functions(LISTING)[name], chapter


def random_trial(rng):
    """Unequal arms, skewed and binary covariates on unlike scales, and any strength."""
    n, k = rng.integers(80, 200), rng.integers(1, 5)
    x = rng.exponential(size=(n, k))
    x[:, 1::2] = x[:, 1::2] > 0.7  # with only a binary one, no assignment might pass
    keenness = stats.rankdata(x @ rng.normal(size=k) + rng.normal(size=n)) / n
    always, compliance = rng.choice([0, 0.2]), rng.choice([0.02, 0.1, 0.3, 0.7, 1])
    w0, w1 = keenness <= always, keenness <= always + compliance
    baseline = x @ rng.normal(size=k) + rng.normal(size=n)
    effect = 1 + x[:, -1]
    population = slate.Population(
        outcome=(baseline + effect * w0, baseline + effect * w1), received=(w0, w1)
    )
    return (
        population,
        50 + x * 10.0 ** rng.integers(-1, 3, size=k),
        round(n * rng.uniform(0.3, 0.7)),
    )


def shape(fit):
    if fit.first_stage.strong:
        return "Wald"
    ends = np.ravel(fit.confidence_set.intervals)
    return {(2, 0): "interval", (2, 2): "line", (4, 2): "two rays"}.get(
        (len(ends), sum(np.isinf(ends)))
    )


@pytest.mark.parametrize("variance", [None, "EHW", "HC2", "HC3"])
@pytest.mark.parametrize("rerandomized", [False, True])
def test_the_listing_matches_slate_on_random_trials(book, rerandomized, variance):
    rng, shapes = np.random.default_rng(0), Counter()
    for _ in range(60):
        population, x, n1 = random_trial(rng)
        k, acceptance = x.shape[1], rng.choice([0.1, 0.3]) if rerandomized else 1
        a = stats.chi2.ppf(acceptance, k)
        z = book.rerandomize(x, n1, a, rng)
        y, w = population.observe(z)[["outcome", "received"]].to_numpy().T
        levels = {
            "alpha": rng.choice([0.05, 0.2]),
            "gamma": rng.choice([0.01, 0.075]),
            "p_plus": rng.choice([0.01, 0.2]),
        }
        options = {"design": slate.Rerandomized(x, acceptance=acceptance)} if rerandomized else {}
        if variance:
            options |= {"covariates": x, "variance": variance}
            ours = book.two_stage_set(book.adjusted_numbers(y, w, z, x, variance), **levels)
        elif rerandomized:
            ours = book.rem_two_stage_set(*book.rem_numbers(y, w, z, x), k, a, **levels)
        else:
            ours = book.two_stage_set(book.five_numbers(y, w, z), **levels)
        fit = slate.late(outcome=y, received=w, assigned=z, **options, **levels)
        np.testing.assert_allclose(ours, fit.confidence_set.intervals, rtol=1e-4)
        shapes[shape(fit)] += 1
    assert set(shapes) >= {"Wald", "interval", "line", "two rays"}


def test_the_loop_accepts_by_the_librarys_distance(book):
    rng = np.random.default_rng(0)
    for _ in range(10):
        _, x, n1 = random_trial(rng)
        z = book.rerandomize(x, n1, 1.0, rng)
        assert z.sum() == n1
        # The library's function takes covariates with mean 0 and covariance I.
        whitened = np.linalg.qr(x - x.mean(axis=0)).Q.T * np.sqrt(len(x) - 1)
        assert book.mahalanobis(z, x) == pytest.approx(mahalanobis(z, whitened))
        assert book.mahalanobis(z, x) <= 1.0


@pytest.mark.parametrize("r2", [0, 0.5, 0.999, 1])
@pytest.mark.parametrize(("k", "acceptance"), [(1, 0.1), (2, 0.5), (20, 0.001), (3, 1)])
def test_the_quantile_is_the_librarys_even_at_the_extremes(book, r2, k, acceptance):
    ours = book.rem_quantile(0.025, r2, k, stats.chi2.ppf(acceptance, k))
    # With no normal term, the grid's step limits the accuracy.
    within = 1e-3 if r2 == 1 else 1e-6
    assert ours == pytest.approx(slate.rem_distribution(r2, k, acceptance).isf(0.025), abs=within)


def test_a_negative_variance_gives_the_librarys_wald_interval_and_no_credit(book):
    z = np.repeat([1, 0], 6)
    y = np.array([-2, -1, 1, 2, 3, 4, 3, 2, 1, -2, -2, -3])
    x = np.tile([-3, -2, -1, 1, 2, 3], 2)[:, None]
    numbers, explained = book.rem_numbers(y, z, z, x)
    fit = slate.late(outcome=y, received=z, assigned=z, design=slate.Rerandomized(x))
    assert numbers[2] < 0
    assert book.smallest_r2(numbers, explained) == 0
    ours = book.rem_wald_interval(numbers, explained, 1, stats.chi2.ppf(0.01, 1), 0.05)
    np.testing.assert_allclose(ours, fit.wald.intervals)
