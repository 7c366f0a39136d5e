import re

import pytest
from rerun_checks import NOTICE, assert_explains

RERUNS = {
    "nearly every draw is accepted": (
        {"acceptance": 0.99, "draws": 300},
        [NOTICE, "the design gains almost nothing"],
        ["% wider"],
    ),
    "twenty covariates, as the exercise suggests": (
        {"n_covariates": 20, "draws": 1000},
        [re.compile(r"λ = 1\.[5-8]\d+ from our code"), "% wider"],
        ["λ = 1.4"],
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", RERUNS)
def test_a_rerun_explains_only_what_it_shows(case):
    assert_explains("rem_quantiles", *RERUNS[case])
