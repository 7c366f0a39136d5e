"""The VtF set against independent values, brute force, and its degenerate cases."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from slate.beyond.vtf import vtf_curve, vtf_set
from slate.method.effects import Covariance, Effects
from slate.method.far import far_set
from slate.numerics.confidence_set import as_set, lengths

REFERENCE = pd.read_csv(Path(__file__).parents[1] / "reference" / "vtf.csv")
# At two of its ends, where |x| is 60 and 170, the table has FAR's end, |U| = z. The rule
# has |U| ≈ z q/x there, which moves them by 0.008 and 0.006.
FAR_ENDS = (0.412, -1.465)
Z = stats.norm.isf(0.025)
LINE = [-np.inf, np.inf]


def effects(*summary):
    y, w, *v = (part[()] for part in np.broadcast_arrays(*np.array(summary, float)))
    return Effects(y, w, Covariance(*v), v[2])


def ends(*summary, alpha=0.05):
    return np.ravel(as_set(vtf_set(effects(*summary), alpha)).intervals)


def slack(t, y, w, v_y, c, v_w, alpha):
    """|q| − |U|h(|x|), literally, which is at least 0 where the candidate t is accepted."""
    v_a = v_y - 2 * t * c + t * t * v_w
    u, rho = (y - t * w) / np.sqrt(v_a), (c - t * v_w) / np.sqrt(v_a * v_w)
    x = w / np.sqrt(v_w) / rho
    return abs(x - u) - abs(u * x) * vtf_curve(alpha).slope(1 / x)


def random_summaries(size, seed):
    rng = np.random.default_rng(seed)
    w = rng.choice([1, 2, 3, 6, 12], size) + rng.normal(size=size)
    c = np.sin(rng.uniform(-1.55, 1.55, size))
    return np.array([3 * rng.normal(size=size), w, np.ones(size), c, np.ones(size)])


@pytest.mark.parametrize("row", REFERENCE.to_numpy().tolist())
def test_independent_values(row):
    alpha, *summary, accepted = row
    expected = np.array(accepted.split(), float)
    ours = ends(*summary, alpha=alpha)
    for end, reference in zip(ours, expected, strict=True):
        if reference in FAR_ENDS:
            assert abs(far_set(effects(*summary), alpha)[0] - reference).min() < 1e-3
            root = optimize.brentq(slack, reference - 0.02, reference + 0.02, (*summary, alpha))
            assert end == pytest.approx(root, abs=1e-9)
        else:
            assert end == pytest.approx(reference, abs=1e-3)


@pytest.mark.parametrize("alpha", [0.05, 0.001])
def test_brute_force(alpha):
    summaries, gaps = random_summaries(300, 1), 0
    grid = 3 * np.tan(np.linspace(-1.5707, 1.5707, 20_000))
    for summary, pieces in zip(summaries.T, vtf_set(effects(*summaries), alpha), strict=True):
        accepted = slack(grid, *summary, alpha) >= 0
        inside = ((pieces[:, :1] <= grid) & (grid <= pieces[:, 1:])).any(axis=0)
        assert inside[accepted].all()
        if as_set(pieces).is_bounded:
            gaps += (inside != accepted).any()
        else:
            assert accepted[inside].all()
        finite = pieces[np.isfinite(pieces)]
        outwards = 1e-8 * (1 + abs(finite)) * np.array([[-1], [1]])
        either_side = slack(finite + outwards, *summary, alpha) >= 0
        assert (either_side[0] != either_side[1]).all()
    assert gaps  # the hull was needed


def test_a_far_piece_is_found_however_narrow():
    """As r grows, the piece beyond the gap shrinks to a point, and the upper end jumps."""
    low, high = 0.5, 0.99
    for _ in range(25):
        r = (low + high) / 2
        low, high = (low, r) if ends(0, 2.4, 1, r, 1)[1] > 1 / r else (r, high)
    end = ends(0, 2.4, 1, high, 1)[1]
    near = end + np.linspace(-0.1, 0.1, 2000)
    assert end > 1 / high
    assert (slack(near, 0, 2.4, 1, high, 1, 0.05) >= 0).mean() < 0.02
    assert (slack(near, 0, 2.4, 1, low - 1e-6, 1, 0.05) < 0).all()


def test_bounded_exactly_when_far_is():
    summaries = random_summaries(2000, 2)
    summaries[1, :9] = Z * (
        1 + np.array([-1e-9, -1e-13, -1e-15, 0, 1e-15, 4e-14, 6e-14, 1e-13, 1e-9])
    )
    batch = effects(*summaries)
    ours, far = (np.isfinite(lengths(method(batch, 0.05))) for method in (vtf_set, far_set))
    np.testing.assert_array_equal(ours, far)


def test_a_batch_is_its_experiments_one_by_one():
    odd = [[1, 1, 1, 0, 0], [1, 0, 1, 0, 1], [1, 3, 4, 2, 1], [0, 0, 0, 0, 0], [1, 0, 0, 0, 0]]
    summaries = np.hstack([random_summaries(295, 3), np.transpose(odd)])
    together = vtf_set(effects(*summaries.reshape(5, 2, 150)), 0.05)
    assert together.shape[:2] == (2, 150)
    for summary, pieces in zip(summaries.T, np.concatenate(together), strict=True):
        np.testing.assert_allclose(np.ravel(as_set(pieces).intervals), ends(*summary), rtol=1e-12)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.floats(-100, 100), st.floats(-50, 50), st.booleans())
def test_units_shifts_and_reversed_arms(seed, power, shift, reverse):
    y, w, v_y, c, v_w = random_summaries(1, seed)[:, 0]
    scale, sign = -(10.0**power), -1 if reverse else 1
    moved = ends(  # the outcome scale × (Y + shift × W)
        sign * scale * (y + shift * w),
        sign * w,
        scale**2 * (v_y + 2 * shift * c + shift**2 * v_w),
        scale * (c + shift * v_w),
        v_w,
    )
    expected = ends(y, w, v_y, c, v_w)
    np.testing.assert_allclose(moved[::-1] / scale - shift, expected, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize(
    ("summary", "expected"),
    [
        ((3, 1, 4, 0, 0), [3 - 2 * Z, 3 + 2 * Z]),  # V_W = 0: FAR
        ((1, 0, 1, 0, 0), LINE),  # nobody is treated
        ((3, 0, 1, 0, 0), []),  # nobody is treated, yet the outcome moved
        ((3, 0, 1, 0.2, 1), LINE),  # zero compliance: x = 0, and h(0) = 0
        ((3, 0.5, 0, 0, 0), [6, 6]),  # no variance at all
        ((0, 0, 0, 0, 0), LINE),
        ((6, 3, 4, 2, 1), [2, 2]),  # Y = 2W
        ((2, 1, 4, 2, 1), LINE),  # the same, with a weak first stage
        ((9, 1, 4, 2, 1), LINE),  # singular and weak: tF is infinite
        ((0, 3, 0, 0, 1), [0, 0]),  # a constant outcome
    ],
)
def test_degenerate_summaries(summary, expected):
    np.testing.assert_allclose(ends(*summary), expected)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("shortfall", [0, 1e-15, 1e-12, 1e-8])
@pytest.mark.parametrize(("s", "published"), [(2.5, 4.92), (4, 2.80)])
def test_a_singular_covariance_gives_the_tf_interval(s, published, shortfall, sign):
    low, high = ends(0, s, 1, sign * (1 - shortfall), 1) * s  # in standard errors
    assert published - 0.01 < high <= published
    assert low == pytest.approx(-high, rel=1e-5)


def test_where_rho_is_zero_the_end_is_fars():
    summary = (Z, 5, 1, 0, 1)  # at t = 0, ρ = 0 and U = z
    assert ends(*summary)[0] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("s", [1e3, 1e8, 1e14])
@pytest.mark.parametrize("r", [0, 0.7, -0.999])
def test_an_enormous_f_gives_the_wald_interval(s, r):
    np.testing.assert_allclose(ends(0, s, 1, r, 1) * s, [-Z, Z], rtol=1e-5)


def test_a_tiny_first_stage_rejects_only_where_rho_is_tiny():
    _, *gaps, _ = ends(5, 1e-4, 1, 0.3, 1)
    assert gaps[0] < 0.3 < gaps[-1] < gaps[0] + 1e-4
