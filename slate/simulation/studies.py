"""Run many simulations in parallel, with the same numbers for any number of workers."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from inspect import signature
from itertools import product, zip_longest
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from slate.designs.assignment import make_plan
from slate.designs.complete import Complete
from slate.designs.rerandomized import Rerandomized
from slate.errors import InputError, suggestion
from slate.inputs import options
from slate.simulation.measures import COLUMNS, measures
from slate.simulation.population import Population
from slate.simulation.random_populations import paper_family
from slate.simulation.repeating import fit_population, population_request, simulate

_KEYS = ("population", "n", "tau_w", "design", "adjustment", "method")


def study(
    scenarios: Mapping[Any, Mapping[str, Any]],
    *,
    n_jobs: int | None = None,
    progress: bool = True,
    rng: options.Seed = None,
    vtf: bool = False,
    guarded: bool = False,
) -> pd.DataFrame:
    """Run `simulate` for each scenario, through joblib.

    Parameters
    ----------
    scenarios : mapping from label to the arguments of `simulate`
        A scenario without its own `rng` gets an independent stream. Those whose
        `rng` is a Generator may share it, so they run in order, in this process.
    n_jobs : int, optional
        The number of workers; -1 for one per core. Inside
        ``joblib.parallel_config(backend="dask")`` the work goes to a Dask cluster.
    progress : bool
        Whether to show a progress bar.
    rng : int or numpy.random.Generator, optional
        The source of randomness.
    vtf, guarded : bool
        As in `simulate`, for each scenario that does not give its own.

    Returns
    -------
    DataFrame
        The tables of `simulate`, stacked under their labels.

    Examples
    --------
    >>> import slate
    >>> scenarios = {
    ...     rate: {"population": slate.example_population(200, rate, rng=0)}
    ...     for rate in (0.1, 0.5)
    ... }
    >>> table = slate.study(scenarios, progress=False, rng=0)
    >>> table.loc[(0.5, "two_stage_0.075"), "strong_rate"].item()
    1.0
    """
    if not isinstance(scenarios, Mapping) or not scenarios:
        raise InputError("scenarios is empty or not a mapping. Map labels to arguments.")
    known = signature(simulate).parameters
    for label, arguments in scenarios.items():
        if not isinstance(arguments, Mapping) or "population" not in arguments:
            raise InputError(f"Scenario {label!r} has no population. Give {{'population': ...}}.")
        for name in arguments.keys() - known:
            raise InputError(f"Scenario {label!r} has {name!r}. {suggestion(name, known)}")
    streams = options.generator(rng).spawn(len(scenarios))
    tasks = [
        partial(simulate, **{"rng": stream, "vtf": vtf, "guarded": guarded, **arguments})
        for stream, arguments in zip(streams, scenarios.values(), strict=True)
    ]
    # A worker would get a copy of a generator, and leave the caller's where it was.
    stateful = np.random.Generator | np.random.BitGenerator | np.random.RandomState
    here = [isinstance(arguments.get("rng"), stateful) for arguments in scenarios.values()]
    return pd.concat(_run(tasks, n_jobs, progress, here), keys=list(scenarios))


def paper_study(
    *,
    n: int | Sequence[int] = (100, 200, 400),
    compliance: float | Sequence[float] = (0.005, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5),
    designs: str | Sequence[str] = ("CRE", "ReM"),
    adjustments: str | Sequence[str] = ("none", "EHW"),
    populations: int = 1,
    draws: int = 10_000,
    process: str = "fitted",
    n_covariates: int = 5,
    r2: float = 0.5,
    acceptance: float = 0.01,
    treated_share: float = 0.5,
    alpha: float = 0.05,
    p_plus: float = 0.01,
    far: str = "closed_form",
    n_jobs: int | None = None,
    progress: bool = True,
    rng: options.Seed = None,
    vtf: bool = False,
    guarded: bool = False,
) -> pd.DataFrame:
    """Run the paper's simulation study; the defaults are its whole grid.

    A population keeps its covariates, noise and assignments across compliance rates and
    adjustments, so each rerandomized assignment is drawn only once.

    Parameters
    ----------
    n, compliance : number or sequence
        The sizes and the compliance rates. A rate below 1/n becomes 1/n: one complier.
    designs : "CRE", "ReM" or both
    adjustments : any of "none", "EHW", "HC2", "HC3"
    populations : int
        How many independent populations to draw at each size.
    draws : int
        The number of assignments of each population under each design.
    process, n_covariates, r2
        As in `paper_population`.
    acceptance : float
        Of the rerandomized design, which balances all of the covariates.
    treated_share : float
        The share of units assigned to treatment.
    alpha, p_plus, far
        As in `late`.
    n_jobs, progress, rng
        As in `study`.
    vtf : bool
        Add the method `vtf`, which is NaN under ReM without adjustment.
    guarded : bool
        Add the method `guarded`.

    Returns
    -------
    DataFrame
        The columns `population`, `n`, `tau_w`, `design`, `adjustment` and `method`, then
        those of `simulate`. The names are those of `datasets.paper_tables`.

    Examples
    --------
    >>> import slate
    >>> slate.paper_study(n=100, compliance=0.3, draws=50, progress=False).shape
    (24, 14)
    """
    sizes = [options.whole("n", size, least=4) for size in options.several("n", n)]
    rates = [
        options.share("compliance", r, one=True) for r in options.several("compliance", compliance)
    ]
    names = [
        options.choice("designs", d, ("CRE", "ReM")) for d in options.several("designs", designs)
    ]
    variances = [
        options.choice("adjustments", name, ("none", "EHW", "HC2", "HC3"))
        for name in options.several("adjustments", adjustments)
    ]
    rules = [options.rule(alpha, gamma, p_plus, far) for gamma in (0.075, 0.025)]
    count, share = (
        options.whole("draws", draws),
        options.share("treated_share", treated_share),
    )
    root = int(options.generator(rng).integers(2**63))

    draw_family = partial(paper_family, n_covariates=n_covariates, r2=r2, process=process)
    extras = options.switch("vtf", vtf), options.switch("guarded", guarded)
    grid = _Grid(root, rates, draw_family, acceptance, share, count, variances, rules, *extras)
    cells = product(range(options.whole("populations", populations)), sizes, names)
    # The last cells are the slowest, so starting with them keeps every worker busy.
    found = _run([partial(grid.run, *cell) for cell in cells][::-1], n_jobs, progress)[::-1]
    return pd.DataFrame([row for rows in found for row in rows], columns=[*_KEYS, *COLUMNS])


class _Grid(NamedTuple):
    """The checked settings of `paper_study`, in a form that any worker can be sent."""

    root: int
    rates: list[float]
    draw_family: Callable[..., list[Population]]
    acceptance: float
    treated_share: float
    draws: int
    adjustments: list[str]
    rules: list[options.Rule]
    vtf: bool
    guarded: bool

    def run(self, number: int, size: int, design: str) -> list[tuple]:
        # Seeds depend on the cell, not on its place in the grid or on the worker.
        seeds = np.random.SeedSequence(self.root, spawn_key=(number, size)).spawn(3)
        rates = list(dict.fromkeys(max(rate, 1 / size) for rate in self.rates))
        family = self.draw_family(size, rates, rng=seeds[0])
        is_rem = design == "ReM"
        stated = Rerandomized(family[0].covariates, self.acceptance) if is_rem else Complete()
        plan = make_plan(None, size, stated)
        plan.treat(round(self.treated_share * size))
        batches = list(plan.draw(self.draws, np.random.default_rng(seeds[1 + is_rem])))
        rows = []
        for (rate, population), name in product(zip(rates, family, strict=True), self.adjustments):
            adjust = name != "none"
            variance = name if adjust else "HC2"
            request = population_request(population, adjust, variance, guarded=self.guarded)
            fit = fit_population(population, plan, request, batches)
            for method, values in measures(fit, self.rules, population, self.vtf).items():
                rows.append((number, size, rate, design, name, method, *values))
        return rows


def _run(
    tasks: Sequence[Callable[[], Any]],
    n_jobs: int | None,
    progress: bool,
    here: Sequence[bool] = (),
) -> list:
    """The tasks' results in order. Those marked in `here` are not sent to a worker."""
    # Imported here because they would add a tenth of a second to `import slate`.
    from joblib import Parallel, delayed
    from joblib.parallel import get_active_backend
    from tqdm import tqdm

    if n_jobs is not None and n_jobs != -1:
        n_jobs = options.whole("n_jobs", n_jobs)
    places = list(zip_longest(tasks, here))
    streams = get_active_backend()[0].supports_return_generator
    workers = Parallel(n_jobs, return_as="generator" if streams else "list")
    sent = iter(workers([delayed(_on_one_thread)(task) for task, stays in places if not stays]))
    results = (_on_one_thread(task) if stays else next(sent) for task, stays in places)
    done = tqdm(results, total=len(tasks), disable=not progress, unit="scenario")
    return [*done, *sent]  # nothing is left in `sent`, but joblib must see it end


def _on_one_thread(task: Callable[[], Any]) -> Any:
    """BLAS threads could change the last digits, and only slow such small products."""
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        return task()
