"""What every format's reader hands over, and the limits and failures that they share."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import pandas as pd

from slate.errors import InputError, listing, option, suggestion
from slate.findings import Finding, Kind
from slate.inputs.cells import Origin, RawColumn, name_key
from slate.inputs.columns import with_plain_categories
from slate.inputs.numbers import mark_shown

MAX_MEGABYTES = 200
MAX_CELLS = 50_000_000


class Source(NamedTuple):
    """A table as its file stores it. Columns are known by position, as names may repeat."""

    names: Sequence[Any]  # none, if the file holds no table
    # read(positions, marks) gives those columns, indexed by the file's rows. In delimited text,
    # one whose decimal mark is in `marks` may come as floats, which saves time and memory.
    read: Callable[[Sequence[int], Mapping[int, str]], Mapping[int, pd.Series]]
    origin: Origin = "typed file"
    head: Mapping[int, Iterable[Any]] = {}  # each column's first cells, which show the decimal mark
    separator: str | None = None
    value_labels: Mapping[int, Mapping[Any, str]] = {}
    variable_labels: Mapping[int, str] = {}
    unusable: Mapping[int, str] = {}  # why a column cannot be used
    findings: Sequence[Finding] = ()

    def columns(
        self, names: Mapping[int, Any], decimal: str | None, numeric: Collection[int] = ()
    ) -> dict[int, RawColumn]:
        """The columns at these positions, under these names. `numeric` ones are not labels."""
        shown = {p: mark for p, cells in self.head.items() if (mark := mark_shown(cells))}
        marks = set(shown.values())
        if self.separator == ",":
            marks.add(".")
        elif self.separator == ";" and not marks:  # as is usual where the decimal mark is a comma
            marks = {".", ","}
        sure = {p: shown[p] for p in numeric if p in shown and decimal in (None, shown[p])}
        cells = self.read(sorted(names), sure)
        return {
            position: RawColumn(
                f"column {name!r}",
                cells[position].rename(name),
                self.origin,
                self.value_labels.get(position, {}),
                frozenset(marks),
                decimal,
            )
            for position, name in names.items()
        }


NO_TABLE = Source([], lambda positions, _: {})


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
    matches = [name for name in names if sheet is None or name_key(name) == name_key(sheet)]
    if sheet is not None and not matches:
        raise InputError(f"The file has no sheet {sheet!r}. {suggestion(sheet, names)}")
    return matches


def choose_table(
    tables: Mapping[str, Source], wanted: Collection[str], findings: list[Finding]
) -> Source:
    """The first table that has the most of the `wanted` columns."""
    keys = set(map(name_key, wanted))
    found = {n: len(keys & set(map(name_key, t.names))) for n, t in tables.items() if t.names}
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
