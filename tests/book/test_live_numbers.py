"""The scripts' arithmetic is the library's."""

import gzip
import itertools
import json
import math
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from chromium import METHODS, NEEDS_CHROMIUM, SEEDED, browser  # noqa: F401
from scipy import stats

import slate
from slate.analysis import wording
from slate.beyond.guarded import LARGE_SIZE, Guard, guarded_pvalue, guarded_set
from slate.book import COLORS
from slate.book.live import CALCULATOR_RULES, LIMITS, PRESETS, SCRIPTS, live_population
from slate.method.effects import Covariance, Effects
from slate.numerics.confidence_set import as_set
from slate.sources import CHAPTERS

pytestmark = NEEDS_CHROMIUM
FOLDER = CHAPTERS / "_static" / "live"
USUAL = {"alpha": 0.05, "gamma": 0.075, "p_plus": 0.01}
LEVELS = [
    USUAL,
    {"alpha": 0.001, "gamma": 0.025, "p_plus": 0.2},
    {"alpha": 0.4, "gamma": 0.7, "p_plus": 0.05},
]
ROLES = {role: role for role in ("assigned", "received", "outcome")}
CORNERS = [
    dict(zip(LIMITS, ends, strict=True))
    for ends in itertools.product(*LIMITS.values())
    if ends[2] > 0 or not ends[4]  # selection does nothing to events
]


@pytest.fixture(scope="module")
def run(browser):  # noqa: F811
    """Call a JavaScript function. Text carries its numbers far faster than Playwright does."""
    page = browser.new_page()
    for name in SCRIPTS:
        page.add_script_tag(path=FOLDER / f"{name}.js")
    spelled = "(_, v) => typeof v === 'number' && !Number.isFinite(v) ? `<${v}>` : v"

    def run(function, argument):
        call = f"text => JSON.stringify(({function})(JSON.parse(text)), {spelled})"
        page.evaluate(f"() => {SEEDED}")
        text = page.evaluate(call, json.dumps(argument))
        return json.loads(re.sub(r'"<(\S+?)>"', r"\1", text))

    return run


def same(found, expected):
    found, expected = np.ravel(found), np.ravel(expected)
    pairs = zip(found, expected, strict=False)
    return len(found) == len(expected) and all(
        math.isnan(b) if math.isnan(a) else math.isclose(a, b, rel_tol=1e-8, abs_tol=1e-11)
        for a, b in pairs
    )


def assert_agree(found, fit, guarded, guarded_p, case):
    sets = fit.wald, fit.far, fit.confidence_set, guarded
    for method, expected in zip(METHODS, sets, strict=True):
        assert same(found["sets"][method], expected.intervals), (method, case)
    numbers = [found[name] for name in ("estimate", "stdError", "statistic")]
    assert same(numbers, [fit.estimate, fit.std_error, fit.first_stage.statistic]), case
    assert found["strong"] == fit.first_stage.strong, case
    pvalues = [*(fit.pvalue(method=method) for method in METHODS[:3]), guarded_p]
    assert same([found["pvalues"][method] for method in METHODS], pvalues), case


def analysed(data, **levels):
    with warnings.catch_warnings(action="ignore", category=slate.SlateWarning):
        return slate.late(**data, **levels)


def shape(pieces):
    ends = np.ravel(pieces)
    return len(pieces), int(np.isinf(ends).sum()), len(set(ends)) == 1


def test_the_distributions_are_scipys(run):
    degrees = [1, 1.01, 1.5, 2, 3.7, 10, 59.9, 61, 198, 1e4, 8e7, None]
    points = list(itertools.product([0, 1e-9, *np.geomspace(0.01, 60, 80), 1e4, 1e12], degrees))
    tails = list(itertools.product([0.0005, 0.025, 0.075, 0.4, 0.5, 0.9], degrees))
    for function, cases, expected in (
        ("pvalue", points, lambda law, x: 2 * law.sf(x)),
        ("criticalValue", tails, lambda law, tail: law.isf(tail)),
    ):
        call = f"all => all.map(([x, df]) => Slate.distributions.{function}(x, df ?? Infinity))"
        values, df = np.array(cases, dtype=float).T
        law = stats.t(np.nan_to_num(df, nan=np.inf))
        assert run(call, cases) == pytest.approx(expected(law, values), rel=1e-9, abs=1e-12)


def random_summary(rng):
    """One in any units, often with no compliance, no variance or a perfect correlation."""
    unit = 10.0 ** rng.integers(-3, 7)
    y, w = rng.normal(size=2) * [unit, 0.3] * (rng.random(2) > 0.1)

    def covariance():
        sd_y, sd_w = rng.lognormal(-1, 1, 2) * [unit, 0.3] * (rng.random(2) > 0.1)
        correlation = rng.choice([-1, 0, 1, *rng.uniform(-1, 1, 7)])
        return {"yy": sd_y**2, "yw": correlation * sd_y * sd_w, "ww": sd_w**2}

    df = 1 + rng.lognormal(2, 2)
    return {"y": y, "w": w, "neyman": covariance(), "fisher": covariance(), "df": df}


def test_three_thousand_summaries_give_the_librarys_sets(run):
    rng = np.random.default_rng(0)
    cases = [(random_summary(rng), LEVELS[k % 3]) for k in range(3000)]
    results = run(
        """all => all.map(([summary, levels]) => {
            const rule = Slate.sets.makeRule(levels, summary.df);
            const fit = Slate.sets.analyse(summary, rule);
            return { ...fit, pvalues: Slate.sets.pvalues(fit, rule) };
        })""",
        cases,
    )
    for found, (summary, levels) in zip(results, cases, strict=True):
        y, w, df = np.array([summary["y"], summary["w"], summary["df"]])
        neyman, fisher = (Covariance(*np.array([*summary[v].values()])) for v in Guard._fields)
        guard = Guard(Effects(y, w, neyman, None, df=df), Effects(y, w, fisher, None))
        with warnings.catch_warnings(action="ignore", category=slate.SlateWarning):
            fit = slate.late_from_summary(y, w, neyman.matrix(), **levels)
        guarded = as_set(guarded_set(guard, levels["alpha"]))
        assert_agree(found, fit, guarded, guarded_pvalue(guard, np.array(0.0)), summary)
    empty, point, interval = (0, 0, False), (1, 0, True), (1, 0, False)
    whole_line, two_rays = (1, 2, False), (2, 2, False)
    seen = {shape(found["sets"]["far"]) for found in results}
    assert seen == {empty, point, interval, whole_line, two_rays}


def words_and_numbers(sentences):
    text, number = (
        " ".join(sentences).replace("−", "-").replace(",", ""),
        r"-?\d+(?:\.\d+)?(?:e-\d+)?",
    )
    return re.sub(number, "#", text), [float(found) for found in re.findall(number, text)]


def test_two_thousand_tables_give_the_librarys_sets_and_remarks(run):
    rng = np.random.default_rng(0)
    most = rng.choice([1, 2, 6, 40, 400], (3000, 1)) * (rng.random((3000, 8)) > 0.25)
    tables = rng.integers(most + 1).reshape(-1, 2, 2, 2)
    tables = [*tables[tables.sum(axis=(2, 3)).min(axis=1) >= 2][:2000]]
    tables.append(np.array([[[74, 11514], [0, 0]], [[34, 2385], [12, 9663]]]))  # vitamin A
    tables.append(np.array([[[74, 25], [0, 1]], [[50, 45], [0, 5]]]))  # an impossible set
    # Trials on either side of both thresholds of the recommended set.
    as_assigned = np.array([[[1, 1], [0.3, 0.3]], [[0.3, 0.3], [1, 1]]])
    tables += [*1 + rng.poisson(as_assigned * rng.uniform(0, 120, (500, 2, 2, 2)))]
    cases = [
        (table.tolist(), {"levels": LEVELS[k % 3], **CALCULATOR_RULES})
        for k, table in enumerate(tables)
    ]
    results = run("all => all.map(one => Slate.counts.analyseCounts(...one))", cases)
    cells, kinds = np.indices((2, 2, 2)).reshape(3, -1), set()
    passed = set()
    for found, (table, given) in zip(results, cases, strict=True):
        columns = cells.repeat(np.ravel(table), axis=1)
        fit = analysed(dict(zip(ROLES, columns, strict=True)), **given["levels"])
        assert_agree(found, fit, fit.guarded, fit.pvalue(method="guarded"), table)
        assert same(found["size"], fit.effective_size), table
        if not math.isclose(fit.effective_size, LARGE_SIZE):  # where rounding error decides
            assert found["method"] == fit.to_dict()["recommended_method"], table
            assert same(found["sets"][found["method"]], fit.recommended.intervals), table
            said, numbers = words_and_numbers([found["reason"]])
            expected, values = words_and_numbers([wording.reason(fit)])
            assert said == expected and numbers == pytest.approx(values, abs=0.11), table
        passed.add((fit.first_stage.robust_f > 104.7, fit.effective_size >= 20))
        if not np.isclose(np.abs(fit.recommended.intervals), 1).any():  # likewise
            assert tuple(found["cautions"]) == fit.cautions, table
        (said, numbers), (expected, values) = map(words_and_numbers, (found["notes"], fit.notes))
        assert numbers == pytest.approx(values, rel=0.01), table  # a half may round either way
        # The words on a negative first stage change at F = 10.
        assert said == expected or math.isclose(fit.first_stage.robust_f, 10), table
        kinds |= {sentence[:25] for sentence in (*fit.cautions, *fit.notes)}
    assert len(cases) > 2000 and len(kinds) == 7 and len(passed) == 4


@pytest.mark.parametrize("cases", [[*PRESETS.values()], CORNERS], ids=["presets", "corners"])
def test_an_assignment_is_of_the_still_figures_people(run, cases):
    results = run(
        """([all, levels]) => all.map(dials => {
            const lottery = new Slate.lottery.Lottery(dials, levels);
            lottery.assign(2);
            const fit = lottery.fits[1];
            const pvalues = Slate.sets.pvalues(fit, lottery.rule);
            return { ...fit, pvalues, treated: [...lottery.arms[1]], truth: lottery.people.effect };
        })""",
        [cases, USUAL],
    )
    for found, dials in zip(results, cases, strict=True):
        people = live_population(*(dials[k] for k in ("n", "compliance", "selection", "events")))
        data = people.observe(np.isin(np.arange(people.n), found["treated"]))
        fit = analysed(data)
        assert_agree(found, fit, fit.guarded, fit.pvalue(method="guarded"), dials)
        assert data.assigned.mean() == dials["treated_share"]
        assert found["truth"] == pytest.approx(people.late)
        marked = data.outcome if dials["events"] else people.types == "always-taker"
        assert found["markedTreated"] == data.assigned @ marked


def test_every_assignment_is_equally_likely(run):
    pairs = run(
        """([dials, levels]) => Array.from({ length: 4000 }, () => {
            const lottery = (globalThis.kept ??= new Slate.lottery.Lottery(dials, levels));
            lottery.order.sort();
            lottery.shuffle();
            return [...lottery.arms[1]].sort().join();
        })""",
        [PRESETS["many"] | {"n": 20, "treated_share": 0.1}, USUAL],
    )
    counts = pd.Series(pairs).value_counts()
    assert len(counts) == math.comb(20, 2) and stats.chisquare(counts).pvalue > 0.001


@pytest.mark.parametrize("preset", PRESETS)
def test_the_running_scores_are_those_of_the_same_assignments(run, preset):
    dials = PRESETS[preset]
    treated, scores = run(
        """([dials, levels, methods]) => {
            const lottery = new Slate.lottery.Lottery(dials, levels);
            const draw = () => (lottery.assign(1), [...lottery.arms[1]]);
            return [Array.from({ length: 200 }, draw), methods.map(name => lottery.score(name))];
        }""",
        [dials, USUAL, METHODS],
    )
    people = live_population(*(dials[k] for k in ("n", "compliance", "selection", "events")))
    assignments = [np.isin(np.arange(people.n), members) for members in treated]
    fits = slate.replicate(people, assignments=assignments, guarded=True)
    for method, score in zip(METHODS, scores, strict=True):
        lengths = fits[f"{method}_length"]
        expected = fits[f"{method}_covers"].mean(), lengths.median(), np.isinf(lengths).mean()
        assert same([score["coverage"], score["length"], score["unbounded"]], expected), method


def test_the_scripts_are_all_loaded_and_light():
    assert sorted(SCRIPTS) == sorted(path.stem for path in FOLDER.glob("*.js"))
    files = [*FOLDER.iterdir(), FOLDER.with_name("slate.js")]
    assert sum(len(gzip.compress(path.read_bytes())) for path in files) < 30_000


def test_the_methods_have_the_books_colours():
    sheet = (FOLDER / "live.css").read_text(encoding="utf-8")
    for method in METHODS:
        light = re.search(rf"--{method.replace('_', '-')}: (#\w+)", sheet)[1]
        assert light.upper() == COLORS[method]
