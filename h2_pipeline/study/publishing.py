"""Bring the DuckDB file up to date with the record and with the present inputs. Never solves."""

from contextlib import suppress

import pandas as pd

from h2_pipeline.errors import InputError
from h2_pipeline.store import Published
from h2_pipeline.study.notes import notes_on
from h2_pipeline.study.project import Project
from h2_pipeline.study.raw_data import RECIPES
from h2_pipeline.study.replication.table import mark_stale_claims
from h2_pipeline.study.solving import known_solve
from h2_pipeline.study.survey import Survey
from h2_pipeline.study.sweeps.freshness import mark_freshness


def publish(project: Project) -> Published:
    warehouse = project.warehouse

    def present_fingerprints() -> dict[str, str | None]:
        """Runs under the warehouse's lock, so that the last to publish has seen the latest inputs."""
        survey = Survey(project)
        for name in RECIPES:
            with suppress(InputError):  # an unreadable file leaves the last good table in place
                warehouse.save_table(name, survey.raw[name].rows)
        records = warehouse.records()
        mark_freshness(survey, records)
        mark_stale_claims(survey, records)
        solved = {record.scenario for record in records if record.sweep is None}
        names = [name for name in project.scenario_names() if name in solved]
        ready = survey.ready(names)
        for name, prepared in ready.items():
            if known_solve(records, prepared):  # a plan that is out of date keeps the notes that it had
                notes = pd.DataFrame({"scenario": name, "note": notes_on(prepared, survey.raw)}, dtype="str")
                warehouse.save_table("notes", notes, name)
        return dict.fromkeys(names) | {name: prepared.fingerprint for name, prepared in ready.items()}

    return warehouse.publish(present_fingerprints)
