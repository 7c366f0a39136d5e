"""Units gathered into groups, such as blocks or clusters."""

from functools import cached_property

import numpy as np

from slate.numerics.rounding import weighted_means


class Groups:
    """From each unit's group number. The numbers run from 0, and none is skipped."""

    def __init__(self, codes: np.ndarray) -> None:
        self.codes, self.counts = codes, np.bincount(codes)

    @cached_property
    def member(self) -> np.ndarray:
        """One unit of each group."""
        member = np.empty_like(self.counts)
        member[self.codes] = np.arange(len(self.codes))
        return member

    @cached_property
    def order(self) -> np.ndarray:
        """The units, group after group."""
        return np.argsort(self.codes, kind="stable")

    @cached_property
    def starts(self) -> np.ndarray:
        """Where each group begins in `order`."""
        return np.cumsum(self.counts) - self.counts

    def totals(self, values: np.ndarray) -> np.ndarray:
        """Each group's sum, over the last axis."""
        if values.ndim == 1:
            return np.bincount(self.codes, values)
        return np.add.reduceat(values.take(self.order, axis=-1), self.starts, axis=-1, dtype=float)

    def kish_sizes(self, weights: np.ndarray) -> np.ndarray:
        """(Σm)²/Σm²: how many units of equal weight would be as precise as each group's."""
        return self.totals(weights) ** 2 / self.totals(weights**2)

    def by_unit(self, values: np.ndarray) -> np.ndarray:
        """Give each unit the value of its group. `OneGroup` gives one value, for all."""
        return values.take(self.codes, axis=-1)

    def means(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Weighted means, which are exact where a variable is constant in its group."""
        anchor = values[..., self.member]
        gaps = (values - self.by_unit(anchor)) * weights
        return anchor + self.totals(gaps) / self.totals(weights)

    def demean(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Each value less the weighted mean of its group."""
        return values - self.by_unit(self.means(values, weights))


class OneGroup(Groups):
    """All n units together, which needs no sorting or looking up."""

    def __init__(self, n: int) -> None:
        self.codes, self.counts = np.broadcast_to(0, n), np.array([n])

    def totals(self, values: np.ndarray) -> np.ndarray:
        return values.sum(axis=-1, keepdims=True, dtype=float)

    def by_unit(self, values: np.ndarray) -> np.ndarray:
        return values  # which broadcasts

    def means(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return weighted_means(values, weights / weights.sum())
