import numpy as np
import pandas as pd
import pytest
from oracles import all_assignments, distance
from scipy import stats

import slate


def assert_uniform(drawn, allowed):
    seen, counts = np.unique(drawn, axis=0, return_counts=True)
    assert np.array_equal(seen, np.unique(allowed, axis=0))
    assert stats.chisquare(counts).pvalue > 0.001


# Nearly equal arms are drawn by tossing coins, and the others by random keys.
@pytest.mark.parametrize(("n", "n_treated"), [(2, 1), (8, 4), (9, 3), (12, 2), (70, 1)])
def test_complete_randomization_is_uniform(n, n_treated):
    assert_uniform(slate.assign(n, n_treated, size=20_000, rng=0), all_assignments(n, n_treated))


@pytest.mark.parametrize("n", [64, 65, 128, 200])
def test_every_unit_has_the_same_chance_across_word_boundaries(n):
    drawn = slate.assign(n, size=20_000, rng=0)
    assert (drawn.sum(axis=1) == n // 2).all()
    assert abs(drawn.mean(axis=0) - n // 2 / n).max() < 4.5 * 0.5 / 20_000**0.5


@pytest.mark.parametrize("n_treated", [3, 6])
@pytest.mark.filterwarnings("ignore:The balance rule passes")
def test_rerandomization_is_uniform_over_the_balanced_assignments(n_treated):
    x = np.random.default_rng(0).normal(size=(12, 2)) @ [[1, 5], [0, 2]] + 7
    limit = stats.chi2.ppf(0.2, 2)
    allowed = [z for z in all_assignments(12, n_treated) if distance(z, x) <= limit]
    design = slate.Rerandomized(["a", "b"], acceptance=0.2)
    data = pd.DataFrame(x, columns=["a", "b"])
    assert_uniform(slate.assign(data, n_treated, design=design, size=20_000, rng=0), allowed)


@pytest.mark.parametrize(
    ("n_treated", "counts"), [(None, [2, 1, 2]), ({"a": 1, "b": 1, "c": 3}, [1, 1, 3])]
)
def test_blocked_randomization_is_uniform(n_treated, counts):
    blocks = np.array(list("abcacbacac"))
    allowed = [z for z in all_assignments(10, 5) if [z[blocks == b].sum() for b in "abc"] == counts]
    drawn = slate.assign(10, n_treated, design=slate.Blocked(blocks), size=20_000, rng=0)
    assert_uniform(drawn, allowed)


def test_a_seed_fixes_the_draw_and_one_draw_is_flat():
    assert slate.assign(30, rng=1).shape == (30,)
    assert slate.assign(30, rng=1).tolist() == slate.assign(30, rng=1).tolist()
    assert slate.assign(30, rng=1).tolist() != slate.assign(30, rng=2).tolist()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"n_treated": 0}, "n_treated is 0"),
        ({"n_treated": 6}, "Leave some for control"),
        ({"n_treated": 0.5}, "whole number"),
        ({"size": 0}, "size is 0"),
        ({"rng": "seed"}, "rng is"),
        ({"design": "ReM"}, "slate.Rerandomized"),
        ({"design": slate.Rerandomized(np.arange(5))}, "5 rows for 6 units"),
        ({"design": slate.Rerandomized([1, 2, np.nan, 4, 5, 6])}, "missing"),
        ({"design": slate.Blocked(list("aaaaab"))}, "empty in block 'b'"),
        ({"design": slate.Blocked(list("aaabbb")), "n_treated": {"a": 1}}, "differ on 'b'"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(slate.InputError, match=message):
        slate.assign(6, **arguments)


def test_labels_that_the_analysis_would_merge_are_pointed_out():
    with pytest.warns(slate.SlateWarning, match="(?i)lyon"):
        slate.assign(6, design=slate.Blocked(["Lyon", "LYON", "LYON", "Lyon", "Nice", "Nice"]))
