"""Install the wheel as a user would: in a new environment, outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from slate.sources import ROOT

pytestmark = pytest.mark.slow

UV = [sys.executable, "-m", "uv", "--quiet"]
# Google Colab's kernel, NumPy and pandas, and then other packages of their time.
COLAB = "ipykernel==6.17.1 ipython==7.34.0 numpy==2.1.3 pandas==2.2.3"
COLAB += " jupyter-client==7.4.9 matplotlib==3.10.0 nbclient==0.10.2 scipy==1.14.1 traitlets==5.7.1"


def run(*command, folder, status=0):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(
        command, cwd=folder, env=environment, check=False, capture_output=True, text=True
    )
    assert done.returncode == status, done.stderr
    return done


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    bulky = shutil.ignore_patterns(".git", ".venv*", ".*_cache", "_build")
    copy = shutil.copytree(ROOT, folder / "copy", ignore=bulky)
    with open(copy / ".gitignore", "a") as ignored:
        ignored.write("\nprivate.csv\n")
    for place in ("data", "chapters"):
        (copy / place / "private.csv").write_text("name,diagnosis\n")
    run(*UV, "build", "--wheel", "--out-dir", folder, copy, folder=folder)
    return next(folder.glob("*.whl"))


def test_the_wheel_has_the_whole_book_and_nothing_that_git_ignores(wheel):
    packed = {name.removeprefix("slate/_sources/") for name in zipfile.ZipFile(wheel).namelist()}
    parts = ("slate", "chapters", "data", "_config.yml", "_toc.yml", "pyproject.toml")
    tracked = set(run("git", "ls-files", *parts, folder=ROOT).stdout.splitlines())
    assert "chapters/references.bib" in tracked and tracked <= packed
    assert [name for name in packed if "private" in name or "__pycache__" in name] == []


def install(requirement, folder):
    """Make an environment with the pinned versions, and return its folder of programs."""
    programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    run(*UV, "venv", "--python", sys.executable, "env", folder=folder)
    pins = ["--constraint", ROOT / "requirements.txt"]
    run(*UV, "pip", "install", "--python", "env", *pins, requirement, folder=folder)
    return programs


def test_the_library_and_analyze_need_none_of_the_book(wheel, tmp_path):
    programs = install(wheel, tmp_path)
    (tmp_path / "trial.csv").write_text("z,w,y\n1,1,5\n1,1,7\n1,0,3\n0,0,1\n0,0,2\n0,0,3\n")
    code = (
        "import slate; table = slate.read_table('trial.csv');"
        "print(slate.late(table, outcome='y', received='w', assigned='z').estimate)"
    )
    library = run(programs / "python", "-c", code, folder=tmp_path)
    assert float(library.stdout) == pytest.approx(4.5)

    slate = programs / "slate"
    columns = ["--outcome=y", "--received=w", "--assigned=z"]
    command = run(slate, "analyze", "trial.csv", *columns, "--json", folder=tmp_path)
    assert json.loads(command.stdout)["estimate"] == pytest.approx(4.5)
    (hint,) = run(slate, "run", "wald", folder=tmp_path, status=1).stderr.splitlines()
    assert "'book' extra" in hint


@pytest.mark.skipif(sys.version_info >= (3, 14), reason="Colab's versions have no wheels")
def test_the_run_extra_leaves_colabs_packages_alone_and_reruns_a_chapter(wheel, tmp_path):
    run(*UV, "venv", "--python", sys.executable, "env", folder=tmp_path)
    installed = []
    for requirements in (COLAB.split(), [f"{wheel}[run]"]):
        run(*UV, "pip", "install", "--python", "env", *requirements, folder=tmp_path)
        frozen = run(*UV[:-1], "pip", "freeze", "--python", "env", folder=tmp_path)
        installed.append(set(frozen.stdout.splitlines()))
    assert set(COLAB.split()) <= installed[0] < installed[1]

    slate = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin") / "slate"
    run(slate, "run", "far", "-p", "alpha", "0.1", "-p", "draws", "200", folder=tmp_path)
    page = (tmp_path / "far.html").read_text(encoding="utf-8")
    assert "Parameters of this run" in page and "data:image/png" in page
