"""`list`."""

from typing import TYPE_CHECKING

from h2_pipeline.commands.queries import published_project
from h2_pipeline.commands.terminal import say, show_table
from h2_pipeline.errors import InputError

if TYPE_CHECKING:
    from h2_pipeline.study.project import Project

_NO_RESULT = "not solved"
_HEADER = ["freshness", "description"]
_MARKS = (
    "SELECT coalesce(hedge, scenario), freshness FROM summary",
    "SELECT DISTINCT sweep, freshness FROM sweep_results",
)


def list_() -> None:
    """List the scenarios and sweeps, and whether their results are current."""
    from h2_pipeline.study.project import Project
    from h2_pipeline.study.replication.table import SCENARIOS as REPLICATED
    from h2_pipeline.study.sweeps.requests import sweep_names

    project = Project.here()
    solved, swept = _freshness(project)
    names, usual = project.scenario_names(), project.default_scenarios()
    variants = [name for name in names if name in REPLICATED and name not in usual and "_" in name]
    sections = {
        "A bare `run` solves these:": usual,
        "`run NAME` solves these:": [name for name in names if name not in (*usual, *variants)],
        "`replicate` solves these, to test the paper. Do not plan on them:": variants,
        "The warehouse still holds these, whose files are gone:": sorted(set(solved) - set(names)),
    }
    for title, section in sections.items():
        _show(title, "scenario", [_scenario(project, name, solved.get(name, _NO_RESULT)) for name in section])
    sweeps = [_sweep(project, name, swept.get(name, _NO_RESULT)) for name in sweep_names(project)]
    _show("`sweep NAME` solves these:", "sweep", sweeps)
    if not (names or solved or sweeps):
        say("There is no scenario yet. Add NAME.yaml to data_raw/scenarios/.")


def _freshness(project: "Project") -> list[dict[str, str]]:
    """Of scenarios and of sweeps. A project without results gets no warehouse."""
    if not project.warehouse.records():
        return [{}, {}]
    with published_project().warehouse.connect() as database:
        return [dict(database.execute(query).fetchall()) for query in _MARKS]


def _scenario(project: "Project", name: str, freshness: str) -> list[str]:
    from h2_pipeline.scenario import read_scenario

    try:
        return [name, freshness, read_scenario(project.scenario_file(name)).settings.description]
    except InputError as error:
        return _faulty(name, freshness, error)


def _sweep(project: "Project", name: str, freshness: str) -> list[str]:
    from h2_pipeline.study.sweeps.requests import find_sweep

    try:
        sweep = find_sweep(project, name)
    except InputError as error:
        return _faulty(name, freshness, error)
    about = f"{sweep.size:,} points of {sweep.scenario}"
    return [name, freshness, f"{sweep.description} ({about})" if sweep.description else about]


def _faulty(name: str, freshness: str, error: InputError) -> list[str]:
    return [name, freshness, ""] if freshness == "removed" else [name, "faulty", str(error.faults[0])]


def _show(title: str, kind: str, rows: list[list[str]]) -> None:
    if rows:
        say(title)
        show_table([kind, *_HEADER], rows, prose="description")
        say("")
