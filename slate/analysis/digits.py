"""Round results for print, to the digits that their precision supports."""

import math

from slate.analysis.inference import Inference
from slate.numerics.confidence_set import ConfidenceSet

_MOST_CHARACTERS = 11  # beyond which a number is written with a power of ten
_MOST_PIECES = 3


def decimals(scale: float) -> int | None:
    """How many decimals show `scale` to two digits, or three if the first is 1.

    It is None for a scale that needs a power of ten.
    """
    return max(0, 1 - math.floor(math.log10(scale / 2))) if 1e-6 < scale < 1e9 else None


def effect_scale(fit: Inference) -> float:
    """The precision of the effect on compliers, and of the ends of its sets."""
    # With few compliers the estimate's error is huge, but the ends of a set may be small.
    reach = math.hypot(fit.compliance, fit.compliance_std_error)
    return min(fit.std_error, fit.outcome_std_error / reach) if reach else math.inf


def number(value: float, scale: float) -> str:
    """A value, to the decimals that suit `scale`. An undefined one is a dash.

    It has no thousands separator, since a comma parts the ends of a set.
    """
    if math.isnan(value):
        return "–"
    places = decimals(scale)
    text = "" if places is None else f"{value:z.{places}f}"
    if not 0 < len(text) <= _MOST_CHARACTERS:
        text = f"{value:z.3g}"
    return text.replace("inf", "∞").replace("-", "−")


def pieces(found: ConfidenceSet, scale: float) -> list[str]:
    """Each interval or ray of a set."""

    def end(value: float) -> str:
        # Rounded to zero, an end would hide whether zero is in the set.
        text = number(value, scale)
        return text if text.strip("0.") or not value else f"{value:.1g}".replace("-", "−")

    def piece(low: float, high: float) -> str:
        opening, closing = "(" if math.isinf(low) else "[", ")" if math.isinf(high) else "]"
        return f"{opening}{end(low)}, {end(high)}{closing}"

    return [piece(*ends) for ends in found.intervals] or ["∅"]


def whole_set(found: ConfidenceSet, scale: float) -> str:
    """A set on one line. Of one in many pieces, only their span."""
    if len(found.intervals) > _MOST_PIECES:
        span = ConfidenceSet([(found.intervals[0][0], found.intervals[-1][1])])
        return f"{len(found.intervals)} pieces in {whole_set(span, scale)}"
    return " ∪ ".join(pieces(found, scale))


def pvalue(p: float) -> str:
    """As journals print it."""
    return "< 0.001" if p < 0.001 else f"{p:.3f}"
