import shutil

import pytest

from h2_pipeline.store import Warehouse
from h2_pipeline_tests.store.plans import commit, publish
from h2_pipeline_tests.store.processes import Analyst

# Quotes would end SQL text, brackets are a pattern to DuckDB, and `a=b` is a partition to it.
_AWKWARD_FOLDER = """Zoë's "plans" [1] year=2030"""


@pytest.fixture
def warehouse(tmp_path):
    return Warehouse(tmp_path / _AWKWARD_FOLDER / "warehouse")


@pytest.fixture(scope="session")
def one_solve(tmp_path_factory):
    """A published warehouse with the scenario `base`. For reading only."""
    shared = Warehouse(tmp_path_factory.mktemp("store") / "warehouse")
    commit(shared)
    publish(shared, base="f1")
    return shared


@pytest.fixture
def published(one_solve, warehouse):
    shutil.copytree(one_solve.folder, warehouse.folder)
    return warehouse


@pytest.fixture
def analyst(published):
    started = []

    def open_file(**options):
        started.append(Analyst(published.database, **options))
        return started[-1]

    yield open_file
    for one in started:
        one.kill()
