"""What the tags of a notebook's cells mean on a page."""

import re
from itertools import groupby
from typing import Any

from slate.book.numbering import Cell, markdown_cell, prose

EXERCISE = re.compile(
    r'<b id="(?P<label>[\w-]+)">(?P<name>Exercise[^<]*)</b>: (?P<title>.+) '
    r"\((?P<kind>proof|calculation|code|rerun|analysis|discussion), "
    r"(?P<difficulty>easy|medium|hard)\)$",
    re.MULTILINE,
)
# Folded code, by its tag, and what the fold calls it.
FOLDS = {
    "parameters": "the parameters",
    "injected-parameters": "the parameters of this run",
    "check": "the check",
    "answer-check": "the check for your answer",
}


def tags(cell: Cell) -> list[str]:
    return cell["metadata"].get("tags", [])


def for_page(cells: list[Cell]) -> list[Cell]:
    """The cells with solutions and checks folded, and without the blanks for answers."""
    laid_out: list[Cell] = []
    for is_solution, group in groupby(cells, lambda cell: "solution" in tags(cell)):
        run = list(group)
        if is_solution:
            exercises = list(EXERCISE.finditer(prose(laid_out)))
            title = f"Solution to {exercises[-1]['name']}" if exercises else "Solution"
            start = markdown_cell(f'<details class="solution"><summary>{title}</summary>')
            run = [start, *run, markdown_cell("</details>")]
        laid_out += [cell for cell in run if "answer" not in tags(cell)]
    folded_parameters = any({"parameters", "hide-input"} <= set(tags(cell)) for cell in cells)
    for cell in laid_out:
        for tag in FOLDS.keys() & tags(cell):
            if tag.endswith("check") or folded_parameters:
                _fold(cell["metadata"], FOLDS[tag])
    return laid_out


def _fold(metadata: dict[str, Any], what: str) -> None:
    metadata["tags"] = list(dict.fromkeys([*metadata["tags"], "hide-input"]))
    metadata["mystnb"] = {"code_prompt_show": f"Show {what}", "code_prompt_hide": f"Hide {what}"}
