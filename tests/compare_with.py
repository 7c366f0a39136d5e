"""List each number, refusal and warning in which this checkout differs from an earlier commit.

    python tests/compare_with.py COMMIT [--analyses 3000] [--files 500] [--seed 0] [--numbers]

Both versions run the same random analyses and read the same saved files, each in a process of
its own. What only the checkout returns, such as a new field, is no difference. The exit status
is 1 if anything differs.
"""

import argparse
import math
import os
import pickle
import re
import subprocess
import sys
import tarfile
import warnings
from collections import defaultdict
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parents[1]
ROLES = {"outcome": "y", "received": "w", "assigned": "z"}
ATTRIBUTES = ("covariance", "explained_covariance", "fisher_covariance", "guarded_df", "cautions")


def random_trial(rng):
    """A table and a call. The design, the data and each option are drawn independently."""

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    sizes = pick([12], [40], [200], [2] * 12, [4] * 8, [2, 3, 5, 30], [30] * 3, [60, 90], [12] * 20)
    home = np.repeat(np.arange(len(sizes)), sizes)
    treated = np.maximum(np.round(np.array(sizes) * pick(0.5, 0.3, rng.uniform(0.2, 0.6))), 1)
    if pick(False, False, True):
        treated = np.array([rng.integers(1, size) for size in sizes])
    z = np.concatenate([rng.permutation(n) < k for n, k in zip(sizes, treated, strict=True)])
    members = pick(1, 1, 1, 4, rng.integers(1, 12, len(home)))
    cluster = np.repeat(np.arange(len(home)), members)
    n, z = len(cluster), z[cluster]
    x, keen = rng.normal(size=(n, 3)), rng.random(n)
    always = pick(0, 0.2)
    w = (keen < always + z * pick(0, 0.1, 0.5, 0.8, 1)) * 1.0
    if dose := pick(False, False, False, True):
        w *= rng.integers(1, 6, n)
    y = x[:, 0] + w * rng.normal(1, 1, n) + home[cluster] * pick(0, 0.5) + rng.normal(size=n)
    y = pick(y, y, 1e6 + y, np.exp(y / 2), 1.0 * (y > 0.5), 1.0 * (y > np.quantile(y, 0.95)))
    table = pd.DataFrame({"y": y, "w": w, "z": z * 1, "b": home[cluster], "c": cluster})
    table[["x1", "x2", "x3"]] = x
    table["g"] = rng.choice(["north", "south", "east"], n, p=[0.6, 0.35, 0.05])
    table["k"] = np.exp(rng.normal(size=n) * pick(0.2, 0.8)) * (rng.random(n) > pick(0, 0, 0.05))
    missing = pick("raise", "raise", "drop", "indicate")
    for name in ("y", "w", "x1", "g"):
        if rng.random() < (0.02 if missing == "raise" else 0.4):
            table[name] = table[name].mask(rng.random(n) < pick(0.02, 0.1 + 0.2 * z))

    design = {"blocks": "b"} if len(sizes) > 1 else {}
    design |= {"clusters": "c"} if n > len(home) else {}
    design |= {"slopes": pick("auto", "auto", "common", "within")} if design else {}
    if pick(False, False, False, True):
        design |= {"covariates": ["x2", "x3"], "acceptance": pick(0.2, 0.9)}
    options = {
        "covariates": pick(None, None, ["x1"], ["x1", "x2", "x3"], ["x1", "g"]),
        "weights": pick(None, None, "k"),
        "variance": pick("HC2", "HC2", "HC2", "HC2", "EHW", "HC3"),
        "critical": pick(None, None, None, None, "t", "normal"),
        "far": pick("closed_form", "closed_form", "direct"),
        "alpha": pick(0.05, 0.05, 0.1),
        "missing": missing,
        "dose": dose,
    }
    call = pick(*["late"] * 14, "randomization_set", "compliers", "replicate", "simulate")
    return {"call": call, "table": table, "design": design, "options": options}


def make_design(slate, settings):
    if "covariates" in settings:
        return slate.Rerandomized(**settings)
    if "clusters" in settings:
        return slate.Clustered(**settings)
    return slate.Blocked(**settings) if settings else slate.Complete()


def fit_fields(fit):
    fields = fit.to_dict() | {name: getattr(fit, name, None) for name in ATTRIBUTES}
    return fields | {"summary": str(fit), "notes": fit.notes}


def run_analysis(slate, call, table, design, options):
    def only(*names):
        return {name: options[name] for name in names if options[name] not in (None, False)}

    if call in ("replicate", "simulate"):
        table = table.fillna({"y": 0, "w": 0, "x1": 0})
        w0, w1 = np.zeros(len(table)), 1.0 * (table.x3 > -0.5)
        population = slate.Population((table.y, table.y + w1), (w0, w1), table[["x1", "x2"]])
        arrays = ("blocks", "clusters", "covariates")
        design = {k: table[v].to_numpy() if k in arrays else v for k, v in design.items()}
        settings = only("variance", "critical", "far", "alpha") | {"draws": 30, "rng": 1}
        settings |= {"adjust": bool(options["covariates"]), "design": make_design(slate, design)}
        return getattr(slate, call)(population, **settings, guarded=True)
    shared = only("weights", "missing", "alpha", "dose") | {"design": make_design(slate, design)}
    if call == "compliers":
        return slate.compliers(table, received="w", assigned="z", variables=["x1", "g"], **shared)
    shared |= ROLES | only("covariates", "variance")
    if call == "randomization_set":
        return slate.randomization_set(table, **shared, draws=99, rng=1)
    return fit_fields(slate.late(table, **shared, **only("critical", "far")))


def run_file(slate, call, path, options):
    if call == "read_table":
        return slate.read_table(path)
    trial = slate.read_trial(path, **options)
    found = {name: getattr(trial, name, None) for name in ("data", "coding", "reading", "left_out")}
    return found | {name: trial.fit(name).to_dict() | {"notes": None} for name in trial.outcomes}


def plain(value):
    """Built-in types only, which either version can unpickle."""
    if isinstance(value, pd.DataFrame):
        columns = {str(name): column.tolist() for name, column in value.items()}
        return plain(columns | {"index": list(map(str, value.index))})
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    if hasattr(value, "intervals"):
        return plain(value.intervals)
    return value if isinstance(value, str | int | float | None) else str(value)


def work(cases_file, results_file):
    """Run every case on whichever `slate` comes first on the path."""
    import slate

    results = []
    for case in pickle.loads(Path(cases_file).read_bytes()):
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                result = plain((run_file if "path" in case else run_analysis)(slate, **case))
                found = {"refused": False, "result": result}
            except Exception as error:  # noqa: BLE001 (a crash is a difference too)
                found = {"refused": type(error).__name__, "message": str(error)}
        results.append(found | {"warnings": sorted({str(w.message) for w in caught})})
    Path(results_file).write_bytes(pickle.dumps(results))


WORDS = ("message", "warnings", "notes", "cautions", "summary", "coding", "reading")


def differences(old, new, place=(), skip=()):
    """Each place where `new` departs from `old`, with the two values."""
    if isinstance(old, dict) and isinstance(new, dict):
        if old.get("refused") != new.get("refused"):
            yield ("refusal",), old.get("message", "no refusal"), new.get("message", "no refusal")
            return
        for key in old:
            if key not in skip:
                yield from differences(old[key], new.get(key, "(absent)"), (*place, key), skip)
    elif place[-1] in WORDS and isinstance(old, list) and isinstance(new, list):
        if set(old) != set(new):
            yield place, sorted(set(old) - set(new)), sorted(set(new) - set(old))
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        found = (d for pair in zip(old, new, strict=True) for d in differences(*pair, place, skip))
        yield from list(found)[:1]
    elif isinstance(old, float) and isinstance(new, float):
        both_nan = math.isnan(old) and math.isnan(new)
        if not (both_nan or math.isclose(old, new, rel_tol=1e-7, abs_tol=1e-9)):
            yield place, old, new
    elif old != new and old is not None:
        yield place, old, new


def run_both(commit, cases, folder):
    archive = subprocess.check_output(["git", "archive", commit, "slate", "data"], cwd=ROOT)
    with tarfile.open(fileobj=BytesIO(archive)) as tar:
        tar.extractall(folder / "earlier", filter="data")
    (folder / "cases").write_bytes(pickle.dumps(cases))
    workers = [
        subprocess.Popen(
            [sys.executable, __file__, "--work", folder / "cases", folder / name],
            env=os.environ | {"PYTHONPATH": str(source), "OPENBLAS_NUM_THREADS": "1"},
        )
        for name, source in (("old", folder / "earlier"), ("new", ROOT))
    ]
    if [worker.wait() for worker in workers] != [0, 0]:
        sys.exit("One of the two versions could not be run.")
    return [pickle.loads((folder / name).read_bytes()) for name in ("old", "new")]


def main(arguments=None):
    import saved_files

    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("commit")
    parser.add_argument("--analyses", type=int, default=3000)
    parser.add_argument("--files", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--numbers", action="store_true", help="ignore what is only words")
    parser.add_argument("--show", type=int, default=3, help="examples of each kind of difference")
    given = parser.parse_args(arguments)
    with TemporaryDirectory() as scratch:
        rngs = (np.random.default_rng([given.seed, k]) for k in range(given.analyses))
        cases = list(map(random_trial, rngs))
        for path, options, _ in saved_files.files(given.seed, given.files, scratch):
            for call in ("read_trial", "read_table"):
                cases.append({"call": call, "path": str(path), "options": options})
        old, new = run_both(given.commit, cases, Path(scratch))

    kinds = defaultdict(list)
    for number, case in enumerate(cases):
        skip = WORDS if given.numbers else ()
        for place, before, after in differences(old[number], new[number], skip=skip):
            kind = " ".join([case["call"], *(str(part) for part in place if part != "result")])
            if place[-1] in ("refusal", "message", "warnings"):  # a kind for each sentence
                kind += ": " + re.sub(
                    r"[\d.,%]*\d|'[^']*'", "_", f"{before}"[:40] + f"{after}"[:40]
                )
            kinds[kind].append((number, before, after))
    for kind, found in sorted(kinds.items()):
        print(f"\n{kind}, in {len(found):,} cases")
        for number, before, after in found[: given.show]:
            settings = {k: v for k, v in cases[number].items() if k in ("design", "options")}
            print(f"  case {number}: {settings}\n    was {before!r}\n    now {after!r}")
    refused = sum(bool(result["refused"]) for result in old)
    differing = {number for found in kinds.values() for number, *_ in found}
    print(
        f"\n{len(differing):,} of {len(cases):,} cases differ. {given.commit} refused {refused:,}."
    )
    return int(bool(kinds))


if __name__ == "__main__":
    sys.exit(work(*sys.argv[2:]) if sys.argv[1:2] == ["--work"] else main())
