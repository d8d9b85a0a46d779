import pytest

from h2_pipeline_tests.sweeps.projects import small_project


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.delenv("DAGSTER_HOME", raising=False)
    monkeypatch.delenv("H2_PIPELINE_SCHEDULER", raising=False)
    return small_project(tmp_path / "study")
