import json
import os
import pickle
import subprocess
import sys

import matplotlib
import numpy as np
import pandas as pd
import pytest
from oracles import COLUMNS, finite_ends, trial
from scipy import stats

import slate
from slate.analysis.inference import details, why_no_vtf
from slate.book import COLORS

matplotlib.use("agg")
COVARIANCE = [[0.01, 0.002], [0.002, 0.01]]


def summary(compliance, **options):
    return slate.late_from_summary(0.3, compliance, COVARIANCE, **options)


@pytest.mark.parametrize("compliance", [0.1, 0.18, 0.8])
@pytest.mark.parametrize("rerandomized", [False, True])
def test_the_pvalue_is_alpha_at_each_end(compliance, rerandomized):
    design = {"explained_covariance": np.diag([0.007, 0.003]), "n_covariates": 2, "acceptance": 0.1}
    fit = summary(compliance, alpha=0.1, **(design if rerandomized else {}))
    for method, found in fit.to_frame()["set"].items():
        assert fit.pvalue(finite_ends(found), method) == pytest.approx([0.1, 0.1])
        assert fit.pvalue(fit.estimate, method) == pytest.approx(1)


def test_the_first_stage_switches_where_the_paper_says():
    boundary = 0.02 + 0.1 * 1.959963985
    weak, strong = (summary(boundary + d, gamma=0.025, p_plus=0.02) for d in (-1e-8, 1e-8))
    assert (weak.confidence_set, strong.confidence_set) == (weak.far, strong.wald)


def test_a_result_can_be_rebuilt_from_its_own_summary_or_a_pickle():
    y, w, z, x = trial()
    fit = slate.late(outcome=y, received=w, assigned=z, design=slate.Rerandomized(x, 0.999))
    again = slate.late_from_summary(
        fit.outcome_effect,
        fit.compliance,
        fit.covariance,
        explained_covariance=fit.explained_covariance,
        n_covariates=3,
        acceptance=0.999,
    )
    assert (again.wald, again.far) == (fit.wald, fit.far)
    assert "λ" in str(again)
    assert pickle.loads(pickle.dumps(fit)).to_dict() == fit.to_dict()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"covariance": [0.1, 0.1]}, "2×2"),
        ({"covariance": [[1, 0.5], [0, 1]]}, "symmetric"),
        ({"covariance": [[1, 2], [2, 1]]}, "semi-definite"),
        ({"compliance": 45}, "percentage"),
        ({"outcome_effect": np.nan}, "outcome_effect"),
        ({"acceptance": 0.01}, "explained_covariance"),
        ({"explained_covariance": COVARIANCE, "n_covariates": 2}, "acceptance"),
    ],
)
def test_a_bad_summary_is_refused(arguments, message):
    good = {"outcome_effect": 1, "compliance": 0.5, "covariance": COVARIANCE}
    with pytest.raises(slate.InputError, match=message):
        slate.late_from_summary(**good | arguments)


def test_an_explained_part_larger_than_the_whole_is_doubted():
    with pytest.warns(slate.SlateWarning, match="same units"):
        summary(0.5, explained_covariance=np.eye(2), n_covariates=2, acceptance=0.1)


def words(fit):
    return " ".join(str(fit).split())


@pytest.mark.parametrize(("compliance", "chosen"), [(0.1, "FAR"), (0.18, "Wald"), (0.8, "Wald")])
def test_a_summary_of_effects_leads_with_the_papers_set_and_has_no_guarded_one(compliance, chosen):
    fit = summary(compliance)
    for text in (words(fit), fit._repr_html_()):
        assert (str(fit.wald) in text, str(fit.far) in text) == (chosen == "Wald", chosen == "FAR")
        assert f"two-stage set ({chosen}" in text
    assert f"confidence set {fit.confidence_set}" in words(fit)
    assert fit.guarded is fit.fisher_covariance is fit.to_dict()["guarded"] is None
    for ask in (lambda: fit.to_frame(guarded=True), lambda: slate.compare({1: fit}, guarded=True)):
        with pytest.raises(slate.InputError, match="needs the data"):
            ask()


def test_a_small_trial_shows_the_guarded_set_first_and_the_papers_after_it():
    fit = slate.late(slate.datasets.improve()[::6], **COLUMNS)
    for text in (words(fit), fit._repr_html_()):
        parts = (str(fit.guarded), "report the guarded set", str(fit.confidence_set))
        places = [text.index(part) for part in parts]
        assert places == sorted(places) and "strong" not in text


def test_money_is_printed_without_a_power_of_ten():
    fit = slate.late(slate.datasets.improve().eval("outcome = 250_000 * outcome"), **COLUMNS)
    low, high = fit.recommended.intervals[0]
    assert f"Estimate {fit.estimate:.0f} " in words(fit) and f"[{low:.0f}, {high:.0f}]" in words(
        fit
    )


def test_an_ordinary_trial_gets_one_answer_and_no_remark():
    fit = slate.late(slate.datasets.improve(), **COLUMNS)
    for text in (words(fit), fit._repr_html_()):
        in_order = ("259", f"{175 / 259:.4f}", "57.5%", "242", "13.2%", "0.0794", str(fit.wald))
        places = [text.index(part) for part in (*in_order, "0.406", "137.9", "165.0", "0.4431")]
        assert places == sorted(places) and text.count("[") == 1 and "Caution" not in text
    assert fit.first_stage.robust_f == pytest.approx(
        (fit.compliance / fit.compliance_std_error) ** 2
    )
    p, ends = fit.pvalue(method="guarded"), list(fit.guarded.intervals[0])
    assert fit.pvalue(ends, "guarded") == pytest.approx([0.05, 0.05])
    assert fit.to_frame(guarded=True).loc["guarded", ["low", "high", "pvalue"]].tolist() == [
        *ends,
        p,
    ]
    assert slate.compare({1: fit}, guarded=True).iloc[0, -3:].tolist() == [*ends, p]
    found = fit.to_dict()
    assert (found["guarded"], found["guarded_pvalue"], found["notes"]) == ([ends], p, [])
    assert found["take_up"] == pytest.approx({"control": 32 / 242, "treatment": 149 / 259})
    assert found["control_mean"] == pytest.approx(155 / 242)
    ax = fit.plot()
    assert ax.get_yticklabels()[0].get_text() == "Two-stage (report)"
    assert tuple(ax.lines[0].get_xdata()) == fit.wald.intervals[0]
    matplotlib.pyplot.close(ax.figure)


@pytest.mark.parametrize(
    ("events", "said"), [(2, ["all but 2 units"]), (6, ["disagree", "all but 6 units"]), (40, [])]
)
@pytest.mark.parametrize("common", [0, 1])
def test_a_handful_of_events_and_sets_that_disagree_draw_cautions(events, said, common):
    z, y = np.arange(500) < 400, np.where(np.arange(500) < events, 1 - common, common)
    fit = slate.late(outcome=y, received=z, assigned=z)
    assert all(a in b and b in words(fit) for a, b in zip(said, fit.cautions, strict=True))
    assert fit.to_dict()["notes"] == list(fit.cautions)


@pytest.mark.parametrize(
    ("sizes", "said"),
    [([10] * 8, "8 clusters."), ([47] + [3] * 11, "12 clusters, as good as 2.8 "), ([8] * 10, "")],
)
def test_few_clusters_or_a_dominant_one_draw_a_caution(sizes, said):
    clusters = np.repeat(range(len(sizes)), sizes)
    z, design = clusters % 2, slate.Clustered(clusters)
    fit = slate.late(outcome=trial()[0], received=z, assigned=z, design=design)
    found = [text for text in fit.cautions if "clusters" in text]
    assert len(found) == bool(said) and said in "".join(found)


def test_no_event_at_all_draws_the_caution_too():
    fit = slate.late(outcome=[0] * 40, received=[0, 1] * 20, assigned=[0, 1] * 20)
    assert "The outcome has the same value for all units." in " ".join(fit.cautions)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"alpha": 0.1}, "alpha from 0.001 to 0.05"),
        ({"df": 9}, "not Student's t"),
        (
            {"explained_covariance": np.eye(2) / 200, "n_covariates": 2, "acceptance": 0.1},
            "normal limit",
        ),
    ],
)
def test_there_is_a_reason_wherever_there_is_no_vtf_set(options, reason):
    fit = summary(0.5, **options)
    assert fit.vtf is fit.to_dict()["vtf"] is None
    assert reason in why_no_vtf(details(fit).effects, details(fit).rule.alpha).text


def test_vtf_is_computed_only_on_request():
    fit = summary(0.5)
    assert str(fit) and "vtf" not in vars(fit)
    assert fit.to_dict()["vtf"] == [list(fit.vtf.intervals[0])]


def test_degrees_of_freedom_in_a_summary():
    fit = summary(0.5, df=6)
    assert fit.pvalue(0, "far") == pytest.approx(2 * stats.t.sf(3, 6))
    assert fit.pvalue(finite_ends(fit.far), "far") == pytest.approx([0.05, 0.05])
    assert (fit.outcome_std_error, fit.compliance_std_error, fit.df) == (0.1, 0.1, 6)
    assert summary(0.5, df=np.inf).df is None
    with pytest.raises(slate.InputError, match="df is 0"):
        summary(0.5, df=0)


def test_a_result_prints_where_the_output_is_not_unicode():
    program = f"import slate; f = slate.late_from_summary(0.3, 0.1, {COVARIANCE}); print(f, f.far)"
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    printed = subprocess.check_output([sys.executable, "-c", program], env=environment)
    assert printed.count(b"inf)") == 2 and b"] U [" in printed


def test_a_label_gets_the_colour_of_the_first_method_that_it_names_as_a_word():
    labels = {"Welfare (Wald)": "wald", "Platform": "neutral", "Two stage, not FAR": "two_stage"}
    ax = slate.plot_sets(dict.fromkeys(labels, slate.ConfidenceSet([(0, 1)])))
    assert [line.get_color() for line in ax.lines[::3]] == [COLORS[m] for m in labels.values()]
    matplotlib.pyplot.close(ax.figure)


def test_names_stay_text_in_html():
    data = slate.datasets.improve().rename(columns={"outcome": "<script>"})
    html = slate.late(data, **COLUMNS | {"outcome": "<script>"})._repr_html_()
    assert "&lt;script&gt;" in html and "<script>" not in html


def test_the_frame_and_the_dictionary_keep_the_gap_between_rays():
    fit = summary(0.1)
    low, high = finite_ends(fit.far)
    strict = json.loads(json.dumps(fit.to_dict(), allow_nan=False))
    assert strict["confidence_set"] == [[None, low], [high, None]]
    pd.testing.assert_series_equal(
        fit.to_frame().pieces, pd.Series({"wald": 1, "far": 2, "two_stage": 2}), check_names=False
    )


def test_the_plot_draws_arrows_on_unbounded_sets_only():
    for compliance, arrows in ((0.1, 4), (0.8, 0)):
        ax = summary(compliance).plot()
        assert sum(line.get_marker() in "<>" for line in ax.lines) == arrows
        matplotlib.pyplot.close(ax.figure)


@pytest.mark.filterwarnings("ignore::slate.SlateWarning")
def test_an_empty_set_and_a_dominant_weight_are_explained():
    y, w, z, _ = trial()
    empty = slate.late(outcome=y + 9 * z, received=0 * z, assigned=z)
    assert not empty.guarded.intervals and empty.cautions[0].startswith("No effect fits")
    heavy = slate.late(outcome=y, received=w, assigned=z, weights=[79] + [1] * 79)
    assert "80 units, as good as 4 of equal weight" in " ".join(heavy.cautions)
