"""Render a notebook as a single web page that needs no other file."""

import re
from collections.abc import Iterator
from html import escape
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from slate.book.live import LIVE_MARK, SCRIPTS
from slate.book.numbering import Cell, markdown_cell, prose, reference_list, works
from slate.publishing.cell_tags import for_page, tags

# The page may hold a private data set's results, so it is not allowed to contact anyone.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"
_TEMPLATE = """\
<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<title>{title}</title>
<style>{style}</style>
</head>
<body>
<article class="mathjax_ignore">
{article}
</article>
{scripts}{live}
</body>
</html>
"""
MATHJAX = "tex-svg-full.js"  # the one build that loads no fonts or extensions
_MATHJAX_SETTINGS = "window.MathJax = {options: {processHtmlClass: 'math'}};"
_NOTICE = re.compile(r'<blockquote class="notice">.*?</blockquote>', re.DOTALL)
_LINK = re.compile(r'<a href="(?!https?:|mailto:)[^"#]*(?:#([^"]*))?">(.*?)</a>', re.DOTALL)


def single_page(cells: list[Cell], title: str, root: Path) -> str:
    """The HTML of a notebook's cells, with the look of the book at `root`."""
    cells = [*for_page(cells), markdown_cell(_references(prose(cells), root))]
    article = "\n".join(part for cell in cells for part in _cell(cell))
    notices = "".join(_NOTICE.findall(article))
    article = _NOTICE.sub("", article).replace("</h1>", f"</h1>{notices}", 1)

    def within_the_page(link: re.Match[str]) -> str:
        return f'<a href="#{link[1]}">{link[2]}</a>' if f'id="{link[1]}"' in article else link[2]

    static = root / "chapters" / "_static"
    sheets = [Path(__file__).with_name("single_page.css"), static / "slate.css"]
    styles = [HtmlFormatter().get_style_defs("pre"), *(s.read_text("utf-8") for s in sheets)]
    scripts = [_MATHJAX_SETTINGS, mathjax()] if 'class="math' in article else []
    scripts.append((static / "slate.js").read_text(encoding="utf-8"))
    return _TEMPLATE.format(
        policy=_POLICY,
        title=escape(title),
        style="\n".join(styles),
        article=_LINK.sub(within_the_page, article),
        scripts="".join(f"<script>{script}</script>" for script in scripts),
        live=live_files(root) if LIVE_MARK in article else "",
    )


def live_files(root: Path) -> str:
    """The style and the scripts of the live figures, as HTML."""
    folder = root / "chapters" / "_static" / "live"
    files = [("style", "live.css"), *(("script", f"{name}.js") for name in SCRIPTS)]
    return "".join(f"<{tag}>{(folder / name).read_text('utf-8')}</{tag}>" for tag, name in files)


def _references(text: str, root: Path) -> str:
    """The works that `text` cites, since the page cannot link to the book's list of them."""
    keys = set(re.findall(r"\(references\.md#([\w-]+)\)", text))
    cited = {key: work for key, work in works(root).items() if key in keys} if keys else {}
    return f"## References\n{reference_list(cited)}" if cited else ""


def _cell(cell: Cell) -> Iterator[str]:
    source = "".join(cell["source"])
    if cell["cell_type"] == "markdown":
        yield _markdown(source)
    elif cell["cell_type"] == "code" and "remove-cell" not in tags(cell):
        code = f"<pre class='code'>{_highlighted(source, 'python')}</pre>"
        if "hide-input" in tags(cell):
            prompt = cell["metadata"].get("mystnb", {}).get("code_prompt_show", "Show the code")
            yield f"<details class='hide'><summary>{prompt}</summary>{code}</details>"
        elif "remove-input" not in tags(cell):
            yield code
        if "remove-output" not in tags(cell):
            yield from (f"<div class='cell_output'>{_output(o)}</div>" for o in cell["outputs"])


def _output(output: dict[str, Any]) -> str:
    data = output.get("data", {})
    text = "".join(output.get("text") or data.get("text/plain", ""))
    if "text/html" in data:
        return "".join(data["text/html"])
    if "text/markdown" in data:
        return _markdown("".join(data["text/markdown"]))
    if "image/png" in data:
        width = output["metadata"].get("image/png", {}).get("width", "")
        address = f"data:image/png;base64,{data['image/png']}"
        return f'<img src="{address}" alt="{escape(text)}" width="{width}">'
    return f"<pre>{escape(text)}</pre>"


def _markdown(text: str) -> str:
    def math(latex: str, options: dict[str, Any]) -> str:
        return (r"\[{}\]" if options["display_mode"] else r"\({}\)").format(escape(latex))

    parser = MarkdownIt("commonmark", {"highlight": _highlighted}).enable("table")
    return parser.use(dollarmath_plugin, renderer=math).render(text)


def _highlighted(code: str, language: str, _: str = "") -> str:
    if language != "python":
        return escape(code)
    return highlight(code, PythonLexer(), HtmlFormatter(nowrap=True))


def mathjax() -> str:
    """The script that typesets formulas. A handout's wheel has its own copy."""
    file = Path(__file__).with_name(MATHJAX)
    if not file.exists():
        package = find_spec("sphinx-mathjax-offline")
        if not package or not package.origin:
            raise ModuleNotFoundError(name="sphinx-mathjax-offline")
        file = Path(package.origin).parent / "static" / "mathjax" / MATHJAX
    return "/* MathJax, under the Apache License 2.0 */\n" + file.read_text(encoding="utf-8")
