"""Which tests `make test-quick` leaves out, beside those that carry the mark `slow` themselves."""

import inspect

# A test is slow if it, or a fixture of its, uses one of these names.
_NAMES = {
    *("browser", "cli", "run_job", "execute_in_process"),  # a browser, a command or a Dagster run
    *("fork", "start", "subprocess", "Analyst", "Workers"),  # a process
    *("create_project", "project_with"),  # a state's raw data
}

# Files that read, solve or publish many times over.
_FILES = [
    "audit/test_causes.py",
    "hedge/test_optima.py",
    "pipeline/test_listing.py",
    "pipeline/test_own_tables.py",
    "pipeline/test_reruns.py",
    "pipeline/test_sensor.py",
    "planning/test_annealing.py",
    "planning/test_awkward_numbers.py",
    "planning/test_benchmark.py",
    "planning/test_cases.py",
    "planning/test_cut_sets.py",
    "planning/test_held_starts.py",
    "planning/test_limits.py",
    "planning/test_pruning.py",
    "planning/test_rules.py",
    "planning/test_shortcuts.py",
    "planning/test_trunk*.py",
    "properties/*.py",
    "replication/test_outside_results.py",
    "replication/test_table.py",
    "replication/test_variants.py",
    "sources/test_planners_tables.py",
    "sources/test_real_files.py",
    "sources/test_states.py",
    "store/test_analysts.py",
    "sweeps/test_freshness.py",
    "sweeps/test_stress.py",
    "sweeps/test_sweeping.py",
    "why/*.py",
]


def is_slow(test):
    fixtures = [found[-1].func for found in test._fixtureinfo.name2fixturedefs.values()]
    ours = [one for one in (test.function, *fixtures) if one.__module__.startswith(__package__)]
    used = {*test.fixturenames, *(name for function in ours for name in _names_in(function.__code__))}
    builds_a_warehouse = "publish" in _names_in(test.function.__code__)  # a shared one costs little
    return builds_a_warehouse or bool(_NAMES & used) or any(map(test.path.match, _FILES))


def _names_in(code):
    yield from code.co_names
    for inner in filter(inspect.iscode, code.co_consts):
        yield from _names_in(inner)
