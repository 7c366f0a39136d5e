"""Make sense of the names and values that a person types to describe a file."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from slate.errors import InputError, suggestion
from slate.inputs.cells import as_text, label_key


def find_name(name: str, among: Iterable[object]) -> int:
    """The place of a name, which may be typed in any letter case."""
    names = list(among)
    exact = [i for i, other in enumerate(names) if other == name]
    found = exact or [i for i, n in enumerate(names) if label_key(n) == label_key(name)]
    if not found:
        raise InputError(f"There is no column {name!r}. {suggestion(name, names)}")
    if len(found) > 1:
        raise InputError(f"{len(found)} columns are named {name!r}. Rename all but one.")
    return found[0]


def as_list(typed: Any, known: Iterable[object] = ()) -> list[str]:
    """A list from None, one value, several, or text with commas that is not itself `known`."""
    if typed is None:
        return []
    if isinstance(typed, str) and "," in typed and label_key(typed) not in map(label_key, known):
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
        found = []
        for name in filter(str.strip, as_list(typed, self.available)):
            spelled, position = self._spelled(name)
            self.positions[spelled] = position
            found.append(spelled)
        return tuple(dict.fromkeys(found))

    def conditions(self, where: Any) -> dict[str, list[str]]:
        """The values to keep in each column, from a mapping or from NAME=VALUE."""
        if isinstance(where, Mapping):
            pairs = [(name, value) for name in where for value in _values(where[name])]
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
            pairs: list[tuple[Any, str]] = [(n, value) for n in na for value in _values(na[n])]
        else:
            is_whole = isinstance(na, str) and "," in na and is_held(na.rpartition("=")[2])
            items = as_list([na] if is_whole else na) or [""] * (na is not None)
            pairs = [self._condition(item) if "=" in item else (None, item) for item in items]
        return [(n if n is None else self._spelled(n)[0], value) for n, value in pairs]

    def _spelled(self, name: str) -> tuple[str, int]:
        position = find_name(name, self.available)
        return next((n for n, p in self.positions.items() if p == position), name), position

    def _condition(self, text: str) -> tuple[str, str]:
        splits = [(text[: at.start()], text[at.end() :]) for at in re.finditer("=", text)]
        splits = [(name, value) for name, value in splits if name.strip()]
        if not splits:
            raise InputError(f"{text!r} is not of the form NAME=VALUE.")
        keys = set(map(label_key, self.available))  # a name may have an = of its own
        return next((pair for pair in splits if label_key(pair[0]) in keys), splits[0])


def _values(typed: Any) -> list[str]:
    return as_list(typed, known=[typed])
