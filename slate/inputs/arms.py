"""Decide which labels mean treatment and which control, without guessing, and say so."""

from collections.abc import Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from slate.errors import InputError, listing, option
from slate.findings import Finding, Kind
from slate.inputs.cells import RawColumn, label_key, value_key
from slate.inputs.coding import dose_hint
from slate.inputs.labels import code_names, is_usual_way_round, meaning, meanings
from slate.inputs.numbers import is_word
from slate.inputs.roles import as_list, has_blank


class Arms(NamedTuple):
    indicator: np.ndarray  # 1 for treatment, 0 for control, else NaN
    is_other: np.ndarray  # the rows of any other arm
    treated: list[str]
    control: list[str]
    others: list[str]
    findings: list[Finding]


class Levels:
    """The distinct values of a column, which a person names by label or by code."""

    def __init__(self, raw: RawColumn, values: pd.Categorical) -> None:
        self.column, self.index, self.values = raw.cells.name, raw.cells.index, values
        used = pd.unique(values.codes[values.codes >= 0])
        self.names = code_names(values.categories[used].tolist(), raw.value_labels)

    def having(self, values: Sequence[str]) -> list[Any]:
        """The codes that have these labels, or else are these values."""
        found = []
        for value in values:
            for key in (label_key, value_key):  # 5 finds 5.000 only if there is no 5
                by_label = [code for code, name in self.names.items() if key(name) == key(value)]
                if codes := by_label or [code for code in self.names if key(code) == key(value)]:
                    found += codes
                    break
        return list(dict.fromkeys(found))

    def find(self, typed: Any) -> list[Any]:
        """The codes for what the user typed, each of which some row must have."""
        values = as_list(typed, self.names.values())
        for value in values:
            if not self.having([value]):
                raise InputError(
                    f"No row of {self.column!r} has the value {value!r}. It has {self}."
                )
        return self.having(values)

    def rows(self, codes: Sequence[Any]) -> np.ndarray:
        """Whether each row has one of these codes."""
        chosen = set(codes)
        places = [k for k, code in enumerate(self.values.categories.tolist()) if code in chosen]
        return np.isin(self.values.codes, places)

    def ask_for_corrections(self) -> str:
        """Ask for corrections, and point to a row whose value no other has, such as a total."""
        codes = self.values.codes
        lone = np.flatnonzero(np.bincount(codes[codes >= 0]) == 1)
        if not len(lone):
            return "Correct any slips"
        return f"Correct any slips, as perhaps in row {self.index[np.isin(codes, lone).argmax()]}"

    def __str__(self) -> str:
        return listing(self.names.values()) or "only missing values"


def code_assigned(levels: Levels, treated: Any, control: Any) -> Arms:
    """Code the arms that were assigned. With `control` given, other arms are set aside."""
    ones, zeros = levels.find(treated), levels.find(control)
    arms = _code(levels, ones, zeros, "treated")
    if arms.others and not (ones and zeros):
        raise InputError(
            f"{levels.column!r} must have two values, but has {levels}. "
            f"{levels.ask_for_corrections()}. If these are all arms, name those to compare with "
            f"{option('treated', 'VALUE')} and {option('control', 'VALUE')}, as often as needed."
        )
    return arms


def code_received(levels: Levels, treated: Any, control: Any, assigned: Arms | None) -> Arms:
    """Code the treatment received, by the words chosen for the `assigned` arms if it has them."""
    control = as_list(control, levels.names.values())
    ones, zeros = levels.find(treated), levels.find(list(filter(str.strip, control)))
    if has_blank(control) and len(levels.names) == 1 and not (ones or zeros):
        # An attendance list, whose one mark is whatever it has.
        ones = [
            code for code, name in levels.names.items() if False not in map(meaning, (code, name))
        ]
    if assigned and not ones:
        # A code or a "no" may mean one thing in one column and another in the next.
        words = [word for word in assigned.treated if is_word(word) and meaning(word) is not False]
        ones = [code for code in levels.having(words) if code not in zeros]
    if assigned and ones and not zeros and len(levels.names) > len(ones) + 1:
        zeros = [c for c in levels.having(list(filter(is_word, assigned.control))) if c not in ones]
    arms = _code(levels, ones, zeros, "received_treated")
    # Leaving rows out by what they received would undo the randomization.
    if arms.others:
        raise InputError(
            f"{levels.column!r} has {levels}, and each must count as treated or not. "
            f"{levels.ask_for_corrections()}, or list them all with "
            f"{option('received_treated', 'VALUE')} and {option('received_control', 'VALUE')}, "
            "as often as needed." + dose_hint(list(levels.names))
        )
    return arms


def _code(levels: Levels, ones: list[Any], zeros: list[Any], flag: str) -> Arms:
    """Complete the codes that the user gave for treatment (`ones`) and control (`zeros`).

    `flag` is the option that names the treatment, for messages.
    """
    names, findings = levels.names, []
    if both := [names[code] for code in ones if code in zeros]:
        raise InputError(
            f"{both[0]!r} is given as both treatment and control in {levels.column!r}."
        )
    rest = [code for code in names if code not in ones + zeros]
    if not (ones or zeros):
        ones, zeros = _evident(levels, flag)
        one, zero = (names[side[0]] if side else "" for side in (ones, zeros))
        if not is_usual_way_round(zero, one):
            findings.append(
                Finding(
                    Kind.CODING,
                    f"In {levels.column!r}, code 1 ({one!r}) was taken as treatment and code 0 "
                    f"({zero!r}) as control.",
                    f"If that looks reversed, give "
                    f"{option(flag, zero or '0')}; if not, {option(flag, one or '1')}.",
                )
            )
    elif len(rest) == 1:  # one side is named, so the only value left is the other
        ones, zeros = ones or rest, zeros or rest
    rest = [code for code in names if code not in ones + zeros]
    indicator = np.select([levels.rows(ones), levels.rows(zeros)], [1.0, 0.0], np.nan)
    treated, control, others = ([names[code] for code in part] for part in (ones, zeros, rest))
    return Arms(indicator, levels.rows(rest), treated, control, others, findings)


def _evident(levels: Levels, flag: str) -> tuple[list[Any], list[Any]]:
    """Treatment and control, where 0 and 1 or the labels' own words say which is which."""
    names = levels.names
    by_code = set(map(value_key, names)) <= {"0", "1"}
    if (is_treatment := meanings(list(names if by_code else names.values()))) is not None:
        ones = list(compress(names, is_treatment))
        return ones, [code for code in names if code not in ones]
    if len(names) > 2:
        return [], []
    if len(names) == 1 and levels.values.isna().any():
        remedy = (
            f"no, fill it in. Then say which value means treatment, with {option(flag, 'VALUE')}"
        )
        if flag == "received_treated":
            remedy = f"untreated, give {option('received_control', '')}; if treated, fill it in"
        raise InputError(
            f"{levels.column!r} has only {levels} and blanks, which are missing. If a blank means "
            f"{remedy}."
        )
    raise InputError(
        f"{levels.column!r} has the values {levels}. Say which means treatment, with "
        f"{option(flag, 'VALUE')}."
    )


def describe_arms(what: str, name: str, arms: Arms) -> list[str]:
    """A sentence on what was taken as treatment, unless that is plainly 1 against 0."""
    is_numbers = not any(map(is_word, arms.treated + arms.control))
    if (
        is_numbers
        and set(map(value_key, arms.treated)) <= {"1"}
        and set(map(value_key, arms.control)) <= {"0"}
    ):
        return []
    treated, control = (listing(side) or "nothing" for side in (arms.treated, arms.control))
    return [f"{what}: {name!r} is {treated}, as against {control}"]
