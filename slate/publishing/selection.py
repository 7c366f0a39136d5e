"""Choose the pages of a course's own book, and tell its readers what it lacks."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import yaml

from slate.errors import InputError, suggestion
from slate.sources import pages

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
    return re.sub(r"\A# .*", lambda title: f"{title[0]}\n{_NOTE}", front_page)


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
