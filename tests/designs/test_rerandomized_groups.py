"""Rerandomization within blocks and over clusters."""

import levels
import numpy as np
import pandas as pd
import pytest
import stress
from oracles import COLUMNS, all_assignments
from scipy import stats

import slate

CLUSTERS = np.repeat(range(8), [1, 3, 2, 2, 4, 1, 3, 2])
LAYOUTS = {
    "blocks": (np.repeat([0, 1], [4, 6]), np.arange(10)),
    "clusters": (np.zeros(18, int), CLUSTERS),
    "both": (CLUSTERS // 4, CLUSTERS),
}


def layout(name, acceptance=0.4):
    """The design, the covariates, and all assignments before and after the rule."""
    blocks, clusters = LAYOUTS[name]
    x = np.random.default_rng(0).normal(size=(len(blocks), 2))
    home, sizes = pd.Series(blocks).groupby(clusters).first().to_numpy(), np.bincount(clusters)
    every = all_assignments(len(home), len(home) // 2)
    every = np.array([z for z in every if (2 * np.bincount(home, z) == np.bincount(home)).all()])
    share = sizes / sizes.sum()
    r = (pd.DataFrame(x).groupby(clusters).mean().to_numpy() - x.mean(axis=0)) * share[:, None]
    r *= np.sqrt((1 - 1 / len(home)) / (1 - share))[:, None]
    v = np.cov(((4 * every - 2) @ r).T, ddof=0)  # by enumeration; each chance is a half
    every = every[:, clusters]
    gaps = np.array([x[z == 1].mean(axis=0) - x[z == 0].mean(axis=0) for z in every])
    passes = (gaps @ np.linalg.inv(v) * gaps).sum(axis=1) <= stats.chi2.ppf(acceptance, 2)
    groups = {
        "blocks": blocks if blocks.any() else None,
        "clusters": None if name == "blocks" else clusters,
    }
    return slate.Rerandomized(x, acceptance, **groups), x, every[~passes], every[passes]


@pytest.mark.parametrize("name", LAYOUTS)
@pytest.mark.filterwarnings("ignore:The balance rule passes")
def test_assignments_are_uniform_over_those_that_pass(name):
    design, x, failing, passing = layout(name)
    assert len(failing) and len(passing) > 5
    drawn = slate.assign(len(x), design=design, size=6000, rng=0)
    seen, counts = np.unique(drawn, axis=0, return_counts=True)
    assert seen.tolist() == sorted(passing.tolist())
    assert stats.chisquare(counts).pvalue > 0.001


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_analysis_is_that_of_the_groups_and_doubts_an_assignment_that_fails(name):
    design, x, failing, passing = layout(name)
    blocks, clusters = design.blocks, design.clusters
    alone = slate.Blocked(blocks) if clusters is None else slate.Clustered(clusters, blocks)
    given = {"outcome": x[:, 0] ** 2, "received": passing[0], "assigned": passing[0]}
    fit = slate.late(**given, design=design)
    assert fit.guarded == slate.late(**given, design=alone).guarded
    assert "rerandomization on 2 covariate columns" in " ".join(str(fit).split())
    with pytest.warns(slate.SlateWarning, match="above the threshold"):
        slate.late(**given | {"received": failing[0], "assigned": failing[0]}, design=design)


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_randomization_set_is_exact_over_the_assignments_that_pass(name):
    design, x, _, passing = layout(name, acceptance=0.5)
    population = slate.example_population(len(x), 0.7, selection=2, rng=0)
    missed = sum(
        population.late
        not in slate.randomization_set(population.observe(z), **COLUMNS, design=design, alpha=0.3)
        for z in passing
    )
    assert 0.3 * len(passing) - 2 < missed <= 0.3 * len(passing)  # mirror images tie


def test_a_covariate_of_the_blocks_is_not_counted_and_slopes_need_blocks():
    blocks, x = np.arange(40) // 10, np.random.default_rng(0).normal(size=40)
    one, two = (
        slate.assign(40, design=slate.Rerandomized(c, 0.2, blocks=blocks), size=20, rng=0)
        for c in (x, np.column_stack([x, blocks**2]))
    )
    assert (one == two).all()
    with pytest.raises(slate.InputError, match="Give blocks"):
        slate.Rerandomized(x, slopes="common")


@pytest.mark.slow
@pytest.mark.parametrize("adjust", [False, True])
def test_the_guarded_set_keeps_its_level(adjust):
    families = ("blocks, adjusted", "clusters, adjusted")
    trials = [t for t in stress.trials(22) if t.family in families and t.x.shape[1] <= 5][::11]
    rng = np.random.default_rng(22)
    covers = [levels.measure(t, rng, True, adjust, draws=300)["Guarded"] for t in trials]
    assert min(covers) > 0.92
