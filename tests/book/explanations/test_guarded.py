"""Chapter 15 explains only what a run shows, and its visible code gives the library's sets."""

from collections import Counter

import numpy as np
import pytest
from rerun_checks import NOTICE, assert_explains, functions
from scipy import stats

import slate

RERUNS = {
    "equal arms, and so few compliers that most sets are unbounded": (
        {"n": 30, "treated_share": 0.5, "compliance": 0.1, "populations": 2, "draws": 40},
        [NOTICE, "a smaller arm of 10% to 30%", "With 50:50 arms"],
        ["80:20", "the guard is wasted"],
        ["nan%", "inf%"],
    ),
    "the exercise's larger trial, where varied effects still cost length": (
        {"n": 1000, "populations": 2, "draws": 80},
        [NOTICE, "of 1,000 units", "the guard is wasted"],
        ["of 200 units"],
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", RERUNS)
def test_a_rerun_explains_only_what_it_shows(case):
    assert_explains("guarded", *RERUNS[case])


def test_the_earlier_functions_are_shown_again_unchanged():
    original, repeated = functions("two_stage"), functions("guarded")
    names = "five_numbers net_variance wald_interval far_set is_strong two_stage_set"
    for name in names.split():
        assert repeated[name] == original[name]


@pytest.mark.filterwarnings("ignore::slate.SlateWarning")
def test_the_chapters_rule_gives_the_librarys_set_in_every_shape():
    book, rng, seen = {"np": np, "stats": stats}, np.random.default_rng(0), Counter()
    exec("\n".join(functions("guarded").values()), book)  # noqa: S102 (our own chapter)
    for _ in range(200):
        n, alpha = rng.choice([40, 400]), rng.choice([0.01, 0.05, 0.2])
        z = 1 * (rng.permutation(n) < n * rng.choice([0.2, 0.5, 0.7]))
        w = 1 * (rng.random(n) < 0.2 + rng.choice([0.05, 0.7]) * z)
        y = w + rng.choice([0, 1]) * z + rng.normal(size=n) ** rng.choice([1, 3])
        fit = slate.late(outcome=y, received=w, assigned=z, alpha=alpha)
        found = book["recommended_set"](y, w, z, alpha)
        np.testing.assert_allclose(found, fit.recommended.intervals)
        seen[fit.recommended == fit.guarded, len(found), np.isinf(found).any()] += 1
    wald, interval, line, rays = (0, 1, 0), (1, 1, 0), (1, 1, 1), (1, 2, 1)
    assert set(seen) == {wald, interval, line, rays}
