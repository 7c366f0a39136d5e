"""The live figures: what a chapter gives the page's scripts, and the still figure of each.

There are three: the experiment, the calculator and the class activity's rounds. The scripts are
in `chapters/_static/live`. They replace the still figure, which remains in print, in notebooks
and on pages without JavaScript.
"""

import json
import math
from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from slate.analysis import wording
from slate.analysis.checks import FEW_EVENTS
from slate.analysis.inference import details
from slate.analysis.late import late
from slate.analysis.plots import COLORS
from slate.beyond.guarded import LARGE_SIZE, STRONG_F
from slate.book.display import publish
from slate.book.figures import show
from slate.inputs import options
from slate.simulation.population import Population
from slate.simulation.repeating import replicate

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# A page that holds LIVE_MARK gets these scripts. Each uses only those before it.
SCRIPTS = [
    *("start", "distributions", "effects", "sets", "text", "counts", "lottery"),
    *("page", "bars", "piles", "story", "dials", "experiment", "calculator", "rounds"),
]
LIVE_MARK = '<div class="slate-live"'

NAMES = {"wald": "Wald", "far": "FAR", "two_stage": "Two-stage", "guarded": "Guarded"}
# The least and the most that each dial allows. With no events, the outcome is a score.
LIMITS = {
    "n": (20, 2000),
    "compliance": (0.005, 1),
    "selection": (-20, 20),
    "treated_share": (0.1, 0.9),
    "events": (0, 100),
}
_USUAL = {"n": 200, "compliance": 0.6, "selection": 10, "treated_share": 0.5, "events": 0}
PRESETS = {
    "few": _USUAL | {"compliance": 0.02},
    "some": _USUAL | {"compliance": 0.2},
    "many": _USUAL,
    "no_selection": _USUAL | {"compliance": 0.02, "selection": 0},
    "rare": _USUAL | {"n": 500, "treated_share": 0.8, "events": 6},
}
_DRAWS, _SHOWN = 2000, 30

# The library's thresholds, for the caution on few events and for the recommended set.
CALCULATOR_RULES = {
    "handful": FEW_EVENTS,
    "thresholds": {"strong_f": STRONG_F, "large_size": LARGE_SIZE},
}
_ROLES = ["assigned", "received", "outcome"]


def live_experiment(
    sets: Sequence[str],
    caption: str,
    *,
    label: str,
    preset: str = "few",
    alpha: float = 0.05,
    gamma: float = 0.075,
    p_plus: float = 0.01,
    **dials: float,
) -> None:
    """Show an experiment that the reader assigns again and again, above its caption.

    `sets` are keys of `NAMES`. The dials start at `preset`, except those given by name,
    which are brought within `LIMITS`. A page has one, since its address keeps the dials.
    """
    sets = [options.choice("sets", name, tuple(NAMES)) for name in sets]
    start = dict(PRESETS[options.choice("preset", preset, tuple(PRESETS))])
    for name, value in dials.items():
        least, most = LIMITS[options.choice("dial", name, tuple(LIMITS))]
        start[name] = min(max(float(value), least), most)
    levels = {"alpha": alpha, "gamma": gamma, "p_plus": p_plus}
    figure, alt = _still(sets, start, levels)
    given = {"sets": sets, "start": start, "levels": levels, "limits": LIMITS, "presets": PRESETS}
    offer("experiment", given)
    show(figure, caption, alt, label=label)


def offer(kind: str, given: dict[str, Any]) -> None:
    """Let the script of this `kind` draw what it is `given`, in place of the next figure."""
    data = escape(json.dumps(given, separators=(",", ":"), allow_nan=False))
    mark = f'{LIVE_MARK} data-kind="{kind}" data-given="{data}"></div>'
    publish({"text/markdown": mark})


def live_population(n: int, compliance: float, selection: float, events: int) -> Population:
    """The people of `lottery.js`. Nothing in them is random, so both languages have the same."""
    compliers = max(1, _nearest(n * compliance))
    always = (n - compliers) // 2
    place = np.arange(n)
    received = place < always, place < always + compliers
    if events:
        count = min(events, n // 2)
        event = np.isin(place, (np.arange(count) + 0.5) * n // count)
        return Population((event * 1.0, event * 1.0), received)
    # Each type's scores are evenly spread, with a standard deviation near 1.
    sizes = always, compliers, n - always - compliers
    spread = np.concatenate([(np.arange(size) + 0.5) / size - 0.5 for size in sizes])
    untreated = 12**0.5 * spread + selection * received[0]
    return Population([untreated + takes for takes in received], received)


def _nearest(value: float) -> int:
    return int(value + 0.5)  # halves go up, as in JavaScript


def _still(
    sets: list[str], dials: dict[str, float], levels: dict[str, Any]
) -> tuple["Figure", str]:
    import matplotlib.pyplot as plt

    n, events = _nearest(dials["n"]), _nearest(dials["events"])
    people = live_population(n, dials["compliance"], dials["selection"], events)
    treated, truth = _nearest(n * dials["treated_share"]), people.late
    fits = replicate(
        people, draws=_DRAWS, n_treated=treated, sets=True, guarded=True, rng=0, **levels
    )
    figure, axes = plt.subplots(1, len(sets), figsize=(5.8, 3.7), squeeze=False)
    results = []
    for ax, name in zip(axes[0], sets, strict=True):
        pile(ax, fits[:_SHOWN], name, truth)
        median = fits[f"{name}_length"].median()
        length = "mostly unbounded" if math.isinf(median) else f"length {median:.3g}"
        coverage = f"covers {fits[f'{name}_covers'].mean():.1%}"
        ax.set_title(f"{NAMES[name]}\n{coverage}\n{length}", size=10.5)
        ax.set(xlabel="Effect", yticks=[])
        results.append(f"{NAMES[name]} {coverage} ({length}).")
    axes[0, 0].set_ylabel(f"{_SHOWN} of {_DRAWS:,} assignments")
    outcome = f"{min(events, n // 2)} events" if events else f"selection {dials['selection']:g}"
    setting = f"{n:,} people, {people.compliance * 100:.3g}% compliers, {outcome}"
    setting += f", {treated:,} assigned to treatment"
    key = "Dashed: the truth. Thick: a miss. Arrow: an infinite end. Lengths are medians"
    figure.supxlabel(f"{setting}.\n{key}.", size=9)
    return figure, f"Piles of confidence sets for {setting}. {' '.join(results)}"


def pile(ax: "Axes", fits: pd.DataFrame, method: str, truth: float) -> None:
    """Draw a method's set for each row of ``replicate(sets=True)``, from the top.

    A miss is thick and black, and an arrow marks an infinite end. The scale is Wald's.
    """
    farthest = np.array([abs(np.ravel(found.intervals) - truth).max() for found in fits.wald])
    finite = farthest[np.isfinite(farthest) & (farthest > 0)]
    reach = 2 * np.median(finite) if finite.size else 1
    edges = truth - reach, truth + reach
    pieces = [
        (row, *piece, truth in found)
        for row, found in enumerate(fits[method], start=1)
        for piece in found.intervals
    ]
    table = np.reshape(pieces, (-1, 4))  # every set may be empty
    rows, low, high, covers = table.T
    opacity = "50" if method == "guarded" else "a0"  # whose own colour is black too
    colors = np.where(covers, f"{COLORS[method]}{opacity}", "black")
    ax.hlines(rows, low.clip(*edges), high.clip(*edges), [*colors], lw=np.where(covers, 1.2, 2.6))
    for ends, edge, arrow in zip((low, high), edges, "<>", strict=True):
        endless = np.isinf(ends)
        place = np.full(endless.sum(), edge)
        ax.scatter(place, rows[endless], 9, colors[endless], marker=arrow, clip_on=False)
    ax.axvline(truth, color="black", lw=1, ls="--")
    ax.set(xlim=edges, ylim=(len(fits) + 0.9, 0.1))
    ax.locator_params("x", nbins=4)
    ax.tick_params(labelsize=9)
    ax.spines["left"].set_visible(False)


def live_calculator(trial: pd.DataFrame, caption: str, *, label: str) -> None:
    """Show a calculator that starts at the counts of `trial`, above its caption.

    The trial has the columns `assigned`, `received` and `outcome`, each of 0s and 1s.
    """
    import matplotlib.pyplot as plt

    fit = late(trial, assigned="assigned", received="received", outcome="outcome")
    counts = np.zeros((2, 2, 2), dtype=int)
    np.add.at(counts, tuple(trial[_ROLES].to_numpy().T), 1)
    levels = {name: getattr(details(fit).rule, name) for name in ("alpha", "gamma", "p_plus")}
    offer("calculator", {"counts": counts.tolist(), "levels": levels, **CALCULATOR_RULES})

    figure, (above, below) = plt.subplots(2, figsize=(5.6, 3.7), height_ratios=(1, 1.1))
    rows = [
        [f"{arm} arm, {received}", *map(str, counts[z, w, ::-1])]
        for z, arm in ((1, "Treatment"), (0, "Control"))
        for w, received in ((1, "treated"), (0, "untreated"))
    ]
    above.table(
        [["", "Outcome 1", "Outcome 0"], *rows],
        colWidths=(2, 1, 1),
        edges="horizontal",
        bbox=(0, 0, 1, 1),  # type: ignore[arg-type]
    )
    above.set_axis_off()
    fit.plot(below)
    answer = f"The estimate is {fit.estimate:.3f}, with the confidence set {fit.recommended:.3f}."
    alt = f"Eight counts, and four confidence sets. {answer} {wording.reason(fit)}"
    show(figure, caption, alt, label=label)


def live_rounds(rounds: Sequence[pd.DataFrame], start: int | None = None) -> None:
    """Let each student look up their own sets, in place of the next figure.

    A round is a table from ``replicate(sets=True)``, with a row for each student. The page
    gets only what a student would write on the board. It gets no column on coverage, and
    no arm's mean: the totals of two students' outcomes differ by a multiple of the effect.
    The page opens with the number `start`, if there is one.
    """
    by_round = [[_on_the_board(fit) for fit in fits.itertuples()] for fits in rounds]
    offer("rounds", {"students": list(zip(*by_round, strict=True)), "start": start})


def _on_the_board(fit: Any) -> dict[str, Any]:
    def number(value: float) -> float | None:
        return round(value, 6) + 0.0 if math.isfinite(value) else None

    return {
        "estimate": number(fit.estimate),
        "compliance": number(fit.compliance),
        "strong": bool(fit.strong),
        "wald": [list(map(number, piece)) for piece in fit.wald.intervals],
        "far": [list(map(number, piece)) for piece in fit.far.intervals],
    }
