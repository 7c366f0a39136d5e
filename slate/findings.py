"""One record for whatever the library has to say about an input or an analysis.

A check makes a `Finding`. The summary, the JSON, the tables and the report then choose among
the findings by their kind and their severity, and never by their words.
"""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import Enum, auto
from typing import Any, NamedTuple

from slate.errors import InputError, SlateWarning


class Kind(Enum):
    """What a finding is about."""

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


class Severity(Enum):
    WARNING = auto()  # the input may be wrong: raised as a SlateWarning, and kept in `notes`
    CAUTION = auto()  # the input is sound, but the result needs care: kept in `cautions`
    DETAIL = auto()  # part of the description of the analysis


class Finding(NamedTuple):
    """`text` says what was found. `advice` is for the analyst, so a published table omits it."""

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
        warnings.warn(text, SlateWarning, stacklevel=3)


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
