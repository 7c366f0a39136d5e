"""`read_trial`: from a file and the roles of its columns to a `Trial`."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from slate.designs.blocked import Blocked
from slate.designs.clustered import Clustered
from slate.designs.complete import Complete
from slate.designs.design import Design
from slate.designs.rerandomized import Rerandomized
from slate.errors import InputError, counted, listing, option
from slate.files.formats import open_data
from slate.files.source import Source
from slate.files.trial import Trial
from slate.findings import Finding, Kind, collecting, texts, warn
from slate.inputs import options
from slate.inputs.arms import Arms, Levels, code_assigned, code_received, describe_arms
from slate.inputs.cells import (
    MISSING,
    MISSING_WORDS,
    RawColumn,
    as_text,
    name_key,
    value_key,
    without_zeros,
)
from slate.inputs.labels import categories
from slate.inputs.reading import Reading, Use, read_column
from slate.inputs.roles import Names, Roles, as_list, find_roles, has_blank


def read_trial(
    data: Any,
    *,
    outcome: Any,
    received: Any = None,
    assigned: Any,
    covariates: Any = None,
    weights: Any = None,
    dose: bool = False,
    categorical: Any = None,
    numeric: Any = None,
    treated: Any = None,
    control: Any = None,
    received_treated: Any = None,
    received_control: Any = None,
    untreated_controls: bool = False,
    blocks: Any = None,
    clusters: Any = None,
    slopes: str = "auto",
    rerandomized: Any = None,
    acceptance: float | None = None,
    threshold: float | None = None,
    where: Any = None,
    missing: str = "raise",
    na: Any = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
) -> Trial:
    """Read an experiment, converting each column by its role and ignoring the rest.

    This is what ``slate analyze`` runs. Names may be in any letter case. Where several
    names or values are allowed, give a list or separate them with commas.

    Parameters
    ----------
    data : path or table
        A file that `read_table` could read, or a pandas, polars or Arrow table.
    outcome : one or more names
        The outcomes, which are numbers.
    received, assigned : name
        The treatment received and the treatment assigned. Without `received`, the fit is
        of the effect of assignment.
    covariates : names, optional
        Adjust for these. Text, and codes that all have labels, are categories.
    weights : name, optional
        As in `late`.
    dose : bool
        Whether `received` is an amount, as in `late`.
    categorical, numeric : names, optional
        Covariates to read as categories, or as numbers, whatever they look like. Blocks
        and clusters that are `categorical` keep apart labels that differ in letter case.
    treated, control : labels or codes, optional
        The values of `assigned` to compare, unless they are 0/1, yes/no, true/false or
        treatment/control. With two arms, one is enough. With more, give both; the rows of
        any other arm are left out.
    received_treated, received_control : labels or codes, optional
        The same for `received`, whose every value must be on one side. By default it
        follows `treated` and `control` if it has the same words. ``received_control=""``,
        alone or among other values, counts a blank as untreated in both arms, or as a
        dose of 0.
    untreated_controls : bool
        Count a blank in `received` as untreated in the control arm, where take-up is often
        not recorded.
    blocks, clusters, rerandomized : names, optional
        The design: see `Blocked`, `Clustered` and `Rerandomized`. They may be combined.
    slopes : {"auto", "common", "within"}
        As in `Blocked`.
    acceptance, threshold : float, optional
        The balance rule of a rerandomized design.
    where : dict, or "NAME=VALUE", optional
        Keep the rows that have one of the given values in each of these columns.
    missing : {"raise", "drop", "indicate"}
        As in `late`.
    na : values, "NAME=VALUE" or dict, optional
        Values that mean missing, in every column or in the one named. Once any are given
        (``""`` will do), ``NA`` among labels is a label unless it is one of them.
    sheet, encoding, decimal, separator : str, optional
        As in `read_table`.

    Returns
    -------
    Trial

    Examples
    --------
    >>> import pandas as pd
    >>> import slate
    >>> table = pd.DataFrame({
    ...     "Arm": ["drug"] * 4 + ["placebo"] * 4,
    ...     "Took": ["drug"] * 3 + ["placebo"] * 5,
    ...     "Score": [9, 8, 7, 4, 3, 5, 4, 4],
    ... })
    >>> trial = slate.read_trial(
    ...     table, outcome="score", received="took", assigned="arm", treated="drug"
    ... )
    >>> trial.coding[0]
    "Assigned to treatment: 'arm' is 'drug', as against 'placebo'"
    >>> round(trial.fit().estimate, 6)
    4.0
    """
    missing, dose = options.missing(missing), options.switch("dose", dose)
    untreated_controls = options.switch("untreated_controls", untreated_controls)
    if dose and (received_treated is not None or any(map(str.strip, as_list(received_control)))):
        raise InputError(
            f"With {option('dose', True)} the treatment is an amount, so name no value as treated."
        )
    file = {"sheet": sheet, "encoding": encoding, "separator": separator, "decimal": decimal}
    with collecting() as findings:
        wanted = [*as_list(outcome), *as_list(received), *as_list(assigned)]
        source = open_data(data, wanted, findings, **file)
        names = Names(source.names)
        roles, conditions = find_roles(
            names,
            where,
            outcome=outcome,
            received=received,
            assigned=assigned,
            covariates=covariates,
            blocks=blocks,
            clusters=clusters,
            rerandomized=rerandomized,
            weights=weights,
            categorical=categorical,
            numeric=numeric,
        )
        (w,), (z,), uses = roles.received or (None,), roles.assigned, roles.uses()
        if w is None and (
            dose or untreated_controls or as_list(received_treated) or as_list(received_control)
        ):
            raise InputError(
                "A dose, the values that count as treated and untreated controls all describe "
                f"the treatment received. Name its column with {option('received', 'NAME')}."
            )
        design = _design(roles, slopes, acceptance, threshold)
        numbers = {name for name in uses if uses[name] in ("numbers", "covariate")} - {*conditions}
        rows = _TrialRows(_columns(source, names, numbers, decimal), findings)
        rows.declare_missing(names, na)

        # First choose the rows, so that what the others hold does not matter.
        if missing == "raise":
            rows.leave_out_blank()
        n_units = len(rows.index)
        for name, values in conditions.items():
            rows.keep_subgroup(name, values)
        chosen = rows.keep_arms(z, treated, control)
        if roles.rerandomized and len(rows.index) < n_units:
            raise InputError(
                "Rerandomization balanced the whole trial, not a subgroup or some of its arms. "
                f"Give its columns as {option('covariates', 'NAME')} instead."
            )

        if w is not None:
            if w != z and dose:
                rows.read(w, "numbers")
            elif w != z:
                rows.read_received(w, received_treated, received_control, chosen)
            if has_blank(received_control):
                rows.count_blanks_as_untreated(w, z)
            if untreated_controls:
                rows.count_blank_controls_as_untreated(w, z)
        for name, use in uses.items():
            rows.read(name, use)
        table = rows.table(roles.main + roles.background)
        for name in roles.background:
            rows.check_missing_words(table, name, refuse=missing == "raise")
        rows.warn_of_unused_codes()
    warn(findings)
    labels = {name: source.variable_labels.get(names.positions[name]) for name in table}
    return Trial(
        data=table,
        outcomes=roles.outcome,
        received=w,
        assigned=z,
        covariates=roles.covariates,
        blocks=roles.blocks,
        clusters=roles.clusters,
        rerandomized=roles.rerandomized,
        weights=roles.weights[0] if roles.weights else None,
        dose=dose,
        design=design,
        coding=tuple(rows.coding),
        reading=tuple(_describe(name, table[name], rows.readings[name]) for name in table),
        labels={name: label for name, label in labels.items() if label},
        left_out=rows.left_out,
        notes=texts(findings),
        _findings=tuple(dict.fromkeys(findings)),
        _missing=missing,
    )


def _columns(
    source: Source, names: Names, numbers: Collection[str], decimal: str | None
) -> dict[str, RawColumn]:
    """The columns in use, and no others. Those in `numbers` may come as floats already."""
    places = {position: name for name, position in names.positions.items()}
    if unusable := [
        source.unusable[position] for position in places if position in source.unusable
    ]:
        raise InputError(unusable[0])
    numeric = [position for position, name in places.items() if name in numbers]
    return {places[p]: raw for p, raw in source.columns(places, decimal, numeric).items()}


def _design(roles: Roles, slopes: str, acceptance: float | None, threshold: float | None) -> Design:
    blocks, clusters = list(roles.blocks) or None, list(roles.clusters) or None
    if options.slopes(slopes) != "auto" and not (blocks or clusters):
        raise InputError(f"Slopes are for blocks or clusters. Give {option('blocks', 'NAME')}.")
    if balanced := list(roles.rerandomized):
        return Rerandomized(
            balanced,
            acceptance,
            threshold=threshold,
            blocks=blocks,
            clusters=clusters,
            slopes=slopes,
        )
    if acceptance is not None or threshold is not None:
        raise InputError(
            "An acceptance or a threshold describes rerandomization. Name the covariates "
            f"that it balanced with {option('rerandomized', 'NAME')}."
        )
    if clusters:
        return Clustered(clusters, blocks, slopes=slopes)
    return Blocked(blocks, slopes=slopes) if blocks else Complete()


class _TrialRows:
    """The columns in use, for the rows that are still in, and what has been read of them."""

    def __init__(self, columns: Mapping[str, RawColumn], findings: list[Finding]) -> None:
        self.columns, self.findings = dict(columns), findings
        self.readings: dict[str, Reading] = {}
        self.coding: list[str] = []
        self.left_out: dict[str, int] = {}
        self._codes: list[tuple[str | None, str]] = []  # each missing code, after its column
        self._matched: set[tuple[str | None, str]] = set()

    @property
    def index(self) -> pd.Index:
        return next(iter(self.columns.values())).cells.index

    def declare_missing(self, names: Names, na: Any) -> None:
        """Give each column the values that the user says are missing in it."""
        self._codes = names.missing_codes(na, self._holds)
        for name, raw in self.columns.items():
            codes = [code for column, code in self._codes if column in (None, name)]
            self.columns[name] = raw._replace(na=codes or None)

    def _holds(self, value: str) -> bool:
        """Whether a column has this text, or has it as a number with a decimal comma."""
        for raw in self.columns.values():
            is_numbers = raw.cells.dtype == float
            if not is_numbers or "," in (raw.decimal or raw.decimal_marks):
                asked = raw._replace(na=[value], decimal=",")
                if read_column(asked, "numbers" if is_numbers else "subgroups").declared:
                    return True
        return False

    def warn_of_unused_codes(self) -> None:
        for name, code in self._codes:
            if (name, code) not in self._matched and name_key(code) not in MISSING:
                given = option("na", code if name is None else f"{name}={code}")
                self.findings.append(
                    Finding(Kind.READING, f"{given} matches no value in use, so it had no effect.")
                )

    def read(self, name: str, use: Use) -> Reading:
        """Read a column, and keep its values, its warnings and the missing codes it matched."""
        raw = self.columns[name]
        reading = self.readings[name] = read_column(raw, use)
        self.findings += reading.findings
        if declared := {code: rows for code, rows in reading.declared.items() if rows}:
            self._matched |= {(column, code) for code in declared for column in (None, name)}
            rows = counted(sum(declared.values()), "row")
            codes = f"{listing(declared)} {'were' if len(declared) > 1 else 'was'}"
            self.findings.append(
                Finding(Kind.READING, f"In {raw.title}, {codes} read as missing in {rows}.")
            )
        return reading

    def _levels(self, name: str, use: Use) -> Levels:
        return Levels(self.columns[name], self.read(name, use).values)

    def _leave_out(self, found: np.ndarray, reason: str) -> None:
        if found.any():
            self.left_out[reason] = int(found.sum())
            self.columns = {n: c._replace(cells=c.cells[~found]) for n, c in self.columns.items()}

    def leave_out_blank(self) -> None:
        """Leave out rows that are empty in every column in use, as those with a remark are."""
        blank = np.ones(len(self.index), dtype=bool)
        for raw in self.columns.values():
            cells = raw.cells[blank]
            empty = cells.isna() if cells.dtype.kind != "O" else cells.isna() | (cells == "")
            blank[blank] = empty.to_numpy(bool)
        self._leave_out(blank, "every column in use is empty")

    def keep_subgroup(self, name: str, values: Sequence[str]) -> None:
        levels = self._levels(name, "subgroups")
        codes = levels.find(values)
        kept = listing(levels.names[code] for code in codes)
        self._leave_out(~levels.rows(codes), f"{name!r} is not {kept}")

    def keep_arms(self, name: str, treated: Any, control: Any) -> Arms | None:
        """Code the assignment, without the rows of any other arm. Give the arms, if chosen."""
        arms = code_assigned(self._levels(name, "arms"), treated, control)
        self._leave_out(arms.is_other, f"{name!r} is {listing(arms.others)}")
        self._record("Assigned to treatment", name, arms)
        return None if treated is None and control is None else arms

    def read_received(self, name: str, treated: Any, control: Any, chosen: Arms | None) -> None:
        levels = self._levels(name, "arms")
        self._record("Treated", name, code_received(levels, treated, control, chosen))

    def _record(self, what: str, name: str, arms: Arms) -> None:
        self.readings[name] = Reading(arms.indicator[~arms.is_other], "0 and 1", is_binary=True)
        self.coding += describe_arms(what, name, arms)
        self.findings += arms.findings

    def count_blanks_as_untreated(self, received: str, assigned: str) -> None:
        """Fill in 0 for blank take-up in either arm. The user's missing codes stay missing."""
        cells = read_column(self.columns[received]._replace(na=None), "arms").values
        rows = cells.isna() & ~np.isnan(self.readings[assigned].values)
        self._fill_in_untreated(received, rows, "row", option("received_control", ""))

    def count_blank_controls_as_untreated(self, received: str, assigned: str) -> None:
        """Fill in 0 for missing take-up in the control arm alone."""
        rows = self.readings[assigned].values == 0
        self._fill_in_untreated(received, rows, "control", option("untreated_controls", True))

    def _fill_in_untreated(self, name: str, rows: np.ndarray, noun: str, flag: str) -> None:
        reading = self.readings[name]
        if (blank := rows & np.isnan(reading.values)).any():
            self.readings[name] = reading._replace(values=np.where(blank, 0, reading.values))
            self.coding.append(
                f"Counted as untreated: {counted(blank.sum(), noun)} with {name!r} blank or missing"
            )
        else:
            text = f"No {noun} has {name!r} blank, so {flag} had no effect."
            self.findings.append(Finding(Kind.READING, text))

    def table(self, names: Sequence[str]) -> pd.DataFrame:
        values = {name: _with_text_labels(self.readings[name].values) for name in names}
        return pd.DataFrame(values, self.index)

    def check_missing_words(self, table: pd.DataFrame, name: str, refuse: bool) -> None:
        """Name a mark such as NA if a row is lost to it alone: it may be North America."""
        raw = self.columns[name]
        if table[name].dtype != "category" or not table[name].hasnans:
            return
        lost = (table[name].isna() & table.drop(columns=name).notna().all(axis=1)).to_numpy()
        doubtful = MISSING_WORDS - set(map(value_key, raw.na or ()))
        cells = raw.cells[lost].dropna().unique().tolist()
        if words := [c for c in cells if isinstance(c, str) and name_key(c) in doubtful]:
            message = Finding(
                Kind.READING,
                f"In {raw.title}, {words[0]!r} is read as missing, in "
                f"{counted(lost.sum(), 'row')} with nothing else missing.",
                f"If it is a label, give {option('na', '')}.",
            )
            if refuse:
                raise InputError(f"{message} If not, give {option('missing', 'drop')}.")
            self.findings.append(message)


def _with_text_labels(values: Any) -> Any:
    """Categories named by text, in order of first appearance. Numbers stay as they are."""
    if not isinstance(values, pd.Categorical):
        return values
    codes, used = pd.factorize(values.codes)
    labels = [*(without_zeros(as_text(label)) for label in values.categories.tolist()), None]
    return categories(codes, (labels[code] for code in used))


def _describe(name: str, values: pd.Series, reading: Reading) -> str:
    """A line on a column: what it was read as, its range or its labels, and its gaps."""
    present = values.dropna() if values.hasnans else values
    if present.empty:
        found = "no values"
    elif values.dtype == "category":
        levels = present.unique().tolist()
        found = f"{counted(len(levels), 'label')} ({listing(levels, most=4)})"
    elif reading.is_binary:
        ones = int(present.sum())
        found = f"{reading.form} ({counted(ones, 'one')}, {counted(len(present) - ones, 'zero')})"
    else:
        found = f"{reading.form} from {present.min():zg} to {present.max():zg}"
    gaps = len(values) - len(present)
    return f"{name!r}: {found}; {f'{gaps:,}' if gaps else 'none'} missing"
