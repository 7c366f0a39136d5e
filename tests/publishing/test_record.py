import json
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from slate import cli
from slate.publishing.cell_tags import for_jupyter, for_page, tags
from slate.publishing.record import main


def write(path, *sources):
    nbformat.write(new_notebook(cells=[new_code_cell(s) for s in sources]), path)


def test_recording_again_changes_no_byte(tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    path = tmp_path / "chapter.ipynb"
    sources = [
        "import pandas as pd\npd.DataFrame({'a': [1]})",
        "import matplotlib.pyplot as plt\nplt.plot([1, 2]);",
        *["print(6, flush=True)\nprint(7)"] * 2,
    ]
    recorded = []
    for _ in range(2):
        write(path, *sources)  # with new random cell ids
        assert main([str(path)]) == 0
        recorded.append(path.read_bytes())
    assert recorded[0] == recorded[1]
    cells = nbformat.read(path, 4).cells
    assert len({cell.id for cell in cells}) == 4
    assert "image/png" in cells[1].outputs[-1].data
    assert [output.text for output in cells[3].outputs] == ["6\n7\n"]


def test_a_failure_leaves_the_file_untouched(tmp_path, capsys):
    path = tmp_path / "chapter.ipynb"
    write(path, "x = 0", "1 / x")
    before = path.read_bytes()
    assert main([str(path)]) == 1
    assert path.read_bytes() == before
    assert "code cell 2. ZeroDivisionError" in capsys.readouterr().err


def test_another_python3_kernel_and_local_modules_are_ignored(tmp_path, monkeypatch):
    kernel = tmp_path / "kernels" / "python3"
    kernel.mkdir(parents=True)
    spec = {"argv": ["false"], "display_name": "Another", "language": "python"}
    (kernel / "kernel.json").write_text(json.dumps(spec))
    (tmp_path / "tabulate.py").write_text("raise SystemError")
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path))
    write(tmp_path / "chapter.ipynb", "import tabulate")
    assert main([str(tmp_path / "chapter.ipynb")]) == 0


def test_recording_labels_and_folds_each_solution_once_and_no_page_shows_that(root):
    path = root / "chapters/wald.ipynb"
    written = nbformat.read(path, 4).cells
    assert main([str(path)]) == 0
    cells = nbformat.read(path, 4).cells
    sources = [cell.source for cell in cells]
    assert [cell.source for cell in for_jupyter(cells)] == sources
    folded = [k for k, cell in enumerate(cells) if cell.metadata.get("jp-MarkdownHeadingCollapsed")]
    assert [sources[k] for k in folded] == ["#### Solution"] * 2
    assert sources[folded[0] + 1] == "The secret is $42$."
    assert sources[folded[0] + 3].startswith("#### ") and "Exercise" in sources[folded[0] + 4]
    assert len(for_page(cells)) == len(for_page(written))

    assert cli.main(["students", "class", "wald"]) == 0
    (wheel,) = (root.parent / "class").glob("*.whl")
    handed_out = nbformat.read("class/wald.ipynb", 4).cells
    (check,) = (cell for cell in handed_out if "jupyter-only" in tags(cell))
    assert f"%pip install ./{wheel.name}\n" in check.source


@pytest.mark.parametrize(
    "installed",
    [
        {},
        {"__init__.py": "from slate import PDF"},  # as the unrelated package has it
        {"__init__.py": "print 'Python 2'"},
        {"book.py": ""},
        {"book.py": "VERSION = (0, 3, 9)"},
    ],
)
def test_a_notebook_says_what_to_run_if_slate_is_missing_foreign_or_too_old(tmp_path, installed):
    check, _ = for_jupyter([new_code_cell("import numpy\nimport slate")])
    for name, code in installed.items():
        (tmp_path / "slate").mkdir()
        (tmp_path / "slate" / name).write_text(code)
    without_packages = [sys.executable, "-S", "-E", "-c", check.source]
    done = subprocess.run(without_packages, cwd=tmp_path, check=False, capture_output=True)
    assert done.returncode and done.stderr.count(b"Traceback") == 1
    assert b"%pip install ./slate_compendium-" in done.stderr
