"""The distribution of √(1 − s²) L + s ε, for a bounded symmetric L and a standard normal ε.

s is called the noise. Results have an absolute error of about 1e-14.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from slate.numerics.chunks import chunks

# Beyond this many standard deviations, ε and L have no mass that a float can add to 1.
_REACH = 10.0
_NODES = 64


def normal_pdf(x: np.ndarray) -> np.ndarray:
    return np.exp(-x * x / 2) / np.sqrt(2 * np.pi)


@cache
def _legendre_rule() -> tuple[np.ndarray, np.ndarray]:
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    return (nodes + 1) / 2, weights / 2


class NoisySum(NamedTuple):
    """L lies within ±√bound, and has the given variance."""

    density: Callable[[np.ndarray, np.ndarray], np.ndarray]  # of L, from v and bound − v²
    bound: float
    variance: float

    def tail_and_density(self, x: np.ndarray, noise: np.ndarray) -> np.ndarray:
        """The chance that the sum exceeds x, and its density there."""
        x, noise = np.broadcast_arrays(x, noise)
        points = np.array([abs(x), noise]).reshape(2, -1, 1)
        found = np.empty((2, x.size))
        for part in chunks(x.size, _NODES):
            found[:, part] = self._convolve(*points[:, part])
        tail, density = found.reshape(2, *x.shape)
        return np.array([np.where(x < 0, 1 - tail, tail), density])

    def quantile(self, tail: np.ndarray | float, noise: np.ndarray) -> np.ndarray:
        """Newton's method on the log of the tail, kept inside a shrinking bracket."""
        tail, noise = np.broadcast_arrays(tail, noise)
        target = np.minimum(tail, 1 - tail)
        z = -special.ndtri(target)
        with np.errstate(all="ignore"):
            edge = np.sqrt((1 - noise**2) * self.bound)
            low, high = 0 * target, np.minimum(z, edge + np.where(noise, noise * z, 0))
            deviation = np.sqrt(noise**2 + (1 - noise**2) * self.variance)
            x = np.where(target == 0, high, np.minimum(z * deviation, high))
            for _ in range(200):
                mass, density = self.tail_and_density(x, noise)
                low, high = np.where(mass > target, [x, high], [low, x])
                new = x + np.log(mass / target) * mass / density
                new = np.where((low <= new) & (new <= high), new, (low + high) / 2)
                new = np.where((target == 0) | (noise == 1), x, new)
                moved, x = np.abs(new - x), new
                if not (moved > 1e-13 * deviation).any():
                    break
        return np.where(tail > 0.5, -x, x)

    def _convolve(self, x: np.ndarray, noise: np.ndarray) -> np.ndarray:
        # Given L = v, the chance of exceeding x climbs from 0 to 1 across a window that
        # closes as R² nears 1. Integrating the window apart keeps both parts smooth.
        signal = np.sqrt(1 - noise**2)
        with np.errstate(all="ignore"):
            start, end = (x + np.array([-_REACH, _REACH])[:, None, None] * noise) / signal
            v, mass = self._nodes(np.nan_to_num(start), np.nan_to_num(end, nan=np.inf))
            beyond = self._nodes(end, np.inf)[1].sum(axis=1)
            score = (x - signal * v) / noise
            tail = beyond + np.vecdot(mass, special.ndtr(-score))
            density = np.vecdot(mass, normal_pdf(score) / noise)
            mixed = np.array([tail, density])
            x, noise = x[:, 0], noise[:, 0]
            pure_l = [beyond, self.density(x, self.bound - x * x)]
            pure_normal = [special.ndtr(-x), normal_pdf(x)]
        return np.where(noise == 0, pure_l, np.where(noise == 1, pure_normal, mixed))

    def _nodes(self, start: np.ndarray, end: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
        """Quadrature points for L between two values, and the probability of each."""
        radius = np.sqrt(self.bound)
        reach = min(1.0, _REACH * np.sqrt(self.variance) / radius)
        # With v = √a sin θ, the density's corners at ±√a become smooth.
        first, last = (np.arcsin(np.clip(v / radius, -reach, reach)) for v in (start, end))
        nodes, weights = _legendre_rule()
        angle = first + (last - first) * nodes
        v, room = radius * np.sin(angle), radius * np.cos(angle)
        return v, self.density(v, room**2) * room * (last - first) * weights
