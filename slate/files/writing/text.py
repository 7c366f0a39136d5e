"""The table of results as text: in Markdown, and for the terminal."""

import re
import textwrap

from slate.analysis.summary import WIDTH, aligned
from slate.errors import printable
from slate.files.writing.paper_table import PaperTable, cells


def escape_markdown(words: str) -> str:
    """Markdown that shows these words as they are."""
    return re.sub(r"[\\`*_{}\[\]<>|$&#~!@^]", r"\\\g<0>", printable(words))


def _columns(table: PaperTable) -> dict[str, list[str]]:
    """The numbers, under their headings."""
    rows = [cells(row.fit) for row in table.rows]
    columns = {
        "Control mean": [row.control_mean for row in rows],
        "Effect of assignment": [" ".join(row.assignment) for row in rows],
        "Effect on compliers": [" ".join(row.effect) for row in rows],
        table.set_heading: [" ∪ ".join(row.pieces) for row in rows],
        "p": [row.pvalue for row in rows],
        "n": [row.n for row in rows],
    }
    if not table.has_compliers:
        del columns["Effect on compliers"]
    return columns


def as_markdown(table: PaperTable) -> str:
    names = [f"{escape_markdown(row.title)} {row.marks}".strip() for row in table.rows]
    columns = _columns(table)
    headings = [f"*{name}*" if name in ("p", "n") else name for name in columns]
    rows = [["Outcome", *headings], [":--", *["--:"] * len(columns)]]
    rows += map(list, zip(names, *columns.values(), strict=True))
    grid = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return "\n\n".join([f"**{table.caption}**", grid, *map(escape_markdown, table.notes)]) + "\n"


def for_terminal(table: PaperTable) -> str:
    """The same, with both arms' means."""
    columns = {
        "Outcome": [f"{printable(row.title)} {row.marks}".strip() for row in table.rows],
        "Treatment mean": [cells(row.fit).treatment_mean for row in table.rows],
        **_columns(table),
    }
    grid = "\n".join(aligned([list(columns), *zip(*columns.values(), strict=True)]))
    notes = "\n".join(textwrap.fill(note, WIDTH) for note in table.notes)
    return f"{table.caption}\n\n{grid}\n\n{notes}"
