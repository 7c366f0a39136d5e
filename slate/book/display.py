"""How a chapter shows prose with numbers in it, tables, notices and the library's code.

All of it is plain Markdown, so it reads the same in a notebook, on a page and in print.
"""

import ast
import re
import textwrap
from collections.abc import Callable, Iterator, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import pandas as pd

from slate.book.numbering import installed

Format = str | Callable[[Any], str]

_LIBRARY = Path(__file__).parents[1]
_RENAMED = {"stand_ins": "linearized_outcomes"}  # downloaded notebooks use the old names


def say(text: str) -> None:
    """Show Markdown as prose, so that the numbers in it follow the parameters."""
    publish({"text/markdown": installed().fill(textwrap.dedent(text).strip())})


def written_for(conditions: Mapping[str, bool]) -> None:
    """Show a notice if a run is outside the range that the chapter's text was written for.

    Each key finishes the sentence "The text was written for", and its value says whether
    this run qualifies.
    """
    if unmet := [condition for condition, holds in conditions.items() if not holds]:
        say(
            '<blockquote class="notice">\n\n**This run is outside the chapter\'s range**\n\n'
            f"The text was written for {'; and for '.join(unmet)}. The numbers and figures are "
            "those of this run, but the explanations may not fit them.\n\n</blockquote>"
        )


def table(
    frame: pd.DataFrame,
    caption: str,
    *,
    label: str | None = None,
    formats: Format | Mapping[Any, Format] = ".3f",
    markdown: bool = False,
) -> None:
    """Show a table below its Markdown caption. A missing value is a dash.

    `formats` is a format specification or a function, for all fractional numbers or by
    column. The index is shown unless it is a nameless range. Text in the table is shown
    as it is, unless `markdown` is set.
    """

    def text(value: Any) -> str:
        parts = value if isinstance(value, tuple) else (value,)
        plain = " ".join(", ".join(str(p) for p in parts if p is not None and p != "").split())
        special = r"\|" if markdown else r"[\\`*_\[\]<>|$&~]"
        return re.sub(special, r"\\\g<0>", plain)

    def entry(value: Any, column: Any) -> str:
        if pd.isna(value) is True:
            return "–"
        if isinstance(formats, Mapping) and column in formats:
            form = formats[column]
        elif isinstance(value, Real) and not isinstance(value, Integral):
            form = ".3f" if isinstance(formats, Mapping) else formats
        else:
            return text(value)
        shown = form(value) if callable(form) else format(value, form)
        if isinstance(value, Real):
            shown = re.sub(r"^-(?=[0.]+%?$)", "", shown).replace("-", "−")
            shown = re.sub(r"\binf\b", "∞", shown)
        return text(shown)

    columns = []
    if frame.index.name or not isinstance(frame.index, pd.RangeIndex):
        for level, name in enumerate(frame.index.names):
            columns.append([text(name), ":--", *map(text, frame.index.get_level_values(level))])
    for name, values in frame.items():
        rule = "--:" if pd.api.types.is_numeric_dtype(values) else ":--"
        columns.append([text(name), rule, *(entry(value, name) for value in values)])
    rows = "\n".join(f"| {' | '.join(row)} |" for row in zip(*columns, strict=True))
    title = installed().fill(captioned("Table", label, caption))
    publish({"text/markdown": f"{title}\n\n{rows}"})


def source(*names: str) -> None:
    """Show the library's functions, methods or classes of these names, in one closed fold."""
    found = {
        name: f"From `{file}`:\n\n````python\n{code}\n````" for name, file, code in _definitions()
    }
    absent = "*This version of the library has no function called `{}`.*"
    listings = [found.get(_RENAMED.get(name, name), absent.format(name)) for name in names]
    start = '<details class="listing"><summary>The library\'s code</summary>'
    publish({"text/markdown": "\n\n".join([start, *listings, "</details>"])})


def _definitions() -> Iterator[tuple[str, str, str]]:
    for path in sorted([*_LIBRARY.glob("beyond/*.py"), *_LIBRARY.glob("method/*.py")]):
        text = path.read_text(encoding="utf-8")
        top = ast.parse(text).body
        methods = [part for node in top if isinstance(node, ast.ClassDef) for part in node.body]
        for node in (*methods, *top):
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                start = min(part.lineno for part in (node, *node.decorator_list))
                code = "\n".join(text.split("\n")[start - 1 : node.end_lineno])
                yield node.name, path.relative_to(_LIBRARY.parent).as_posix(), textwrap.dedent(code)


def captioned(kind: str, label: str | None, caption: str) -> str:
    name = f'<b id="{label}">{kind}</b>.' if label else f"**{kind}.**"
    return " ".join([name, *caption.split()])


def publish(data: dict[str, str], metadata: dict[str, Any] | None = None) -> None:
    from IPython.display import display

    display(data, metadata=metadata, raw=True)
