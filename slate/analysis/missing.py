"""Which rows to leave out, and how to mark the gaps in covariates."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from slate import messages
from slate.analysis import checks
from slate.designs.blocked import name_blocks
from slate.designs.design import Design, is_recorded
from slate.errors import InputError, counted, option
from slate.findings import Finding
from slate.inputs.coding import as_binary, as_groups, as_numbers
from slate.inputs.columns import Column, complete_rows, gap_counts, keep_rows

GAP = "(missing)"


class Losses(NamedTuple):
    kept: np.ndarray | None = None  # which rows are analysed; None for all
    lost_shares: tuple[float, float] = (0.0, 0.0)  # of control and of treatment, that lack a value
    findings: tuple[Finding, ...] = ()


def leave_out(
    columns: list[Column], design: Design, design_columns: list[Column], drop: bool, dose: bool
) -> Losses:
    """Leave out rows of weight 0, then incomplete rows, then blocks that have an empty arm.

    Incomplete rows are refused unless `drop` is set.
    """
    by_role = {column.role: column for column in columns}
    complete = complete_rows(columns, drop=True)  # which also checks that they line up
    if complete is None and not drop and "weights" not in by_role:
        return Losses()
    everyone = np.ones(len(columns[0].values), bool)
    has_weight = _has_weight(by_role["weights"]) if "weights" in by_role else everyone
    complete = has_weight if complete is None else has_weight & complete
    lacking, findings = has_weight & ~complete, []
    if zeros := np.count_nonzero(~has_weight):
        findings.append(messages.ZERO_WEIGHT.format(rows=counted(zeros, "row")))
    elif not (drop or lacking.any()):
        return Losses()

    arms, blank = _arms(by_role["assigned"], complete), np.zeros_like(everyone)
    if "received" in by_role and lacking.any():
        blank = lacking & is_recorded([column for column in columns if column.role != "received"])
    if blank.any():
        findings += checks.blank_take_up(by_role["received"], blank, complete, arms, dose)
    kept, empty_blocks = complete, ""
    if drop or lacking.any():
        kept, empty_blocks = _without_empty_arms(complete, has_weight, design_columns, arms)
    if lacking.any() and not drop:
        gaps = gap_counts([keep_rows(column, lacking) for column in columns])
        remedy = f"Fill them in, or leave those rows out with {option('missing', 'drop')}."
        advice = checks.blank_remedy() if blank.any() else ""
        parts = [f"Values are missing in {gaps}.", advice, remedy, empty_blocks]
        raise InputError(" ".join(filter(None, parts)))
    dropped, others = lacking & ~blank, np.count_nonzero(complete & ~kept)
    if dropped.any() or others:
        gaps = gap_counts([keep_rows(column, dropped) for column in columns])
        message = messages.DROPPED_WITH_BLOCKS if others else messages.DROPPED
        findings.append(
            message.format(
                rows=counted(dropped.sum() + others, "row"),
                lacking=dropped.sum(),
                others=others,
                where=f"{f'Values are missing in {gaps}.' if gaps else ''} {empty_blocks}".strip(),
            )
        )
    if kept.all():
        return Losses()

    # Weights for non-response are 0 for those without an outcome, who are lost all the same.
    lost = lacking | ~is_recorded([by_role["outcome"]])
    at_risk = has_weight | lost
    in_arm = at_risk & (arms == 0), at_risk & (arms == 1)
    control, treated = (float(lost[arm].sum() / max(1, arm.sum())) for arm in in_arm)
    known = ~np.isnan(arms) & (is_recorded(design_columns) if design_columns else everyone)
    tested = _without_empty_arms(known, at_risk, design_columns, arms)[0]
    findings += checks.attrition(
        lost & ~blank, arms, tested, design, design_columns, (control, treated)
    )
    return Losses(kept, (control, treated), tuple(findings))


def _has_weight(weights: Column) -> np.ndarray:
    """Whether each weight is other than 0. A missing one is like any other missing value."""
    recorded = is_recorded([weights])
    values = np.full(len(recorded), np.nan)
    values[recorded] = as_numbers(keep_rows(weights, recorded))
    if (negative := values < 0).any():
        raise InputError(
            f"{weights.label} has {counted(negative.sum(), 'negative value')}, such as "
            f"{values[negative][0]:g}. Give weights of 0 or more."
        )
    if not (values > 0).any():
        raise InputError(f"{weights.label} has no value above 0. Give some units a weight.")
    return values != 0


def _arms(assigned: Column, analysed: np.ndarray) -> np.ndarray:
    """Each row's arm, or NaN. A stray code is refused only in a row that could be `analysed`."""
    arms, recorded = np.full(len(analysed), np.nan), is_recorded([assigned])
    arms[analysed] = as_binary(keep_rows(assigned, analysed))
    with suppress(InputError):
        arms[recorded] = as_binary(keep_rows(assigned, recorded))
    return arms


def _without_empty_arms(
    complete: np.ndarray, among: np.ndarray, design_columns: list[Column], arms: np.ndarray
) -> tuple[np.ndarray, str]:
    """The complete rows `among` these whose block keeps both arms, and words on the others."""
    kept, blocks = (
        complete & among,
        [column for column in design_columns if column.role == "blocks"],
    )
    if not blocks:
        return kept, ""
    labelled = is_recorded(blocks) & among
    codes, names = as_groups([keep_rows(column, labelled) for column in blocks])
    arms, rows = arms[labelled], complete[labelled]

    def lacks_an_arm(control: np.ndarray, treated: np.ndarray) -> np.ndarray:
        return np.bincount(codes, control) * np.bincount(codes, treated) == 0

    empty = lacks_an_arm(rows & (arms == 0), rows & (arms == 1))
    if empty.all():  # nothing would be left, so let the plan refuse
        return kept, ""
    kept[labelled] &= ~empty[codes]
    empty &= np.bincount(codes, rows) > 0  # the others have no row left to lose
    from_the_start, sentences = lacks_an_arm(arms != 1, arms != 0), []
    if (emptied := empty & ~from_the_start).any():
        sentences.append(messages.EMPTIED_ARM.format(blocks=name_blocks(names, emptied)))
    if (never_had := empty & from_the_start).any():
        why = ", and not because of missing values" if labelled.all() else ""
        why = why if among.all() else " among weights above 0"
        sentences.append(messages.EMPTY_ARM.format(blocks=name_blocks(names, never_had), why=why))
    return kept, " ".join(sentences)


def indicate_gaps(covariates: list[Column]) -> list[Column]:
    """Fill each gap with a constant, and add a covariate that marks it (Zhao and Ding)."""
    columns = []
    for column in covariates:
        values = column.values
        gaps = np.asarray(pd.isna(values))
        if not gaps.any():
            columns.append(column)
        elif isinstance(values, pd.Categorical):
            level = GAP
            while level in values.categories:
                level += " "
            columns.append(column._replace(values=values.add_categories([level]).fillna(level)))
        else:
            name = None if column.name is None else f"{column.name}: {GAP}"
            columns += [fill_gaps(column), column._replace(values=1.0 * gaps, name=name)]
    return columns


def fill_gaps(column: Column) -> Column:
    """Put the mean in each gap, or the commonest category."""
    values = column.values
    if isinstance(values, pd.Categorical):
        commonest = pd.Series(values).mode()
        filled = values.fillna(commonest[0]) if len(commonest) else np.zeros(len(values))
        return column._replace(values=filled)
    gaps = np.isnan(values)
    means = np.nansum(values, axis=0) / np.maximum((~gaps).sum(axis=0), 1)
    return column._replace(values=np.where(gaps, means, values))
