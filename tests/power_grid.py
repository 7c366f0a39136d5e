"""`slate.power` beside simulated trials. `python tests/power_grid.py` prints the comparison."""

from itertools import product

import numpy as np
import pandas as pd

import slate


def simulated(n, effect, rng, populations, draws, *, compliance, outcome="normal", **plan):
    """How often the guarded set leaves out zero and is bounded, over new populations."""
    r2, icc, size = plan.get("r2", 0), plan.get("icc", 0), plan.get("cluster_size", 1)
    always, clusters, found = plan.get("always_takers", 0), np.arange(n) // size, []
    for _ in range(populations):
        x, noise = rng.normal(size=(2, n))
        if outcome == "skewed":
            noise = (np.exp(noise) - np.e**0.5) / (np.e**2 - np.e) ** 0.5
        noise = icc**0.5 * rng.normal(size=n)[clusters] + (1 - icc) ** 0.5 * noise
        taste = rng.random(n)
        w = np.array([taste < always, taste < always + compliance])
        y = r2**0.5 * x + (1 - r2) ** 0.5 * noise + effect * w
        fits = slate.replicate(
            slate.Population(y, w, x[:, None]),
            design=slate.Clustered(clusters) if size > 1 else None,
            n_treated=round(plan.get("treated_share", 0.5) * n / size),
            adjust=r2 > 0,
            draws=draws,
            guarded=True,
            rng=rng,
        )
        found.append([(fits.guarded_pvalue < 0.05).mean(), (fits.guarded_length < np.inf).mean()])
    return np.mean(found, axis=0)


def with_the_effects_spread(effect, plan):
    """The plan with the outcome's true spread within an arm, to which the effect adds."""
    always, share = plan.get("always_takers", 0), plan.get("treated_share", 0.5)
    takers = np.array([always, always + plan["compliance"]])
    variance = 1 + effect**2 * (takers * (1 - takers)) @ (share, 1 - share)
    return (
        plan | {"sd": variance**0.5} | {k: plan[k] / variance for k in ("r2", "icc") if k in plan}
    )


def grid():
    """The kind of trial, its size, its planned power and its other arguments."""
    extras = [{}, {"r2": 0.5}, {"always_takers": 0.2}, {"cluster_size": 10, "icc": 0.1}]
    for n, rate, share, power, more in product(
        (400, 1200), (0.3, 0.7), (0.5, 0.3), (0.5, 0.8), extras
    ):
        yield "Ordinary", n, power, {"compliance": rate, "treated_share": share, **more}
    for share, power in product((0.5, 0.3), (0.5, 0.8)):
        plan = {"compliance": 0.5, "treated_share": share}
        yield "100 people", 100, power, plan
        yield "10 clusters", 200, power, plan | {"cluster_size": 20, "icc": 0.1}
        yield "A lognormal outcome", 400, power, plan | {"outcome": "skewed"}
        yield "5% compliers", 400, power, plan | {"compliance": 0.05}


def found_and_bounded(population, rng, **design):
    """The guarded set's two rates over 2,000 trials, from a new `population()` for every ten."""
    rates = []
    for _ in range(200):
        fits = slate.replicate(population(), **design, draws=10, guarded=True, rng=rng)
        rates.append([(fits.guarded_pvalue < 0.05).mean(), (fits.guarded_length < np.inf).mean()])
    return np.mean(rates, axis=0)


def clustered_population(clusters, icc, complies, rng):
    """Compliers gain half a standard deviation."""
    shared, own = rng.normal(size=(2, len(clusters)))
    y = icc**0.5 * shared[clusters] + (1 - icc) ** 0.5 * own
    return slate.Population((y, y + 0.5 * complies), (0 * complies, complies))


def unequal_clusters():
    """The power with 40 clusters whose sizes vary by 65%."""
    rng, sizes = np.random.default_rng(0), np.tile([7, 33], 20)
    clusters, n = np.repeat(np.arange(40), sizes), sizes.sum()
    found, _ = found_and_bounded(
        lambda: clustered_population(clusters, 0.1, rng.random(n) < 0.7, rng),
        rng,
        design=slate.Clustered(clusters),
    )
    plan = {"n": n, "effect": 0.5, "compliance": 0.7, "icc": 0.1}
    return {
        "obvious": slate.power(**plan, cluster_size=sizes.mean()).power,
        "advised": slate.power(**plan, cluster_size=sizes @ sizes / n).power,
        "simulated": found,
    }


def binary_outcome(by_arm):
    """The power with 100 of 500 treated, if the arms' rates are 10% and 20% in some order."""
    rng, received = np.random.default_rng(0), (np.zeros(500), np.ones(500))
    found, _ = found_and_bounded(
        lambda: slate.Population(rng.random(500) < np.reshape(by_arm, (2, 1)), received),
        rng,
        n_treated=100,
    )
    plan = {"n": 500, "effect": 0.1, "compliance": 1, "treated_share": 0.2}
    return {
        "obvious": slate.power(**plan, sd=(0.1 * 0.9) ** 0.5).power,
        "advised": slate.power(**plan, sd=(0.2 * 0.8) ** 0.5).power,
        "simulated": found,
    }


def whole_villages():
    """The power, and the chance of a bounded set, if 20 villages of 30 comply as wholes."""
    rng, villages = np.random.default_rng(0), np.arange(600) // 30
    found, bounded = found_and_bounded(
        lambda: clustered_population(villages, 0.05, (rng.random(20) < 0.4)[villages], rng),
        rng,
        design=slate.Clustered(villages),
    )
    obvious = slate.power(600, 0.5, compliance=0.4, cluster_size=30, icc=0.05)
    variance = 0.05 + 0.95 / 30 + 0.5 * 0.5**2 * 0.4 * 0.6
    advised = slate.power(20, 0.5, compliance=0.4, sd=variance**0.5)
    return (
        {"obvious": obvious.power, "advised": advised.power, "simulated": found},
        {"obvious": obvious.bounded, "advised": advised.bounded, "simulated": bounded},
    )


if __name__ == "__main__":
    rng, rows = np.random.default_rng(0), []
    for kind, n, power, plan in grid():
        given = {name: value for name, value in plan.items() if name != "outcome"}
        planned = slate.power(n, power=power, **given)
        found = simulated(n, planned.effect, rng, 400, 15, **plan)
        true = slate.power(n, planned.effect, **with_the_effects_spread(planned.effect, given))
        gaps = 100 * (found[[0, 0, 1]] - (true.power, power, planned.bounded))
        rows.append((kind, planned.effect, *gaps))
    table = pd.DataFrame(
        rows, columns=["kind", "effect", "power", "power, control's sd", "bounded"]
    )
    print(table.groupby("kind", sort=False).agg(["min", "max"]).round(1).to_string())
    ordinary = table[table.kind == "Ordinary"].drop(columns="kind")
    print(ordinary.groupby(ordinary.effect > 0.5).agg(["count", "min", "max"]).round(1).to_string())
    awkward = {
        "Unequal clusters": unequal_clusters(),
        "From 10% to 20%": binary_outcome((0.1, 0.2)),
        "From 20% to 10%": binary_outcome((0.2, 0.1)),
    }
    awkward["Whole villages"], awkward["Whole villages, bounded"] = whole_villages()
    print(pd.DataFrame(awkward).T.round(2).to_string())
