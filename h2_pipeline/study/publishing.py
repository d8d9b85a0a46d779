"""Bring the DuckDB file up to date with the record and with the present inputs. Never solves."""

from contextlib import suppress

from h2_pipeline.errors import InputError
from h2_pipeline.store import Published
from h2_pipeline.study.project import Project
from h2_pipeline.study.raw_data import RECIPES
from h2_pipeline.study.replication.table import mark_stale_claims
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
        return dict.fromkeys(names) | {name: ready.fingerprint for name, ready in survey.ready(names).items()}

    return warehouse.publish(present_fingerprints)
