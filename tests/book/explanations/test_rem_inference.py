import re

import pytest
from rerun_checks import NOTICE, assert_explains

RERUNS = {
    "small arms and many covariates, as the exercise suggests": (
        {"n": 60, "n_covariates": 12, "draws": 500},
        [NOTICE, re.compile(r"these fall short:[^.]*Direct FAR")],
        ["Every set keeps its level"],
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", RERUNS)
def test_a_rerun_explains_only_what_it_shows(case):
    assert_explains("rem_inference", *RERUNS[case])
