"""Read the two formats that need an optional package: R's data frames, and Parquet."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from importlib import import_module
from io import BytesIO
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from slate.errors import InputError
from slate.files.source import Source, check_cells, check_size, matching_sheets, numbered, parsing
from slate.inputs.cells import tidy

# The parser makes an object of every string in the file, in use or not.
MAX_STRINGS = 2_000_000
_STRING_STARTS = (b"\0\x04\0\x09\0\0", b"\0\0\x80\x09\0\0", b"\0\0\x40\x09\0\0", b"\0\0\0\x09\xff")
_VECTORS = ("LGL", "INT", "REAL", "STR")


def open_r(content: bytes, sheet: str | None, encoding: str | None) -> dict[str, Source]:
    """The data frame in an .rds file, or those in a list or in an .rda file."""
    rdata = _import_reader("rdata", "R")
    if sum(map(content.count, _STRING_STARTS)) > MAX_STRINGS:
        raise InputError(
            f"The R file is over the limit of {MAX_STRINGS:,} strings. Save only the columns "
            "you need, or make factors of its text."
        )

    def values(node: Any) -> Any:
        if node.info.type.name != "STR":
            return node.value
        convert = rdata.conversion.convert_char
        return [convert(each, default_encoding=encoding or "utf-8") for each in node.value]

    def attributes(node: Any) -> dict[str, Any]:
        found = {}
        for name, each in _pairs(node.attributes):
            if each.info.type.name in _VECTORS:
                found[name] = values(each)
                if name == "labels":  # haven's: the codes, named by their labels
                    names = attributes(each).get("names", ())
                    found[name] = dict(zip(list(found[name]), map(tidy, names), strict=False))
        return found

    def table(node: Any) -> Source:
        names = attributes(node)["names"]
        described = list(map(attributes, node.value))
        unusable = {
            position: f"Column {names[position]!r} holds lists or a matrix. Give one value a row."
            for position, column in enumerate(node.value)
            if column.info.type.name not in _VECTORS
            or np.prod(described[position].get("dim", [1])[1:]) != 1
        }
        plain = [column for position, column in enumerate(node.value) if position not in unusable]
        n = len(plain[0].value) if plain else 0

        def read(positions: Sequence[int], _: Mapping[int, str]) -> dict[int, pd.Series]:
            check_cells(n, len(positions))
            with parsing("R file"), warnings.catch_warnings(action="ignore"):
                return {p: numbered(_cells(values(node.value[p]), described[p])) for p in positions}

        return Source(
            names,
            read,
            value_labels={
                p: each["labels"] for p, each in enumerate(described) if "labels" in each
            },
            variable_labels={
                p: tidy(str(each["label"][0]))
                for p, each in enumerate(described)
                if "label" in each
            },
            unusable=unusable,
        )

    with parsing("R file"), warnings.catch_warnings(action="ignore"):
        top = rdata.parser.parse_data(content).object
        if top.info.type.name == "LIST":
            objects = dict(_pairs(top))
        elif "data.frame" in (described := attributes(top)).get("class", ()):
            objects = {"data": top}
        else:
            objects = dict(zip(described.get("names", ()), top.value, strict=False))
        frames = {
            name: node
            for name, node in objects.items()
            if getattr(node, "attributes", None)
            and "data.frame" in attributes(node).get("class", ())
        }
        return {name: table(frames[name]) for name in matching_sheets(frames, sheet)}


def _pairs(node: Any) -> Iterator[tuple[str, Any]]:
    """The names and the values in one of R's linked lists."""
    while node is not None and node.info.type.name == "LIST":
        symbol = node.tag.referenced_object or node.tag
        yield symbol.value.value.decode(errors="replace"), node.value[0]
        node = node.value[1]


def _cells(values: Any, attributes: Mapping[str, Any]) -> pd.Series:
    """A vector as R would show it, without the values that haven declares missing."""
    classes = attributes.get("class", ())
    if "factor" in classes:
        levels = pd.Series([None, *attributes["levels"]], dtype=object).to_numpy()
        return pd.Series(levels[np.ma.filled(values, 0)], dtype="category")
    if "integer64" in classes:
        whole = np.asarray(values, dtype=np.float64).view(np.int64)
        return pd.Series(whole, dtype=object).mask(whole == np.iinfo(np.int64).min)
    if isinstance(values, list):
        cells = pd.Series(values, dtype=object)
    else:
        cells = pd.Series(values.tolist() if np.ma.is_masked(values) else np.asarray(values))
    if "Date" in classes or "POSIXct" in classes:
        return pd.to_datetime(cells, unit="D" if "Date" in classes else "s", errors="coerce")
    if "na_values" in attributes:
        cells = cells.mask(cells.isin(list(attributes["na_values"])))
    if "na_range" in attributes:
        cells = cells.mask(cells.between(*attributes["na_range"]))
    return cells


def open_parquet(content: bytes) -> Source:
    parquet = _import_reader("pyarrow.parquet", "Parquet")
    with parsing("Parquet file"):
        file = parquet.ParquetFile(BytesIO(content))
        schema, details = file.schema_arrow, file.metadata
        names = [name for name in schema.names if not name.startswith("__index_level_")]
        described = (schema.pandas_metadata or {}).get("columns", [])
        categorical = {
            each["field_name"] for each in described if each["pandas_type"] == "categorical"
        }
        # Kept as a dictionary, text that repeats takes its room only once.
        texts = [field.name for field in schema if str(field.type).endswith("string")]
        file = parquet.ParquetFile(BytesIO(content), read_dictionary=texts)

    def column(name: str) -> pd.Series:
        # As objects, long whole numbers keep every digit beside a missing value.
        cells = file.read([name])[name].to_pandas(integer_object_nulls=True)
        if name in categorical:
            return numbered(cells.astype("category"))
        return numbered(cells.astype(object) if name in texts else cells)

    def read(positions: Sequence[int], _: Mapping[int, str]) -> dict[int, pd.Series]:
        check_cells(details.num_rows, len(positions))
        with parsing("Parquet file"):
            chosen = {names[position] for position in positions}
            groups = map(details.row_group, range(details.num_row_groups))
            parts = (group.column(k) for group in groups for k in range(group.num_columns))
            size = sum(p.total_uncompressed_size for p in parts if p.path_in_schema in chosen)
            check_size(size, "Unpacked, the part of the file in use")
            return {position: column(names[position]) for position in positions}

    return Source(names, read)


def _import_reader(module: str, kind: str) -> ModuleType:
    try:
        return import_module(module)
    except ModuleNotFoundError:
        package = module.partition(".")[0]
        raise InputError(
            f"Reading {kind} files needs {package}. Install it with: pip install {package}"
        ) from None
