"""What the tags of a notebook's cells mean on a page, and in Jupyter."""

import re
from itertools import groupby
from typing import Any

from nbformat.v4 import new_code_cell, new_markdown_cell

from slate.book import VERSION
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

# A handout or a site knows the name of its wheel, and writes it in place of this.
ANY_WHEEL = "slate_compendium-*.whl"

_JUPYTER_ONLY = "jupyter-only"  # the tag of the cells that `for_jupyter` adds
_IMPORTS_SLATE = re.compile(r"^(?:from|import) slate\b", re.MULTILINE)
_INSTALLATION_CHECK = f'''\
# Says how to install the library if it is missing. It installs nothing.
try:
    from slate.book import VERSION
except (ImportError, SyntaxError):  # or another package is called slate
    VERSION = ()
if VERSION < {VERSION}:
    raise ImportError("""This notebook needs the book's library.
Do not run `pip install slate`, which is someone else's package.
Download the library's .whl file from "Run this chapter" on the book's website,
or take it from your handout. Put it beside this notebook (in Colab, drag it
into the Files pane). Run these lines in a new cell, then restart the kernel:

%pip uninstall --quiet --yes slate slate-compendium
%pip install ./{ANY_WHEEL}
""")'''


def tags(cell: Cell) -> list[str]:
    return cell["metadata"].get("tags", [])


def for_page(cells: list[Cell]) -> list[Cell]:
    """The cells with solutions and checks folded, and without what serves only in Jupyter."""
    cells = [cell for cell in cells if not {_JUPYTER_ONLY, "answer"} & set(tags(cell))]
    laid_out: list[Cell] = []
    for is_solution, group in groupby(cells, lambda cell: "solution" in tags(cell)):
        run = list(group)
        if is_solution:
            exercises = list(EXERCISE.finditer(prose(laid_out)))
            title = f"Solution to {exercises[-1]['name']}" if exercises else "Solution"
            start = markdown_cell(f'<details class="solution"><summary>{title}</summary>')
            run = [start, *run, markdown_cell("</details>")]
        laid_out += run
    folded_parameters = any({"parameters", "hide-input"} <= set(tags(cell)) for cell in cells)
    for cell in laid_out:
        for tag in FOLDS.keys() & tags(cell):
            if tag.endswith("check") or folded_parameters:
                _fold(cell["metadata"], FOLDS[tag])
        if "answer-check" in tags(cell):  # its verdict asks the reader to run a cell
            tags(cell).append("remove-output")
    return laid_out


def _fold(metadata: dict[str, Any], what: str) -> None:
    metadata["tags"] = list(dict.fromkeys([*metadata["tags"], "hide-input"]))
    metadata["mystnb"] = {"code_prompt_show": f"Show {what}", "code_prompt_hide": f"Hide {what}"}


def for_jupyter(cells: list[Cell]) -> list[Cell]:
    """The cells with a check of the installation, and each solution under a folded heading."""
    cells = [cell for cell in cells if _JUPYTER_ONLY not in tags(cell)]
    laid_out: list[Cell] = []
    for is_solution, group in groupby(cells, lambda cell: "solution" in tags(cell)):
        run = list(group)
        if is_solution:
            # JupyterLab folds everything up to the next heading, so an empty one follows.
            start, end = _solution_heading("Solution"), _solution_heading("&nbsp;")
            start["metadata"]["jp-MarkdownHeadingCollapsed"] = True
            run = [start, *run, end]
        laid_out += run
    for place, cell in enumerate(laid_out):
        if cell["cell_type"] == "code" and _IMPORTS_SLATE.search(cell["source"]):
            metadata = {"tags": [_JUPYTER_ONLY, "hide-input"]}
            laid_out.insert(place, new_code_cell(_INSTALLATION_CHECK, metadata=metadata))
            break
    return laid_out


def _solution_heading(title: str) -> Cell:
    return new_markdown_cell(f"#### {title}", metadata={"tags": [_JUPYTER_ONLY, "solution"]})
