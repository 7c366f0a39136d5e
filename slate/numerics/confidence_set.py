"""Confidence sets: closed subsets of the real line, which need not be intervals.

One set is a `ConfidenceSet`. A batch of sets is an array of *pieces* with shape
``(..., number of pieces, 2)``, in which an unused piece is ``(nan, nan)``.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from slate.errors import InputError
from slate.printing import encodable


@dataclass(frozen=True, init=False)
class ConfidenceSet:
    """A union of closed intervals, possibly unbounded or empty.

    Parameters
    ----------
    intervals : iterable of (low, high)
        The pieces, in any order. Pieces that overlap or touch are merged.

    Attributes
    ----------
    intervals : tuple of (low, high)
        The pieces, sorted and disjoint. Ends may be infinite; the empty set has none.

    Examples
    --------
    >>> import slate
    >>> from math import inf
    >>> rays = slate.ConfidenceSet([(0.4, inf), (-inf, -1.2)])
    >>> f"{rays:.2f}"
    '(-∞, -1.20] ∪ [0.40, ∞)'
    >>> 0.1 in rays, rays.is_bounded, rays.length
    (False, False, inf)
    """

    intervals: tuple[tuple[float, float], ...]

    def __init__(self, intervals: Iterable[Iterable[float]] = ()) -> None:
        merged: list[tuple[float, float]] = []
        for low, high in sorted(map(_checked_piece, intervals)):
            if merged and low <= merged[-1][1]:
                merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
            else:
                merged.append((low, high))
        object.__setattr__(self, "intervals", tuple(merged))

    def __contains__(self, value: float) -> bool:
        return any(low <= value <= high for low, high in self.intervals)

    @property
    def length(self) -> float:
        """The total length of the pieces, which is infinite if unbounded, zero if empty."""
        return math.fsum(high - low for low, high in self.intervals)

    @property
    def is_bounded(self) -> bool:
        """Whether every end is finite."""
        return math.isfinite(self.length)

    def __format__(self, spec: str) -> str:
        spec = spec or ".4g"
        pieces = [
            ("(-∞" if low == -math.inf else f"[{low:{spec}}")
            + (", ∞)" if high == math.inf else f", {high:{spec}}]")
            for low, high in self.intervals
        ]
        return encodable(" ∪ ".join(pieces) or "∅")

    def __str__(self) -> str:
        return format(self)


def _checked_piece(piece: Iterable[float]) -> tuple[float, float]:
    try:
        low, high = map(float, piece)
    except (TypeError, ValueError):
        low = high = math.nan
    if not low <= high:
        raise InputError(f"intervals has the piece {piece}. Give (low, high) with low <= high.")
    return low, high


def as_set(pieces: np.ndarray) -> ConfidenceSet:
    """Turn the pieces of one set into a `ConfidenceSet`."""
    return ConfidenceSet(ends for ends in pieces.tolist() if not math.isnan(ends[0]))


def as_pieces(*intervals: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
    """Gather (low, high) pairs of equally shaped arrays into a batch of sets."""
    ends = np.array(intervals)
    return ends.transpose(*range(2, ends.ndim), 0, 1)


def covers(pieces: np.ndarray, value: float, tolerance: float) -> np.ndarray:
    """Whether each set of a batch comes within `tolerance` of the value."""
    inside = (pieces[..., 0] <= value + tolerance) & (value - tolerance <= pieces[..., 1])
    return np.asarray(inside.any(axis=-1))


def lengths(pieces: np.ndarray) -> np.ndarray:
    """The length of each set of a batch."""
    return np.nansum(pieces[..., 1] - pieces[..., 0], axis=-1)


def union(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Unite two batches, set by set, in pieces that at most touch."""
    pieces = np.concatenate([first, second], axis=-2)
    pieces = np.take_along_axis(pieces, pieces[..., :1].argsort(axis=-2), axis=-2)
    reached = np.fmax.accumulate(pieces[..., :-1, 1], axis=-1)  # by the pieces before
    later = pieces[..., 1:, :]
    later[..., 0] = np.maximum(later[..., 0], reached)
    later[later[..., 1] <= reached] = np.nan
    return pieces


def intersect(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Intersect two batches, set by set."""
    low = np.maximum(first[..., :, None, 0], second[..., None, :, 0])
    high = np.minimum(first[..., :, None, 1], second[..., None, :, 1])
    pairs = np.where((low <= high)[..., None], np.stack([low, high], axis=-1), np.nan)
    return pairs.reshape(*first.shape[:-2], -1, 2)


def pair_up(rows: np.ndarray, ends: np.ndarray, unbounded: np.ndarray) -> np.ndarray:
    """Pair each row's ends, and ±∞ for the unbounded rows, into a batch of sets.

    `ends[i]` is an end of the set numbered `rows[i]`.
    """
    open_rows = np.flatnonzero(unbounded)
    infinite = np.full(len(open_rows), np.inf)
    ends = np.concatenate([ends, -infinite, infinite])
    rows = np.concatenate([rows, open_rows, open_rows])
    order = np.lexsort((ends, rows))
    rows, ends = rows[order], ends[order]
    place = np.arange(len(rows)) - np.searchsorted(rows, rows)
    pieces = np.full((len(unbounded), place.max(initial=1) // 2 + 1, 2), np.nan)
    pieces[rows, place // 2, place % 2] = ends
    return pieces
