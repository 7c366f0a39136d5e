"""Build a class's own edition: choose its pages, copy their sources, and run Jupyter Book."""

import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import yaml

from slate.book.numbering import Numbering, edit_prose
from slate.errors import InputError, suggestion
from slate.publishing.catalog import chapters
from slate.publishing.parameters import by_chapter
from slate.publishing.rerun import ChapterError, prepare
from slate.publishing.saving import check_destination, write_bytes, write_notebook, write_text
from slate.publishing.solutions import LECTURERS_GUIDE, drop_mentions, unlink
from slate.sources import ROOT, book_files, pages

# It records the parameters, and marks a folder as safe to build into again.
_RECORD = "slate-edition.json"
# Where an earlier edition may have left answers under names that a new one does not reuse.
_OUTDATED = ("_images/*.png", "_sources/chapters/*", "_downloads/*/*")
_REPOSITORY_BUTTONS = ("use_repository_button", "use_edit_page_button", "use_issues_button")

# What a reader of any chapter looks things up in.
COMPANIONS = ("notation", "glossary", "references")
MANUAL = ("api", "command_line", "book_commands", "performance", "architecture")

_NOTE = """
<blockquote class="note">

**A part of the book**

This edition leaves out some chapters or appendices. It keeps the whole book's numbers, so a
reference that is not a link is to a part that was left out.

</blockquote>
"""

_JUPYTER_BOOK = "from jupyter_book.cli.main import main; main()"


@contextmanager
def edition_sources(
    parameters: Mapping[str, Any] | None, names: Collection[str], root: Path, *, solutions: bool
) -> Iterator[Path]:
    """A temporary copy of the book's sources, in which nothing remains to be run.

    The pages with these `names` have the outputs of a class's `parameters`, and link to no
    others. Without `solutions`, the copy lacks the lecturer's guide as well, and the address of
    the repository, where the solutions are.
    """
    import_module("jupyter_book")  # if it is not installed, say so before any slow work
    book, numbering = chapters(root), Numbering(root)
    by_name = by_chapter(parameters or {}, book)
    withheld = [] if solutions else [LECTURERS_GUIDE]
    kept = [path for path in pages(root) if path.name not in withheld]
    absent = {path.name for path in kept if path.stem not in names}

    def edited(text: str, path: Path) -> str:
        text = text if solutions else drop_mentions(text, LECTURERS_GUIDE)
        text = with_note(text) if absent and path == kept[0] else text
        return unlink(text, absent) if path.stem in names else text

    with TemporaryDirectory(prefix="slate-") as scratch:
        copy = Path(scratch)
        for path in kept:
            target = copy / path.relative_to(root)
            if path.suffix == ".md":
                text = numbering.number_page(path.read_text(encoding="utf-8"), path.name)
                write_text(edited(text, path), target)
            else:
                values = by_name[path.stem] if path.stem in names else {}
                notebook = prepare(
                    book[path.stem], values, numbering, solutions=solutions, as_defaults=True
                )
                edit_prose(notebook.cells, partial(edited, path=path))
                write_notebook(notebook, target)
        _copy_the_rest(root, copy, solutions=solutions)
        yield copy


def _copy_the_rest(root: Path, copy: Path, *, solutions: bool) -> None:
    """Give the copied pages their settings, and only the files that they still list."""
    for file in set(book_files(root)) - set(pages(root)):
        write_bytes(file.read_bytes(), copy / file.relative_to(root))
    for file in {file for file in copy.rglob("*") if file.is_file()} - set(book_files(copy)):
        file.unlink()
    contents = (root / "_toc.yml").read_text(encoding="utf-8")
    for name in {path.stem for path in pages(root)} - {path.stem for path in pages(copy)}:
        contents = re.sub(rf".*/{name}\b.*\n?", "", contents)
    write_text(contents, copy / "_toc.yml")
    config = yaml.safe_load((root / "_config.yml").read_bytes())
    config["execute"] = {"execute_notebooks": "off"}
    if not solutions:
        config = {key: config[key] for key in config.keys() - {"repository", "launch_buttons"}}
        config["html"] = config.get("html", {}) | dict.fromkeys(_REPOSITORY_BUTTONS, False)
    write_text(yaml.safe_dump(config), copy / "_config.yml")


def build_edition(
    destination: Path,
    parameters: Mapping[str, Any] | None = None,
    *,
    root: Path = ROOT,
    strict: bool = False,
    solutions: bool = True,
    only: Sequence[str] = (),
) -> Path:
    """Build the book as a website in `destination`, leaving the sources untouched.

    Only chapters that `parameters` applies to are run; the rest keep their stored outputs.

    Parameters
    ----------
    destination : Path
        A new or empty folder, or an earlier edition. A failed build leaves it as it was.
    parameters : dict, optional
        Values for every chapter that has them, and dicts of values under chapters' names.
    root : Path
        The folder with the book's ``_config.yml``.
    strict : bool
        Fail on any warning from Sphinx.
    solutions : bool
        Include the solutions and the lecturer's guide.
    only : sequence of str
        The names of the pages to build, in place of all. They keep the whole book's numbers.

    Returns
    -------
    Path
        The site's front page.
    """
    by_name = by_chapter(parameters or {}, chapters(root))
    names = find_pages(only, root)
    check_destination(destination, root)
    if any(destination.glob("*")) and not (destination / _RECORD).exists():
        raise InputError(f"{str(destination)!r} holds other files. Choose a new or empty folder.")
    with edition_sources(parameters, names, root, solutions=solutions) as copy:
        site = build_site(copy, names, strict=strict)
        record = {name: values for name, values in by_name.items() if values and name in names}
        write_text(json.dumps(record, indent=2) + "\n", site / _RECORD)
        shutil.copytree(site, destination, dirs_exist_ok=True)
        for pattern in (*_OUTDATED, *(f"chapters/{path.stem}.html" for path in pages(root))):
            for file in destination.glob(pattern):
                if file.is_file() and not (site / file.relative_to(destination)).exists():
                    file.unlink()
    return destination / "index.html"


def find_pages(names: Sequence[str], root: Path) -> list[str]:
    """The named pages in reading order, or every page if none is named."""
    known = [path.stem for path in pages(root)]
    wanted = [re.sub(r"\.(ipynb|md)$", "", name) for name in names]
    for name in wanted:
        if name not in known:
            raise InputError(f"There is no page {name!r}. {suggestion(name, known)}")
    return [name for name in known if name in wanted or not wanted]


def with_companions(names: Sequence[str], root: Path) -> list[str]:
    """The named pages, with the front page and the pages that go with any chapter."""
    every = find_pages((), root)
    chosen = {every[0], *find_pages(names, root), *COMPANIONS}
    return [name for name in every if name in chosen]


def with_note(front_page: str) -> str:
    """The Markdown with a note under its title, which says that parts are left out."""
    without = front_page.replace(_NOTE, "")  # an edition's handout is a copy of a copy
    return re.sub(r"\A# .*", lambda title: f"{title[0]}\n{_NOTE}", without)


def contents_of(names: Collection[str], root: Path) -> str:
    """A `_toc.yml` of only these pages. The first of them is its front page."""
    chosen = {path: part for path, part in pages(root).items() if path.stem in names}
    files = {path.relative_to(root).as_posix(): p for path, p in chosen.items()}
    front, *rest = files
    parts = [
        {"caption": part or None, "chapters": [{"file": f} for f in rest if files[f] == part]}
        for part in dict.fromkeys(files[file] for file in rest)
    ]
    contents: dict[str, Any] = {"format": "jb-book", "root": front}
    return yaml.safe_dump(contents | ({"parts": parts} if parts else {}))


def build_site(
    copy: Path, names: Collection[str], *, strict: bool = False, builder: str = "html"
) -> Path:
    """Run Jupyter Book on the pages with these `names`, and return the site's folder.

    If `strict`, a warning is an error.
    """
    print("Rendering with Jupyter Book", flush=True)
    options = ["--warningiserror", "--keep-going"] if strict else []
    if any(path.stem not in names for path in pages(copy)):
        # The whole book's contents stay in place, since the numbers come from them.
        (copy / "_part.yml").write_text(contents_of(names, copy), encoding="utf-8")
        options += ["--toc", str(copy / "_part.yml")]
    done = subprocess.run(
        [
            sys.executable,
            "-P",
            "-c",
            _JUPYTER_BOOK,
            "build",
            str(copy),
            "-q",
            "--builder",
            builder,
            *options,
        ],
        check=False,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        env=os.environ | {"NO_COLOR": "1", "PYTHONUTF8": "1"},
    )
    log = done.stderr.replace(f"{copy}{os.sep}", "")
    if done.returncode:
        pattern = r"^.*(?:WARNING|ERROR): .*|^[\w.]+Error: .*" if strict else r"^[\w.]+Error: .*"
        cause = re.search(pattern, log, re.MULTILINE)
        raise ChapterError(f"Jupyter Book failed. {cause[0] if cause else ''}".strip(), log)
    print(log, end="", file=sys.stderr)
    return copy / "_build" / builder
