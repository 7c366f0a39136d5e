"""Read notebooks, and write files so that a failure leaves the old ones intact."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbformat import NotebookNode

from slate.errors import InputError


def check_destination(folder: Path, root: Path) -> None:
    """Refuse, before any slow work, a folder that cannot or must not be written to."""
    folder = folder.resolve()
    if folder.is_relative_to((root / "chapters").resolve()):
        raise InputError(f"{str(folder)!r} holds the book's sources. Choose another folder.")
    existing = next(path for path in (folder, *folder.parents) if path.exists())
    if not (existing.is_dir() and os.access(existing, os.W_OK)):
        raise InputError(f"{str(existing)!r} is not a folder you can write to. Choose another.")


def check_output(file: Path, suffixes: tuple[str, ...], root: Path) -> None:
    """Refuse, before any slow work, a file of the wrong kind or in the wrong place."""
    if file.suffix.lower() not in suffixes or file.is_dir():
        endings = " or ".join(suffixes)
        raise InputError(f"The output {str(file)!r} must be a file ending in {endings}.")
    check_destination(file.parent, root)


def read_notebook(path: Path) -> NotebookNode:
    return nbformat.read(path, as_version=4)


def write_notebook(notebook: NotebookNode, path: Path) -> None:
    write_text(nbformat.writes(notebook) + "\n", path)


def write_text(text: str, path: Path) -> None:
    write_bytes(text.encode(), path)


def write_bytes(content: bytes, path: Path) -> None:
    """Write beside `path` and then rename, which either happens whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=path.parent, prefix=".slate-") as scratch:
        draft = Path(scratch, path.name)
        draft.write_bytes(content)
        os.replace(draft, path)
