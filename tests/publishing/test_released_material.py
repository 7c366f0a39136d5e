"""What readers saved from a release: notebooks, parameter files, editions and settings.

`released/` was written by release 617bed2: its first chapter without the outputs, and the
record of an edition made from `class.yml`. `released/dc52291` has the same from that release, with
its third chapter, and `uses.json`: what the code of its notebooks links to, lists and imports.
Never write them again.
"""

import json
import re
import shutil
import subprocess
import sys
import tomllib
from operator import attrgetter
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pandas as pd
import pytest
import yaml

from slate import book
from slate.book.live import PRESETS
from slate.cli import main
from slate.publishing.catalog import chapters
from slate.publishing.parameters import by_chapter, read_parameters
from slate.sources import ROOT

RELEASED = Path(__file__).with_name("released")
# What the code cells of 617bed2's notebooks link to, and the functions that they list.
LINKS = """#complier-profile #ding2023 #fig-complier-distributions #fig-direct-effect
#fig-far-coverage #fig-villages #one-complier #simulation-coverage #small-blocks #table-which-set
#theorem-1 #which-set #your-assumptions paper_tables.ipynb rem_inference.ipynb"""
LISTED = """already_spent difference_in_means far_set first_stage_statistic first_stage_test
invert_test mahalanobis pool regress rerandomized_effects robust_covariance small_block_weights
smallest_r2 truncated_density vtf_curve vtf_statistic wald_estimate wald_interval wald_std_error"""
METHODS = "wald far two_stage vtf tf direct f10 randomization neutral"
USES = json.loads((RELEASED / "dc52291/uses.json").read_text())
CLASS_FILE = "alpha: 0.1   # for every chapter\nwald:\n  alpha: 0.2\n"


def test_the_imports_and_calls_of_released_notebooks_work(monkeypatch):
    from slate.book import COLORS, paper_tables, say, show, slider, use_style, voters  # noqa: F401

    def draw(slope):
        figure, ax = plt.subplots()
        ax.plot([0, slope], color=COLORS["two_stage"])
        return figure

    shown = []
    monkeypatch.setattr("IPython.display.display", lambda data, **_: shown.append(data))
    with plt.rc_context():
        use_style()
        say("See [the next chapter](wald.ipynb).")
        show(draw(1), "A line.", "It rises.")
        slider(draw, [1, 2, 3], name="slope", caption="Lines.", spec=".1f", start=1)
    words, image, caption, frames, _ = shown
    assert words == {"text/markdown": "See [the next chapter](wald.ipynb)."}
    assert "image/png" in image and caption["text/markdown"] == "**Figure.** A line."
    assert frames["text/html"].count("<img") == 3 and "<output>2.0<" in frames["text/html"]


def test_a_released_class_file_means_what_it_did(tmp_path):
    (tmp_path / "class.yml").write_text(CLASS_FILE)
    plan = by_chapter(read_parameters(tmp_path / "class.yml"), chapters(ROOT))
    assert (plan["wald"], plan["far"], plan["sample_late"]) == ({"alpha": 0.2}, {"alpha": 0.1}, {})


@pytest.mark.parametrize("folder", [RELEASED, RELEASED / "dc52291"], ids=["617bed2", "dc52291"])
def test_a_released_file_for_every_chapter_gives_the_values_that_it_did(folder):
    plan = by_chapter(read_parameters(folder / "class.yml"), chapters(ROOT))
    for name, values in json.loads((folder / "slate-edition.json").read_text()).items():
        assert repr(plan[name]) == repr(values)


def test_all_that_released_notebooks_take_from_the_book_is_there():
    from slate.book import paper_tables, voters  # noqa: F401

    assert len(attrgetter(*USES["imports"])(book)) > 30
    assert set(USES["presets"]) <= set(PRESETS)


def test_a_released_notebook_still_reads_when_its_labels_and_listings_have_gone(shown):
    for address in (*LINKS.split(), *USES["links"]):
        book.say(f"[]({address})")
        assert re.fullmatch(r"\[[^\]]+\]\(.+\)", shown.pop())
    for name in (*LISTED.split(), *USES["listings"]):
        book.source(name)
        assert name.replace("stand_ins", "def linearized_outcomes") in shown.pop()
    book.table(pd.DataFrame({"set": ["FAR"]}), "Which to report.", label="table-which-set")
    assert re.match(r'<b id="table-which-set">Table[ \d.]*</b>\. Which to report', shown.pop())
    for name in (*METHODS.split(), *USES["methods"]):
        assert book.line(name)["color"] == book.COLORS[name]


@pytest.mark.slow
def test_a_downloaded_notebook_of_dc52291_runs_with_its_own_assertions(root):
    shutil.copyfile(RELEASED / "dc52291/far.json", root / "chapters/second.ipynb")
    assert main(["run", "second", "-p", "draws", "100"]) == 0
    page = Path("second.html").read_text(encoding="utf-8")
    assert "Solution to Exercise 2.1" in page and 'class="slate-live"' in page


@pytest.mark.slow
def test_a_released_notebook_with_its_check_after_its_solution_is_run_and_handed_out(root):
    shutil.copyfile(RELEASED / "sample_late.json", root / "chapters/second.ipynb")
    assert main(["answers", "key.html", "second"]) == 0
    assert "Solution to Exercise 2.3" in Path("key.html").read_text(encoding="utf-8")
    assert main(["run", "second", "--no-solutions", "-o", "run.ipynb"]) == 0
    assert main(["students", "class", "second"]) == 0
    for file in ("run.ipynb", "class/second.ipynb"):
        cells = nbformat.read(file, 4).cells
        (place,) = (k for k, cell in enumerate(cells) if "starter" in cell.metadata.get("tags", ()))
        check = cells[place + 1]
        assert check.source.startswith("assert mean_ratio") and not check.outputs
        assert "raises-exception" in check.metadata.tags  # so that Run All goes on


def test_the_released_command_for_recording_works():
    command = [sys.executable, "-m", "slate.book.record", "--help"]
    assert "--numbers" in subprocess.check_output(command, text=True)


def test_the_citation_names_the_version_of_the_package():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == project["version"]
