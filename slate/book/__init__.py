"""What a chapter needs while it runs: prose, tables, figures and the checks of exercises.

Chapters import the names in `__all__` and the modules `paper_tables` and `voters`, so
downloaded notebooks depend on those.
"""

from slate.analysis.plots import COLORS
from slate.book.checks import case, check
from slate.book.display import say, source, table, written_for
from slate.book.figures import line, show, slider, use_style
from slate.book.live import live_calculator, live_experiment, live_rounds, pile
from slate.book.trial_wording import Wording
from slate.sources import project

# Such as (0, 4, 0). A notebook compares it with the version that it was written for.
VERSION = tuple(map(int, project()["version"].split(".")))

__all__ = [
    "COLORS",
    "VERSION",
    "Wording",
    "case",
    "check",
    "line",
    "live_calculator",
    "live_experiment",
    "live_rounds",
    "pile",
    "say",
    "show",
    "slider",
    "source",
    "table",
    "use_style",
    "written_for",
]
