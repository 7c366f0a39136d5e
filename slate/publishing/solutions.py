"""Take out of the book what only the lecturer should see, and repair the links to what is gone."""

import re
from collections.abc import Collection

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from slate.book.numbering import edit_prose
from slate.errors import InputError
from slate.publishing.cell_tags import EXERCISE, tags

LECTURERS_GUIDE = "teaching.md"

_LINK = re.compile(r"\[([^\[\]]*)\]\((\w+\.(?:ipynb|md))(?:#[\w-]+)?\)")
_ITEM = re.compile(r" *(?:[-*|]|\d+\.) ")
_SENTENCE_END = re.compile(r"(?<=[.?!]) +(?=[A-Z\[])")


def remove_solutions(notebook: NotebookNode, name: str) -> None:
    """Drop the solutions, leaving room for the answers."""
    kept: list[NotebookNode] = []
    exercise, stray = None, None
    for number, cell in enumerate(notebook.cells, start=1):
        if "solution" in tags(cell):
            if stray:
                raise InputError(
                    f"Cell {stray} of {name} is part of a solution. Tag it 'solution'."
                )
            if exercise:
                kept += _blanks(exercise["kind"], number)
            exercise = None
            continue
        if found := EXERCISE.search(cell.source):
            exercise, stray = found, None
        elif "answer-check" in tags(cell):
            if not exercise:
                # A check after its solution is a bare assertion, which must not stop "Run All".
                cell.metadata["tags"] = sorted({*tags(cell), "raises-exception"})
        elif "starter" not in tags(cell) and any(EXERCISE.search(c.source) for c in kept):
            stray = stray or number
        kept.append(cell)
    notebook.cells = kept
    for count, cell in enumerate((c for c in kept if c.get("execution_count")), start=1):
        for part in (cell, *cell.outputs):
            if "execution_count" in part:
                part.execution_count = count
    edit_prose(notebook.cells, lambda text: drop_mentions(text, LECTURERS_GUIDE))


def _blanks(kind: str, number: int) -> list[NotebookNode]:
    """The cells in which a student answers an exercise. One of code has its starter."""
    code = new_code_cell("# Your analysis", id=f"analysis-{number}", metadata={"tags": ["answer"]})
    text = new_markdown_cell("*Your answer*", id=f"answer-{number}", metadata={"tags": ["answer"]})
    return {"code": [], "analysis": [code, text]}.get(kind, [text])


def linked_files(text: str) -> set[str]:
    return {file for _, file in _LINK.findall(text)}


def unlink(text: str, absent: Collection[str]) -> str:
    """Keep only the words of the links to `absent` files."""
    return _LINK.sub(lambda link: link[1] if link[2] in absent else link[0], text)


def drop_mentions(text: str, file: str) -> str:
    """Leave out each item of a list, row of a table and sentence that links to `file`."""

    def without(block: str) -> str:
        if file not in linked_files(block):
            return block
        sentences = [] if _ITEM.match(block) else _SENTENCE_END.split(" ".join(block.split()))
        kept = " ".join(words for words in sentences if file not in linked_files(words))
        return kept + block[len(block.rstrip()) :] if kept else ""

    # A block is a paragraph or an item, with the lines that continue it.
    blocks = re.split(rf"(?<=\n)(?=\n|{_ITEM.pattern})|(?<=\n\n)", text)
    return "".join(map(without, blocks))
