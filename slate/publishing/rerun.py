"""Run one chapter with other parameters, in a kernel of this interpreter."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode
from tqdm import tqdm

from slate.book.numbering import Numbering
from slate.errors import InputError
from slate.publishing.catalog import Chapter, with_defaults
from slate.publishing.cell_tags import tags
from slate.publishing.saving import check_output, read_notebook, write_notebook, write_text
from slate.publishing.single_page import single_page
from slate.publishing.solutions import remove_solutions

_KERNEL_SETTINGS = {
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",  # or figures would be missing
    "PYDEVD_DISABLE_FILE_VALIDATION": "1",  # or an old kernel warns about its debugger
}
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")


def prepare(
    chapter: Chapter,
    parameters: Mapping[str, Any],
    numbering: Numbering,
    *,
    solutions: bool = True,
    run: bool = False,
    as_defaults: bool = False,
    environment: Mapping[str, str] | None = None,
) -> NotebookNode:
    """The numbered chapter, with its stored outputs unless it has `parameters` or must `run`.

    It runs in the caller's directory, so that relative paths work. If `as_defaults`, the values
    are written into the parameters cell, where a student can change them. Otherwise a second
    cell overrides that one, as papermill has it.
    """
    notebook = read_notebook(chapter.path)
    numbering.number_cells(notebook.cells, chapter.path.name)
    if not solutions:
        remove_solutions(notebook, chapter.path.name)
    if parameters and as_defaults:
        for cell in notebook.cells:
            if "parameters" in tags(cell):
                cell.source = with_defaults(cell.source, parameters)
    elif parameters:
        notebook = _with_parameters(notebook, parameters)
    if parameters or run:
        execute(notebook, chapter.name, Path.cwd(), environment)
        for cell in notebook.cells:
            if {"answer-check", "raises-exception"} <= {*tags(cell)}:
                cell.outputs = []
        if not solutions:  # the new outputs may link to the lecturer's guide
            remove_solutions(notebook, chapter.path.name)
    return notebook


def _with_parameters(notebook: NotebookNode, parameters: Mapping[str, Any]) -> NotebookNode:
    from papermill.parameterize import parameterize_notebook  # which is slow to import

    # papermill's own loader would add these.
    record = notebook.metadata.setdefault("papermill", NotebookNode())
    for cell in notebook.cells:
        cell.metadata.setdefault("tags", [])
    # A notebook that was rerun before keeps the parameters of that run.
    values = {**record.get("parameters", {}), **parameters}
    comment = "Parameters of this run, in place of the defaults"
    return parameterize_notebook(
        notebook, values, comment=comment, kernel_name="python3", language="python"
    )


def run_chapter(
    chapter: Chapter,
    parameters: Mapping[str, Any],
    output: Path,
    root: Path,
    *,
    solutions: bool = True,
) -> None:
    """Rerun a chapter of the book at `root`, and save it as a notebook or one web page."""
    check_output(output, (".html", ".ipynb"), root)
    numbering = Numbering(root)
    notebook = prepare(chapter, parameters, numbering, solutions=solutions, run=True)
    if output.suffix.lower() == ".html":
        write_text(single_page(notebook.cells, chapter.title, root), output)
    else:
        write_notebook(notebook, output)


class ChapterError(InputError):
    """A chapter stopped. The message is one line; `details` holds the traceback."""

    def __init__(self, message: str, details: str = "") -> None:
        super().__init__(_COLOUR.sub("", message))
        self.details = _COLOUR.sub("", details)


def private_transport(folder: str) -> dict[str, str]:
    """The settings by which a kernel talks through socket files in `folder`, where it can.

    Kernels that start side by side may choose the same free port, and one then hangs.
    """
    path = os.path.join(folder, "kernel")
    is_possible = os.name == "posix" and len(os.fsencode(path)) < 100  # the system's limit
    return {"transport": "ipc", "ip": path} if is_possible else {}


def execute(
    notebook: NotebookNode, name: str, folder: Path, environment: Mapping[str, str] | None = None
) -> None:
    """Replace the notebook's outputs by running it in `folder`, showing progress."""
    # With no folders to search, "python3" can only mean the running interpreter.
    kernels = KernelSpecManager(kernel_dirs=[])
    started: list[NotebookNode] = []

    def count(cell: NotebookNode, **_: object) -> None:
        started.append(cell)

    cells = sum(c.cell_type == "code" and bool(c.source.strip()) for c in notebook.cells)
    with (
        TemporaryDirectory(prefix="slate-") as sockets,
        tqdm(total=cells, desc=name, unit="cell", disable=None) as bar,
    ):
        if bar.disable:  # a bar would clutter a log
            print(f"Running {name} ({cells} cells)", flush=True)
        client = NotebookClient(
            notebook,
            km=AsyncKernelManager(
                kernel_name="python3", kernel_spec_manager=kernels, **private_transport(sockets)
            ),
            resources={"metadata": {"path": str(folder)}},
            # A file in `folder` must not shadow a module that the chapter imports.
            extra_arguments=[
                "--InteractiveShellApp.ignore_cwd=True",
                "--log-level=ERROR",
            ],
            record_timing=False,
            coalesce_streams=True,
            on_cell_execute=count,
            on_cell_executed=lambda **_: bar.update(),
        )
        try:
            client.execute(
                cleanup_kc=True, env=os.environ | _KERNEL_SETTINGS | dict(environment or {})
            )
        except CellExecutionError as error:
            cause = error.evalue.strip().partition("\n")[0]
            if error.ename != InputError.__name__:
                cause = f"{error.ename}: {cause}".removesuffix(": ")
            raise ChapterError(
                f"{name} stopped at code cell {len(started)}. {cause}",
                error.traceback,
            ) from None
        except DeadKernelError:
            raise ChapterError(
                f"Python died at code cell {len(started)} of {name}, perhaps for lack "
                "of memory. Try smaller parameters."
            ) from None
