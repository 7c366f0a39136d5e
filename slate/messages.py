"""The words of every finding about an analysis. `Finding.format` fills in their blanks.

The checks that make them are in `analysis/checks.py`, apart from those that only a design, a
simulation or the randomization test can make. Findings about reading a file or a column are made
in `files/` and `inputs/`, and those about a column's text have their words in `inputs/messages.py`.
"""

from slate.findings import Finding, Kind, Severity

_CAUTION, _DETAIL = Severity.CAUTION, Severity.DETAIL

# The values in a column

OUTLIERS = Finding(
    Kind.VALUES,
    "In {column}, {values} (in {rows}) {lie} far from the other values, which run from "
    "{low:zg} to {high:zg}.",
    "Correct any slip, and mark any code as missing ({na} when reading a file).",
)
WHOLE_WEIGHTS = Finding(
    Kind.VALUES,
    "The weights are whole numbers, but each row is one unit, and not a count of units.",
    "If they are counts, repeat each row that many times, and give no weights.",
)

# Rows that are left out

OUTSIDE_SELECTION = Finding(Kind.LEFT_OUT, "Left out {rows} where {why}.", severity=_DETAIL)
ZERO_WEIGHT = Finding(Kind.LEFT_OUT, "Left out {rows} with weight 0.")
DROPPED = Finding(Kind.LEFT_OUT, "Dropped {rows} for missing values.", "{where}")
NO_TAKE_UP = Finding(
    Kind.LEFT_OUT,
    "Dropped {rows} with an outcome but no take-up, so the effect of assignment is not "
    "everyone's, and the arms may not be comparable.",
    "{remedy}",
)
BLANK_IS_UNTREATED = (
    "If a blank means untreated, fill in 0, or give {option} when reading the file."
)
DROPPED_WITH_BLOCKS = Finding(
    Kind.LEFT_OUT,
    "Dropped {rows}: {lacking:,} for missing values, and {others:,} by taking out whole pairs or "
    "blocks that have an empty arm.",
    "{where}",
)
EMPTIED_ARM = "Missing values empty an arm in {blocks}."
EMPTY_ARM = "An arm is empty in {blocks}{why}."
UNEQUAL_ATTRITION = Finding(
    Kind.ATTRITION,
    "The arms lost different shares to missing values, beyond chance. Those that remain may not "
    "be comparable, and no confidence set allows for that.",
    "The treatment arm lost {treated:z.1%} of its units to missing values and the control arm "
    "{control:z.1%}{scope} ({p}).{overall}",
)
OVERALL_SHARES = (
    " The overall shares, {treated:z.1%} and {control:z.1%}, count every row and ignore the design."
)

# The design

LARGER_CLUSTERS = Finding(
    Kind.DESIGN,
    "Assignment never varies within {columns}. If those {groups:,} groups were assigned as "
    "wholes, counting {clusters:,} clusters makes the standard error too small.",
    "In that case give those columns alone as the clusters.",
)
UNBALANCED = Finding(
    Kind.DESIGN,
    "The assignment has Mahalanobis distance {distance:.4g}, above the threshold "
    "{threshold:.4g}, so the stated design could not have drawn it.",
    "Check the design's covariates and acceptance.",
)
UNBALANCED_DRAWS = UNBALANCED._replace(
    text="In {count:,} of the assignments, the distance is above the threshold {threshold:.4g}, "
    "so the stated design could not have drawn them."
)
FEW_PASS = Finding(
    Kind.DESIGN,
    "The balance rule passes only {assignments}, which leaves chance little to decide, so "
    "confidence sets may not keep their level.",
    "Raise acceptance or threshold, or balance fewer covariates.",
)

# How the data were analysed

DOSE = Finding(
    Kind.METHOD,
    "The treatment is a dose, so the effect is that of one unit of it.",
    severity=_DETAIL,
)
WEIGHTED = Finding(Kind.METHOD, "Units are weighted{by}.", severity=_DETAIL)
GAPS_INDICATED = Finding(
    Kind.METHOD, "Missing values are marked by indicators in {columns}.", severity=_DETAIL
)
POOLED_AS_ASKED = Finding(Kind.METHOD, "The blocks are pooled, as asked.", severity=_DETAIL)
POOLED_SMALL_BLOCKS = Finding(
    Kind.METHOD, "The blocks are pooled, since they are too small to adjust in.", severity=_DETAIL
)
POOLED_MANY_BLOCKS = Finding(
    Kind.METHOD,
    "The blocks are pooled, which is more accurate here than analysing each alone.",
    severity=_DETAIL,
)
ONLY_SLOPES_COMMON = Finding(
    Kind.METHOD,
    "The blocks are too small for slopes of their own, but each keeps its own weighted means.",
    severity=_DETAIL,
)
ON_PEOPLE_AS_ASKED = Finding(
    Kind.METHOD, "The slopes are fitted on people, as asked.", severity=_DETAIL
)
ON_PEOPLE_FEW_CLUSTERS = Finding(
    Kind.METHOD,
    "The slopes are fitted on people, since there are too few clusters to fit them on the "
    "clusters' means.",
    severity=_DETAIL,
)
NOT_POOLED_AS_ASKED = Finding(
    Kind.METHOD, "The blocks are not pooled, as asked, which may be biased here.", severity=_DETAIL
)
NOTHING_TO_POOL = Finding(
    Kind.READING, "There is one block, so there is nothing to pool.", severity=_DETAIL
)
POOLED_WEIGHTS = Finding(
    Kind.DESIGN,
    "Pooling the blocks allows for their different treated shares, so weights for non-response, "
    "or inverse chances of assignment, would count those shares twice and bias the estimate.",
    "If the weights are of that kind, use {within}.",
)

# The covariates

MANY_COVARIATES = Finding(
    Kind.COVARIATES,
    "So many covariates for this design lengthen the sets.",
    severity=_DETAIL,
)
MANY_CLUSTER_COVARIATES = Finding(
    Kind.COVARIATES,
    "These are many covariates for so few clusters, which lengthens the sets.",
    "With {common} the slopes are fitted on people instead.",
    _DETAIL,
)
COLLINEAR = Finding(
    Kind.COVARIATES,
    "In the {arm} arm{block}, {causes}. That arm's regression uses the pseudo-inverse.",
    "Consider fewer covariates or categories.",
)
COLLINEAR_ELSEWHERE = Finding(Kind.COVARIATES, "The same holds in {arms}.")
SINGULAR_DRAWS = Finding(
    Kind.COVARIATES,
    "In {assignments}, an arm has collinear covariates or a unit with leverage 1.",
    "Merge categories.",
)

# The variance

SATURATED = Finding(
    Kind.VARIANCE,
    "The variance leaves out {units} with leverage 1, so it may be too small.",
    "Merge rare categories, or use fewer covariates.",
)
INVALID_COVARIANCE = Finding(
    Kind.VARIANCE,
    "The rerandomization covariance estimate is not positive semi-definite. Negative variances "
    "are clipped to 0 and R*² is taken as 0, so the sets may be far too short.",
    "Use regression adjustment (covariates=) instead.",
)
INVALID_COVARIANCE_DRAWS = Finding(
    Kind.VARIANCE,
    "In {assignments}, the ReM covariance is not positive semi-definite.",
    "Consider adjust=True.",
)
EXPLAINED_TOO_LARGE = Finding(
    Kind.VARIANCE,
    "explained_covariance exceeds covariance, which data cannot produce, so the sets may be far "
    "too short.",
    "Check that the two are in the same units.",
)
ZERO_VARIANCE = Finding(
    Kind.VARIANCE,
    "The estimated variance is 0, up to rounding, so the Wald interval is one point.",
    severity=_CAUTION,
)

# The first stage

ZERO_COMPLIANCE = Finding(
    Kind.FIRST_STAGE,
    "Estimated compliance is exactly 0, so the estimate is undefined and the Wald interval is "
    "the whole line.",
)
NEGATIVE_COMPLIANCE = Finding(
    Kind.FIRST_STAGE,
    "Estimated compliance is negative ({compliance:.3g}).",
    "The coding of assigned or received may be reversed; if not, {otherwise}.",
)
LOWERED_DOSE = Finding(
    Kind.FIRST_STAGE,
    "Assignment lowered the dose. The first-stage test looks only for a rise, so the "
    "two-stage set is FAR.",
    severity=_DETAIL,
)

# The confidence sets

EMPTY_FAR = Finding(
    Kind.SETS,
    "No effect fits these data, so FAR is empty: assignment moved the outcome but not the "
    "treatment.",
    "Check the coding of the treatment, and the exclusion restriction.",
    _CAUTION,
)
SETS_DISAGREE = Finding(
    Kind.SETS,
    "The sets disagree on whether the effect could be zero: it is inside {inside}, and outside "
    "{outside}.",
    severity=_CAUTION,
)
IMPOSSIBLE_SET = Finding(
    Kind.SETS,
    "The outcome has two values, so the effect lies between −{gap:g} and {gap:g}, but the set has "
    "no such value. That is evidence against the exclusion restriction, or of defiers.",
    severity=_CAUTION,
)
NO_VTF = Finding(Kind.SETS, "There is no VtF set: it needs {what}.")
TWO_VALUED_OUTCOME = Finding(
    Kind.SETS,
    "The outcome has two values, so an effect that is the same for all is 0 or the whole gap. "
    "This set may miss the average effect far too often, though its test of no effect for "
    "anyone is exact.",
    "Report the recommended set of slate.late.",
)

# Small samples

FEW_EVENTS = Finding(
    Kind.SMALL_SAMPLE,
    "The outcome has the same value for {all}. With so few events, any confidence set may miss "
    "too often.",
    severity=_CAUTION,
)
FEW_UNITS = Finding(
    Kind.SMALL_SAMPLE,
    "There are {units}{worth}. With so few, any confidence set may miss too often.",
    severity=_CAUTION,
)
FEW_DRAWS = Finding(
    Kind.SMALL_SAMPLE,
    "With {assignments} no p-value can be as small as {alpha:g}, so the set is the whole line.",
    "Raise alpha, or draws if the design has more.",
)
