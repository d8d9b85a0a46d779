"""Mark the rows of sweeps, stress tests and explanations whose inputs have changed since they were made."""

from collections.abc import Sequence
from contextlib import suppress

from h2_pipeline.errors import InputError
from h2_pipeline.store import Record
from h2_pipeline.store.tables import why
from h2_pipeline.study.preparing import Prepared
from h2_pipeline.study.solving import known_solve
from h2_pipeline.study.survey import Survey
from h2_pipeline.study.sweeps.cases import Inputs, request_digest
from h2_pipeline.study.sweeps.requests import STRESS, SWEEP, Kept, Shelf, Stress, find_sweep, sweep_file
from h2_pipeline.study.sweeps.stressing import sweeps_of


def mark_freshness(survey: Survey, records: list[Record]) -> None:
    """A sweep is current or stale as a whole. Running a stale one solves only the points that differ."""
    warehouse = survey.project.warehouse
    _mark_explanations(survey, records)
    for results in (SWEEP, STRESS):
        shelf = Shelf(warehouse, results)
        with shelf.locked():
            kept = shelf.all()
            for name, marked in shelf.marks().items():
                freshness = _freshness(survey, kept.get(name), records)
                if freshness != marked and (rows := warehouse.read_table(results, name)) is not None:
                    warehouse.save_table(results, rows.assign(freshness=freshness), name)


def _mark_explanations(survey: Survey, records: list[Record]) -> None:
    """The rows of `explain` and `frontier` are current while the plan that they are about is."""
    warehouse = survey.project.warehouse
    for table in why.TABLES:
        shelf = Shelf(warehouse, table.name)
        with shelf.locked():
            for name, marked in shelf.marks().items():
                if (rows := warehouse.read_table(table.name, name)) is None:
                    continue
                freshness = "removed"
                if name in survey.project.scenario_names():
                    planned = survey.outcome(name)
                    source = known_solve(records, planned) if isinstance(planned, Prepared) else None
                    freshness = (
                        "current" if source and source.solve_id == rows["plan_solve_id"][0] else "stale"
                    )
                if freshness != marked:
                    warehouse.save_table(table.name, rows.assign(freshness=freshness), name)


def _freshness(survey: Survey, kept: Kept | None, records: list[Record]) -> str:
    if kept is None or kept.inputs is None:
        return "stale"
    inputs, project = Inputs.model_validate_json(kept.inputs), survey.project
    file = sweep_file(project, kept.name) if kept.results == SWEEP else None
    with suppress(OSError):
        survey.raw.hashes_of([file] if file else [])  # it may lie outside data_raw/
    if not set(inputs.scenarios) <= set(project.scenario_names()) or (file and not file.is_file()):
        return "removed"
    try:
        same = _same_sweep if kept.results == SWEEP else _same_stress
        return "current" if inputs.still_hold(survey) and same(survey, kept, inputs, records) else "stale"
    except InputError:
        return "stale"


def _same_sweep(survey: Survey, kept: Kept, inputs: Inputs, _: Sequence[Record]) -> bool:
    return inputs.request == request_digest(find_sweep(survey.project, kept.name))


def _same_stress(survey: Survey, kept: Kept, inputs: Inputs, records: list[Record]) -> bool:
    stress, planned = Stress.model_validate_json(kept.request), survey.outcome(kept.name)
    source = known_solve(records, planned) if isinstance(planned, Prepared) else None
    request = request_digest(*sweeps_of(survey.project, stress), more=stress.model_dump(exclude_none=True))
    return source is not None and (source.solve_id, request) == (inputs.schedule_solve_id, inputs.request)
