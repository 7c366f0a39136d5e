import ast
import importlib.util
import re

import numpy as np
import pandas as pd
import pytest
from rerun_checks import NOTICE, assert_explains, stored

import slate


@pytest.mark.slow
def test_a_readers_roster_is_judged_assigned_and_saved(tmp_path):
    person = np.arange(72)
    roster = pd.DataFrame(
        {
            "id": [f"{k:03}" for k in person],
            "name": "=1+1",
            "debt": "-1.50",
            "country": "NA",
            "<b>age": person * 7 % 45,
            "school": [f"1.{k // 6 + 1}" for k in person],  # 1.1 and 1.10 are two schools
            "town": person // 36,
        }
    )
    source, target = tmp_path / "roster.csv", tmp_path / "assigned.csv"
    roster.to_csv(source, index=False)
    parameters = {
        "roster_file": str(source),
        "balance_on": "<b>age",
        "block_by": "town",
        "cluster_by": "school",
        "assignment_file": str(target),
        "draws": 100,
        "seed": 7,
    }
    said = [
        "Your roster has **72 people in 12 clusters**",
        NOTICE,
        "It is too small",
        "assign 6 clusters to treatment at random, within the 2 blocks",
        r"rerandomize on “\<b\>age”",
        "with the seed 7",
        # Of 400 assignments, a half are enough and a fifth are not.
        "The plan uses **an acceptance of 0.5** instead",
        "below the 0.5 quantile",
        re.compile(r"^(?!(.*Note\.){2}).*'1\.10' are read as two labels"),  # the only note, once
    ]
    assert_explains("planning", parameters, said, ["made-up roster", "Nothing was saved"])

    saved = pd.read_csv(target, dtype=str, keep_default_na=False)
    design = slate.Rerandomized(["<b>age"], 0.5, blocks="town", clusters="school")
    drawn = slate.assign(roster.assign(school=person // 6), design=design, rng=7)
    assert saved.pop("assigned").astype(int).tolist() == drawn.tolist()
    assert saved.equals(roster.assign(name="'=1+1").astype(str))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("parameters", "said"),
    [
        ({"cluster_size": 30}, "1,410 people in 47 clusters**"),  # as the exercise's solution says
        ({"smallest_effect": 4, "sd": 15, "compliance": 0.6, "r2": 0.2}, "formula: 1,225 people"),
    ],
)
def test_the_suggested_reruns_plan_another_trial(parameters, said):
    assert_explains("planning", parameters | {"draws": 200}, [said], ["**552 people**"])


@pytest.fixture
def saving(tmp_path_factory):
    """The functions of the chapter's cell that saves, as a module."""
    cell = next(cell for cell in stored("planning") if "def save(" in cell.source)
    functions = [node for node in ast.parse(cell.source).body if isinstance(node, ast.FunctionDef)]
    path = tmp_path_factory.mktemp("cell") / "saving.py"
    path.write_text("\n".join(map(ast.unparse, functions)), encoding="utf-8")
    spec = importlib.util.spec_from_file_location("saving", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    vars(module).update(np=np, pd=pd, re=re, as_written=str)
    return module


def test_saving_leaves_an_existing_file_as_it_is(saving, tmp_path):
    saving.roster, saving.assigned = pd.DataFrame({"age": [30, 40]}), [0, 1]
    save, target = saving.save, tmp_path / "assigned.csv"

    assert "is saved" in save(target)
    first = target.read_bytes()
    assert "already holds this assignment" in save(target)
    saving.assigned = [1, 0]
    assert "Not saved" in save(target)
    assert "Not saved" in save(tmp_path / "absent" / "assigned.csv")
    assert target.read_bytes() == first
    assert list(tmp_path.iterdir()) == [target]


def test_formulas_are_marked_as_text_and_signed_numbers_are_not(saving):
    for cell in "-5", "+1,5e-3", "-12.5%", "-", "007", "", -5.0:
        assert saving.as_text(cell) == cell
    for cell in "=1+1", "-1+2", "+SUM(A1)", "@A1", "\t=1":
        assert saving.as_text(cell) == f"'{cell}"
