"""Trials that strain a confidence set.

`trials(seed)` yields about 900, in families. `large_blocks` and `non_response` add two families
that test the analysis within blocks.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

OUTCOMES = ("normal", "selected", "varied", "binary", "rare", "skewed", "spending")


class Trial(NamedTuple):
    family: str
    outcome: str
    y: np.ndarray  # a row for each arm
    w: np.ndarray
    treated: np.ndarray  # how many clusters, or people, in each block
    blocks: np.ndarray
    clusters: np.ndarray
    x: np.ndarray | None
    weights: np.ndarray | None
    response: np.ndarray | None = None  # each person's chance to respond, in a row for each arm

    @property
    def late(self):
        y, w = (np.average(a[1] - a[0], weights=self.weights) for a in (self.y, self.w))
        return y / w

    def assignments(self, draws, rng):
        home = self.blocks[np.unique(self.clusters, return_index=True)[1]]
        z = np.empty((draws, len(home)), bool)
        for block, k in enumerate(self.treated):
            inside = home == block
            z[:, inside] = rng.permuted(np.tile(np.arange(inside.sum()) < k, (draws, 1)), axis=1)
        return z[:, self.clusters]


def potential(u, outcome, compliance, extra, rng):
    """Y and W by arm, from a baseline u. Effects grow with `extra`."""
    n, u = len(u), (u - u.mean()) / u.std()
    keen = np.argsort(np.argsort(-0.3 * u - rng.normal(size=n))) / n
    always = rng.choice([0, 0.3]) * (1 - compliance)
    w = np.array([keen < always, keen < always + compliance]) * 1.0
    rare = 1.0 * (np.argsort(np.argsort(-u - rng.normal(size=n))) < max(0.04 * n, 6))
    spent = (rng.random(n) < 0.3) * np.exp(u)
    off, on = {
        "normal": (u, u + 0.5 + extra),
        "selected": (u + 3 * w[0 if always else 1], u + 3 * w[0 if always else 1] + 0.5),
        "varied": (u, u + rng.normal(1, 3, n) + extra),
        "binary": (u > 0.52, u + extra > 0),
        "rare": (rare, rare * (rng.random(n) < 0.5)),
        "skewed": (np.exp(1.2 * u), 1.3 * np.exp(1.2 * u)),
        "spending": (spent, spent + (rng.random(n) < 0.2) * rng.exponential(1, n)),
    }[outcome]
    return np.where(w, on, off) * 1.0, w


def layouts():
    """Family, block sizes, treated share, spread of log size, covariates, spread of log weight."""
    for n, share in product((40, 100, 400), (0.5, 0.25, 0.8)):
        yield "complete", [n], share, None, 0, 0
    for (n, k), share in product(((40, 4), (100, 5), (100, 15), (200, 20)), (0.5, 0.3)):
        yield "adjusted", [n], share, None, k, 0
    for sizes, share in (
        ([2] * 10, 0.5),
        ([2] * 40, 0.5),
        ([4] * 15, 0.25),
        ([4, 20, 24], 0.25),
        ([2, 3, 4, 8, 30] * 3, 0.4),
    ):
        yield "blocks", sizes, share, None, 0, 0
    for sizes, share, k in (
        ([2] * 20, 0.5, 2),
        ([20] * 25, 0.25, 1),
        ([40] * 10, 0.25, 1),
        ([60] * 6, 0.25, 2),
        ([10] * 20, 0.5, 2),
        ([50] * 4, 0.5, 5),
        ([150] * 2, 0.3, 2),
        ([6, 12, 24, 48] * 3, 0.34, 2),
    ):
        yield "blocks, adjusted", sizes, share, None, k, 0
    for count, share, spread in product((14, 40), (0.5, 0.3), (0.4, 0.9)):
        yield "clusters", [count], share, spread, 0, 0
    for count, k in ((14, 10), (28, 20), (28, 3), (60, 5)):
        yield "clusters, adjusted", [count], 0.5, 0.4, k, 0
    for sizes, spread in product(
        ([2] * 10, [2] * 40, [4] * 6, [4] * 25, [5, 8], [20] * 3), (0.4, 0.8)
    ):
        yield "clusters in blocks", sizes, 0.39 if sizes == [5, 8] else 0.5, spread, 0, 0
    for (sizes, k), share, spread in product(
        (([100], 0), ([300], 3), ([8] * 40, 0)), (0.5, 0.25), (0.4, 0.9)
    ):
        yield "weights", sizes, share, None, k, spread


def trials(seed, compliances=(0.15, 0.6), times=1):
    """`times` multiplies the number of blocks or, if there is only one, its size."""
    enlarged = (
        (family, sizes * times if len(sizes) > 1 else [sizes[0] * times], *rest)
        for family, sizes, *rest in layouts()
    )
    return populations(enlarged, compliances, np.random.default_rng([seed, 2409]))


def large_blocks(seed):
    """Unequal clusters in blocks that are few and large enough to be analysed alone."""
    rng = np.random.default_rng([seed, 2410])
    shapes = (([60] * 2, 0.5, 0), ([40] * 3, 0.5, 0), ([50, 150], 0.3, 0), ([150] * 2, 0.5, 1))
    chosen = (
        ("clusters in large blocks", sizes, share, spread, k, 0)
        for (sizes, share, k), spread in product(shapes, (0.4, 0.8))
    )
    return map(at_different_levels, populations(chosen, (0.6, 0.95), rng))


def non_response(seed, sizes):
    """Equal arms in blocks, where the chance to respond depends on the arm, block and outcome.

    From the lowest block to the highest, response rises under treatment and falls under control.
    """
    rng = np.random.default_rng([seed, 2411])
    plain = list(populations([("non-response", sizes, 0.5, None, 0, 0)], (0.6,), rng))
    for trial, most in product(plain, (0.03, 0.15)):
        tilt = np.linspace(-most, most, len(sizes))[trial.blocks]
        is_high = trial.y[0] > np.median(trial.y[0])
        response = np.array([0.6 - tilt, 0.6 + tilt]) + 0.2 * is_high
        yield at_different_levels(trial)._replace(response=response)


def at_different_levels(trial):
    """The last block's outcomes are raised by five standard deviations, and the others' by less."""
    return trial._replace(y=trial.y + 5 * trial.y[0].std() * trial.blocks / trial.blocks.max())


def populations(layouts, compliances, rng):
    for family, sizes, share, spread, k, tilt in layouts:
        for outcome, compliance in product(OUTCOMES, compliances):
            home = np.repeat(np.arange(len(sizes)), sizes)
            m = np.ones(len(home), int)
            if spread:
                m = np.maximum(12 * np.exp(spread * rng.normal(size=len(home))), 2).astype(int)
            clusters = np.repeat(np.arange(len(home)), m)
            blocks, n = home[clusters], len(clusters)
            u = 0.6 * rng.normal(size=n) + 0.3 * rng.normal(size=len(sizes))[blocks]
            u += 0.3 * rng.normal(size=len(home))[clusters]
            x = rng.normal(size=(n, k)) if k else None
            if k:
                x[:, 0] = rng.normal(size=len(home))[clusters]
                x += 0.3 * rng.normal(size=(len(home), k))[clusters]
                index = x.sum(1) / np.sqrt(k)
                u += rng.choice([0.8 * index, np.exp(0.8 * index)])
            weights = np.exp(tilt * rng.normal(size=n)) if tilt else None
            extra = 0.5 * np.log(weights if tilt else m[clusters] / m.mean())
            treated = np.maximum(np.round(share * np.array(sizes)), 1).astype(int)
            y, w = potential(u, outcome, compliance, extra, rng)
            yield Trial(family, outcome, y, w, treated, blocks, clusters, x, weights)
