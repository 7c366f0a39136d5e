"""The comparison with an earlier commit notices what it should, and nothing else."""

import compare_with
import numpy as np
import pytest

import slate

RESULT = {"estimate": 1.0, "far": [[0.5, np.inf]], "f": np.nan, "notes": ["a", "b"]}
OLD = {"refused": False, "result": RESULT, "warnings": ["a"]}


@pytest.mark.parametrize(
    ("new", "places"),
    [
        (OLD | {"result": RESULT | {"estimate": 1 + 1e-12, "notes": ["b", "a"], "new": 2}}, []),
        (OLD | {"result": RESULT | {"estimate": 1.00001}}, [("result", "estimate")]),
        (OLD | {"result": RESULT | {"far": [[0.5, 9.0]]}}, [("result", "far")]),
        (OLD | {"result": RESULT | {"f": 0.0}}, [("result", "f")]),
        (OLD | {"warnings": []}, [("warnings",)]),
        ({"refused": "InputError", "message": "No.", "warnings": []}, [("refusal",)]),
    ],
)
def test_each_kind_of_difference_is_listed(new, places):
    assert [place for place, *_ in compare_with.differences(OLD, new)] == places


@pytest.mark.filterwarnings("ignore::slate.SlateWarning")
def test_the_random_analyses_give_an_answer_or_a_clear_refusal():
    answers = 0
    for number in range(200):
        case = compare_with.random_trial(np.random.default_rng([1, number]))
        try:
            answers += compare_with.run_analysis(slate, **case) is not None
        except slate.InputError:
            continue
    assert answers > 120
