"""The rule that chooses the set to report, and Fisher's variance within blocks."""

from itertools import combinations, product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import slate

REFERENCE = Path(__file__).parents[1] / "reference"
COLUMNS = {name: name for name in ("outcome", "received", "assigned")}
JOBS = {"outcome": "job_seek", "received": "comply", "assigned": "treat"}


def reference(name):
    table = pd.read_csv(REFERENCE / f"{name}.csv")
    return table.rename(columns=dict(zip("ywz", COLUMNS, strict=True)))


def reference_fit(name):
    if name.startswith("JOBS"):
        jobs = slate.datasets.jobs()
        return slate.late(jobs if name == "JOBS" else jobs[jobs.educ == "lt-hs"], **JOBS)
    if name == "IMPROVE":
        return slate.late(slate.datasets.improve(), **COLUMNS)
    if name == "six events":
        return slate.late(outcome=np.arange(500) < 6, assigned=np.arange(500) < 400)
    design = {
        "rerandomized": slate.Rerandomized(["x1", "x2", "x3"], 0.05),
        "clustered": slate.Clustered("cluster", "block", slopes="common"),
    }[name]
    return slate.late(reference(name), **COLUMNS, design=design)


@pytest.mark.parametrize(
    ("name", "size", "f", "method"),
    [
        ("JOBS", 78.13346, 977.3, "two_stage"),
        ("IMPROVE", 165.0145, 137.9, "two_stage"),
        ("JOBS, no high school", 6.894030, 20.43, "guarded"),
        ("six events", 1.236822, np.inf, "guarded"),
        ("rerandomized", 26.64847, 37.50, "guarded"),
        ("clustered", 4.730544, 58.01, "guarded"),
    ],
)
def test_the_reference_values(name, size, f, method):
    fit = reference_fit(name)
    assert fit.effective_size == pytest.approx(size, rel=5e-7)
    assert fit.first_stage.robust_f == pytest.approx(f, rel=5e-4)
    assert fit.recommended == (fit.guarded if method == "guarded" else fit.confidence_set)
    assert fit.to_dict()["recommended_method"] == method
    ends = list(fit.recommended.intervals[0])
    assert fit.pvalue(ends, method="recommended") == pytest.approx([0.05, 0.05])


def test_the_rule_needs_both_a_strong_first_stage_and_a_large_size():
    seen = set()
    for seed in range(120):
        rng = np.random.default_rng(seed)
        n = rng.choice([100, 150, 250])
        z = rng.permutation(n) < n * rng.choice([0.5, 0.7])
        w = z * (rng.random(n) < rng.uniform(0.4, 0.8))
        y, alpha = w + rng.normal(size=n), rng.choice([0.01, 0.05, 0.2])
        fit = slate.late(outcome=y, received=w, assigned=z, alpha=alpha)
        size = min(z.sum(), (~z).sum()) / stats.kurtosis(y - fit.estimate * w, fisher=False)
        f = stats.ttest_ind(1.0 * w[z], rng.normal(0, 1e-9, 9), equal_var=False).statistic ** 2
        assert fit.effective_size == pytest.approx(size)
        assert fit.recommended == (fit.confidence_set if f > 104.7 and size >= 20 else fit.guarded)
        seen.add((f > 104.7, size >= 20))
    assert len(seen) == 4


def test_a_summary_recommends_the_papers_set():
    fit = slate.late_from_summary(0.3, 0.1, np.eye(2) / 100)
    assert (fit.recommended, fit.effective_size) == (fit.confidence_set, None)
    assert fit.pvalue(method="recommended") == fit.pvalue()


@pytest.mark.filterwarnings("ignore::slate.SlateWarning")
def test_without_an_estimate_or_a_variance_the_guarded_set_is_recommended():
    z = np.arange(400) % 2
    for y, w in ((np.sin(np.arange(400)), np.arange(400) // 200), (0.3 + 0.1 * z, z)):
        fit = slate.late(outcome=y, received=w, assigned=z)
        assert fit.effective_size == 0 and fit.recommended == fit.guarded


def test_large_trials_keep_the_papers_set_where_the_guard_is_costly():
    rng = np.random.default_rng(0)
    z = rng.permutation(100_000) < 90_000
    events = slate.late(outcome=rng.random(len(z)) < np.where(z, 0.1, 0.02), assigned=z)
    x = rng.normal(size=(5000, 3))
    design = slate.Rerandomized(x)
    z = slate.assign(5000, design=design, rng=0)
    w, noise = z * (rng.random(5000) < 0.6), rng.normal(size=5000)
    given = {"received": w, "assigned": z}
    balanced = slate.late(outcome=x.sum(axis=1) + w + noise, **given, design=design)
    adjusted = slate.late(outcome=z * (1 + 1.3 * x[:, 0]) + noise, assigned=z, covariates=x)
    for fit, cost in ((events, 1.5), (balanced, 1.15), (adjusted, 1.15)):
        assert fit.recommended == fit.confidence_set
        assert fit.guarded.length > cost * fit.recommended.length


def villages(sizes, seed=0):
    rng = np.random.default_rng(seed)
    home = np.repeat(range(len(sizes)), sizes)
    cluster = np.repeat(range(len(home)), rng.integers(3, 30, len(home)))
    y = rng.normal(size=len(home))[cluster] + rng.normal(size=len(cluster))
    return y, cluster, home[cluster]


@pytest.mark.parametrize("adjust", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
def test_a_blocks_level_moves_no_set_of_an_analysis_within_blocks(adjust, weighted):
    y, cluster, block = villages([60, 60])
    rng, n = np.random.default_rng(1), len(y)
    design = slate.Blocked(block) if weighted else slate.Clustered(cluster, block, slopes="within")
    z = slate.assign(n, design=design, rng=0)
    w = z * (rng.random(n) < 0.7)
    given = {"received": w, "assigned": z, "design": design}
    given["covariates"] = rng.normal(size=n) if adjust else None
    given["weights"] = rng.lognormal(0, 0.5, n) if weighted else None
    before, after = (slate.late(outcome=y + w + shift * block, **given) for shift in (0, 5))
    assert not before.pooled and after.effective_size == pytest.approx(before.effective_size)
    for name in ("wald", "far", "guarded"):
        assert getattr(after, name).intervals[0] == pytest.approx(
            getattr(before, name).intervals[0]
        )


@pytest.mark.parametrize(
    ("sizes", "low", "high"), [([2] * 4, 0.7, 1), ([4] * 3, 0.9, 1.15), ([10, 4], 0.9, 1.15)]
)
def test_fishers_variance_within_blocks_against_enumeration(sizes, low, high):
    """On average over populations. In a pair of weights a and b it is 4ab/(a + b)² of the truth."""
    estimated = exact = 0
    for seed in range(20):
        y, cluster, block = villages(sizes, seed)
        y += 5 * block
        for b, size in enumerate(sizes):
            inside, effects = block == b, []
            for treated in combinations(np.unique(cluster[inside]), size // 2):
                z = np.isin(cluster, treated)
                effects.append(y[z].mean() - y[inside & ~z].mean())
            exact += inside.mean() ** 2 * np.var(effects)
        design = slate.Clustered(cluster, block, slopes="within")
        z = slate.assign(len(y), design=design, rng=0)
        estimated += slate.late(outcome=y, assigned=z, design=design).fisher_covariance[0, 0]
    assert low < estimated / exact < high


@pytest.mark.parametrize(("blocks", "adjust"), list(product([None, "block"], [False, True])))
def test_without_received_the_result_is_the_effect_of_assignment(blocks, adjust):
    data = reference("clustered")
    given = {"design": slate.Clustered("cluster", blocks), "covariates": "x" if adjust else None}
    full = slate.late(data, **COLUMNS, **given)
    fit = slate.late(data, outcome="outcome", assigned="assigned", **given)
    assert (fit.estimate, fit.std_error) == pytest.approx(
        (full.outcome_effect, full.outcome_std_error)
    )
    assert fit.pvalue(method="guarded") == pytest.approx(full.pvalue(method="guarded"))
    for text in (str(fit), fit._repr_html_(), fit.to_dict()["recommended_reason"]):
        assert not any(word in text.lower() for word in ("compli", "take-up", "robust f"))
    with pytest.raises(slate.InputError, match="dose.*received"):
        slate.late(data, outcome="outcome", assigned="assigned", dose=True)
