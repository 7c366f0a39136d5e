"""Write a folder of notebooks without solutions, and a wheel of the library that runs them."""

import hashlib
import re
from pathlib import Path

from wheel.wheelfile import WheelFile

from slate.book.numbering import prose, read_cells
from slate.publishing.cell_tags import ANY_WHEEL
from slate.publishing.edition import COMPANIONS, edition_sources
from slate.publishing.parameters import ChapterValues
from slate.publishing.saving import check_destination, write_bytes, write_text
from slate.publishing.single_page import MATHJAX, mathjax
from slate.publishing.solutions import linked_files
from slate.sources import pages, project, wheel_files

_MARK = "Written by `slate students`."
_README = """\
# Inference for experiments with noncompliance

## Read in this order

{contents}

## Set up

You need Python 3.11 or later. In this folder, run:

```bash
python -m venv .venv
source .venv/bin/activate    # on Windows: .venv\\Scripts\\activate
pip install -r {requirements}
jupyter lab
```

VS Code and Colab need no JupyterLab. For VS Code, run `pip install ./{wheel}`
in place of the last two lines, open the folder, and choose `.venv` as the kernel. In Colab, open
a notebook, upload the `.whl` file, and run `%pip install ./{wheel}`.

## Work through a chapter

Run every cell first, which also makes the sliders move. Click a folded cell to see its code.

To try other values, change them in the first code cell and run every cell again.

For a code exercise, complete the cell below the question and run the check that follows it.
The check says whether your answer is right, and why not. For other exercises, double-click
"Your answer" and write there. Exercises that say `slate run` are for a terminal in this folder.

<!-- {mark} -->
"""

_WHEEL_FORMAT = "Wheel-Version: 1.0\nGenerator: slate\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def write_handout(destination: Path, chosen: ChapterValues, root: Path) -> None:
    """Write the chapters in `chosen` with their parameters, and all that is needed to run them."""
    check_destination(destination, root)
    names = _with_pages_to_read(chosen, root)
    with edition_sources(chosen, names, root, solutions=False) as copy:
        wheel = pack(copy, copy)
        write_bytes(wheel.read_bytes(), destination / wheel.name)
        contents = []
        for page in [path for path in pages(copy) if path.stem in names]:
            text = page.read_text(encoding="utf-8").replace(ANY_WHEEL, wheel.name)
            write_text(text, destination / page.name)
            contents.append(f"- [{_title(page)}]({page.name})")
    for earlier in destination.glob("slate_compendium-*+handout.*.whl"):
        if earlier.name != wheel.name:
            earlier.unlink()
    requirements = _free_name(destination / "requirements.txt")
    write_text(f"# {_MARK}\n./{wheel.name}\njupyterlab>=4\n", requirements)
    readme = _README.format(
        contents="\n".join(contents), requirements=requirements.name, wheel=wheel.name, mark=_MARK
    )
    write_text(readme, _free_name(destination / "README.md"))


def _with_pages_to_read(chosen: ChapterValues, root: Path) -> list[str]:
    """The chapters, their companions, and the other Markdown pages that they link to."""
    names, linked = list(chosen), set()
    for path in pages(root):
        if path.stem in chosen:
            linked |= linked_files(prose(read_cells(path)))
    for path in pages(root):
        is_wanted = path.suffix == ".md" and (path.stem in COMPANIONS or path.name in linked)
        # A page with directives, such as the library's reference, is nothing without Sphinx.
        if is_wanted and not re.search(r"(?m)^[`:]{3,}\{", path.read_text(encoding="utf-8")):
            names.append(path.stem)
    return names


def _title(page: Path) -> str:
    return re.findall(r"(?m)^# (.+)", prose(read_cells(page)))[0]


def _free_name(path: Path) -> Path:
    """Another name if the folder has a file of the lecturer's own by this one."""
    is_taken = path.exists() and _MARK.encode() not in path.read_bytes()
    return path.with_stem(f"{path.stem}-slate") if is_taken else path


def pack(sources: Path, folder: Path) -> Path:
    """Write into `folder` a wheel of this copy of the library, with the book in `sources`.

    A build tool would need the project's source folder and the network, and an installed copy
    has neither.
    """
    files = {name: Path(file).read_bytes() for file, name in wheel_files(sources).items()}
    files[f"slate/publishing/{MATHJAX}"] = mathjax().encode()
    # pip would not replace an earlier handout's wheel that had the same version.
    digest = hashlib.sha256(b"".join(files.values())).hexdigest()
    version = f"{project()['version']}+handout.h{digest[:8]}"
    texts = {
        "METADATA": _metadata(version),
        "WHEEL": _WHEEL_FORMAT,
        "entry_points.txt": f"[console_scripts]\nslate = {project()['scripts']['slate']}\n",
    }
    path = folder / f"slate_compendium-{version}-py3-none-any.whl"
    with WheelFile(path, "w") as wheel:
        files |= {f"{wheel.dist_info_path}/{name}": text.encode() for name, text in texts.items()}
        for name, content in files.items():
            wheel.writestr(name, content)
    return path


def _metadata(version: str) -> str:
    """The wheel's description. It requires the `run` extra outright, so that chapters run."""
    stated = project()
    extras = stated["optional-dependencies"]
    # MathJax's package would bring Sphinx, so the wheel has its own copy of the script.
    to_run = [package for package in extras["run"] if not package.startswith("sphinx-mathjax")]
    lines = [
        "Metadata-Version: 2.1",
        f"Name: {stated['name']}",
        f"Version: {version}",
        f"Summary: {stated['description']}",
        f"Requires-Python: {stated['requires-python']}",
        *(f"Requires-Dist: {package}" for package in (*stated["dependencies"], *to_run)),
    ]
    for extra, packages in extras.items():
        lines.append(f"Provides-Extra: {extra}")
        lines += [f"Requires-Dist: {package}; extra == '{extra}'" for package in packages]
    return "\n".join(lines) + "\n"
