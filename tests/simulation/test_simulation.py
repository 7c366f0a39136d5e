import subprocess
import sys
from dataclasses import replace

import joblib
import numpy as np
import pandas as pd
import pytest
from oracles import COLUMNS, distance

import slate

pytestmark = pytest.mark.filterwarnings("ignore::slate.SlateWarning")
N = 24


def awkward_population():
    """Small and discrete, so that degenerate assignments are common."""
    rng = np.random.default_rng(0)
    complier, always = np.arange(N) < 3, np.arange(N) == 5
    y0 = rng.integers(2, size=N) + 0.1
    x = np.column_stack([np.arange(N) % 8 == 0, rng.normal(size=N)])
    return slate.Population((y0, y0 + 0.7 * complier), (always, always | complier), x)


REM = slate.Rerandomized(["x1", "x2"], acceptance=0.8)
BLOCKS = slate.Blocked(np.arange(N) % 2 * (np.arange(N) > 4))  # of 14 and 10
SETTINGS = {
    "complete": {},
    "rerandomized": {"design": REM},
    "direct": {"design": REM, "far": "direct"},
    "EHW": {"adjust": True, "variance": "EHW"},
    "HC2": {"adjust": True},
    "HC3": {"adjust": True, "variance": "HC3"},
    "blocked": {"design": BLOCKS},
    "blocked and adjusted": {"design": replace(BLOCKS, slopes="within"), "adjust": True},
    "pooled": {"design": BLOCKS, "adjust": True},
    "rerandomized blocks": {"design": replace(REM, blocks=BLOCKS.blocks)},
    "pooled clusters": {"design": slate.Clustered(np.arange(N) % 10, np.arange(N) % 5)},
    "slopes on people": {"design": slate.Clustered(np.arange(N) % 7), "adjust": True},
    "pairs": {"design": slate.Blocked(np.arange(N) // 2)},
    "mixed blocks": {"design": slate.Blocked(np.repeat(range(6), [2, 2, 2, 4, 6, 8]))},
    "clusters": {"design": slate.Clustered(np.arange(N) % 10)},
    "t": {"adjust": True, "critical": "t"},
}


@pytest.mark.parametrize("name", SETTINGS)
def test_a_batch_agrees_with_late_assignment_by_assignment(name):
    population, options = awkward_population(), dict(SETTINGS[name])
    drawn = slate.assign(population.observe([0] * N), design=options.get("design"), size=220, rng=0)
    batch = slate.replicate(population, assignments=drawn, sets=True, guarded=True, **options)
    if options.pop("adjust", False):
        options["covariates"] = ["x1", "x2"]
    notes = set()
    for z, row in zip(drawn, batch.itertuples(), strict=True):
        fit = slate.late(population.observe(z), **COLUMNS, **options)
        stage = fit.first_stage
        assert (row.estimate, row.std_error, row.statistic, row.f_statistic) == pytest.approx(
            (fit.estimate, fit.std_error, stage.statistic, stage.f_statistic), nan_ok=True
        )
        assert row.strong == stage.strong
        for method, found in (
            ("wald", fit.wald),
            ("far", fit.far),
            ("two_stage", fit.confidence_set),
            ("guarded", fit.guarded),
        ):
            assert np.ravel(getattr(row, method).intervals) == pytest.approx(
                np.ravel(found.intervals)
            )
            assert getattr(row, f"{method}_length") == pytest.approx(found.length)
            assert getattr(row, f"{method}_covers") == (population.late in found)
        assert row.guarded_pvalue == pytest.approx(fit.pvalue(method="guarded"))
        notes.update(fit.notes)
    by_arm = "Lin's" in str(fit)
    if "covariates" not in options or by_arm:
        assert ("pseudo-inverse" if by_arm else "exactly 0") in " ".join(notes)


def test_the_table_summarizes_the_assignments():
    population = slate.paper_population(compliance=0.15, rng=0)
    table = slate.simulate(population, draws=3000, rng=1)
    fits = slate.replicate(population, assignments=slate.assign(200, size=3000, rng=1))
    paper = slate.datasets.paper_tables()
    assert set(table.index) == set(paper.method)
    assert set(table.columns[:4]) == set(paper.measure)

    error, passed = (fits.estimate - population.late).abs().fillna(np.inf), fits.f_statistic > 10
    f10 = [fits[f"wald_{c}"].where(passed, fits[f"far_{c}"]) for c in ("covers", "length")]
    expected = {
        "wald": (error, fits.wald_covers, fits.wald_length, np.nan),
        "far": (error, fits.far_covers, fits.far_length, np.nan),
        "two_stage_0.075": (error, fits.two_stage_covers, fits.two_stage_length, fits.strong),
        "two_stage_f10": (error, *f10, passed),
        "wald_f10": (error[passed], fits.wald_covers[passed], fits.wald_length[passed], passed),
    }
    for method, (errors, covered, length, strong) in expected.items():
        row = [errors.median(), covered.mean(), length.median(), np.mean(strong)]
        assert table.loc[method].iloc[:4].tolist() == pytest.approx(row, nan_ok=True)


def test_a_set_of_one_point_covers_despite_rounding():
    population = slate.example_population(200, 0.5, n_covariates=2, r2=1, rng=0)
    assert (slate.simulate(population, adjust=True, draws=500, rng=0).coverage == 1).all()


def test_an_outlier_outside_the_arm_costs_no_precision():
    noise = np.random.default_rng(0).normal(size=(2, 20))
    noise[1, 0] = 1e9
    population, z = slate.Population(noise, ([0] * 20, [1] * 20)), [0, 1] * 10
    alone = slate.late(population.observe(z), **COLUMNS).std_error
    assert slate.replicate(population, assignments=[z, z]).std_error[0] == pytest.approx(alone)


def test_doubtful_assignments_are_counted_in_a_warning():
    population, drawn = awkward_population(), slate.assign(N, size=50, rng=0)
    rejected = sum(distance(z, population.covariates) > 1 for z in drawn)
    with pytest.warns(slate.SlateWarning, match=f"In {rejected} of the assignments, the dist"):
        slate.simulate(
            population, design=slate.Rerandomized(["x1", "x2"], threshold=1), assignments=drawn
        )
    lopsided = np.isin(drawn[:, ::8].sum(axis=1), (0, 3)).sum()
    with pytest.warns(slate.SlateWarning, match=f"In {lopsided} assignments, an arm has collinear"):
        slate.simulate(population, adjust=True, variance="EHW", assignments=drawn)


def test_monte_carlo_errors_match_the_spread_across_seeds():
    population = slate.example_population(60, 0.4, rng=0)
    runs = pd.DataFrame(
        [slate.simulate(population, draws=400, rng=s).loc["two_stage_0.025"] for s in range(150)]
    )
    for measure in runs.columns[:4]:
        assert runs[f"{measure}_mc_error"].mean() == pytest.approx(runs[measure].std(), rel=0.25)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"population": "trial"}, "slate.Population"),
        ({"adjust": True}, "no covariates"),
        ({"adjust": "EHW"}, "True or False"),
        ({"draws": 0}, "draws is 0"),
        ({"gamma": []}, "gamma"),
        ({"assignments": [[0, 1], [1]]}, "unequal lengths"),
        ({"assignments": [[0, 1] * 3], "n_treated": 2}, "Give one of them"),
        ({"assignments": [[0, 1]]}, "rows of 6"),
        ({"assignments": [[0, 0, 0, 1, 1, 1], [0, 0, 1, 1, 1, 1]]}, "arm sizes"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(slate.InputError, match=message):
        slate.simulate(**{"population": slate.example_population(6, rng=0), **arguments})


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
def test_a_million_assignments_fit_in_a_gigabyte():
    program = (
        "import slate\n"
        "slate.simulate(slate.paper_population(rng=0), adjust=True, draws=10**6, variance='EHW')\n"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    assert int(subprocess.check_output([sys.executable, "-c", program])) * 1024 < 1e9


def studies(n_jobs):
    population = slate.paper_population(60, rng=0)
    scenarios = {
        adjust: {"population": population, "adjust": adjust, "draws": 300}
        for adjust in (False, True)
    }
    options = {"n_jobs": n_jobs, "progress": False, "rng": 3}
    return (
        slate.study(scenarios, **options),
        slate.paper_study(n=[60, 80], compliance=[0.1, 0.4], draws=300, **options),
    )


def assert_identical(first, second):
    for one, other in zip(first, second, strict=True):
        pd.testing.assert_frame_equal(one, other, check_exact=True)


def test_the_number_of_workers_changes_nothing():
    assert_identical(studies(1), studies(2))


def test_the_multiprocessing_backend_changes_nothing():
    with joblib.parallel_config(backend="multiprocessing"):
        assert_identical(studies(1), studies(2))


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_scenarios_that_share_a_generator_take_turns_with_it(n_jobs):
    scenario = {"population": slate.example_population(40, rng=0), "draws": 50}
    shared, same = np.random.default_rng(0), np.random.default_rng(0)
    scenarios = {
        "a": scenario | {"rng": shared},
        "b": scenario | {"rng": 1},
        "c": scenario | {"rng": shared},
    }
    table = slate.study(scenarios, n_jobs=n_jobs, progress=False)
    expected = [slate.simulate(**scenario, rng=rng) for rng in (same, 1, same)]
    assert_identical([table.loc[label] for label in "abc"], expected)


def test_vtf_is_added_on_request_and_agrees_with_late():
    population, drawn = slate.paper_population(100, 0.2, rng=0), slate.assign(100, size=40, rng=0)
    fits = slate.replicate(population, assignments=drawn, sets=True, vtf=True)
    for z, found in zip(drawn, fits.vtf, strict=True):
        alone = slate.late(population.observe(z), **COLUMNS).vtf
        assert np.ravel(found.intervals) == pytest.approx(np.ravel(alone.intervals))
    table = slate.study(
        {0: {"population": population, "assignments": drawn}}, vtf=True, progress=False
    )
    assert table.loc[(0, "vtf"), "coverage"] == np.mean([population.late in s for s in fits.vtf])
    assert table.loc[(0, "vtf"), "median_length"] == fits.vtf_length.median()


def test_vtf_is_missing_where_it_does_not_apply():
    population = slate.example_population(40, rng=0)
    with pytest.warns(slate.SlateWarning, match="no VtF set.*alpha"):
        assert slate.simulate(population, alpha=0.1, draws=9, vtf=True).loc["vtf"].isna().all()
    with pytest.warns(slate.SlateWarning, match="no VtF set.*Student"):
        assert slate.replicate(population, critical="t", draws=9, vtf=True).vtf_length.isna().all()
    grid = slate.paper_study(n=100, compliance=0.3, draws=20, vtf=True, progress=False, rng=0)
    lacking = grid[(grid.method == "vtf") & grid.coverage.isna()]
    assert lacking[["design", "adjustment"]].to_numpy().tolist() == [["ReM", "none"]]


def test_a_dask_cluster_changes_nothing():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        on_cluster = studies(-1)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0
    assert_identical(studies(1), on_cluster)


def test_a_study_shows_progress_and_names_a_wrong_argument(capsys):
    scenario = {"population": slate.example_population(rng=0), "draws": 10}
    slate.study({"one": scenario, "two": scenario})
    assert "2/2" in capsys.readouterr().err
    with pytest.raises(slate.InputError, match="Did you mean 'adjust'"):
        slate.study({"one": scenario | {"adjusted": True}})
