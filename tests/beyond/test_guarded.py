from itertools import product
from pathlib import Path

import levels
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import stress
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import all_assignments, finite_ends, rem_tail, trial
from scipy import linalg, stats

import slate

REFERENCE = Path(__file__).parents[1] / "reference"
NAMES = {"outcome": "y", "received": "w", "assigned": "z"}


def reference_trial(name):
    if name == "JOBS II":
        return slate.datasets.jobs(), {
            "outcome": "job_seek",
            "received": "comply",
            "assigned": "treat",
        }
    if name == "six events":
        z = np.arange(500) < 400
        return pd.DataFrame({"y": np.arange(500) < 6, "w": z, "z": z}), NAMES
    if name == "clusters":
        design = slate.Clustered("cluster", "block", slopes="common")
        return pd.read_csv(REFERENCE / "clustered.csv"), NAMES | {"design": design}
    if name == "weights":
        data = pd.read_csv(REFERENCE / "small_blocks.csv")
        design = slate.Blocked("block", slopes="common")
        return data, NAMES | {"design": design, "weights": 1 + np.arange(len(data)) % 3}
    given = {
        "outcome": "mnce",
        "assigned": "select",
        "design": slate.Blocked("appyear", slopes="common"),
    }
    if name == "dose":
        return slate.datasets.vouchers(), given | {"received": "choiceyrs", "dose": True}
    gaps = {"received": "choice", "covariates": "mnce90", "missing": "indicate"}
    return slate.datasets.vouchers(), given | gaps


@pytest.mark.parametrize(
    ("name", "numbers", "df", "ends"),
    [
        ("JOBS II", (0.1087904, 0.08102653, 0.002658977), 595.4, (-0.0548277, 0.272094)),
        ("six events", (0.015, 0.006085234, 0.000148497), 152.3, (-0.00894003, 0.03894)),
        ("clusters", (1.914746, 0.7925491, 0.3072027), 15.21, (0.124422, 3.76217)),
        ("weights", (1.426402, 0.4504574, 0.1644285), 25.45, (0.447781, 2.39437)),
        ("dose", (-1.114193, 0.6966479, 2.439014), 354.1, (-2.48174, 0.261822)),
        ("gaps", (-2.630125, 1.799582, 2.133961), 353.4, (-6.16547, 0.920272)),
    ],
)
@pytest.mark.filterwarnings("ignore:Pooling the blocks")
def test_every_digit_of_an_independent_implementation(name, numbers, df, ends):
    def digits(count, *values):
        return tuple(float(f"{value:.{count}g}") for value in values)

    data, given = reference_trial(name)
    fit = slate.late(data, **given)
    assert digits(7, fit.estimate, fit.std_error, fit.fisher_covariance[0, 0]) == numbers
    assert digits(4, fit.guarded_df) == (df,)
    assert digits(6, *finite_ends(fit.guarded)) == ends


@pytest.mark.filterwarnings("ignore::slate.SlateWarning")
@pytest.mark.parametrize(
    ("sizes", "treated", "people"),
    [([9], [3], 1), ([2] * 4, [1] * 4, 1), ([2, 3, 5], [1, 2, 2], 1), ([4, 4], [1, 2], 3)],
)
def test_fishers_covariance_is_that_over_all_assignments_with_nothing_changed(
    sizes, treated, people
):
    home = np.repeat(range(len(sizes)), sizes)
    clusters = np.repeat(range(len(home)), people)
    y, w, _, _ = trial(n=len(clusters))
    design = slate.Clustered(clusters, home[clusters]) if people > 1 else slate.Blocked(home)
    fits = [
        slate.late(outcome=y, received=w, assigned=z[clusters], design=design)
        for z in all_assignments(len(home), sum(treated))
        if (np.bincount(home, z) == treated).all()
    ]
    spread = np.cov([(fit.outcome_effect, fit.compliance) for fit in fits], rowvar=False, ddof=0)
    for fit in fits:
        assert fit.fisher_covariance == pytest.approx(spread)


def test_with_covariates_fishers_variance_is_that_of_the_common_slopes_residuals():
    y, w, z, x = trial(share=0.3)
    others = sm.add_constant(x)
    slopes = sm.OLS(np.column_stack([y, w]), np.column_stack([z, others])).fit().params[2:]
    inflation = 1 / (1 - sm.OLS(z, others).fit().rsquared) * 78 / 75
    expected = np.cov((np.column_stack([y, w]) - x @ slopes).T) * 80 / (24 * 56) * inflation
    fit = slate.late(outcome=y, received=w, assigned=z, covariates=x)
    assert fit.fisher_covariance == pytest.approx(expected)


def test_under_rerandomization_fishers_test_takes_the_smallest_r2_over_all_units():
    y, w, _, x = trial(compliance=0.9)
    design = slate.Rerandomized(x, 0.2)
    z = slate.assign(80, design=design, rng=0)
    y, w = y + 8 * z, np.where(w == 1, z, x[:, 0] > 1)
    responses = np.column_stack([y, w])
    total = np.cov(responses.T)
    explained = np.cov(sm.OLS(responses, sm.add_constant(x)).fit().fittedvalues.T)
    statistic = (y[z == 1].mean() - y[z == 0].mean()) / (total[0, 0] * 80 / 1600) ** 0.5
    expected = 2 * rem_tail(statistic, linalg.eigvalsh(explained, total)[0], 3, 0.2)
    fit = slate.late(outcome=y, received=w, assigned=z, design=design)
    assert fit.pvalue(0, "far") < expected
    assert fit.pvalue(0, "guarded") == pytest.approx(expected, rel=1e-4)


@pytest.mark.filterwarnings("ignore::slate.SlateWarning")
@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.integers(0, 10**6), st.floats(0.02, 1), st.floats(0.15, 0.85), st.booleans())
def test_it_holds_what_either_test_does_not_reject(seed, compliance, share, binary):
    y, w, z, _ = trial(seed, 30, compliance, share=share)
    y = 1.0 * (y > 1) if binary else y
    fit = slate.late(outcome=y, received=w, assigned=z)
    grid = np.tan(np.linspace(-1.56, 1.56, 40))
    net, n1 = y - grid[:, None] * w, z.sum()
    gap = abs(net[:, z == 1].mean(axis=1) - net[:, z == 0].mean(axis=1))
    neyman = net[:, z == 1].var(axis=1, ddof=1) / n1 + net[:, z == 0].var(axis=1, ddof=1) / (
        30 - n1
    )
    fisher = net.var(axis=1, ddof=1) * 30 / (n1 * (30 - n1))
    df = (1 / n1 + 1 / (30 - n1)) ** 2 / sum(1 / (k * k * (k - 1)) for k in (n1, 30 - n1))
    with np.errstate(divide="ignore"):
        p = 2 * np.maximum(stats.t.sf(gap / neyman**0.5, df), stats.norm.sf(gap / fisher**0.5))
    assert fit.pvalue(grid, "guarded") == pytest.approx(p)
    assert [t in fit.guarded for t in grid] == list(p >= 0.05)
    assert all(t in fit.guarded for t in finite_ends(fit.far))


def test_neymans_half_is_students_whatever_critical_says():
    y, w, z, x = trial()
    for covariates, design in product((None, x), (None, slate.Clustered(range(80)))):
        given = {
            "outcome": y,
            "received": w,
            "assigned": z,
            "covariates": covariates,
            "design": design,
        }
        normal, student = (slate.late(**given, critical=name) for name in ("normal", "t"))
        assert (normal.guarded, normal.guarded_df) == (student.guarded, student.df)


@pytest.mark.slow
def test_it_keeps_its_level_on_a_sample_of_the_stress_trials_where_far_does_not():
    rng, trials = np.random.default_rng(21), list(stress.trials(21))[::9]
    found = pd.DataFrame([levels.measure(one, rng, draws=400) for one in trials])
    assert (found.Guarded < 0.92).mean() <= 0.03
    assert (found.FAR < 0.92).mean() > 0.06
    assert found.longer.median() < 1.06


def test_simulations_add_it_on_request():
    population = slate.example_population(60, 0.5, rng=0)
    given = {"draws": 200, "rng": 0}
    plain, more = (slate.simulate(population, **given, guarded=g) for g in (False, True))
    pd.testing.assert_frame_equal(more.iloc[:-1], plain)
    fits = slate.replicate(population, **given, guarded=True)
    assert more.loc["guarded", "coverage"] == fits.guarded_covers.mean()
    assert (fits.guarded_length >= fits.far_length).all()
    study = slate.study({"a": {"population": population, **given}}, guarded=True, progress=False)
    pd.testing.assert_frame_equal(study.loc["a"], more)
    grid = slate.paper_study(n=100, compliance=0.3, draws=20, guarded=True, progress=False, rng=0)
    assert grid[grid.method == "guarded"].coverage.notna().sum() == 4
    with pytest.raises(slate.InputError, match="True or False"):
        slate.simulate(population, guarded="yes")
