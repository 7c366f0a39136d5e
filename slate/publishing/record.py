"""Refresh the outputs stored in the chapters.

    python -m slate.publishing.record [--numbers] [chapter ...]

A chapter is a name or the path of a notebook; the default is every page in `_toc.yml`.
With --numbers nothing is run, and only the numbers and links are brought up to date.
Recording also adds the cells that a reader needs in Jupyter: see `for_jupyter`.
Recording an unchanged chapter changes no byte, unless it prints an address or a time.
"""

import argparse
import hashlib
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from nbformat import NotebookNode, from_dict

from slate.book.numbering import installed
from slate.errors import suggestion
from slate.publishing.cell_tags import for_jupyter
from slate.publishing.rerun import ChapterError, execute
from slate.publishing.saving import read_notebook, write_notebook, write_text
from slate.sources import ROOT, pages

_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
_LANGUAGE = {"file_extension": ".py", "name": "python", "pygments_lexer": "ipython3"}
_VOLATILE = ("collapsed", "execution", "papermill", "scrolled", "trusted", "widgets")


def record(path: Path) -> None:
    """Run the notebook at `path` and store its outputs, unless it fails."""
    notebook = read_notebook(path)
    notebook.cells = for_jupyter(notebook.cells)
    execute(notebook, path.stem, path.parent)
    _store(notebook, path)


def renumber(path: Path) -> None:
    """Bring the numbers and links of a notebook or a Markdown page up to date."""
    if path.suffix == ".md":
        write_text(installed().number_page(path.read_text(encoding="utf-8"), path.name), path)
    else:
        _store(read_notebook(path), path)


def _store(notebook: NotebookNode, path: Path) -> None:
    installed().number_cells(notebook.cells, path.name)
    stabilize(notebook)
    write_notebook(notebook, path)


def stabilize(notebook: NotebookNode) -> None:
    """Remove whatever differs from one run, editor or machine to the next."""
    notebook.nbformat_minor = max(notebook.nbformat_minor, 5)  # the first with cell ids
    notebook.metadata.update(from_dict({"kernelspec": _KERNEL, "language_info": _LANGUAGE}))
    for part in (notebook, *notebook.cells):
        for key in _VOLATILE:
            part.metadata.pop(key, None)

    seen: Counter[str] = Counter()
    for cell in notebook.cells:
        if {"check", "hide-input", "remove-input"} & set(cell.metadata.get("tags", ())):
            cell.metadata["jupyter"] = {"source_hidden": True}  # JupyterLab ignores the tags
        seen[cell.source] += 1
        identity = f"{seen[cell.source]} {cell.source}"
        cell.id = hashlib.sha256(identity.encode()).hexdigest()[:12]


def main(arguments: Sequence[str] | None = None) -> int:
    """Record the chapters named in `arguments`, and return the exit status."""
    parser = argparse.ArgumentParser(
        prog="python -m slate.publishing.record",
        description="Refresh the outputs stored in the chapters.",
    )
    parser.add_argument("chapters", nargs="*", help="names or paths (default: all)")
    parser.add_argument("--numbers", action="store_true", help="only renumber, running nothing")
    options = parser.parse_args(arguments)
    known = {path.stem: path for path in pages(ROOT)}
    names = options.chapters or list(known)
    paths = [known.get(name, Path(name)) for name in names]
    for path in paths:
        if not path.is_file():
            parser.error(f"no chapter {str(path)!r}. {suggestion(path.stem, known)}")
    status = 0
    for path in paths:
        try:
            (renumber if options.numbers or path.suffix == ".md" else record)(path)
            print(f"Recorded {path.name}")
        except ChapterError as error:
            print(error.details, error, sep="\n", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
