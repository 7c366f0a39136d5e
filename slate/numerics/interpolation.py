"""Chebyshev interpolation of a smooth function on [0, 1] that is costly to compute."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

_DEGREE = 11
# These include the ends, so a sharp turn at the very edge of a panel is noticed.
_NODES = chebyshev.chebpts2(_DEGREE + 1)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_MOST_HALVINGS = 32


def interpolate(
    function: Callable[[np.ndarray], np.ndarray], tolerance: float
) -> Callable[[np.ndarray], np.ndarray]:
    """Fit Chebyshev series on panels, halving each until its last terms are negligible."""
    starts, width = np.arange(4) / 4, 1 / 4
    panels: list[tuple[float, float, np.ndarray]] = []
    for halvings in range(_MOST_HALVINGS + 1):
        series = function(starts[:, None] + width * (_NODES + 1) / 2) @ _TO_SERIES.T
        done = np.abs(series[:, -3:]).max(axis=1) <= tolerance
        done |= halvings == _MOST_HALVINGS
        panels += [(s, width, c) for s, c in zip(starts[done], series[done], strict=True)]
        width /= 2
        starts = np.concatenate([starts[~done], starts[~done] + width])
        if not starts.size:
            break
    panels.sort(key=lambda panel: panel[0])
    edges, widths, coefficients = map(np.array, zip(*panels, strict=True))
    terms = np.ascontiguousarray(coefficients.T)

    def interpolant(x: np.ndarray) -> np.ndarray:
        panel = np.searchsorted(edges, x, side="right") - 1
        local = 2 * (x - edges[panel]) / widths[panel] - 1
        return chebyshev.chebval(local, terms.take(panel, axis=1), tensor=False)

    return interpolant
