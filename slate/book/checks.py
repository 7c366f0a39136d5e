"""Tell a student whether their answer to a code exercise is right, and where it is not."""

import linecache
from collections.abc import Callable, Iterator, Mapping
from numbers import Real
from types import CodeType, FunctionType
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from slate.numerics.confidence_set import ConfidenceSet

# The first line of a solution that redefines its starter.
SOLUTION_MARK = "# The book's solution"


class Case(NamedTuple):
    what: str
    mismatch: str = ""  # empty if the answer is right
    hint: str = ""
    is_blank: bool = False
    is_the_books: bool = False


def case(
    what: str, answer: Callable[[], Any], expected: Any, *, hint: str = "", within: float = 0
) -> Case:
    """Call `answer`, and compare its result with `expected`, for `check` to report.

    Numbers must agree to six digits, or `within` a distance. Tuples, lists, arrays and
    tables are compared entry by entry, and dicts key by key. For a `ConfidenceSet`, its
    (low, high) pairs will do. `what` and `hint` are plain text.
    """
    if any(_is_solution(function) for function in _functions_used(answer, set())):
        return Case(what, is_the_books=True)
    try:
        got = answer()
    except NotImplementedError:
        mismatch = f"Expected {_shown(expected)}, but your code still raises NotImplementedError."
        return Case(what, mismatch, hint, is_blank=True)
    except Exception as error:  # noqa: BLE001 (a student may cause any)
        cause = f"{type(error).__name__}: {error}"
        return Case(what, f"Expected {_shown(expected)}, but your code stopped with {cause}", hint)
    if _agree(got, expected, within):
        return Case(what)
    margin = f" (within {within:g})" if within else ""
    mismatch = f"Expected {_shown(expected)}{margin}, and got {_shown(got)}."
    if got is None:
        mismatch += " Does your function end with `return`?"
    return Case(what, mismatch, hint)


def check(first: Case, *others: Case) -> None:
    """Print one verdict on the cases of an exercise. A wrong answer raises no error.

    Examples
    --------
    >>> def double(x):
    ...     return x + 2
    >>> check(
    ...     case("twice 2", lambda: double(2), 4),
    ...     case("twice 5", lambda: double(5), 10, hint="Multiply."),
    ... )
    Not right yet.
    ✓ twice 2
    ✗ twice 5
      Expected 10, and got 7.
      Hint: Multiply.
    """
    cases = (first, *others)
    if any(found.is_the_books for found in cases):
        print("Not checked: the book's solution has replaced your function.")
        print("Run your own cell again, and then this one.")
    elif all(found.is_blank for found in cases):
        print("Not answered yet. Complete the cell above, run it, and run this one.")
    else:
        print("Not right yet." if any(found.mismatch for found in cases) else "Right!")
        for found in cases:
            print("✗" if found.mismatch else "✓", " ".join(found.what.split()))
            if found.mismatch:
                print(f"  {found.mismatch}")
            if found.hint:
                print("  Hint:", *found.hint.split())


def _agree(got: Any, expected: Any, within: float) -> bool:
    try:
        if isinstance(expected, ConfidenceSet):
            return _agree(_as_set(got).intervals, expected.intervals, within)
        got, expected = _plain(got), _plain(expected)
        if isinstance(expected, Mapping):
            keys = expected.keys()
            return got.keys() == keys and all(_agree(got[k], expected[k], within) for k in keys)
        if isinstance(expected, list):
            pairs = zip(got, expected, strict=True)
            return isinstance(got, list) and all(_agree(*pair, within) for pair in pairs)
        if isinstance(expected, Real):
            close = np.isclose(got, float(expected), 1e-6, within or 1e-9, equal_nan=True)
            return isinstance(got, Real) and bool(close)
        return bool(got == expected)
    except (ArithmeticError, AttributeError, TypeError, ValueError):  # another kind of thing
        return False


def _as_set(pieces: Any) -> ConfidenceSet:
    if isinstance(pieces, ConfidenceSet):
        return pieces
    return ConfidenceSet([pieces] if np.shape(pieces) == (2,) else pieces)


def _plain(value: Any) -> Any:
    """Python's own numbers and lists, in place of NumPy's, pandas' and tuples."""
    if isinstance(value, np.ndarray | np.generic | pd.Series | pd.Index | pd.DataFrame):
        return np.asarray(value).tolist()
    return list(value) if isinstance(value, tuple | range) else value


def _shown(value: Any) -> str:
    brackets = "({})" if isinstance(value, tuple) else "[{}]"
    value = _plain(value)
    if isinstance(value, list):
        rest = [f"… {len(value)} in all"] if len(value) > 12 else []
        return brackets.format(", ".join([*map(_shown, value[:12]), *rest]))
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key!r}: {_shown(item)}" for key, item in value.items()) + "}"
    return format(value, ".7g") if isinstance(value, float | ConfidenceSet) else repr(value)


def _functions_used(function: Any, seen: set[FunctionType]) -> Iterator[FunctionType]:
    """The function, and those of the same notebook that it names, directly or not."""
    if isinstance(function, FunctionType) and function not in seen:
        seen.add(function)
        yield function
        for name in _names(function.__code__):
            used = function.__globals__.get(name)
            if getattr(used, "__module__", None) == function.__module__:
                yield from _functions_used(used, seen)


def _names(code: CodeType) -> set[str]:
    inner = [_names(part) for part in code.co_consts if isinstance(part, CodeType)]
    return set(code.co_names).union(*inner)


def _is_solution(function: FunctionType) -> bool:
    """IPython keeps the text of each cell as if it were a file."""
    return linecache.getline(function.__code__.co_filename, 1).startswith(SOLUTION_MARK)
