"""The library against other ways to do the same work."""

from functools import partial

import numpy as np
import pandas as pd
import pyfixest
import statsmodels.api as sm
from ivmodels.tests import inverse_anderson_rubin_test, inverse_wald_test
from measure import arrays, cold_seconds, duration, extra_bytes, seconds
from scipy import stats
from threadpoolctl import threadpool_limits

import slate


def ivmodels_sets(outcome, received, assigned, covariates):
    for invert in (inverse_wald_test, inverse_anderson_rubin_test):
        invert(assigned[:, None], received[:, None], outcome, C=covariates)


def guarded(*data, **arguments):
    return slate.late(*data, **arguments).guarded


def pyfixest_clustered(table):
    formula = "outcome ~ x0 + x1 + x2 + x3 + x4 | block | received ~ assigned"
    pyfixest.feols(formula, table, vcov={"CRV1": "cluster"}).confint()


def statsmodels_loop(population, draws):
    """Fits for Y, W and Y + W give both effects and their covariance."""
    rng, n = np.random.default_rng(0), population.n
    x = population.covariates - population.covariates.mean(axis=0)
    for _ in range(draws):
        z = rng.permutation(n) < n // 2
        y, w = (np.where(z, pair[1], pair[0]) for pair in (population.outcome, population.received))
        design = np.column_stack([np.ones(n), z, x, z[:, None] * x])
        for response in (y, w, y + w):
            sm.OLS(response, design).fit(cov_type="HC0").cov_params()


def permutation_loop(whitened, size):
    rng, (n, k) = np.random.default_rng(0), whitened.shape
    bound, z = stats.chi2.ppf(0.01, k) * n / 4, (np.arange(n) % 2).astype(float)
    accepted = []
    while len(accepted) < size:
        candidate = rng.permutation(z)
        total = candidate @ whitened
        if total @ total <= bound:
            accepted.append(candidate)


def race(label, ours, theirs, **timing):
    mine, peer = seconds(ours, theirs, **timing)
    return label, duration(mine), duration(peer), f"{peer / mine:.1f}× as fast"


def cost(label, more, plain, **timing):
    """What an option adds to our own time."""
    longer, usual = seconds(more, plain, **timing)
    return label, duration(longer), duration(usual), f"{longer / usual:.1f}× as long"


def rows():
    for n, loops in ((200, 100), (1_000_000, 1)):
        data = arrays(n)
        ours, theirs = partial(guarded, **data), partial(ivmodels_sets, **data)
        yield race(f"`late`, n = {n:,}", ours, theirs, loops=loops)
        with threadpool_limits(1, "openmp"):  # the peer's threads can cost more than they save
            yield race("The same, the peer on one thread", ours, theirs, loops=loops)
    size, extra = sum(values.nbytes for values in data.values()), extra_bytes(ours)
    yield (
        "Its extra memory",
        f"{extra / 1e6:.0f} MB",
        f"{extra_bytes(theirs) / 1e6:.0f} MB",
        f"{extra / size:.1f}× the input",
    )

    weights = np.random.default_rng(0).lognormal(size=1_000_000)
    for label, fit in (
        ("With weights", ours),
        ("The same, unadjusted", partial(ours, covariates=None)),
    ):
        yield cost(label, partial(fit, weights=weights), fit)

    clusters = np.random.default_rng(0).permutation(1_000_000) % 10_000
    data["assigned"] = clusters % 2.0
    data["received"] = data["assigned"] * (data["covariates"][:, 0] > 0)
    x = pd.DataFrame(data.pop("covariates")).add_prefix("x")
    table = x.assign(**data, cluster=clusters, block=clusters // 100)
    roles = {name: name for name in data} | {"covariates": list(x)}
    yield race(
        "`late`, a million rows in 100 blocks and 10,000 clusters",
        partial(guarded, table, **roles, design=slate.Clustered("cluster", "block")),
        partial(pyfixest_clustered, table),
        rounds=5,
    )
    design = slate.Blocked(np.arange(1_000_000) // 100)
    blocked = partial(guarded, **arrays(1_000_000), design=design)
    yield cost(
        "`late`, 10,000 adjusted blocks", blocked, partial(blocked, covariates=None), rounds=3
    )

    population = slate.paper_population(rng=0)
    yield race(
        "`simulate`, 10,000 assignments",
        partial(slate.simulate, population, adjust=True, variance="EHW", rng=0),
        partial(statsmodels_loop, population, 10_000),
        rounds=3,
    )

    run = partial(slate.simulate, population, adjust=True, rng=0)
    yield cost(
        "`simulate` with `guarded=True`, adjusted", partial(run, guarded=True), run, rounds=3
    )

    x = population.covariates - population.covariates.mean(axis=0)
    whitened = x @ np.linalg.inv(np.linalg.cholesky(np.cov(x.T))).T
    yield race(
        "`assign`, 1,000 ReM assignments",
        partial(slate.assign, 200, design=slate.Rerandomized(x), size=1000, rng=0),
        partial(permutation_loop, whitened, 1000),
    )

    setup = (
        "import slate\n"
        "population = slate.paper_population(rng=0)\n"
        "design = slate.Rerandomized(population.covariates)\n"
        "data = population.observe(slate.assign(200, design=design, rng=0))\n"
        "columns = {name: name for name in ('outcome', 'received', 'assigned')}"
    )
    rem, complete = (
        cold_seconds(setup, f"slate.late(data, **columns, design={design})")
        for design in ("design", "None")
    )
    yield "First ReM fit", duration(rem), duration(complete), f"{duration(rem - complete)} more"
