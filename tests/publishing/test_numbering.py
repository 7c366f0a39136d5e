import inspect
import json
import re

import pandas as pd
import pytest

from slate.book import say, source, table, written_for
from slate.book.numbering import Numbering, installed, markdown_cell, prose, works
from slate.method.wald import wald_interval
from slate.sources import ROOT, pages


@pytest.mark.parametrize(
    ("written", "filled"),
    [
        ("[](#coverage)", "[Theorem 1.1](wald.ipynb#coverage)"),
        ("[Lemma 7.3](far.ipynb#coverage)", "[Theorem 1.1](wald.ipynb#coverage)"),
        ("[Theorem 1](#coverage)", "[Theorem 1](wald.ipynb#coverage)"),
        ("[](#eq-interval)", "[(1.1)](wald.ipynb#eq-interval)"),
        ("[](#fig-lines)", "[Figure 1.2](wald.ipynb#fig-lines)"),
        ("[](#double)", "[Exercise 1.2](wald.ipynb#double)"),
        ("[](second.ipynb)", "[Chapter 2](second.ipynb)"),
        ("[](#lin2013)", "[Lin (2013)](references.md#lin2013)"),
        (
            "([](#lin2013); [](#pair))",
            (
                "([Lin, 2013](references.md#lin2013); "
                "[Kolesár and van Dam, 2020a](references.md#pair))"
            ),
        ),
        ("`[](#coverage)` [mine](#unknown)", "`[](#coverage)` [mine](#unknown)"),
        ("[](#unknown)", "[an earlier edition](#unknown)"),
        ("[an earlier edition](#coverage)", "[Theorem 1.1](wald.ipynb#coverage)"),
    ],
)
def test_links_are_filled_in(root, written, filled):
    assert Numbering(root).fill(written) == filled
    assert Numbering(root).fill(filled) == filled


def test_moving_a_chapter_renumbers_a_numbered_text(root):
    cells = json.loads((root / "chapters/wald.ipynb").read_text(encoding="utf-8"))["cells"]
    Numbering(root).number_cells(cells, "wald.ipynb")
    (root / "_toc.yml").write_text(
        "root: chapters/index\nparts:\n- caption: Appendices\n  chapters:\n"
        "  - file: chapters/second\n  - file: chapters/wald\n"
    )
    Numbering(root).number_cells(cells, "wald.ipynb")
    text = prose(cells)
    for part in ("# B. The Wald", "## B.1 A result", r"\tag{B.1}", "[Theorem B.1](#coverage)"):
        assert text.count(part) == 1
    assert "1.1" not in text


def test_the_manual_has_its_own_part_and_keeps_its_letters():
    parts = {}
    for path, part in pages(ROOT).items():
        parts.setdefault(part, []).append(installed().targets[path.name].number)
    assert parts["Appendices"] == ["A", "B", "C", "D", ""]
    assert parts["Software manual"] == ["E", "F", "G", "H", "I"]


def test_references_are_complete_entries(root):
    page = (root / "chapters/references.md").read_text()
    assert Numbering(root).number_page(page, "references.md").split("\n\n")[2:] == [
        '<a id="pair"></a>Kolesár, M. and van Dam, J.-L. (2020a). *Why?* Press.',
        (
            '<a id="pair-again"></a>Kolesár, M. and van Dam, J.-L. (2020b). Because. '
            "<https://arxiv.org/abs/2001.1>."
        ),
        '<a id="lin2013"></a>Lin, W. (2013). Agnostic notes on OLS. *Annals* 7, 295–318.\n',
    ]


@pytest.mark.parametrize("path", pages(ROOT), ids=lambda path: path.stem)
def test_the_stored_numbers_are_current_and_every_label_exists(path):
    book, stored = installed(), path.read_text(encoding="utf-8")
    if path.suffix == ".md":
        cells = [markdown_cell(book.number_page(stored, path.name))]
    else:
        cells = json.loads(stored)["cells"]
        stored = prose(cells)
        book.number_cells(cells, path.name)
    assert prose(cells) == stored, "run: python -m slate.publishing.record --numbers"
    text = re.sub(r"(?s)(`+).*?\1", "code", stored)
    assert set(re.findall(r"\]\([\w.]*#([\w-]+)\)", text)) <= {*book.targets, *works(ROOT)}
    assert "[](" not in text and "[an earlier edition]" not in text
    assert not book.repeated


def test_a_table_formats_its_numbers_and_keeps_text_as_text(shown):
    frame = pd.DataFrame(
        {"a|b": [-1e-5, None, -float("inf")], "n": [1, 20, 300], "share": [0.5, 0.25, -1.0]},
        index=["<u>", "$x$", "[a](b)\nc"],
    )
    table(frame, "Mine.", formats={"share": ".0%"})
    assert shown[0].splitlines()[2:] == [
        r"|  | a\|b | n | share |",
        "| :-- | --: | --: | --: |",
        r"| \<u\> | 0.000 | 1 | 50% |",
        r"| \$x\$ | – | 20 | 25% |",
        r"| \[a\](b) c | −∞ | 300 | −100% |",
    ]


def test_source_shows_the_librarys_function_or_says_that_it_has_gone(shown):
    source("wald_interval", "gone")
    assert inspect.getsource(wald_interval) in shown[0]
    assert "no function called `gone`" in shown[0]
    assert re.fullmatch(r'(?s)<details class="listing">.*</details>', shown[0])


def test_a_notice_names_only_the_conditions_that_fail(shown):
    written_for({"large n": True})
    assert not shown
    written_for({"large n": True, "equal arms": False})
    assert "equal arms" in shown[0] and "large n" not in shown[0]


def test_prose_that_a_cell_computes_has_the_books_numbers(shown):
    say("[](sample_late.ipynb)")
    assert shown == ["[Chapter 1](sample_late.ipynb)"]
