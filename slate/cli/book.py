"""The commands that work on the book.

Each imports what it needs when it runs, as the book's dependencies are optional.
"""

import textwrap
from argparse import ArgumentParser, Namespace, _SubParsersAction
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from slate.errors import InputError, counted
from slate.printing import show
from slate.publishing.catalog import chapters, find_chapter
from slate.sources import ROOT


def add_commands(commands: _SubParsersAction) -> None:
    def command(name: str, action: Callable[[Namespace], None], summary: str) -> ArgumentParser:
        parser = commands.add_parser(name, help=summary, description=summary)
        parser.set_defaults(command=action)
        return parser

    add = command("chapters", list_chapters, "list the chapters and their parameters").add_argument
    add("names", nargs="*", metavar="CHAPTER", help="list only these")

    add = command("run", run, "rerun a chapter with other parameters").add_argument
    add("chapter", help="a name from 'slate chapters'")
    pairs = {"nargs": 2, "action": "append", "default": [], "metavar": ("NAME", "VALUE")}
    add("-p", "--parameter", **pairs, help="set a parameter; write a list as a,b,c")  # type: ignore[arg-type]
    add("-f", "--file", type=Path, help="a YAML file of parameters, which -p overrides")
    add("-o", "--output", type=Path, help="a .html or .ipynb file (default: CHAPTER.html)")
    add("--no-solutions", action="store_true", help="leave out the solutions")

    for name, action, summary, place in (
        ("build", build, "build a class's own edition of the book", "FOLDER"),
        ("pdf", pdf, "typeset the book as a PDF, which needs TeX", "FILE"),
    ):
        add = command(name, action, summary).add_argument
        add("names", nargs="*", metavar="CHAPTER", help="only these (default: all)")
        add("-f", "--file", type=Path, help="a class's YAML file of parameters")
        add("-o", "--output", type=Path, required=True, metavar=place, help="where it goes")
        add(
            "--no-solutions", action="store_true", help="leave out the solutions and teaching guide"
        )

    add = command("preview", preview, "build the site from the stored outputs").add_argument
    add("names", nargs="*", metavar="PAGE", help="build only these")
    default = Path("_build", "preview")
    add("-o", "--output", type=Path, default=default, metavar="FOLDER", help=f"default: {default}")

    for name, action, summary, place, meaning in (
        ("students", students, "write a handout without solutions", "folder", "where it goes"),
        ("answers", answers, "write an answer key", "output", "a .html file"),
        ("figures", figures, "save the figures as PDF and SVG", "folder", "where they go"),
    ):
        add = command(name, action, summary).add_argument
        add(place, type=Path, help=meaning)
        add("names", nargs="*", metavar="CHAPTER", help="only these (default: all)")
        add("-f", "--file", type=Path, help="a class's YAML file of parameters")


@contextmanager
def _book_extra() -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        raise InputError(
            f"This command needs the 'book' extra ({error.name} is missing). "
            'In Slate\'s source folder, run: pip install ".[book]"'
        ) from None


def list_chapters(options: Namespace) -> None:
    book = chapters(ROOT)
    entries = []
    for chapter in [find_chapter(name, book) for name in options.names or book]:
        lines = [f"{chapter.name}: {chapter.title}"]
        for name, default, meaning in chapter.parameters.values():
            setting = f"  {name} = {default!r}"
            if len(setting) > 30:
                lines.append(setting)
                setting = ""
            first = setting.ljust(32)
            wrapped = textwrap.wrap(meaning, 100, initial_indent=first, subsequent_indent=" " * 32)
            lines += wrapped or [setting]
        entries.append("\n".join(filter(None, lines)))
    show("\n\n".join(entries))


@_book_extra()
def run(options: Namespace) -> None:
    from slate.publishing.parameters import by_chapter, read_parameters, typed
    from slate.publishing.rerun import run_chapter

    book = chapters(ROOT)
    chapter = find_chapter(options.chapter, book)
    given = read_parameters(options.file) if options.file else {}
    is_for_an_edition = any(isinstance(value, dict) for value in given.values())
    values = by_chapter(given, book)[chapter.name] if is_for_an_edition else typed(given, chapter)
    values |= typed(dict(options.parameter), chapter)
    output = options.output or Path(f"{chapter.name}.html")
    run_chapter(chapter, values, output, ROOT, solutions=not options.no_solutions)
    show(f"Wrote {output}")


@_book_extra()
def build(options: Namespace) -> None:
    from slate.publishing.edition import build_edition

    show(f"Wrote {build_edition(options.output, **_edition(options))}")


@_book_extra()
def pdf(options: Namespace) -> None:
    from slate.publishing.pdf import build_pdf

    build_pdf(options.output, **_edition(options))
    show(f"Wrote {options.output}")


@_book_extra()
def preview(options: Namespace) -> None:
    from slate.publishing.edition import build_edition

    show(f"Wrote {build_edition(options.output, root=ROOT, only=options.names)}")


@_book_extra()
def students(options: Namespace) -> None:
    from slate.publishing.handout import write_handout

    chosen = _chosen_chapters(options)
    write_handout(options.folder, chosen, ROOT)
    show(f"Wrote {counted(len(chosen), 'notebook')} to {options.folder}")


@_book_extra()
def answers(options: Namespace) -> None:
    from slate.publishing.for_lecturers import write_answer_key

    write_answer_key(options.output, _chosen_chapters(options), ROOT)
    show(f"Wrote {options.output}")


@_book_extra()
def figures(options: Namespace) -> None:
    from slate.publishing.for_lecturers import write_figures

    count = write_figures(options.folder, _chosen_chapters(options), ROOT)
    show(f"Wrote {counted(count, 'figure')} to {options.folder}")


def _edition(options: Namespace) -> dict[str, Any]:
    """The arguments of a site or a PDF. The file of parameters may come first, without -f."""
    from slate.publishing.edition import with_companions
    from slate.publishing.parameters import read_parameters
    from slate.publishing.solutions import LECTURERS_GUIDE

    file, names = options.file, options.names
    if names and not file:
        first = Path(names[0])
        if first.suffix not in (".ipynb", ".md") and (first.suffix or first.is_file()):
            file, names = first, names[1:]
    only = with_companions(names, ROOT) if names else []
    if options.no_solutions and Path(LECTURERS_GUIDE).stem in only:
        raise InputError("--no-solutions leaves out the teaching guide, so do not name it.")
    parameters = read_parameters(file) if file else {}
    return {
        "parameters": parameters,
        "root": ROOT,
        "solutions": not options.no_solutions,
        "only": only,
    }


def _chosen_chapters(options: Namespace) -> dict[str, dict[str, Any]]:
    """The chosen chapters in reading order, each with the class's parameters for it."""
    from slate.publishing.parameters import by_chapter, read_parameters

    book = chapters(ROOT)
    chosen = {find_chapter(name, book).name for name in options.names or book}
    by_name = by_chapter(read_parameters(options.file) if options.file else {}, book)
    return {name: values for name, values in by_name.items() if name in chosen}
