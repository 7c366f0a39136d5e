"""What the check of an exercise accepts, and what it tells the student."""

from math import inf, nan

import numpy as np
import pandas as pd
import pytest

from slate import ConfidenceSet
from slate.book import case, check

RAYS = ConfidenceSet([(-inf, -1), (2, inf)])


@pytest.fixture
def verdict(capsys):
    def said(*cases):
        check(*cases)
        return capsys.readouterr().out

    return said


@pytest.mark.parametrize(
    ("expected", "right", "wrong"),
    [
        (0.3, [0.1 + 0.2, np.float32(0.3), np.array(0.3)], [0.30001, [0.3], "0.3", nan, 10**400]),
        (0, [1e-17, False], [1e-6, [], ""]),
        (True, [np.True_, 1], [999, False, np.array([True, True])]),
        (nan, [np.nan], [0, inf]),
        ((1, 1), [[1, 1], np.ones(2), pd.Series([1.0, 1])], [1, (1,), (1, 1, 1), np.ones((2, 1))]),
        ((2, [1, 3]), [(2, np.array([1, 3]))], [(2, 1, 3), (2, [3, 1])]),
        (np.eye(2), [pd.DataFrame(np.eye(2))], [np.ones(2), np.ones((2, 2))]),
        ({"a": 1.0}, [{"a": 1}], [{"a": 2}, {"a": 1, "b": 1}, [1]]),
        ("far", ["far"], ["wald", np.array(["far", "far"])]),
        (RAYS, [RAYS, [(2, inf), (-inf, -1)]], [(-1, 2), (-inf, inf), [], 999, "text"]),
        (ConfidenceSet([(1, 2)]), [(1, 2), [[1, 2]]], [(2, 1), (1, inf), RAYS]),
        (ConfidenceSet(), [[], ConfidenceSet()], [(0, 0), 0]),
    ],
)
def test_a_value_may_take_any_usual_form_but_not_another_shape(verdict, expected, right, wrong):
    for got in (*right, *wrong):
        said = verdict(case("it", lambda got=got: got, expected))
        assert said.startswith("Right!" if any(got is r for r in right) else "Not right yet"), got


def test_a_simulated_answer_has_a_margin(verdict):
    assert verdict(case("coverage", lambda: 0.94, 0.95, within=0.02)) == "Right!\n✓ coverage\n"
    said = verdict(case("coverage", lambda: 0.9, 0.95, within=0.02))
    assert "Expected 0.95 (within 0.02), and got 0.9." in said


def test_an_error_is_reported_and_a_blank_is_not_called_wrong(verdict):
    def starter():
        raise NotImplementedError

    said = verdict(case("a set", lambda: 1 / 0, RAYS, hint="Mind the zero."))
    assert "Expected (-∞, -1] ∪ [2, ∞), but your code stopped with ZeroDivisionError" in said
    assert "Hint: Mind the zero." in said
    blanks = case("a", lambda: starter().late, 1), case("b", starter, None)
    assert verdict(*blanks).startswith("Not answered yet")
    said = verdict(*blanks, case("c", lambda: 1, 1))
    assert said.startswith("Not right yet") and "still raises NotImplementedError" in said


def test_a_function_that_forgets_to_return_is_told_so(verdict):
    def double(x):
        x *= 2

    said = verdict(case("twice 3", lambda: double(3), 6))
    assert said.startswith("Not right yet")
    assert "got None. Does your function end with `return`?" in said
