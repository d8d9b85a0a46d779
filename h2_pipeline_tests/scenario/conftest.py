import shutil

import pytest

from h2_pipeline.errors import InputError
from h2_pipeline.scenario import read_scenario
from h2_pipeline_tests.scenario.generated import SCENARIOS


@pytest.fixture
def write(tmp_path):
    """Write a file into a folder that holds the shipped `_base.yaml`."""
    shutil.copy(SCENARIOS / "_base.yaml", tmp_path)

    def write(name, text):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def load(write):
    """Read keys, which start on line 2, over a parent."""

    def load(keys="", overrides=None, parent="_base"):
        return read_scenario(write("study.yaml", f"extends: {parent}\n{keys}"), overrides)

    return load


@pytest.fixture
def faults(load):
    def faults(*args, **kwargs):
        with pytest.raises(InputError) as error:
            load(*args, **kwargs)
        return [f"{fault.file.name}: {fault.where}: {fault.cause}" for fault in error.value.faults]

    return faults
