"""Check the arguments that are not data: levels, counts, choices and seeds."""

from collections.abc import Collection
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from slate.errors import InputError, listing, suggestion

Seed = int | np.random.Generator | np.random.SeedSequence | None


def _is_number(value: object) -> bool:
    return isinstance(value, float | Real) and not isinstance(value, bool)


def number(name: str, value: Any) -> float:
    if not (_is_number(value) and np.isfinite(float(value))):
        raise InputError(f"{name} is {value!r}. Give a finite number.")
    return float(value)


def share(name: str, value: Any, *, zero: bool = False, one: bool = False) -> float:
    """A number between 0 and 1, each end allowed only on request."""
    if not _is_number(value) or not (
        0 < value < 1 or (zero and value == 0) or (one and value == 1)
    ):
        bounds = ("[" if zero else "(") + "0, 1" + ("]" if one else ")")
        raise InputError(f"{name} is {value!r}. Give a number in {bounds}, like 0.05.")
    return float(value)


def whole(name: str, value: Any, least: int = 1) -> int:
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if not (_is_number(value) and is_whole and value >= least):
        raise InputError(f"{name} is {value!r}. Give a whole number, {least} or more.")
    return int(value)


def choice(name: str, value: object, choices: Collection[str]) -> str:
    for option in choices:
        if isinstance(value, str) and value.casefold() == option.casefold():
            return option
    hint = suggestion(value, choices)
    if get_close_matches(str(value).casefold(), [option.casefold() for option in choices]):
        hint += f" The choices are {listing(choices)}."
    raise InputError(f"{name} is {value!r}. {hint}")


def slopes(value: object) -> str:
    """How the user asks for blocks to be analysed."""
    return choice("slopes", value, ("auto", "common", "within"))


def missing(value: object) -> str:
    return choice("missing", value, ("raise", "drop", "indicate"))


def switch(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} is {value!r}. Give True or False.")
    return bool(value)


def array(name: str, values: Any) -> np.ndarray:
    try:
        return np.asarray(values)
    except ValueError:
        raise InputError(f"{name} has rows of unequal lengths. Give a table.") from None


def several(name: str, values: Any) -> list:
    """One value or a sequence of them, as a list without repeats."""
    found = list(dict.fromkeys(array(name, values).ravel().tolist()))
    if not found:
        raise InputError(f"{name} is empty. Give at least one value.")
    return found


def generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"rng is {rng!r}. Give a whole number, 0 or more, or a NumPy Generator."
        ) from None


class Rule(NamedTuple):
    """The checked settings of the two-stage procedure."""

    alpha: float
    gamma: float
    p_plus: float
    direct: bool


def rule(alpha: float, gamma: float, p_plus: float, far: str) -> Rule:
    return Rule(
        share("alpha", alpha),
        share("gamma", gamma),
        share("p_plus", p_plus),
        choice("far", far, ("closed_form", "direct")) == "direct",
    )
