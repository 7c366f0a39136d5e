"""Read the columns of a trial together, and account for each row and instruction."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from slate.errors import InputError, counted, listing, option
from slate.findings import Finding, Kind
from slate.inputs.arms import Arms, Levels, code_assigned, code_received, describe_arms
from slate.inputs.cells import MISSING, MISSING_WORDS, as_text, label_key, value_key, without_zeros
from slate.inputs.decision import Reading, Want, read_column
from slate.inputs.labels import categories
from slate.inputs.names import Names
from slate.inputs.raw import Raw


class Rows:
    """The columns in use, for the rows that are still in, and what has been read of them."""

    def __init__(self, columns: Mapping[str, Raw], findings: list[Finding]) -> None:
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
        self._codes = names.missing_codes(na, self._holds)
        for name, raw in self.columns.items():
            codes = [code for column, code in self._codes if column in (None, name)]
            self.columns[name] = raw._replace(na=codes or None)

    def _holds(self, value: str) -> bool:
        """Whether a column has this text, or has it as a number with a decimal comma."""
        for raw in self.columns.values():
            is_numbers = raw.cells.dtype == float
            if not is_numbers or "," in (raw.decimal or raw.marks):
                asked = raw._replace(na=[value], decimal=",")
                if read_column(asked, "numbers" if is_numbers else "subgroups").declared:
                    return True
        return False

    def note_idle_codes(self) -> None:
        for name, code in self._codes:
            if (name, code) not in self._matched and label_key(code) not in MISSING:
                given = option("na", code if name is None else f"{name}={code}")
                self.findings.append(
                    Finding(Kind.READING, f"{given} matches no value in use, so it had no effect.")
                )

    def read(self, name: str, want: Want) -> Reading:
        raw = self.columns[name]
        reading = self.readings[name] = read_column(raw, want)
        self.findings += reading.findings
        if declared := {code: rows for code, rows in reading.declared.items() if rows}:
            self._matched |= {(column, code) for code in declared for column in (None, name)}
            rows = counted(sum(declared.values()), "row")
            codes = f"{listing(declared)} {'were' if len(declared) > 1 else 'was'}"
            self.findings.append(
                Finding(Kind.READING, f"In {raw.title}, {codes} read as missing in {rows}.")
            )
        return reading

    def _levels(self, name: str, want: Want) -> Levels:
        return Levels(self.columns[name], self.read(name, want).values)

    def _leave_out(self, found: np.ndarray, reason: str) -> None:
        if found.any():
            self.left_out[reason] = int(found.sum())
            self.columns = {n: c._replace(cells=c.cells[~found]) for n, c in self.columns.items()}

    def leave_out_blank(self) -> None:
        """Such rows hold only a remark in some other column."""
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
        self.readings[name] = Reading(arms.indicator[~arms.is_other], "0 and 1")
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
                f"Counted as untreated: {counted(blank.sum(), noun)} with {name!r} blank"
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
        if words := [c for c in cells if isinstance(c, str) and label_key(c) in doubtful]:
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
