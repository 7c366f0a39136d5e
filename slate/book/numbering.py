"""Number the book's chapters, sections, figures and results, and fill in links and citations.

The numbers are written into the Markdown itself, so they read the same in every viewer.
They depend only on the order of the labels in the sources, never on what a run displays.
Numbering a numbered text again replaces its numbers.
"""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from itertools import count
from pathlib import Path
from string import ascii_uppercase
from typing import Any, NamedTuple

from slate.analysis.wording import in_a_list
from slate.errors import InputError
from slate.sources import ROOT, pages

Cell = dict[str, Any]

REFERENCES = "references.md"
HEADING_NUMBER = r"(?:\d+|[A-Z])\.\d* "
_CODE = re.compile(r"^(`{3,}).*?^\1|`[^`\n]+`", re.MULTILINE | re.DOTALL)
_ANCHOR = r'<a id="(?P<anchor>[\w-]+)"></a>'
_NAME = r'<b id="(?P<label>[\w-]+)">(?P<kind>[A-Z][a-z]+)[^<]*</b>'
_HEADING = rf"^(?P<level>##?) (?:{HEADING_NUMBER})?(?P<title>.+)"
_EQUATION = r'(<a id="(eq-[\w-]+)"></a>\s*\$\$.*?)\s*(?:\\tag\{[^}]*\}\s*)?\$\$'
_CAPTIONED = r"""label=["']((fig|table)-[\w-]+)["']"""
_LINK = r"\[(?P<text>[^\[\]]*)\]\((?P<file>\w+\.(?:ipynb|md))?(?:#(?P<label>[\w-]+))?\)"
# The words of a link whose label has gone, as it may have for a downloaded notebook.
_GONE = "an earlier edition"
_FILLED_IN = rf"|{_GONE}|[A-Z][a-z]+\s\w+\.\d+|Chapter\s\d+|Appendix\s[A-Z]|\(\w+\.\d+\)"
# Every other kind is a result, and results share a count.
_COUNTED_APART = ("Equation", "Exercise", "Figure", "Section", "Table")

_LIST_MARK = "<!-- What follows is written from references.bib. -->"


class Target(NamedTuple):
    file: str
    kind: str = ""
    number: str = ""

    @property
    def name(self) -> str:
        return f"({self.number})" if self.kind == "Equation" else f"{self.kind} {self.number}"


class Work(NamedTuple):
    """A work that the book can cite, with its entry in the list of references."""

    names: str
    year: str
    entry: str

    def citation(self, *, bracketed: bool = False) -> str:
        return f"{self.names}, {self.year}" if bracketed else f"{self.names} ({self.year})"


class Numbering:
    """The labels of the pages that the book at `root` lists. A page's label is its file's name."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.targets: dict[str, Target] = {}
        self.repeated: list[str] = []
        for path, (kind, number) in _page_numbers(root):
            self.targets[path.name] = Target(path.name, kind, number)
            counts: Counter[str] = Counter()
            for label, kind in _labels(path):
                series = kind if kind in _COUNTED_APART or not kind else "Result"
                counts[series] += 1
                if label in self.targets:
                    self.repeated.append(label)
                elif label:
                    place = f"{number}.{counts[series]}" if kind and number else ""
                    self.targets[label] = Target(path.name, kind, place)

    def fill(self, text: str, file: str = "") -> str:
        """Markdown with its labels numbered and its links filled in, as a part of `file`."""

        def edit(prose: str) -> str:
            prose = re.sub(_NAME, self._name, prose)
            prose = re.sub(_EQUATION, self._tag, prose, flags=re.DOTALL)
            return re.sub(_LINK, lambda link: self._link(link, file), prose)

        return _outside_code(text, edit)

    def number_page(self, text: str, file: str) -> str:
        """The numbered text of a Markdown page."""
        cell = markdown_cell(with_reference_list(text, self.root))
        self.number_cells([cell], file)
        return cell["source"]

    def number_cells(self, cells: list[Cell], file: str) -> None:
        """Number a notebook's cells in place, with the prose in their outputs."""
        page, sections = self.targets.get(file, Target(file)).number, count(1)

        def heading(found: re.Match[str]) -> str:
            number = f"{page}.{next(sections) if found['level'] == '##' else ''} " if page else ""
            return f"{found['level']} {number}{found['title']}"

        def headings(prose: str) -> str:
            return re.sub(_HEADING, heading, prose, flags=re.MULTILINE)

        for cell in cells:
            if cell["cell_type"] == "markdown":
                cell["source"] = self.fill(_outside_code("".join(cell["source"]), headings), file)
            else:  # a running cell does not know its file
                edit_prose([cell], self.fill)

    def _name(self, found: re.Match[str]) -> str:
        number = self.targets.get(found["label"], Target("")).number
        name = f"{found['kind']} {number}".strip()
        return f'<b id="{found["label"]}">{name}</b>'

    def _tag(self, found: re.Match[str]) -> str:
        target = self.targets.get(found[2])
        return f"{found[1]}\n\\tag{{{target.number}}}\n$$" if target else found[0]

    def _link(self, link: re.Match[str], file: str) -> str:
        text, label = link["text"], link["label"]
        if target := self.targets.get(label or link["file"]):
            if target.number and re.fullmatch(_FILLED_IN, text):
                text = target.name
        elif label and label in works(self.root):
            target = Target(REFERENCES)
            # Within brackets, as in "(Lin, 2013; Ding, 2023)", the year has none of its own.
            before = link.string[: link.start()]
            bracketed = re.search(r"\((?:\[[^\]]*\]\([^)]*\);\s+)*$", before)
            if text in ("", _GONE):
                text = works(self.root)[label].citation(bracketed=bool(bracketed))
        else:
            return link[0] if text else f"[{_GONE}]{link[0][2:]}"
        address = "" if label and target.file == file else target.file
        return f"[{text}]({address}#{label})" if label else f"[{text}]({address})"


def markdown_cell(text: str) -> Cell:
    return {"cell_type": "markdown", "metadata": {}, "source": text}


def read_cells(page: Path) -> list[Cell]:
    """The cells of a notebook, or a Markdown page as one cell."""
    try:
        text = page.read_text(encoding="utf-8")
        return json.loads(text)["cells"] if page.suffix == ".ipynb" else [markdown_cell(text)]
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{page.name} cannot be read as a page. Repair it, or take it out of _toc.yml."
        ) from None


def _prose_fields(cells: list[Cell]) -> Iterator[tuple[dict[str, Any], str]]:
    for cell in cells:
        if cell["cell_type"] == "markdown":
            yield cell, "source"
        for output in cell.get("outputs", ()):
            if "text/markdown" in output.get("data", {}):
                yield output["data"], "text/markdown"


def prose(cells: list[Cell]) -> str:
    """The Markdown of the cells and of their outputs."""
    return "\n\n".join("".join(holder[key]) for holder, key in _prose_fields(cells))


def edit_prose(cells: list[Cell], edit: Callable[[str], str]) -> None:
    for holder, key in _prose_fields(cells):
        holder[key] = edit("".join(holder[key]))


@cache
def installed() -> Numbering:
    """The numbering of the book that comes with this copy of the library."""
    return Numbering(ROOT)


def _page_numbers(root: Path) -> Iterator[tuple[Path, tuple[str, str]]]:
    """Each page's kind and number. Pages are lettered from the part "Appendices" to the end."""
    kind, numbers = "Chapter", map(str, count(1))
    for place, (path, part) in enumerate(pages(root).items()):
        if part == "Appendices" and kind == "Chapter":
            kind, numbers = "Appendix", map(str, ascii_uppercase)
        is_numbered = place > 0 and path.name != REFERENCES
        yield path, (kind, next(numbers) if is_numbered else "")


def _labels(path: Path) -> Iterator[tuple[str, str]]:
    """Each label of a page with its kind, in order. A section counts even with no label."""
    for cell in read_cells(path):
        source = "".join(cell["source"])
        if cell["cell_type"] == "code":
            for label, kind in dict.fromkeys(re.findall(_CAPTIONED, source)):
                yield label, "Figure" if kind == "fig" else "Table"
            continue
        pattern = rf"^## .*?(?:<a id=\"(?P<section>[\w-]+)\"></a>)?$|{_NAME}|{_ANCHOR}"
        for found in re.finditer(pattern, _CODE.sub("", source), re.MULTILINE):
            if found["label"]:
                yield found["label"], found["kind"]
            elif not found["anchor"]:
                yield found["section"] or "", "Section"
            elif path.name != REFERENCES:  # whose anchors are the bibliography's keys
                yield found["anchor"], "Equation" if found["anchor"].startswith("eq-") else ""


def _outside_code(text: str, edit: Callable[[str], str]) -> str:
    code = iter([found[0] for found in _CODE.finditer(text)])
    mark = "\ue000"  # a private-use character
    if mark in text:
        return text
    return re.sub(mark, lambda _: next(code), edit(_CODE.sub(mark, text)))


# Citations and the list of references, from the BibTeX file.


@cache
def works(root: Path) -> dict[str, Work]:
    """The works that the book at `root` can cite, by key and in alphabetical order."""
    file = root / "chapters" / "references.bib"
    if not file.is_file():
        return {}
    from pybtex.database import parse_file

    entries = parse_file(file, encoding="utf-8").entries
    cited = {key: (_names(entry), entry.fields["year"]) for key, entry in entries.items()}
    alike, seen = Counter(cited.values()), Counter[tuple[str, str]]()
    found = {}
    for key in sorted(entries, key=lambda key: (_authors(entries[key]).casefold(), cited[key])):
        names, year = cited[key]
        seen[cited[key]] += 1
        year += chr(ord("a") - 1 + seen[cited[key]]) if alike[cited[key]] > 1 else ""
        entry = entries[key]
        found[key] = Work(names, year, f"{_authors(entry)} ({year}). {_publication(entry)}")
    return found


def reference_list(cited: dict[str, Work]) -> str:
    return "".join(f'\n<a id="{key}"></a>{work.entry}\n' for key, work in cited.items())


def with_reference_list(page: str, root: Path) -> str:
    """The page, ending in the list of references if it has the mark that asks for one."""
    start, mark, _ = page.partition(f"\n{_LIST_MARK}\n")
    return start + mark + reference_list(works(root)) if mark else page


def _plain(latex: str) -> str:
    from pybtex.richtext import Text

    return str(Text.from_latex(latex))


def _surname(person: Any) -> str:
    return _plain(" ".join(person.prelast_names + person.last_names))


def _names(entry: Any) -> str:
    surnames = [_surname(person) for person in entry.persons["author"]]
    return in_a_list(surnames) if len(surnames) <= 3 else f"{surnames[0]} et al."


def _authors(entry: Any) -> str:
    def with_initials(person: Any) -> str:
        given = _plain(" ".join(person.first_names + person.middle_names))
        initials = re.sub(r"(\w)[\w.]*", r"\1.", given)
        return ", ".join(filter(None, [_surname(person), initials]))

    return in_a_list([with_initials(person) for person in entry.persons["author"]])


def _publication(entry: Any) -> str:
    links = {"eprint": "https://arxiv.org/abs/", "doi": "https://doi.org/", "url": ""}
    fields = {k.lower(): v if k.lower() in links else _plain(v) for k, v in entry.fields.items()}

    def some(*names: str) -> list[str]:
        return [fields[name] for name in names if name in fields]

    title = f"*{fields['title']}*" if entry.type == "book" else fields["title"]
    venue = [f"*{name}*" for name in some("journal", "booktitle")] + some("volume")
    report = some("type", "number") if entry.type == "techreport" else []
    parts = [
        title,
        ", ".join(filter(None, [" ".join(venue + report), *some("pages")])),
        *some("publisher", "institution", "school", "howpublished", "note"),
        *(f"<{site}{fields[name]}>" for name, site in links.items() if name in fields),
    ]
    return " ".join(p if p.rstrip("*").endswith((".", "?", "!")) else f"{p}." for p in parts if p)
