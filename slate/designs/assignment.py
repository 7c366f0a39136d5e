"""Draw assignments for a design."""

from collections.abc import Mapping
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd

from slate.designs.complete import Complete
from slate.designs.design import Design, Plan, check_design
from slate.errors import InputError
from slate.findings import warn
from slate.inputs import options
from slate.inputs.columns import as_table, complete_rows
from slate.inputs.drawing import drawing


def assign(
    data_or_n: pd.DataFrame | int,
    n_treated: int | Mapping[Any, int] | None = None,
    *,
    design: Design | None = None,
    size: int | None = None,
    rng: options.Seed = None,
) -> np.ndarray:
    """Draw an assignment, uniformly from those that the design allows.

    Labels are taken exactly as written, so that a seed redraws the same assignment. Save the
    assignment too, since NumPy does not promise that its generators will never change.
    There is a warning where `late` would read a column otherwise, and where a balance rule
    passes fewer than 100 assignments.

    Parameters
    ----------
    data_or_n : DataFrame or int
        The units, or their number if the design holds arrays in place of names.
    n_treated : int or mapping, optional
        How many units to treat in all; half by default, rounded down. A blocked design
        shares them out in proportion to block size, by largest remainders, with earlier
        blocks first on a tie. A mapping from block to count sets each number instead.
        A clustered design counts clusters, not units.
    design : Complete, Rerandomized, Blocked or Clustered, default Complete()
    size : int, optional
        Draw this many independent assignments.
    rng : int or numpy.random.Generator, optional
        The source of randomness.

    Returns
    -------
    numpy.ndarray
        1 for treatment and 0 for control, of shape (n,) or (size, n).

    Examples
    --------
    >>> import slate
    >>> slate.assign(10, n_treated=4, size=3, rng=0).sum(axis=1)
    array([4, 4, 4])
    """
    if not isinstance(data_or_n, Number | str | None):
        table = as_table(data_or_n)
        n = options.whole("The number of rows", len(table), least=2)  # type: ignore[arg-type]
    else:
        table, n = None, options.whole("data_or_n", data_or_n, least=2)
    count = 1 if size is None else options.whole("size", size)
    plan = make_plan(table, n, design)
    plan.treat(n_treated)
    assigned = np.concatenate(list(plan.draw(count, options.generator(rng)))).astype(int)
    warn(plan.check_choices())
    return assigned[0] if size is None else assigned


@drawing()
def make_plan(table: pd.DataFrame | None, n: int, design: Design | None) -> Plan:
    """Apply a design to units that have not been assigned yet."""
    design = Complete() if design is None else check_design(design)
    if columns := design._columns(table):
        complete_rows(columns, drop=False)
        if len(columns[0].values) != n:
            raise InputError(
                f"{columns[0].label} has {len(columns[0].values):,} rows for {n:,} units. "
                "Give one row per unit, or a DataFrame if these are column names."
            )
        warn(finding for column in columns for finding in column.findings)
    return design._plan(columns, n)
