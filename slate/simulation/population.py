"""A finite population of potential outcomes, and its estimand (Section 2)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from slate.errors import InputError, counted, listing
from slate.findings import warn
from slate.inputs.coding import as_binary, as_numbers
from slate.inputs.columns import Column, complete_rows, find_column, find_columns
from slate.inputs.drawing import drawing
from slate.numerics.rounding import snap

_TYPES = np.array(["never-taker", "complier", "always-taker"])
_OBSERVED = ("outcome", "received", "assigned")


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Population:
    r"""Everything about n units that is fixed before they are assigned.

    Parameters
    ----------
    outcome : (y0, y1)
        Each unit's outcome if *assigned* to control and to treatment. They may differ
        only for compliers (the exclusion restriction).
    received : (w0, w1)
        The treatment that each unit takes under the two assignments. There must be a
        complier, and no defier.
    covariates : array of shape (n, K) or DataFrame, optional
        The columns of an array are named x1, x2, ... in `observe` and in a design.

    Examples
    --------
    >>> import slate
    >>> population = slate.Population(
    ...     outcome=([1, 2, 3], [1, 7, 3]), received=([0, 0, 1], [0, 1, 1])
    ... )
    >>> population.late, population.types.tolist()
    (5.0, ['never-taker', 'complier', 'always-taker'])
    """

    outcome: tuple[np.ndarray, np.ndarray]
    received: tuple[np.ndarray, np.ndarray]
    covariates: np.ndarray | pd.DataFrame | None

    def __init__(self, outcome: Any, received: Any, covariates: Any = None) -> None:
        outcomes, receipts = _pair("outcome", outcome), _pair("received", received)
        with drawing():  # a design may draw from them
            others = find_columns(None, "covariate", covariates)
        complete_rows([*outcomes, *receipts, *others], drop=False)
        warn(finding for column in (*outcomes, *receipts, *others) for finding in column.findings)
        y = np.array([as_numbers(column) for column in outcomes])
        w = np.array([as_binary(column) for column in receipts], dtype=int)
        _check_assumptions(y, w)
        y.flags.writeable = w.flags.writeable = False
        object.__setattr__(self, "outcome", tuple(y))
        object.__setattr__(self, "received", tuple(w))
        object.__setattr__(self, "covariates", _own_copy(covariates, others) if others else None)

    @property
    def n(self) -> int:
        """The number of units."""
        return len(self.outcome[0])

    @property
    def types(self) -> np.ndarray:
        """Whether each unit is a "never-taker", "complier" or "always-taker"."""
        return _TYPES[self.received[0] + self.received[1]]

    @property
    def compliance(self) -> float:
        r"""The share of compliers, :math:`\tau_W`."""
        return float(np.mean(self.received[1] - self.received[0]))

    @property
    def late(self) -> float:
        r"""The sample LATE :math:`\tau`, the mean of Y(1) − Y(0) over the compliers."""
        compliers = self.received[1] > self.received[0]
        return float(np.mean((self.outcome[1] - self.outcome[0])[compliers]))

    def observe(self, assigned: Any) -> pd.DataFrame:
        """The data that an assignment reveals: outcome, received, assigned, covariates."""
        column = find_column(None, "assigned", assigned)
        complete_rows([Column("the population", None, self.outcome[0]), column], drop=False)
        z = as_binary(column)
        seen = (
            np.where(z, *self.outcome[::-1]),
            np.where(z, *self.received[::-1]),
            z.astype(int),
        )
        data = pd.DataFrame(dict(zip(_OBSERVED, seen, strict=True)))
        return pd.concat([data, covariate_table(self)], axis=1)

    def __repr__(self) -> str:
        return f"Population(n={self.n}, compliance={self.compliance:.4g}, late={self.late:.4g})"


def covariate_table(population: Population) -> pd.DataFrame:
    covariates = population.covariates
    if covariates is None:
        return pd.DataFrame(index=range(population.n))
    if isinstance(covariates, pd.DataFrame):
        return covariates
    return pd.DataFrame(covariates, columns=[f"x{k + 1}" for k in range(covariates.shape[1])])


def _pair(role: str, pair: Any) -> list[Column]:
    if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
        raise InputError(
            f"{role} is not a pair. Give two arrays: the values under assignment to "
            "control, then to treatment."
        )
    return [find_column(None, f"{role}[{arm}]", pair[arm]) for arm in (0, 1)]


def _own_copy(covariates: Any, columns: list[Column]) -> np.ndarray | pd.DataFrame:
    """A plain array of numbers stays an array; anything else becomes a table."""
    first = columns[0]
    if first.rows is None and len(columns) == 1 and isinstance(first.values, np.ndarray):
        return first.values.reshape(len(first.values), -1).copy()
    if taken := [column.name for column in columns if column.name in _OBSERVED]:
        raise InputError(f"A covariate is named {listing(taken)}. Rename it.")
    if isinstance(covariates, pd.DataFrame):
        return covariates.reset_index(drop=True).copy()
    parts = [
        pd.Series(
            np.asarray(column.values) if column.is_text else column.values,
            name=column.name if isinstance(column.name, str) else f"x{k + 1}",
        )
        for k, column in enumerate(columns)
    ]
    return pd.concat(parts, axis=1).copy()


def _check_assumptions(y: np.ndarray, w: np.ndarray) -> None:
    if defiers := np.count_nonzero(w[1] < w[0]):
        raise InputError(
            f"received has {counted(defiers, 'defier')}, with w0 = 1 and w1 = 0, and the method "
            "assumes none. Check that the pair is (control, treatment)."
        )
    if not (w[1] > w[0]).any():
        raise InputError("received has no complier. Give some unit w0 = 0 and w1 = 1.")
    moved = snap(y[1] - y[0], np.abs(y[0]))[w[1] == w[0]]
    if moved.any():
        raise InputError(
            f"outcome depends on assignment for {counted(np.count_nonzero(moved), 'noncomplier')}, "
            "against the exclusion restriction. Index the outcome by assignment, not by "
            "treatment received."
        )
