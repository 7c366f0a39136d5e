"""Chapter 11's rerun, and its claim about people's weights in large arms."""

import re

import numpy as np
import pytest
from rerun_checks import NOTICE, assert_explains

import slate


@pytest.mark.slow
def test_larger_clusters_make_ignoring_them_worse():
    rerun = {"cluster_size": 100, "populations": 5, "draws": 80}
    said = [
        NOTICE,
        re.compile(r"covers 9\d% of the time if the clusters are declared, and [234]\d%"),
    ]
    assert_explains("blocks_and_clusters", rerun, said, ["twelve clusters of 20"])


@pytest.mark.parametrize(("arm", "pooled"), [(18, True), (19, False)])
def test_peoples_weights_stop_the_pooling_from_a_kish_size_of_15(arm, pooled):
    """Weights of 1 and 3 in equal numbers leave 80% of an arm's size: 14.4 and 15.2."""
    row = np.arange(30 * 2 * arm)
    fit = slate.late(
        outcome=np.sin(row),
        assigned=row // arm % 2,
        weights=1 + 2 * (row % 2),
        design=slate.Blocked(row // (2 * arm)),
    )
    assert fit.pooled == pooled
