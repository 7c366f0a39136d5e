"""An experiment read from a file or a table, coded and ready to fit."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from slate import messages
from slate.analysis.experiment import check_experiment
from slate.analysis.inference import with_findings
from slate.analysis.late import late
from slate.analysis.result import LateResult
from slate.designs.design import Design
from slate.errors import InputError, counted, listing
from slate.findings import Finding, Kind, Severity
from slate.inputs.roles import find_name


@dataclass(frozen=True, eq=False, kw_only=True)
class Trial:
    """What `read_trial` returns.

    Attributes
    ----------
    data : DataFrame
        The columns in use, for the rows in the chosen arms and subgroup. Arms are 0 and 1,
        numbers are floats and labels are categories. Missing values are still there.
    outcomes : tuple of str
        Names of columns of `data`, as are `covariates`, `blocks`, `clusters` and
        `rerandomized`.
    assigned : str
        The name of one column.
    received : str or None
        Likewise, or None for the effect of assignment alone.
    weights : str or None
        The name of the column of weights, if there is one.
    dose : bool
        Whether `received` is an amount.
    design : Complete, Rerandomized, Blocked or Clustered
        How treatment was assigned.
    coding : tuple of str
        Which labels were taken as treatment. It is empty for plain 0 and 1.
    reading : tuple of str
        A line for each column of `data`: what it was read as, its range or its labels, and
        how many values are missing.
    labels : dict
        The file's own description of each column of `data` that has one.
    left_out : dict
        For each reason, how many of the file's rows are not in `data`.
    notes : tuple of str
        The warnings that reading raised.
    """

    data: pd.DataFrame = field(repr=False)
    outcomes: tuple[str, ...]
    received: str | None
    assigned: str
    covariates: tuple[str, ...]
    blocks: tuple[str, ...]
    clusters: tuple[str, ...]
    rerandomized: tuple[str, ...]
    weights: str | None = None
    dose: bool = False
    design: Design
    coding: tuple[str, ...]
    reading: tuple[str, ...] = ()
    labels: Mapping[str, str] = field(default_factory=dict)
    left_out: Mapping[str, int]
    notes: tuple[str, ...]
    _findings: tuple[Finding, ...] = field(default=(), repr=False)
    _missing: str = field(repr=False)

    def arguments(self, outcome: str | None = None) -> dict[str, Any]:
        """The keywords that describe `data` to `late` or `randomization_set`.

        Here and below, `outcome` is needed only if there are several.
        """
        if outcome is None and len(self.outcomes) > 1:
            raise InputError(f"There are several outcomes. Name one of {listing(self.outcomes)}.")
        return {
            "outcome": self.outcomes[0 if outcome is None else find_name(outcome, self.outcomes)],
            "received": self.received,
            "assigned": self.assigned,
            "covariates": list(self.covariates) or None,
            "design": self.design,
            "missing": self._missing,
            **({"weights": self.weights} if self.weights else {}),
            **({"dose": True} if self.dose else {}),
        }

    def fit(self, outcome: str | None = None, **settings: Any) -> LateResult:
        """Call `late` with these `settings`. The summary also says how the file was read."""
        fit = late(self.data, **self.arguments(outcome) | settings)
        coding = [
            Finding(Kind.CODING, f"{line}.", severity=Severity.DETAIL) for line in self.coding
        ]
        left_out = [
            messages.OUTSIDE_SELECTION.format(rows=counted(n, "row"), why=why)
            for why, n in self.left_out.items()
        ]
        return with_findings(fit, [*self._findings, *coding, *left_out])

    def rows(self, outcome: str | None = None) -> pd.DataFrame:
        """The rows of `data` that `fit` analyses."""
        given = self.arguments(outcome)
        variables = (given["outcome"], self.received, self.assigned)
        kept = check_experiment(
            self.data,
            variables,
            given["covariates"],
            self.design,
            self._missing,
            self.weights,
            self.dose,
        ).losses.kept
        return self.data if kept is None else self.data[kept]
