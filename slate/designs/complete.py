"""Complete randomization, with or without regression adjustment."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from slate.beyond.units import Units
from slate.designs.design import Design, Plan, same_in_each_row, treated_in_all
from slate.estimators.choice import Method, prepare
from slate.estimators.estimator import Request, require_units
from slate.inputs.columns import Column
from slate.kernels.sampling import all_subsets, count_subsets, random_subsets
from slate.numerics.groups import OneGroup


@dataclass(frozen=True)
class Complete(Design):
    """Complete randomization: every way to choose the treated units is equally likely."""

    def _columns(self, table: pd.DataFrame | None) -> list[Column]:
        return []

    def _plan(self, columns: list[Column], n: int) -> Plan:
        return CompletePlan(n)


class CompletePlan(Plan):
    """n units, of which any `n_treated` are equally likely to be treated."""

    def __init__(self, n: int) -> None:
        self.n = n

    def treat(self, n_treated: Any) -> None:
        self.n_treated = treated_in_all(self.n, n_treated)

    def observe(self, assigned: np.ndarray) -> None:
        self.n_treated = int(same_in_each_row(assigned.sum(axis=1)))

    def draw_batch(self, size: int, rng: np.random.Generator) -> np.ndarray:
        drawn = np.empty((0, self.n), bool)
        while len(drawn) < size:
            more = random_subsets(self.n, self.n_treated, size - len(drawn), rng)
            drawn = np.concatenate([drawn, more])
        return drawn[:size]

    def all_assignments(self, most: int) -> np.ndarray | None:
        if count_subsets(self.n, self.n_treated) > most:
            return None
        return np.concatenate(list(all_subsets(self.n, self.n_treated)))

    def units(self, request: Request) -> Units:
        weights = request.weights_or_ones(self.n)
        return Units(OneGroup(self.n), np.array([self.n_treated]), weights, weights**2)

    def method(self, request: Request) -> Method:
        require_units(self.n, self.n_treated, rank=0)
        x = request.matrix(self.n, most_levels=min(self.n_treated, self.n - self.n_treated) - 1)
        return prepare(self.units(request), x, "auto", request)

    def describe(self) -> str:
        return "complete randomization"
