"""Where the book's sources and data are, and which files belong to them.

Whatever is packed or published is chosen here, so that a lecturer's own files stay behind.
The build of the wheel runs this file alone, so it imports only the standard library.
"""

import re
import tomllib
from os.path import normpath
from pathlib import Path
from typing import Any
from urllib.parse import unquote

PACKAGE = Path(__file__).resolve().parent
ROOT = PACKAGE / "_sources" if (PACKAGE / "_sources").is_dir() else PACKAGE.parent
CHAPTERS = ROOT / "chapters"
DATA = ROOT / "data"

_PROJECT = ROOT / "pyproject.toml"
_SETTINGS = ("_config.yml", "_toc.yml", "chapters/references.bib", "chapters/ruff.toml")
_CODE = (".py", ".css", ".js", ".tex", ".toml", ".typed")


def project() -> dict[str, Any]:
    """The library's name, version and requirements, as `pyproject.toml` states them."""
    return tomllib.loads(_PROJECT.read_text(encoding="utf-8"))["project"]


def pages(root: Path) -> dict[Path, str]:
    """The files of the book at `root` in the order of its contents, each with its part."""
    contents = (root / "_toc.yml").read_text(encoding="utf-8")
    found: dict[Path, str] = {}
    part = ""
    for key, value in re.findall(r"^[ -]*(root|file|caption): *(.*\S)", contents, re.MULTILINE):
        if key == "caption":
            part = value
        else:
            name = value.split()[0]  # earlier releases listed it without its suffix
            files = [root / f"{name}{suffix}" for suffix in ("", ".ipynb", ".md")]
            if page := next(filter(Path.is_file, files), None):
                found[page] = part
    return found


def book_files(root: Path) -> list[Path]:
    """The pages, settings, styles and scripts of the book at `root`, and the files they list.

    A table of data is listed by a row of `data/README.md`, a logo by `_config.yml`, and any
    other file by a link on a page. Only the contents can list a page.
    """
    listed = [root / name for name in (*_SETTINGS, "data/README.md")]
    listed += _files(root / "chapters" / "_static", (".css", ".js"))
    listed += _named(root / "data" / "README.md", r"(?m)^\| `([^`]+)` \|")
    listed += _named(root / "_config.yml", r"(?m)^ *\w*(?:logo|favicon): *[\"']?([^\s\"']+)")
    for page in pages(root):
        links = _named(page, r"(?:\]\(|src=\\?\")([\w./%,-]{1,200})[)\\\" ]")
        listed += [link for link in links if link.suffix not in (".ipynb", ".md")]
    inside = [file for file in listed if file.is_relative_to(root) and file.is_file()]
    return sorted({*pages(root), *inside})


def wheel_files(root: Path) -> dict[str, str]:
    """The files of this library and of the book at `root`, each with its name in a wheel."""
    code = [file for file in _files(PACKAGE, _CODE) if PACKAGE / "_sources" not in file.parents]
    places = [
        (code, PACKAGE, "slate"),
        ([_PROJECT], ROOT, "slate/_sources"),
        (book_files(root), root, "slate/_sources"),
    ]
    return {
        str(file): f"{prefix}/{file.relative_to(folder).as_posix()}"
        for files, folder, prefix in places
        for file in files
    }


def _files(folder: Path, suffixes: tuple[str, ...]) -> list[Path]:
    found = [file for file in sorted(folder.rglob("*")) if file.suffix in suffixes]
    return [f for f in found if not any(p.startswith(".") for p in f.relative_to(folder).parts)]


def _named(file: Path, pattern: str) -> list[Path]:
    """The paths that `pattern` finds in a file, which start from that file's folder."""
    names = re.findall(pattern, file.read_text(encoding="utf-8")) if file.is_file() else []
    return [Path(normpath(file.parent / unquote(name))) for name in names]
