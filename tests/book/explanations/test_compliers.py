import re

import pytest
from rerun_checks import NOTICE, assert_explains

RERUNS = {
    "the exercise's larger trial": (
        {"n": 2400, "draws": 500},
        ["can ruin the analysis", re.compile(r"in 100% of trials, and the test rejects in [0-4]%")],
        ["of 600 units"],
    ),
    "a tiny trial of compliers": (
        {"n": 12, "compliance": 1, "draws": 50},
        [NOTICE],
        ["Only with both precautions", "can ruin the analysis", "hides the violation better"],
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", RERUNS)
def test_a_rerun_explains_only_what_it_shows(case):
    assert_explains("compliers", *RERUNS[case])
