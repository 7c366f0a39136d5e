import re

import pytest
from rerun_checks import assert_explains


@pytest.mark.slow
def test_a_stricter_idea_of_weak_passes_fewer_lists_than_f_over_10():
    counts = re.compile(r"Strong at γ = 0.075 \| 5\d \|.*Strong at F \\> 10 \| 74 \|")
    parameters = {"p_plus": 0.2, "draws": 1000}
    assert_explains("voter_mobilization", parameters, [counts], ["agree with the paper's"])
