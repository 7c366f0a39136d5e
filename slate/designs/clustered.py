"""Randomization of whole clusters, within blocks or not."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from slate.designs.blocked import BlockedPlan
from slate.designs.design import Design, Plan
from slate.errors import InputError, listing
from slate.estimators.choice import Method, prepare
from slate.estimators.estimator import Request
from slate.findings import Finding
from slate.inputs.coding import as_groups
from slate.inputs.columns import Column
from slate.numerics.groups import Groups


@dataclass(frozen=True, eq=False)
class Clustered(Design):
    """Randomization of whole clusters, such as villages, classes or households.

    The estimand is the mean effect over all compliers, so a cluster counts by its size.
    The variance is CR2 by default, with Student's t on Bell and McCaffrey's degrees of
    freedom. Covariates enter as cluster means; if they are too many for that, common slopes
    are fitted on people. In `assign`, `n_treated` counts clusters.

    Parameters
    ----------
    clusters : column name, or array of shape (n,)
        Each unit's cluster. With several columns, a cluster is a combination of values.
    blocks : column name, or array of shape (n,), optional
        The blocks or pairs within which the clusters were assigned.
    slopes : {"auto", "common", "within"}
        As in `Blocked`. Without blocks, "common" fits the slopes on people.
    """

    clusters: Any
    blocks: Any = None
    slopes: str = field(default="auto", kw_only=True)

    def _columns(self, table: pd.DataFrame | None) -> list[Column]:
        blocks = [] if self.blocks is None else self._find(table, "blocks", self.blocks)
        return self._find(table, "clusters", self.clusters) + blocks

    def _plan(self, columns: list[Column], n: int) -> Plan:
        codes, labels = as_groups([column for column in columns if column.role == "clusters"])
        blocks = [column for column in columns if column.role == "blocks"]
        return ClusteredPlan(Groups(codes), labels, blocks, self.slopes)


class ClusteredPlan(Plan):
    """A blocked plan, perhaps of a single block, whose units are the clusters."""

    clusters: Groups

    def __init__(self, clusters: Groups, labels: list, blocks: list[Column], slopes: str) -> None:
        self.n, self.clusters, self.labels = len(clusters.codes), clusters, labels
        codes, names = as_groups(blocks) if blocks else (np.zeros(self.n, int), [None])
        if split := self._varying(codes[None]):
            raise InputError(
                f"More than one block has units of cluster {listing(split)}. If labels start again "
                "in each block, give the blocks' column among the clusters too."
            )
        self.inner = BlockedPlan(codes[clusters.member], names, slopes, "cluster")

    def _varying(self, rows: np.ndarray) -> list:
        """The labels of the clusters within which some row is not constant."""
        odd = (rows != rows[:, self.clusters.member][:, self.clusters.codes]).any(axis=0)
        return [self.labels[code] for code in np.unique(self.clusters.codes[odd])]

    def treat(self, n_treated: Any) -> None:
        self.inner.treat(n_treated)

    def observe(self, assigned: np.ndarray) -> None:
        if mixed := self._varying(assigned):
            raise InputError(
                f"Assignment varies inside cluster {listing(mixed)}. Correct those rows. If units "
                "were assigned one by one within these groups, they are blocks, not clusters."
            )
        self.inner.observe(assigned[:, self.clusters.member])

    def draw_batch(self, size: int, rng: np.random.Generator) -> np.ndarray:
        return self.inner.draw_batch(size, rng)[:, self.clusters.codes]

    def all_assignments(self, most: int) -> Any:
        listed = self.inner.all_assignments(most)
        return None if listed is None else listed[:, self.clusters.codes]

    def method(self, request: Request) -> Method:
        self.inner.require_arms()
        weights = request.weights_or_ones(self.n)
        units = self.inner.units(self.clusters.totals(weights), self.clusters.totals(weights**2))
        x = request.matrix(self.n, most_levels=self.n // 2)
        return prepare(units, x, self.inner.slopes, request, self.clusters)

    def check_assignments(self, assigned: np.ndarray) -> list[Finding]:
        return self.inner.check_assignments(assigned[:, self.clusters.member])

    def check_choices(self) -> list[Finding]:
        return self.inner.check_choices()

    def describe(self) -> str:
        return self.inner.describe()

    def block(self, number: int) -> tuple[np.ndarray, Any]:
        clusters, label = self.inner.block(number)
        return np.flatnonzero(np.isin(self.clusters.codes, clusters)), label
