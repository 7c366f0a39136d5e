"""A sample of the two families of hard trials that reach the analysis within blocks."""

import levels
import numpy as np
import stress


def test_large_blocks_of_clusters_are_analysed_alone_and_their_levels_cost_no_length():
    found = levels.each(list(stress.large_blocks(21))[::9], 21, draws=200)
    assert not found.pooled.any()
    assert found.Recommended.mean() > 0.94
    assert found.longer.median() < 1.15


def test_weights_for_non_response_are_never_pooled_in_silence():
    rng = np.random.default_rng(21)
    large = list(stress.non_response(21, [150] * 8))[1]
    found = levels.measure_respondents(large, rng, draws=100)
    assert found["pooled"] == found["refused"] == 0
    assert found["Recommended"] > 0.88  # three standard errors below 95%
    for small in list(stress.non_response(21, [20] * 20))[:2]:
        assert levels.measure_respondents(small, rng, draws=20)["told"] == 1
