"""Finite-population inference for experiments with noncompliance.

The names in `__all__` are the public interface. The modules behind them are there to be
read, but may be rearranged.
"""

from slate import datasets
from slate.analysis.compliers import compliers
from slate.analysis.inference import FirstStage
from slate.analysis.late import late, late_from_summary
from slate.analysis.plots import plot_sets
from slate.analysis.randomization_set import randomization_set
from slate.analysis.result import LateResult, compare
from slate.designs.assignment import assign
from slate.designs.blocked import Blocked
from slate.designs.clustered import Clustered
from slate.designs.complete import Complete
from slate.designs.planning import Power, power
from slate.designs.rem_distribution import RemDistribution, rem_distribution
from slate.designs.rerandomized import Rerandomized
from slate.errors import InputError, SlateWarning
from slate.files import read_table, select_columns
from slate.files.trial import Trial
from slate.files.trial_reading import read_trial
from slate.numerics.confidence_set import ConfidenceSet
from slate.simulation.population import Population
from slate.simulation.random_populations import example_population, paper_population
from slate.simulation.repeating import replicate, simulate
from slate.simulation.studies import paper_study, study

__all__ = [
    "Blocked",
    "Clustered",
    "Complete",
    "ConfidenceSet",
    "FirstStage",
    "InputError",
    "LateResult",
    "Population",
    "Power",
    "RemDistribution",
    "Rerandomized",
    "SlateWarning",
    "Trial",
    "assign",
    "compare",
    "compliers",
    "datasets",
    "example_population",
    "late",
    "late_from_summary",
    "paper_population",
    "paper_study",
    "plot_sets",
    "power",
    "randomization_set",
    "read_table",
    "read_trial",
    "rem_distribution",
    "replicate",
    "select_columns",
    "simulate",
    "study",
]
