"""Print the tables of chapters/performance.md. `make benchmark` runs this."""

import argparse
import os
import platform
import subprocess
import tempfile
import time
from functools import partial
from importlib.metadata import version
from itertools import chain
from pathlib import Path

import live
import numpy as np
import peers
import reading
import vtf_speed
from measure import arrays, cold_seconds, duration, extra_bytes, print_table, seconds

import slate


def once(call):
    start = time.perf_counter()
    call()
    return duration(time.perf_counter() - start)


def other_work(builder):
    yield "`import slate`", duration(cold_seconds("", "import slate"))
    loaded = "import numpy, pandas, scipy.special"
    yield (
        "The same, with NumPy, SciPy and pandas loaded",
        duration(cold_seconds(loaded, "import slate")),
    )
    quantiles = "slate.rem_distribution(numpy.linspace(0, 1, 10_000)).isf(0.025)"
    yield (
        "λ for 10,000 values of R², first call",
        duration(cold_seconds("import numpy, slate", quantiles)),
    )
    data = arrays(200) | {"covariates": None}
    call = partial(slate.randomization_set, **data, rng=0)
    yield "`randomization_set`, 9,999 draws, n = 200", duration(*seconds(call))
    for workers in (1, 2):
        call = partial(slate.paper_study, n_jobs=workers, progress=False, rng=0)
        yield f"The paper's whole grid, {workers} worker{'s' * (workers > 1)}", once(call)
    if builder:
        with tempfile.TemporaryDirectory() as folder:
            root, program = Path(__file__).parents[2], Path(builder).with_name("slate")
            for label, *command in (
                ("`make book`, which runs every chapter", builder, "build", root, "--path-output"),
                ("`make preview`", program, "preview", "-o"),
                ("`slate run wald`, to a page", program, "run", "wald", "-o"),
            ):
                output = Path(folder, f"{command[1]}.html")
                call = partial(subprocess.run, [*command, output], check=True, capture_output=True)
                yield label, once(call)


def fit(n=10_000, k=5):
    return partial(slate.late, **arrays(n, k))


def blocked_fit(blocks, adjust):
    data = arrays(100 * blocks) | ({} if adjust else {"covariates": None})
    return partial(slate.late, **data, design=slate.Blocked(np.arange(100 * blocks) // 100))


def clustered_fit(n):
    data, clusters = arrays(n), np.arange(n) % (n // 100)  # an even count, so none is split
    return partial(slate.late, **data, design=slate.Clustered(clusters))


def simulation(n=200, k=5, draws=10_000):
    population = slate.paper_population(n, n_covariates=k, rng=0)
    return partial(slate.simulate, population, adjust=True, variance="EHW", draws=draws, rng=0)


def growth():
    for label, make, usual in (
        ("`late`: n", lambda n: fit(n=n), 100_000),
        ("`late` at n = 10,000: K", lambda k: fit(k=k), 5),
        ("`late`: blocks of 100", partial(blocked_fit, adjust=False), 100),
        ("The same, adjusted", partial(blocked_fit, adjust=True), 100),
        ("`late`: n, in clusters of 100", clustered_fit, 100_000),
        ("`simulate`: n", lambda n: simulation(n=n), 200),
        ("`simulate`: K", lambda k: simulation(k=k), 5),
        ("`simulate`: assignments", lambda draws: simulation(draws=draws), 10_000),
    ):
        calls = make(usual), make(10 * usual)
        yield (
            label,
            f"{usual:,} → {10 * usual:,}",
            " → ".join(map(duration, seconds(*calls, rounds=3))),
            " → ".join(f"{extra_bytes(call) / 1e6:.1f}" for call in calls),
        )


def processor():
    lines = Path("/proc/cpuinfo").read_text().splitlines() if platform.system() == "Linux" else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--builder", help="the jupyter-book program, to time the book too")
    builder = parser.parse_args().builder
    packages = ", ".join(
        f"{p} {version(p)}" for p in ("numpy", "scipy", "statsmodels", "ivmodels", "pyfixest")
    )
    print(
        f"{processor()}, {os.cpu_count()} cores; Python {platform.python_version()}, {packages}\n"
    )
    races = chain(peers.rows(), vtf_speed.rows(), reading.rows(), live.rows())
    print_table(("Work", "slate", "Peer", "Ratio"), races)
    print_table(("Work", "Time"), other_work(builder))
    print_table(("What grows", "Size", "Time", "Extra memory, MB"), growth())
