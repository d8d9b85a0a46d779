"""Bring the DuckDB file up to date with the record and with the present inputs. Never solves."""

from collections.abc import Mapping
from contextlib import suppress

import pandas as pd

from h2_pipeline.errors import InputError
from h2_pipeline.store import TABLES, Published, Record, Warehouse, stamps
from h2_pipeline.study.last_publication import LastPublication, standing_publication
from h2_pipeline.study.notes import notes_on
from h2_pipeline.study.project import Project
from h2_pipeline.study.raw_data import RECIPES
from h2_pipeline.study.replication.table import mark_stale_claims
from h2_pipeline.study.solving import known_solve
from h2_pipeline.study.survey import Survey
from h2_pipeline.study.sweeps.freshness import mark_freshness


def publish(project: Project, survey: Survey | None = None) -> Published:
    """`survey` saves reading the inputs again, if they are still as it found them."""
    if last := standing_publication(project.root):
        return Published("unchanged", (), last.row_counts, last.database)
    warehouse, record_stamp = project.warehouse, ""

    def present_fingerprints() -> dict[str, str | None]:
        """Runs under the warehouse's lock, so that the last to publish has seen the latest inputs."""
        nonlocal survey, record_stamp
        survey = survey if survey and survey.is_current() else Survey(project)
        for name in RECIPES:
            with suppress(InputError):  # an unreadable file leaves the last good table in place
                warehouse.save_table(name, survey.raw[name].rows)
        # Marks change the stamp too. A second pass then shows that nothing else came meanwhile.
        for _ in range(2):
            record_stamp, records = stamps.of_record(warehouse.folder), warehouse.records()
            mark_freshness(survey, records)
            mark_stale_claims(survey, records)
            _save_presentation(survey, records)
            if record_stamp == stamps.of_record(warehouse.folder):
                break
        solved = {record.source for record in records if record.sweep is None}
        names = [name for name in project.scenario_names() if name in solved]
        ready = survey.ready(names)
        return dict.fromkeys(names) | {name: prepared.fingerprint for name, prepared in ready.items()}

    published = warehouse.publish(present_fingerprints)
    if published.stamp and not published.notes and survey and survey.is_current():
        LastPublication(
            survey.files.whole, survey.raw.looked_at, record_stamp, published.stamp, published.row_counts
        ).save(project.root)
    return published


def _save_presentation(survey: Survey, records: list[Record]) -> None:
    """A plan that is out of date keeps the notes that it had, and a faulty scenario its last display."""
    recorded = {record.source for record in records}
    ready = survey.ready(name for name in survey.project.scenario_names() if name in recorded)
    current = {name for name, prepared in ready.items() if known_solve(records, prepared)}
    ready |= {own.scenario.name: own for prepared in ready.values() for own in prepared.futures.values()}
    notes = {
        name: [(note,) for note in notes_on(prepared, survey.raw)]
        for name, prepared in ready.items()
        if name.partition("/")[0] in current
    }
    displays: dict[str, list[tuple]] = {}
    for name, prepared in ready.items():
        own = prepared.scenario.settings.display
        is_usual = (own.currency, own.mass) == ("USD", "kg")
        displays[name] = [] if is_usual else [(own.currency, own.per_usd or 1.0, own.mass)]
    _replace_rows(survey.project.warehouse, "scenario_notes", notes)
    _replace_rows(survey.project.warehouse, "displays", displays)


def _replace_rows(warehouse: Warehouse, table: str, by_scenario: Mapping[str, list[tuple]]) -> None:
    before = warehouse.read_table(table)
    rows = [] if before is None else [tuple(r) for r in before.to_numpy() if r[0] not in by_scenario]
    rows += [(name, *row) for name, own in by_scenario.items() for row in own]
    rows.sort(key=lambda row: row[0])
    warehouse.save_table(table, pd.DataFrame(rows, columns=TABLES[table].column_names))
