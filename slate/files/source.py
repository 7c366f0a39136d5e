"""What every format's reader hands over, and the limits and failures that they share."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib import import_module
from types import ModuleType
from typing import Any

import pandas as pd

from slate.errors import InputError, listing, option, suggestion
from slate.findings import Finding, Kind
from slate.inputs.cells import label_key
from slate.inputs.notation import mark_shown
from slate.inputs.other_libraries import with_plain_categories
from slate.inputs.raw import Origin, Raw

MAX_MEGABYTES = 200
MAX_CELLS = 50_000_000


@dataclass(frozen=True)
class Source:
    """A table as its file stores it. Columns are known by position, as names may repeat."""

    names: Sequence[Any]  # none, if the file holds no table
    # read(positions, plain) gives those columns, indexed by the file's rows. Those that
    # `plain` lists, each with its decimal mark, may come as floats if every cell is one.
    read: Callable[[Sequence[int], Mapping[int, str]], Mapping[int, pd.Series]]
    origin: Origin = "typed file"
    head: Mapping[int, Sequence[Any]] = field(default_factory=dict)  # of columns that have text
    separator: str | None = None
    value_labels: Mapping[int, Mapping[Any, str]] = field(default_factory=dict)
    variable_labels: Mapping[int, str] = field(default_factory=dict)
    faults: Mapping[int, str] = field(default_factory=dict)  # why a column cannot be used
    findings: Sequence[Finding] = ()

    def columns(
        self, names: Mapping[int, Any], decimal: str | None, numeric: Collection[int] = ()
    ) -> dict[int, Raw]:
        """The columns at these positions. Those in `numeric` are not wanted as labels."""
        shown = {position: mark_shown(cells) for position, cells in self.head.items()}
        marks = {mark for mark in shown.values() if mark} | set("." * (self.separator == ","))
        if not marks and self.separator == ";":  # as is usual where the decimal mark is a comma
            marks = {".", ","}
        plain = {p: m for p in numeric if (m := shown.get(p)) and decimal in (None, m)}
        cells = self.read(sorted(names), plain)
        return {
            position: Raw(
                f"column {name!r}",
                cells[position].rename(name),
                self.origin,
                self.value_labels.get(position, {}),
                frozenset(marks),
                decimal,
            )
            for position, name in names.items()
        }


NO_TABLE = Source([], lambda positions, plain: {})


def in_memory(table: pd.DataFrame) -> Source:
    return Source(
        list(table.columns),
        lambda positions, _: {p: with_plain_categories(table.iloc[:, p]) for p in positions},
        "memory",
    )


def numbered(cells: Any) -> pd.Series:
    """A column whose rows count from 1."""
    return pd.Series(cells).set_axis(range(1, len(cells) + 1))


def matching_sheets(names: Collection[str], sheet: str | None) -> list[str]:
    matches = [name for name in names if sheet is None or label_key(name) == label_key(sheet)]
    if sheet is not None and not matches:
        raise InputError(f"The file has no sheet {sheet!r}. {suggestion(sheet, names)}")
    return matches


def choose_table(
    tables: Mapping[str, Source], wanted: Collection[str], findings: list[Finding]
) -> Source:
    """The first table that has the most of the `wanted` columns."""
    keys = set(map(label_key, wanted))
    found = {n: len(keys & set(map(label_key, t.names))) for n, t in tables.items() if t.names}
    if not found:
        return NO_TABLE
    first, *others = (name for name in found if found[name] == max(found.values()))
    if others:
        findings.append(
            Finding(
                Kind.READING,
                f"Read the sheet {first!r}, not {listing(others)}.",
                f"Choose with {option('sheet', 'NAME')}.",
            )
        )
    return tables[first]


def check_size(size: int, what: str) -> None:
    if size > MAX_MEGABYTES * 10**6:
        raise InputError(
            f"{what} is over the limit of {MAX_MEGABYTES} MB. Save only the columns "
            "you need, or load it with pandas and call slate.read_trial."
        )


def check_cells(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{rows:,} rows of {columns:,} columns are over the limit of {MAX_CELLS:,} cells. "
            "Use fewer, or load the file with pandas and call slate.read_trial."
        )


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Turn the many ways in which a parser fails on a damaged file into one."""
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a parser written in Rust raises no mere Exception
        raise InputError(
            f"The file is not a readable {kind}: it may be damaged, protected by a "
            "password or in another format. Save it again as CSV."
        ) from error


def optional(module: str, kind: str) -> ModuleType:
    try:
        return import_module(module)
    except ModuleNotFoundError:
        package = module.partition(".")[0]
        raise InputError(
            f"Reading {kind} files needs {package}. Install it with: pip install {package}"
        ) from None
