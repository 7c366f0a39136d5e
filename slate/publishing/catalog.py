"""List the chapters, and read and set their parameters.

This needs none of the book's dependencies.
"""

import ast
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from slate.book.numbering import HEADING_NUMBER, read_cells
from slate.errors import InputError, suggestion
from slate.sources import pages


class Parameter(NamedTuple):
    name: str
    default: Any
    meaning: str


class Chapter(NamedTuple):
    name: str
    title: str
    path: Path
    parameters: dict[str, Parameter]


def chapters(root: Path) -> dict[str, Chapter]:
    """The notebooks of the book at `root` by name, in the order of its contents."""
    return {path.stem: _describe(path) for path in pages(root) if path.suffix == ".ipynb"}


def find_chapter(name: str, book: dict[str, Chapter]) -> Chapter:
    try:
        return book[name.removesuffix(".ipynb")]
    except KeyError:
        raise InputError(f"There is no chapter {name!r}. {suggestion(name, book)}") from None


def with_defaults(code: str, values: Mapping[str, Any]) -> str:
    """The code of a parameters cell with other values, and the same comments."""
    lines = code.encode().splitlines(keepends=True)  # the parser counts columns in bytes
    for statement in reversed(ast.parse(code).body):
        name, old = statement.targets[0].id, statement.value  # type: ignore[attr-defined]
        if name in values:
            first, last = old.lineno - 1, old.end_lineno - 1
            before, after = lines[first][: old.col_offset], lines[last][old.end_col_offset :]
            lines[first : last + 1] = [before + _literal(values[name]).encode() + after]
    return b"".join(lines).decode()


def _literal(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key!r}: {_literal(item)}" for key, item in value.items()) + "}"
    return ast.unparse(ast.Constant(value))  # unlike repr, this can write infinity


def _describe(path: Path) -> Chapter:
    cells = read_cells(path)
    prose = "\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "markdown")
    title = re.search(rf"^# (?:{HEADING_NUMBER})?(.+)", prose, re.MULTILINE)
    code = ["".join(c["source"]) for c in cells if "parameters" in c["metadata"].get("tags", ())]
    parameters = {found.name: found for found in _parameters("\n".join(code), path.name)}
    return Chapter(path.stem, title[1] if title else path.stem, path, parameters)


def _parameters(code: str, filename: str) -> Iterator[Parameter]:
    lines, previous_end = code.split("\n"), 0
    for statement in ast.parse(code).body:
        try:
            (target,) = statement.targets  # type: ignore[attr-defined]
            name, default = target.id, ast.literal_eval(statement.value)  # type: ignore[attr-defined]
        except (AttributeError, ValueError):
            raise InputError(
                f"The parameters cell of {filename} has {ast.unparse(statement)!r}. "
                "Write each parameter as name = literal."
            ) from None
        end = statement.end_lineno or statement.lineno
        # The parser counts columns in bytes.
        beside = lines[end - 1].encode()[statement.end_col_offset :].decode()
        above = lines[previous_end : statement.lineno - 1]
        comments = [beside] if "#" in beside else above
        meaning = " ".join(" ".join(line.partition("#")[2] for line in comments).split())
        yield Parameter(name, default, meaning)
        previous_end = end
