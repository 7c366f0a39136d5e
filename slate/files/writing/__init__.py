"""Write a trial's results: rounded for a paper, or in full for a spreadsheet.

The format follows the file's name, and the file is written whole or not at all.
"""

import os
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from slate.errors import InputError
from slate.files.trial import Trial
from slate.files.writing.latex import as_latex
from slate.files.writing.paper_table import Fits, paper_table
from slate.files.writing.text import as_markdown
from slate.files.writing.unrounded import as_csv


def _as_workbook(trial: Trial, fits: Fits) -> bytes:
    from slate.files.writing.excel import as_workbook  # openpyxl is slow to import

    return as_workbook(trial, fits)


_WRITERS: dict[str, Callable[[Trial, Fits, str], bytes]] = {
    ".tex": lambda trial, fits, name: as_latex(paper_table(trial, fits), name).encode(),
    ".md": lambda trial, fits, _: as_markdown(paper_table(trial, fits)).encode(),
    ".csv": lambda trial, fits, _: as_csv(trial, fits),
    ".xlsx": lambda trial, fits, _: _as_workbook(trial, fits),
}


def check_destination(path: Path, data: Path) -> None:
    """Refuse, before any work, a file that cannot or must not be written."""
    if path.exists() and data.exists() and path.samefile(data):
        raise InputError(f"{str(path)!r} is the data file. Give the table another name.")
    if path.suffix.lower() not in _WRITERS or path.is_dir():
        raise InputError(f"Cannot write {str(path)!r}. Name a .tex, .md, .csv or .xlsx file.")


def write_table(trial: Trial, fits: Fits, path: Path) -> None:
    """Write beside `path` and then rename, which either happens whole or not at all."""
    content, target = _WRITERS[path.suffix.lower()](trial, fits, path.stem), path.resolve()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=target.parent, prefix=".slate-") as scratch:
            draft = Path(scratch, target.name)
            draft.write_bytes(content)
            os.replace(draft, target)
    except OSError as error:
        raise InputError(
            f"Cannot write {str(path)!r}: {error.strerror}. Close it if it is open, "
            "or choose another place."
        ) from None
