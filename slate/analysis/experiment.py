"""One checking step, from the user's table or arrays to an experiment ready to analyse."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from slate.analysis.input_doubts import cluster_doubts, design_doubts, value_doubts
from slate.analysis.missing import Losses, indicate_gaps, leave_out
from slate.designs.assignment import as_design
from slate.designs.design import Design, Plan
from slate.errors import InputError, gathering_notes, listing
from slate.inputs import options
from slate.inputs.coding import as_binary, as_numbers
from slate.inputs.columns import (
    Column,
    as_table,
    complete_rows,
    find_column,
    find_columns,
    keep_rows,
)


class Experiment(NamedTuple):
    responses: np.ndarray  # the variables (Y, W) by unit
    assigned: np.ndarray
    covariates: list[Column]
    with_gaps: list[Column]  # the covariates before any gaps were filled
    plan: Plan
    names: tuple[Any, Any]  # of Y and W, where they have any
    losses: Losses
    notes: list[str]
    weights: np.ndarray | None  # None if they are all the same
    origin: tuple[float, float]  # what was subtracted from Y and from W
    span: float  # what W was then divided by: the range of a dose, or 1
    remarks: list[str]  # on the weights, the dose and the gaps, for the heading

    @property
    def kept(self) -> np.ndarray | None:
        """Which of the given rows are analysed; None for all."""
        return self.losses.kept


def check_experiment(
    data: Any,
    variables: tuple[Any, Any, Any],
    covariates: Any,
    design: Design | None,
    missing: str,
    weights: Any = None,
    dose: bool = False,
) -> Experiment:
    """Check the outcome, received and assigned `variables`, and all that goes with them."""
    missing, dose = options.missing(missing), options.switch("dose", dose)
    table = as_table(data)
    roles = ("outcome", "received", "assigned")
    main = [find_column(table, *pair) for pair in zip(roles, variables, strict=True)]
    adjusting = find_columns(table, "covariate", covariates)
    design = as_design(design)
    designing = design._columns(table)
    weighing = [] if weights is None else [find_column(table, "weights", weights)]
    for column in adjusting + designing + weighing:
        if any(_is_same(column, other) for other in main):
            raise InputError(
                f"{column.label} is also the outcome, received or assigned. Use only "
                "variables that were fixed before assignment."
            )

    with gathering_notes() as notes:
        columns = main + adjusting + designing + weighing
        notes += [note for column in columns for note in map(str, column.findings)]
        if missing == "indicate":
            complete_rows(columns, drop=True)  # the covariates too must line up, and be finite
            columns = main + designing + weighing
        losses = leave_out(columns, main[2], design, designing, missing != "raise", weighing)
        notes += losses.notes
        rows = losses.kept
        (y, w, z), labels, with_gaps, weighing = (
            [keep_rows(column, rows) for column in part]
            for part in (main, designing, adjusting, weighing)
        )
        adjusting, remarks = indicate_gaps(with_gaps) if missing == "indicate" else (with_gaps, [])
        n = len(y.values)
        if n < 4:
            raise InputError(
                f"There are {n} complete rows, and each arm needs at least 2 units. "
                "Check the data and its missing values."
            )
        responses = np.empty((2, n))
        responses[0], responses[1] = as_numbers(y), as_numbers(w) if dose else as_binary(w)
        assigned = as_binary(z)
        plan = design._plan(labels, n)
        plan.observe(assigned[None])
    amounts = [w._replace(values=responses[1])] if dose else []
    notes += value_doubts([y, *amounts, *with_gaps, *labels, *weighing])
    notes += cluster_doubts(labels, assigned)
    notes += (
        plan.doubts(assigned[None]) if rows is None else design_doubts(design, designing, main[2])
    )

    # So that a large mean costs no precision, and no tolerance has the dose's units.
    origin = (float(responses[0, 0]), float(responses[1].min()) if dose else 0.0)
    span = (float(np.ptp(responses[1])) if dose else 0.0) or 1.0
    responses[0] -= origin[0]
    if dose:
        responses[1] = (responses[1] - origin[1]) / span
        remarks.append("The treatment is a dose, so the effect is that of one unit of it")
    relative = None
    for column in weighing:
        values = as_numbers(column)
        relative = values / values.max() if np.ptp(values) else None
        remarks.append(
            "Weighted" + ("" if column.name is None else f" by {listing([column.name])}")
        )
    return Experiment(
        responses,
        assigned,
        adjusting,
        with_gaps,
        plan,
        (y.name, w.name),
        losses,
        notes,
        relative,
        origin,
        span,
        remarks,
    )


def _is_same(one: Column, other: Column) -> bool:
    if one.name is None or one.name != other.name:
        return False
    first, second = (pd.Series(np.asarray(c.values), dtype=object) for c in (one, other))
    return bool(first.equals(second))
