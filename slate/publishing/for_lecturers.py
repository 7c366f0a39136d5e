"""What a lecturer keeps: an answer key, and the figures as vector files for slides."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from slate.book.figures import VECTOR_FOLDER
from slate.book.numbering import Numbering, markdown_cell
from slate.errors import InputError
from slate.publishing.catalog import chapters
from slate.publishing.cell_tags import EXERCISE, tags
from slate.publishing.parameters import ChapterValues
from slate.publishing.rerun import prepare
from slate.publishing.saving import check_destination, check_output, write_text
from slate.publishing.single_page import single_page


def write_answer_key(output: Path, chosen: ChapterValues, root: Path) -> None:
    """Write one web page of the exercises and solutions of the chapters in `chosen`."""
    check_output(output, (".html",), root)
    book, numbering = chapters(root), Numbering(root)
    cells = [markdown_cell("# Answer key")]
    for name, parameters in chosen.items():
        chapter = book[name]
        kept = [
            cell
            for cell in prepare(chapter, parameters, numbering).cells
            if EXERCISE.search(cell.source) or {"solution", "injected-parameters"} & {*tags(cell)}
        ]
        if any("solution" in tags(cell) for cell in kept):
            heading = f"## {numbering.targets[chapter.path.name].name}: {chapter.title}"
            cells += [markdown_cell(heading), *kept]
    if len(cells) == 1:
        raise InputError("These chapters have no solutions in this copy of the book.")
    page = single_page(cells, "Answer key", root)
    write_text(
        page.replace('<details class="solution">', '<details class="solution" open>'), output
    )


def write_figures(destination: Path, chosen: ChapterValues, root: Path) -> int:
    """Run the chapters in `chosen`, save their numbered figures as PDF and SVG, and count them."""
    check_destination(destination, root)
    book, numbering = chapters(root), Numbering(root)
    with TemporaryDirectory(prefix="slate-") as scratch:
        for name, parameters in chosen.items():
            prepare(
                book[name],
                parameters,
                numbering,
                solutions=False,
                run=True,
                environment={VECTOR_FOLDER: scratch},
            )
        destination.mkdir(parents=True, exist_ok=True)
        for file in Path(scratch).iterdir():
            shutil.copyfile(file, destination / file.name)
        return len(list(Path(scratch).glob("*.pdf")))
