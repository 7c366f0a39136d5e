"""The checks on an analysis: of its data, of its fit and of its sets.

Each yields a `Finding` for what the analyst or the reader should know. The words are in
`slate/messages.py`. Input that cannot be analysed at all is refused where it is first used,
and a design checks its own assignments.
"""

import math
import re
from collections.abc import Iterator, Mapping
from itertools import combinations

import numpy as np
import pandas as pd

from slate import messages
from slate.designs.design import Design, Plan, is_recorded, observed_plan
from slate.errors import InputError, counted, listing, option
from slate.estimators.choice import Method, Slopes
from slate.estimators.estimator import ARMS, Diagnostics, Request
from slate.findings import Finding, Severity
from slate.inputs.coding import as_binary, as_covariates, as_groups, as_numbers
from slate.inputs.columns import Column, keep_rows
from slate.method.effects import Covariance, Effects
from slate.method.far import far_pvalue
from slate.numerics.confidence_set import ConfidenceSet
from slate.numerics.groups import OneGroup
from slate.numerics.least_squares import whiten
from slate.numerics.rounding import snap

# An outcome has few events if no more units than this differ from all the others.
FEW_EVENTS = 10
# With fewer than so many clusters of equal size, or their equivalent, the sets miss more often.
FEW_CLUSTERS = 10
_ATTRITION_LEVEL = 0.05
_MOST_ARMS_NAMED = 5
_FEW_BLANKS = 0.03  # of an arm
# Values stand apart if they lie this many ranges from the rest, which fill this many rows.
_RANGES, _LEAST_REST = 3, 10
_MOST_SLIPS = 3  # more distinct values than this must look like codes
# Weights are often a few values, one to a stratum, so a far one must be this multiple too.
_OUTLYING_WEIGHT = 10
# One digit, one digit repeated, only high digits, or nines and then any: 8, 55, 97, 990.
_CODE = re.compile(r"-?((\d)\2*|[6-9]+|9+\d)")
_SAMPLE = 400  # rows

# The data, before any fit


def blank_take_up(
    received: Column, blank: np.ndarray, complete: np.ndarray, arms: np.ndarray, dose: bool
) -> Iterator[Finding]:
    """Rows whose only gap is take-up. Refuse them if the `blank` cells seem to mean untreated.

    An attendance list has 1 or a blank, and dropping the blanks would drop everyone untreated.
    A blank shows itself to be something else only in an arm that also records untreated units.
    """
    recorded, untreated = keep_rows(received, complete), np.zeros(len(arms), bool)
    untreated[complete] = as_numbers(recorded) == 0 if dose else ~as_binary(recorded)
    controls, treated = arms == 0, arms == 1
    has_both = any(blank[arm].any() and untreated[arm].any() for arm in (controls, treated))
    no_control_has_it = blank[controls].any() and not complete[controls].any()
    if no_control_has_it and (has_both or not blank[treated].any()):
        raise InputError(
            f"{received.label} is blank for the whole control arm. If none of them could get the "
            f"treatment, fill in 0, or give {option('untreated_controls', True)} when reading "
            "the file."
        )
    # Nobody need be untreated if the dose is, say, years of schooling.
    has_untreated = not dose or untreated.any() or blank[controls].sum() > complete[controls].sum()
    # Where an arm took the treatment in full, a few blanks are as likely to be lost records.
    are_few = untreated.any() and all(
        blank[arm].sum() <= _FEW_BLANKS * arm.sum() for arm in (controls, treated)
    )
    if has_untreated and not (has_both or are_few):
        raise InputError(
            f"{received.label} is blank in {counted(blank.sum(), 'row')}, and no arm with blanks "
            "has anyone recorded as untreated. Dropping the blanks would undo the randomization. "
            f"{blank_remedy()} If it means not known, remove those rows first."
        )
    yield messages.NO_TAKE_UP.format(rows=counted(blank.sum(), "row"), remedy=blank_remedy())


def blank_remedy() -> str:
    return messages.BLANK_IS_UNTREATED.format(option=option("received_control", ""))


def attrition(
    lost: np.ndarray,
    arms: np.ndarray,
    rows: np.ndarray,
    design: Design,
    design_columns: list[Column],
    overall: tuple[float, float],
) -> Iterator[Finding]:
    """Test for an effect of assignment on being lost, in these `rows`, under the trial's design.

    The shares that are reported come from the test's own estimator, so they may differ from
    the `overall` shares of control and of treatment.
    """
    blocks = [keep_rows(column, rows) for column in design_columns if column.role == "blocks"]
    rows, scope = rows.copy(), ""
    if blocks and rows.any():
        # A block that lost everyone says nothing about which arm loses more.
        codes = as_groups(blocks)[0]
        has_some = (np.bincount(codes, ~lost[rows]) > 0)[codes]
        rows[np.flatnonzero(rows)[~has_some]] = False
        scope = " within blocks" if has_some.all() else " within the blocks that kept anyone"
    if not lost[rows].any():
        return
    assigned = arms[rows] == 1
    try:
        plan = observed_plan(design, [keep_rows(c, rows) for c in design_columns], assigned)
        estimator = plan.method_ignoring_balance(Request([])).estimator
    except InputError:  # the analysis itself reports whatever matters in the rows that it keeps
        return
    # The effect on "treated and lost" is the treatment arm's share.
    effects = estimator.fit(assigned, np.array([lost[rows], lost[rows] & assigned], float)).effects
    if (p := float(far_pvalue(effects, np.zeros(())))) < _ATTRITION_LEVEL:
        treated, control = float(effects.received), float(effects.received - effects.outcome)
        differ = (np.round(overall, 3) != np.round([control, treated], 3)).any()
        aside = messages.OVERALL_SHARES.format(control=overall[0], treated=overall[1])
        yield messages.UNEQUAL_ATTRITION.format(
            treated=treated,
            control=control,
            scope=scope,
            p="p < 0.0001" if p < 1e-4 else f"p = {p:.2g}",
            overall=aside if differ else "",
        )


def outliers(columns: list[Column], assigned: np.ndarray) -> Iterator[Finding]:
    """Values that look like slips, or like codes for missing, in each numeric variable."""
    for column in columns:
        if not isinstance(column.values, np.ndarray):
            continue
        matrix = column.values.reshape(len(column.values), -1)
        for k in _worth_a_look(matrix):
            values = matrix[~np.isnan(matrix[:, k]), k]
            if not len(odd := np.union1d(_apart(values), _negative_codes(values))):
                continue
            rest, is_odd = values[~np.isin(values, odd)], np.isin(matrix[:, k], odd)
            if max(is_odd[assigned].mean(), is_odd[~assigned].mean()) > 0.9:
                continue  # values that fill an arm are an effect of assignment
            if column.role == "weights" and odd.max() < _OUTLYING_WEIGHT * rest.max():
                continue
            shown = [f"{value:z.15g}" if value.is_integer() else f"{value:g}" for value in odd]
            of_column = "" if column.name is None else f"{column.name}="
            yield messages.OUTLIERS.format(
                column=f"{column.label} {k}" if column.values.ndim == 2 else column.label,
                values=", ".join(shown),
                rows=counted(len(values) - len(rest), "row"),
                lie="lie" if len(odd) > 1 else "lies",
                low=rest.min(),
                high=rest.max(),
                na=option("na", ",".join(of_column + code for code in shown)),
            )


def _apart(values: np.ndarray) -> np.ndarray:
    """The values other than 0 that a minority of rows hold, and that stand apart from the rest.

    Start at the median, and keep taking in the next nearest value. Stop if those taken in fill
    most of the rows, and the next lies more than `_RANGES` times their range beyond them.
    """
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) < 3:
        return distinct[:0]
    median = distinct[np.searchsorted(counts.cumsum(), len(values) / 2)]
    order = np.argsort(abs(distinct - median), kind="stable")
    nearest, rows = distinct[order], counts[order].cumsum()[:-1]
    low, high = np.minimum.accumulate(nearest[:-1]), np.maximum.accumulate(nearest[:-1])
    gap = np.maximum(low - nearest[1:], nearest[1:] - high)
    # A range means little until it has some rows, and several that differ from the median.
    has_range = (2 * rows > len(values)) & (rows >= _LEAST_REST) & (rows - rows[0] >= 3)
    stops = np.flatnonzero(has_range & (gap > _RANGES * (high - low)))
    for stop in stops:
        odd = nearest[stop + 1 :]
        odd = odd[odd != 0]
        if len(odd) <= _MOST_SLIPS or _are_codes(odd):  # else a long tail, or a second group
            return odd
    return nearest[:0]


def _are_codes(values: np.ndarray) -> bool:
    return all(_CODE.fullmatch(f"{value:.15g}") for value in values)


def _negative_codes(values: np.ndarray) -> np.ndarray:
    """The negative values of a minority of rows, if all are codes such as −9, −77 and −98.

    Their sign sets them apart from ages or earnings, however near they lie.
    """
    negative, rest = np.unique(values[values < 0]), values[values >= 0]
    is_minority = len(negative) and 2 * len(rest) > len(values) and len(rest) >= _LEAST_REST
    if not is_minority or not _are_codes(negative):
        return negative[:0]
    # The values of a change score run on from 0 to −1, −2, −3 and so on, with no early gap.
    has_gap = np.diff([*negative[-3:], rest.min()]).max() > 5
    return negative if has_gap and np.ptp(rest) else negative[:0]


def _worth_a_look(matrix: np.ndarray) -> np.ndarray:
    """The columns that a sample of the rows cannot clear. Sorting every column would be slow.

    A column is cleared if it has no gap that is wide beside the narrowest half of the sample,
    and if it has no negative value or its lowest is not whole. That is exact for up to twice
    `_SAMPLE` rows. Beyond, it can miss only codes that fill about half of the rows.
    """
    sample = np.sort(matrix[:: max(1, len(matrix) // _SAMPLE)], axis=0)
    least, most, half = matrix.min(), matrix.max(), len(sample) // 2
    widest_gap = np.maximum(sample[0] - least, most - sample[-1])
    widest_gap = np.maximum(widest_gap, (sample[1:] - sample[:-1]).max(axis=0))
    narrowest_half = (sample[half:] - sample[: len(sample) - half]).min(axis=0)
    has_no_negative_codes = least >= 0 or (sample[0] < 0) & (sample[0] % 1 != 0)
    is_clear = (widest_gap <= _RANGES * narrowest_half) & has_no_negative_codes
    return np.flatnonzero(~is_clear)


def whole_weights(weights: np.ndarray, others: list[Column]) -> Iterator[Finding]:
    """Weights that are whole numbers may be counts, above all if the rows are a table's cells."""
    if (weights[:_SAMPLE] % 1).any() or (weights % 1).any() or weights.max() == 1:
        return
    variables = [column for column in others if column.values.ndim == 1]
    n_cells = math.prod(len(pd.unique(column.values)) for column in variables)
    is_table = n_cells < 2 * len(weights) and len(as_groups(variables)[1]) == len(weights)
    severity = Severity.WARNING if is_table else Severity.DETAIL
    yield messages.WHOLE_WEIGHTS._replace(severity=severity)


def larger_clusters(design_columns: list[Column], assigned: np.ndarray) -> Iterator[Finding]:
    """Whether fewer of the clusters' columns would also explain the assignment."""
    columns = [column for column in design_columns if column.role == "clusters"]
    if len(columns) < 2:
        return
    clusters = len(as_groups(columns)[1])
    for fewer in combinations(columns, len(columns) - 1):
        codes, groups = as_groups(list(fewer))
        treated, sizes = np.bincount(codes, assigned), np.bincount(codes)
        if len(groups) < clusters and ((treated == 0) | (treated == sizes)).all():
            names = listing(column.name for column in fewer)
            yield messages.LARGER_CLUSTERS.format(
                columns=names, groups=len(groups), clusters=clusters
            )


def whole_assignment(
    design: Design, design_columns: list[Column], assigned: Column
) -> list[Finding]:
    """Whether the design could have drawn the assignment of everyone, analysed or not."""
    if not design_columns:
        return []
    rows = is_recorded([assigned, *design_columns])
    try:
        z = as_binary(keep_rows(assigned, rows))
        plan = observed_plan(design, [keep_rows(c, rows) for c in design_columns], z)
    except InputError:  # the trouble is in rows that are left out anyway
        return []
    return plan.check_assignments(z[None])


# The fit


def chosen_method(method: Method) -> Iterator[Finding]:
    """Say where the analysis is not Lin's adjustment in each block, and what it costs."""
    case, choice, units = method.situation, method.choice, method.units
    if choice.why is not None:
        yield choice.why
    elif case.asked == "common":
        yield messages.NOTHING_TO_POOL
    if case.asked == "within" and case.many_blocks and not choice.pooled:
        yield messages.NOT_POOLED_AS_ASKED

    pools_weights = choice.pooled and method.request.weights is not None
    if pools_weights and units.unequal_weights.any() and np.ptp(units.chances) > 0:
        # No test can tell what a weight means. `PooledRatio` refuses only the plain cases.
        yield messages.POOLED_WEIGHTS.format(within=option("slopes", "within"))
    if choice.slopes is Slopes.COMMON and 2 * method.rank > units.residual_df:
        yield messages.MANY_COVARIATES
    on_cluster_means = case.adjusted_clusters and choice.slopes is Slopes.OWN
    if on_cluster_means and not case.blocked and 3 * method.rank > units.smaller_arm[0]:
        yield messages.MANY_CLUSTER_COVARIATES.format(common=option("slopes", "common"))


def regressions(
    diagnostics: Diagnostics, plan: Plan, assigned: np.ndarray, covariates: list[Column]
) -> Iterator[Finding]:
    """Name the arms whose covariates are collinear, and count the units with leverage 1."""
    deficient = list(zip(*diagnostics.rank_deficient.reshape(2, -1).T.nonzero(), strict=True))
    for block, arm in deficient[:_MOST_ARMS_NAMED]:
        rows, label = plan.block(block)
        members = rows[assigned[rows] == arm]
        causes = "; ".join(c for x in covariates for c in _constant_in_arm(x, rows, members))
        of_block = "" if label is None else f" of block {listing([label])}"
        yield messages.COLLINEAR.format(
            arm=ARMS[arm], block=of_block, causes=causes or "the covariates are collinear"
        )
    if (more := len(deficient) - _MOST_ARMS_NAMED) > 0:
        yield messages.COLLINEAR_ELSEWHERE.format(arms=counted(more, "more arm"))
    if saturated := diagnostics.saturated.sum():
        yield messages.SATURATED.format(units=counted(saturated, "unit"))


def _constant_in_arm(column: Column, rows: np.ndarray, members: np.ndarray) -> Iterator[str]:
    """How a covariate that varies among a block's `rows` fails to among an arm's `members`."""
    if isinstance(column.values, pd.Categorical):
        present = set(column.values[members])
        absent = [level for level in column.values[rows].unique() if level not in present]
        if absent:
            yield f"{column.label} lacks {listing(absent)}"
        return
    overall, inside = (as_covariates([keep_rows(column, u)], 0) for u in (rows, members))
    for k in range(len(overall)):
        if len(whiten(overall[k, None])) > len(whiten(inside[k, None])):
            position = f" {k}" if column.values.ndim == 2 else ""
            yield f"{column.label}{position} is constant"


def first_stage(effects: Effects, dose: bool = False) -> Iterator[Finding]:
    """Whether assignment failed to raise take-up. It may well lower a dose, such as class size."""
    if effects.received == 0:
        yield messages.ZERO_COMPLIANCE
    elif effects.received < 0 and dose:
        yield messages.LOWERED_DOSE
    elif effects.received < 0:
        is_chance = effects.received**2 < 10 * effects.covariance.received
        otherwise = "the instrument is very weak" if is_chance else "assignment lowered take-up"
        yield messages.NEGATIVE_COMPLIANCE.format(compliance=effects.received, otherwise=otherwise)


def rem_covariance(effects: Effects) -> Iterator[Finding]:
    """The ReM covariance is a difference, so it can give a negative variance."""
    if effects.explained is not None and not effects.covariance.is_valid():
        yield messages.INVALID_COVARIANCE


def explained_part(effects: Effects) -> Iterator[Finding]:
    """Whether a summary that the user typed explains more than the whole covariance."""
    if effects.explained is not None:
        total = np.array(effects.covariance)
        if not Covariance(*snap(total - effects.explained, abs(total), 1e-9)).is_valid():
            yield messages.EXPLAINED_TOO_LARGE


def few_events(outcome: np.ndarray) -> Iterator[Finding]:
    """Whether all but a few units have the same outcome."""
    first = np.sort(outcome[: 2 * FEW_EVENTS + 1])  # if so, it is the median of any so many
    events = np.count_nonzero(outcome != first[len(first) // 2])
    if events <= FEW_EVENTS and 2 * events < len(outcome):
        yield messages.FEW_EVENTS.format(
            all=f"all but {counted(events, 'unit')}" if events else "all units"
        )


def few_units(weights: np.ndarray, clustered: bool) -> Iterator[Finding]:
    """Whether Kish's effective number of clusters, or of weighted people, is small."""
    effective = round(OneGroup(len(weights)).kish_sizes(weights).item(), 1)
    if effective < FEW_CLUSTERS:
        noun, equal = ("cluster", "size") if clustered else ("unit", "weight")
        worth = f", as good as {effective:g} of equal {equal}" if effective < len(weights) else ""
        yield messages.FEW_UNITS.format(units=counted(len(weights), noun), worth=worth)


# The sets


def confidence_sets(
    wald: ConfidenceSet, far: ConfidenceSet, guarded: ConfidenceSet | None
) -> Iterator[Finding]:
    """Whether a set is empty or a single point, or the sets differ about zero."""
    sets: Mapping[str, ConfidenceSet | None] = {
        "the guarded set": guarded,
        "Wald": wald,
        "FAR": far,
    }
    has_zero = {name: 0 in found for name, found in sets.items() if found is not None}
    if not far.intervals:
        yield messages.EMPTY_FAR
    elif len(set(has_zero.values())) > 1:
        yield messages.SETS_DISAGREE.format(
            inside=" and ".join(name for name in has_zero if has_zero[name]),
            outside=" and ".join(name for name in has_zero if not has_zero[name]),
        )
    if wald.length == 0:
        yield messages.ZERO_VARIANCE


def impossible_set(found: ConfidenceSet, outcome_gap: float | None) -> Iterator[Finding]:
    """Treatment can move an outcome that has two values by no more than the gap between them."""
    if outcome_gap is None or not found.intervals:
        return
    most = outcome_gap * (1 + 1e-9)  # an effect of the whole gap has rounding error
    if all(high < -most or low > most for low, high in found.intervals):
        yield messages.IMPOSSIBLE_SET.format(gap=outcome_gap)
