"""What every design provides.

A `Design` is what the user states: the names of columns, and perhaps a balance rule. Given the
units it makes a `Plan`, which draws and lists assignments. Given a `Request`, a plan prepares
the `Method` that reduces data to effects. An analysis asks a plan only whether it has clusters.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from slate.errors import InputError, counted
from slate.estimators.choice import Method
from slate.estimators.estimator import Request
from slate.findings import Finding
from slate.inputs import options
from slate.inputs.columns import Column, complete_rows, find_columns
from slate.numerics.chunks import BATCH_CELLS, chunks
from slate.numerics.groups import Groups


class Plan(ABC):
    """A design applied to n units. `treat` or `observe` then fixes the arms' sizes."""

    n: int
    clusters: Groups | None = None

    @abstractmethod
    def treat(self, n_treated: Any) -> None:
        """Take the arms' sizes from the argument of `assign`."""

    @abstractmethod
    def observe(self, assigned: np.ndarray) -> None:
        """Take the arms' sizes from rows of assignments."""

    @abstractmethod
    def draw_batch(self, size: int, rng: np.random.Generator) -> np.ndarray:
        """Independent assignments, one in each row, True for treatment."""

    @abstractmethod
    def all_assignments(self, most: int) -> np.ndarray | None:
        """Every allowed assignment, or None if there seem to be more than `most`."""

    @abstractmethod
    def method(self, request: Request) -> Method:
        """How to reduce data to effects. It refuses arms that are too small for the request."""

    @abstractmethod
    def describe(self) -> str:
        """The design as a noun phrase, such as "complete randomization"."""

    def draw(self, count: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """`count` independent assignments, in batches."""
        for rows in chunks(count, self.n, BATCH_CELLS):
            yield self.draw_batch(rows.stop - rows.start, rng)

    def method_ignoring_balance(self, request: Request) -> Method:
        """The method for the same design without any balance rule."""
        return self.method(request)

    def check_assignments(self, assigned: np.ndarray) -> list[Finding]:
        """Any reason to think that the design did not draw these rows of assignments."""
        return []

    def check_choices(self) -> list[Finding]:
        """Whether the design leaves too few assignments to draw from."""
        return []

    def block(self, number: int) -> tuple[np.ndarray, Any]:
        """The rows of a block, and its label. Without blocks, all the rows and None."""
        return np.arange(self.n), None


class Design(ABC):
    """How treatment was assigned. Its methods are for the library's own use."""

    @abstractmethod
    def _columns(self, table: pd.DataFrame | None) -> list[Column]:
        """The variables that the design refers to. Those of blocks have the role "blocks"."""

    @abstractmethod
    def _plan(self, columns: list[Column], n: int) -> Plan:
        """Apply the design to n units, whose columns have no missing value."""

    def _find(self, table: pd.DataFrame | None, role: str, source: Any) -> list[Column]:
        if columns := find_columns(table, role, source):
            return columns
        raise InputError(f"The {type(self).__name__} design names no columns. Give some.")


def check_design(design: Any) -> Design:
    if not isinstance(design, Design):
        raise InputError(
            f"design is {design!r}. Give slate.Complete(), slate.Rerandomized(covariates), "
            "slate.Blocked(blocks) or slate.Clustered(clusters)."
        )
    return design


def observed_plan(design: Design, columns: list[Column], assigned: np.ndarray) -> Plan:
    """Apply a design to units that have been assigned."""
    plan = design._plan(columns, len(assigned))
    plan.observe(assigned[None])
    return plan


def is_recorded(columns: list[Column]) -> np.ndarray:
    """Whether each row has a value in all of the columns."""
    rows = complete_rows(columns, drop=True)
    return np.ones(len(columns[0].values), bool) if rows is None else rows


def treated_in_all(n: int, n_treated: Any, noun: str = "unit") -> int:
    """The number of units to treat, which is half by default."""
    count = options.whole("n_treated", n // 2 if n_treated is None else n_treated)
    if count >= n:
        raise InputError(f"n_treated is {count:,} of {counted(n, noun)}. Leave some for control.")
    return count


def same_in_each_row(counts: np.ndarray) -> Any:
    """The numbers treated, which every assignment of a batch must share."""
    if (counts != counts[0]).any():
        raise InputError(
            "assignments differ in their arm sizes. Treat the same number of units in "
            "every row, in each block if there are blocks."
        )
    return counts[0]
