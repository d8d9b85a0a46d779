"""From options and sweep files to points."""

from collections import Counter
from pathlib import Path

import pytest

from h2_pipeline.errors import InputError
from h2_pipeline.study.project import Project
from h2_pipeline.study.survey import Survey
from h2_pipeline.study.sweeps.cases import CaseReader
from h2_pipeline.study.sweeps.designs import Sweep
from h2_pipeline.study.sweeps.keys import takes_whole_numbers
from h2_pipeline.study.sweeps.reading import read_sweep, sweep_of_options
from h2_pipeline.study.sweeps.requests import ask_sweep, find_sweep, sweep_files
from h2_pipeline_tests.sweeps.projects import write

HYPERCUBE = """\
design: latin_hypercube
points: 12
seed: {seed}
vary:
  demand.scale: {{from: 0.5, to: 2}}
  trucks.*.lifetime_years: {{from: 5, to: 8}}
  solver.name: [scip, highs]
"""


def from_file(project, text):
    write(project, "sweeps/mine.yaml", f"scenario: one_route\n{text}")
    return find_sweep(project, "mine")


def varied(sweep):
    return [point.varied for point in sweep.points()]


def test_a_grid_has_every_combination_with_the_last_key_moving_fastest():
    sweep = sweep_of_options("S1", ["a=1e6, 2", "b = null,{2030: 1, 2040: 2},No"])
    values = [None, {"2030": 1, "2040": 2}, "No"]
    assert varied(sweep) == [{"a": a, "b": b} for a in (1e6, 2) for b in values]
    assert [point.number for point in sweep.points()] == [1, 2, 3, 4, 5, 6]
    assert (sweep.name, sweep.size) == ("S1 by a and b", 6)


def test_a_span_in_a_grid_is_evenly_spaced_and_whole_where_the_key_is(project):
    text = (
        "vary:\n  discount_rate: {from: 0, to: 0.3, steps: 4}\n  last_year: {from: 2030, to: 2032, steps: 9}"
    )
    assert from_file(project, text).choices == {
        "discount_rate": [0, 0.1, 0.2, 0.3],
        "last_year": [2030, 2031, 2032],
    }


def test_one_at_a_time_starts_from_the_base(project):
    sweep = from_file(project, "design: one_at_a_time\nvary: {a: [1, 2], b: {from: 3, to: 4}}")
    assert sweep.points() == list(enumerate([{}, {"a": 1}, {"a": 2}, {"b": 3}, {"b": 4}]))
    assert sweep.size == 5


def test_a_latin_hypercube_takes_each_slice_of_each_key_once(project):
    points = varied(from_file(project, HYPERCUBE.format(seed=3)))
    assert sorted(int((point["demand.scale"] - 0.5) / 1.5 * 12) for point in points) == list(range(12))
    lives = [point["trucks.*.lifetime_years"] for point in points]
    assert Counter(lives) == {5: 3, 6: 3, 7: 3, 8: 3}
    assert {type(life) for life in lives} == {int}
    assert Counter(point["solver.name"] for point in points) == {"scip": 6, "highs": 6}


def test_the_seed_alone_decides_the_sample(project):
    first, again, other = (from_file(project, HYPERCUBE.format(seed=seed)) for seed in (3, 3, 4))
    assert varied(first) == varied(again) != varied(other)
    assert varied(Sweep.model_validate_json(first.model_dump_json())) == varied(first)


def test_which_keys_are_whole():
    whole = [
        "first_year",
        "hubs.count",
        "pipeline.max_starts_per_year",
        "pipeline.sizes.8.5 in.lifetime_years",
    ]
    others = ["discount_rate", "pipeline.capex_usd_per_km", "pipeline.sizes.big.capex_usd_per_km", "salvage"]
    assert [key for key in whole + others if takes_whole_numbers(key)] == whole


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["demand.scale"], "expected KEY=VALUE"),
        (["demand.scale="], "expected KEY=VALUE"),
        (["demand.scale=1", "demand.scale=2"], "given twice"),
        (["demand.scale={2030: 1"], "--vary: demand.scale: not valid YAML"),
        (["pipeline.capex_usd_per_km=1,700,000"], "write a number without them"),
        ([f"k{n}=0,1,2,3,4,5,6,7,8,9" for n in range(6)], "1,000,000 points are more than the limit"),
        (["demand.scael=1,2"], "--vary: demand.scael: unknown key; did you mean 'scale'"),
        (["demand.scael=null"], "did you mean 'scale'"),
        (["trucks.liquid_trcuk.capex_usd=1"], "no entry 'liquid_trcuk'; did you mean 'liquid_truck'"),
        (["pipeline.sizes.big.capex_usd_per_km=1"], "pipeline.sizes has no entry 'big'"),
        (["hubs.count=2,3"], "has no effect without network: hubs"),
        (["demand.scale=1,2", "discount_rate=6.6,7"], "for 6.6% write 0.066"),
    ],
)
def test_bad_options(project, options, message):
    with pytest.raises(InputError, match=message):
        CaseReader(Survey(project)).check(sweep_of_options("one_route", options))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("vary: {}", "line 2, vary: expected lines"),
        ("vray: {demand.scale: [1]}", "line 2, vray: unknown key; did you mean 'vary'"),
        ("design: latin\nvary: {demand.scale: [1]}", "expected one of grid"),
        ("vary:\n  demand:\n    scale: [1, 2]", "line 3, vary.demand: .* after the whole dotted key"),
        ("vary: {demand.scale: {from: 2, to: 1}}", "`from` must be below `to`"),
        ("vary: {demand.scale: {from: .nan, to: 1}}", "must be numbers"),
        ("vary: {last_year: {from: 2030.5, to: 2040}}", "must be whole"),
        ("vary: {demand.scale: {from: 1, to: 2, steps: 1e9}}", "limit of 100,000"),
        ("vary: {demand.scale: [1]}\nseed: 1", "no effect without design: latin_hypercube"),
        ("design: latin_hypercube\nvary: {demand.scale: [1]}", "points: .* it is missing"),
        ("design: latin_hypercube\npoints: 1e6\nvary: {demand.scale: [1]}", "limit of 100,000"),
        (
            "design: one_at_a_time\nvary: {demand.scale: [2], salvag: [true]}",
            "mine.yaml: salvag: unknown key",
        ),
    ],
)
def test_bad_files(project, text, message):
    with pytest.raises(InputError, match=message):
        CaseReader(Survey(project)).check(from_file(project, text))


def test_unknown_names_get_a_suggestion(project):
    from_file(project, "vary: {demand.scale: [1]}")
    with pytest.raises(InputError, match="did you mean 'mine'"):
        find_sweep(project, "mien")
    with pytest.raises(InputError, match="to sweep the scenario piped, add --vary"):
        find_sweep(project, "piped")
    with pytest.raises(InputError, match="did you mean 'piped'"):
        CaseReader(Survey(project)).check(sweep_of_options("pipde", ["demand.scale=1"]))


def test_a_sweep_is_found_again_by_name_but_cannot_take_that_of_a_file(project, tmp_path):
    typed = sweep_of_options("piped", ["demand.scale=1,2"], "../a'b")
    (tmp_path / "far.yaml").write_text("scenario: piped\nvary: {demand.scale: [3]}")
    for sweep in (typed, read_sweep(tmp_path / "far.yaml", "far", project.root)):
        ask_sweep(project, sweep)
        assert find_sweep(project, sweep.name) == sweep
    from_file(project, "vary: {demand.scale: [1]}")
    with pytest.raises(InputError, match="choose another with --name"):
        ask_sweep(project, sweep_of_options("piped", ["demand.scale=1"], "mine"))


def test_the_shipped_sweeps_are_valid():
    shipped = Project(Path(__file__).parents[2])
    reader, files = CaseReader(Survey(shipped)), sweep_files(shipped)
    assert len(files) >= 3
    for name in files:
        reader.check(find_sweep(shipped, name))
