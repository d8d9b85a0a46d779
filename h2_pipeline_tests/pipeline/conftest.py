import pytest

from h2_pipeline_tests.projects import project_with


@pytest.fixture(autouse=True)
def _no_settings_of_the_user(monkeypatch):
    monkeypatch.delenv("DAGSTER_HOME", raising=False)
    monkeypatch.delenv("H2_PIPELINE_SCHEDULER", raising=False)


@pytest.fixture
def project(tmp_path):
    return project_with(tmp_path / "study", "one_route")
