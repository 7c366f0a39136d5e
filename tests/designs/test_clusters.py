from functools import partial
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from oracles import COLUMNS, finite_ends, trial
from scipy import stats

import slate

REFERENCE = Path(__file__).parents[1] / "reference"
EXPECTED = pd.read_csv(REFERENCE / "designs_expected.csv", dtype=str, keep_default_na=False)
DATA = pd.read_csv(REFERENCE / "clustered.csv")
NAMES = {"outcome": "y", "received": "w", "assigned": "z"}
DESIGN = slate.Clustered("cluster")


@pytest.mark.parametrize("row", EXPECTED.to_dict("records"), ids=str)
def test_reference_values(row):
    blocks = row["blocks"] or None
    kind = partial(slate.Clustered, row["clusters"]) if row["clusters"] else slate.Blocked
    design = kind(blocks, slopes="within")
    data = pd.read_csv(REFERENCE / row["file"])
    fit = slate.late(data, **NAMES, covariates=row["covariates"].split() or None, design=design)
    found = [fit.estimate, fit.std_error, fit.outcome_effect, fit.compliance]
    found += [*fit.covariance[np.triu_indices(2)], fit.df]
    found += [*finite_ends(fit.wald), *finite_ends(fit.far)]
    expected = [float(value) for value in list(row.values())[4:] if value]
    assert found[: len(expected)] == pytest.approx(expected, abs=1e-7)


def test_the_village_schools_agree_with_estimatr():
    villages = slate.datasets.village_schools()
    children = villages.loc[villages.index.repeat(villages.children)]
    fit = slate.late(
        outcome=children.score_mean.to_numpy(),
        received=(children.groupby(level=0).cumcount() < children.enrolled).to_numpy(),
        assigned=children.assigned.to_numpy(),
        design=slate.Clustered(children.village_group.to_numpy()),
    )
    found = [fit.estimate, fit.std_error, *finite_ends(fit.wald), *finite_ends(fit.far)]
    assert found == pytest.approx(
        [1.24446, 0.2218943, 0.7269316, 1.761988, 0.7064958, 1.851658], abs=5e-7
    )
    assert round(fit.df, 3) == 7.512
    assert [arm["n_clusters"] for arm in fit.to_dict()["arms"].values()] == [6, 5]
    assert "Whole clusters were assigned" in str(fit) and "CR2" in str(fit)


def test_cr0_agrees_with_statsmodels():
    x = DATA.groupby("cluster").x.transform("mean") - DATA.x.mean()
    regressors = np.column_stack([np.ones(len(x)), DATA.z, x, DATA.z * x])
    robust = {"groups": DATA.cluster, "use_correction": False}
    expected = sm.OLS(DATA.y.to_numpy(), regressors).fit(cov_type="cluster", cov_kwds=robust)
    fit = slate.late(DATA, **NAMES, covariates="x", design=DESIGN, variance="CR0")
    assert (fit.outcome_effect, fit.outcome_std_error) == pytest.approx(
        (expected.params[1], expected.bse[1])
    )


@pytest.mark.parametrize("variance", ["EHW", "HC2", "HC3"])
@pytest.mark.parametrize("adjust", [False, True])
@pytest.mark.parametrize("blocked", [False, True])
def test_clusters_of_one_are_units(variance, adjust, blocked):
    y, w, z, x = trial()
    blocks = np.arange(80) % 2 if blocked else None
    given = {"outcome": y, "received": w, "assigned": z, "covariates": x if adjust else None}
    designs = slate.Clustered(range(80), blocks), slate.Blocked(blocks) if blocked else None
    for critical in ("normal", "t"):
        one, other = (
            slate.late(**given, design=d, variance=variance, critical=critical) for d in designs
        )
        assert one.covariance == pytest.approx(other.covariance)
        assert one.fisher_covariance == pytest.approx(other.fisher_covariance)
        assert (
            one.estimate,
            one.df,
            one.first_stage.f_statistic,
            *finite_ends(one.far),
        ) == pytest.approx(
            (other.estimate, other.df, other.first_stage.f_statistic, *finite_ends(other.far))
        )
    assert "No clusters were given" in str(other) and "No clusters" not in str(one)


def test_neither_the_order_of_rows_nor_a_shift_nor_a_covariate_within_clusters_matters():
    within = DATA.x - DATA.groupby("cluster").x.transform("mean")
    moved = DATA.assign(y=DATA.y + 1e6, within=within).sample(frac=1, random_state=0)
    plain = slate.late(DATA, **NAMES, covariates="u", design=DESIGN)
    found = slate.late(moved, **NAMES, covariates=["u", "within"], design=DESIGN)
    assert finite_ends(found.far) == pytest.approx(finite_ends(plain.far))


@pytest.mark.parametrize(
    ("changes", "design", "message"),
    [
        ({"z": np.where(DATA.index == 0, 1, DATA.z)}, DESIGN, "varies inside cluster 0\\."),
        ({}, slate.Blocked("cluster"), "clusters, not blocks"),
        ({}, slate.Clustered("block"), "they are blocks, not clusters"),
        ({"cluster": DATA.cluster % 6}, slate.Clustered("cluster", "block"), "More than one block"),
        ({"z": DATA.cluster == 0}, DESIGN, "treatment arm has 1 cluster"),
    ],
)
def test_a_design_that_does_not_fit_the_data_is_refused(changes, design, message):
    with pytest.raises(slate.InputError, match=message):
        slate.late(DATA.assign(**changes), **NAMES, design=design)


def test_pairs_of_clusters_are_a_paired_t_test_on_their_means_if_the_pairs_are_equal():
    clusters = np.repeat(range(10), [2, 6, 3, 5, 4, 4, 7, 1, 5, 3])
    y, z = trial(n=40)[0], clusters % 2
    design = slate.Clustered(clusters, clusters // 2, slopes="within")
    fit = slate.late(outcome=y, received=z, assigned=z, design=design)
    differences = np.diff(pd.Series(y).groupby(clusters).mean().to_numpy().reshape(5, 2)).ravel()
    assert (fit.estimate, fit.std_error) == pytest.approx(
        (differences.mean(), stats.sem(differences))
    )
    assert 3 < fit.df < 4  # the pair with a cluster of one is the noisiest
    assert "may be biased" in str(fit)


@pytest.mark.parametrize("seed", range(6))
def test_a_share_on_which_clusters_were_paired_adjusts_nothing(seed):
    y, _, _, x = trial(n=120)
    cluster = np.arange(120) // 10
    data = pd.DataFrame({"y": y, "x": x[:, 0], "c": cluster, "b": cluster // 2})
    data = data.assign(z=cluster % 2, w=cluster % 2, f=data.index % 10 < 1 + data.b % 2)
    given = {"data": data.sample(frac=1, random_state=seed), "design": slate.Clustered("c", "b")}
    one, other = (slate.late(**given, **NAMES, covariates=c) for c in (["x"], ["x", "f"]))
    assert finite_ends(other.far) == pytest.approx(finite_ends(one.far))


def test_assign_draws_whole_clusters_uniformly_within_pairs():
    clusters = np.array([0, 1, 1, 2, 3, 3, 3, 0])
    drawn = slate.assign(8, design=slate.Clustered(clusters, clusters // 2), size=4000, rng=0)
    seen, counts = np.unique(drawn, axis=0, return_counts=True)
    allowed = sorted(np.isin(clusters, [a, b]).tolist() for a in (0, 1) for b in (2, 3))
    assert seen.tolist() == allowed and abs(counts - 1000).max() < 100
    one = slate.assign(8, 1, design=slate.Clustered(clusters), rng=0)
    assert len(set(clusters[one == 1])) == 1


def test_the_randomization_set_is_exact_over_all_assignments_of_clusters():
    clusters = np.repeat(range(7), [1, 2, 3, 4, 5, 6, 9])
    population = slate.example_population(30, 0.6, selection=3, rng=0)
    covered = [
        population.late
        in slate.randomization_set(
            population.observe(np.isin(clusters, treated)),
            **COLUMNS,
            design=slate.Clustered(clusters),
            alpha=0.1,
        )
        for treated in combinations(range(7), 3)
    ]
    assert (len(covered), covered.count(False)) == (35, 3)  # 3/35 ≤ 0.1 < 4/35


def clustered_population(clusters, rng):
    """Clusters differ in their outcomes, with an intraclass correlation of 0.2."""
    units = slate.example_population(len(clusters), 0.6, effect_sd=1, n_covariates=3, rng=rng)
    shared = 0.5 * rng.normal(size=clusters.max() + 1)[clusters]
    return slate.Population([y + shared for y in units.outcome], units.received, units.covariates)


@pytest.mark.parametrize("name", ["6 pairs", "15 adjusted pairs", "12 unequal clusters"])
def test_far_covers_93_per_cent_on_average_over_populations(name):
    rng = np.random.default_rng(0)
    unequal = np.repeat(range(12), np.geomspace(5, 50, 12).astype(int))
    clusters, design, adjust = {
        "6 pairs": (np.arange(12), slate.Blocked(np.arange(12) // 2), False),
        "15 adjusted pairs": (np.arange(30), slate.Blocked(np.arange(30) // 2), True),
        "12 unequal clusters": (unequal, slate.Clustered(unequal), False),
    }[name]
    populations = [clustered_population(clusters, rng) for _ in range(20)]
    student, normal = (
        np.mean(
            [
                slate.replicate(
                    p, design=design, adjust=adjust, critical=critical, draws=500, rng=1
                ).far_covers
                for p in populations
            ]
        )
        for critical in (None, "normal")
    )
    assert normal < student and student >= 0.93
