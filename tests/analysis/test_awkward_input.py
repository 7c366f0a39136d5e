"""Input that is untidy, degenerate or wrong gets the right answer or a clear message."""

import re
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import COLUMNS, distance, finite_ends, lin_summary, trial
from scipy import stats

import slate

Y, W, Z, X = trial(compliance=0.6)
DATA = pd.DataFrame(X, columns=list("abc")).assign(outcome=Y, received=W, assigned=Z)
WHOLE_LINE = ((-np.inf, np.inf),)


def fit(**changes):
    return slate.late(**{"outcome": Y, "received": W, "assigned": Z, **changes})


def numbers(result):
    return np.array([result.estimate, *finite_ends(result.wald), *finite_ends(result.far)])


def words(yes, no):
    return lambda values: np.where(values, yes, no)


@pytest.mark.parametrize(
    "recode",
    [
        lambda v: v.astype(bool),
        lambda v: v.astype(np.uint8),
        lambda v: v.astype(np.float32),
        lambda v: v.astype(object),
        lambda v: v[:, None],
        lambda v: v.tolist(),
        lambda v: pd.Series(v, dtype="Int64"),
        lambda v: pd.Series(v == 1, dtype="boolean"),
        lambda v: pd.DataFrame({"v": v}),
        lambda v: pd.Categorical(v, categories=[7, 1, 0]),
        words("YES", " no"),
        words("True", "false"),
        words("Treatment", "Control"),
        lambda v: pd.Series(np.where(v, "treated", "CONTROL"), dtype="category"),
    ],
)
def test_codings_of_the_arms(recode):
    assert fit(received=recode(W), assigned=recode(Z)).to_dict() == fit().to_dict()


@pytest.mark.parametrize("kind", [np.uint8, np.int64, "Int64"])
def test_integer_outcomes(kind):
    whole = np.round(20 * (Y - Y.min()) % 250)
    assert fit(outcome=pd.Series(whole).astype(kind)).to_dict() == fit(outcome=whole).to_dict()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"assigned": Z + 1}, "assigned has the values 1, 2. Recode"),
        ({"assigned": np.where(Z, "A", "B")}, "assigned has the values '[AB]', '[AB]'"),
        ({"received": W * 2.5}, "received has the values 0, 2.5"),
        ({"outcome": np.r_[np.inf, Y[1:]]}, "outcome has 1 infinite"),
        ({"covariates": np.r_[np.nan, -np.inf, Y[2:]], "missing": "drop"}, "covariate has 1 inf"),
        ({"outcome": np.where(Y > 0, "good", "bad")}, "outcome holds text"),
        ({"outcome": Y + 1j}, "complex"),
        ({"outcome": Y * 1e200}, "Rescale"),
        ({"outcome": X}, "outcome has 3 columns"),
        ({"outcome": np.ma.masked_greater(Y, 3)}, "missing in outcome"),
        ({"received": W[1:]}, "received has 79 rows, but outcome has 80"),
        ({"outcome": pd.Series(Y), "assigned": pd.Series(Z)[::-1]}, "different indexes"),
        ({"outcome": "y"}, "no data"),
        ({"data": DATA, "outcome": "Outcom"}, "not a column. Did you mean 'outcome'"),
        ({"data": DATA, "outcome": "a + b"}, "not a column"),
        ({"data": DATA[["a", "a"]], "outcome": "a"}, "several columns"),
        ({"data": DATA, "received": "received", "covariates": ["received"]}, "before assignment"),
        ({"outcome": DATA.outcome, "covariates": DATA[["a", "outcome"]]}, "before assignment"),
        ({"outcome": pd.Categorical(np.r_[np.inf, Y[1:]])}, "outcome has 1 infinite"),
        ({"data": "trial.csv"}, "DataFrame"),
        ({"covariates": pd.Series(pd.date_range("2020", periods=80))}, "datetime"),
        ({"covariates": [*map(str, np.arange(79) % 5), "refused"]}, "mostly numbers.*'refused'"),
        (
            {
                "outcome": np.r_[Y[1:], np.nan],
                "covariates": [*map(str, np.arange(79) % 5), "refused"],
                "missing": "drop",
            },
            "mostly numbers.*'refused'",
        ),
        ({"variance": "HC1"}, "variance is 'HC1'.*'HC3'"),
        ({"far": "grid"}, "far is 'grid'"),
        ({"missing": "ignore"}, "missing is 'ignore'"),
        ({"design": slate.Complete}, "design is"),
        ({"alpha": 95}, r"alpha is 95. Give a number in \(0, 1\)"),
        ({"gamma": 0}, "gamma is 0"),
        ({"p_plus": np.nan}, "p_plus is nan"),
        ({"alpha": "0.05"}, "alpha is '0.05'"),
        ({"assigned": np.arange(80) < 1}, "treatment arm has 1 unit"),
        ({"assigned": np.ones(80)}, "control arm has 0 unit"),
        ({"assigned": np.arange(80) < 4, "covariates": X}, "at least 5 with 3 covariate"),
        ({"outcome": Y * np.nan, "missing": "drop"}, "0 complete rows"),
        ({"covariates": np.zeros((80, 1001))}, "1,001 columns"),
    ],
)
def test_errors_name_the_cause(changes, message):
    with pytest.raises(slate.InputError, match=message):
        fit(**changes)


@pytest.mark.parametrize("names", [range(3), pd.Series([0, 1, 2]), dict.fromkeys(range(3)).keys()])
def test_any_collection_can_name_the_covariates(names):
    found = fit(data=pd.DataFrame(X), covariates=names)
    assert numbers(found) == pytest.approx(numbers(fit(covariates=X)))


def test_missing_values_are_counted_or_dropped_before_anything_else():
    data = DATA.assign(group=np.where(X[:, 1] > 0, "p", "q"), unused=np.nan)
    data.loc[[0, 1], "outcome"] = np.nan
    data.loc[1, ["a", "group"]] = 1e6, "only here"
    data.loc[5, "group"] = None
    options = {**COLUMNS, "covariates": ["a", "group"]}
    with pytest.raises(slate.InputError, match=r"'outcome' \(2\), covariate 'group' \(1\)"):
        slate.late(data, **options)
    with pytest.warns(slate.SlateWarning, match="Dropped 3 row"):
        dropped = slate.late(data, **options, missing="drop")
    assert (dropped.n, dropped.n_dropped) == (77, 3)
    assert dropped.far == slate.late(data.drop([0, 1, 5]), **options).far


def settings_using(x):
    design = slate.Rerandomized(x, threshold=distance(Z, X) + 0.1)
    return [{"covariates": x}, {"design": design}, {"design": design, "far": "direct"}]


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    scales=st.lists(st.sampled_from([1e-9, -1, 1e9]), min_size=4, max_size=4),
    shift=st.sampled_from([0, 1e9]),
    order=st.permutations(range(3)),
)
def test_units_do_not_matter(scales, shift, order):
    # Multiples of 1/1024 survive the shift exactly, so the data stay the same.
    x, y = np.round(X * 1024) / 1024, np.round(Y * 1024) / 1024
    moved = (x + shift)[:, order] * scales[:3]
    for plain, other in zip(settings_using(x), settings_using(moved), strict=True):
        found = numbers(fit(outcome=(y + shift) * scales[3], **other)) / scales[3]
        assert np.sort(found) == pytest.approx(np.sort(numbers(fit(outcome=y, **plain))), abs=1e-5)


def test_redundant_and_constant_covariates_are_dropped_and_k_is_the_rank():
    padded = np.column_stack([X @ [1, 2, 3] + 1e6, np.full(80, 0.1), X, X[:, 0], np.zeros(80)])
    for plain, other in zip(settings_using(X), settings_using(padded), strict=True):
        assert numbers(fit(**other)) == pytest.approx(numbers(fit(**plain)))
        assert "3 covariate column" in str(fit(**other))
    for nothing in ({"covariates": np.ones(80)}, {"design": slate.Rerandomized(np.ones(80))}):
        assert numbers(fit(**nothing)) == pytest.approx(numbers(fit()))


def test_categories_become_indicators_and_unused_ones_vanish():
    labels = np.array(list("pqr"))[np.arange(80) % 3]
    expected = lin_summary(Y, W, Z, np.column_stack([labels == "p", labels == "r"]))[1]
    for column in (labels, pd.Categorical(labels, categories=list("zrqp"))):
        assert fit(covariates=column).covariance == pytest.approx(expected)


def test_a_covariate_constant_in_one_arm():
    data = DATA.assign(b=DATA.b * Z)
    with pytest.warns(slate.SlateWarning, match="control arm, covariate 'b' is constant"):
        found = slate.late(data, **COLUMNS, covariates=["a", "b"])
    with pytest.warns(slate.SlateWarning, match="control arm, the covariates are collinear"):
        recoded = fit(covariates=data[["a", "b"]] @ np.array([[1, 40], [2, -3]]))
    assert numbers(recoded) == pytest.approx(numbers(found))

    x = data[["a", "b"]].to_numpy() - data[["a", "b"]].to_numpy().mean(axis=0)
    x = x @ np.linalg.inv(np.linalg.cholesky(np.cov(x.T))).T
    means = []
    for arm in (Z == 0, Z == 1):
        centre = x[arm].mean(axis=0)
        means.append(Y[arm].mean() - centre @ np.linalg.pinv(x[arm] - centre, 1e-9) @ Y[arm])
    assert found.outcome_effect == pytest.approx(means[1] - means[0])


@pytest.mark.parametrize("analyse", [slate.late, slate.randomization_set])
@pytest.mark.parametrize("blocks", [None, "halves", "pairs"])
@pytest.mark.parametrize(
    ("covariates", "message"),
    [
        (["a", "arm"], "Leave out covariate 'arm', which copies"),
        (["village"], "like the label of a cluster"),
        (["a", "later"], "recorded after assignment"),
    ],
)
def test_covariates_that_determine_the_assignment_are_refused(analyse, blocks, covariates, message):
    data = DATA.assign(arm=np.where(Z, "T", "C"), later=X[:, 0] + 3 * Z, halves=X[:, 1] > 0)
    data["pairs"] = data.groupby("assigned").cumcount()
    data["village"] = data.arm + (np.arange(80) % 3).astype(str)
    with pytest.raises(slate.InputError, match=f"determine the assignment.*{message}"):
        analyse(data, **COLUMNS, covariates=covariates, design=blocks and slate.Blocked(blocks))


@pytest.mark.parametrize(
    ("lost", "clustered", "noted"), [(4, False, False), (10, False, True), (10, True, False)]
)
def test_losses_that_differ_between_the_arms_are_judged_by_the_design(lost, clustered, noted):
    z = np.arange(80) < 40
    y = np.where((np.arange(80) < lost) | (np.arange(80) == 79), np.nan, Y)
    design = slate.Clustered(np.arange(80) // 10) if clustered else None
    with pytest.warns(slate.SlateWarning):
        found = slate.late(outcome=y, received=z, assigned=z, design=design, missing="drop")
    assert re.search(rf"Treatment .* {lost / 40:.1%}\nControl .* 2.5%\n", str(found))
    assert ("beyond chance" in " ".join(found.notes)) == noted


def test_a_level_absent_from_one_arm():
    ward = pd.Series(np.where((Z == 0) & (X[:, 0] > 0), "east", "west"), name="ward")
    with pytest.warns(slate.SlateWarning, match="treatment arm, covariate 'ward' lacks 'east'"):
        assert fit(covariates=ward).wald.is_bounded


@pytest.mark.parametrize("variance", ["HC2", "HC3"])
def test_units_with_leverage_one_add_nothing(variance):
    alone = np.isin(range(80), [Z.argmin(), Z.argmax()])
    with pytest.warns(slate.SlateWarning, match="2 units with leverage 1"):
        found = fit(covariates=alone, variance=variance)
    rest = fit(outcome=Y[~alone], received=W[~alone], assigned=Z[~alone], variance=variance)
    assert found.covariance == pytest.approx(rest.covariance * (78 / 80) ** 2)


def test_an_id_column_is_refused_before_a_large_matrix_is_built():
    y, w, z, _ = trial(n=10_000, k=1)
    ids = pd.Series([f"p{i}" for i in range(10_000)], name="id")
    tracemalloc.start()
    with pytest.raises(slate.InputError, match="'id' has 10,000 categories"):
        slate.late(outcome=y, received=w, assigned=z, covariates=ids)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


@pytest.mark.parametrize("effect", [0, 1e8])
def test_perfect_compliance_gives_neymans_interval(effect):
    y = Y + effect * Z
    error = np.hypot(stats.sem(y[Z == 1]), stats.sem(y[Z == 0]))
    expected = stats.norm.interval(0.95, y[Z == 1].mean() - y[Z == 0].mean(), error)
    found = fit(outcome=y, received=Z)
    assert found.wald.intervals[0] == pytest.approx(expected, abs=1e-6, rel=0)
    assert found.far.intervals[0] == pytest.approx(expected, abs=1e-6, rel=0)
    assert found.first_stage.statistic == np.inf
    assert fit(received=Z, covariates=X).first_stage.statistic == np.inf


@pytest.mark.parametrize(
    "options", [{}, *settings_using(X), {"design": slate.Blocked(X[:, 2] > 0)}]
)
def test_one_sided_noncompliance_and_exact_outcomes(options):
    assert fit(received=W * Z, **options).confidence_set.is_bounded
    for effect in (0, 0.3):
        found = fit(outcome=0.1 + effect * W, **options)
        assert found.std_error == 0
        assert found.far.intervals == found.wald.intervals == ((found.estimate,) * 2,)
        assert (found.pvalue(effect), found.pvalue(1)) == (1, 0)


@pytest.mark.parametrize("options", [{}, {"covariates": np.tile([0.1, 0.7, 0.3], 9)}])
def test_compliance_of_exactly_zero(options):
    # A third of each arm is treated, in arms of different sizes.
    z, w = np.arange(27) < 9, np.arange(27) % 9 < 3
    with pytest.warns(slate.SlateWarning, match="exactly 0"):
        found = slate.late(outcome=Y[: len(z)] + 9 * z, received=w, assigned=z, **options)
    assert np.isnan(found.estimate)
    assert (found.compliance, found.wald.intervals) == (0, WHOLE_LINE)
    assert not found.first_stage.strong
    assert len(found.confidence_set.intervals) == 2
    assert found.pvalue(method="wald") == 1


def test_nobody_treated():
    with pytest.warns(slate.SlateWarning, match="exactly 0"):
        sets = [fit(outcome=Y + 9 * k * Z, received=0 * W, alpha=1e-6).far for k in (0, 1)]
    assert [found.intervals for found in sets] == [WHOLE_LINE, ()]


def test_negative_compliance():
    with pytest.warns(slate.SlateWarning, match="reversed"):
        found = fit(assigned=1 - Z)
    assert not found.first_stage.strong
    assert found.confidence_set.intervals[0] == pytest.approx(fit().far.intervals[0])


@pytest.mark.parametrize("far", ["closed_form", "direct"])
def test_a_rerandomization_covariance_that_is_not_positive_semi_definite(far):
    # Opposite slopes, and a covariate that varies more in each arm than overall.
    x, z = np.tile(np.arange(6.0), 2), np.repeat([0, 1], 6)
    w = np.array([0, 0, 0, 0, 0, 0, 1, 1, 0, 1, 1, 1])
    with pytest.warns(slate.SlateWarning, match="not positive semi-definite.*adjustment"):
        found = slate.late(
            outcome=(x - 2.5) * (2 * z - 1),
            received=w,
            assigned=z,
            design=slate.Rerandomized(x),
            far=far,
        )
    assert found.std_error == 0
    assert found.estimate in found.far
    assert "positive semi-definite" in found.notes[0]
    statistic = 20 * found.compliance / ([1, -20] @ found.covariance @ [1, -20]) ** 0.5
    assert found.pvalue(20, "far") == pytest.approx(2 * stats.norm.sf(statistic))


def test_an_assignment_that_fails_the_threshold():
    message = f"distance {distance(Z, X):.4g}, above the threshold 0.001"
    with pytest.warns(slate.SlateWarning, match=message):
        fit(design=slate.Rerandomized(X, threshold=0.001))


def test_a_threshold_that_no_assignment_meets():
    design = slate.Rerandomized([0, 0, 0, 0, 0, 0, 0, 1], acceptance=0.01)
    with pytest.raises(slate.InputError, match="Raise acceptance"):
        slate.assign(8, design=design, rng=0)


def test_a_million_units_take_at_most_four_times_their_own_memory():
    y, w, z, x = trial(n=1_000_000, k=5)
    tracemalloc.start()
    found = slate.late(outcome=y, received=w, assigned=z, covariates=x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * sum(values.nbytes for values in (y, w, z, x))
    assert found.compliance == pytest.approx(0.5, abs=0.005)


@pytest.mark.parametrize(
    ("odd", "warned"), [([-99], True), ([-666, -777, -888, -999], True), ([-99, -45], False)]
)
def test_negative_codes_draw_a_warning_even_near_the_data(odd, warned):
    z, y = np.arange(200) % 2, np.random.default_rng(0).uniform(18, 900, 200).round()
    y[50 : 50 + len(odd)] = odd
    with warnings.catch_warnings(record=True, action="always") as caught:
        slate.late(outcome=y, received=z, assigned=z)
    assert [str(odd[0]) in str(one.message) for one in caught] == [True] * warned
