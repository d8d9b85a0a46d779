import gc
import os

# Here, as it has to precede every import of a numerical library and every copy of the environment.
os.environ.setdefault("OMP_NUM_THREADS", "1")  # the tests run side by side, one to a core
for _setting_of_the_user in ("DAGSTER_HOME", "H2_PIPELINE_SCHEDULER"):
    os.environ.pop(_setting_of_the_user, None)

gc.set_threshold(50_000)  # at the default, a tenth of the time goes on searching the libraries for cycles
