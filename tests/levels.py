"""Coverage and length on the trials of `stress.py`.

`python tests/levels.py SEED ...` prints the tables of chapters/performance.md.
"""

import sys
import warnings

import numpy as np
import pandas as pd
import stress

import slate
from slate.analysis.checks import few_events
from slate.analysis.inference import robust_f
from slate.beyond.guarded import needs_guard
from slate.designs.assignment import make_plan
from slate.estimators.estimator import Request
from slate.inputs import options
from slate.inputs.columns import find_columns
from slate.method.two_stage import first_stage_test
from slate.numerics.chunks import in_batches
from slate.simulation.measures import scores, two_stage

RULE = options.rule(0.05, 0.075, 0.01, "closed_form")
DRAWS = 600
SETS = ["Wald", "Two-stage", "FAR", "Guarded", "Recommended"]
LENGTHS = {
    "longer": "Guarded against FAR",
    "guarded longer": "Guarded against two-stage",
    "recommended longer": "Recommended against two-stage",
}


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
    method = plan.method(Request(covariates, weights=trial.weights, guarded=True))
    responses = tuple(np.stack([trial.y, trial.w], axis=1))
    fit = method.estimator.fit_all(in_batches(assigned), responses)

    score = scores(fit, RULE, trial.late, abs(trial.y).max(), vtf=False)
    strong = first_stage_test(fit.effects, RULE.p_plus, RULE.gamma)[2]
    guards = needs_guard(robust_f(fit.effects), fit.effective_size)
    paper_covers, paper_length = two_stage(score, strong)
    covers = np.where(guards, score["guarded_covers"], paper_covers)
    length = np.where(guards, score["guarded_length"], paper_length)
    seen = np.where(assigned[0], trial.y[1], trial.y[0])
    return {
        "family": trial.family,
        "outcome": trial.outcome,
        "weights": trial.weights is not None,
        "events": any(few_events(seen)),
        "pooled": method.choice.pooled,
        "Wald": score["wald_covers"].mean(),
        "Two-stage": paper_covers.mean(),
        "FAR": score["far_covers"].mean(),
        "Guarded": score["guarded_covers"].mean(),
        "Recommended": covers.mean(),
        "paper's": 1 - guards.mean(),
        "longer": extra_length(score["guarded_length"], score["far_length"]),
        "guarded longer": extra_length(score["guarded_length"], paper_length),
        "recommended longer": extra_length(length, paper_length),
    }


def extra_length(lengths, others):
    """The ratio of the median lengths, if the second is positive and finite."""
    other = np.median(others)
    return np.median(lengths) / other if 0 < other < np.inf else np.nan


def measure_respondents(trial, rng, slopes="auto", draws=DRAWS):
    """Who responds depends on the assignment, so each draw needs its own call of `late`."""
    rows = []
    for z in trial.assignments(draws, rng):
        y, w, chance = (np.where(z, a[1], a[0]) for a in (trial.y, trial.w, trial.response))
        seen = rng.random(len(z)) < chance
        # A block that lost a whole arm cannot be analysed.
        seen &= np.isin(
            trial.blocks, np.intersect1d(trial.blocks[seen & z], trial.blocks[seen & ~z])
        )
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                fit = slate.late(
                    outcome=y[seen],
                    received=w[seen],
                    assigned=z[seen],
                    weights=1 / chance[seen],
                    design=slate.Blocked(trial.blocks[seen], slopes=slopes),
                )
            except slate.InputError as refusal:
                rows.append({"refused": True, "told": "within" in str(refusal)})
                continue
        sets = fit.wald, fit.confidence_set, fit.far, fit.guarded, fit.recommended
        rows.append(
            {name: trial.late in found for name, found in zip(SETS, sets, strict=True)}
            | {"refused": False, "told": any("within" in str(one.message) for one in caught)}
            | {"pooled": fit.pooled, "paper's": fit.recommended == fit.confidence_set}
        )
    return {"outcome": trial.outcome, **pd.DataFrame(rows).astype(float).mean()}


def each(trials, seed, how=measure, **options):
    rng = np.random.default_rng(seed)
    return pd.DataFrame([how(trial, rng, **options) for trial in trials])


def rerandomized(seed, adjust):
    trials = (t for t in stress.trials(seed) if t.x is not None and t.x.shape[1] <= 5)
    return each(trials, seed, rerandomized=True, adjust=adjust)


def respondents(seed, sizes, slopes="auto"):
    return each(stress.non_response(seed, sizes), seed, measure_respondents, slopes=slopes)


STUDIES = {
    "As they are": lambda seed: each(stress.trials(seed), seed),
    "High compliance": lambda seed: each(stress.trials(seed, compliances=(0.7, 0.95)), seed),
    "Five times the size": lambda seed: each(stress.trials(seed, times=5), seed),
    "Rerandomized": lambda seed: rerandomized(seed, adjust=False),
    "Rerandomized, adjusted": lambda seed: rerandomized(seed, adjust=True),
    "Clusters in large blocks": lambda seed: each(stress.large_blocks(seed), seed),
    "Non-response, large blocks": lambda seed: respondents(seed, [150] * 8),
    "Non-response, small blocks": lambda seed: respondents(seed, [20] * 20),
    "The same, within blocks": lambda seed: respondents(seed, [20] * 20, "within"),
}


def report(label, found):
    covers = found.Recommended
    print(f"\n{label}: {len(found):,} trials")
    print("Below 92%:", (found[SETS] < 0.92).sum().to_dict())
    mean = np.average(covers.fillna(0), weights=1 - found.refused if "refused" in found else None)
    print(f"The recommended set covers {mean:.1%}, and {covers.min():.1%} at worst")
    usual = covers[found["paper's"] > 0.5]
    print(f"It is usually the paper's in {len(usual)}: {usual.mean():.1%}, worst {usual.min():.1%}")
    for name in found.columns.intersection(["paper's", "pooled", "refused", "told"]):
        print(f"{name}: {found[name].mean():.1%} of assignments")
    for name in found.columns.intersection(list(LENGTHS)):
        ratios = found[name].dropna()
        often = (ratios > 1.3).mean()
        print(f"{LENGTHS[name]}: {ratios.median() - 1:.1%} longer, and over 30% in {often:.1%}")
    print(found[covers < 0.92].round(3).to_string(), flush=True)


if __name__ == "__main__":
    for label, study in STUDIES.items():
        report(label, pd.concat([study(int(seed)) for seed in sys.argv[1:]], ignore_index=True))
