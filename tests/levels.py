"""Coverage and length on the trials of `stress.py`.

`python tests/levels.py SEED ...` prints the table of chapters/performance.md.
"""

import sys

import numpy as np
import pandas as pd
import stress

import slate
from slate.analysis.checks import few_events
from slate.designs.assignment import make_plan
from slate.estimators.estimator import Request
from slate.inputs import options
from slate.inputs.columns import find_columns
from slate.method.two_stage import first_stage_test
from slate.numerics.chunks import in_batches
from slate.simulation.measures import scores, two_stage

RULE = options.rule(0.05, 0.075, 0.01, "closed_form")
DRAWS = 600


def design(trial, balanced=None):
    groups = {
        "blocks": trial.blocks if len(trial.treated) > 1 else None,
        "clusters": trial.clusters if "clusters" in trial.family else None,
    }
    if balanced is not None:
        return slate.Rerandomized(balanced, 0.1, **groups)
    if groups["clusters"] is not None:
        return slate.Clustered(**groups)
    return slate.Complete() if groups["blocks"] is None else slate.Blocked(trial.blocks)


def measure(trial, rng, rerandomized=False, adjust=True, draws=DRAWS):
    """What `replicate` would give, had it weights."""
    plan = make_plan(None, len(trial.blocks), design(trial, trial.x if rerandomized else None))
    assigned = trial.assignments(1 if rerandomized else draws, rng)
    plan.observe(assigned)
    if rerandomized:
        assigned = np.concatenate(list(plan.draw(draws, rng)))
    covariates = find_columns(None, "covariate", trial.x if adjust else None)
    estimator = plan.method(Request(covariates, weights=trial.weights, guarded=True)).estimator
    fit = estimator.fit_all(in_batches(assigned), tuple(np.stack([trial.y, trial.w], axis=1)))
    score = scores(fit, RULE, trial.late, abs(trial.y).max(), vtf=False)
    strong = first_stage_test(fit.effects, RULE.p_plus, RULE.gamma)[2]
    far, guarded = (np.median(score[f"{name}_length"]) for name in ("far", "guarded"))
    seen = np.where(assigned[0], trial.y[1], trial.y[0])
    return {
        "family": trial.family,
        "outcome": trial.outcome,
        "weights": trial.weights is not None,
        "events": any(few_events(seen)),
        "Wald": score["wald_covers"].mean(),
        "Two-stage": two_stage(score, strong)[0].mean(),
        "FAR": score["far_covers"].mean(),
        "Guarded": score["guarded_covers"].mean(),
        "longer": guarded / far if 0 < far < np.inf else np.nan,
    }


def report(label, found):
    below = (found[["Wald", "Two-stage", "FAR", "Guarded"]] < 0.92).sum()
    cells = [label, f"{len(found):,}", *map(str, below), f"{found.Guarded.min():.1%}"]
    cells += [f"{found.Guarded.mean():.1%}", f"{found.longer.median() - 1:.1%}"]
    print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    rows, balanced = [], {False: [], True: []}
    for seed in map(int, sys.argv[1:]):
        rng = np.random.default_rng(seed)
        for trial in stress.trials(seed):
            rows.append(measure(trial, rng))
            if trial.x is not None and trial.x.shape[1] <= 5:
                for adjust, found in balanced.items():
                    found.append(measure(trial, rng, rerandomized=True, adjust=adjust))
    table = pd.DataFrame(rows)
    print("| Trials | Number | Wald | Two-stage | FAR | Guarded | Worst | Mean | Longer |")
    print("| --- |" + " --: |" * 8)
    report("All", table)
    report("With weights", table[table.weights])
    report("With a handful of events", table[table.events])
    report("Rerandomized", pd.DataFrame(balanced[False]))
    report("Rerandomized, adjusted", pd.DataFrame(balanced[True]))
    print(f"\nOver 30% longer than FAR: {(table.longer.dropna() > 1.3).mean():.0%}")
    print(table[table.Guarded < 0.92].to_string())
