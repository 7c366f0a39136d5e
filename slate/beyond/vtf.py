"""The VtF set of Lee, McCrary, Moreira, Porter and Yap (2023).

For a candidate effect, U is the signed FAR statistic, S the first stage's t
ratio, and ρ their correlation. At the true effect q = S/ρ − U is independent of
U, so a test that has level α given q has level α whatever the compliance. The
argument needs a normal limit. The chapter writes x, q and h as ξ, η and ψ.

Given q, the test sees x = q + U with U standard normal, and rejects if
|U| h(|x|) > |q|. It does so below one negative x, on a hump between 0 and q
once q is large, and above q + u. The first two depend only on h to the left of
q + u. So h is built from left to right: u is whatever spends the rest of α,
and h(q + u) = q/u.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from slate.errors import InputError
from slate.method.effects import Covariance, Effects
from slate.method.far import far_set
from slate.method.wald import wald_estimate, wald_std_error
from slate.numerics.chunks import chunks
from slate.numerics.confidence_set import as_pieces, lengths, pair_up
from slate.numerics.crossings import crossings
from slate.numerics.rounding import divide

# The curve swings about x/z as it settles, and for a larger α it hardly does.
ALPHA_RANGE = (0.001, 0.05)
# By this x the swings move the rejection rate by less than 1e-4.
REACH = 200.0
# The values of q at which α is spent, closest together where h bends most.
_STEPS = np.concatenate(
    [np.geomspace(0.015, 20, 5000), np.arange(20.04, REACH, 0.04)]
)
# The search starts from candidates spread evenly in two ways: by their Wald
# statistic, and by x, at several to each swing of the curve.
_WALD_STATISTICS = 3 * np.tan(np.linspace(-1.5, 1.5, 40))
_XS = np.concatenate(
    [np.geomspace(1.9, 12, 24)[:-1], np.arange(12, REACH + 2, 1.5)]
)


class Curve(NamedTuple):
    """h, kept as 1/c² = (h/x)² against 1/x², nearly straight at both ends."""

    inverse_x2: np.ndarray
    inverse_c2: np.ndarray

    @classmethod
    def through(cls, x: np.ndarray, h: np.ndarray) -> "Curve":
        """Through points that start at x = z, and on to c = z at infinity."""
        return cls(
            np.append(0, x[::-1] ** -2),
            np.append(x[0] ** -2, (h / x)[::-1] ** 2),
        )

    def slope(self, inverse_x: np.ndarray) -> np.ndarray:
        """h(x)/x = 1/c, given 1/x. It is 0 up to x = z, and 1/z at x = ∞."""
        return np.sqrt(
            np.interp(inverse_x**2, self.inverse_x2, self.inverse_c2)
        )


@lru_cache(maxsize=16)
def vtf_curve(alpha: float) -> Curve:
    """Extend h to the right, for as many values of q at a time as it allows."""
    x, h = _first_points(alpha)
    steps = _STEPS[x[-1] * h[-1] / (1 + h[-1]) < _STEPS]
    while len(steps):
        # Below this q, the left tail and the hump lie where h is known.
        known = x[-1] * h[-1] / max(h[-1], 1 - h[-1])
        q, steps = np.split(steps, [np.searchsorted(steps, known)])
        u = -ndtri(alpha - already_spent(q, x, h))
        x, h = np.append(x, q + u), np.append(h, q / u)
    return Curve.through(x, h)


def _first_points(alpha: float) -> tuple[np.ndarray, np.ndarray]:
    """h from its zero at z until it is about 0.01, by a series expansion."""
    if not ALPHA_RANGE[0] <= alpha <= ALPHA_RANGE[1]:
        raise InputError(
            f"alpha is {alpha:g}. VtF needs a value in the range {ALPHA_RANGE}."
        )
    z = -ndtri(alpha / 2)
    x = np.hypot(z, z**2 * np.linspace(0, 0.01, 41)[1:])
    c = np.sqrt(z**6 / (x**2 - z**2) - (3 * z**2 - z**4 / 2 + z**6 / 6))
    return np.append(z, x), np.append(0, x / c)


def already_spent(q: np.ndarray, x: np.ndarray, h: np.ndarray) -> np.ndarray:
    """The chance, given q, of rejecting in the left tail or on the hump."""
    # The q at which −x is the tail's edge (if h < 1), or x is the hump's.
    edge, low = x * h / abs(1 - h), h < 1
    tail = ndtr(-np.interp(q, edge[low], x[low]) - q)
    if low.all():
        return tail
    x, edge = x[~low], edge[~low]
    top = edge.argmin()  # the hump opens here, and widens as q grows
    start = np.interp(q, edge[top::-1], x[top::-1])
    end = np.interp(q, edge[top:], x[top:])
    return tail + ndtr(end - q) - ndtr(start - q)


def vtf_statistic(
    u: np.ndarray, s: np.ndarray, rho: np.ndarray, curve: Curve
) -> np.ndarray:
    """|U| h(|x|)/|q|, with x = S/ρ and q = x − U. Above 1, the test rejects."""
    # Above and below are multiplied by ρ, so that ρ = 0 gives FAR's |U|/z.
    return abs(divide(u * s * curve.slope(rho / s), s - rho * u))


def vtf_set(effects: Effects, alpha: float) -> np.ndarray:
    """Every effect that the test accepts. A bounded set has its gaps filled."""
    y, w, *v = map(
        np.ravel, (effects.outcome, effects.received, *effects.covariance)
    )
    batch, curve = Effects(y, w, Covariance(*v), v[2]), vtf_curve(alpha)
    far, variance = far_set(batch, alpha), batch.covariance.received
    bounded = np.isfinite(lengths(far))
    # The set is bounded when FAR is, that is when |S| > z. Rounding must not
    # part them.
    s, z = abs(divide(batch.received, np.sqrt(variance))), -ndtri(alpha / 2)
    s = np.where(
        bounded, np.maximum(s, z * (1 + 1e-14)), np.minimum(s, z * (1 - 1e-14))
    )

    regular = (batch.covariance.determinant() > 0) & (s > 0)
    found = _invert(
        batch.transform(lambda values: values[regular]), s[regular], curve
    )
    pieces = np.full((len(s), *found.shape[1:]), np.nan)
    pieces[regular], pieces[~regular, 0] = found, (-np.inf, np.inf)
    # With a singular covariance ρ is ±1 for every candidate, which gives the tF
    # interval.
    if (tf := ~regular & bounded & (variance > 0)).any():
        part = batch.transform(lambda values: values[tf])
        centre, margin = (
            wald_estimate(part),
            wald_std_error(part) / curve.slope(1 / s[tf]),
        )
        pieces[tf, :1] = as_pieces((centre - margin, centre + margin))
    # With no doubt about compliance, the test is FAR's, and its set has one
    # piece.
    pieces[variance == 0, 0] = far[variance == 0, 0]

    pieces[bounded, 0, 1] = np.fmax.reduce(pieces[bounded, :, 1], axis=1)
    pieces[bounded, 1:] = np.nan
    return pieces.reshape(*np.shape(effects.outcome), *pieces.shape[1:])


def _invert(effects: Effects, s: np.ndarray, curve: Curve) -> np.ndarray:
    """Find the accepted candidates, written as estimate + unit × tan(angle).

    The unit is √(V_A/V_W) at the estimate. In these terms the test depends only
    on S and on r, the value of ρ at the estimate, and the angle reaches both
    infinities.
    """
    v, estimate = effects.covariance, wald_estimate(effects)
    offset, spread = (
        v.cross / v.received - estimate,
        np.sqrt(v.determinant()) / v.received,
    )
    unit = np.hypot(offset, spread)
    r, k = offset / unit, spread / unit  # k² = 1 − r²

    def excess(row: np.ndarray, angle: np.ndarray) -> np.ndarray:
        step = np.tan(angle)
        deviation = np.sqrt((r[row] - step) ** 2 + k[row] ** 2)
        u, rho = -s[row] * step / deviation, (r[row] - step) / deviation
        return 1 - 2 / (
            1 + vtf_statistic(u, s[row], rho, curve)
        )  # from −1 to 1

    rows, angles = [np.zeros(0, int)], [np.zeros(0)]
    for part in chunks(len(s), 2 * len(_XS)):
        row = np.arange(part.start, part.stop)[:, None]
        found = crossings(excess, row, _knots(s[row], r[row], k[row]))
        rows.append(found[0])
        angles.append(found[1])
    row, angle = np.concatenate(rows), np.concatenate(angles)
    ends = estimate[row] + unit[row] * np.tan(angle)
    return pair_up(row, ends, unbounded=curve.slope(1 / s) == 0)


def _knots(s: np.ndarray, r: np.ndarray, k: np.ndarray) -> np.ndarray:
    """Sorted angles, with at most one turn of the statistic between two."""
    with np.errstate(divide="ignore"):
        away = (
            k * s / np.sqrt(np.maximum(_XS**2 - s**2, 0))
        )  # from r, where |S/ρ| = x
        # The estimate is always accepted. At 1/r, q is 0 and a gap is at its
        # deepest.
        special = [0 * r, 1 / r, r, r - np.inf, r + np.inf]
    steps = np.hstack([_WALD_STATISTICS / s, r - away, r + away, *special])
    return np.sort(np.arctan(steps), axis=1)
