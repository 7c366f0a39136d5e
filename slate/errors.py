"""The library's one error and one warning, and the pieces that their messages share."""

from collections.abc import Callable, Iterable
from contextvars import ContextVar
from difflib import get_close_matches
from typing import Any


class InputError(ValueError):
    """The input cannot be analysed. The message names the cause and the fix."""


class SlateWarning(UserWarning):
    """A result was computed, but something about it needs the reader's attention."""


def _keyword(name: str, value: str | bool) -> str:
    return f"{name}=True" if value is True else f'{name}="{value}"'


# The command line puts its own spelling here, so that messages name its flags.
option_spelling: ContextVar[Callable[[str, str | bool], str]] = ContextVar(
    "spelling", default=_keyword
)


def option(name: str, value: str | bool) -> str:
    """An option for a message, as this user would type it: missing="drop" or --missing drop."""
    return option_spelling.get()(name, value)


def counted(count: Any, noun: str) -> str:
    """A number with its noun, such as "1 unit" or "1,200 units"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listing(values: Iterable[object], most: int = 6) -> str:
    """Quote a few values for a message, on one line."""
    items = list(values)
    shown = [repr(v[:40]) if isinstance(v, str) else str(v) for v in items[:most]]
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(shown) + more


def suggestion(name: object, choices: Iterable[object]) -> str:
    """Offer the valid name nearest to a wrong one, or else list the valid names."""
    names = {str(choice).casefold(): choice for choice in choices}
    nearest = get_close_matches(str(name).casefold(), names, n=1)
    if nearest:
        return f"Did you mean {names[nearest[0]]!r}?"
    return f"Choose from {listing(names.values(), most=15)}."


def printable(line: str) -> str:
    """Spell out control characters, which a terminal would obey and a file might refuse."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in line)
