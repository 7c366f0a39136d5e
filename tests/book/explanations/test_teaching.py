"""Changing only the parameter that the teaching guide names changes that exercise's answer."""

import re

import papermill
import pytest
import yaml
from rerun_checks import shown, stored

from slate.sources import CHAPTERS

SECOND = CHAPTERS.parent / "tests/second_parameters"
GUIDE = (CHAPTERS / "teaching.md").read_text(encoding="utf-8")
MARKED = {}
for links, parameter in re.findall(r"^\| (\[Exercise.*) \| `(\w+)` \|$", GUIDE, re.MULTILINE):
    for chapter, label in re.findall(r"\((\w+)\.ipynb#([\w-]+)\)", links):
        MARKED.setdefault((chapter, parameter), []).append(label)


def answer(cells, label):
    start = next(k for k, cell in enumerate(cells) if f'<b id="{label}">' in cell.source)
    return next(
        shown([cell])
        for cell in cells[start:]
        if "solution" in cell.metadata.get("tags", ()) and shown([cell])
    )


@pytest.mark.slow
@pytest.mark.parametrize(("chapter", "parameter"), MARKED)
def test_the_named_parameter_alone_moves_the_answer(chapter, parameter):
    value = yaml.safe_load((SECOND / f"{chapter}.yml").read_text())[parameter]
    changes = {parameter: value}
    path = CHAPTERS / f"{chapter}.ipynb"
    cells = papermill.execute_notebook(path, None, changes, progress_bar=False).cells
    for label in MARKED[chapter, parameter]:
        assert answer(cells, label) != answer(stored(chapter), label)
    if chapter == "wald":  # not just by simulation error: coverage follows the treated share
        coverage = float(re.search(r"([\d.]+)%", answer(cells, "wald-outlier"))[1])
        assert coverage == pytest.approx(100 * value, abs=5)


def test_the_guide_names_exercises_to_mark():
    assert ("wald", "treated_share") in MARKED
