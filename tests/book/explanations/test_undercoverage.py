import re

import pytest
from rerun_checks import assert_explains

FAILURES = [
    "Relaxing would be a mistake",
    "worse than *both*",
    "only in enormous experiments",
    "far below its level",
]
RERUNS = {
    "no selection to fool the rule": (
        {"selection": 0, "draws": 2000},
        ["With so little selection"],
        FAILURES,
    ),
    "the exercise on mild selection": (
        {"selection": 0.5, "draws": 2000},
        ["costs little coverage", "ρ = 0.24", re.compile(r"Strong, sets differ \| [1-9]")],
        FAILURES,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", RERUNS)
def test_a_rerun_explains_only_what_it_shows(case):
    assert_explains("undercoverage", *RERUNS[case])
