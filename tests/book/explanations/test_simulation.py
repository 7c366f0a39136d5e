import re

import pytest
from rerun_checks import NOTICE, SMALL_STUDY, assert_explains

RERUNS = {
    "useless covariates": (
        SMALL_STUDY | {"sizes": [200], "r2": 0.001, "acceptance": 0.2},
        [NOTICE, "covariates buy little", "The paper has no results"],
        ["FAR gains", "remove the same noise", "The paper ran the study"],
    ),
    "the exercise on poor covariates": (
        {"r2": 0.1, "sizes": [200], "populations": 20, "n_jobs": 1},
        [re.compile(r"shortens the Wald interval by \d%, adjusting by \d%")],
        ["FAR gains", "The paper ran the study"],
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", RERUNS)
def test_a_rerun_explains_only_what_it_shows(case):
    assert_explains("simulation", *RERUNS[case])
