import pytest

from h2_pipeline_tests.projects import bare_project, project_with


@pytest.fixture
def project(tmp_path):
    return project_with(tmp_path / "study", "one_route")


@pytest.fixture
def bare(tmp_path):
    return bare_project(tmp_path / "study", "one_route")
