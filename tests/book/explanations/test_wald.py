import re

import pytest
from rerun_checks import NOTICE, assert_explains, shown, stored

RERUNS = {
    "no selection to contrast": (
        {"selection": 0, "compliance": 0.03, "draws": 1000},
        [
            NOTICE,
            "the figure uses 5 for contrast",
            "with selection 5,",
            "Why does selection matter?",
            "% at compliance 0.5",
        ],
        ["at compliance 0.5 and"],
        ["with selection 0"],
    ),
    "the exercise's larger trial, at the manual's level": (
        {"n": 800, "alpha": 0.1, "draws": 500},
        ["There are 800 units", "two things come together", "at least 90%", "gives no warning"],
        ["There are 200 units", "Coverage should be at least 95%"],
    ),
    "harmless selection": (
        {"selection": 0.2, "draws": 1000},
        [NOTICE],
        ["Why does selection matter?", "gives no warning", "two things come"],
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", RERUNS)
def test_a_rerun_explains_only_what_it_shows(case):
    assert_explains("wald", *RERUNS[case])


def test_no_wald_coverage_is_below_the_one_called_lowest():
    text = shown(stored("wald"))
    lowest = float(re.search(r"lowest coverage is ([\d.]+)%", text)[1])
    assert lowest <= min(map(float, re.findall(r"([\d.]+)% at compliance", text)))


def test_the_defaults_get_their_explanations():
    assert "fits much better when compliance is high" in shown(stored("wald"))
