"""A chapter explains only what the numbers of that run show."""

import ast

import nbformat
import papermill

from slate.sources import CHAPTERS

NOTICE = "outside the chapter's range"
SMALL_ARM = "written for at least 20 units in each arm"
SMALL_STUDY = {"populations": 3, "draws": 300, "n_jobs": 1}


def stored(chapter):
    return nbformat.read(CHAPTERS / f"{chapter}.ipynb", 4).cells


def cell_functions(code):
    """The text of each function that a cell defines, by name."""
    lines = code.split("\n")
    return {
        node.name: "\n".join(lines[node.lineno - 1 : node.end_lineno])
        for node in ast.parse(code).body
        if isinstance(node, ast.FunctionDef)
    }


def code_cells(chapter):
    return [cell.source for cell in stored(chapter) if cell.cell_type == "code"]


def functions(chapter):
    """The same for a whole chapter."""
    return {k: text for code in code_cells(chapter) for k, text in cell_functions(code).items()}


def shown(cells):
    """The text that the cells print or say."""
    outputs = [output for cell in cells for output in cell.get("outputs", ())]
    texts = [
        o.get("text") or o.data.get("text/markdown") or o.data.get("text/plain", "")
        for o in outputs
    ]
    return " ".join(" ".join(texts).split())


def assert_explains(chapter, parameters, said, gone, never=()):
    """A rerun says `said`, drops the defaults' `gone`, and like the defaults lacks `never`."""
    path = CHAPTERS / f"{chapter}.ipynb"
    cells = papermill.execute_notebook(path, None, parameters, progress_bar=False).cells
    after, before = shown(cells), shown(stored(chapter))
    fixed = " ".join(" ".join(c.source for c in cells if c.cell_type == "markdown").split())
    for words in said:
        assert words in after if isinstance(words, str) else words.search(after), words
    for words in (*gone, *never):
        assert words not in after and words not in fixed, words
        assert (words in before) == (words in gone), words
    assert (NOTICE in after) == (NOTICE in said)
    assert "nan" not in after.split()
