"""One record for whatever the library has to say about an input or an analysis.

A check makes a `Finding`. The summary, the JSON, the tables and the report then choose among
the findings by their kind and their severity.
"""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import Enum, auto
from inspect import currentframe
from itertools import takewhile
from traceback import walk_stack
from typing import Any, NamedTuple

from slate.errors import InputError, SlateWarning


class Kind(Enum):
    """What a finding is about. A table for a paper prints its notes in this order."""

    READING = auto()  # how a file, a column or an option was read
    CODING = auto()  # which labels were taken as treatment
    VALUES = auto()  # values that look like slips, codes or counts
    LEFT_OUT = auto()  # rows that are not analysed
    ATTRITION = auto()  # arms that lost different shares of their rows
    DESIGN = auto()  # data that do not fit the stated design
    METHOD = auto()  # which estimator was used, and why
    COVARIATES = auto()  # covariates that are collinear, or too many
    VARIANCE = auto()  # a variance that may be too small
    FIRST_STAGE = auto()  # compliance of zero or less
    SETS = auto()  # confidence sets that are empty, impossible or at odds
    SMALL_SAMPLE = auto()  # too few events, clusters or assignments


# These are about the analyst's file and options, so a table for a paper leaves them out.
UNPUBLISHED = (Kind.READING, Kind.VALUES, Kind.COVARIATES)


class Severity(Enum):
    WARNING = auto()  # the input may be wrong: raised as a SlateWarning, and kept in `notes`
    CAUTION = auto()  # the input is sound, but the result needs care: kept in `cautions`
    DETAIL = auto()  # part of the description of the analysis


class Finding(NamedTuple):
    """`text` says what was found. `advice` is what only the analyst needs, which a table omits."""

    kind: Kind
    text: str
    advice: str = ""
    severity: Severity = Severity.WARNING

    def format(self, **values: Any) -> "Finding":
        """Fill in the blanks of a message, as `str.format` does."""
        return self._replace(text=self.text.format(**values), advice=self.advice.format(**values))

    def __str__(self) -> str:
        return f"{self.text} {self.advice}".strip()


def texts(findings: Iterable[Finding], severity: Severity = Severity.WARNING) -> tuple[str, ...]:
    """The findings of one severity in words, each once."""
    return tuple(dict.fromkeys(str(found) for found in findings if found.severity is severity))


def warn(findings: Iterable[Finding]) -> None:
    """Raise each warning among the findings, at the line that called the public function."""
    for text in texts(findings):
        callers = (frame.f_globals.get("__name__", "") for frame, _ in walk_stack(currentframe()))
        ours = takewhile(lambda module: module.startswith(("slate.", "contextlib")), callers)
        warnings.warn(text, SlateWarning, stacklevel=len(list(ours)) + 1)


@contextmanager
def collecting() -> Iterator[list[Finding]]:
    """A list for findings. An error shows the earlier warnings, which may explain it."""
    findings: list[Finding] = []
    try:
        yield findings
    except InputError as error:
        if earlier := texts(findings):
            raise InputError(f"{error} Also: {' '.join(earlier)}") from None
        raise
