"""Lead from the site to running code.

Every site carries its own handout. Each chapter says how to run it, and each page's footer
offers all the notebooks.
"""

import shutil
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

import yaml
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from slate.book.numbering import Cell
from slate.publishing.catalog import chapters
from slate.publishing.cell_tags import EXERCISE
from slate.publishing.handout import write_handout

_HANDOUT, _ARCHIVE = "_downloads/notebooks", "_downloads/all/slate-notebooks"
_BOX = """
<details class="slate-run" id="run-this-chapter"><summary>Run this chapter</summary>
<p><b>On your own computer.</b> You need Python 3.11 or later, best in a new virtual environment.
Download <a download href="{folder}/{wheel_address}">the library</a>, and in its folder run:</p>
<div class="highlight"><pre>pip install ./{wheel}
slate run {name}{example}</pre></div>
<p>That writes <code>{name}.html</code>. Each <code>-p</code> sets one of the chapter's parameters.
To change the code or do the exercises, put
<a download href="{folder}/{name}.ipynb">the notebook</a> in the same folder. It has no
solutions.</p>
<div class="highlight"><pre>pip install jupyterlab
jupyter lab {name}.ipynb</pre></div>
<p><b>In Colab.</b> Download both files. Upload the notebook to
<a href="https://colab.research.google.com/">Colab</a>, drag the library into its Files pane, and
run this in a new cell:</p>
<div class="highlight"><pre>%pip install ./{wheel}</pre></div>
{binder}</details>
"""
_BINDER = """<p><b>On Binder</b>, with nothing to install:
<a href="https://mybinder.org/v2/git/{url}/{branch}?urlpath=lab/tree/{page}.ipynb">open the
chapter</a>. It can take some minutes to start, and does not keep your changes.</p>
"""
_POINTER = '<p class="slate-try">To try it, <a href="#run-this-chapter">run this chapter</a>.</p>'


def write_downloads(app: Sphinx, env: BuildEnvironment) -> set[str]:
    """Put a handout of the site's chapters in the site, and return the pages to write again.

    That is all of them, because the wheel's name changes with any source.
    """
    if app.builder.format != "html":
        return set()
    root, site = Path(app.srcdir), Path(app.outdir)
    built = {Path(page).name for page in env.found_docs}
    write_handout(site / _HANDOUT, {name: {} for name in chapters(root) if name in built}, root)
    shutil.make_archive(str(site / _ARCHIVE), "zip", site / _HANDOUT)
    return env.found_docs


def add_instructions(app: Sphinx, page: str, _: str, context: dict[str, Any], __: Any) -> None:
    """Add to a page's footer, and put "Run this chapter" under a chapter's title."""
    root = Path(app.srcdir)
    repository = yaml.safe_load((root / "_config.yml").read_bytes()).get("repository") or {}
    links = [context.get("theme_extra_footer")]
    links.append(f'<a download href="{_ARCHIVE}.zip">All the notebooks, with the library</a>')
    binder = ""
    if url := repository.get("url"):
        links.append(f'<a href="{escape(url)}">The book\'s source</a>')
        branch = quote(str(repository.get("branch", "HEAD")), safe="")
        binder = _BINDER.format(url=quote(url, safe=""), branch=branch, page=page)
    context["theme_extra_footer"] = " · ".join(filter(None, links))

    chapter = chapters(root).get(Path(page).name)
    if chapter and chapter.parameters:
        (wheel,) = Path(app.outdir, _HANDOUT).glob("*.whl")
        box = _BOX.format(
            name=chapter.name,
            example=" -p seed 1" if "seed" in chapter.parameters else "",
            folder=context["pathto"](_HANDOUT, resource=True),
            wheel=wheel.name,
            wheel_address=quote(wheel.name),
            binder=binder,
        )
        context["body"] = context["body"].replace("</h1>", f"</h1>{box}", 1)


def point_exercises_to_instructions(cells: list[Cell]) -> None:
    """End each exercise that needs Python with a link to "Run this chapter"."""
    for cell in cells:
        text = "".join(cell["source"])
        exercise = EXERCISE.search(text)
        if exercise and exercise["kind"] in ("code", "rerun", "analysis"):
            end = text.rfind("</blockquote>")
            cell["source"] = f"{text[:end]}{_POINTER}\n\n{text[end:]}"
