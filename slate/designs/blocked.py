"""Complete randomization within blocks, matched pairs included."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from slate.beyond.units import Units
from slate.designs.design import Design, Plan, same_in_each_row, treated_in_all
from slate.errors import InputError, counted, listing, option
from slate.estimators.choice import Method, prepare
from slate.estimators.estimator import Request, require_units
from slate.inputs import options
from slate.inputs.coding import as_groups
from slate.inputs.columns import Column
from slate.kernels.blocks import stacks
from slate.kernels.sampling import all_subsets, count_subsets
from slate.numerics.groups import Groups


@dataclass(frozen=True, eq=False)
class Blocked(Design):
    """Complete randomization within each block, matched pairs included.

    Blocks may have any mix of sizes. Those with a single unit in an arm get their variance
    from the differences between them, and bring in Student's t.

    Parameters
    ----------
    blocks : column name, or array of shape (n,)
        Each unit's block. With several columns, a block is a combination of values.
    slopes : {"auto", "common", "within"}
        "common" is the pooled analysis: one set of slopes for all blocks, and one weighted mean
        for each arm. "within" analyses each block alone, with common slopes only if some arm is
        too small for its own. That is biased when blocks are many and have covariates or unequal
        weights, so "auto" does it only while the bias is slight, and otherwise pools. But if a
        typical block has about 15 people or more in each arm, it keeps its own weighted means.
    """

    blocks: Any
    slopes: str = field(default="auto", kw_only=True)

    def _columns(self, table: pd.DataFrame | None) -> list[Column]:
        return self._find(table, "blocks", self.blocks)

    def _plan(self, columns: list[Column], n: int) -> Plan:
        return BlockedPlan(*as_groups(columns), self.slopes)


def name_blocks(labels: list, which: np.ndarray) -> str:
    """Such as "blocks 'Lyon', 'Pune'", for a message."""
    return f"{'block' if which.sum() == 1 else 'blocks'} {listing(compress(labels, which))}"


class BlockedPlan(Plan):
    """Units in blocks. The units may be clusters, and the one label None means no blocks."""

    def __init__(self, codes: np.ndarray, labels: list, slopes: str, noun: str = "unit") -> None:
        self.slopes = options.slopes(slopes)
        self.n, self.blocks, self.labels, self.noun = len(codes), Groups(codes), labels, noun
        self.counts, self.stacks = self.blocks.counts, stacks(self.blocks)

    def treat(self, n_treated: Any) -> None:
        if isinstance(n_treated, Mapping | pd.Series):
            if unmatched := set(self.labels) ^ set(n_treated.keys()):
                raise InputError(
                    f"n_treated and the blocks differ on {listing(unmatched)}. "
                    "Give one count for each block."
                )
            treated = np.array([options.whole("n_treated", n_treated[b], 0) for b in self.labels])
        else:
            total = treated_in_all(self.n, n_treated, self.noun)
            treated, remainders = np.divmod(total * self.counts, self.n)
            treated[np.argsort(-remainders, kind="stable")[: total - treated.sum()]] += 1
        if (one_armed := (treated == 0) | (treated >= self.counts)).any():
            raise InputError(
                f"n_treated leaves an arm empty in {name_blocks(self.labels, one_armed)}. "
                "Merge small blocks, or map each block to its own count."
            )
        self.n_treated = treated

    def observe(self, assigned: np.ndarray) -> None:
        self.n_treated = same_in_each_row(self.blocks.totals(assigned)).astype(int)
        empty = (self.n_treated == 0) | (self.n_treated == self.counts)
        if not empty.any() or len(empty) == 1:
            return
        if empty.all():
            raise InputError(
                "No block has units in both arms, after any rows with missing values are left "
                "out. If these groups were assigned whole, they are clusters, not blocks: use "
                "slate.Clustered, or --clusters on the command line."
            )
        raise InputError(
            f"An arm is empty in {name_blocks(self.labels, empty)}, and not because of missing "
            "values. Merge such blocks with others, or leave them out with "
            f"{option('missing', 'drop')}."
        )

    def draw_batch(self, size: int, rng: np.random.Generator) -> np.ndarray:
        assigned = np.empty((size, self.n), bool)
        for blocks, units in self.stacks:
            pattern = np.arange(units.shape[1]) < self.n_treated[blocks, None]
            assigned[:, units] = rng.permuted(np.tile(pattern, (size, 1, 1)), axis=-1)
        return assigned

    def all_assignments(self, most: int) -> np.ndarray | None:
        shapes, total = list(zip(self.counts.tolist(), self.n_treated.tolist(), strict=True)), 1
        for shape in shapes:
            if (total := total * count_subsets(*shape)) > most:
                return None
        choices = [np.concatenate(list(all_subsets(*shape))) for shape in shapes]
        picks = np.unravel_index(np.arange(total), [len(ways) for ways in choices])
        assigned = np.empty((total, self.n), bool)
        for block, (ways, pick) in enumerate(zip(choices, picks, strict=True)):
            assigned[:, self.blocks.codes == block] = ways[pick]
        return assigned

    def units(self, weights: np.ndarray, squared_weights: np.ndarray) -> Units:
        return Units(self.blocks, self.n_treated, weights, squared_weights)

    def require_arms(self) -> None:
        """A single block needs two units in each arm, as no other gives it a variance."""
        if len(self.counts) == 1:
            require_units(self.n, self.n_treated[0], 0, self.noun)

    def method(self, request: Request) -> Method:
        self.require_arms()
        weights, treated = request.weights_or_ones(self.n), self.n_treated.sum()
        x = request.matrix(self.n, most_levels=min(treated, self.n - treated) - 1)
        return prepare(self.units(weights, weights**2), x, self.slopes, request)

    def describe(self) -> str:
        if self.labels == [None]:
            return "complete randomization"
        if (self.counts == 2).all():
            return f"randomization within {len(self.counts):,} matched pairs"
        return f"randomization within {counted(len(self.counts), 'block')}"

    def block(self, number: int) -> tuple[np.ndarray, Any]:
        return np.flatnonzero(self.blocks.codes == number), self.labels[number]
