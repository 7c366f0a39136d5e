import re

import pytest
from rerun_checks import NOTICE, assert_explains

RERUNS = {
    "a level that VtF lacks": (
        {"alpha": 0.2, "n": 30, "compliance": 1, "draws": 100},
        [NOTICE, "uses the nearest such value", "95% sets"],
        [],
        ["80% sets"],
    ),
    "the exercise on a larger experiment": (
        {"n": 2000, "draws": 2000},
        ["FAR is bounded in 2,000 assignments", re.compile(r"\*\*8\d\.\d% for the two-stage set")],
        [],
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", RERUNS)
def test_a_rerun_explains_only_what_it_shows(case):
    assert_explains("vtf", *RERUNS[case])
