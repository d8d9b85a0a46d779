"""Settings that must precede every import of a numerical library, and every copy of the environment."""

import os
from pathlib import Path

from h2_pipeline_tests.startup import sitecustomize

_paths = [str(Path(sitecustomize.__file__).parent), os.environ.get("PYTHONPATH")]
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, _paths))
os.environ.setdefault("OMP_NUM_THREADS", "1")  # the tests run side by side, one to a core
for _setting_of_the_user in ("DAGSTER_HOME", "H2_PIPELINE_SCHEDULER"):
    os.environ.pop(_setting_of_the_user, None)
