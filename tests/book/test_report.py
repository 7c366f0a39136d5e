"""The report describes the trial that it is given, and keeps a file's text as text."""

import re
from dataclasses import replace
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from bs4 import BeautifulSoup
from scipy import stats
from statsmodels.stats.multitest import multipletests

import slate
from slate.book import Wording
from slate.cli import main
from slate.sources import CHAPTERS

REFERENCE = Path(__file__).parents[1] / "reference"


def report(data, folder, **parameters):
    """The page that `slate run` makes from a table, without its code."""
    data.to_csv(folder / "trial.csv", index=False)
    parameters |= {"data_file": folder / "trial.csv", "draws": 99}
    flags = [str(part) for pair in parameters.items() for part in ("-p", *pair)]
    page = folder / "report.html"
    assert main(["run", "your_experiment", "--no-solutions", "-o", str(page), *flags]) == 0
    soup = BeautifulSoup(page.read_text(encoding="utf-8"), "html.parser")
    for part in soup.select("pre, script, style"):
        part.decompose()
    return soup, " ".join(soup.get_text().split())


@pytest.mark.slow
def test_a_clustered_trial_whose_names_look_like_markup(tmp_path):
    names = {"y": "50%_a&b", "w": "$x$ <b>", "u": "[a](#b)", "cluster": "[](#theorem-1)"}
    data = pd.read_csv(REFERENCE / "clustered.csv").rename(columns=names)
    roles = dict(
        zip(("outcome", "received", "covariates", "clusters"), names.values(), strict=True)
    )
    soup, text = report(data, tmp_path, assigned="z", planned_set="FAR", **roles)

    known = pd.read_csv(REFERENCE / "designs_expected.csv").query("covariates == 'u'").iloc[0]
    far = f"[{known.far_low:.2f}, {known.far_high:.2f}]".replace("-", "−")
    design = slate.Clustered(roles.pop("clusters"))
    guarded = slate.late(data, assigned="z", design=design, **roles).guarded
    assert f"of $x$ <b> on 50%_a&b is estimated at {known.estimate:.2f}." in text
    assert f"The 95% FAR set is {far}." in text
    assert f"For comparison, the guarded set is {guarded:.2f}.".replace("-", "−") in text
    assert f"We analyse {data.z.sum()} units in the treatment arm" in text
    assert "in 12 and 12 clusters" in text
    assert "in whole clusters" in text and "Clusters are defined by [](#theorem-1)." in text
    assert f"with {known.df:.1f} degrees of freedom" in text
    cells = [cell.get_text() for cell in soup.select("td")]
    assert {"[a](#b)", "Randomization set", "CR3 variance"} <= set(cells)
    assert any(cell.startswith("'50%_a&b': numbers from") for cell in cells)
    assert not soup.select('a[href="#b"]')
    assert known.compliance > 5 * known.v_w**0.5
    for falsehood in (
        "comfortable",
        "one by one",
        "data contradict the assumptions:",
        "outside the chapter's range",
    ):
        assert falsehood not in text


@pytest.mark.slow
def test_a_direct_effect_in_column_1_10_is_reported_before_anything_else(tmp_path):
    rng = np.random.default_rng(0)
    z, noise = np.arange(400) % 2, rng.normal(size=400).round(3)
    w = z * (np.arange(400) < 80)
    data = pd.DataFrame({"1.1": noise, "1.10": noise + 3 * z, "w": w, "z": z})
    data["pair"] = np.arange(400) // 2
    roles = {"outcome": "1.10", "received": "w", "assigned": "z", "blocks": "pair"}
    _, text = report(data, tmp_path, planned_set="two-stage", **roles)

    gaps = np.diff(data["1.10"].to_numpy().reshape(200, 2)).ravel()
    answer = text.partition("Was the file read correctly?")[0]
    assert f"of w on 1.10 is estimated at {gaps.mean() / 0.2:.1f}" in answer
    assert "The data contradict the assumptions" in answer
    assert "The 95% two-stage set is" in answer and "the guarded set is" in answer
    assert "We chose in advance to report the two-stage set" in text
    assert "within 200 matched pairs" in text
    tipping = stats.ttest_1samp(gaps, 0).confidence_interval().low  # the paired t test
    assert f"The tipping point is {tipping:.3f}" in text
    assert "do not contradict" not in text


@pytest.mark.slow
def test_six_clusters_are_not_sent_to_a_set_that_can_reject_nothing(tmp_path):
    village = np.arange(120) // 20
    z, noise = village % 2, np.random.default_rng(0).normal(size=120)
    data = pd.DataFrame({"y": noise + 10 * z, "w": z, "z": z, "village": village})
    _, text = report(data, tmp_path, outcome="y", received="w", assigned="z", clusters="village")
    assert "too few assignments for an exact test" in text and "The choices matter" not in text
    assert "The 95% guarded set is" in text and "It excludes zero" in text
    assert "outside the chapter's range" in text


@pytest.mark.slow
def test_a_weighted_dose_in_rerandomized_clusters_with_gaps(tmp_path):
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"village": np.arange(480) // 12, "district": np.arange(480) // 240})
    data = data.assign(age=rng.normal(size=480), wt=rng.integers(0, 5, 480))
    grouping = {"clusters": "village", "blocks": "district"}
    design = slate.Rerandomized("age", 0.2, **grouping)
    data["z"] = 1 * slate.assign(data, design=design, rng=rng)
    hours = data.z * rng.integers(0, 40, 480)
    data["y"] = 0.1 * hours + rng.normal(size=480)
    data["hours"], data["income"] = hours.where(data.z == 1), data.age.mask(data.index % 9 == 0)
    settings = {"weights": "wt", "dose": "true", "untreated_controls": "true", "slopes": "within"}
    settings |= {"rerandomized": "age", "acceptance": 0.2, "missing": "indicate", **grouping}
    roles = {"outcome": "y", "received": "hours", "assigned": "z", "covariates": "income"}
    _, text = report(data, tmp_path, **roles, **settings)

    data["hours"] = hours
    design = slate.Clustered(**grouping, slopes="within")
    with pytest.warns(slate.SlateWarning, match="weight 0"):
        fit = slate.late(data, **roles, design=design, weights="wt", dose=True, missing="indicate")
    assert f"one unit of hours on y is estimated at {fit.estimate:.4f}." in text
    assert f"The 95% confidence set is {fit.guarded:.4f}." in text
    control, treated = (data.wt > 0).groupby(data.z).sum()
    assert f"We analyse {treated} units in the treatment arm and {control} in control" in text
    assert "with rerandomization on 1 covariate column, acceptance 0.2" in text
    assert "there is no profile of compliers" in text and "does not apply to a dose" in text
    assert "No weights" in text and "No adjustment" in text
    for falsehood in (
        "Take-up (",
        "do not contradict",
        "JOBS II, in which",
        "In JOBS II",
        "Control mean",
        " nan ",
    ):
        assert falsehood not in text


def test_the_wording_gives_a_weighted_estimate_and_admits_an_unbounded_set():
    rng = np.random.default_rng(0)
    z, w = np.arange(200) % 2, 1 * (np.arange(200) >= 100)
    data = pd.DataFrame({"z": z, "w": w, "y": 3 * z + rng.normal(size=200), "m": rng.random(200)})
    trial = slate.read_trial(data, outcome="y", received="w", assigned="z", weights="m")
    words = Wording(replace(trial, labels={"y": "Pay in $"}), trial.fit())

    on_y, on_w = (smf.wls(f"{name} ~ z", data, weights=data.m).fit().params.z for name in "yw")
    assert rf"of w on “Pay in \$” is estimated at {words.rounded(on_y / on_w)}." in words.answer()
    assert " ∪ " in words.answer() and "It is unbounded" in words.paragraph()
    assert "in advance" not in words.paragraph()


@pytest.mark.filterwarnings("ignore::slate.SlateWarning")
def test_the_recipes_run_alone_and_agree_with_statsmodels():
    cells = nbformat.read(CHAPTERS / "your_experiment.ipynb", 4).cells
    start = next(k for k, cell in enumerate(cells) if 'id="your-recipes"' in cell.source)
    made = {"slate": slate, "np": np, "pd": pd}
    for cell in cells[start:]:
        if cell.cell_type == "code" and not cell.metadata.get("tags"):
            exec(cell.source, made)  # noqa: S102

    star = slate.datasets.star()
    star = star.assign(z=1 * (star.stark == "small"), lost=1 * star.read1.isna())
    schools = [school for _, school in star.groupby("schoolidk")]
    fits = [smf.ols("lost ~ z", school).fit(cov_type="HC2") for school in schools]
    weights = np.array([len(school) for school in schools]) / len(star)
    row = made["attrition"].iloc[0]
    assert row["Effect"] == pytest.approx(weights @ [fit.params.z for fit in fits])
    assert row["SE"] ** 2 == pytest.approx(weights**2 @ [f.bse.z**2 for f in fits])

    # Each subgroup's Wald ratio, and the delta method's variance.
    ratios, variances = [], []
    for _, group in slate.datasets.jobs().groupby("sex"):
        on_y, on_w = (
            smf.ols(f"{v} ~ treat", group).fit().params.treat for v in ("job_dich", "comply")
        )
        net = smf.ols("net ~ treat", group.assign(net=group.job_dich - on_y / on_w * group.comply))
        ratios.append(on_y / on_w)
        variances.append((net.fit(cov_type="HC2").bse.treat / on_w) ** 2)
    statistic = (ratios[0] - ratios[1]) ** 2 / sum(variances)
    assert made["p_difference"] == pytest.approx(stats.chi2.sf(statistic, 1))
    assert list(made["holm"]) == pytest.approx(multipletests(made["pvalues"], method="holm")[1])
    roles = {role: role for role in ("outcome", "received", "assigned")}
    by_hand = (175 / 259 - 155 / 242) / (149 / 259 - 32 / 242)
    assert slate.late(made["patients"], **roles).estimate == pytest.approx(by_hand)


@pytest.mark.slow
def test_a_file_without_take_up_is_sent_to_the_command_that_analyses_it(tmp_path, capsys):
    flags = ["-p", "data_file", str(REFERENCE / "clustered.csv"), "-p", "outcome", "y"]
    flags += ["-p", "assigned", "z", "-o", str(tmp_path / "report.html")]
    assert main(["run", "your_experiment", *flags]) != 0
    assert "so give received" in " ".join(capsys.readouterr().err.split())


@pytest.mark.filterwarnings("ignore::slate.SlateWarning")
def test_the_paragraph_accounts_for_each_row_once_and_before_the_result():
    jobs = slate.datasets.jobs().assign(m=lambda jobs: 0.5 * (jobs.index % 50 > 0))
    jobs.loc[(jobs.treat == 0) & (jobs.index % 3 == 0), "job_seek"] = np.nan
    roles = {"outcome": "job_seek", "received": "comply", "assigned": "treat"}
    trial = slate.read_trial(jobs, **roles, weights="m", where="sex=1", missing="drop")
    sample, _, rest = Wording(trial, trial.fit()).paragraph().partition("We assume")
    counts = re.findall(r"(?:We analyse|treatment arm and|We left out|We dropped) (\d+) ", sample)
    assert len(counts) == 5 and sum(map(int, counts)) == len(jobs)
    assert sample.count("Values are missing") == sample.count("may not be comparable") == 1
    assert "rows" not in rest


@pytest.mark.parametrize(("rows", "name"), [(899, "two-stage"), (120, "guarded")])
def test_the_answer_is_the_recommended_set(rows, name):
    roles = {"outcome": "job_seek", "received": "comply", "assigned": "treat"}
    trial = slate.read_trial(slate.datasets.jobs()[:rows], **roles)
    fit = trial.fit()
    words = Wording(trial, fit)
    found = words.rounded(fit.guarded if name == "guarded" else fit.wald)
    answer, paragraph = (text.replace("\\", "") for text in (words.answer(), words.paragraph()))
    assert f"confidence set is {found}.**" in answer and f"report the {name} set" in answer
    assert f"The 95% {name} set is {found}" in paragraph and "paper's" not in paragraph


def test_the_report_on_jobs_ii_has_the_estimate_of_rs_estimatr():
    cells = nbformat.read(CHAPTERS / "your_experiment.ipynb", 4).cells
    outputs = str([cell.get("outputs") for cell in cells])
    assert f"{0.11763325:.4g} (standard error {0.08169149:.4g})" in outputs


def test_no_cell_is_longer_than_a_screen():
    cells = nbformat.read(CHAPTERS / "your_experiment.ipynb", 4).cells
    assert max(len(c.source.splitlines()) for c in cells if c.cell_type == "code") <= 40
