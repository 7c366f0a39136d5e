"""What every estimator is asked, and what it answers."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from slate.beyond.guarded import Guard, effective_size
from slate.beyond.units import Units
from slate.errors import InputError, counted
from slate.inputs import options
from slate.inputs.coding import as_covariates
from slate.inputs.columns import Column
from slate.kernels.paper import Responses
from slate.method.effects import Covariance, Effects
from slate.method.regression_adjustment import LEVERAGE_EXPONENT, SATURATED
from slate.numerics.least_squares import Regression

ARMS = ("control", "treatment")
_EXPONENTS = LEVERAGE_EXPONENT | {"CR0": 0, "CR2": 1, "CR3": 2}


class Request(NamedTuple):
    """What the user asks of an estimator."""

    covariates: list[Column]
    exponent: int = 1  # of 1 − leverage: 0 for EHW, 1 for HC2 and 2 for HC3
    critical: str | None = None  # "normal" or "t"; None leaves it to the design
    weights: np.ndarray | None = None  # of people; None if they are all the same
    guarded: bool = False  # whether to work out what the guarded set needs

    @classmethod
    def checked(
        cls, covariates: list[Column], variance: str, critical: str | None = None, **more: Any
    ) -> "Request":
        """From the arguments of a public function."""
        if critical is not None:
            critical = options.choice("critical", critical, ("normal", "t"))
        exponent = _EXPONENTS[options.choice("variance", variance, _EXPONENTS)]
        return cls(covariates, exponent, critical, **more)

    @property
    def is_hc2(self) -> bool:
        """Whether the variance is the default, which is Neyman's without covariates."""
        return self.exponent == 1

    @property
    def needs_df(self) -> bool:
        return self.critical == "t" or self.guarded

    def matrix(self, n: int, most_levels: int) -> np.ndarray:
        """The covariates, with a row for each variable and a column for each person."""
        return as_covariates(self.covariates, most_levels) if self.covariates else np.empty((0, n))

    def weights_or_ones(self, n: int) -> np.ndarray:
        return np.ones(n) if self.weights is None else self.weights


class Diagnostics(NamedTuple):
    """Which regressions were singular, with the arm on the first axis and any block on the last."""

    rank_deficient: np.ndarray  # whether some direction of the covariates is constant in the arm
    saturated: np.ndarray  # how many units have leverage 1, which matters under HC2 and HC3

    @classmethod
    def of(cls, arms: Iterable[Regression], rank: Any, exponent: int) -> "Diagnostics":
        leverage = [arm.leverage for arm in arms]
        # The leverages add up to the number of coefficients that can be estimated.
        rank_deficient = np.array([h.sum(axis=-1) < rank + 0.5 for h in leverage])
        saturated = np.array([(h >= SATURATED).sum(axis=-1) for h in leverage])
        return cls(rank_deficient, saturated if exponent else np.zeros_like(saturated))

    @classmethod
    def where(cls, singular: Any) -> "Diagnostics":
        """For an estimator that tells only whether each assignment had a singular regression."""
        both = np.array([singular, singular])
        return cls(both, np.zeros(both.shape, int))


class Fit(NamedTuple):
    """An estimator's answer, for one assignment or a batch."""

    neyman: Effects  # with the design's own covariance, and with df if anything needs them
    fisher: Effects | None  # the same estimates with V⁰, if the guarded set is wanted
    effective_size: np.ndarray | None  # likewise
    diagnostics: Diagnostics
    student: bool  # whether the paper's sets use the df too

    @property
    def effects(self) -> Effects:
        """What Wald, FAR and the first-stage test read."""
        return self.neyman if self.student else self.neyman._replace(df=None)

    @property
    def guard(self) -> Guard | None:
        """What the guarded set reads."""
        return None if self.fisher is None else Guard(self.neyman, self.fisher)

    @property
    def singular(self) -> Any:
        """Whether each assignment of a batch had a singular regression."""
        either = self.diagnostics.rank_deficient | (self.diagnostics.saturated > 0)
        return either.reshape(2, len(self.neyman.outcome), -1).any(axis=(0, 2))


class Estimator(ABC):
    """Reduces data to effects. `responses` has a row for Y and one for W, and a column a unit.

    All the assignments of a batch must treat the same number of units in each block.
    """

    units: Units
    request: Request

    @abstractmethod
    def fit(self, assigned: np.ndarray, responses: np.ndarray) -> Fit:
        """The effects in one experiment, or a stack of them, by the plain formulas."""

    def fit_batch(self, assigned: np.ndarray, responses: Responses) -> Fit:
        """The effects for each row of `assigned`. An estimator that has a kernel overrides this."""
        return self.fit(assigned, observed(assigned, responses))

    def is_confounded(self, assigned: np.ndarray) -> bool:
        """Whether the covariates determine this assignment."""
        return False

    def fit_all(self, batches: Iterable[np.ndarray], responses: Responses) -> Fit:
        """The effects for a stream of batches, joined into one."""
        fits = [self.fit_batch(batch, responses) for batch in batches]
        first = fits[0]

        def joined(*batches: Any) -> Effects:
            return batches[0].transform(lambda *same: np.concatenate(same), *batches[1:])

        if first.fisher is not None:
            first = first._replace(
                fisher=joined(*(fit.fisher for fit in fits)),
                effective_size=np.concatenate([fit.effective_size for fit in fits]),
            )
        return first._replace(
            neyman=joined(*(fit.neyman for fit in fits)),
            diagnostics=Diagnostics.where(np.concatenate([fit.singular for fit in fits])),
        )

    def _answer(
        self, effects: Effects, diagnostics: Diagnostics, df: Any, terms: np.ndarray | None
    ) -> Fit:
        """Put a `Fit` together. `terms` are the `fisher_terms`, if the guarded set is wanted."""
        fisher = size = None
        if terms is not None:
            fisher = effects._replace(covariance=Covariance.of(terms @ terms.mT))
            size = effective_size(terms, effects, self.units)
        student = self.request.critical == "t"
        return Fit(effects._replace(df=df), fisher, size, diagnostics, student)


def observed(assigned: np.ndarray, responses: Responses) -> np.ndarray:
    """The responses that each row of `assigned` reveals."""
    control, treated = responses
    return np.where(assigned[:, None], treated, control)


def require_units(n: int, n_treated: int, rank: int, noun: str = "unit") -> None:
    """Each arm needs one more unit than it has coefficients, to show any variance."""
    size, arm = min(zip((n - n_treated, n_treated), ARMS, strict=True))
    if size < rank + 2:
        fix = ". Check the coding of assigned."
        if rank:
            fix = f" with {counted(rank, 'covariate column')}. Use fewer covariates."
        raise InputError(
            f"The {arm} arm has {counted(size, noun)}, and a variance needs at least "
            f"{rank + 2:,}{fix}"
        )
