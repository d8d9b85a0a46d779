import pytest

from h2_pipeline_tests.sweeps.projects import small_project


@pytest.fixture
def project(tmp_path):
    return small_project(tmp_path / "study")
