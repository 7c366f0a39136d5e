"""Rerandomization: another design, redrawn until the covariates are balanced."""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from slate import messages
from slate.beyond.guarded import fisher_covariance
from slate.beyond.pooled import arm_shares
from slate.beyond.units import cluster_means
from slate.designs.blocked import Blocked, BlockedPlan
from slate.designs.clustered import Clustered, ClusteredPlan
from slate.designs.complete import Complete, CompletePlan
from slate.designs.design import Design, Plan
from slate.errors import InputError, counted
from slate.estimators.choice import Method
from slate.estimators.estimator import Request, require_units
from slate.estimators.paper import RerandomizedEstimator
from slate.findings import Finding
from slate.inputs import options
from slate.inputs.coding import as_covariates
from slate.inputs.columns import Column
from slate.kernels.sampling import all_subsets, count_subsets, distances, random_subsets
from slate.method.rem_quantiles import Limit, mahalanobis
from slate.numerics.chunks import BATCH_CELLS, in_batches
from slate.numerics.least_squares import pseudo_inverse, whiten

# Drawing gives up after rejecting this many assignments, or this many units, in a row.
_MOST_REJECTIONS = 5 * 10**6
_MOST_REJECTED_CELLS = 2 * 10**9
# After this many, a design that should pass no more than so many is listed, to see if any does.
_FEW_REJECTIONS, _FEW_PASSING = 10**5, 1000
# The most assignments that are listed in order to find those that pass.
_MOST_LISTED = 10**6
# `assign` warns if fewer than this many pass.
_FEW_CHOICES = 100
_ROLE = "design covariate"


@dataclass(frozen=True, eq=False)
class Rerandomized(Design):
    r"""Rerandomization (ReM): redraw until the covariates are balanced.

    An assignment is accepted if its Mahalanobis distance
    :math:`M = \hat\tau_x^\top (V^0_x)^{-1}\hat\tau_x` is at most :math:`a`. Here
    :math:`V^0_x` is the covariance of the gap :math:`\hat\tau_x` between the arms' means
    before any redrawing: :math:`S_{xx}\,n/(n_1 n_0)` without blocks or clusters.

    With blocks, clusters or weights, the analysis is that of the same design without the
    redrawing. That is conservative, and adjusting for the covariates recovers the gain.

    Parameters
    ----------
    covariates : column names, or array of shape (n, K)
        What the design balances. K is their rank, after categories become indicators.
    acceptance : float in (0, 1], default 0.01
        Sets :math:`a` by :math:`\Pr(\chi^2_K \le a)` = acceptance; 1 is no constraint.
    threshold : float, optional
        :math:`a` itself, in place of `acceptance`.
    blocks, clusters, slopes : optional
        Each draw is that of `Blocked` or `Clustered` with these arguments.
    """

    covariates: Any
    acceptance: float | None = None
    threshold: float | None = field(default=None, kw_only=True)
    blocks: Any = field(default=None, kw_only=True)
    clusters: Any = field(default=None, kw_only=True)
    slopes: str = field(default="auto", kw_only=True)

    def __post_init__(self) -> None:
        if self.threshold is None and self.acceptance is None:
            object.__setattr__(self, "acceptance", 0.01)
        self._limit(1)  # refuses a bad acceptance or threshold now, and not at the first draw
        if options.slopes(self.slopes) != "auto" and isinstance(self._redrawn, Complete):
            raise InputError("slopes is for blocks or clusters. Give blocks, or omit slopes.")

    def _limit(self, n_covariates: int) -> Limit:
        return balance_limit(n_covariates, self.acceptance, self.threshold)

    @property
    def _redrawn(self) -> Design:
        if self.clusters is not None:
            return Clustered(self.clusters, self.blocks, slopes=self.slopes)
        return Complete() if self.blocks is None else Blocked(self.blocks, slopes=self.slopes)

    def _columns(self, table: pd.DataFrame | None) -> list[Column]:
        return self._find(table, _ROLE, self.covariates) + self._redrawn._columns(table)

    def _plan(self, columns: list[Column], n: int) -> Plan:
        x = whiten(as_covariates([c for c in columns if c.role == _ROLE], most_levels=n // 2))
        plan = self._redrawn._plan([c for c in columns if c.role != _ROLE], n)
        if isinstance(plan, BlockedPlan):
            return BlockedRemPlan(plan, x, np.ones(n), self._limit)
        if isinstance(plan, ClusteredPlan):
            means, sizes = cluster_means(x, plan.clusters, np.ones(n)), 1.0 * plan.clusters.counts
            plan.inner = BlockedRemPlan(plan.inner, means, sizes, self._limit)
            return plan
        return RemPlan(x, self._limit(len(x)))


def balance_limit(n_covariates: int, acceptance: float | None, threshold: float | None) -> Limit:
    """Check a balance rule, stated in either way, and give its limit distribution."""
    if threshold is None:
        limit = Limit.accepting(n_covariates, options.share("acceptance", acceptance, one=True))
    elif acceptance is not None:
        raise InputError("Both acceptance and threshold are given. Give one of them.")
    elif not np.array_equal(threshold, np.inf) and options.number("threshold", threshold) <= 0:
        raise InputError(f"threshold is {threshold!r}. Give a positive number.")
    else:
        limit = Limit(n_covariates, float(threshold))
    if not limit.truncated_variance > 0:
        raise InputError(
            f"The threshold {limit.threshold:.3g} is too small for any assignment. "
            "Raise acceptance or threshold."
        )
    return limit


def describe_limit(limit: Limit) -> str:
    columns = counted(limit.n_covariates, "covariate column")
    return f"rerandomization on {columns}, acceptance {limit.acceptance:.3g}"


class RedrawingPlan(Plan):
    """A plan that redraws until the Mahalanobis distance is at most `limit.threshold`."""

    limit: Limit

    @abstractmethod
    def candidates(self, size: int, rng: np.random.Generator) -> np.ndarray:
        """About `size` assignments, before the rule."""

    @abstractmethod
    def distances(self, assigned: np.ndarray) -> np.ndarray:
        """The Mahalanobis distance of each row."""

    def accepts(self, assigned: np.ndarray) -> np.ndarray:
        # The margin treats assignments at the same distance alike despite rounding.
        return self.distances(assigned) <= self.limit.threshold * (1 + 1e-10)

    def draw_batch(self, size: int, rng: np.random.Generator) -> np.ndarray:
        """Rejection sampling: keeping the candidates that pass leaves them uniform."""
        most_rejected = max(2000, min(_MOST_REJECTIONS, _MOST_REJECTED_CELLS // self.n))
        kept, needed, rejected, acceptance = [], size, 0, self.limit.acceptance
        while needed > 0:
            wanted = min(max(needed / acceptance, rejected), max(1, BATCH_CELLS // self.n))
            candidates = self.candidates(math.ceil(wanted), rng)
            kept.append(candidates[self.accepts(candidates)])
            needed -= len(kept[-1])
            rejected = 0 if len(kept[-1]) else rejected + len(candidates)
            if rejected > most_rejected or (rejected > _FEW_REJECTIONS and self._none_passes):
                raise InputError(
                    f"None of {rejected:,} assignments in a row met the rerandomization "
                    f"threshold {self.limit.threshold:.3g}. Raise acceptance or "
                    "threshold, or balance fewer covariates."
                )
        return np.concatenate(kept)[:size]

    @cached_property
    def _none_passes(self) -> bool:
        """Whether the design is small enough to list, and nothing in it passes."""
        listed = self.all_assignments(_FEW_PASSING)
        return listed is not None and not len(listed)

    def _most_candidates(self, most: int) -> int:
        """How many assignments to list, in order to find about `most` that pass."""
        return int(max(most, min(most / self.limit.acceptance, _MOST_LISTED)))

    def check_choices(self) -> list[Finding]:
        passing = self.all_assignments(2 * _FEW_CHOICES) if self.limit.acceptance < 1 else None
        if passing is None or len(passing) >= _FEW_CHOICES:
            return []
        return [messages.FEW_PASS.format(assignments=counted(len(passing), "assignment"))]

    def check_assignments(self, assigned: np.ndarray) -> list[Finding]:
        rejected, threshold = np.count_nonzero(~self.accepts(assigned)), self.limit.threshold
        if not rejected:
            return []
        if len(assigned) > 1:
            return [messages.UNBALANCED_DRAWS.format(count=rejected, threshold=threshold)]
        distance = self.distances(assigned)[0]
        return [messages.UNBALANCED.format(distance=distance, threshold=threshold)]


class RemPlan(RedrawingPlan, CompletePlan):
    """The paper's ReM."""

    def __init__(self, x: np.ndarray, limit: Limit) -> None:
        self.n, self.x, self.limit = x.shape[1], x, limit

    def candidates(self, size: int, rng: np.random.Generator) -> np.ndarray:
        return random_subsets(self.n, self.n_treated, size, rng)

    def distances(self, assigned: np.ndarray) -> np.ndarray:
        if len(assigned) == 1:  # one trial runs the plain formula
            return mahalanobis(assigned, self.x)
        return distances(assigned, self.x, self.n_treated)

    def all_assignments(self, most: int) -> np.ndarray | None:
        if count_subsets(self.n, self.n_treated) > self._most_candidates(most):
            return None
        return np.concatenate(
            [rows[self.accepts(rows)] for rows in all_subsets(self.n, self.n_treated)]
        )

    def method_ignoring_balance(self, request: Request) -> Method:
        return CompletePlan.method(self, request)

    def method(self, request: Request) -> Method:
        # Adjustment leaves the design nothing to add (Theorem 7). The paper has no weights.
        if request.covariates or request.weights is not None:
            return self.method_ignoring_balance(request)
        if not request.is_hc2 or request.critical:
            raise InputError(
                "Rerandomization without adjustment has its own variance and critical value. "
                "Omit variance and critical, or pass covariates to adjust."
            )
        require_units(self.n, self.n_treated, rank=len(self.x))
        units = self.units(request)
        return Method(RerandomizedEstimator(units, self.x, self.limit, request), 0, units, request)

    def describe(self) -> str:
        return describe_limit(self.limit)


class BlockedRemPlan(RedrawingPlan, BlockedPlan):
    """People or clusters in blocks, with their means of the whitened covariates in x."""

    def __init__(
        self, plan: BlockedPlan, x: np.ndarray, sizes: np.ndarray, rule: Callable[[int], Limit]
    ) -> None:
        BlockedPlan.__init__(self, plan.blocks.codes, plan.labels, plan.slopes, plan.noun)
        self.x, self.sizes, self.rule = x, sizes, rule

    @cached_property
    def _covariance(self) -> np.ndarray:
        """V⁰ of the covariates, once the arms' sizes are known. Times n, it is of order 1."""
        return self.n * fisher_covariance(self.x, self.units(self.sizes, self.sizes))

    @cached_property
    def _precision(self) -> np.ndarray:
        return self.n * pseudo_inverse(self._covariance)

    @cached_property
    def limit(self) -> Limit:  # type: ignore[override]
        return self.rule(round(np.vdot(self._precision, self._covariance) / self.n))  # the rank

    def candidates(self, size: int, rng: np.random.Generator) -> np.ndarray:
        return BlockedPlan.draw_batch(self, size, rng)

    def distances(self, assigned: np.ndarray) -> np.ndarray:
        control, treated = arm_shares(
            assigned, self.sizes, self.units(self.sizes, self.sizes).chances
        )
        gaps = (treated - control) @ self.x.T
        return np.vecdot(gaps @ self._precision, gaps)

    def all_assignments(self, most: int) -> np.ndarray | None:
        listed = BlockedPlan.all_assignments(
            self, min(self._most_candidates(most), 10**8 // self.n)
        )
        if listed is None:
            return None
        return np.concatenate([rows[self.accepts(rows)] for rows in in_batches(listed)])

    def describe(self) -> str:
        if len(self.labels) == 1:
            return describe_limit(self.limit)
        return f"{BlockedPlan.describe(self)}, with {describe_limit(self.limit)}"
