"""Draw confidence sets. matplotlib is loaded only when something is drawn."""

import math
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING

from slate.numerics.confidence_set import ConfidenceSet

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# One colour per method, mostly from Okabe and Ito's palette for colour-blind readers.
COLORS = {
    "wald": "#D55E00",
    "far": "#0072B2",
    "two_stage": "#009E73",
    "guarded": "#000000",
    "vtf": "#7B3294",
    "tf": "#A6761D",
    "direct": "#56B4E9",
    "f10": "#E69F00",
    "randomization": "#CC79A7",
    "neutral": "#666666",
}


def _color(label: str) -> str:
    """The colour of the method that a label mentions first."""
    words = " ".join(re.findall(r"[^\W_]+", label.casefold()))
    named = re.search(rf"\b({'|'.join(COLORS).replace('_', ' ')})\b", words)
    return COLORS[named[1].replace(" ", "_") if named else "neutral"]


def plot_sets(
    sets: Mapping[str, ConfidenceSet],
    *,
    estimate: float | None = None,
    xlim: tuple[float, float] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw sets as rows, with a tick at a finite end and an arrow at an infinite one.

    Parameters
    ----------
    sets : mapping from label to ConfidenceSet
        A label that names a method, such as "Wald" or "FAR", gets that method's colour.
    estimate : float, optional
        Marked by a dashed line.
    xlim : (float, float), optional
        By default the axis spans every finite end.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes
    """
    if ax is None:
        try:
            import matplotlib.pyplot as plt
        except ImportError as error:
            raise ImportError("Plots need matplotlib: pip install matplotlib") from error
        ax = plt.subplots(figsize=(7, 1.1 + 0.42 * len(sets)), layout="constrained")[1]
    marked = [estimate] if estimate is not None and math.isfinite(estimate) else []
    if xlim is None:
        ends = [end for found in sets.values() for piece in found.intervals for end in piece]
        finite = [*filter(math.isfinite, ends), *marked] or [0.0]
        margin = 0.15 * (max(finite) - min(finite)) or abs(finite[0]) or 1.0
        xlim = (min(finite) - margin, max(finite) + margin)
    for row, (label, found) in enumerate(sets.items()):
        _draw_row(ax, row, found, _color(str(label)), *xlim)
    for value in marked:
        ax.axvline(value, color=COLORS["neutral"], ls="--", lw=1, zorder=1)
    ax.set_yticks(range(len(sets)), map(str, sets), parse_math=False)
    ax.set(xlim=xlim, ylim=(len(sets) - 0.4, -0.6), xlabel="Effect on compliers")
    return ax


def _draw_row(
    ax: "Axes", row: int, found: ConfidenceSet, color: str, left: float, right: float
) -> None:
    if not found.intervals:
        ax.text((left + right) / 2, row, "empty", color=color, ha="center", va="center")
    for low, high in found.intervals:
        if low <= right and high >= left:
            ends = [max(low, left), min(high, right)]
            ax.plot(ends, [row, row], color=color, lw=3, solid_capstyle="butt")
        for end, edge, arrow in ((low, left, "<"), (high, right, ">")):
            if math.isinf(end):
                ax.plot(edge, row, arrow, color=color, ms=9, clip_on=False, zorder=3)
            elif left <= end <= right:
                ax.plot(end, row, "|", color=color, ms=11, mew=2)
