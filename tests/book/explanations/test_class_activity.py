import re

import pytest
from rerun_checks import assert_explains, shown, stored

RERUNS = {
    "no selection to fool the journal": (
        {"student": 7, "seed": 42, "selection": 0},
        ["Of our 2,000 lotteries", "Student 7's scorecard", "No count here is below"],
        ["selects misleading studies", "The count is below"],
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", RERUNS)
def test_a_rerun_explains_only_what_it_shows(case):
    assert_explains("class_activity", *RERUNS[case])


def test_only_solutions_show_the_class_activitys_effect():
    cells = stored("class_activity")
    effect = re.search(r"The true effect is \*\*([\d.]+)\*\*", shown(cells))[1]
    public = [cell for cell in cells if "solution" not in cell.metadata.get("tags", ())]
    code = "\n".join(cell.source for cell in public if cell.cell_type == "code")
    assert not re.search(rf"(?<![\d.]){re.escape(effect)}0*(?!\d)", shown(public) + code)
    assert code.count("secret") == 2  # drawn, and handed to the population
    # The effect is constant, so one complier's rows from two lotteries would reveal it.
    assert not re.search(r"outcome\W+received\W+assigned", shown(public))
