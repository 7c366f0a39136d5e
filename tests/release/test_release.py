"""What worked with a release keeps working. Never re-record a version's file."""

import json
import tomllib
from functools import cache
from pathlib import Path

import pytest
import snapshot

VERSIONS = {
    commit: json.loads(Path(__file__).with_name(f"version_{number}.json").read_text())
    for number, commit in enumerate(("d57013c", "617bed2", "dc52291"), start=1)
}


@pytest.fixture(params=VERSIONS)
def release(request):
    return VERSIONS[request.param]


def test_every_released_call_is_still_valid(release):
    current = snapshot.signatures()
    for name, released in release["signatures"].items():
        assert name in current
        if released is None:
            continue
        now = {parameter: (kind, default) for parameter, kind, default in current[name]}
        positional = [parameter for parameter, kind, _ in released if "POSITIONAL" in kind]
        assert list(now)[: len(positional)] == positional, name
        for parameter, kind, default in released:
            assert now[parameter][0] == kind, name
            assert default in ("required", now[parameter][1]), name
        required = {parameter for parameter in now if now[parameter][1] == "required"}
        assert required <= {p for p, _, default in released if default == "required"}, name


def test_the_version_has_risen_since_the_last_release():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    assert project["version"] == f"0.{len(VERSIONS) + 1}.0"


def test_every_released_flag_is_still_there(release):
    current = snapshot.flags()
    for command, released in release["flags"].items():
        assert set(released) <= set(current[command])


def test_every_released_chapter_keeps_its_parameters_and_their_defaults(release):
    current = snapshot.chapter_parameters()
    for chapter, released in release["chapter_parameters"].items():
        assert released.items() <= current[chapter].items(), chapter


def test_a_seed_redraws_the_same_assignment(release):
    assert release["assignments"].items() <= snapshot.assignments().items()


def assert_holds(released, current, where):
    """Mappings may gain keys. Nothing else may change, beyond rounding error."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert_holds(value, current[key], f"{where}/{key}")
    elif isinstance(released, list):
        for one, other in zip(released, current, strict=True):
            assert_holds(one, other, where)
    elif isinstance(released, float):
        assert current == pytest.approx(released, rel=1e-8, nan_ok=True), where
    elif not where.endswith(("/notes", "/reading")):
        assert current == released, where


POOLED = (
    "Analysing each block alone is biased when they have many slopes or unequal clusters, so the "
    'default pools them. slopes="within" gives the released numbers.'
)
DOMINANT = (
    "A small block that outweighs the others had its effect measured from 0, which gave a "
    "compliance of exactly 1 a standard error. It is measured from the overall estimate."
)
# Results of the first two releases that were wrong, each with the reason.
CORRECTED_BY_DC52291 = {
    "late blocked True": POOLED,
    "simulate blocked True": POOLED,
    "many blocks, adjusted": POOLED,
    "unequal clusters in pairs": POOLED,
    "unequal clusters in pairs, adjusted": POOLED,
    "unequal clusters in two blocks": POOLED,
    "unequal clusters in two blocks, adjusted": POOLED,
    "a dominant small block": DOMINANT,
    "a dominant small block, adjusted": DOMINANT,
}
V0_WITHIN = (
    "Where blocks of unequal weights were analysed alone, V⁰ measured each unit from the overall "
    "mean, so a gap between the blocks' levels lengthened the guarded set. Only that set moves."
)
WEIGHTS = (
    "The pooled ratio counts weights for non-response twice, so people's weights no longer pool "
    'large blocks. slopes="common" gives the released numbers.'
)
CORRECTED = {
    "d57013c": CORRECTED_BY_DC52291,
    "617bed2": CORRECTED_BY_DC52291,
    "dc52291": {
        "blocked, weighted": V0_WITHIN,
        "two blocks, weighted": V0_WITHIN,
        "ten blocks, weighted": WEIGHTS,
    },
}

# These corrections are not among the recorded results. Each has tests where it is made.
# - Text in a table given to `late` is read as in a file: labels that differ only in form merge,
#   and the usual marks mean missing. The entry points gave different answers for one table.
# - A column whose cells disagree on the decimal mark or the unit is refused, as are quotation
#   marks that enclose whole rows. They gave wrong numbers in silence.
# - Missing values and categories that an R or Parquet file declares are honoured, codes that share
#   a label stay apart, and `na=99` spares "99,000". They were misread.
# - Blocks or clusters stored as a factor keep labels that differ in case apart, in `read_trial` as
#   in `late`. The two disagreed. (`assign` reads labels as released: see test_seeds.py.)
# - The limits on cells and covariate values are lower. The old ones did not fit in 4 GB.
# - The warning on attrition gives the shares that its test compares. It gave others.
# - `Clustered(slopes="common")` without blocks fits slopes on people. The option was ignored.
# - `your_experiment` without `planned_set` leads with the guarded set. The sets that it chose
#   undercovered in ordinary trials.
# Since dc52291:
# - Columns of delimited text that were parsed twice could trade places.
# - Take-up that is blank for the untreated is refused. Dropping it gave the per-protocol estimate.
# - Codes labelled yes and no are 1 and 0 in an outcome or a dose. 1 = Yes, 2 = No flipped the sign.
# - A unit is no longer taken for the header or a subheading, which lost rows.
# - The labels 5 and "5,000" stay apart, and TRUE and 1 are one. Arms merged, and blocks split.
# - Unlisted files change no edition, a repeated key in a parameter file is refused, and a site
#   without solutions links to none. Each gave students the wrong material.
# - `plot_sets` matches a method's name as a whole word. "Welfare" had FAR's colour.
# - People of weight 0 without an outcome count in `share_lost`, which was 0.
# - `your_experiment`, the summary and the tables lead with the recommended set. The guarded set
#   could be twice as long as a large trial needs.


@cache
def computed(part, **slopes):
    return getattr(snapshot, part)(**slopes)


@pytest.mark.parametrize(
    ("commit", "part"),
    [(commit, part) for commit in VERSIONS for part in VERSIONS[commit] if "results" in part],
)
def test_seeded_results_and_the_shapes_of_tables_are_as_released(commit, part):
    for name, result in VERSIONS[commit][part].items():
        reason = CORRECTED[commit].get(name)
        if reason is None:
            assert_holds(result, computed(part)[name], name)
            continue
        with pytest.raises(AssertionError):
            assert_holds(result, computed(part)[name], name)
        if reason is DOMINANT:
            result = {key: result[key] for key in ("estimate", "compliance", "n")}
        if reason is V0_WITHIN:
            result = {
                k: v for k, v in result.items() if k not in ("V0", "guarded", "guarded_pvalue")
            }
        slopes = "common" if reason is WEIGHTS else "within"
        assert_holds(result, computed(part, slopes=slopes)[name], name)
