"""The table for a paper in LaTeX, continued over as many pages as it needs.

A float cannot break across pages, and booktabs cannot wrap or shrink a table. So the room
is counted here. The type is 8 points in any document, so that a page of the standard classes
always holds about as much.
"""

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple
from unicodedata import east_asian_width

from slate.errors import printable
from slate.files.writing.paper_table import PaperTable, Row, cells

# In ems and lines of that type.
_PAGE_WIDTH, _PAGE_LINES = 40, 56
_GAP, _WIDEST_SET = 0.9, 9.5
_HEAD_LINES, _ROW_GAP = 8, 0.3  # for the caption, the headings and the rules; between rows
_LINES_IN_A_BLOCK = 20  # a longer name or note may be cut between pages
_WAITING_FLOATS = 10  # LaTeX can hold only so many back

_TEXT = str.maketrans(
    {
        **{letter: "\\" + letter for letter in "&%$#_{}"},
        **{letter: f"{{{letter}}}" for letter in "[]*"},  # else arguments of a line break
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        "'": r"\textquotesingle{}",
        '"': r"\texttt{\char34}",
        "≤": r"$\le$",
        "≥": r"$\ge$",
        "−": "$-$",
        "∞": r"$\infty$",
        "†": r"\dag{}",
        "‡": r"\ddag{}",
        "§": r"\S{}",
        "¶": r"\P{}",
    }
)
_MATH = str.maketrans({"∞": r"\infty", "∪": r"{}\cup{}", "∅": r"\emptyset", "−": "-"})


class _Block(NamedTuple):
    """A row or a note, which stays on one page."""

    source: str
    lines: float
    is_row: bool


def as_latex(table: PaperTable, name: str) -> str:
    """`name` goes in the label, after "tab:"."""
    headings = [["Control", "mean"], ["Effect of", "assignment", "(SE)"]]
    if table.has_compliers:
        headings.append(["Effect on", "compliers (SE)", f"[{table.set_heading}]"])
    else:
        headings.append([table.set_heading])
    headings += [["p"], ["n"]]
    numbers = [_numbers(row, table.has_compliers) for row in table.rows]
    taken = sum(
        _GAP + max(*map(text_width, heading), *map(math_width, chain(*column)))
        for heading, *column in zip(headings, *numbers, strict=True)
    )
    blocks = [
        block
        for row, stacks in zip(table.rows, numbers, strict=True)
        for block in _row(row, stacks, _PAGE_WIDTH - taken)
    ]
    blocks += [block for note in table.notes for block in _note(note)]
    columns = rf"p{{\dimexpr\linewidth-{taken:.1f}em}}@{{\extracolsep{{\fill}}}}ccccr"
    head = [
        rf"\begin{{tabular*}}{{\linewidth}}{{{columns}}}",
        r"\toprule",
        " & ".join(["Outcome", *(_stack(list(map(text, h))) for h in headings[:3]), "$p$", "$n$"])
        + r" \\",
        r"\midrule",
    ]
    label = "tab:" + (re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-") or "compliers")
    lines = [
        r"% Needs \usepackage{booktabs}, and XeLaTeX or LuaLaTeX for names in other alphabets."
    ]
    pages = _pages(blocks)
    for number, page in enumerate(pages):
        if number and number % _WAITING_FLOATS == 0:
            lines.append(r"\clearpage")
        lines += _float(page, head, table.caption, label, number, len(pages))
    return "\n".join(lines) + "\n"


def _numbers(row: Row, has_compliers: bool) -> list[list[str]]:
    """The lines of each cell. A set goes under its estimate, with a line for each piece."""
    shown = cells(row.fit)
    pieces = [shown.pieces[0], *(f"∪{piece}" for piece in shown.pieces[1:])]
    effect = _halved_if_wide(" ".join(shown.effect)) if has_compliers else []
    return [
        [shown.control_mean],
        list(shown.assignment),
        [*effect, *(line for piece in pieces for line in _halved_if_wide(piece))],
        [shown.pvalue],
        [shown.n],
    ]


def _halved_if_wide(piece: str) -> list[str]:
    return piece.split(" ") if math_width(piece) > _WIDEST_SET else [piece]


def _stack(lines: list[str]) -> str:
    return lines[0] if len(lines) == 1 else r"\stack{" + r"\\".join(lines) + "}"


def _cut(lines: list[str]) -> list[list[str]]:
    return [lines[k : k + _LINES_IN_A_BLOCK] for k in range(0, len(lines), _LINES_IN_A_BLOCK)]


def _row(row: Row, stacks: list[list[str]], room: float) -> Iterator[_Block]:
    title = wrapped(f"{printable(row.title)} {row.marks}", room)
    for part in _cut(title):
        entries = [_stack(list(map(math, stack))) for stack in stacks]
        source = " & ".join([r"\raggedright " + "".join(part).strip(), *entries]) + r" \\"
        yield _Block(source, max([len(part), *map(len, stacks)]) + _ROW_GAP, is_row=True)
        stacks = [[""]] * len(stacks)


def _note(note: str) -> Iterator[_Block]:
    for part in _cut(wrapped(printable(note), _PAGE_WIDTH)):
        yield _Block("".join(part).strip() + r"\par", len(part), is_row=False)


def _height(blocks: list[_Block]) -> float:
    return sum(block.lines for block in blocks)


def _pages(blocks: list[_Block]) -> list[list[_Block]]:
    """Fill each page in turn, but keep the last row with the notes if they fit on one."""
    room = _PAGE_LINES - _HEAD_LINES
    last_row = sum(block.is_row for block in blocks) - 1
    groups = [[block] for block in blocks]
    if _height(blocks[last_row:]) <= room:
        groups[last_row:] = [blocks[last_row:]]
    pages: list[list[_Block]] = [[]]
    for group in groups:
        if _height(pages[-1] + group) > room:
            pages.append([])
        pages[-1] += group
    return pages


def _float(
    page: list[_Block], head: list[str], title: str, label: str, number: int, of: int
) -> list[str]:
    rows = [block.source for block in page if block.is_row]
    notes = [block.source for block in page if not block.is_row]
    if number + 1 < of:
        notes.append(r"\emph{Continued, with notes at the end.}")
    caption = rf"\caption{{{title}}}\label{{{label}}}"
    if number:
        caption = rf"\centerline{{\tablename~\ref{{{label}}}, continued}}"
    grid = [*head, "\n\\addlinespace[0.3em]\n".join(rows), r"\bottomrule", r"\end{tabular*}"]
    return [
        r"\begin{table*}[tp]",
        caption,
        r"\smallskip\fontsize{8}{9.5}\selectfont\setlength{\tabcolsep}{0pt}",
        r"\def\stack#1{\begin{tabular}[t]{c}#1\end{tabular}}",
        *(grid if rows else []),
        r"\par\smallskip\raggedright",
        *notes,
        r"\end{table*}",
    ]


# Text and numbers as LaTeX, and their widths in ems. The widths err on the long side, as the
# author's fonts are unknown.


def text(words: str) -> str:
    """LaTeX that prints these words as they are."""
    escaped = re.sub(r"([-,])(?=\1)", r"\1{}", words.translate(_TEXT))  # no ligatures
    return re.sub(r"(?<=\w)\\textquotesingle\{\}(?=s\b)", "'", escaped)  # an apostrophe


def math(number: str) -> str:
    if number in ("", "–"):
        return number.replace("–", "--")
    number = re.sub(r"e\+?(−?)0*(\d+)", r"{\\times}10^{\1\2}", number)
    return "$" + re.sub(r",(?=\d)", "{,}", number.replace(" (", "~(")).translate(_MATH) + "$"


def text_width(words: str) -> float:
    def width(letter: str) -> float:
        if letter in " .,:;'!|[]fijl-":
            return 0.34
        if letter in "()rst":
            return 0.42
        if letter in "MWmw@%&…—≤≥∞" or east_asian_width(letter) in "WF":
            return 1.1
        return 0.56 if letter.islower() or letter.isdigit() else 0.84

    return sum(map(width, words))


def math_width(number: str) -> float:
    widths = dict.fromkeys(".,[] ", 0.3) | dict.fromkeys("()", 0.42) | {"−": 0.83, "e": 1.3}
    return sum(widths.get(letter, 0.52 if letter.isdigit() else 1.1) for letter in number)


def wrapped(words: str, room: float) -> list[str]:
    """The words as lines of LaTeX, of which each fits the room.

    TeX chooses the breaks itself, and so needs no more lines than these. Joined, they let it
    break inside a word that is too long for one line.
    """
    lines, used = [""], 0.0
    for word in words.split():
        parts = _parts(word, room)
        for place, part in enumerate(parts, start=1):
            if used and used + text_width(part) > room:
                lines.append("")
                used = 0.0
            is_last = place == len(parts)
            lines[-1] += text(part) + (" " if is_last else r"\allowbreak{}")
            used += text_width(f"{part} " if is_last else part)
    return lines


def _parts(word: str, room: float) -> list[str]:
    """A word whole, or cut after its underscores and dots, or failing that every few letters."""
    if text_width(word) <= room:
        return [word]
    parts = re.findall(r"[^_.]+[_.]?|.", word)
    return [
        piece
        for part in parts
        for piece in ([part] if text_width(part) <= room else re.findall(".{1,4}", part))
    ]
