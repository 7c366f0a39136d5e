"""The VtF set of Lee, McCrary, Moreira, Porter and Yap (2023).

For a candidate effect, U is the signed FAR statistic, S the first stage's t
ratio, and ρ their correlation. At the true effect q = S/ρ − U is independent of
U, so a test that has level α given q has level α whatever the compliance. The
argument needs a normal limit. The chapter writes x, q and h as ξ, η and ψ.
"""

import numpy as np
from scipy.special import ndtri

from slate.beyond.vtf_curve import REACH, Curve, vtf_curve
from slate.method.effects import Covariance, Effects
from slate.method.far import far_set
from slate.method.wald import wald_estimate, wald_std_error
from slate.numerics.chunks import chunks
from slate.numerics.confidence_set import as_pieces, lengths, pair_up
from slate.numerics.crossings import crossings
from slate.numerics.rounding import divide

# The search starts from candidates spread evenly in two ways: by their Wald
# statistic, and by x, at several to each swing of the curve.
_WALD_STATISTICS = 3 * np.tan(np.linspace(-1.5, 1.5, 40))
_XS = np.concatenate(
    [np.geomspace(1.9, 12, 24)[:-1], np.arange(12, REACH + 2, 1.5)]
)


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
