"""Invert the randomization test of the studentized statistic of Y − tW.

If every complier's effect is t, then Y − tW does not depend on the assignment,
so the statistic can be recomputed for any assignment. Its square is N(t)/V(t),
a ratio of quadratics. Another assignment is at least as extreme as the observed
one where N*V − NV* ≥ 0, a quartic, so the p-value changes only at the roots of
these quartics.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval

from slate.method.effects import Effects
from slate.numerics.rounding import NEGLIGIBLE, snap

# Statistics that agree to this relative precision are tied, and a tie counts as
# extreme.
_TIE = 1e-11
# Roots that agree to this precision, in standard units, are one point.
_SAME_ROOT = 1e-9


def invert_test(effects: Effects, alpha: float) -> np.ndarray:
    """Where the p-value exceeds alpha. Assignment 0 is the observed one."""
    starts, ends = _extreme_stretches(*_quartics(effects))
    points = np.concatenate([starts - _SAME_ROOT, ends + _SAME_ROOT])
    steps = np.repeat([1, -1], len(starts))
    order = np.argsort(points, kind="stable")
    # Rounded, so that a p-value exactly equal to alpha rejects.
    accepted = np.cumsum(steps[order]) > round(alpha * len(effects.outcome), 9)
    changes = np.flatnonzero(np.diff(accepted, prepend=False))
    return points[order][changes].reshape(-1, 2)


def standardize_outcome(
    responses: np.ndarray,
) -> tuple[np.ndarray, float, float]:
    """Trade Y for (Y − centre · W)/scale, to keep the quartics precise."""
    shifted = responses - responses[:, :1]
    y, w = shifted - shifted.mean(axis=1, keepdims=True)
    centre = y @ w / (w @ w) if w.any() else 0.0
    rest = snap(y - centre * w, np.abs(y).max())
    scale = rest.std() / (w.std() or 1.0)
    if not scale:  # Y is a multiple of W, plus a constant
        scale = abs(centre) or 1.0
    return np.array([rest / scale, responses[1]]), centre, scale


def _quartics(effects: Effects) -> tuple[np.ndarray, np.ndarray]:
    """N*V − NV* by rising powers of t, and the size of each one's terms."""
    y, w, v = snap(effects.outcome, 1.0), effects.received, effects.covariance
    numerator = np.array([y * y, -2 * y * w, w * w])
    # A statistic that is 0/0 for every t is 0, as it would be with any
    # variance.
    v = v._replace(outcome=np.where(np.any([y, w, *v], axis=0), v.outcome, 1))
    variance = np.array([v.outcome, -2 * v.cross, v.received])
    variance_size = np.array(
        [v.outcome, 2 * np.sqrt(v.outcome * v.received), v.received]
    )
    coefficients, sizes = np.zeros((2, 5, len(y)))
    for power in range(3):
        drawn, observed = numerator[power], numerator[power, 0]
        coefficients[power : power + 3] += (
            drawn * variance[:, :1] - observed * variance
        )
        sizes[power : power + 3] += (
            np.abs(drawn) * variance_size[:, :1] + abs(observed) * variance_size
        )
    return snap(coefficients, sizes, _TIE), sizes


def _extreme_stretches(
    coefficients: np.ndarray, sizes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The starts and ends of the stretches where each quartic is ≥ 0."""
    count = coefficients.shape[1]
    degrees = (np.arange(5)[:, None] * (coefficients != 0)).max(axis=0)
    starts, ends = [], []
    for degree in np.unique(degrees):
        chosen = np.arange(count)[degrees == degree]
        polynomial, size = (
            coefficients[: degree + 1, chosen],
            sizes[: degree + 1, chosen],
        )
        roots = _real_parts_of_roots(polynomial)
        # A double root comes out as two close or conjugate roots. The point
        # between them is then a tie, so the touching point is kept.
        between = (roots[:-1] + roots[1:]) / 2
        value = polyval(between, polynomial, tensor=False)
        inner = value >= -NEGLIGIBLE * polyval(
            np.abs(between), size, tensor=False
        )
        leading = polynomial[-1:]
        outer = [leading * (-1) ** degree >= 0, inner, leading >= 0]
        extreme = np.concatenate(outer if degree else outer[:1]).astype(int)
        infinite = np.full_like(leading, np.inf)
        edges = np.concatenate([-infinite, roots, infinite])
        change = np.diff(extreme, axis=0, prepend=0, append=0)
        starts.append(edges[change == 1])
        ends.append(edges[change == -1])
    return np.concatenate(starts), np.concatenate(ends)


def _real_parts_of_roots(polynomial: np.ndarray) -> np.ndarray:
    """The eigenvalues of the companion matrices, sorted down each column."""
    degree, count = len(polynomial) - 1, polynomial.shape[1]
    companion = np.tile(np.eye(degree, k=-1), (count, 1, 1))
    companion[:, :1] = (
        (-polynomial[-2::-1] / polynomial[-1]).T[:, None] if degree else 0
    )
    return np.sort(np.linalg.eigvals(companion).real, axis=1).T
