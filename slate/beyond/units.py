"""The units of assignment: people or whole clusters, each with a weight.

A cluster stands for its people by their means, and weighs as much as they do
together. With `regress` so weighted, the EHW, HC2 and HC3 variances are those
known as CR0, CR2 and CR3. A person with a weight is a cluster of one.
"""

from typing import NamedTuple

import numpy as np

from slate.numerics.groups import Groups
from slate.numerics.rounding import NEGLIGIBLE


class Units(NamedTuple):
    """A design's units. Without blocks, they are all in one."""

    blocks: Groups
    n_treated: np.ndarray  # in each block
    weights: np.ndarray  # m: the sum of its people's weights, or their number
    squared_weights: np.ndarray  # the sum of the squares of those weights

    @property
    def smaller_arm(self) -> np.ndarray:
        """The number of units in each block's smaller arm."""
        return np.minimum(self.n_treated, self.blocks.counts - self.n_treated)

    @property
    def arm_of_one(self) -> np.ndarray:
        """Whether each block has an arm of one unit, which has no variance."""
        return self.smaller_arm == 1

    @property
    def unequal_weights(self) -> np.ndarray:
        """Whether a block's units differ in weight."""
        one = self.blocks.by_unit(self.weights[self.blocks.member])
        differs = abs(self.weights - one) > 1e3 * NEGLIGIBLE * one
        return self.blocks.totals(differs) > 0

    @property
    def chances(self) -> np.ndarray:
        """Each unit's chance of being assigned to treatment."""
        return self.blocks.by_unit(self.n_treated / self.blocks.counts)

    @property
    def residual_df(self) -> int:
        """The degrees of freedom that the blocks and Z leave for slopes."""
        return len(self.weights) - len(self.n_treated) - 1

    def unweighted(self) -> "Units":
        """The same design, with every weight 1."""
        ones = np.ones(len(self.weights))
        return self._replace(weights=ones, squared_weights=ones)


def cluster_means(
    variables: np.ndarray, clusters: Groups, weights: np.ndarray
) -> np.ndarray:
    """Variables by clusters. Means that differ only by rounding are equal."""
    means = np.empty((len(variables), len(clusters.counts)))
    for mean, values in zip(means, variables, strict=True):
        exact = clusters.means(values, weights)
        order = exact.argsort()
        steps = np.diff(exact[order], prepend=-np.inf)
        # In sorted order, each mean takes the first value of its run.
        starts_run = steps > NEGLIGIBLE * np.ptp(values)
        firsts, run = exact[order][starts_run], starts_run.cumsum() - 1
        mean[order] = firsts[run]
    return means
