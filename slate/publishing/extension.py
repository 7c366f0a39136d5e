"""The Sphinx extension that turns the chapters' plain HTML into Sphinx's own elements.

Chapters mark boxes, folds and labels with the few HTML tags that every notebook viewer
shows. Left as HTML, they could not be linked to from other pages, and would not print.
"""

import json
import re
from functools import cache
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform
from sphinx.util.logging import getLogger

from slate.book.live import LIVE_MARK, SCRIPTS
from slate.book.numbering import Numbering
from slate.publishing import run_this_chapter
from slate.publishing.cell_tags import for_page

_OPENING = re.compile(
    r'<(?P<tag>blockquote|details)(?: class="(?P<classes>[\w -]+)")?>'
    r"\s*(?:<summary>(?P<summary>.*)</summary>)?"
)
_LABEL = re.compile(r'<([ab]) id="([\w-]+)">')
_log = getLogger(__name__)


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("source-read", _number)
    app.connect("env-updated", run_this_chapter.write_downloads)
    app.connect("html-page-context", run_this_chapter.add_instructions)
    app.connect("html-page-context", _link_live_files)
    app.connect("html-page-context", _adjust_theme, priority=900)  # after the theme
    app.add_transform(TagsToNodes)
    return {"parallel_read_safe": True}


@cache
def _numbering(root: Path) -> Numbering:
    numbering = Numbering(root)
    for label in numbering.repeated:
        _log.warning(f"the label {label!r} is used twice")
    return numbering


def _number(app: Sphinx, page: str, source: list[str]) -> None:
    numbering, file = _numbering(Path(app.srcdir)), Path(app.env.doc2path(page))
    if file.suffix == ".md":
        source[0] = numbering.number_page(source[0], file.name)
    elif file.suffix == ".ipynb":
        notebook = json.loads(source[0])
        numbering.number_cells(notebook["cells"], file.name)
        run_this_chapter.point_exercises_to_instructions(notebook["cells"])
        cells = [cell | {"id": str(i)} for i, cell in enumerate(for_page(notebook["cells"]))]
        source[0] = json.dumps(notebook | {"cells": cells})


def _link_live_files(app: Sphinx, page: str, _: str, context: dict[str, Any], __: Any) -> None:
    """Give the scripts of the live figures only to the pages that have one."""
    if LIVE_MARK in context.get("body", ""):
        app.add_css_file("live/live.css")
        for name in SCRIPTS:
            app.add_js_file(f"live/{name}.js", loading_method="defer")


def _adjust_theme(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    # Jupyter Book adds Thebe, which the book does not use, twice over, and the browser objects.
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes.get('body')}"
    ]
    # Pages lie at two depths, so a plain address in the footer starts from the top of the site.
    context["theme_extra_footer"] = re.sub(
        r'(?<=href=")\w[\w./-]*(?=")',
        lambda address: context["pathto"](address[0], resource=True),
        context.get("theme_extra_footer") or "",
    )


class TagsToNodes(SphinxTransform):
    """Replace the HTML tags of labels, boxes and folds by the nodes that Sphinx has for them."""

    default_priority = 100  # before docutils and MyST look at targets and links

    def apply(self, **_: Any) -> None:
        for bundle in list(self.document.findall(nodes.container)):
            if bundle.get("nb_element") == "mime_bundle":
                self._figure(bundle)
        for raw in list(self.document.findall(nodes.raw))[::-1]:  # inner boxes come first
            if label := _LABEL.fullmatch(raw.astext()):
                self._label(raw, *label.groups())
            elif opening := _OPENING.fullmatch(raw.astext().strip()):
                self._box(raw, opening)
        for link in self.document.findall(addnodes.pending_xref):
            if label := link.get("reftargetid"):  # which MyST would seek only among headings
                link.attributes.update(refdomain=None, reftarget=label)
        for math in self.document.findall(nodes.math_block):
            if r"\tag{" in math.astext() and not math.get("nowrap"):  # LaTeX has no tags in a split
                math[:] = [nodes.Text(rf"\begin{{equation*}}{math.astext()}\end{{equation*}}")]
                math["nowrap"] = True

    def _figure(self, bundle: nodes.Element) -> None:
        """Give an image its alt text, and keep it together with the caption that follows."""
        forms = {form["mime_type"]: form for form in bundle.children}  # type: ignore[index]
        if "image/png" not in forms:
            return
        for image in forms["image/png"].findall(nodes.image):
            image["alt"] = forms.get("text/plain", nodes.Text("A figure")).astext()
        caption = bundle.next_node(descend=False, siblings=True)
        if caption and re.match(r"(<b [^>]+>)?Figure", caption.astext()):
            figure = nodes.container(classes=["slate-figure"])
            bundle.parent.replace(bundle, figure)
            figure.parent.remove(caption)
            figure += [bundle, caption]

    def _label(self, raw: nodes.raw, tag: str, label: str) -> None:
        inside = self._take_until(raw, f"</{tag}>")
        target, block = nodes.target(ids=[label], names=[label]), raw.parent
        block.replace(raw, [nodes.strong("", "", *inside)] if inside else [])
        kind = inside[0].astext().split()[0] if inside else ""
        if kind in ("Figure", "Table"):
            block["classes"].append(f"slate-{kind.lower()}-caption")
        figure = next((n for n in _ancestors(block) if "slate-figure" in n["classes"]), None)
        if isinstance(block, nodes.title):
            block.parent["ids"].append(label)
            block.parent["names"].append(label)
            self.document.note_explicit_target(block.parent)
            return
        if figure or not block.children:
            place = figure or block
            place.parent.insert(place.parent.index(place), target)
            if not block.children:
                block.parent.remove(block)
        else:
            block.insert(0, target)
        self.document.note_explicit_target(target)

    def _box(self, raw: nodes.raw, opening: re.Match[str]) -> None:
        """Make an admonition, whose title is the summary or else the first paragraph."""
        inside = self._take_until(raw, f"</{opening['tag']}>")
        classes = (opening["classes"] or "").split()
        box = nodes.admonition()
        if opening["summary"] or not inside:
            title = nodes.title("", opening["summary"] or "")
            classes += ["dropdown", *(["proof"] if title.astext().startswith("Proof") else [])]
        else:
            title = nodes.title("", "", *inside.pop(0).children)
        for target in list(title.findall(nodes.target)):
            title.remove(target)
            raw.parent.insert(raw.parent.index(raw), target)
            classes.append("exercise" if title.astext().startswith("Exercise") else "result")
        box["classes"] = classes or ["note"]
        box += [title, *inside]
        raw.parent.replace(raw, box)
        if "notice" in classes:  # it opens the page
            box.parent.remove(box)
            box["classes"].append("warning")
            next(self.document.findall(nodes.section)).insert(1, box)

    def _take_until(self, raw: nodes.raw, closing: str) -> list[nodes.Node]:
        """Remove and return the nodes between a tag and its closing tag."""
        siblings, start = raw.parent.children, raw.parent.index(raw) + 1
        for end, node in enumerate(siblings[start:], start):
            if isinstance(node, nodes.raw) and node.astext().strip() == closing:
                inside = siblings[start:end]
                del siblings[start : end + 1]
                return inside
        _log.warning(f"{raw.astext().strip()} lacks {closing}, after a blank line", location=raw)
        return []


def _ancestors(node: nodes.Element) -> list[nodes.Element]:
    return [node.parent, *_ancestors(node.parent)] if node.parent else []
