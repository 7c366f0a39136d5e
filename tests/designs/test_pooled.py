"""When blocks are pooled, and what that gives."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from oracles import COLUMNS, trial

import slate


def dummies(labels):
    return pd.get_dummies(labels, dtype=float).to_numpy()


@pytest.mark.parametrize("design", [slate.Blocked, partial(slate.Clustered, range(600))])
@pytest.mark.parametrize(("size", "pooled"), [(6, True), (20, True), (200, False)])
def test_many_slopes_give_way_to_common_ones(design, size, pooled):
    y, _, _, x = trial(n=600, k=1)
    z, blocks = np.arange(600) % 2, np.arange(600) // size
    auto, common, within = (
        slate.late(outcome=y, received=z, assigned=z, covariates=x, design=design(blocks, slopes=s))
        for s in ("auto", "common", "within")
    )
    fixed_effects = np.column_stack([z, x, dummies(blocks)])
    assert common.estimate == pytest.approx(sm.OLS(y, fixed_effects).fit().params[0])
    assert common.estimate != pytest.approx(within.estimate)
    assert (auto.guarded, auto.pooled) == ((common if pooled else within).guarded, pooled)
    assert ("blocks are pooled" in str(auto), "may be biased" in str(within)) == (pooled, pooled)
    assert "Common slopes" in str(common)


@pytest.mark.parametrize("share", [0.25, 0.75])
@pytest.mark.parametrize(("size", "pooled"), [(92, True), (96, False)])
def test_the_switch_is_at_a_bias_of_three_tenths(share, size, pooled):
    # Four blocks with odds 1:3 and a slope each: 4(3 + 1/3)/√(4 × size × 16/3) = 2.887/√size.
    y, _, _, x = trial(n=4 * size, k=1)
    blocks, place = np.divmod(np.arange(4 * size), size)
    z = place < share * size
    fit = slate.late(outcome=y, received=z, assigned=z, covariates=x, design=slate.Blocked(blocks))
    assert fit.pooled == pooled


@pytest.mark.parametrize(("treated", "adjustment"), [(2, "Common slopes"), (3, "Lin's")])
def test_an_arm_needs_two_more_units_than_slopes_to_have_its_own(treated, adjustment):
    y, _, _, x = trial(n=40, k=1)
    z = np.isin(range(40), [*range(treated), *range(20, 30)])
    design = slate.Blocked(np.arange(40) // 20, slopes="within")
    fit = slate.late(outcome=y, received=z, assigned=z, covariates=x, design=design)
    assert adjustment in str(fit)


def coverage(population, design, **options):
    return slate.replicate(population, design=design, draws=500, rng=1, **options).far_covers.mean()


def test_the_default_covers_where_each_blocks_own_slopes_do_not():
    rng = np.random.default_rng(0)
    x, complier = rng.normal(size=1000), rng.random(1000) < 0.6
    y = np.exp(x) + rng.normal(size=1000)
    population = slate.Population((y, y + complier), (0 * y, complier), x[:, None])
    own, default = (
        coverage(
            population, slate.Blocked(np.arange(1000) // 20, slopes=s), n_treated=250, adjust=True
        )
        for s in ("within", "auto")
    )
    assert own < 0.85 and default > 0.92


def test_the_default_covers_where_a_ratio_in_each_block_does_not():
    sizes = np.tile([2, 4, 8, 16], 40)
    clusters = np.repeat(range(160), sizes)
    y = np.random.default_rng(0).normal(size=len(clusters))
    population = slate.Population((y, y + np.log(sizes[clusters])), (0 * y, 1 + 0 * y))
    own, default = (
        coverage(population, slate.Clustered(clusters, clusters // 4, slopes=s))
        for s in ("within", "auto")
    )
    assert own < 0.85 and default > 0.92


def test_the_pooled_ratio_weights_people_by_their_inverse_chances():
    clusters = np.repeat(range(18), [2, 9, 4] * 6)
    blocks = np.digitize(clusters, [3, 6, 12])
    design = slate.Clustered(clusters, blocks)
    z = slate.assign(90, dict(enumerate([1, 2, 2, 3])), design=design, rng=0)
    chance = np.array([1 / 3, 2 / 3, 1 / 3, 1 / 2])[blocks]
    y = trial(n=90)[0]
    expected = sm.WLS(y, sm.add_constant(z), 1 / np.where(z, chance, 1 - chance)).fit().params
    fit = slate.late(outcome=y, received=z, assigned=z, design=design)
    assert (fit.control_mean, fit.estimate) == pytest.approx(expected)


def test_full_compliance_is_certain_beside_a_dominant_small_block():
    blocks = np.repeat(range(3), [2, 10, 8])
    z = np.isin(range(20), [0, 2, 12, 13, 14, 15])
    fit = slate.late(outcome=trial(n=20)[0], received=z, assigned=z, design=slate.Blocked(blocks))
    assert (fit.compliance, fit.compliance_std_error) == (1, 0)


@pytest.mark.parametrize("blocked", [False, True])
def test_more_covariates_than_the_clusters_bear_are_fitted_on_people(blocked):
    y, _, _, x = trial(n=280, k=20)
    clusters = np.arange(280) // 10
    blocks = clusters // 2 if blocked else 0 * clusters
    z, design = clusters % 2, slate.Clustered(clusters, blocks if blocked else None)
    others = np.column_stack([x, dummies(blocks)])
    expected = sm.OLS(y, np.column_stack([z, others])).fit().params
    fit = slate.late(outcome=y, received=z, assigned=z, covariates=x, design=design)
    assert fit.estimate == pytest.approx(expected[0])

    inside = x - pd.DataFrame(x).groupby(blocks).transform("mean").to_numpy()
    between = pd.DataFrame(inside).groupby(clusters).transform("mean").to_numpy()
    spent = np.trace(between.T @ between @ np.linalg.inv(inside.T @ inside))
    kept = 1 - spent / (28 - len(set(blocks)) - 1)
    rest = slate.late(outcome=y - x @ expected[1:21], received=z, assigned=z, design=design)
    factor = 70 / sm.OLS(z, others).fit().ssr / kept
    assert fit.covariance[0, 0] == pytest.approx(rest.covariance[0, 0] * factor)
    assert fit.fisher_covariance[0, 0] == pytest.approx(rest.fisher_covariance[0, 0] * factor)
    assert fit.df == pytest.approx(rest.df * kept)


def test_as_many_covariates_of_clusters_as_clusters_are_refused():
    clusters = np.arange(80) // 10
    y, _, z, x = *trial()[:2], clusters % 2, trial(k=6)[3][clusters]
    with pytest.raises(slate.InputError, match="6 degrees of freedom, too few"):
        slate.late(
            outcome=y, received=z, assigned=z, covariates=x, design=slate.Clustered(clusters)
        )


def f_statistic(w, z, design, covariates=None):
    given = {"outcome": range(len(z)), "received": w, "assigned": z, "covariates": covariates}
    return slate.late(**given, design=design).first_stage.f_statistic


def test_the_classical_f_is_that_of_statsmodels_under_clusters_pairs_and_common_slopes():
    _, takes, _, x = trial(n=60, compliance=0.1)
    clusters = np.repeat(range(12), [2, 8, 5] * 4)
    z = clusters % 2
    means = pd.DataFrame({"w": z * takes | (x[:, 1] > 1), "z": z}).groupby(clusters).mean()
    by_size = sm.WLS(means.w, sm.add_constant(means.z), np.bincount(clusters)).fit()
    found = f_statistic(z * takes | (x[:, 1] > 1), z, slate.Clustered(clusters))
    assert found == pytest.approx(by_size.tvalues["z"] ** 2)

    pairs, z = np.arange(60) // 2, np.arange(60) % 2
    w = z * takes | (x[:, 1] > 1)
    for k in (0, 3):
        paired = sm.OLS(w, np.column_stack([z, x[:, :k], dummies(pairs)])).fit()
        found = f_statistic(w, z, slate.Blocked(pairs), x if k else None)
        assert found == pytest.approx(paired.tvalues[0] ** 2)


def test_the_classical_f_adds_the_large_blocks_and_the_pairs():
    _, w, _, _ = trial(n=40)
    z, blocks = np.arange(40) % 2, np.maximum(np.arange(40) // 2, 9) - 9
    w = w * z
    large = sm.OLS(w[:20], sm.add_constant(z[:20])).fit()
    differences = w[21::2] - w[20::2]
    variance = (large.bse[1] ** 2 + differences.var(ddof=1) / 10) / 4
    expected = ((large.params[1] + differences.mean()) / 2) ** 2 / variance
    assert f_statistic(w, z, slate.Blocked(blocks)) == pytest.approx(expected)


def test_cr3_is_the_jackknife_over_clusters():
    clusters = np.repeat(range(12), [2, 8, 5] * 4)
    y, z = trial(n=60)[0], clusters % 2

    def gap(rows):
        return y[rows & (z == 1)].mean() - y[rows & (z == 0)].mean()

    expected = sum((gap(clusters != c) - gap(clusters >= 0)) ** 2 for c in range(12))
    design = slate.Clustered(clusters)
    fit = slate.late(outcome=y, received=z, assigned=z, design=design, variance="CR3")
    assert fit.covariance[0, 0] == pytest.approx(expected)


def test_slopes_are_checked_and_reach_a_trial():
    y, w, z, x = trial(n=60, k=1)
    data = pd.DataFrame({"outcome": y, "received": w, "assigned": z, "x": x[:, 0]})
    data["site"] = np.arange(60) // 30
    read = partial(slate.read_trial, data, **COLUMNS, covariates="x")
    assert "Common slopes" in str(read(blocks="site", slopes="common").fit())
    with pytest.raises(slate.InputError, match="blocks"):
        read(slopes="common")
    with pytest.raises(slate.InputError, match="Did you mean 'common'"):
        slate.late(data, **COLUMNS, design=slate.Blocked("site", slopes="comon"))


def inverse_chances(survey, size=50):
    """Twenty blocks with a half or a fifth treated, and no effect."""
    rng, blocks = np.random.default_rng(0), np.arange(20 * size) // size
    counts = {block: size // (5 if block % 2 else 2) for block in range(20)}
    z = slate.assign(len(blocks), counts, design=slate.Blocked(blocks), rng=0)
    chance, own = 0.5 - blocks % 2 * 0.3, rng.lognormal(0, survey, len(blocks))
    y = 5 * (blocks % 2) + rng.normal(size=len(blocks))
    return y, z, blocks, own, own / np.where(z, chance, 1 - chance)


@pytest.mark.parametrize("survey", [0, 0.5])
def test_inverse_chances_are_not_counted_twice(survey):
    y, z, blocks, own, weights = inverse_chances(survey, size=30)
    fit = partial(slate.late, outcome=y, received=z, assigned=z)
    with warnings.catch_warnings(action="ignore", category=slate.SlateWarning):
        with pytest.raises(slate.InputError, match='twice.*slopes="within"'):
            fit(design=slate.Blocked(blocks), weights=weights)
        within = fit(design=slate.Blocked(blocks, slopes="within"), weights=weights)
        pooled = fit(design=slate.Blocked(blocks), weights=own)
    assert 0 in within.guarded and 0 in pooled.guarded
    warned = [note for note in pooled.notes if "non-response" in note and "within" in note]
    assert len(warned) == bool(survey)
    assert within.control_mean == pytest.approx(y.mean(), abs=0.15)


@pytest.mark.parametrize(("tilt", "is_refused"), [(0.3, False), (0.42, True)])
def test_weights_are_refused_from_a_statistic_of_three_and_a_half(tilt, is_refused):
    y, z, blocks, own, weights = inverse_chances(0.5, size=30)
    weights = own * (weights / own) ** tilt
    # The statistic, against its spread over shuffles of each block's arms.
    logs = np.log(weights) - pd.Series(np.log(weights)).groupby(blocks).transform("mean")
    odds = np.where(blocks % 2, np.log(4), 0)
    odds -= np.average(odds, weights=np.where(blocks % 2, 0.16, 0.25))
    counts = pd.Series(z).groupby(blocks).sum().to_dict()
    shuffles = slate.assign(600, counts, design=slate.Blocked(blocks), size=2000, rng=1)
    statistic = z @ (odds * logs) / (shuffles @ (odds * logs)).std()
    assert 1 < statistic < 5.5 and (statistic > 3.5) == is_refused
    expected = pytest.raises(slate.InputError) if is_refused else pytest.warns(slate.SlateWarning)
    with expected:
        slate.late(outcome=y, assigned=z, weights=weights, design=slate.Blocked(blocks))


@pytest.mark.parametrize("covariates", [0, 4])
@pytest.mark.parametrize(("size", "is_pooled"), [(32, True), (40, False)])
def test_weights_alone_pool_only_blocks_with_under_fifteen_in_an_arm(size, is_pooled, covariates):
    # Weights 1, 1, 2, 2 make Kish's size 0.9 of an arm: 14.4 or 18.
    n = 30 * size
    y, _, _, x = trial(n=n, k=4)
    z, blocks, weights = np.arange(n) % 2, np.arange(n) // size, 1.0 + np.arange(n) // 2 % 2
    given = {
        "outcome": y,
        "assigned": z,
        "weights": weights,
        "covariates": x if covariates else None,
    }
    fit = slate.late(**given, design=slate.Blocked(blocks))
    assert fit.pooled == is_pooled
    assert slate.late(**given, design=slate.Blocked(blocks, slopes="common")).pooled
    if not is_pooled:
        if covariates:
            y = (
                y
                - x @ sm.WLS(y, np.column_stack([x, z, dummies(blocks)]), weights).fit().params[:4]
            )
        table = pd.DataFrame({"total": y * weights, "weight": weights}).groupby([z, blocks]).sum()
        means = table.total / table.weight
        assert fit.estimate == pytest.approx((means[1] - means[0]).mean())


def test_without_blocks_common_slopes_are_fitted_on_people_and_many_covariates_point_to_them():
    y, _, _, x = trial(n=280, k=10)
    clusters = np.arange(280) // 10
    z = clusters % 2
    auto, common = (
        slate.late(
            outcome=y,
            received=z,
            assigned=z,
            covariates=x,
            design=slate.Clustered(clusters, slopes=s),
        )
        for s in ("auto", "common")
    )
    assert common.estimate == pytest.approx(
        sm.OLS(y, np.column_stack([z, x, 1 + 0 * z])).fit().params[0]
    )
    assert 'slopes="common"' in str(auto) and common.guarded.length < auto.guarded.length


def test_blocks_that_keep_their_own_ratios_are_not_called_pooled():
    y, _, _, x = trial()
    z, design = np.arange(80) % 2, slate.Blocked(np.arange(80) // 4, slopes="within")
    fit = slate.late(
        outcome=y,
        received=z,
        assigned=z,
        covariates=x,
        design=design,
        weights=1 + np.arange(80) % 3,
    )
    assert not fit.pooled and "may be biased" in str(fit)


@pytest.mark.parametrize("k", [4, 5])
def test_slopes_that_spend_half_of_the_freedom_draw_a_remark(k):
    y, _, _, x = trial(n=20, k=k)
    pairs, z = np.divmod(np.arange(20), 2)
    fit = slate.late(outcome=y, received=z, assigned=z, covariates=x, design=slate.Blocked(pairs))
    assert ("So many covariates" in " ".join(str(fit).split())) == (k == 5)
