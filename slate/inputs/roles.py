"""Make sense of the names and values that a person types, and of what each column is for."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from slate.errors import InputError, listing, option, suggestion
from slate.inputs.cells import as_text, name_key
from slate.inputs.reading import Use


def find_name(name: str, among: Iterable[object]) -> int:
    """The place of a name, which may be typed in any letter case."""
    names = list(among)
    exact = [i for i, other in enumerate(names) if other == name]
    found = exact or [i for i, n in enumerate(names) if name_key(n) == name_key(name)]
    if not found:
        raise InputError(f"There is no column {name!r}. {suggestion(name, names)}")
    if len(found) > 1:
        raise InputError(f"{len(found)} columns are named {name!r}. Rename all but one.")
    return found[0]


def as_list(typed: Any, known: Iterable[object] = ()) -> list[str]:
    """A list from None, one value, several, or text with commas that is not itself `known`."""
    if typed is None:
        return []
    if isinstance(typed, str) and "," in typed and name_key(typed) not in map(name_key, known):
        return [item.strip() for item in typed.split(",") if item.strip()]
    items = typed if isinstance(typed, Iterable) and not isinstance(typed, str) else [typed]
    return [item if isinstance(item, str) else as_text(item) for item in items]


def has_blank(typed: Any) -> bool:
    """Whether one of the values is "", which stands for a blank cell."""
    return not all(map(str.strip, as_list(typed)))


class Names:
    """The columns in use, each under the first spelling that was typed for it."""

    def __init__(self, available: Sequence[Any]) -> None:
        self.available = available
        self.positions: dict[str, int] = {}

    def add(self, typed: Any) -> tuple[str, ...]:
        """Find the columns that the user typed, and give their names without repeats."""
        found = []
        for name in filter(str.strip, as_list(typed, self.available)):
            spelled, position = self._spelled(name)
            self.positions[spelled] = position
            found.append(spelled)
        return tuple(dict.fromkeys(found))

    def conditions(self, where: Any) -> dict[str, list[str]]:
        """The values to keep in each column, from a mapping or from NAME=VALUE."""
        if isinstance(where, Mapping):
            pairs = [
                (name, value) for name in where for value in as_list(where[name], [where[name]])
            ]
        else:
            items = re.split(r",(?=[^,]*=)", where) if isinstance(where, str) else as_list(where)
            pairs = [self._condition(item.strip()) for item in items if item.strip()]
        found: dict[str, list[str]] = {}
        for name, value in pairs:
            found.setdefault(self.add([name])[0], []).append(value)
        return found

    def missing_codes(self, na: Any, is_held: Callable[[str], bool]) -> list[tuple[Any, str]]:
        """Each value declared missing, after the name of its column or else None.

        Commas separate values, unless the table holds the whole, as it may 99,9.
        """
        if isinstance(na, Mapping):
            pairs: list[tuple[Any, str]] = [
                (n, value) for n in na for value in as_list(na[n], [na[n]])
            ]
        else:
            could_be_one = isinstance(na, str) and "," in (value := na.rpartition("=")[2])
            is_whole = could_be_one and is_held(value)
            items = as_list([na] if is_whole else na)
            if na is not None and not items:  # like "", an empty list says that NA is a label
                items = [""]
            pairs = [self._condition(item) if "=" in item else (None, item) for item in items]
        return [(n if n is None else self._spelled(n)[0], value) for n, value in pairs]

    def _spelled(self, name: str) -> tuple[str, int]:
        position = find_name(name, self.available)
        return next((n for n, p in self.positions.items() if p == position), name), position

    def _condition(self, text: str) -> tuple[str, str]:
        """Split NAME=VALUE."""
        splits = [(text[: at.start()], text[at.end() :]) for at in re.finditer("=", text)]
        splits = [(name, value) for name, value in splits if name.strip()]
        if not splits:
            raise InputError(f"{text!r} is not of the form NAME=VALUE.")
        keys = set(map(name_key, self.available))  # a name may have an = of its own
        return next((pair for pair in splits if name_key(pair[0]) in keys), splits[0])


class Roles(NamedTuple):
    """The names of the columns given to each argument of `read_trial`."""

    outcome: tuple[str, ...]
    received: tuple[str, ...]  # one or none
    assigned: tuple[str, ...]
    covariates: tuple[str, ...]
    blocks: tuple[str, ...]
    clusters: tuple[str, ...]
    rerandomized: tuple[str, ...]
    weights: tuple[str, ...]
    categorical: tuple[str, ...]
    numeric: tuple[str, ...]

    @property
    def main(self) -> tuple[str, ...]:
        return self.outcome + self.received + self.assigned

    @property
    def background(self) -> tuple[str, ...]:
        """The columns that were fixed before assignment."""
        return self.covariates + self.rerandomized + self.blocks + self.clusters + self.weights

    def uses(self) -> dict[str, Use]:
        """What to ask of each column but the arms. A later line overrules an earlier."""
        uses: dict[str, Use] = {
            **dict.fromkeys(self.outcome + self.background, "covariate"),
            **dict.fromkeys(self.outcome + self.numeric + self.weights, "numbers"),
            **dict.fromkeys(self.categorical, "categories"),
            **dict.fromkeys(self.blocks + self.clusters, "identifiers"),
        }
        for name in self.categorical:
            if uses[name] == "identifiers":
                uses[name] = "cased identifiers"
        return {name: uses[name] for name in uses if name not in self.received + self.assigned}


def find_roles(names: Names, where: Any, **typed: Any) -> tuple[Roles, dict[str, list[str]]]:
    """The columns that the user `typed` for each role, and the values of any subgroup."""
    roles = Roles(**{role: names.add(typed[role]) for role in Roles._fields})
    conditions = names.conditions(where)
    for role, columns in zip(("outcome", "received", "assigned"), roles, strict=False):
        if (not columns and role != "received") or (len(columns) > 1 and role != "outcome"):
            raise InputError(
                f"Name one column with {option(role, 'NAME')}. "
                f"The columns are {listing(names.available, most=15)}."
            )
    labels = roles.categorical + roles.blocks + roles.clusters
    if len(roles.weights) > 1 or set(roles.weights) & set(labels):
        raise InputError(f"Name one column of numbers with {option('weights', 'NAME')}.")
    for name in (*roles.background, *conditions):
        if name in roles.main:
            raise InputError(
                f"{name!r} is also the outcome, received or assigned. Use only variables "
                "that were fixed before assignment."
            )
    for name in roles.categorical + roles.numeric:
        is_numeric = name in roles.numeric
        if is_numeric and name in roles.categorical:
            raise InputError(f"{name!r} is given as both categorical and numeric. Choose one.")
        if name not in roles.background and not (is_numeric and name in roles.main):
            raise InputError(
                f"{name!r} is given as {'numeric' if is_numeric else 'categorical'}, but is "
                f"not a covariate. Add {option('covariates', name)}."
            )
    return roles, conditions
