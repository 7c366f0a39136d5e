import pytest
from rerun_checks import NOTICE, assert_explains

RERUNS = {
    "adjusting for noise, as the exercise suggests": (
        {"r2": 0, "n_covariates": 20, "draws": 500},
        [NOTICE, "adjustment brings no clear gain"],
        ["Adjustment helps"],
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", RERUNS)
def test_a_rerun_explains_only_what_it_shows(case):
    assert_explains("regression_adjustment", *RERUNS[case])
