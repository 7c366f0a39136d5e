"""A two-chapter book with the real book's settings, for testing the tools."""

import shutil

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from slate.sources import ROOT

PAGES = ("wald.ipynb", "second.ipynb", "notation.md", "teaching.md", "references.md")

PARAMETERS = """\
alpha = 0.05  # level, as in α
n = 200  # units
# Columns to adjust for,
# by name
covariates = ["age", "ward"]
label = "a # b"  # what means treatment
shares = (0, 0.5)  # compliance rates
file = None  # your data
adjust = False  # whether to adjust"""

PROSE = r"""Recall [the other chapter](second.ipynb) and [the notation](notation.md).

## A result <a id="a-result"></a>

<blockquote>

<b id="coverage">Theorem</b>: coverage

If $\boldsymbol{x}_i$ is bounded, then

<a id="eq-interval"></a>

$$
\hat\tau \pm z_{\alpha/2} \sqrt{\mathbb{V}/n}
$$

covers.

</blockquote>

<details><summary>Proof</summary>

See [](#lin2013).

</details>

By [](#coverage) and [](#eq-interval), we are done."""

EXERCISE = r"""<blockquote>

<b id="sum">Exercise</b>: a product (proof, easy)

Find $6 \times 7$.

</blockquote>"""

CODE_EXERCISE = """<blockquote>

<b id="double">Exercise</b>: doubling (code, easy)

Write `double`.

</blockquote>"""

CHECK = """from slate.book import case, check
check(case("twice 3", lambda: double(3), 6))"""

SOLUTION = "# The book's solution\ndef double(x): return 2 * x  # a secret"

REFERENCES = "# References\n\n<!-- What follows is written from references.bib. -->\n"

BIBTEX = r"""
@article{lin2013, author = {Lin, Winston}, title = {Agnostic notes on {OLS}},
  journal = {Annals}, volume = {7}, pages = {295--318}, year = {2013}}
@book{pair, author = {Koles{\'a}r, Michal and van Dam, Jean-Luc}, title = {Why?},
  publisher = {Press}, year = {2020}}
@misc{pair-again, author = {Koles{\'a}r, Michal and van Dam, Jean-Luc}, title = {Because},
  eprint = {2001.1}, year = {2020}}
"""

RESULTS = r"""from pathlib import Path
from IPython.display import Markdown, display
print("level", 1 - alpha, repr(label), 1 / n, Path(file).read_text() if file else "")
display(Markdown(rf"Here $\alpha = {alpha}$."))"""

FIGURES = """import matplotlib.pyplot as plt
from slate.book import show, slider, source, written_for
written_for({"at least 5 units": n >= 5})
def draw(slope):
    figure, ax = plt.subplots(figsize=(5, 1.5))
    ax.plot([0, slope])
    return figure
if adjust:
    source("wald_interval")
    show(draw(1), "A line.", alt="It rises.", label="fig-line")
    slider(draw, [1, -1], name="slope", caption="Two lines.", label="fig-lines")"""


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def tagged(cell, tag):
    cell.metadata["tags"] = [tag]
    return cell


def add_unlisted_files(root):
    """What gathers in a lecturer's folder: copies, exports, drafts and marks."""
    chapters = root / "chapters"
    copied = (chapters / "wald.ipynb").read_text("utf-8").replace("a product", "Confidential")
    (chapters / ".ipynb_checkpoints").mkdir()
    for name in ("wald-Copy1", "a_draft", "notation", ".ipynb_checkpoints/wald-checkpoint"):
        (chapters / f"{name}.ipynb").write_text(copied, "utf-8")
    (chapters / "Untitled.ipynb").touch()
    for name in ("wald.md", "exam.md", "marks.csv", "_static/marks.csv"):
        (chapters / name).write_text("# Confidential")


def write_book(root):
    chapters = root / "chapters"
    shutil.copytree(ROOT / "chapters" / "_static", chapters / "_static")
    shutil.copyfile(ROOT / "_config.yml", root / "_config.yml")
    files = "".join(f"  - file: chapters/{name}\n" for name in PAGES)
    (root / "_toc.yml").write_text(f"format: jb-book\nroot: chapters/index.md\nchapters:\n{files}")
    (chapters / "index.md").write_text("# Front page\n\nSee [the guide](teaching.md).\n")
    (chapters / "teaching.md").write_text("# Teaching\n\nAnother secret.\n")
    (chapters / "references.md").write_text(REFERENCES)
    (chapters / "references.bib").write_text(BIBTEX, encoding="utf-8")
    (chapters / "notation.md").write_text("# Notation\n")
    solution = [
        new_markdown_cell("The secret is $42$."),
        new_code_cell("print(6 * 7)", outputs=[new_output("stream", text="secret output\n")]),
    ]
    wald = [
        new_markdown_cell("# The Wald interval"),
        tagged(new_code_cell(PARAMETERS), "parameters"),
        new_markdown_cell(PROSE),
        new_code_cell(RESULTS),
        tagged(new_code_cell(FIGURES), "hide-input"),
        new_markdown_cell(EXERCISE),
        *(tagged(cell, "solution") for cell in solution),
        new_markdown_cell(CODE_EXERCISE),
        tagged(new_code_cell("def double(x): raise NotImplementedError"), "starter"),
        tagged(new_code_cell(CHECK), "answer-check"),
        tagged(new_code_cell(SOLUTION), "solution"),
    ]
    second = [
        new_markdown_cell("# Another chapter\n\nBy [](#coverage) in [](#a-result)."),
        tagged(new_code_cell("n = 10  # units"), "parameters"),
        new_code_cell("print(n)", outputs=[new_output("stream", text="as recorded\n")]),
    ]
    metadata = {
        "kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"},
        "language_info": {"name": "python"},
    }
    for name, cells in (("wald", wald), ("second", second)):
        nbformat.write(new_notebook(cells=cells, metadata=metadata), chapters / f"{name}.ipynb")
    return root
