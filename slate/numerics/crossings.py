"""Find where each of many functions of one variable changes sign.

Every bracket is cut into many parts at once, since a few NumPy calls on long arrays cost
less than the many short ones of bisection.
"""

from collections.abc import Callable

import numpy as np

_CUTS = np.linspace(0, 1, 33)
_ROUNDS = 4
# A turn of the function this near to zero may cross it, unseen, between two knots.
_NEAR = 0.1

# The values of the functions numbered in a column, each at a row of points.
Functions = Callable[[np.ndarray, np.ndarray], np.ndarray]


def crossings(f: Functions, rows: np.ndarray, knots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The function's number and the place of every change between f ≤ 0 and f > 0.

    `rows` numbers m functions, with shape (m, 1). `knots` has a sorted row of points for each.
    """
    values = f(rows, knots)
    side = np.where(values[:, 1:-1] > 0, 1, -1)
    before, here, after = side * values[:, :-2], side * values[:, 1:-1], side * values[:, 2:]
    i, j = np.nonzero((here < before) & (here <= after) & (here < _NEAR))
    if len(i):
        turn = _nearest(f, rows[i], knots[i, j], knots[i, j + 2], side[i, j, None])
        knots = knots.copy()
        knots[i, j + 1], values[i, j + 1] = turn, f(rows[i], turn[:, None])[:, 0]
    i, j = np.nonzero(np.diff(values > 0))
    return rows[i, 0], _root(f, rows[i], knots[i, j], knots[i, j + 1])


def _cut(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    points = low[:, None] + (high - low)[:, None] * _CUTS
    points[:, -1] = high
    return points


def _nearest(
    f: Functions, rows: np.ndarray, low: np.ndarray, high: np.ndarray, side: np.ndarray
) -> np.ndarray:
    """Where side × f is least in each bracket."""
    each = np.arange(len(rows))
    for _ in range(_ROUNDS):
        points = _cut(low, high)
        best = 1 + (side * f(rows, points[:, 1:-1])).argmin(axis=1)
        low, high = points[each, best - 1], points[each, best + 1]
    return (low + high) / 2


def _root(f: Functions, rows: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Narrow each bracket until f is straight on it, and take that line's root."""
    each = np.arange(len(rows))
    for _ in range(_ROUNDS):
        points = _cut(low, high)
        values = f(rows, points)
        first = ((values[:, 1:] > 0) != (values[:, :1] > 0)).argmax(axis=1)
        low, high = points[each, first], points[each, first + 1]
    left, right = values[each, first], values[each, first + 1]
    return low + (high - low) * left / (left - right)
