"""Describe what a release promises: its interface, and what its seeds give.

Run in a checkout of a release, `python snapshot.py > version_N.json` records it. An older
file holds only what its release could do.
"""

import argparse
import hashlib
import inspect
import json
import warnings
from contextlib import redirect_stdout
from importlib import import_module
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import slate
from slate.cli import analyze, book, main
from slate.publishing.catalog import chapters
from slate.sources import ROOT

COLUMNS = {name: name for name in ("outcome", "received", "assigned")}
MODULES = ("slate", "slate.datasets", "slate.book", "slate.book.paper_tables", "slate.book.voters")


def _public(module):
    own = [n for n, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__]
    constants = [name for name in vars(module) if name.isupper() and name != "DATA"]
    return [n for n in getattr(module, "__all__", own + constants) if not n.startswith("_")]


def _parameters(thing):
    """Name, kind and default of each parameter; None for what cannot be called."""
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return None
    return [
        [p.name, p.kind.name, "required" if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(thing).parameters.values()
        if not p.name.startswith("_")
    ]


def signatures():
    found = {}
    for module in map(import_module, MODULES):
        for name in _public(module):
            thing = getattr(module, name)
            found[f"{module.__name__}.{name}"] = _parameters(thing)
            if inspect.isclass(thing) and not issubclass(thing, Exception):
                for member in {*dir(thing), *getattr(thing, "__dataclass_fields__", ())}:
                    if not member.startswith("_"):
                        method = getattr(thing, member, None)
                        found[f"{module.__name__}.{name}.{member}"] = _parameters(method)
    return found


def flags():
    commands = argparse.ArgumentParser().add_subparsers()
    analyze.add_command(commands)
    book.add_commands(commands)
    return {
        name: sorted(flag for action in parser._actions for flag in action.option_strings)
        for name, parser in commands.choices.items()
    }


def chapter_parameters():
    return {
        name: {key: repr(parameter.default) for key, parameter in chapter.parameters.items()}
        for name, chapter in chapters(ROOT).items()
    }


def _designs(n, **slopes):
    x = np.random.default_rng(1).normal(size=(n, 3))
    return {
        "complete": slate.Complete(),
        "rerandomized": slate.Rerandomized(x, 0.1),
        "blocked": slate.Blocked(np.arange(n) % 7 % 3, **slopes),
        "pairs": slate.Blocked(np.arange(n) // 2),
    }


def assignments():
    """Digests of draws that take each way of sampling, over more than one batch."""
    found = {}
    for n, size in ((60, 1), (200, 3000)):
        for name, design in _designs(n).items():
            for n_treated in (None,) if name == "pairs" else (None, n // 5):
                drawn = slate.assign(n, n_treated, design=design, size=size, rng=7)
                digest = hashlib.sha256(drawn.astype(np.uint8).tobytes()).hexdigest()
                found[f"{name} {n} {n_treated}"] = digest[:16]
    for name, design in _grouped_designs().items():
        drawn = slate.assign(600, design=design, size=500, rng=7)
        found[name] = hashlib.sha256(drawn.astype(np.uint8).tobytes()).hexdigest()[:16]
    return found


def _grouped_designs(**slopes):
    """Designs for 600 units, with clusters, many blocks or small ones."""
    units = np.arange(600)
    equal, unequal = units // 10, np.repeat(np.arange(40), [5, 25, 12, 18] * 10)
    return {
        "equal clusters": slate.Clustered(equal),
        "unequal clusters": slate.Clustered(unequal),
        "equal clusters in pairs": slate.Clustered(equal, equal // 2, **slopes),
        "unequal clusters in two blocks": slate.Clustered(unequal, unequal // 20, **slopes),
        "unequal clusters in pairs": slate.Clustered(unequal, unequal // 2, **slopes),
        "two blocks": slate.Blocked(units // 300, **slopes),
        "many blocks": slate.Blocked(units // 20, **slopes),
        "a dominant small block": slate.Blocked(np.digitize(units, [2, 5, 15]), **slopes),
    }


def _table(table):
    labels = [list(map(str, axis)) for axis in table.axes]
    return {"labels": labels, "values": table.select_dtypes("number").to_numpy(float).tolist()}


def results(**slopes):
    population = slate.paper_population(120, 0.4, n_covariates=2, rng=3)
    found = {}
    for name, design in _designs(120, **slopes).items():
        data = population.observe(slate.assign(120, design=design, rng=5))
        exact = slate.randomization_set(data, **COLUMNS, design=design, draws=199, rng=2)
        found[f"randomization {name}"] = [list(ends) for ends in exact.intervals]
        if name == "pairs":  # released with the normal quantile, which was too small
            fit = slate.late(data, **COLUMNS, design=design)
            found["late pairs"] = [fit.estimate, fit.std_error]
            continue
        for adjust in (False, True):
            covariates = ["x1", "x2"] if adjust else None
            fit = slate.late(data, **COLUMNS, design=design, covariates=covariates, far="direct")
            found[f"late {name} {adjust}"] = fit.to_dict() | {"notes": None}
            table = slate.simulate(population, design=design, adjust=adjust, draws=200, rng=4)
            found[f"simulate {name} {adjust}"] = _table(table)
    teaching = slate.example_population(50, 0.3, selection=2, n_covariates=1, rng=0)
    quick = {"draws": 50, "progress": False, "rng": 1}
    scenarios = {"one": {"population": teaching, "draws": 50}}
    return found | {
        "to_frame": _table(slate.late_from_summary(1, 0.3, np.eye(2) / 100).to_frame()),
        "replicate": _table(slate.replicate(teaching, draws=3, sets=True, rng=0)),
        "study": _table(slate.study(scenarios, progress=False, rng=1)),
        "paper_study": _table(slate.paper_study(n=100, compliance=0.3, designs="ReM", **quick)),
        "rvs": slate.rem_distribution(0.5).rvs(3, rng=0).tolist(),
    }


def _numbers(fit):
    return fit.to_dict() | {"notes": None}


def grouped_results(**slopes):
    population = slate.paper_population(600, 0.4, n_covariates=2, rng=3)
    found = {}
    for name, design in _grouped_designs(**slopes).items():
        treated = {0: 1, 1: 1, 2: 1, 3: 290} if "dominant" in name else None
        data = population.observe(slate.assign(600, treated, design=design, rng=5))
        for label, covariates in (("", None), (", adjusted", ["x1", "x2"])):
            with warnings.catch_warnings(action="ignore", category=slate.SlateWarning):
                fit = slate.late(data, **COLUMNS, design=design, covariates=covariates)
            found[name + label] = _numbers(fit)
    return found


def further_results():
    population = slate.paper_population(120, 0.4, n_covariates=2, rng=3)
    data = population.observe(slate.assign(120, rng=5))
    fit, blocks = slate.late(data, **COLUMNS), np.arange(120) // 12
    common = slate.Blocked(blocks, slopes="common")
    blocked = population.observe(slate.assign(120, design=common, rng=5))
    trial = slate.read_trial(data, **COLUMNS, covariates="x1,x2")
    with TemporaryDirectory() as folder, redirect_stdout(StringIO()) as printed:
        data.to_csv(source := Path(folder, "trial.csv"), index=False)
        flags = [f"--{role}={name}" for role, name in COLUMNS.items()]
        main(["analyze", str(source), *flags, "--json", "-o", str(Path(folder, "table.csv"))])
        written = pd.read_csv(Path(folder, "table.csv"))
    return {
        "analyze --json": json.loads(printed.getvalue()),
        "analyze -o csv": {name: place for place, name in enumerate(written.columns)},
        "common slopes": _numbers(slate.late(blocked, **COLUMNS, design=common, covariates="x1")),
        "compare": _table(slate.compare({"one": fit})),
        "compliers": _table(
            slate.compliers(data, received="received", assigned="assigned", variables="x1")
        ),
        "read_trial": _numbers(trial.fit()),
        "read_trial arguments": dict.fromkeys(trial.arguments()),
        "read_trial data": _table(trial.data.head(3)),
        "replicate vtf": _table(slate.replicate(population, draws=3, sets=True, vtf=True, rng=0)),
        "simulate vtf": _table(slate.simulate(population, draws=100, vtf=True, rng=0)),
        "student": _numbers(slate.late(data, **COLUMNS, critical="t")),
    }


def _with_guard(fit):
    return _numbers(fit) | {"V0": fit.fisher_covariance.tolist(), "guarded_df": fit.guarded_df}


def guarded_results(**slopes):
    """Weights, doses, gaps, the guarded set and planning."""
    population = slate.paper_population(600, 0.4, n_covariates=2, rng=3)
    extra = np.random.default_rng(8).lognormal(0, 0.5, (2, 600))
    found = {}
    designs = _designs(600, **slopes) | _grouped_designs(**slopes)
    designs["ten blocks"] = slate.Blocked(np.arange(600) // 60, **slopes)
    for name, design in designs.items():
        if "dominant" in name:
            continue
        data = population.observe(slate.assign(600, design=design, rng=5)).assign(k=extra[0])
        data = data.assign(dose=data.received * extra[1], gappy=data.x1.mask(extra[1] > 1.5))
        calls = {
            "weighted": {"weights": "k"},
            "dose": {"received": "dose", "dose": True},
            "gaps": {"covariates": "gappy", "missing": "indicate"},
        }
        for label, call in calls.items():
            with warnings.catch_warnings(action="ignore", category=slate.SlateWarning):
                fit = slate.late(data, **COLUMNS | call, design=design)
            found[f"{name}, {label}"] = _with_guard(fit)
    quick = {"draws": 20, "guarded": True, "rng": 0}
    return found | {
        "replicate guarded": _table(slate.replicate(population, adjust=True, sets=True, **quick)),
        "simulate guarded": _table(slate.simulate(population, **quick)),
        "to_frame guarded": _table(slate.late(data, **COLUMNS).to_frame(guarded=True)),
        "compare guarded": _table(slate.compare({"a": slate.late(data, **COLUMNS)}, guarded=True)),
        "power": vars(slate.power(effect=0.3, compliance=0.4, power=0.8)),
        "power, clusters": vars(slate.power(120, 1.5, compliance=0.6, cluster_size=20, icc=0.1)),
    }


if __name__ == "__main__":
    parts = (signatures, flags, chapter_parameters, assignments, results)
    parts += (grouped_results, further_results, guarded_results)
    sections = [
        f'"{part.__name__}": {{\n'
        + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in sorted(part().items()))
        + "\n}"
        for part in parts
    ]
    print("{\n" + ",\n".join(sections) + "\n}")
