"""Build the book as a PDF, through Jupyter Book's LaTeX builder.

This module is also the Sphinx extension that lays the book out for print, and `print.tex` gives
the look.
"""

import re
import shutil
import subprocess
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib
import yaml
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform

from slate.book.numbering import HEADING_NUMBER, Numbering
from slate.errors import InputError, SlateWarning, listing
from slate.publishing.edition import MANUAL, build_site, edition_sources, find_pages
from slate.publishing.rerun import ChapterError
from slate.publishing.saving import check_output, write_bytes
from slate.sources import ROOT, pages

_INSTALL = (
    "On Debian or Ubuntu, install texlive-xetex, texlive-latex-extra, texlive-fonts-recommended "
    "and fonts-texgyre. Elsewhere, install a full TeX Live or MacTeX."
)
_NEEDED = ("fncychap.sty", "placeins.sty", "mathpazo.sty", "texgyrepagella-regular.otf")
_SETTINGS = {
    "latex_domain_indices": False,
    "latex_table_style": ["booktabs"],
    "latex_elements": {
        "papersize": "a4paper",
        "pointsize": "11pt",
        "extraclassoptions": "openany",
        "passoptionstopackages": r"\PassOptionsToPackage{no-math}{fontspec}",
        "fontpkg": "",
        "fncychap": "",
        "tableofcontents": r"\renewcommand{\contentsname}{Contents}\sphinxtableofcontents",
        "makeindex": "",
        "printindex": "",
        "preamble": Path(__file__).with_name("print.tex").read_text(encoding="utf-8"),
    },
}

_MOST_PARAMETERS = 20  # a longer folded list would push the chapter's opening off its page
# Which of Sphinx's boxes draws each of ours.
_BOXES = {"result": "note", "exercise": "hint", "warning": "warning"}


def build_pdf(
    output: Path,
    parameters: Mapping[str, Any] | None = None,
    *,
    root: Path = ROOT,
    solutions: bool = True,
    only: Sequence[str] = (),
) -> None:
    """Typeset the stored outputs, or those of a class's `parameters`, into `output`.

    `only` names the pages. The default is all, but for the manual if there are no `solutions`.
    """
    check_output(output, (".pdf",), root)
    names = [name for name in find_pages(only, root) if only or solutions or name not in MANUAL]
    _check_tex()
    with edition_sources(parameters, names, root, solutions=solutions) as copy:
        config = yaml.safe_load((copy / "_config.yml").read_bytes())
        config["latex"] = {
            "latex_engine": "xelatex",
            "use_jupyterbook_latex": False,
            "latex_documents": {"targetname": "book.tex"},
        }
        config["sphinx"]["extra_extensions"].append("slate.publishing.pdf")
        config["sphinx"]["config"] |= _SETTINGS
        (copy / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
        write_bytes(_typeset(build_site(copy, names, builder="latex")).read_bytes(), output)


def _check_tex() -> None:
    if not (shutil.which("xelatex") and shutil.which("kpsewhich")):
        raise InputError(f"The PDF needs TeX, and there is no xelatex on the PATH. {_INSTALL}")
    found = subprocess.run(["kpsewhich", *_NEEDED], check=False, capture_output=True).stdout
    if lacking := [name for name in _NEEDED if name.encode() not in found]:
        raise InputError(f"The PDF needs {listing(lacking)}, which TeX lacks. {_INSTALL}")


def _typeset(folder: Path) -> Path:
    print("Typesetting with XeLaTeX", flush=True)
    # The code font comes with matplotlib, and has the symbols that results print.
    for font in Path(matplotlib.get_data_path(), "fonts", "ttf").glob("DejaVuSansMono*.ttf"):
        shutil.copy(font, folder)
    # Two passes find the page numbers, and the third prints them.
    for options in (["-no-pdf"], ["-no-pdf"], []):
        command = ["xelatex", "-interaction=batchmode", "-halt-on-error", "-no-shell-escape"]
        done = subprocess.run(
            [*command, *options, "book.tex"], cwd=folder, check=False, capture_output=True
        )
        log = (folder / "book.log").read_text(encoding="utf-8", errors="replace")
        if done.returncode:
            cause = re.search(r"^! (.*)(?:\n.*){0,12}?\nl\.\d+(.*)|^! (.*)", log, re.MULTILINE)
            said = "".join(filter(None, cause.groups())) if cause else ""
            raise ChapterError(f"XeLaTeX failed. {said}".strip(), log)
    if lost := sorted(set(re.findall(r"Missing character: There is no (\S+)", log))):
        message = f"The PDF's fonts lack {listing(lost, most=20)}, which are left blank."
        warnings.warn(message, SlateWarning, stacklevel=3)
    return folder / "book.pdf"


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_post_transform(PrintLayout)
    return {"parallel_read_safe": True}


def _tex(code: str) -> nodes.raw:
    return nodes.raw("", code, format="latex")


def _inline(before: str, inside: list[nodes.Node], after: str) -> nodes.inline:
    """Nodes between two pieces of TeX, with no blank line that would end an argument."""
    return nodes.inline("", "", nodes.inline("", "", _tex(before), *inside, _tex(after)))


def _room_for(code: nodes.literal_block, above: int = 0) -> nodes.raw:
    """Turn the page unless it has room for a short listing, or the start of a long one."""
    lines, most = code.astext().count("\n") + 1, 26 if "output" in code["classes"] else 14
    return _tex(rf"\slatelisting{{{above + (lines if lines <= most else 5)}}}")


class PrintLayout(SphinxPostTransform):
    """Rearrange the whole book for paper, just before Sphinx writes it as LaTeX."""

    default_priority = 400  # after links and outputs are resolved
    formats = ("latex",)

    def run(self, **_: Any) -> None:
        files = list(self.document.findall(addnodes.start_of_file))
        if not files:
            return
        self._cells()
        self._front_page()
        self._headings(files)
        self._solutions(files)
        for box in list(self.document.findall(nodes.admonition)):
            self._box(box)
        for caption in self._classed("slate-table-caption"):
            caption.insert(0, _tex(r"\slatetablecaption{"))
            caption.append(_tex("}"))
        for figure in self._classed("slate-figure"):
            self._figure(figure)

    def _classed(self, name: str, within: nodes.Element | None = None) -> list[nodes.Element]:
        elements = (within or self.document).findall(nodes.Element)
        return [node for node in elements if name in node["classes"]]

    def _cells(self) -> None:
        """Leave out folded code, and lay out listings and tables."""
        for unprinted in (*self._classed("listing"), *self._classed("tag_answer-check")):
            unprinted.parent.remove(unprinted)
        for cell in self._classed("cell"):
            is_folded = "tag_hide-input" in cell["classes"]
            if is_folded and "tag_injected-parameters" not in cell["classes"]:
                for code in self._classed("cell_input", cell):
                    is_short = len(code.astext().splitlines()) <= _MOST_PARAMETERS
                    if not (is_short and "tag_parameters" in cell["classes"]):
                        code.parent.remove(code)
        for code in list(self.document.findall(nodes.literal_block)):
            lead = code.previous_sibling()
            if isinstance(lead, nodes.paragraph) and lead.astext().endswith(":"):
                code.parent.insert(code.parent.index(lead), _room_for(code, above=3))
            start = r"{\slateoutput" if "output" in code["classes"] else "{"
            code.parent.replace(code, [_room_for(code), _tex(start), code.deepcopy(), _tex("}")])
        for entry in self.document.findall(nodes.entry):
            if not entry.astext():  # an empty paragraph would add a line to its row
                entry.clear()

    def _front_page(self) -> None:
        """Sphinx drops the front page's title, and would make chapters of its sections."""
        front = next(self.document.findall(nodes.section))
        for section in [node for node in front.children if isinstance(node, nodes.section)]:
            title, *rest = section.children
            front.replace(section, [nodes.rubric("", "", *title.children), *rest])
        front.insert(1, _inline(r"\slatepreface{", front[0].deepcopy().children, "}"))

    def _headings(self, files: list[addnodes.start_of_file]) -> None:
        """LaTeX numbers the headings as the text does, and adds the parts."""
        for title in self.document.findall(nodes.title):
            if isinstance(title.parent, nodes.section) and isinstance(title[0], nodes.Text):
                title[0] = nodes.Text(re.sub(f"^{HEADING_NUMBER}", "", title[0]))
        root = Path(self.env.srcdir)
        targets, previous = Numbering(root).targets, ""
        listed = {path.stem: (part, targets[path.name]) for path, part in pages(root).items()}
        for file in files:
            part, (_, kind, number) = listed[Path(file["docname"]).name]
            file.insert(0, _tex(rf"\setcounter{{secnumdepth}}{{{1 if number else -1}}}"))
            if number:  # an edition may skip chapters
                place = ord(number) - ord("A") if kind == "Appendix" else int(number) - 1
                file.insert(0, _tex(rf"\setcounter{{chapter}}{{{place}}}"))
            if part != previous:
                command = r"\slateappendices" if kind == "Appendix" else r"\slatepart"
                file.insert(0, _tex(f"{command}{{{part}}}"))
            previous = part

    def _solutions(self, files: list[addnodes.start_of_file]) -> None:
        """Move the solutions to the back, and leave the number of their page."""
        back: list[nodes.Node] = []
        for file in files:
            moved = addnodes.start_of_file(docname=file["docname"])  # so that links still work
            for solution in self._classed("solution", file):
                title, *body = solution.children
                label = f"solution:{file['docname']}:{len(moved)}"
                before = solution.parent[: solution.parent.index(solution)]
                boxes = [node for node in before if isinstance(node, nodes.admonition)]
                if exercises := [box for box in boxes if "exercise" in box["classes"]]:
                    exercises[-1][0].append(_tex(rf"\slatesolutionpage{{{label}}}"))
                solution.parent.remove(solution)
                if body and "cell" in body[0]["classes"]:
                    moved += [_room_for(c, 3) for c in body[0].findall(nodes.literal_block)][:1]
                moved += [_inline(rf"\slatesolution{{{label}}}{{", title.children, "}"), *body]
            if moved.children:
                heading = next(file.findall(nodes.title)).deepcopy().children
                back += [_inline(r"\slatesolutionsto{", heading, "}"), moved]
                for figure in self._classed("slate-figure", moved):
                    figure["classes"].append("in-place")
        if back:
            files[-1].parent.extend([_tex(r"\slatesolutions"), *back])

    def _box(self, box: nodes.admonition) -> None:
        title, *body = box.children
        if "dropdown" in box["classes"]:
            start = _inline(r"\begin{slatefold}{", title.children, "}")
            end = _tex(r"\end{slatefold}")
            if "proof" in box["classes"]:
                *_, last = box.findall(lambda n: isinstance(n, nodes.paragraph | nodes.math_block))
                ending = last if isinstance(last, nodes.paragraph) else body
                ending.append(_tex(r"\slateqed"))
        else:
            kind = next((_BOXES[name] for name in box["classes"] if name in _BOXES), "tip")
            start = _inline(rf"\begin{{slatebox}}{{{kind}}}{{", title.children, "}")
            end = _tex(r"\end{slatebox}")
        box.parent.replace(box, [start, *body, end])

    def _figure(self, figure: nodes.Element) -> None:
        for image in figure.findall(nodes.image):
            is_row = float(re.sub(r"[a-z]+", "", str(image.get("width", 0)))) > 700
            image["width"] = "100%" if is_row else "80%"
        kind = "slatefigurehere" if "in-place" in figure["classes"] else "slatefigure"
        *picture, caption = figure.children
        # A link should lead to where the figure floats.
        anchor = []
        if isinstance(target := figure.previous_sibling(), nodes.target):
            anchor.append(figure.parent.pop(figure.parent.index(target)))
        start, middle, end = map(_tex, (rf"\begin{{{kind}}}", r"\slatecaption", rf"\end{{{kind}}}"))
        figure.parent.replace(figure, [start, *anchor, *picture, middle, caption, end])
